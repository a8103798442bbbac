//! Finite parity games.

use crate::GameError;

/// Finite parity games: the model is not defined yet.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parity {}

impl Parity {
    /// Checks that the game is well formed.
    pub fn validate(&self) -> Result<(), GameError> {
        Err(GameError::Range("this kind of game is not supported yet".into()))
    }
}
