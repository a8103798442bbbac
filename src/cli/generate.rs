//! `recurve generate`.

use std::io::Write;
use std::path::PathBuf;

use clap::{ArgMatches, Command, FromArgMatches, Subcommand, value_parser};
use recurve_games::Game;

use super::limits::Limits;
use super::{Exit, flags};
use crate::Error;
use crate::formats::{self, Format};
use crate::question::flags::unused;
use crate::runtime::output::write_file;
use crate::tools::generate::{Family, HARD, RANDOM, program, rounds, team};

/// Write a random game, or one of a hard family
#[derive(clap::Args)]
#[group(skip)]
#[command(
    subcommand_value_name = "FAMILY",
    subcommand_help_heading = "Families",
    disable_help_subcommand = true,
    mut_arg("timeout", |flag| flag.global(true)),
    mut_arg("memory", |flag| flag.global(true))
)]
pub(super) struct Args {
    #[command(subcommand)]
    generator: Generator,
    /// The format to write [default: by the extension of OUT, else prog for a program, pg for a parity game and json for the others]
    #[arg(long, global = true, value_name = "FORMAT")]
    to: Option<Format>,
    /// Where to write it
    #[arg(long, short, global = true, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Subcommand)]
enum Generator {
    #[command(flatten)]
    Member(Member),
    /// Rounds: won exactly if some non-empty word satisfies a first-order sentence
    Sentence {
        /// The sentence, as in `exists x. forall y. b(x) & y <= x`
        sentence: String,
        /// Letters that words may have besides those in the sentence
        #[arg(long, value_name = "A,B", value_delimiter = ',')]
        letters: Vec<String>,
    },
    /// Contexts: won exactly if a two-counter machine can halt
    Machine {
        /// Lines `FROM inc|dec|zero 1|2 TO`; the first FROM is the start, and `halt` the end; `-` is standard input
        file: PathBuf,
    },
    /// Two teammates with static memory against an adversary (persistent strategies)
    Team {
        /// The turn at which the first teammate must stop, which takes as many states of memory
        #[arg(value_name = "SIZE", default_value_t = 3, value_parser = value_parser!(u32).range(1..=100_000))]
        size: u32,
        /// Take the alphabets and the automaton from a JSON file instead
        #[arg(long, value_name = "FILE", conflicts_with = "size")]
        automaton: Option<PathBuf>,
    },
    /// A program with holes, of SIZE procedures
    Program {
        /// The number of procedures besides `main`, rounded up to an even number
        #[arg(value_name = "SIZE", default_value_t = 200, value_parser = value_parser!(u32).range(1..=6000))]
        size: u32,
        /// Selects one program of that size
        #[arg(long, value_name = "N", default_value_t = 0)]
        seed: u64,
    },
}

pub(super) fn run(args: &Args) -> Result<Exit, Error> {
    args.limits.enforce(|_| generate(args))
}

fn generate(args: &Args) -> Result<Exit, Error> {
    let wanted = args.to.or_else(|| Format::of_name(&args.output.to_string_lossy()));
    let game = match &args.generator {
        Generator::Member(Member { family, size, seed }) => {
            let (game, is_random) = family.draw(*size, *seed)?;
            if *seed != 0 && !is_random {
                flags::warn(vec![unused("seed", "this game has no random choices")]);
            }
            game
        }
        Generator::Sentence { sentence, letters } => rounds::sentence_game(sentence, letters)?,
        Generator::Machine { file } => rounds::machine_game_in(file)?,
        Generator::Team { size, automaton } => team::game(*size, automaton.as_deref())?,
        Generator::Program { size, seed } => {
            let mut text = Vec::new();
            program::write(*size, *seed, &mut text)?;
            if wanted.is_none_or(|format| format == Format::Prog) {
                return write_file(&args.output, |out| Ok(out.write_all(&text)?)).map(|()| Exit::Success);
            }
            formats::parse_game(&String::from_utf8_lossy(&text), Format::Prog)?.game
        }
    };
    let format = wanted.unwrap_or(usual_format(&game));
    write_file(&args.output, |out| write(&game, format, out))?;
    Ok(Exit::Success)
}

/// The format that a game is written in when none is asked for.
pub(super) fn usual_format(game: &Game) -> Format {
    match game {
        Game::Parity(_) => Format::Pg,
        _ if game.program().is_some() => Format::Prog,
        _ => Format::Json,
    }
}

/// Writes a game, or the text of the program that it was made from.
pub(super) fn write(game: &Game, format: Format, out: &mut dyn Write) -> Result<(), Error> {
    match game.program().filter(|_| format == Format::Prog) {
        Some(program) => Ok(out.write_all(program.text.whole.as_bytes())?),
        None => formats::write_game(game, format, out),
    }
}

/// A game from the table of families, each of which is a subcommand.
struct Member {
    /// Its family.
    family: &'static Family,
    /// Its size.
    size: u32,
    /// Its seed.
    seed: u64,
}

impl Subcommand for Member {
    fn augment_subcommands(command: Command) -> Command {
        command.subcommands(RANDOM.iter().chain(HARD).map(|family| {
            let size = clap::arg!([SIZE] "How large a game")
                .value_parser(value_parser!(u32).range(1..=i64::from(family.largest_size)))
                .default_value(family.usual_size.to_string());
            let seed = clap::arg!(--seed <S> "The seed of the random choices");
            let seed = seed.value_parser(value_parser!(u64)).default_value("0");
            Command::new(family.name).about(family.summary).args([size, seed])
        }))
    }

    fn augment_subcommands_for_update(command: Command) -> Command {
        Self::augment_subcommands(command)
    }

    fn has_subcommand(name: &str) -> bool {
        Family::named(name).is_some()
    }
}

impl FromArgMatches for Member {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let member = matches.subcommand().and_then(|(name, matches)| {
            Some(Self {
                family: Family::named(name)?,
                size: *matches.get_one("SIZE")?,
                seed: *matches.get_one("seed")?,
            })
        });
        member.ok_or_else(|| clap::Error::new(clap::error::ErrorKind::MissingSubcommand))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|member| *self = member)
    }
}
