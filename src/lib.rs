//! A certifying solver for two-player games on recursive programs.

mod budget;
mod engine;
mod error;
mod options;
mod outcome;
mod output;
mod process;
mod proof;
mod report;
mod sat;
mod smt;

mod crosscheck;
mod draw;
mod global;
mod modular;
mod parity;
mod persistent;
mod program;
mod rounds;
mod synthesis;

#[doc(hidden)]
pub mod cli;
pub mod formats;
#[doc(hidden)]
pub mod generate;

pub use budget::{Budget, Stop};
pub use engine::solve;
pub use error::Error;
pub use options::{Backend, Options, StrategyClass};
pub use outcome::Outcome;
pub use recurve_checker::{CheckError, Verdict};
pub use recurve_games as games;

/// Checks a stored certificate against `game`, and returns what it proves, in words.
pub fn check(game: &games::Game, mut stored: impl std::io::BufRead) -> Result<String, CheckError> {
    let certificate = recurve_checker::Certificate::read(&mut stored)?;
    recurve_checker::check(game, &certificate, &mut stored)
}

/// Internals that this repository's tests, benchmarks and fuzz targets reach. Not public API.
#[doc(hidden)]
pub mod internals {
    pub use crate::global::internals as global;
    pub use crate::parity::internals as parity;
    pub use crate::program::internals as program;
    pub use crate::rounds::internals as rounds;
}
