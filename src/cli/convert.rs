//! `recurve convert`.

use std::path::PathBuf;

use recurve_games::Game;

use super::{Exit, complain};
use crate::Error;
use crate::formats::{self, Format, ReadOptions};
use crate::output::write_file;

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
    /// The format to write: json, game, pdg or pg [default: by the extension of OUT, else game for a .json file and json for others]
    #[arg(long, value_name = "FORMAT", ignore_case = true, hide_possible_values = true)]
    to: Option<Format>,
    /// Turn the game into this kind, with the same winner under global strategies
    #[arg(long)]
    kind: Option<Kind>,
    /// Where to write it
    #[arg(long, short, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    read: ReadOptions,
}

pub(super) fn run(args: &Args) -> Result<Exit, Error> {
    let format = target_format(args)?;
    let original = formats::read_game(&args.file, &args.read)?.game;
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
