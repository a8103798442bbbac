//! Says whether a changed text is a repair: it wins, and not by doing less than the program did.

use std::sync::Arc;

use itertools::Itertools;
use recurve_checker::symbolic::Argument;
use recurve_encodings::symbolic::Place;
use recurve_games::Goal;
use recurve_games::program::Span;
use recurve_games::program::code::{Operation, Program};
use recurve_games::program::expr::Expr;
use rustc_hash::FxHashSet;

use super::plays::{Ending, Run, replaying};
use super::sites::Site;
use crate::engines::symbolic::runs;
use crate::formats::prog;
use crate::tools::synthesis::symbolic::argument;
use crate::tools::synthesis::vacuity::decider::Decider;
use crate::tools::synthesis::vacuity::sample::{Coverage, RandomPicks};
use crate::tools::synthesis::vacuity::variant::Variant;
use crate::tools::synthesis::vacuity::{self, flow};
use crate::{Outcome, Verdict};

/// The random plays that a text must survive before an engine sees it.
const RANDOM_PLAYS: u64 = 96;
/// The steps of each.
const RANDOM_STEPS: usize = 1500;
/// The most steps of a play that an engine found.
const FOUND_STEPS: usize = 1 << 17;
/// How many failing plays are collected at the start.
const FIRST_FAILURES: usize = 8;

/// What is known of a changed text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ruling {
    /// It is a repair.
    Repair,
    /// It is none, and no engine was needed to tell.
    Refuted,
    /// An engine found that it loses.
    Lost,
    /// It wins, or may, by doing less.
    Vacuous,
    /// The work did not suffice.
    Undecided,
}

/// What is known of the program that fails.
pub(super) struct Judge<'a> {
    program: &'a Arc<Program>,
    /// Plays that the program loses.
    pub failures: Vec<Run>,
    /// Plays that changed texts have lost.
    later_failures: Vec<Run>,
    /// Whether the program has a loop that is written to go on for ever.
    may_hang: bool,
}

impl<'a> Judge<'a> {
    /// Looks for failing plays at random.
    pub(super) fn new(program: &'a Arc<Program>) -> Self {
        let lost = random_runs(program).filter(|run| run.ending == Ending::Lost);
        let failures = lost
            .sorted_by_key(|run| run.steps)
            .unique_by(|run| run.inputs.clone())
            .take(FIRST_FAILURES)
            .collect();
        let has_server = flow::cycles(program).into_iter().any(|cycle| cycle.is_endless(program));
        Self {
            program,
            failures,
            later_failures: Vec::new(),
            may_hang: has_server || program.objective.goal != Goal::Avoid,
        }
    }

    /// Takes the failing play from an engine's `outcome` on the program, if that has one.
    pub(super) fn learn(&mut self, outcome: &Outcome, decider: Decider) {
        self.failures.extend(failure(self.program, outcome, decider));
    }

    /// Judges `text`, which differs from the program within `site`.
    pub(super) fn rule(&mut self, text: &str, site: &Site, decider: Decider) -> Ruling {
        let Ok(changed) = prog::parse(text) else { return Ruling::Refuted };
        let fails = |run: &Run| run.ending == Ending::Lost || run.ending == Ending::Hangs && !self.may_hang;
        for failure in &self.failures {
            let run = failure.repeated_on(&changed);
            if fails(&run) {
                return Ruling::Refuted;
            }
            let is_excused = run.ending == Ending::Excused && failure.inputs.starts_with(&run.inputs);
            let checks_less = |index: usize| run.checks[index] < failure.checks[index];
            if is_excused || site.selects_inputs && site.procedure.is_some_and(checks_less) {
                return Ruling::Vacuous;
            }
        }
        if self.later_failures.iter().rev().any(|failure| fails(&failure.repeated_on(&changed))) {
            return Ruling::Refuted;
        }
        if let Some(run) = random_runs(&changed).find(fails) {
            self.later_failures.push(run);
            return Ruling::Refuted;
        }
        match decider.decide(&changed) {
            None => Ruling::Undecided,
            Some((_, outcome)) if outcome.verdict == Verdict::Lose => {
                self.later_failures.extend(failure(&changed, &outcome, decider));
                Ruling::Lost
            }
            Some(_) if self.is_vacuous(&changed, site, decider) => Ruling::Vacuous,
            // The checks above give up in silence when the time is over.
            Some(_) if decider.budget.check().is_err() => Ruling::Undecided,
            Some(_) => Ruling::Repair,
        }
    }

