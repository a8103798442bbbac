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
use crate::{Budget, Error, Stop};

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

    /// Fails unless `other` has the same winner.
    pub(super) fn agree_with(&self, other: &Self) -> Result<(), Error> {
        if self.winner == other.winner {
            return Ok(());
        }
        Err(Error::Solver(format!("the engines `{}` and `{}` disagree", self.engine, other.engine)))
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

/// Engines that take turns on one thread.
pub(super) struct Race<'a> {
    /// The engines.
    field: Field<'a>,
    /// The places of those that are still in it.
    pub running: Vec<usize>,
    /// The steps of the next turn.
    pub steps: u64,
    /// The most steps of a turn. With `None`, the engines that are sure to end have no limit.
    longest: Option<u64>,
    /// Whether an engine has been taken out for its turns' length.
    has_run_out: bool,
}

impl<'a> Race<'a> {
    pub(super) fn new(field: Field<'a>, longest: Option<u64>) -> Self {
        Self { running: (0..field.len()).collect(), field, steps: FIRST_TURN, longest, has_run_out: false }
    }

    /// Gives turns until there is a verdict, no engine is left, or the turns are over `pause` steps long.
    pub(super) fn run(&mut self, pause: u64, budget: &Budget) -> Result<Option<Finding>, Error> {
        while !self.running.is_empty() && self.steps <= pause {
            if let ([only], None) = (&self.running[..], self.longest)
                && self.field[*only].ends()
            {
                self.steps = u64::MAX;
            }
            for place in std::mem::take(&mut self.running) {
                let engine = self.field[place].name();
                match self.field[place].advance(&mut Meter::new(budget, self.steps)) {
                    Ok(Some(finding)) => return Ok(Some(Finding { engine, ..finding })),
                    Ok(None) => {}
                    Err(Halt::Spent) => self.running.push(place),
                    Err(Halt::Failed(error)) => return Err(error),
                }
                budget.set_progress(self.field.iter().filter_map(|contender| contender.covered()).join("; "));
            }
            self.lengthen(budget);
        }
        Ok(None)
    }

    /// Doubles the turns, and takes out the engines that may not have them.
    fn lengthen(&mut self, budget: &Budget) {
        self.steps = self.steps.saturating_mul(2);
        let (before, ends) = (self.running.len(), |place: usize| self.field[place].ends());
        let is_patient = budget.has_deadline() && !self.running.iter().copied().any(ends);
        self.running.retain(|&place| match self.longest {
            Some(longest) => self.steps <= longest,
            None => self.steps <= LONG || is_patient || ends(place),
        });
        self.has_run_out |= self.running.len() < before;
    }

    /// What the engines at these places have established.
    pub(super) fn leftovers(mut self, places: &[usize]) -> Leftovers {
        Leftovers {
            covered: places.iter().filter_map(|&place| self.field[place].covered()).collect(),
            no_run: places.iter().find_map(|&place| self.field[place].take_no_run()),
            has_run_out: self.has_run_out,
        }
    }
}

/// What engines with no verdict leave behind.
#[derive(Default)]
pub(super) struct Leftovers {
    /// What they covered, in words.
    covered: Vec<String>,
    /// Bounds within which no run wins, with the proof.
    no_run: Option<(Bounds, Proof)>,
    /// Whether one could have gone on.
    has_run_out: bool,
}

impl Leftovers {
    /// These and those of other engines.
    pub(super) fn and(mut self, other: Self) -> Self {
        self.covered.extend(other.covered);
        Self {
            no_run: self.no_run.or(other.no_run),
            has_run_out: self.has_run_out || other.has_run_out,
            ..self
        }
    }

    /// What to report, if the race ended by itself or for this reason.
    pub(super) fn open(self, stop: Option<Stop>) -> Open {
        let why = match stop {
            Some(stop) => stop.to_string(),
            None if self.has_run_out => {
                "the search ran out; with `--timeout` it goes on until the time is up".into()
            }
            None => "nothing was decided within the bounds".into(),
        };
        let reason =
            if self.covered.is_empty() { why } else { format!("{why} ({})", self.covered.join("; ")) };
        Open { reason, no_run: self.no_run }
    }
}
