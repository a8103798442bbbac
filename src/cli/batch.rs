//! Running a command on many files.

use super::{Exit, solve};
use crate::Error;

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Flags {}

impl Flags {
    /// Whether these flags ask for a batch even with one file.
    pub(super) fn is_requested(&self) -> bool {
        false
    }
}

/// Solves every file of `args`.
pub(super) fn solve(_args: &solve::Args) -> Result<Exit, Error> {
    Err(Error::Usage("several files are not supported yet".into()))
}
