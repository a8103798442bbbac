//! Bounded waiting with no bound named: player 0 marks some calls as checkpoints.
//!
//! A strategy with a finite description that ends every wait can still let waits grow, but only while the stack
//! unwinds. So she must mark calls again and again as the stack grows, which puts the marks a bounded distance apart,
//! and a wait that crosses two of them in one direction counts as late. Conversely, if she bounds the waits, she can
//! space the marks wider than any wait. `docs/methods/finitary.md` has the proof.

use recurve_games::{Connective, Growth, StackCondition};

use super::{LATE, ON_TIME, SILENT, WAITING};

/// How a call is marked. For timing, every call is a milestone of kind 0; for counters, player 1 picks them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    /// Player 1 has yet to say whether it is a milestone (choice 1 and up, by kind) or not (choice 0).
    Undecided,
    /// Player 0 has yet to say whether this milestone is a checkpoint (choice 1) or not (choice 0).
    Offered(u8),
    /// It is no milestone.
    Plain,
    /// It is a milestone and no checkpoint.
    Milestone(u8),
    /// It is a checkpoint.
    Checkpoint(u8),
}

/// The memory while the wait has crossed no checkpoint.
pub(super) const CLEAR: u32 = SILENT;
/// The memory from the second crossing in one direction until the next step.
pub(super) const TWICE: u32 = 0;
/// The memory when the wait's last crossing was a call.
const UP: u32 = 1;
/// The memory when the wait's last crossing was a return.
const DOWN: u32 = 2;
/// The memory while player 0 keeps the stack from growing, and is not timed.
const SUSPENDED: u32 = 3;

/// What the objective asks of the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Height {
    /// Nothing.
    Any,
    /// It must grow.
    MustGrow,
    /// She wins if it diverges.
    MayDiverge,
    /// She wins if it stays bounded.
    MayStayLow,
}

/// The monitor, which reads the priorities of a [queue](super::TimingMonitor::Queue).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Checkpoints {
    /// The stack condition.
    height: Height,
    /// Whether one late wait fails the timing condition.
    throughout: bool,
}

impl Checkpoints {
    /// The monitor under a stack condition. `and bounded` needs none, and has none.
    pub(super) fn new(stack: Option<StackCondition>, throughout: bool) -> Option<Self> {
        let height = match stack.map(|stack| (stack.op, stack.is == Growth::Bounded)) {
            None => Height::Any,
            Some((Connective::And, true)) => return None,
            Some((Connective::And, false)) => Height::MustGrow,
            Some((Connective::Or, false)) => Height::MayDiverge,
            Some((Connective::Or, true)) => Height::MayStayLow,
        };
        Some(Self { height, throughout })
    }

    /// Reads a priority, and returns the next memory and the priority to give out.
    pub(super) fn step(self, memory: u32, priority: u32) -> (u32, u32) {
        let (memory, priority) = match memory {
            SUSPENDED => (SUSPENDED, ON_TIME),
            TWICE => (CLEAR, LATE),
            _ if priority == WAITING => (memory, WAITING),
            _ => (CLEAR, priority),
        };
        let priority = match (self.height, priority) {
            (Height::MayDiverge, LATE) => 3,
            (_, LATE) => 1,
            (Height::MustGrow, _) => 3,
            (_, ON_TIME) => 4,
            _ => 5,
        };
        (memory, priority)
    }

    /// The mark with which a call begins to be decided.
    pub(super) fn first_mark(memory: u32) -> Mark {
        if memory == SUSPENDED { Mark::Plain } else { Mark::Offered(0) }
    }

    /// The memory with which a call begins, and the priority of entering it for good.
    pub(super) fn enter(self, memory: u32, mark: Mark) -> (u32, u32) {
        let good = if self.height == Height::MayDiverge { 0 } else { 2 };
        if matches!(mark, Mark::Checkpoint(_)) { (cross(memory, UP), good) } else { (memory, good + 1) }
    }

    /// The memory after the return from a call with this mark.
    pub(super) fn resume(memory: u32, mark: Mark) -> u32 {
        if matches!(mark, Mark::Checkpoint(_)) { cross(memory, DOWN) } else { memory }
    }

    /// If player 0 may suspend the timing or take it up again: the memory after that, and its priority.
    pub(super) fn switch(self, memory: u32) -> Option<(u32, u32)> {
        let switched = if memory == SUSPENDED { (CLEAR, 1) } else { (SUSPENDED, SILENT) };
        (self.height == Height::MayStayLow).then_some(switched)
    }

    /// Whether the timing is suspended under this memory.
    pub fn is_suspended(memory: u32) -> bool {
        memory == SUSPENDED
    }

    /// Whether this memory means that the timing condition has failed for good.
    pub(super) fn has_failed(self, memory: u32) -> bool {
        self.throughout && matches!(memory, TWICE | SUSPENDED)
    }
}

fn cross(memory: u32, direction: u32) -> u32 {
    match memory {
        SUSPENDED | TWICE => memory,
        _ if memory == direction => TWICE,
        _ => direction,
    }
}
