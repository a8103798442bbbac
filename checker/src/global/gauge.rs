//! Stack conditions as monitors (Bouquet, Serre and Walukiewicz, *Pushdown Games with Unboundedness and Regular
//! Conditions*).
//!
//! The stack diverges exactly if infinitely many calls never return. A monitor therefore gives out a priority for
//! each step, and one for entering a call for good, which plays that return from the call do not see.

use recurve_games::{Connective, Growth, Player, StackCondition};

use super::SILENT;
use super::priority::good_for;

/// What is done about the height of the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gauge {
    /// Nothing: priorities pass through.
    Off,
    /// The player wins if the stack diverges, and otherwise the priorities decide.
    ///
    /// An unbounded stack may stand for a diverging one here: a strategy for the opponent has no cycle that enters
    /// a call for good, so it keeps the stack bounded.
    Suffices(Player),
    /// The player needs the priorities and a diverging stack. Entering a call for good has the least priority that
    /// the calling frame has seen, and all other steps are bad for her.
    Diverges(Player),
    /// The player needs the priorities and an unbounded stack. This carries section 8.2 of the paper over to
    /// parity conditions.
    ///
    /// The opponent may audit at any time, which gives out the least priority since his last audit. If he stops
    /// auditing, she must make the stack diverge. She wins the real game by imagining an audit at each record
    /// height, which takes a counter. If he wins with audits, then the priorities are his, or else he stops
    /// auditing and keeps the stack bounded.
    Audited(Player),
}

impl Gauge {
    /// The monitor for a condition. A condition for player 0 to keep the stack bounded is read as the opposite
    /// condition for player 1.
    pub fn of(condition: Option<StackCondition>) -> Self {
        let Some(StackCondition { op, is }) = condition else { return Self::Off };
        match (op, is) {
            (Connective::And, Growth::Bounded) => Self::Suffices(Player::One),
            (Connective::Or, Growth::Bounded) => Self::Audited(Player::One),
            (Connective::And, Growth::Unbounded) => Self::Audited(Player::Zero),
            (Connective::And, _) => Self::Diverges(Player::Zero),
            (Connective::Or, _) => Self::Suffices(Player::Zero),
        }
    }
}

/// A gauge that knows which priorities it will read. Its memory is a least priority, or [`SILENT`] for none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meter {
    /// As [`Gauge::Off`].
    Off,
    /// As [`Gauge::Suffices`].
    Suffices(Player),
    /// The player needs a growing stack and finitely many priorities of her opponent's, which takes no memory. An
    /// unbounded stack and a diverging one then have the same winner.
    Persists(Player),
    /// As [`Gauge::Diverges`], with the priority of an ordinary step.
    Diverges(u32),
    /// As [`Gauge::Audited`], with the priority of entering a call for good.
    Audited(Player, u32),
}

impl Meter {
    /// Fits `gauge` to the priorities from `least` to `greatest`.
    pub fn new(gauge: Gauge, (least, greatest): (u32, u32)) -> Self {
        let is_cobuchi = |player| greatest <= good_for(player, least);
        match gauge {
            Gauge::Off => Self::Off,
            Gauge::Suffices(player) => Self::Suffices(player),
            Gauge::Diverges(player) | Gauge::Audited(player) if is_cobuchi(player) => Self::Persists(player),
            Gauge::Diverges(player) => Self::Diverges(good_for(player.opponent(), greatest)),
            Gauge::Audited(player) => Self::Audited(player, good_for(player, greatest)),
        }
    }

    /// Reads a priority, and returns the next memory and the priority to give out.
    pub fn step(self, memory: u32, priority: u32) -> (u32, u32) {
        match self {
            Self::Off => (memory, priority),
            Self::Suffices(_) => (memory, priority + 2),
            Self::Persists(player) => {
                let is_good = Player::of_priority(priority) == player;
                (memory, good_for(player.opponent(), 1) + if is_good { 2 } else { 0 })
            }
            Self::Diverges(ordinary) => (memory.min(priority), ordinary),
            Self::Audited(_, entering) => (memory.min(priority), entering + 1),
        }
    }

    /// The memory with which a call begins, and the priority of entering it for good.
    pub fn enter(self, memory: u32) -> (u32, u32) {
        match self {
            Self::Off => (memory, SILENT),
            Self::Suffices(player) => (memory, good_for(player, 0)),
            Self::Persists(player) => (memory, good_for(player, 2)),
            Self::Diverges(_) => (SILENT, memory),
            Self::Audited(_, entering) => (memory, entering),
        }
    }

    /// The memory after a return, from those at the call and at the exit.
    pub fn resume(self, call: u32, exit: u32) -> u32 {
        if matches!(self, Self::Diverges(_)) { call.min(exit) } else { exit }
    }

    /// Who may audit.
    pub fn auditor(self) -> Option<Player> {
        if let Self::Audited(player, _) = self { Some(player.opponent()) } else { None }
    }
}
