//! Which monitors decide an objective, and for whom a win against them is a win of the real game.

use recurve_games::{Connective, Growth, Objective, Player, StackCondition, Timing, TimingMode};
use serde::{Deserialize, Serialize};

use super::{Board, Clock, Error, Gauge, Late};

/// What a strategy achieves beyond the objective.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Promise {
    /// The bound on waiting times that it is about, where the objective gives none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bound: Option<u32>,
    /// That the stack diverges where an unbounded one would do, or that player 0 keeps it bounded.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stack: Option<Growth>,
}

/// A reduction to a parity game: the timing monitor, and the stack monitor on top of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reduction {
    /// What reads the priorities of the states.
    pub clock: Clock,
    /// What reads the priorities of the clock.
    pub gauge: Gauge,
}

impl Reduction {
    /// The reduction in which `player` must win to meet `objective` and keep `promise`.
    pub fn new(objective: Objective, player: Player, promise: Promise) -> Result<Self, Error> {
        let gauge = match (promise.stack, Gauge::of(objective.stack)) {
            (None, gauge) => gauge,
            (Some(Growth::Diverging), Gauge::Audited(audited)) if audited == player => {
                Gauge::Diverges(player)
            }
            (Some(Growth::Bounded), Gauge::Off) if player == Player::Zero => Gauge::Suffices(Player::One),
            (Some(growth), _) => return Err(Error::Promise(format!("a stack that is {growth}"))),
        };
        let clock = match (objective.timing, promise.bound) {
            (None, None) => Clock::Off,
            (Some(Timing { mode, bound: None }), None) => {
                Clock::Queue { forgets: matches!(mode, TimingMode::Finitary | TimingMode::Uniform) }
            }
            (Some(Timing { mode, bound: None }), Some(bound))
            | (Some(Timing { mode, bound: Some(bound) }), None) => {
                let late = match mode {
                    TimingMode::BoundedUniform => Late::Fails,
                    TimingMode::Bounded => Late::Owed,
                    _ => Late::Dropped,
                };
                Clock::Deadline { bound, late }
            }
            (_, Some(bound)) => return Err(Error::Promise(format!("the bound {bound}"))),
        };
        Ok(Self { clock, gauge })
    }

    /// Whether `winner`, by winning this reduction, wins the objective of `board`.
    ///
    /// Beating one bound says nothing of the others. A queue has no deadline, so it proves a win for player 0 only
    /// where each play that depends on it stays within finitely many configurations.
    pub fn is_conclusive(self, board: &Board, winner: Player) -> bool {
        let Some(Timing { mode, bound: None }) = board.objective.timing else { return true };
        let or_unbounded = Some(StackCondition { op: Connective::Or, is: Growth::Unbounded });
        match (self.clock, winner) {
            (Clock::Queue { .. }, Player::Zero) => {
                let is_finite = self.gauge == Gauge::Suffices(Player::One) || board.is_flat();
                !mode.is_uniform() && (is_finite || board.objective.stack == or_unbounded)
            }
            (Clock::Queue { .. }, Player::One) => true,
            _ => winner == Player::Zero,
        }
    }
}
