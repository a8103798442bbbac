//! Picks the engine for a program, or races both.
//!
//! The explicit game is complete and explains best, so a program that has a small one goes there. Any other gets a
//! short turn of the symbolic engine first, which settles most, or only a brief one if its game is of medium size. A
//! larger game is not built before that.

use std::time::Duration;

use recurve_checker::Verdict;
use recurve_games::Game;
use recurve_games::program::code::Program;
use recurve_games::program::limits;

use crate::engines::{TABLE, symbolic};
use crate::formats::Input;
use crate::question::engine;
use crate::runtime::race::{Race, Restarting};
use crate::runtime::work::{Halt, Work};
use crate::{Budget, Error, Options, Outcome, StrategyClass};

/// The instructions and moves of a game that is built without a second thought.
pub(super) const SMALL: u64 = 1 << 14;
/// Those of a game that is built at once, and solved after a [`BRIEF_TURN`] of the symbolic engine.
const MEDIUM: u64 = 1 << 17;
/// Those of a game that is built only for a fuller report.
pub(super) const MODEST: u64 = 1 << 21;
/// About the work of solving a game of medium size.
const BRIEF_TURN: u64 = 1 << 17;
/// The first turn of the symbolic engine, for a program of a few screens and for a longer one.
const FIRST_TURNS: [u64; 2] = [1 << 22, 1 << 20];
/// The bytes of a few screens.
const SHORT_TEXT: usize = 12_000;
/// How long a game that could be built is left to the explicit engine, besides a multiple of the time so far.
const HEAD_START: (Duration, u32) = (Duration::from_secs(1), 10);
const NEEDS_GAME: &str = "`--widen`, `--solutions` and `--region` need the explicit game";

/// Answers the question about `input`. If an explicit game is what was solved, that takes the place of a program.
///
/// With `needs_game`, the symbolic engine runs only where it is asked for by name.
pub(crate) fn decide(input: Input, options: &Options, needs_game: bool) -> Result<(Input, Outcome), Error> {
    let solved = |input: Input, options: &Options| {
        engine::run_on_valid(TABLE, &input.game, options).map(|outcome| (input, outcome))
    };
    let Game::Program(program) = &input.game else { return solved(input, options) };
    if options.engine.as_deref() == Some(symbolic::NAME) {
        if needs_game {
            return Err(Error::Usage(format!("{NEEDS_GAME}, so another `--engine`")));
        }
        return solved(input, options);
    }
    let class = options.class(&input.game);
    if options.engine.is_some() || !symbolic::supports(&input.game, options) {
        return solved(input.explicit()?, options);
    }
    if class != StrategyClass::Modular {
        let hint = format!(
            "`--strategy {class}` needs the explicit game; use smaller types, or `--strategy modular`"
        );
        return solved(explicit_because(input, hint)?, options);
    }
    if needs_game {
        return solved(explicit_because(input, format!("{NEEDS_GAME}; leave them out"))?, options);
    }
    let mut work = 0;
    let medium = match input.expanded(&mut |so_far| {
        work = so_far;
        so_far <= MEDIUM
    }) {
        Ok(built) if !is_answered(&built.game, options) => return solved(input, options),
        Ok(small) if work <= SMALL => return solved(small, options),
        Ok(medium) => Some(medium),
        Err(Error::Stopped(_)) => None,
        Err(_) => return solved(input, options),
    };
    let turn = FIRST_TURNS[usize::from(program.text.whole.len() > SHORT_TEXT)];
    let turn = if medium.is_some() { BRIEF_TURN } else { turn };
    let glance =
        Race { threads: 1, first_turn: turn, longest_turn: Some(turn), ..symbolic::race(program, options) };
    let outcome = symbolic::conclude(glance.run(|| symbolic::contenders(program, options))?, &input.game)?;
    if outcome.verdict != Verdict::Unknown || options.budget.check().is_err() {
        return Ok((input, outcome));
    }
    options.budget.set_progress("building the explicit game".into());
    let large = medium.or_else(|| game_within(&input, u64::MAX, &options.budget));
    let Some(large) = large.filter(|large| is_answered(&large.game, options)) else {
        return solved(input, options);
    };
    let explicit = |budget: &Budget| {
        engine::run_on_valid(TABLE, &large.game, &Options { budget: budget.clone(), ..options.clone() })
    };
    let mut outcome = explicit(
        &options.budget.child().with_timeout(HEAD_START.0 + HEAD_START.1 * options.budget.elapsed()),
    )?;
    if outcome.verdict == Verdict::Unknown && options.budget.check().is_ok() {
        let attempt = |work: &mut Work| {
            let outcome =
                work.timed(|budget| explicit(budget).and_then(|own| Ok(budget.check().map(|()| own)?)))?;
            Ok::<_, Halt>((outcome.verdict != Verdict::Unknown).then_some(outcome))
        };
        let field = || {
            let mut field = symbolic::contenders(program, options);
            field.insert(1, Box::new(Restarting { name: "explicit", ends: true, attempt }));
            field
        };
        outcome = symbolic::conclude(
            Race { longest_turn: None, ..symbolic::race(program, options) }.run(field)?,
            &input.game,
        )?;
    }
    Ok((if outcome.engine == symbolic::NAME { input } else { large }, outcome))
}

/// `input` with the game of its program. If that is beyond the limits, the error has `hint`.
pub(crate) fn explicit_because(input: Input, hint: String) -> Result<Input, Error> {
    input.explicit().map_err(|error| match error {
        Error::Input(error) => error.with_hint(hint).into(),
        other => other,
    })
}

/// `input` with the game of its program, if building that takes at most `work` and keeps within the limits.
pub(super) fn game_within(input: &Input, work: u64, budget: &Budget) -> Option<Input> {
    input.expanded(&mut |so_far| so_far <= work && budget.check().is_ok()).ok()
}

/// The work that building the game of `program` may take for the fields of a JSON report.
///
/// It takes seconds to find that a game is beyond the limits, so only one whose types keep within them gets all it needs.
pub(super) fn work_for_fields(program: &Program) -> u64 {
    let fits = program.procedures.iter().zip(&program.needs).all(|(procedure, needs)| {
        needs.live.iter().all(|live| {
            let variables = live.union(&needs.entry).map(|var| program.variable(procedure, var));
            // A nameless local has the widest type, whatever it holds.
            let sizes =
                variables.filter(|variable| !variable.name.is_empty()).map(|named| named.ty.size() as f64);
            sizes.product::<f64>() <= limits::VALUATIONS as f64
        })
    });
    if fits { u64::MAX } else { MODEST }
}

/// Whether an engine for explicit games takes this question.
fn is_answered(game: &Game, options: &Options) -> bool {
    engine::applicable(TABLE, game, options).any(|engine| engine.name != symbolic::NAME)
}
