//! Reading and writing games.

use std::path::Path;

use recurve_encodings::Cnf;
use recurve_games::Game;

use crate::Error;

/// A game, with what is known of where it came from.
#[derive(Debug)]
#[non_exhaustive]
pub struct Input {
    /// The game.
    pub game: Game,
    /// What it was made from.
    pub(crate) origin: Origin,
}

/// What a game was made from.
#[derive(Debug)]
pub(crate) enum Origin {
    /// It was written as a game.
    Game,
    /// A DIMACS formula over this many variables.
    Formula(u32),
    /// A program.
    Program(Box<crate::program::Compiled>),
}

/// How to read a file.
#[derive(Clone, Debug, Default, clap::Args)]
#[group(skip)]
#[non_exhaustive]
pub struct ReadOptions {}

/// Why a file could not be understood.
#[derive(Debug, thiserror::Error)]
#[error("no format is supported yet")]
pub struct InputError;

/// Reads the game in a file, or on standard input for `-`.
pub fn read_game(_path: &Path, _options: &ReadOptions) -> Result<Input, Error> {
    Err(InputError.into())
}

/// Reads a DIMACS file, with its clauses exactly as written.
pub(crate) fn read_cnf(_path: &Path) -> Result<Cnf, Error> {
    Err(InputError.into())
}
