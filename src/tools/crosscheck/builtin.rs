//! Running one of recurve's own engines, and checking its certificate.

use std::any::Any;
use std::io::{BufReader, BufWriter, Seek};
use std::sync::Arc;

use recurve_games::Game;

use super::answer::{Answer, Status, Support};
use crate::question::engine::Engine;
use crate::runtime::watch;
use crate::{Budget, Error, Options, Outcome, Stop, Verdict};

/// The size at which a certificate moves from memory to a file.
const MOST_IN_MEMORY: usize = 32 << 20;

/// Runs `engine`, and then the checker, each on a thread of its own, so that neither a panic nor a hang ends the
/// comparison. Each has a budget that `limits` makes.
pub(super) fn run(
    engine: &Engine,
    game: &Arc<Game>,
    options: Options,
    limits: impl Fn() -> Budget,
) -> Result<Answer, Error> {
    let (budget, solve, shared) = (limits(), engine.solve, Arc::clone(game));
    let options = Options { budget: budget.clone(), ..options };
    let started = std::time::Instant::now();
    let result =
        watch::abandonable(&budget, move || solve(&shared, &options)).unwrap_or_else(|error| Ok(Err(error)));
    let seconds = started.elapsed().as_secs_f64();
    // An engine that was left behind stops when it next looks.
    budget.cancel();
    let answer = match result {
        Ok(Ok(outcome)) => examine(game, outcome, &limits())?,
        Ok(Err(Error::Stopped(Stop::Timeout))) => Answer::new(Status::Timeout),
        Ok(Err(error @ (Error::Io { .. } | Error::Stopped(Stop::Cancelled)))) => return Err(error),
        Ok(Err(Error::Stopped(stop))) => {
            Answer::new(Status::Answered(Verdict::Unknown)).because(stop.to_string())
        }
        Ok(Err(Error::Usage(reason))) => Answer::new(Status::Skipped).because(reason),
        Ok(Err(error)) => Answer::new(Status::Crashed).because(error.to_string()),
        Err(panic) => Answer::new(Status::Crashed).because(panic_message(&*panic)),
    };
    Ok(Answer { seconds, ..answer })
}

/// Fails once the comparison is interrupted. Running out of memory stops only the engine that did.
pub(super) fn check_interruption(overall: &Budget) -> Result<(), Stop> {
    overall.check().or_else(|stop| if stop == Stop::Memory { Ok(()) } else { Err(stop) })
}

/// The answer in `outcome`, with what the checker says of its certificate within `budget`.
fn examine(game: &Arc<Game>, outcome: Outcome, budget: &Budget) -> Result<Answer, Error> {
    let answer = Answer::new(Status::Answered(outcome.verdict)).with_report(|field| outcome.field(field));
    let answer = Answer { detail: outcome.reason.clone(), ..answer };
    if !outcome.is_certified() {
        return Ok(answer);
    }
    let game = Arc::clone(game);
    let result = match watch::abandonable(budget, move || check_as_stored(&game, &outcome)) {
        Ok(Ok(result)) => result?,
        Ok(Err(panic)) => Err(format!("the checker failed: {}", panic_message(&*panic))),
        Err(error) => return Ok(answer.because(format!("its certificate is unchecked: {error}"))),
    };
    // The certificate of an `unknown` proves something less than an answer to the question.
    let support = if answer.is_decided() { Support::Proved } else { Support::None };
    Ok(answer.checked(support, result))
}

/// Writes the certificate out and reads it back, as `recurve check` would get it. The inner error is its fault.
fn check_as_stored(game: &Game, outcome: &Outcome) -> Result<Result<String, String>, Error> {
    let mut writer = BufWriter::new(tempfile::spooled_tempfile(MOST_IN_MEMORY));
    outcome.write_certificate(&mut writer)?;
    let mut stored = writer.into_inner().map_err(|error| error.into_error())?;
    stored.rewind()?;
    Ok(crate::check(game, BufReader::new(stored)).map_err(|fault| fault.to_string()))
}

fn panic_message(panic: &(dyn Any + Send)) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    format!("panic: {}", text.unwrap_or("no message"))
}
