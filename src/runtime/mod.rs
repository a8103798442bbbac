//! What every run needs, whatever the game: limits, errors, child processes and files.

pub(crate) mod budget;
pub(crate) mod diagnostic;
pub(crate) mod error;
pub(crate) mod output;
pub(crate) mod process;
pub(crate) mod race;
pub(crate) mod watch;
pub(crate) mod work;
