//! Which monitors decide an objective, and for whom a win against them is a win of the real game.

use recurve_games::{Connective, Growth, Player, StackCondition, Timing, TimingMode};
use serde::{Deserialize, Serialize};

use super::{Board, Checkpoints, CounterMonitor, Error, Late, StackMonitor, TimingMonitor};

/// What a strategy achieves beyond the objective, and against which monitors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Promise {
    /// The bound that it is about: on the free counters if there are any, else on waiting times, in place of the
    /// objective's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bound: Option<u32>,
    /// That player 1 beats every bound, where the objective gives one.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub every_bound: bool,
    /// That the stack diverges where an unbounded one would do, or that player 0 keeps it bounded.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stack: Option<Growth>,
    /// That it is for the game with checkpoints. This goes with no other promise.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub checkpoints: bool,
    /// That it is for the game with so many kinds of milestones. This goes with no other promise.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub milestones: Option<u8>,
}

impl Promise {
    /// Nothing beyond the objective.
    pub const NONE: Self =
        Self { bound: None, every_bound: false, stack: None, checkpoints: false, milestones: None };
    /// Just checkpoints.
    pub const CHECKPOINTS: Self = Self { checkpoints: true, ..Self::NONE };
}

/// A reduction to a parity game: three monitors, of which each reads the priorities that the one before gives out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reduction {
    /// What reads the priorities of the states.
    pub timing: TimingMonitor,
    /// What comes second.
    pub counters: CounterMonitor,
    /// What comes last.
    pub stack: StackMonitor,
}

fn misfit(what: impl Into<String>) -> Error {
    Error::Promise(what.into())
}

impl Reduction {
    /// The reduction in which `player` must win to meet the objective of `board` and keep `promise`.
    pub fn new(board: &Board, player: Player, promise: Promise) -> Result<Self, Error> {
        let (counters, waiting_bound) = match promise.bound {
            _ if board.free_counters.is_empty() => (CounterMonitor::Off, promise.bound),
            Some(bound) => (CounterMonitor::Limit(bound), None),
            None => (CounterMonitor::Streett, None),
        };
        let timing = match board.objective.timing {
            _ if promise.every_bound && promise.bound.is_some() => return Err(misfit("two bounds")),
            None if waiting_bound.is_none() && !promise.every_bound => TimingMonitor::Off,
            None => return Err(misfit("a bound")),
            Some(Timing { mode, bound }) => {
                let late = match mode {
                    TimingMode::BoundedUniform => Late::Fails,
                    TimingMode::Bounded => Late::Owed,
                    _ => Late::Excused,
                };
                match waiting_bound.or(bound).filter(|_| !promise.every_bound) {
                    Some(bound) => TimingMonitor::Deadline { bound, late },
                    None => TimingMonitor::Queue { forgets: late == Late::Excused },
                }
            }
        };
        Ok(Self { timing, counters, stack: stack_monitor(board, player, promise)? })
    }

    /// Whether `winner`, by winning this reduction, wins the objective of `board`.
    ///
    /// Beating a bound says nothing of larger ones. A queue and a Streett pair name no bound, so they prove a win for
    /// player 0 only where each play that depends on them stays within finitely many configurations, or with checkpoints.
    pub fn is_conclusive(self, board: &Board, winner: Player) -> bool {
        let is_finite = || self.stack == StackMonitor::Suffices(Player::One) || board.is_flat();
        let bounds_counters = match (self.counters, winner) {
            (CounterMonitor::Off, _) | (CounterMonitor::Streett, Player::One) => true,
            (CounterMonitor::Limit(_), _) => winner == Player::Zero,
            (CounterMonitor::Streett, Player::Zero) => {
                !matches!(self.stack, StackMonitor::Milestones(_)) && is_finite()
            }
        };
        let Some(Timing { mode, bound: asked }) = board.objective.timing else { return bounds_counters };
        // Under `or unbounded`, each play with a bounded stack has a bound of its own. That is enough unless one bound
        // is to serve for all, which is what checkpoints ask.
        let or_unbounded = Some(StackCondition { op: Connective::Or, is: Growth::Unbounded });
        let queue_suffices = board.objective.stack == or_unbounded && !mode.is_uniform();
        let has_checkpoints = matches!(self.stack, StackMonitor::Checkpoints(_));
        let bounds_waits = match (self.timing, winner) {
            (TimingMonitor::Queue { .. }, Player::Zero) => {
                // A low stack may excuse a wait that never ends, but not a long one in a play that does end.
                let excuses_waits =
                    mode == TimingMode::BoundedUniform && self.stack == StackMonitor::Audited(Player::One);
                asked.is_none() && (has_checkpoints || queue_suffices || (is_finite() && !excuses_waits))
            }
            (TimingMonitor::Queue { .. }, Player::One) => !(has_checkpoints && queue_suffices),
            (TimingMonitor::Deadline { bound, .. }, Player::Zero) => asked.is_none_or(|asked| bound <= asked),
            (TimingMonitor::Deadline { bound, .. }, Player::One) => asked.is_some_and(|asked| asked <= bound),
            (TimingMonitor::Off, _) => false,
        };
        bounds_counters && bounds_waits
    }
}

fn stack_monitor(board: &Board, player: Player, promise: Promise) -> Result<StackMonitor, Error> {
    let objective = board.objective;
    if promise.checkpoints {
        let timing =
            objective.timing.filter(|timing| timing.bound.is_none() && promise == Promise::CHECKPOINTS);
        let throughout = timing.map(|timing| timing.mode == TimingMode::BoundedUniform);
        let checkpoints = throughout.and_then(|throughout| Checkpoints::new(objective.stack, throughout));
        return checkpoints.map(StackMonitor::Checkpoints).ok_or_else(|| misfit("checkpoints"));
    }
    if let Some(kinds) = promise.milestones {
        // With counters, a stack condition only asks more of player 0. So a proof of her loss may leave it out.
        let fits =
            !board.free_counters.is_empty() && Promise { milestones: None, ..promise } == Promise::NONE;
        return if fits { Ok(StackMonitor::Milestones(kinds)) } else { Err(misfit("milestones")) };
    }
    match (promise.stack, StackMonitor::of(objective.stack)) {
        (None, monitor) => Ok(monitor),
        (Some(Growth::Diverging), StackMonitor::Audited(audited)) if audited == player => {
            Ok(StackMonitor::Diverges(player))
        }
        (Some(Growth::Bounded), StackMonitor::Off) if player == Player::Zero => {
            Ok(StackMonitor::Suffices(Player::One))
        }
        (Some(growth), _) => Err(misfit(format!("a stack that is {growth}"))),
    }
}
