//! What is shown beyond a verdict and a strategy: filled-in programs, contracts, and the reasons for a loss.

pub(crate) mod conflict;
mod contracts;
mod decide;
mod environment;
mod fill;
pub(crate) mod internals;
mod loss;
mod oracle;
pub(crate) mod persistent;
mod solutions;
mod story;
pub(crate) mod symbolic;
pub(crate) mod vacuity;
mod words;

use std::num::NonZeroUsize;
use std::sync::Arc;

use recurve_checker::liveness::exposed_monitor;
use recurve_checker::symbolic::Argument;
use recurve_games::Game;
use recurve_games::program::code::Program;
pub(crate) use story::{choice_in_words, move_in_words};

pub(crate) use self::decide::{decide, explicit_because};
use self::words::Words;
use crate::formats::{Input, Origin};
use crate::tools::report::Report;
use crate::{Error, Options, Outcome, StrategyClass, Verdict};

/// What is to be shown.
#[derive(Clone, Debug, Default)]
pub(crate) struct Request {
    /// Widen the contracts of a program's holes until none can allow more.
    pub widen: bool,
    /// List up to N solutions of a program, no two of which behave alike.
    pub solutions: Option<NonZeroUsize>,
    /// Explain a loss, however long that takes.
    pub explain: bool,
}

impl Request {
    /// Whether only the explicit game of a program can tell this.
    pub(crate) fn needs_game(&self) -> bool {
        self.widen || self.solutions.is_some()
    }
}

/// A filled-in program.
pub(crate) struct Code {
    /// Its text.
    pub text: String,
    /// Whether that very text was read again, and found to win.
    pub is_checked: bool,
}

/// Adds programs, contracts and explanations to the report, and gives the first of those programs.
pub(crate) fn describe(
    input: &Input,
    options: &Options,
    request: &Request,
    outcome: &Outcome,
    report: &mut Report,
) -> Result<Option<Code>, Error> {
    let compiled = if let Origin::Program(compiled) = &input.origin { Some(&**compiled) } else { None };
    let fills = input.game.program().is_some() && options.class(&input.game) == StrategyClass::Modular;
    if let Game::Program(program) = &input.game {
        return describe_symbolic(input, program, options, request, outcome, report);
    }
    let Game::Recursive(game) = &input.game else { return Ok(None) };
    if request.widen && !game.objective.goal.stops_at_marks() {
        let message = "`--widen` goes with `safe` and `terminate`: under this goal a contract would also have to say \
                       which labels are passed";
        return Err(Error::Usage(message.into()));
    }
    let words = Words { game, compiled };
    match (outcome.verdict, compiled.zip(outcome.modular_strategy())) {
        (Verdict::Lose, _) => {
            loss::explain(input, words, options, request.explain, outcome, report).map(|()| None)
        }
        (Verdict::Win, _)
            if let Some((compiled, joined)) = compiled.zip(exposed_monitor(game)).filter(|_| fills) =>
        {
            solutions::for_joined_goal(&compiled.program, joined, request, options, report)
        }
        (_, Some((compiled, strategy))) => {
            solutions::from_strategy(&words, compiled, strategy, request, options, report)
        }
        _ => Ok(None),
    }
}

/// The same for an outcome of the symbolic engine.
fn describe_symbolic(
    input: &Input,
    program: &Arc<Program>,
    options: &Options,
    request: &Request,
    outcome: &Outcome,
    report: &mut Report,
) -> Result<Option<Code>, Error> {
    match (symbolic::argument(outcome), &outcome.broken) {
        (Some(Argument::Controller(annotations)), _) => {
            solutions::from_annotations(program, annotations, request, options, report)
        }
        (Some(argument), _) => {
            // The explicit game also says whether a global strategy wins, and which calls are at odds.
            let work = match report.is_json() {
                _ if request.explain => u64::MAX,
                true => decide::work_for_fields(program),
                false => decide::MODEST,
            };
            let explicit =
                options.engine.is_none().then(|| decide::game_within(input, work, &options.budget));
            match explicit.flatten() {
                Some(explicit) => describe(&explicit, options, request, outcome, report),
                None => symbolic::explain(program, argument, options, report).map(|()| None),
            }
        }
        (None, broken) => {
            broken.iter().for_each(|broken| symbolic::tell_attempt(program, broken, report));
            Ok(None)
        }
    }
}