    fn is_vacuous(&self, changed: &Program, site: &Site, decider: Decider) -> bool {
        let could_hang = !self.may_hang && !changed.has_holes() && !flow::cycles(changed).is_empty();
        self.leaves_dead_code(changed, site, decider)
            || vacuity::review(changed, decider).warning.is_some()
            || could_hang && decider.verdict(Variant::of(changed).responsive(&[])) == Verdict::Lose
    }

    /// Whether some statement that the program runs can no longer be reached.
    fn leaves_dead_code(&self, changed: &Program, site: &Site, decider: Decider) -> bool {
        // A statement is known by where it starts in the old text.
        let new_end = site.span.end + changed.text.whole.len() - self.program.text.whole.len();
        let start = |program: &Program, end: usize, Place(index, at): Place| {
            let Span { start, .. } = program.procedures[index].body[at].span;
            if start >= end { start - end + site.span.end } else { start.min(site.span.start) }
        };
        let reached = |program: &Program, end: usize| -> FxHashSet<usize> {
            let coverage = self.coverage(program);
            let places = flow::operations(program).filter(|&(place, _)| coverage.reaches(place));
            places
                .filter(|(_, own)| !is_failure(program, own))
                .map(|(place, _)| start(program, end, place))
                .collect()
        };
        let (before, after) = (reached(self.program, site.span.end), reached(changed, new_end));
        let statements = flow::operations(changed)
            .map(|(place, _)| (start(changed, new_end, place), place))
            .into_group_map();
        let mut missed = before.difference(&after).sorted().filter_map(|start| statements.get(start));
        missed.any(|places| decider.verdict(Variant::of(changed).avoiding(places)) == Verdict::Win)
    }

    /// What the failing plays and the random ones come to in `program`.
    fn coverage<'p>(&self, program: &'p Program) -> Coverage<'p> {
        let mut coverage = Coverage::new(program);
        for failure in &self.failures {
            coverage.add(replaying(failure.inputs.iter().map(|input| input.1)), failure.steps + RANDOM_STEPS);
        }
        for play in 0..RANDOM_PLAYS {
            let mut picks = RandomPicks::new(play);
            coverage.add(|ty| picks.pick(ty), RANDOM_STEPS);
        }
        coverage
    }
}

/// Whether `operation` is `assert false`, or calls a procedure that begins with that. It is meant not to be reached.
fn is_failure(program: &Program, operation: &Operation) -> bool {
    let first = match *operation {
        Operation::Call(callee, ..) => &program.procedures[callee].body[0].operation,
        _ => operation,
    };
    matches!(first, Operation::Assert(Expr::Constant(0)))
}

fn random_runs(program: &Program) -> impl Iterator<Item = Run> {
    (0..RANDOM_PLAYS).map(|play| {
        let mut picks = RandomPicks::new(play);
        Run::of(program, RANDOM_STEPS, |ty| picks.pick(ty))
    })
}

/// The play with which the symbolic engine refuted `program`, if no choice is made in it.
fn failure(program: &Program, outcome: &Outcome, decider: Decider) -> Option<Run> {
    let Argument::Plays(plays) = argument(outcome).filter(|_| !program.has_holes())? else {
        return None;
    };
    let found = runs(program, plays, decider.options().solver()).ok()?.pop()?;
    let run = Run::of(program, FOUND_STEPS, replaying(found.picks.iter().map(|pick| pick.value)));
    (run.ending == Ending::Lost).then_some(run)
}
