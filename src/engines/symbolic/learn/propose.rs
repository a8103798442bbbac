//! Proposes code for one hole: a single expression if a short one is right everywhere, and else a list of cases.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use recurve_encodings::symbolic::Place;
use recurve_games::program::expr::{Expr, Operator, Sort, Value};
use rustc_hash::FxHashSet;

use super::Learner;
use super::bank::Bank;
use super::cases::{self, Joined, Piece};
use super::fields;
use super::points::{Point, Tolerance};
use crate::engines::symbolic::circuit::OPEN;
use crate::engines::symbolic::express::sum;
use crate::runtime::work::{Halt, Work};

/// How many small expressions serve as the terms of cases and as the sides of tests.
const SMALL: (usize, usize) = (250, 3);
/// The most values of a type that are all tried.
const FEW_VALUES: u128 = 40;
/// How many points tell the expressions of a large bank apart, and how many made-up views.
const SAMPLE: (usize, usize) = (9, 3);
/// What a part costs more for not being hinted at.
const UNLIKELY: usize = 2;

/// Code for a hole.
pub(super) struct Proposal {
    pub code: Expr,
    pub cost: usize,
    /// Whether it is made of hints alone, so that looking further is unlikely to pay.
    pub is_hinted: bool,
}

/// What a hint costs. A long one is more likely to be right than a short guess.
fn hint_cost(hint: &Expr) -> usize {
    hint.size().min(2 + hint.size().ilog2() as usize)
}

impl Learner<'_, '_> {
    /// The variables, the constants and the hints that the hole could give, each with its cost.
    pub(super) fn likely_terms(&self, place: Place) -> Vec<(Expr, usize)> {
        let (hole, notes) = (&self.sketch.holes[&place], &self.notes[&place]);
        let columns = hole.columns.iter().filter(|&&column| hole.types[column].sort == hole.ty.sort);
        let constants = match hole.ty.high.abs_diff(hole.ty.low) {
            ..FEW_VALUES => hole.ty.values().sorted_by_key(|value| value.abs()).collect_vec(),
            _ => [0, 1]
                .iter()
                .chain(&notes.hints.constants)
                .chain([&hole.ty.low, &hole.ty.high])
                .copied()
                .collect(),
        };
        let mut terms = Vec::from_iter(notes.first_guess.clone());
        terms.extend(
            constants.into_iter().filter(|value| hole.ty.values().contains(value)).map(Expr::Constant),
        );
        terms.extend(columns.map(|&column| Expr::Variable(column)).chain(notes.hints.terms.iter().cloned()));
        let costed =
            terms.into_iter().unique().map(|term| (hint_cost(&term), term)).sorted_by_key(|pair| pair.0);
        costed.map(|(cost, term)| (term, cost)).collect()
    }

    /// Code that would do at all `points`, as a list of cases.
    pub(super) fn cases(
        &mut self,
        place: Place,
        points: &mut [Point],
        tolerance: Tolerance,
        work: &mut Work,
    ) -> Result<Option<Proposal>, Halt> {
        let (sort, count, mut terms) = (self.sketch.holes[&place].ty.sort, points.len(), Vec::new());
        for (term, cost) in self.likely_terms(place) {
            terms.push(self.covering(place, points, term, cost, tolerance));
            if terms.last().is_some_and(|term| term.points.is_full()) {
                break;
            }
        }
        self.charge(work)?;
        let (hole, hints) = (&self.sketch.holes[&place], &self.notes[&place].hints);
        let mut tests = Tests {
            points,
            arithmetic: self.sketch.program.arithmetic,
            pieces: Vec::new(),
            seen: FxHashSet::default(),
        };
        for test in hints.tests.iter().sorted_by_key(|test| test.size()) {
            tests.add(test.clone(), hint_cost(test));
        }
        work.spend(hints.tests.len() * count / 2)?;
        let by_hints_alone = cases::join(&terms, &tests.pieces, count, sort, work)?;
        let known = tests.pieces.len();
        for &column in &hole.columns {
            match hole.types[column].sort {
                Sort::Bool => tests.add(Expr::Variable(column), 2),
                Sort::Enum(_) => {
                    for value in hole.types[column].values() {
                        tests.add(
                            Expr::binary(Expr::Variable(column), Operator::Equal, Expr::Constant(value)),
                            3,
                        );
                    }
                }
                Sort::Number => {}
            }
        }
        let hinted = match by_hints_alone {
            None if tests.pieces.len() > known => cases::join(&terms, &tests.pieces, count, sort, work)?,
            found => found,
        };
        // A list that needs hardly more cases than there are likely terms has probably found the rule.
        let is_plausible =
            hinted.as_ref().is_some_and(|own| own.cases <= 3 + terms.len() + hints.tests.len() / 2);
        let hinted = hinted.map(|Joined { code, cost, .. }| Proposal { code, cost, is_hinted: is_plausible });
        if is_plausible {
            return Ok(hinted);
        }
        let views = tests.points.iter().map(|point| &point.view[..]).collect_vec();
        let bank = Bank::new(self.sketch, hole, hints, &views, SMALL, work)?;
        tests.add_comparisons(&bank, work)?;
        for &column in hole.columns.iter().filter(|&&column| hole.types[column].sort == Sort::Number) {
            tests.add_thresholds(column);
        }
        let (tests, mut guesses) = (tests.pieces, self.notes[&place].found.clone());
        if self.sketch.has_bits() {
            let samples = points.iter().filter_map(|point| Some((&point.view[..], point.result?)));
            guesses.extend(fields::guess(hole, &samples.collect_vec()));
        }
        if sort == Sort::Number {
            guesses.extend(bank.in_order().map(|entry| bank.expr(entry)));
        }
        for guess in guesses {
            let cost = guess.size() + UNLIKELY;
            terms.push(self.covering(place, points, guess, cost, tolerance));
        }
        self.add_missing_terms(place, points, &mut terms, tolerance);
        self.charge(work)?;
        let guessed = cases::join(&terms, &tests, count, sort, work)?;
        let guessed = guessed.map(|Joined { code, cost, .. }| Proposal { code, cost, is_hinted: false });
        Ok(hinted.into_iter().chain(guessed).min_by_key(|proposal| proposal.cost))
    }

