//! The winner's strategy within the evidence of any engine: what is drawn, and what a person plays against.

use recurve_checker::persistent::{Action, Situation};
use recurve_checker::{Evidence, global, modular, parity, persistent, rounds};
use recurve_games::parity::Parity;
use recurve_games::recursive::Recursive;
use recurve_games::{Game, Player};

use crate::{Outcome, Verdict};

/// A winning strategy of either player.
pub(crate) enum WinningStrategy<'a> {
    /// Player 0 follows a machine in each module.
    Machines(&'a Recursive, Box<Machines>),
    /// The winner sees the whole play of a game with one stack.
    Global(&'a global::Evidence),
    /// Each player has one move at each vertex that she wins.
    Positional(&'a Parity, &'a parity::Solution),
    /// The evidence for a game with several stacks, which may or may not hold a strategy.
    Rounds(&'a rounds::Evidence),
}

/// What the machine of each module does in each situation.
pub(crate) type Machines = dyn Fn(Situation) -> Action;

/// A modular strategy as a persistent one with a single state of memory.
fn without_memory(game: &Recursive, strategy: &modular::Strategy) -> persistent::PersistentStrategy {
    let rules = strategy.instances.iter().flat_map(|plan| {
        plan.moves.iter().map(|&edge| {
            let at = game.modules[plan.module].edges[edge as usize].0.into();
            (
                Situation { module: plan.module, entry: plan.entry, at, memory: 0 },
                Action { memory: 0, edge: Some(edge) },
            )
        })
    });
    persistent::PersistentStrategy { states: 1, rules: rules.collect() }
}

impl<'a> WinningStrategy<'a> {
    /// The strategy that proves `outcome`, if it is proved by one.
    pub fn of(game: &'a Game, outcome: &'a Outcome) -> Option<Self> {
        Some(match (game, outcome.evidence().filter(|_| outcome.verdict != Verdict::Unknown)?) {
            (Game::Recursive(game), Evidence::Modular(modular::Evidence::Strategy(strategy))) => {
                Self::Machines(game, Box::new(without_memory(game, strategy).machine().ok()?))
            }
            (Game::Recursive(game), Evidence::Persistent(persistent::Evidence::Strategy(strategy))) => {
                Self::Machines(game, Box::new(strategy.machine().ok()?))
            }
            (
                _,
                Evidence::Global(evidence) | Evidence::Persistent(persistent::Evidence::Global(evidence)),
            ) => Self::Global(evidence),
            (Game::Parity(game), Evidence::Parity(solution)) => Self::Positional(game, solution),
            (_, Evidence::Rounds(evidence)) => Self::Rounds(evidence),
            _ => return None,
        })
    }
}

/// The player in whose favour `outcome`, which has a verdict, is.
pub(crate) fn winner(outcome: &Outcome) -> Player {
    if outcome.verdict == Verdict::Win { Player::Zero } else { Player::One }
}
