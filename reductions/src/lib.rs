//! Games as other games, by pure functions that the checker and the engines share.
//!
//! Certificates refer to the positions of the reduced games by number, so this crate belongs to the trusted base,
//! and the numbering never changes. Nothing here is public API.
#![forbid(unsafe_code)]
#![doc(hidden)]

pub mod global;
pub mod program;
pub mod rounds;
pub mod satisfiability;
