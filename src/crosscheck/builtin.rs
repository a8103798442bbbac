//! Running one of recurve's own engines, and checking its certificate.

use std::any::Any;
use std::io::{BufReader, BufWriter, Seek};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use recurve_games::Game;

use super::answer::{Answer, Status, Support};
use crate::engine::Engine;
use crate::{Budget, Error, Options, Outcome, Stop};

/// How often the waiting thread looks for an interruption.
const TICK: Duration = Duration::from_millis(20);
/// How long an engine has to notice that it should stop, before it is left behind.
const GRACE: Duration = Duration::from_secs(2);
/// The stack of an engine's thread: what a main thread usually has.
const STACK: usize = 8 << 20;
/// The size at which a certificate moves from memory to a file.
const MOST_IN_MEMORY: usize = 32 << 20;

/// Runs `engine` on a thread of its own, so that neither a panic nor a hang ends the comparison.
///
/// `options` holds the engine's budget, and `overall` is the budget of the whole comparison.
pub(super) fn run(
    engine: &Engine,
    game: &Arc<Game>,
    options: Options,
    overall: &Budget,
) -> Result<Answer, Error> {
    let (budget, solve, shared) = (options.budget.clone(), engine.solve, Arc::clone(game));
    let (sender, receiver) = mpsc::channel();
    let work = move || drop(sender.send(catch_unwind(AssertUnwindSafe(|| solve(&shared, &options)))));
    std::thread::Builder::new().stack_size(STACK).spawn(work).map_err(Error::io("cannot start a thread"))?;
    let mut stopped_at = None;
    let result = loop {
        match receiver.recv_timeout(TICK) {
            Ok(result) => break result,
            Err(RecvTimeoutError::Disconnected) => unreachable!("the thread catches panics"),
            Err(RecvTimeoutError::Timeout) => check_interruption(overall).inspect_err(|_| budget.cancel())?,
        }
        if let Err(stop) = budget.check()
            && stopped_at.get_or_insert_with(Instant::now).elapsed() > GRACE
        {
            budget.cancel();
            break Ok(Err(stop.into()));
        }
    };
    let seconds = budget.elapsed().as_secs_f64();
    let answer = match result {
        Ok(Ok(outcome)) => examine(game, &outcome)?,
        Ok(Err(Error::Stopped(Stop::Timeout))) => Answer::new(Status::Timeout),
        Ok(Err(Error::Stopped(stop))) => examine(game, &Outcome::unknown(budget.reason(stop)))?,
        Ok(Err(Error::Usage(reason))) => Answer::new(Status::Skipped).because(reason),
        Ok(Err(error @ Error::Io { .. })) => return Err(error),
        Ok(Err(error)) => Answer::new(Status::Crashed).because(error.to_string()),
        Err(panic) => Answer::new(Status::Crashed).because(panic_message(&*panic)),
    };
    Ok(Answer { seconds, ..answer })
}

/// Fails once the comparison is interrupted. Running out of memory stops only the engine that did.
pub(super) fn check_interruption(overall: &Budget) -> Result<(), Stop> {
    overall.check().or_else(|stop| if stop == Stop::Memory { Ok(()) } else { Err(stop) })
}

/// The answer in `outcome`. Its certificate is written out and read back, as `recurve check` would get it.
fn examine(game: &Game, outcome: &Outcome) -> Result<Answer, Error> {
    let answer = Answer::new(Status::Answered(outcome.verdict)).with_report(|field| outcome.field(field));
    let answer = Answer { detail: outcome.reason.clone(), ..answer };
    if !outcome.is_certified() {
        return Ok(answer);
    }
    let mut writer = BufWriter::new(tempfile::spooled_tempfile(MOST_IN_MEMORY));
    outcome.write_certificate(&mut writer)?;
    let mut stored = writer.into_inner().map_err(|error| error.into_error())?;
    stored.rewind()?;
    let result = match catch_unwind(AssertUnwindSafe(|| crate::check(game, BufReader::new(stored)))) {
        Ok(result) => result.map_err(|fault| fault.to_string()),
        Err(panic) => Err(format!("the checker failed: {}", panic_message(&*panic))),
    };
    Ok(answer.checked(Support::Proved, result))
}

fn panic_message(panic: &(dyn Any + Send)) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    format!("panic: {}", text.unwrap_or("no message"))
}
