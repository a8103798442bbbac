//! Limits on time and memory, cancellation, and the progress of a run.

mod memory;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// How often the memory in use is looked up.
const MEMORY_SAMPLE_MILLIS: u64 = 10;
/// The bytes that are granted without finding out the limit, which takes a tenth of a short run.
const TRIFLE: u64 = 1 << 20;

/// Why a run stopped before it had an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The time ran out.
    #[error("the time limit was reached")]
    Timeout,
    /// The process reached its memory budget.
    #[error("the memory budget was reached")]
    Memory,
    /// [`Budget::cancel`] was called.
    #[error("interrupted")]
    Cancelled,
}

/// What a run may spend. Clones share their cancellation and progress, so another thread can watch or stop a run.
#[derive(Clone, Debug)]
pub struct Budget {
    /// When to stop.
    deadline: Option<Instant>,
    /// The most memory, in bytes, that the process may use.
    memory: u64,
    /// The cancellation flags of this budget's ancestors, and last its own.
    cancelled: Vec<Arc<AtomicBool>>,
    /// What it shares with all its relatives.
    shared: Arc<Shared>,
}

#[derive(Debug)]
struct Shared {
    /// When the first budget of the family was made.
    started: Instant,
    /// When the memory was last looked up, in milliseconds after `started`.
    sampled_at: AtomicU64,
    /// The bytes in use then.
    in_use: AtomicU64,
    /// How far the run has come, in words.
    progress: Mutex<String>,
}

impl Default for Budget {
    /// No time limit, and three quarters of the memory that the system offers.
    fn default() -> Self {
        let shared = Shared {
            started: Instant::now(),
            sampled_at: AtomicU64::new(0),
            in_use: AtomicU64::new(0),
            progress: Mutex::default(),
        };
        Self { deadline: None, memory: u64::MAX, cancelled: vec![Arc::default()], shared: Arc::new(shared) }
    }
}

impl Budget {
    /// Stops after `timeout` from now, unless it stops earlier already.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.deadline = self.deadline.into_iter().chain(Instant::now().checked_add(timeout)).min();
        self
    }

    /// Whether there is a time limit.
    pub(crate) fn has_deadline(&self) -> bool {
        self.deadline.is_some()
    }

    /// Stops when the whole process uses more than `bytes`.
    #[must_use]
    pub fn with_memory(self, bytes: u64) -> Self {
        Self { memory: bytes, ..self }
    }

    /// The same budget for waiting on another process, of which the memory of this one says nothing.
    pub(crate) fn without_memory_limit(self) -> Self {
        self.with_memory(u64::MAX - 1)
    }

    /// Stops every run under this budget.
    pub fn cancel(&self) {
        self.own_flag().store(true, Relaxed);
    }

    /// The flag that [`cancel`](Self::cancel) sets.
    pub(crate) fn own_flag(&self) -> &Arc<AtomicBool> {
        self.cancelled.last().expect("a budget has a flag of its own")
    }

    /// A budget that stops with this one, and can be cancelled without it.
    pub(crate) fn child(&self) -> Self {
        let mut child = self.clone();
        child.cancelled.push(Arc::default());
        child
    }

    /// Whether the run may go on. It costs one look at the clock, so a hot loop calls it every so many steps.
    pub(crate) fn check(&self) -> Result<(), Stop> {
        self.check_room(0)
    }

    /// Whether the run may go on and allocate `bytes` more.
    pub(crate) fn check_room(&self, bytes: u64) -> Result<(), Stop> {
        if self.cancelled.iter().any(|flag| flag.load(Relaxed)) {
            return Err(Stop::Cancelled);
        }
        let now = Instant::now();
        if self.deadline.is_some_and(|deadline| now >= deadline) {
            return Err(Stop::Timeout);
        }
        let shared = &*self.shared;
        let millis = now.duration_since(shared.started).as_millis() as u64;
        if millis >= shared.sampled_at.load(Relaxed) + MEMORY_SAMPLE_MILLIS {
            shared.sampled_at.store(millis, Relaxed);
            shared.in_use.store(memory::in_use(), Relaxed);
        }
        let needed = shared.in_use.load(Relaxed).saturating_add(bytes);
        if needed > TRIFLE && needed > self.memory_limit() { Err(Stop::Memory) } else { Ok(()) }
    }

    /// Whether the process uses an eighth more memory than it may, whatever else has run out.
    pub(crate) fn is_far_past_its_memory(&self) -> bool {
        memory::in_use() > (self.memory_limit() / 8).saturating_mul(9)
    }

    /// The most memory, in bytes, that the process may use.
    pub(crate) fn memory_limit(&self) -> u64 {
        if self.memory == u64::MAX { memory::default_budget() } else { self.memory }
    }

    /// The time since the first budget of this family was made.
    pub(crate) fn elapsed(&self) -> Duration {
        self.shared.started.elapsed()
    }

    /// Says how far the run has come. A terminal shows it, and an `unknown` verdict ends with it.
    pub(crate) fn set_progress(&self, words: String) {
        *self.shared.progress.lock().unwrap_or_else(PoisonError::into_inner) = words;
    }

    /// How far the run has come, in words. Empty if the engine has not said.
    pub fn progress(&self) -> String {
        self.shared.progress.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// The reason to report for `stop`, with what was reached.
    pub(crate) fn reason(&self, stop: Stop) -> String {
        match self.progress() {
            progress if progress.is_empty() => stop.to_string(),
            progress => format!("{stop} ({progress})"),
        }
    }
}
