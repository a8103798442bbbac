//! The ways in which a game can be malformed.

use thiserror::Error;

/// Why a game is not well formed.
#[derive(Clone, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
pub enum GameError {
    /// An id points past the end of its list.
    #[error("{0} does not exist")]
    Dangling(String),
    /// A list holds the same item twice.
    #[error("{0} is listed twice")]
    Repeated(String),
    /// An edge leaves an exit.
    #[error("the exit `{0}` has an outgoing edge")]
    EdgeFromExit(String),
    /// The parts of the objective do not go together, or not with this kind of game.
    #[error("{0}")]
    Objective(String),
    /// A number is outside its range.
    #[error("{0}")]
    Range(String),
}

/// Checks that `index` points into `list`. `what` describes the reference, and is called only on failure.
pub(crate) fn require<T>(list: &[T], index: usize, what: impl FnOnce() -> String) -> Result<(), GameError> {
    if index < list.len() { Ok(()) } else { Err(GameError::Dangling(what())) }
}
