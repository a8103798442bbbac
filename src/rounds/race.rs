//! Engines that take turns at one question until one of them has a verdict.
//!
//! No engine is best everywhere: a search finds most wins at once and may never end on a loss, while an exact
//! engine always ends and may need a tower of exponentials. Turns double in length, so the verdict costs a
//! small multiple of what the best engine needs alone.

use itertools::Itertools;
use recurve_checker::rounds::Grounds;
use recurve_encodings::rounds::Bounds;
use recurve_games::Player;

use super::meter::{Halt, Meter};
use crate::proof::Proof;
use crate::{Budget, Error};

/// The steps of the first turn.
const FIRST_TURN: u64 = 1 << 14;
/// The longest turn of an engine that may never end, unless there is a time limit to end it.
pub(super) const LONG: u64 = 1 << 25;
/// The longest turn for work that would be nice to have.
pub(super) const BRIEF: u64 = 1 << 19;

/// What a verdict says about other schedules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scope {
    /// Nothing.
    Asked,
    /// This many rounds win, and no fewer.
    Least(u32),
    /// Player 0 loses under every schedule.
    Always,
}

/// A verdict.
pub(super) struct Finding {
    /// Who wins.
    pub winner: Player,
    /// What the checker needs, if the engine has it.
    pub grounds: Option<Grounds>,
    /// What it says about other schedules.
    pub scope: Scope,
    /// The engine that found it. The race fills this in.
    pub engine: &'static str,
}

impl Finding {
    pub(super) fn new(winner: Player, grounds: Option<Grounds>, scope: Scope) -> Self {
        Self { winner, grounds, scope, engine: "" }
    }
}

/// What is known when there is no verdict.
pub(super) struct Open {
    /// Why the engines stopped, and what they covered.
    pub reason: String,
    /// Bounds within which no run wins, with the proof.
    pub no_run: Option<(Bounds, Proof)>,
}

/// An engine at work on one question.
pub(super) trait Contender {
    /// Its name.
    fn name(&self) -> &'static str;

    /// Whether it is sure to end, given the time and memory.
    fn ends(&self) -> bool;

    /// Takes a turn. `None` means that it has no verdict and never will.
    fn advance(&mut self, meter: &mut Meter) -> Result<Option<Finding>, Halt>;

    /// What it has established so far, in words.
    fn covered(&self) -> Option<String> {
        None
    }

    /// The largest bounds within which it has proved that no run wins.
    fn take_no_run(&mut self) -> Option<(Bounds, Proof)> {
        None
    }
}

/// The engines for one question, in the order of their turns.
pub(super) type Field<'a> = Vec<Box<dyn Contender + 'a>>;

/// Gives each contender turns of up to `longest` steps. With `None`, those that are sure to end have no limit.
pub(super) fn race(
    mut field: Field,
    longest: Option<u64>,
    budget: &Budget,
) -> Result<Result<Finding, Open>, Error> {
    let covered = |field: &Field| field.iter().filter_map(|contender| contender.covered()).join("; ");
    let (mut running, mut steps) = ((0..field.len()).collect_vec(), FIRST_TURN);
    let why = 'race: loop {
        if let ([only], None) = (&running[..], longest)
            && field[*only].ends()
        {
            steps = u64::MAX;
        }
        for place in std::mem::take(&mut running) {
            let engine = field[place].name();
            match field[place].advance(&mut Meter::new(budget, steps)) {
                Ok(Some(finding)) => return Ok(Ok(Finding { engine, ..finding })),
                Ok(None) => {}
                Err(Halt::Spent) => running.push(place),
                Err(Halt::Failed(Error::Stopped(stop))) => break 'race stop.to_string(),
                Err(Halt::Failed(error)) => return Err(error),
            }
            budget.set_progress(covered(&field));
        }
        if running.is_empty() {
            break "nothing was decided within the bounds".into();
        }
        steps = steps.saturating_mul(2);
        let is_patient = budget.has_deadline() && running.iter().all(|&place| !field[place].ends());
        running.retain(|&place| match longest {
            Some(longest) => steps <= longest,
            None => steps <= LONG || is_patient || field[place].ends(),
        });
        if running.is_empty() {
            break "the search ran out; with `--timeout` it goes on until the time is up".into();
        }
    };
    let reason = match covered(&field) {
        nothing if nothing.is_empty() => why,
        covered => format!("{why} ({covered})"),
    };
    Ok(Err(Open { reason, no_run: field.iter_mut().find_map(|contender| contender.take_no_run()) }))
}
