//! The JSON format.

mod read;
pub(super) mod scan;
mod write;

pub(super) use read::read;
pub(super) use scan::string_literal;
pub(super) use write::write;

/// The version of the format that is written, and the only one so far.
const VERSION: u32 = 1;
