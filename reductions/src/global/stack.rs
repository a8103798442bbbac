//! Stack conditions as monitors (Bouquet, Serre and Walukiewicz, *Pushdown Games with Unboundedness and Regular
//! Conditions*).
//!
//! The stack diverges exactly if infinitely many calls never return. A monitor therefore gives out a priority for
//! each step, and one for entering a call for good, which plays that return from the call do not see.

use recurve_games::{Connective, Growth, Player, StackCondition, StateId};

use super::priority::good_for;
use super::{Board, Checkpoints, Mark, SILENT, milestones};

/// What is done about the height of the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StackMonitor {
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
    /// The stack condition together with a bound on waiting that is not named.
    Checkpoints(Checkpoints),
    /// Player 1 tries to show that counters grow as the stack unwinds, with so many kinds of milestones.
    Milestones(u8),
}

impl StackMonitor {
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

/// A stack monitor that knows which priorities it will read. Its memory is a least priority, or [`SILENT`] for none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum StackAutomaton {
    /// As [`StackMonitor::Off`].
    Off,
    /// As [`StackMonitor::Suffices`].
    Suffices(Player),
    /// The player needs a growing stack and finitely many priorities of her opponent's, which takes no memory. An
    /// unbounded stack and a diverging one then have the same winner.
    Persists(Player),
    /// As [`StackMonitor::Diverges`], with the priority of an ordinary step.
    Diverges(u32),
    /// As [`StackMonitor::Audited`], with the priority of entering a call for good.
    Audited(Player, u32),
    /// As [`StackMonitor::Checkpoints`], with a memory of its own kind.
    Checkpoints(Checkpoints),
    /// As [`StackMonitor::Milestones`], likewise.
    Milestones(u8),
}

impl StackAutomaton {
    /// Fits `stack` to the priorities from `least` to `greatest`.
    pub fn new(stack: StackMonitor, (least, greatest): (u32, u32)) -> Self {
        let is_cobuchi = |player| greatest <= good_for(player, least);
        match stack {
            StackMonitor::Off => Self::Off,
            StackMonitor::Checkpoints(checkpoints) => Self::Checkpoints(checkpoints),
            StackMonitor::Milestones(kinds) => Self::Milestones(kinds),
            StackMonitor::Suffices(player) => Self::Suffices(player),
            StackMonitor::Diverges(player) | StackMonitor::Audited(player) if is_cobuchi(player) => {
                Self::Persists(player)
            }
            StackMonitor::Diverges(player) => Self::Diverges(good_for(player.opponent(), greatest)),
            StackMonitor::Audited(player) => Self::Audited(player, good_for(player, greatest)),
        }
    }

    /// Reads a priority at `state`, and returns the next memory and the priority to give out.
    pub fn step(self, board: &Board, memory: u32, state: StateId, priority: u32) -> (u32, u32) {
        match self {
            Self::Off => (memory, priority),
            Self::Suffices(_) => (memory, priority + 2),
            Self::Persists(player) => {
                let is_good = Player::of_priority(priority) == player;
                (memory, good_for(player.opponent(), 1) + if is_good { 2 } else { 0 })
            }
            Self::Diverges(ordinary) => (memory.min(priority), ordinary),
            Self::Audited(_, entering) => (memory.min(priority), entering + 1),
            Self::Checkpoints(checkpoints) => checkpoints.step(memory, priority),
            Self::Milestones(_) => milestones::step(memory, priority, |kind| {
                board.effect(state, board.free_counters[usize::from(kind) % board.free_counters.len()])
            }),
        }
    }

    /// The mark with which a call begins to be decided, if calls are marked.
    pub fn first_mark(self, memory: u32) -> Option<Mark> {
        match self {
            Self::Checkpoints(_) => Some(Checkpoints::first_mark(memory)),
            Self::Milestones(_) => Some(Mark::Undecided),
            _ => None,
        }
    }

    /// How many kinds of milestones player 1 has.
    pub fn kinds_of_milestones(self) -> u8 {
        if let Self::Milestones(kinds) = self { kinds } else { 0 }
    }

    /// The memory with which a call begins, and the priority of entering it for good.
    pub fn enter(self, memory: u32, mark: Mark) -> (u32, u32) {
        match self {
            Self::Off => (memory, SILENT),
            Self::Suffices(player) => (memory, good_for(player, 0)),
            Self::Persists(player) => (memory, good_for(player, 2)),
            Self::Diverges(_) => (SILENT, memory),
            Self::Audited(_, entering) => (memory, entering),
            Self::Checkpoints(checkpoints) => checkpoints.enter(memory, mark),
            Self::Milestones(_) => milestones::enter(memory, mark),
        }
    }

    /// The memory after a return, from the memory and the mark at the call and the memory at the exit.
    pub fn resume(self, call: u32, mark: Mark, exit: u32) -> u32 {
        match self {
            Self::Diverges(_) => call.min(exit),
            Self::Checkpoints(_) => Checkpoints::resume(exit, mark),
            Self::Milestones(_) => milestones::resume(exit, mark),
            _ => exit,
        }
    }

    /// Who makes the audits, if there are any.
    pub fn auditor(self) -> Option<Player> {
        match self {
            Self::Audited(player, _) => Some(player.opponent()),
            Self::Checkpoints(checkpoints) => checkpoints.switch(SILENT).map(|_| Player::Zero),
            _ => None,
        }
    }

    /// If there may be an audit now: the memory after it, and its priority.
    pub fn audit(self, memory: u32) -> Option<(u32, u32)> {
        match self {
            Self::Audited(..) if memory != SILENT => Some((SILENT, memory)),
            Self::Checkpoints(checkpoints) => checkpoints.switch(memory),
            _ => None,
        }
    }

    /// Whether this memory means that the timing condition has failed for good.
    pub fn has_failed(self, memory: u32) -> bool {
        matches!(self, Self::Checkpoints(checkpoints) if checkpoints.has_failed(memory))
    }
}
