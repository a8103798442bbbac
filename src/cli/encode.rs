//! `recurve encode`.

use std::io::Write;
use std::path::PathBuf;

use recurve_games::Game;

use super::Exit;
use crate::formats::{self, ReadOptions};
use crate::output::write_file;
use crate::{Error, Options, StrategyClass, global, modular, parity, rounds};

/// A format that other solvers read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Encoding {
    /// A CNF formula
    Dimacs,
    /// An SMT-LIB 2 script
    Smtlib,
    /// A quantified CNF formula
    Qdimacs,
    /// A finite parity game
    Pgsolver,
}

impl Encoding {
    /// Writes the question that `options` asks about `game`.
    pub(crate) fn write(self, game: &Game, options: &Options, out: &mut dyn Write) -> Result<(), Error> {
        let family = match (options.class(game), game) {
            (StrategyClass::Modular, _) => modular::encode,
            (StrategyClass::Persistent, _) => {
                return Err(Error::Usage("only modular and global strategies have an encoding".into()));
            }
            (_, Game::Parity(_)) if !options.global.is_rephrased() => parity::encode,
            (_, Game::Recursive(_) | Game::Pushdown(_) | Game::Parity(_)) => global::encode,
            _ => rounds::encode,
        };
        family(game, options, self, out)
    }
}

/// Write a game as a problem for another solver
#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Args {
    /// The game; `-` is standard input
    file: PathBuf,
    /// The format to write
    #[arg(long, value_name = "FORMAT")]
    to: Encoding,
    /// Where to write it
    #[arg(long, short, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    read: ReadOptions,
}

pub(super) fn run(args: &Args) -> Result<Exit, Error> {
    let input = formats::read_game(&args.file, &args.read)?;
    input.game.validate()?;
    write_file(&args.output, |out| args.to.write(&input.game, &args.options, out))?;
    Ok(Exit::Success)
}