    /// Adds the table's result at each point that no term covers, alone and as a distance from each variable.
    fn add_missing_terms(
        &mut self,
        place: Place,
        points: &mut [Point],
        terms: &mut Vec<Piece>,
        tolerance: Tolerance,
    ) {
        for index in 0..points.len() {
            let (hole, point) = (&self.sketch.holes[&place], &points[index]);
            let Some(result) = point.result.filter(|_| terms.iter().all(|term| !term.points[index])) else {
                continue;
            };
            let columns = hole
                .columns
                .iter()
                .filter(|&&column| [hole.types[column].sort, hole.ty.sort] == [Sort::Number; 2]);
            let shifted = columns.take(4).flat_map(|&column| {
                [1, -1].map(|sign| {
                    sum(
                        vec![(Expr::Variable(column), sign)],
                        result.saturating_sub(sign * point.view[column]),
                    )
                })
            });
            for term in [Expr::Constant(result)].into_iter().chain(shifted).collect_vec() {
                let cost = term.size() + 2 * UNLIKELY;
                terms.push(self.covering(place, points, term, cost, tolerance));
            }
        }
    }

    /// Looks through `count` expressions for one that is smaller than `below`, and with which no example is lost.
    /// On the way it notes those that would do at points where little else does.
    pub(super) fn scan(
        &mut self,
        place: Place,
        points: &mut [Point],
        (count, below): (usize, usize),
        work: &mut Work,
    ) -> Result<Option<Expr>, Halt> {
        let hole = &self.sketch.holes[&place];
        let (sort, types) = (hole.ty.sort, hole.types.clone());
        let made_up = (0..SAMPLE.1)
            .map(|_| types.iter().map(|ty| self.dice.uniform((ty.low, ty.high))).collect_vec())
            .collect_vec();
        let hard = if sort == Sort::Number && self.open.contains(&place) {
            self.hard_points(place, points)
        } else {
            Vec::new()
        };
        let sample = hard.iter().copied().chain(0..points.len()).unique().take(SAMPLE.0).collect_vec();
        let views = sample
            .iter()
            .map(|&index| &points[index].view[..])
            .chain(made_up.iter().map(Vec::as_slice))
            .collect_vec();
        let limits = if sort == Sort::Bool {
            (count / 4, below.saturating_sub(3))
        } else {
            (count, if hard.is_empty() { below - 1 } else { below + 4 })
        };
        let bank = Bank::new(
            self.sketch,
            &self.sketch.holes[&place],
            &self.notes[&place].hints,
            &views,
            limits,
            work,
        )?;
        if sort != Sort::Number {
            return if sort == Sort::Bool {
                self.scan_tests(place, points, &sample, &bank, work)
            } else {
                Ok(None)
            };
        }
        let (mut first, mut most_hits) = (0, 0);
        for entry in bank.in_order() {
            let mut allows = |this: &mut Self, position: usize| {
                this.allows(
                    place,
                    &mut points[sample[position]],
                    bank.values(entry)[position],
                    Tolerance::Hopeful,
                )
            };
            let hits = (0..hard.len()).filter(|&position| allows(self, position)).count();
            if hits > most_hits {
                most_hits = hits;
                let found = &mut self.notes.get_mut(&place).expect("every hole has notes").found;
                found.extend(Some(bank.expr(entry)).filter(|expr| !found.contains(expr)));
            }
            let mut telling = (0..sample.len())
                .filter(|&position| points[sample[position]].stands_alone)
                .collect_vec()
                .into_iter();
            if bank.size(entry) < below
                && telling.all(|position| {
                    self.allows(
                        place,
                        &mut points[sample[position]],
                        bank.values(entry)[position],
                        Tolerance::Hopeful,
                    )
                })
                && self.survives_with(place, &bank.expr(entry), &mut first)
            {
                return Ok(Some(bank.expr(entry)));
            }
            self.charge(work)?;
        }
        Ok(None)
    }

