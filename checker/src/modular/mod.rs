//! Evidence about modular strategies: a strategy for a win, a refutation for a loss.

mod refutation;
mod strategy;

use std::io::BufRead;

use recurve_games::recursive::Recursive;
use recurve_games::{Game, Goal};
use serde::{Deserialize, Serialize};

pub use refutation::{Lemma, Loser, Reason, Refutation, RefutationError};
pub use strategy::{Plan, Strategy, StrategyError};

/// The grounds for a verdict on modular strategies.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Evidence {
    /// This one wins.
    Strategy(Strategy),
    /// None wins.
    Refutation(Refutation),
}

/// Why the evidence proves nothing.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say what each variant means")]
pub enum Error {
    #[error("the certificate is about modular strategies, which need a recursive `reach` or `avoid` game")]
    OtherGame,
    #[error("the evidence is for the opposite verdict")]
    OtherVerdict,
    #[error(transparent)]
    Strategy(#[from] StrategyError),
    #[error(transparent)]
    Refutation(#[from] RefutationError),
}

/// The game, if modular strategies are defined for it.
pub fn modular_game(game: &Game) -> Option<&Recursive> {
    match game {
        Game::Recursive(game) if matches!(game.objective.goal, Goal::Reach | Goal::Avoid) => Some(game),
        _ => None,
    }
}

/// Checks the evidence for a win or a loss, and returns what it proves, in words.
pub fn check(game: &Game, won: bool, evidence: &Evidence, proof: &mut dyn BufRead) -> Result<String, Error> {
    let game = modular_game(game).ok_or(Error::OtherGame)?;
    let (verdict, quantity) = match (evidence, won) {
        (Evidence::Strategy(strategy), true) => strategy.check(game).map(|()| ("win", "a"))?,
        (Evidence::Refutation(refutation), false) => {
            refutation.check(game, proof).map(|()| ("lose", "no"))?
        }
        _ => return Err(Error::OtherVerdict),
    };
    let start = game.qualified_name(game.start.0, game.start.1);
    Ok(format!(
        "{verdict}: player 0 has {quantity} winning modular strategy for `{}` from {start:?}",
        game.objective
    ))
}
