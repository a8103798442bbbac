//! Counters as monitors (the ωB conditions of Chatterjee and Fijalkow, *Infinite-State Games with Finitary Conditions*).
//!
//! A counter with a bound of its own is simply counted, and exceeding that ends the play. No finite monitor can say
//! that one of the other, *free*, counters stays bounded. So there are two: one asks for more, and one for less.

use indexmap::IndexSet;
use recurve_games::StateId;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{Board, Effect};

/// What is done about the free counters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CounterMonitor {
    /// There are none: priorities pass through.
    Off,
    /// A counter that would exceed this bound starts again from 0, which may happen finitely often.
    Limit(u32),
    /// A counter that is incremented infinitely often must be reset infinitely often.
    ///
    /// That is a Streett pair for each counter, and the goal is one for each odd priority. An index appearance record
    /// makes a parity condition of them all: a pair that is granted goes to the back of a list, so those that are
    /// granted finitely often end up at its front, and the frontmost event that recurs decides.
    Streett,
}

/// A Streett pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Pair {
    /// Requested by this odd priority, and granted by a smaller even one.
    Priority(u32),
    /// Requested by an increment of the counter with this index, and granted by a reset.
    Counter(usize),
}

/// What the monitor remembers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Record {
    /// The value of each counter that is counted, and 0 for the others.
    values: SmallVec<[u32; 4]>,
    /// The pairs, from the one that has waited longest for a grant.
    pairs: SmallVec<[Pair; 4]>,
}

/// A counter monitor with the memories that it has had. The first is number 0.
#[derive(Clone, Debug)]
pub(super) struct CounterAutomaton {
    /// The monitor.
    monitor: CounterMonitor,
    /// The memories, by number.
    memories: IndexSet<Record, FxBuildHasher>,
    /// The least and the greatest priority that it gives out.
    pub range: (u32, u32),
}

impl CounterAutomaton {
    /// The monitor for the counters of `board`, reading the priorities from `least` to `greatest`.
    pub fn new(monitor: CounterMonitor, board: &Board, (least, greatest): (u32, u32)) -> Self {
        let mut first =
            Record { values: SmallVec::from_elem(0, board.counters.len()), pairs: SmallVec::new() };
        let range = match monitor {
            CounterMonitor::Off => (least, greatest),
            CounterMonitor::Limit(_) => (1, greatest + 2),
            CounterMonitor::Streett => {
                first
                    .pairs
                    .extend((least..=greatest).filter(|priority| priority % 2 == 1).map(Pair::Priority));
                first.pairs.extend(board.free_counters.iter().copied().map(Pair::Counter));
                (0, 2 * first.pairs.len() as u32)
            }
        };
        Self { monitor, memories: IndexSet::from_iter([first]), range }
    }

    /// Reads a visit to `state` with a priority, and returns the next memory and the priority to give out, unless a
    /// counter exceeds its own bound.
    pub fn step(&mut self, board: &Board, memory: u32, state: StateId, priority: u32) -> Option<(u32, u32)> {
        if board.counters.is_empty() {
            return Some((memory, priority));
        }
        let mut record = self.memories[memory as usize].clone();
        let limit = if let CounterMonitor::Limit(limit) = self.monitor { Some(limit) } else { None };
        let mut overflows = false;
        for (index, (counter, value)) in board.counters.iter().zip(&mut record.values).enumerate() {
            let Some(most) = counter.bound.or(limit) else { continue };
            match board.effect(state, index) {
                None => {}
                Some(Effect::Reset) => *value = 0,
                Some(Effect::Increment) if *value < most => *value += 1,
                Some(Effect::Increment) if counter.bound.is_some() => return None,
                Some(Effect::Increment) => (*value, overflows) = (0, true),
            }
        }
        let priority = match self.monitor {
            CounterMonitor::Off => priority,
            CounterMonitor::Limit(_) if overflows => 1,
            CounterMonitor::Limit(_) => priority + 2,
            CounterMonitor::Streett => record.reorder(|pair| match pair {
                Pair::Counter(index) => board.effect(state, index),
                Pair::Priority(odd) if priority == odd => Some(Effect::Increment),
                Pair::Priority(odd) => {
                    (priority < odd && priority.is_multiple_of(2)).then_some(Effect::Reset)
                }
            }),
        };
        Some((self.memories.insert_full(record).0 as u32, priority))
    }
}

impl Record {
    /// Moves the pairs that are granted to the back, and returns the priority of the frontmost event.
    fn reorder(&mut self, event: impl Fn(Pair) -> Option<Effect>) -> u32 {
        let frontmost = self.pairs.iter().zip(0..).find_map(|(&pair, place)| Some((event(pair)?, place)));
        self.pairs.sort_by_key(|&pair| event(pair) == Some(Effect::Reset));
        match frontmost {
            Some((Effect::Reset, place)) => 2 * place,
            Some((Effect::Increment, place)) => 2 * place + 1,
            None => 2 * self.pairs.len() as u32,
        }
    }
}
