//! Finds what no play gets past or comes to, whatever the controller chooses.
//!
//! Random plays go first, and in most programs they show at once that there is nothing to find. Where they all stop at
//! one place, an engine is asked whether every play does.

use itertools::Itertools;
use recurve_encodings::symbolic::Place;
use recurve_games::program::code::{Operation, Program};
use recurve_games::program::expr::Expr;

use super::decider::Decider;
use super::flow::{self, Cycle};
use super::sample::{Coverage, RandomPicks};
use super::variant::Variant;
use super::{cycle_in_words, line};
use crate::Verdict;

/// The fewest plays that are tried if something could stop one, and the most.
const PLAYS: (u64, u64) = (3, 48);
/// The steps of the first play, and how many more each later one gets.
const STEPS: usize = 96;
/// The most assumptions that an engine is asked about.
const MOST_ASKED: usize = 4;

/// The parts of a program that bear on where its plays get to.
pub(super) struct Survey<'a> {
    program: &'a Program,
    pub assumptions: Vec<Place>,
    pub cycles: Vec<Cycle>,
    /// The assertions that are meant to be reached. `if bad { assert false; }` is not.
    assertions: Vec<Place>,
    coverage: Coverage<'a>,
}

impl<'a> Survey<'a> {
    /// Tries random plays until they leave no doubt, or there have been enough.
    pub(super) fn of(program: &'a Program) -> Self {
        let (mut assumptions, mut assertions) = (Vec::new(), Vec::new());
        for (place, operation) in flow::operations(program) {
            match operation {
                Operation::Assume(_) => assumptions.push(place),
                Operation::Assert(Expr::Constant(0)) if !is_on_every_path(program, place) => {}
                Operation::Assert(_) => assertions.push(place),
                _ => {}
            }
        }
        let (cycles, coverage) = (flow::cycles(program), Coverage::new(program));
        let mut survey = Self { program, assumptions, cycles, assertions, coverage };
        let is_straight = survey.assumptions.is_empty() && survey.cycles.is_empty();
        for play in 0..PLAYS.1 {
            let is_doubtful = survey.false_assumptions().next().is_some() || !survey.cut_off().is_empty();
            if !is_doubtful && (is_straight || play >= PLAYS.0) {
                break;
            }
            let mut picks = RandomPicks::new(play);
            survey.coverage.add(|ty| picks.pick(ty), STEPS * (1 + play as usize));
        }
        survey
    }

    /// A dead end that has been proved, in words.
    pub(super) fn dead_end(&self, decider: Decider) -> Option<String> {
        let (program, variant) = (self.program, || Variant::of(self.program));
        let is_proved = |variant| decider.verdict(variant) == Verdict::Win;
        let mut doubted = self.false_assumptions().take(MOST_ASKED);
        if let Some(place) = doubted.find(|&place| is_proved(variant().never_granting(place))) {
            return Some(format!(
                "the assumption on line {} never holds, so nothing after it is checked; weaken it, or those before it",
                line(program, place)
            ));
        }
        let cut_off = self.cut_off();
        let first = line(program, *cut_off.first()?);
        if !is_proved(variant().avoiding(&cut_off)) {
            return None;
        }
        let assumption = self.assumptions.iter().find(|&&place| self.coverage.stops_at(place));
        let advice = match (assumption, self.traps().last()) {
            (Some(&place), _) => format!("weaken or remove the assumption on line {}", line(program, place)),
            (_, Some(cycle)) => {
                format!("give {} a way out, or move the assertion before it", cycle_in_words(program, cycle))
            }
            _ => "call its procedure, or weaken the conditions that lead to it".into(),
        };
        Some(format!("no play reaches the assertion on line {first}; {advice}"))
    }

    /// The returns of `main`, if random plays have come to its end or to an `assert false` that all must pass.
    pub(super) fn ends(&self) -> Option<Vec<Place>> {
        let in_main = || flow::operations(self.program).filter(|(place, _)| place.0 == self.program.main);
        let is_end = |place, operation: &Operation| match operation {
            Operation::Assert(Expr::Constant(0)) => self.assertions.contains(&place),
            other => matches!(other, Operation::Return(_)),
        };
        let was_reached = in_main().any(|(place, own)| self.coverage.reaches(place) && is_end(place, own));
        let returns = in_main().filter(|(_, operation)| matches!(operation, Operation::Return(_)));
        was_reached.then(|| returns.map(|(place, _)| place).collect())
    }

    /// The assumptions that were false in all plays so far. `if bad { assume false; }` is meant to be.
    fn false_assumptions(&self) -> impl Iterator<Item = Place> {
        self.assumptions.iter().copied().filter(|&place| {
            let operation = &self.program.procedures[place.0].body[place.1].operation;
            let is_marker = matches!(operation, Operation::Assume(Expr::Constant(0)));
            self.coverage.stops_at(place) && (!is_marker || is_on_every_path(self.program, place))
        })
    }

    /// The loops and recursive calls that no play so far has left.
    fn traps(&self) -> impl Iterator<Item = Cycle> {
        self.cycles.iter().copied().filter(|&cycle| {
            let Place(index, _) = cycle.head;
            let returns =
                |at: usize| matches!(self.program.procedures[index].body[at].operation, Operation::Return(_));
            let mut ways_out = cycle.exits(self.program).filter(|&at| returns(at)).chain([cycle.end + 1]);
            self.coverage.was_cut_short
                && self.coverage.reaches(cycle.head)
                && !ways_out.any(|at| self.coverage.reaches(Place(index, at)))
        })
    }

    /// The assertions that seem out of reach: all if no play came to any, and else those behind a trap.
    fn cut_off(&self) -> Vec<Place> {
        if !self.coverage.has_asserted {
            return self.assertions.clone();
        }
        let mut barriers = self.traps().map(|cycle| Place(cycle.head.0, cycle.end)).collect_vec();
        if barriers.is_empty() {
            return barriers;
        }
        let calls = flow::operations(self.program).filter(|(_, own)| matches!(own, Operation::Call(..)));
        barriers.extend(calls.map(|(place, _)| place).filter(|&place| self.coverage.stops_at(place)));
        let is_behind = |place: Place| barriers.iter().any(|own| own.0 == place.0 && own.1 < place.1);
        self.assertions
            .iter()
            .copied()
            .filter(|&place| !self.coverage.reaches(place) && is_behind(place))
            .collect()
    }
}

/// Whether `place` is in `main`, and no branch or return leads around it.
fn is_on_every_path(program: &Program, Place(index, at): Place) -> bool {
    let leads_around = |operation: &Operation| match *operation {
        Operation::Jump(to) | Operation::Unless(_, to) => to > at,
        Operation::Return(_) => true,
        _ => false,
    };
    index == program.main
        && !program.procedures[index].body[..at].iter().any(|own| leads_around(&own.operation))
}
