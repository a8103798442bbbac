//! Waiting for work that may not notice that its budget has run out.
//!
//! Engines poll their budget, but a parser, a layout or the checker does not, and a thread cannot be killed. So
//! another thread waits for the work, gives it a moment of grace once the budget is spent, and then goes on without
//! it: a command ends the process, and a comparison of solvers turns to the next one.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use crate::{Budget, Error, Stop};

/// How often the waiting thread looks at the budget.
const TICK: Duration = Duration::from_millis(20);
/// How long the work has to notice that it should stop.
const GRACE: Duration = Duration::from_millis(400);
/// The stack of a thread that does such work: what a main thread usually has.
pub(crate) const STACK: usize = 8 << 20;

/// Waits until the work sends its result or ends without one, unless it outlasts `budget` and the grace.
///
/// `on_tick` is called every few milliseconds, and may end the wait at once.
pub(crate) fn wait<T>(
    result: &Receiver<T>,
    budget: &Budget,
    mut on_tick: impl FnMut() -> Result<(), Stop>,
) -> Result<Option<T>, Stop> {
    let mut spent_since = None;
    loop {
        match result.recv_timeout(TICK) {
            Ok(result) => return Ok(Some(result)),
            Err(RecvTimeoutError::Disconnected) => return Ok(None),
            Err(RecvTimeoutError::Timeout) => on_tick()?,
        }
        match budget.check() {
            Ok(()) => spent_since = None,
            Err(stop) if spent_since.get_or_insert_with(Instant::now).elapsed() > GRACE => return Err(stop),
            Err(_) => {}
        }
    }
}

/// Runs `work` on a thread of its own, which is left behind if it outlasts `budget`. A panic is the inner error.
pub(crate) fn abandonable<T: Send + 'static>(
    budget: &Budget,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<thread::Result<T>, Error> {
    let (sender, receiver) = mpsc::channel();
    let work = move || drop(sender.send(catch_unwind(AssertUnwindSafe(work))));
    // What a thread needs from the system is room for its stack.
    thread::Builder::new().stack_size(STACK).spawn(work).map_err(|_| Stop::Memory)?;
    Ok(wait(&receiver, budget, || Ok(()))?.expect("the thread sends a result even if it panics"))
}

/// The same for work whose panic is the caller's.
pub(crate) fn within<T: Send + 'static>(
    budget: &Budget,
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> Result<T, Error> {
    abandonable(budget, work)?.unwrap_or_else(|panic| resume_unwind(panic))
}
