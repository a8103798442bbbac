//! The `.prog` language.

/// What a game keeps of the program that it was compiled from.
#[derive(Debug)]
pub(crate) struct Compiled {}

/// What tests reach.
pub mod internals {}
