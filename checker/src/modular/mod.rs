//! Evidence for modular questions.

use recurve_games::Game;
use serde::{Deserialize, Serialize};

/// The question and the grounds for its verdict.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Evidence {}

/// Why the evidence proves nothing.
#[derive(Debug, thiserror::Error)]
#[error("this kind of evidence is not supported yet")]
pub struct Error;

/// Checks the evidence for a win or a loss, and returns what it proves, in words.
pub fn check(
    _game: &Game,
    _won: bool,
    _evidence: &Evidence,
    _proof: &mut dyn std::io::BufRead,
) -> Result<String, Error> {
    Err(Error)
}