    /// A few points at which no likely term would do that also does at several others.
    fn hard_points(&mut self, place: Place, points: &mut [Point]) -> Vec<usize> {
        let mut easy = FixedBitSet::with_capacity(points.len());
        for term in
            self.likely_terms(place).into_iter().map(|term| term.0).chain(self.notes[&place].found.clone())
        {
            let covered = self.covering(place, points, term, 0, Tolerance::Hopeful).points;
            if covered.count_ones(..) > 2 {
                easy.union_with(&covered);
            }
        }
        easy.zeroes().take(SAMPLE.0 / 2 + 1).collect()
    }

    /// Looks for a comparison of an expression with a variable or a constant.
    fn scan_tests(
        &mut self,
        place: Place,
        points: &mut [Point],
        sample: &[usize],
        bank: &Bank,
        work: &mut Work,
    ) -> Result<Option<Expr>, Halt> {
        use Operator::*;
        let mut allowed = Vec::new();
        for &index in sample {
            allowed.push([0, 1].map(|result| {
                !points[index].stands_alone
                    || self.allows(place, &mut points[index], result, Tolerance::Hopeful)
            }));
        }
        let (arithmetic, mut first) = (self.sketch.program.arithmetic, 0);
        for entry in bank.in_order().filter(|&entry| !bank.is_constant(entry)) {
            for (&leaf, operator) in
                itertools::iproduct!(bank.leaves(), [Equal, Less, AtMost, Unequal, Greater, AtLeast])
            {
                let mut rows = bank.values(entry).iter().zip(bank.values(leaf)).zip(&allowed);
                let fits = rows.all(|((&left, &right), allowed)| {
                    left != OPEN && allowed[usize::from(operator.apply(left, right, arithmetic) == Ok(1))]
                });
                let test = || Expr::binary(bank.expr(entry), operator, bank.expr(leaf));
                if fits && self.survives_with(place, &test(), &mut first) {
                    return Ok(Some(test()));
                }
            }
            self.evaluated += bank.leaves().len();
            self.charge(work)?;
        }
        Ok(None)
    }
}

/// Tests and their negations, no two of which hold at the same points.
struct Tests<'a> {
    points: &'a [Point],
    arithmetic: recurve_games::program::expr::Type,
    pieces: Vec<Piece>,
    seen: FxHashSet<FixedBitSet>,
}

impl Tests<'_> {
    fn add(&mut self, test: Expr, cost: usize) {
        let values: Option<Vec<Value>> =
            self.points.iter().map(|point| test.evaluate(&point.view, self.arithmetic).ok()).collect();
        if let Some(values) = values {
            self.add_where(|index| values[index] == 1, || test, cost);
        }
    }

    fn add_where(&mut self, holds: impl Fn(usize) -> bool, test: impl FnOnce() -> Expr, cost: usize) {
        let mut points = FixedBitSet::with_capacity(self.points.len());
        points.extend((0..self.points.len()).filter(|&index| holds(index)));
        if !points.is_clear() && !points.is_full() && !self.seen.contains(&points) {
            let (mut others, test) = (points.clone(), test());
            others.toggle_range(..);
            self.seen.extend([points.clone(), others.clone()]);
            self.pieces.extend([
                Piece { expr: test.clone(), points, cost },
                Piece { expr: test.negated(), points: others, cost },
            ]);
        }
    }

    /// Compares each expression of `bank` with each variable and constant.
    fn add_comparisons(&mut self, bank: &Bank, work: &mut Work) -> Result<(), Halt> {
        let is_total = |&entry: &usize| !bank.values(entry).contains(&OPEN);
        for entry in bank.in_order().filter(is_total).filter(|&entry| !bank.is_constant(entry)) {
            work.spend(bank.leaves().len() * (2 + self.points.len() / 8))?;
            for (&leaf, operator) in
                itertools::iproduct!(bank.leaves(), [Operator::Equal, Operator::Less, Operator::AtMost])
            {
                let (left, right, arithmetic) = (bank.values(entry), bank.values(leaf), self.arithmetic);
                let holds = |index: usize| operator.apply(left[index], right[index], arithmetic) == Ok(1);
                self.add_where(
                    holds,
                    || Expr::binary(bank.expr(entry), operator, bank.expr(leaf)),
                    bank.size(entry) + 2 + UNLIKELY,
                );
            }
        }
        Ok(())
    }

    /// Tells any two values of a variable apart, halfway, so that a threshold is found as by a binary search.
    fn add_thresholds(&mut self, column: usize) {
        let points = self.points;
        for (below, above) in points.iter().map(|point| point.view[column]).sorted().dedup().tuple_windows() {
            let middle = below.midpoint(above).clamp(below + 1, above);
            let test = || Expr::binary(Expr::Variable(column), Operator::Less, Expr::Constant(middle));
            self.add_where(|index| points[index].view[column] < middle, test, 3 + 3 * UNLIKELY);
        }
    }
}
