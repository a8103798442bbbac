//! Thread transition systems.

use crate::GameError;

/// Thread transition systems: the model is not defined yet.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Threads {}

impl Threads {
    /// Checks that the game is well formed.
    pub fn validate(&self) -> Result<(), GameError> {
        Err(GameError::Range("this kind of game is not supported yet".into()))
    }
}
