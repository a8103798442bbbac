//! A certifying solver for two-player games on recursive programs.
//!
//! Build a game from the models in [`games`], or read one with [`formats::read_game`]. [`solve`] decides it, and
//! [`check`] validates a certificate with code that cannot call an engine or a solver.
//!
//! ```
//! use recurve::games::recursive::{Module, Recursive, Source, Target};
//! use recurve::games::{Game, Goal, ModuleId, Player, Position};
//! use recurve::{Options, StrategyClass, Verdict};
//!
//! // `Pick` may leave by either of two exits.
//! let mut pick = Module::new("Pick");
//! let entry = pick.add_entry(Position::new("in", Player::Zero));
//! for name in ["left", "right"] {
//!     let exit = pick.add_exit(Position::new(name, Player::Zero));
//!     pick.add_edge(entry, exit);
//! }
//!
//! // Player 1 picks one of two call sites, and each needs another exit.
//! let mut main = Module::new("Main");
//! let start = main.add_entry(Position::new("in", Player::One));
//! let target = main.add_exit(Position::new("ok", Player::Zero).with_mark(true));
//! for (name, exit) in [("a", 0), ("b", 1)] {
//!     let site = main.add_box(name, ModuleId(1), Player::Zero);
//!     main.add_edge(start, Target::Call(site, 0));
//!     main.add_edge(Source::Return(site, exit), target);
//! }
//! let game = Game::from(Recursive::new(vec![main, pick], (ModuleId(0), start), Goal::Reach));
//!
//! // No single behaviour of `Pick` serves both, and the certificate proves it.
//! let mut options = Options::default();
//! options.certify = true;
//! let outcome = recurve::solve(&game, &options)?;
//! assert_eq!(outcome.verdict, Verdict::Lose);
//! let mut certificate = Vec::new();
//! outcome.write_certificate(&mut certificate)?;
//! recurve::check(&game, &certificate[..])?;
//!
//! // A strategy that may look at the call stack wins.
//! options.strategy = Some(StrategyClass::Global);
//! assert_eq!(recurve::solve(&game, &options)?.verdict, Verdict::Win);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! What these pages show is the public API, and keeps working in later releases. Hidden items are not part of it.

// The layers, from the bottom up. `tests/layers.rs` holds each to those before it.
mod runtime;

mod backends;

pub mod formats;

mod question;

mod engines;

mod tools;

#[doc(hidden)]
pub mod cli;

#[doc(hidden)]
pub mod internals;

pub use backends::Backend;
pub use engines::solve;
pub use question::{
    GlobalOptions, Options, Outcome, ParityOptions, PersistentOptions, RoundsOptions, StrategyClass, Warning,
};
pub use recurve_checker::modular::{Plan, Strategy as ModularStrategy};
pub use recurve_checker::{CheckError, Verdict};
pub use recurve_games as games;
pub use runtime::budget::{Budget, Stop};
pub use runtime::error::Error;
#[doc(hidden)]
pub use tools::generate;

/// Checks a stored certificate against `game`, and returns what it proves, in words.
pub fn check(game: &games::Game, mut stored: impl std::io::BufRead) -> Result<String, CheckError> {
    let certificate = recurve_checker::Certificate::read(&mut stored)?;
    recurve_checker::check(game, &certificate, &mut stored)
}
