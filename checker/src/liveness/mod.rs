//! Evidence about modular strategies for goals about infinite plays. Both verdicts are checked in the
//! [arena](recurve_encodings::liveness::ClaimArena), by looking for a cycle that the wrong player wins.

mod joined;
mod refutation;
mod strategy;

use std::io::BufRead;

use recurve_encodings::Lit;
use recurve_encodings::liveness::{ClaimArena, Monitor, Restriction};
use recurve_games::recursive::Recursive;
use recurve_games::{Game, Player};
use serde::{Deserialize, Serialize};

pub use joined::{Monitored, MonitoredStrategy, coloured_game, exposed_monitor};
pub use refutation::{Lemma, Refutation, Trap};
pub use strategy::{Positional, check_positional};

use crate::{lrat, modular};

/// The grounds for a verdict, other than a positional strategy, which is stored as for `reach` and `avoid`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Evidence {
    /// No strategy wins.
    Refutation(Refutation),
    /// None wins a joined goal, as is shown in its coloured game.
    ColouredRefutation(Refutation),
    /// This one wins a joined goal.
    Monitored(MonitoredStrategy),
}

/// Why the evidence proves nothing.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say what each variant and field means")]
pub enum Error {
    #[error("the certificate is about modular strategies for infinite plays, which this game does not have")]
    OtherGame,
    #[error("the evidence is for the opposite verdict")]
    OtherVerdict,
    #[error("with a joined goal, modular strategies are decided only for the program as it is written")]
    Edited,
    #[error("the game is too large to lay out")]
    TooLarge,
    #[error("the strategy has no move at {0}")]
    NoMove(String),
    #[error("the strategy breaks its promise by returning through {0}")]
    BrokenPromise(String),
    #[error("the strategy lets the play end at {0}")]
    Ends(String),
    #[error("the strategy loses a play that keeps coming back to {0}")]
    Cycle(String),
    #[error("the refutation names vertex {0}, which this game does not have")]
    NoVertex(u32),
    #[error("lemma {lemma} uses the literal {literal}, whose variable has no vertex")]
    NoVariable { lemma: usize, literal: Lit },
    #[error("some instances are said to need an exit, but player 0 can win without one at {0}")]
    NeedNotReturn(String),
    #[error("lemma {0} does not follow: it shows no loss at a vertex where player 0 has to win")]
    NoContradiction(usize),
    #[error("player 0 escapes from the trap of lemma {lemma} at {vertex}")]
    Escape { lemma: usize, vertex: String },
    #[error("the lemmas are not refuted: {0}")]
    Proof(#[from] lrat::Error),
}

/// The game, if its goal is about infinite plays, and a modular strategy may see all of its nodes.
pub fn liveness_game(game: &Game) -> Option<&Recursive> {
    match game {
        Game::Recursive(game) if Monitor::supports(game) && exposed_monitor(game).is_none() => Some(game),
        _ => None,
    }
}

/// Checks the evidence for a win or a loss, and returns what it proves, in words.
pub fn check(game: &Game, won: bool, evidence: &Evidence, proof: &mut dyn BufRead) -> Result<String, Error> {
    let Game::Recursive(recursive) = game else { return Err(Error::OtherGame) };
    match (evidence, won) {
        // A loss holds all the more if the nodes show a monitor that they should not.
        (Evidence::Refutation(refutation), false) => {
            refutation.check(recursive, Monitor::new(recursive).ok_or(Error::OtherGame)?, proof)?;
        }
        (Evidence::ColouredRefutation(refutation), false) => {
            let (coloured, joined) = coloured_game(game, &mut |_| true)?;
            refutation.check(&coloured, Monitor::joined(&coloured, joined, Some(Player::Zero)), proof)?;
        }
        (Evidence::Monitored(strategy), true) => {
            let (coloured, joined) = coloured_game(game, &mut |_| true)?;
            strategy.check(&coloured, joined)?;
        }
        _ => return Err(Error::OtherVerdict),
    }
    Ok(statement(recursive, won))
}

/// Checks a positional strategy that is offered for this verdict, and returns what it proves, in words.
pub fn check_plans(game: &Game, won: bool, strategy: &modular::Strategy) -> Result<String, Error> {
    let game = liveness_game(game).ok_or(Error::OtherGame)?;
    if !won {
        return Err(Error::OtherVerdict);
    }
    check_positional(game, strategy)?;
    Ok(statement(game, won))
}

fn lay_out(game: &Recursive, monitor: Monitor, restriction: &dyn Restriction) -> Result<ClaimArena, Error> {
    ClaimArena::new(game, monitor, restriction, &mut || true).ok_or(Error::TooLarge)
}

fn statement(game: &Recursive, won: bool) -> String {
    let verdict = if won { "win: player 0 has a" } else { "lose: player 0 has no" };
    let start = game.qualified_name(game.start.0, game.start.1);
    let is_joined = game.expanded_from.0.as_ref().is_some_and(|program| program.joined.is_some());
    let origin = if is_joined { ", the program's joined goal," } else { "" };
    format!("{verdict} winning modular strategy for `{}`{origin} from {start:?}", game.objective)
}
