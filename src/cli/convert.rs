//! `recurve convert`.

use std::path::PathBuf;

use recurve_games::Game;
use recurve_games::threads::Target;
use recurve_reductions::rounds::question::Posed;

use super::limits::Limits;
use super::{Exit, complain};
use crate::formats::{self, Format, ReadOptions};
use crate::runtime::output::write_file;
use crate::{Error, Options};

/// A kind of game that others convert to.
#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    /// Modules that call each other
    Recursive,
    /// A control state and one stack
    Pushdown,
}

/// Write a game in another format, or as another kind
#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Args {
    /// The game; `-` is standard input
    file: PathBuf,
    /// The format to write: json, game, pdg, pg or pds [default: by the extension of OUT, else game for a .json file and json for others]
    #[arg(long, value_name = "FORMAT", ignore_case = true, hide_possible_values = true)]
    to: Option<Format>,
    /// Turn the game into this kind, with the same winner under global strategies
    #[arg(long)]
    kind: Option<Kind>,
    /// Where to write it
    #[arg(long, short, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    /// The start of a .tts or .pds file, as for `solve`
    #[arg(long, value_name = "START")]
    init: Option<String>,
    /// The target of a .tts or .pds file, as for `solve`
    #[arg(long, value_name = "TARGET")]
    target: Option<Target>,
    /// The rounds of the dynamic game that is written [default: its own, or no bound]
    #[arg(long, value_name = "N")]
    rounds: Option<u32>,
    #[command(flatten)]
    read: ReadOptions,
    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(args: &Args) -> Result<Exit, Error> {
    args.limits.enforce(|_| convert(args))
}

fn convert(args: &Args) -> Result<Exit, Error> {
    let format = target_format(args)?;
    let original = formats::read_game(&args.file, &args.read)?.explicit()?.game;
    // A game may be rewritten in place, but the text of a program could not be had back.
    if original.program().is_some() {
        super::outputs::spare(&args.file, &[])?;
    }
    let original = as_asked(original, args, format)?;
    let converted = match args.kind {
        Some(Kind::Recursive) => Some(formats::to_recursive(&original)?.into()),
        Some(Kind::Pushdown) => Some(formats::to_pushdown(&original)?.into()),
        None => None,
    };
    let game = converted.as_ref().unwrap_or(&original);
    write_file(&args.output, |out| formats::write_game(game, format, out))?;

    let is_recursive = |game: &Game| matches!(game, Game::Recursive(_));
    match (is_recursive(&original), is_recursive(game) && format != Format::Pdg) {
        (true, false) => {
            complain("note: the result has the verdict of `--strategy global`, not the modular one")
        }
        (false, true) => complain("note: solve the result with `--strategy global` to get the same verdict"),
        _ => {}
    }
    if matches!(&original, Game::Pushdown(game) if game.queries.len() > 1)
        && (format != Format::Pdg || is_recursive(game))
    {
        complain("note: only the first of the queries is kept, as the start");
    }
    Ok(Exit::Success)
}

/// `game` with the start, the target and the rounds that the flags give.
fn as_asked(game: Game, args: &Args, format: Format) -> Result<Game, Error> {
    let mut options = Options::default();
    let asked = &mut options.rounds;
    (asked.init, asked.target, asked.rounds) = (args.init.clone(), args.target.clone(), args.rounds);
    match format {
        _ if !options.rounds.is_set() => Ok(game),
        Format::Pds if args.rounds.is_some() => {
            Err(Error::Usage("a `.pds` file has no place for `--rounds`".into()))
        }
        Format::Pds => options.rephrased(&game),
        _ => Ok(match options.posed(&game)? {
            Posed::Processes(game) => game.into(),
            Posed::Stacks(game) => game.into(),
        }),
    }
}

fn target_format(args: &Args) -> Result<Format, Error> {
    let output = args.output.to_string_lossy();
    if formats::uncompressed_name(&output).len() < output.len() {
        return Err(Error::Usage(format!(
            "the output is not compressed; pipe it to a compressor to make {output}"
        )));
    }
    let source = args.read.from.or_else(|| Format::of_name(&args.file.to_string_lossy()));
    let other = if source == Some(Format::Json) { Format::Game } else { Format::Json };
    Ok(args.to.or_else(|| Format::of_name(&output)).unwrap_or(other))
}
