//! `recurve generate`.

use std::path::PathBuf;

use clap::{ArgMatches, Command, FromArgMatches, Subcommand, value_parser};
use recurve_games::Game;

use super::Exit;
use crate::Error;
use crate::formats::{self, Format};
use crate::generate::{Family, HARD, RANDOM};
use crate::output::write_file;

/// Write a random game, or one of a hard family
#[derive(clap::Args)]
#[group(skip)]
#[command(
    subcommand_value_name = "FAMILY",
    subcommand_help_heading = "Families",
    disable_help_subcommand = true
)]
pub(super) struct Args {
    #[command(subcommand)]
    generator: Generator,
    /// The format to write [default: by the extension of OUT, else pg for a parity game and json for the others]
    #[arg(long, global = true, value_name = "FORMAT")]
    to: Option<Format>,
    /// Where to write it
    #[arg(long, short, global = true, value_name = "OUT", default_value = "-")]
    output: PathBuf,
}

#[derive(Subcommand)]
enum Generator {
    #[command(flatten)]
    Member(Member),
    #[command(flatten)]
    Rounds(crate::rounds::Generator),
    /// Two teammates with static memory against an adversary (persistent strategies)
    Team(crate::persistent::Generator),
    /// A program with holes, of SIZE procedures
    Program(crate::program::Generator),
}

pub(super) fn run(args: &Args) -> Result<Exit, Error> {
    let wanted = args.to.or_else(|| Format::of_name(&args.output.to_string_lossy()));
    let game = match &args.generator {
        Generator::Member(Member { family, size, seed }) => family.game(*size, *seed)?,
        Generator::Rounds(generator) => generator.game()?,
        Generator::Team(team) => team.game()?,
        Generator::Program(program) => {
            let mut text = Vec::new();
            program.write(&mut text)?;
            if wanted.is_none_or(|format| format == Format::Prog) {
                return write_file(&args.output, |out| Ok(out.write_all(&text)?)).map(|()| Exit::Success);
            }
            formats::parse_game(&String::from_utf8_lossy(&text), Format::Prog)?.game
        }
    };
    let format = wanted.unwrap_or(usual_format(&game));
    write_file(&args.output, |out| formats::write_game(&game, format, out))?;
    Ok(Exit::Success)
}

/// The format that a game is written in when none is asked for.
pub(super) fn usual_format(game: &Game) -> Format {
    if matches!(game, Game::Parity(_)) { Format::Pg } else { Format::Json }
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
