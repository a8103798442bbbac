//! Which monitors decide an objective, and for whom a win against them is a win of the real game.

use recurve_games::{Connective, Growth, Objective, Player, StackCondition, Timing, TimingMode};
use serde::{Deserialize, Serialize};

use super::{Board, Clock, Error, Gauge, Late};

/// What a strategy achieves beyond the objective.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Promise {
    /// The bound on waiting times that it is about, in place of the objective's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bound: Option<u32>,
    /// That player 1 beats every bound, where the objective gives one.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub every_bound: bool,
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
        let clock = match objective.timing {
            _ if promise.every_bound && promise.bound.is_some() => {
                return Err(Error::Promise("two bounds".into()));
            }
            None if promise.bound.is_none() && !promise.every_bound => Clock::Off,
            None => return Err(Error::Promise("a bound".into())),
            Some(Timing { mode, bound }) => match promise.bound.or(bound).filter(|_| !promise.every_bound) {
                None => Clock::Queue { forgets: matches!(mode, TimingMode::Finitary | TimingMode::Uniform) },
                Some(bound) if mode == TimingMode::BoundedUniform => {
                    Clock::Deadline { bound, late: Late::Fails }
                }
                Some(bound) if mode == TimingMode::Bounded => Clock::Deadline { bound, late: Late::Owed },
                Some(bound) => Clock::Deadline { bound, late: Late::Excused },
            },
        };
        Ok(Self { clock, gauge })
    }

    /// Whether `winner`, by winning this reduction, wins the objective of `board`.
    ///
    /// Beating a bound says nothing of larger ones. A queue has no deadline, so it proves a win for player 0 only
    /// where each play that depends on it stays within finitely many configurations.
    pub fn is_conclusive(self, board: &Board, winner: Player) -> bool {
        let Some(Timing { mode, bound: asked }) = board.objective.timing else { return true };
        let or_unbounded = Some(StackCondition { op: Connective::Or, is: Growth::Unbounded });
        match (self.clock, winner) {
            (Clock::Queue { .. }, Player::Zero) => {
                let is_finite = self.gauge == Gauge::Suffices(Player::One) || board.is_flat();
                !mode.is_uniform() && (is_finite || board.objective.stack == or_unbounded)
            }
            (Clock::Queue { .. }, Player::One) => true,
            (Clock::Deadline { bound, .. }, Player::Zero) => asked.is_none_or(|asked| bound <= asked),
            (Clock::Deadline { bound, .. }, Player::One) => asked.is_some_and(|asked| asked <= bound),
            (Clock::Off, _) => false,
        }
    }
}
