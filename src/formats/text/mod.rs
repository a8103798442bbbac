//! The `.game` format: one statement to a line, for writing by hand.

mod line;
mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;
