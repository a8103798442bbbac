//! Every question about global strategies in a game with one stack, as a parity game with calls.
//!
//! A game and a [`Question`] make a [`Board`]. A [`Reduction`] puts monitors for the timing, the counters and the
//! stack on it, and their [`Product`] is the parity game. Stored strategies depend on the monitors' memories and on
//! the order of choices, so those never change.

mod arena;
mod board;
mod checkpoints;
mod counters;
mod milestones;
mod names;
mod priority;
mod product;
mod question;
mod reduction;
mod stack;
mod timing;

pub use arena::{CallArena, Explorer, Node, NodeIndex, PositionKind, Rules};
pub use board::{BOTTOM, Board, Effect, Move, RUNNING, Word};
pub use checkpoints::{Checkpoints, Mark};
pub use counters::CounterMonitor;
pub use names::{Names, Numbering};
pub use priority::{Ranks, SILENT, badness};
pub use product::{Phase, Point, Product};
pub use question::Question;
pub use reduction::{Promise, Reduction};
pub use stack::StackMonitor;
pub use timing::{LATE, Late, ON_TIME, TimingMonitor, WAITING};

/// Why a question has no reduction.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message says what its variant and its fields mean")]
pub enum Error {
    #[error("the certificate is about a game with one stack, and this is a {0} game")]
    Kind(&'static str),
    #[error("the question does not fit the game: {0}")]
    Question(String),
    #[error("a strategy promises {0}, which does not go with the objective")]
    Promise(String),
}
