//! Timing conditions as monitors (Chatterjee and Fijalkow, *Infinite-State Games with Finitary Conditions*).
//!
//! An odd priority is a request, and a smaller even priority answers it. A monitor reads the priorities of a play
//! and gives out priorities of its own. It need not remember a request that is less urgent than an open one, since
//! whatever answers the older request answers that one too.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

/// The priority of a late answer, and of forgetting a request.
pub const LATE: u32 = 1;
/// The priority of a step at which all is well.
pub const ON_TIME: u32 = 2;
/// The priority of a step after which a request is open, where there is no deadline.
pub const WAITING: u32 = 3;

/// The memory with no open request.
pub(super) const IDLE: u32 = 0;
/// The memory for ever after an answer was late, where that is not forgiven.
pub(super) const FAILED: u32 = u32::MAX;

/// What is done about the time that requests wait.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimingMonitor {
    /// Nothing: priorities pass through.
    Off,
    /// Again and again no request may be open. The memory is the most urgent open request.
    ///
    /// A strategy that wins this on finitely many configurations answers within their number, since the opponent
    /// could repeat a cycle with an open request. Conversely, if the waiting times are bounded in the limit,
    /// player 0 wins by forgetting a request whenever it has waited longer than all before it.
    Queue {
        /// Whether player 0 may forget the open request, finitely often.
        forgets: bool,
    },
    /// Requests must be answered in time. The memory is the open requests with their ages.
    Deadline {
        /// The most steps from a request to its answer.
        bound: u32,
        /// What comes of missing it.
        late: Late,
    },
}

/// What comes of a request that is not answered in time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Late {
    /// Finitely many may be late, or never answered.
    ///
    /// The late request is kept until it is answered. Until then each request that is as urgent counts as late with
    /// no need to time it: either the answer comes, and this was one lapse, or those are never answered either.
    Excused,
    /// It must still be answered, and finitely many may be late.
    Owed,
    /// The timing condition has failed.
    Fails,
}

/// Open requests as priority and age, from the oldest and least urgent to the youngest and most urgent.
type Requests = SmallVec<[(u32, u32); 2]>;

/// What a deadline remembers.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Pending {
    /// The late request that is kept, if any.
    overdue: Option<u32>,
    /// The requests that are being timed.
    timed: Requests,
}

/// A timing monitor with the memories that it has had.
#[derive(Clone, Debug)]
pub(super) struct TimingAutomaton {
    /// The monitor.
    monitor: TimingMonitor,
    /// The memories of a deadline, by number.
    memories: IndexSet<Pending, FxBuildHasher>,
}

impl TimingAutomaton {
    pub fn new(monitor: TimingMonitor) -> Self {
        Self { monitor, memories: IndexSet::from_iter([Pending::default()]) }
    }

    /// The least and the greatest priority that it gives out, if it reads those in `read`.
    pub fn range(&self, read: (u32, u32)) -> (u32, u32) {
        match self.monitor {
            TimingMonitor::Off => read,
            TimingMonitor::Queue { forgets } => (if forgets { LATE } else { ON_TIME }, WAITING),
            TimingMonitor::Deadline { .. } => (LATE, ON_TIME),
        }
    }

    /// Reads a priority, and returns the next memory and the priority to give out.
    pub fn step(&mut self, memory: u32, priority: u32) -> (u32, u32) {
        match self.monitor {
            TimingMonitor::Off => (memory, priority),
            _ if memory == FAILED => (FAILED, LATE),
            TimingMonitor::Queue { .. } => {
                let open = match priority {
                    _ if memory != IDLE && memory < priority => memory,
                    _ if priority % 2 == 1 => priority,
                    _ => IDLE,
                };
                (open, if open == IDLE { ON_TIME } else { WAITING })
            }
            TimingMonitor::Deadline { bound, late } => self.count(memory, priority, bound, late),
        }
    }

    fn count(&mut self, memory: u32, priority: u32, bound: u32, late: Late) -> (u32, u32) {
        let is_request = priority % 2 == 1;
        let stays_open = |&request: &u32| is_request || request < priority;
        let Pending { overdue, timed } = &self.memories[memory as usize];
        let mut overdue = overdue.filter(stays_open);
        let older = |&(request, age): &(u32, u32)| (request, age.saturating_add(1).min(bound));
        let mut timed: Requests =
            timed.iter().filter(|(request, _)| stays_open(request)).map(older).collect();
        let mut is_late = is_request && overdue.is_some_and(|overdue| priority <= overdue);
        if is_request && !is_late && timed.last().is_none_or(|&(request, _)| priority < request) {
            timed.push((priority, 0));
        }
        // A request that is still open at the age of the bound can only be answered late.
        if let Some(&(request, _)) = timed.first().filter(|&&(_, age)| age == bound) {
            is_late = true;
            match late {
                Late::Fails => return (FAILED, LATE),
                Late::Excused => (overdue, timed) = (Some(request), Requests::new()),
                Late::Owed => {}
            }
        }
        (self.memories.insert_full(Pending { overdue, timed }).0 as u32, if is_late { LATE } else { ON_TIME })
    }
}
