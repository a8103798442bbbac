//! The ways in which a request can fail.

use std::io;

use recurve_games::GameError;

use super::budget::Stop;
use super::diagnostic::InputError;

/// Why a request got no answer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be understood.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The game is malformed.
    #[error(transparent)]
    Game(#[from] GameError),
    /// The request makes no sense, or is not supported. The message says what would work.
    #[error("{0}")]
    Usage(String),
    /// Reading or writing failed.
    #[error("{context}: {source}")]
    #[non_exhaustive]
    Io {
        /// What was being done.
        context: String,
        /// What the system said.
        source: io::Error,
    },
    /// The budget ran out. [`solve`](crate::solve) turns this into the verdict `unknown`.
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// A solver failed, or gave an answer that did not stand up to checking. [`solve`](crate::solve) turns this
    /// into the verdict `unknown`.
    #[error("{0}")]
    Solver(String),
}

impl Error {
    /// Whether the reader of the output has seen enough, as with `| head`.
    pub(crate) fn is_closed_pipe(&self) -> bool {
        matches!(self, Self::Io { source, .. } if source.kind() == std::io::ErrorKind::BrokenPipe)
    }

    /// For `map_err`: says what was being done when an I/O error came.
    pub(crate) fn io(context: impl Into<String>) -> impl FnOnce(io::Error) -> Self {
        |source| Self::Io { context: context.into(), source }
    }
}

impl From<io::Error> for Error {
    fn from(source: io::Error) -> Self {
        Self::Io { context: "input or output failed".into(), source }
    }
}
