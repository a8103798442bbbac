//! Reads the likely parts of a hole's code off the formulas that it must satisfy.
//!
//! An inequality that bounds the hole's result is solved for it, as in Reynolds et al., *Counterexample-Guided
//! Quantifier Instantiation for Synthesis in SMT*. One that does not mention the result is a test worth making.

use std::collections::BTreeSet;

use itertools::Itertools;
use recurve_encodings::symbolic::{Formula, Lap, Node, Place, Term, Terms};
use recurve_games::program::expr::{Expr, Operator, Sort, Value};
use rustc_hash::FxHashSet;

use crate::engines::symbolic::express::{View, equation, joined};
use crate::engines::symbolic::sketch::{Hole, Sketch, has_sort};
use crate::engines::symbolic::specification::Group;

/// The most executions of a hole that are looked at.
const MOST_PICKS: usize = 4;
/// The most terms, and the most tests.
const MOST_HINTS: usize = 300;
/// The most numbers of the program that are offered.
const MOST_CONSTANTS: usize = 6;

/// What a hole's code is likely to be made of.
#[derive(Default)]
pub(in super::super) struct Hints {
    /// Values that it may have to give.
    pub terms: Vec<Expr>,
    pub tests: Vec<Expr>,
    /// Numbers, the likeliest first.
    pub constants: Vec<Value>,
}

impl Hints {
    /// The hints for the hole at `place`, which belongs to `group`.
    pub fn new(
        terms: &mut Terms,
        sketch: &Sketch,
        place: Place,
        group: Option<&Group>,
        laps: &[Lap],
    ) -> Self {
        let (hole, mut hints) = (&sketch.holes[&place], Self::default());
        let comparisons =
            if hole.ty.sort == Sort::Bool { comparisons_of_successors(terms, laps) } else { Vec::new() };
        for pick in group
            .iter()
            .flat_map(|group| &group.picks)
            .filter(|pick| pick.place == place)
            .unique_by(|pick| pick.value)
            .take(MOST_PICKS)
        {
            let arguments = terms.node(pick.value).operands();
            let mut view = View::new(terms, &arguments, &hole.columns, &hole.types, &sketch.constants);
            let result = terms.unknown((hole.ty.low, hole.ty.high));
            view.rewritten.insert(pick.value, result);
            let wanted = group.iter().flat_map(|group| &group.violations).map(|violation| !violation.when);
            let wanted = wanted
                .chain(comparisons.iter().copied())
                .map(|formula| view.rewrite(terms, formula))
                .collect_vec();
            hints.read(terms, &view, hole, result, &wanted);
        }
        // A hint that went beyond 128 bits is merely a bad one.
        _ = terms.confirm();
        let types = [&hole.types[..], &[hole.ty]].concat();
        let keep = |found: Vec<Expr>, sort| {
            found
                .into_iter()
                .filter(|own| has_sort(own, sort, &types))
                .unique()
                .take(MOST_HINTS)
                .collect_vec()
        };
        let numbers =
            group.iter().flat_map(|group| &group.circuit.nodes).flat_map(|&term| numbers_in(terms, term));
        let mentioned: BTreeSet<Value> = if sketch.constants.len() <= 2 * MOST_CONSTANTS {
            sketch.constants.clone()
        } else {
            numbers.filter(|number| sketch.constants.contains(number)).collect()
        };
        let is_named = |number: &Value| sketch.program.constants.iter().any(|constant| constant.1 == *number);
        let ends = hole
            .columns
            .iter()
            .map(|&column| hole.types[column])
            .chain([hole.ty])
            .filter(|ty| ty.sort == Sort::Number);
        let constants =
            mentioned.into_iter().sorted_by_key(|number| !is_named(number)).chain(ends.map(|ty| ty.high));
        let constants =
            constants.filter(|number| !(-1..=2).contains(number)).unique().take(MOST_CONSTANTS).collect();
        Self { terms: keep(hints.terms, hole.ty.sort), tests: keep(hints.tests, Sort::Bool), constants }
    }

    /// Adds what the formulas that are `wanted` to hold say of `result`.
    fn read(&mut self, terms: &mut Terms, view: &View, hole: &Hole, result: Term, wanted: &[Formula]) {
        let is_application = |term| terms.application(term).is_some();
        let cone = terms.cone(wanted.iter().map(|formula| formula.node), is_application);
        let (mut waiting, mut signed) = (wanted.to_vec(), FxHashSet::default());
        while let Some(formula) = waiting.pop() {
            if let (true, &Node::And(left, right)) = (signed.insert(formula), terms.node(formula.node)) {
                waiting.extend([left, right].map(|part| if formula.negated { !part } else { part }));
            }
        }
        let (mut lower, mut upper, mut subterms) = (Vec::new(), Vec::new(), Vec::new());
        for node in cone {
            let formula = Formula { node, negated: false };
            match *terms.node(node) {
                Node::AtMost(left, bound) => {
                    self.tests.extend(view.formula(terms, formula));
                    let Some((limit, is_upper)) = solved(terms, left, bound, result) else { continue };
                    for negated in [false, true].into_iter().filter(|&negated| {
                        signed.contains(&Formula { node, negated })
                            || !signed.contains(&Formula { node, negated: !negated })
                    }) {
                        // `limit` is the greatest value on one side of the inequality.
                        let bounds_above = is_upper != negated;
                        let value = terms.sum([(limit, 1)], (!bounds_above).into());
                        (if bounds_above { &mut upper } else { &mut lower }).push(value);
                    }
                }
                Node::And(..) if equation(terms, node).is_some() => {
                    self.tests.extend(view.formula(terms, formula))
                }
                Node::Binary(..) => subterms.push(node),
                _ => {}
            }
        }
        for &term in lower.iter().chain(&upper).chain(&subterms) {
            let (Some(expr), (low, high)) = (view.term(terms, term), terms.bounds(term)) else { continue };
            self.terms.push(expr.clone());
            // What may not fit is offered with the limit that makes it fit.
            for (is_beyond, operator, end) in [
                (high > hole.ty.high, Operator::Min, hole.ty.high),
                (low < hole.ty.low, Operator::Max, hole.ty.low),
            ] {
                if is_beyond && low < high {
                    self.terms.push(Expr::binary(expr.clone(), operator, Expr::Constant(end)));
                }
            }
        }
        for (bounds, operator) in [(lower, Operator::Max), (upper, Operator::Min)] {
            // Of the bounds that differ by a constant, the others stem from the other side of some test.
            let sign = if operator == Operator::Max { 1 } else { -1 };
            let weakest_first = bounds.into_iter().sorted_by_key(|&term| sign * terms.summands(term).1);
            self.terms.extend(joined(
                weakest_first
                    .unique_by(|&term| terms.summands(term).0)
                    .sorted()
                    .filter_map(|term| view.term(terms, term)),
                operator,
            ));
        }
    }
}

/// For `left <= bound`: the greatest value of `result` below the point where its truth changes, and whether it holds
/// there. Other holes are taken to give 0.
fn solved(terms: &mut Terms, left: Term, bound: Value, result: Term) -> Option<(Term, bool)> {
    let (summands, one) = (terms.summands(left).0, terms.constant(1));
    // What `result` is multiplied by in a summand, unless that may be negative.
    let multiplier = |term: Term| match *terms.node(term) {
        _ if term == result => Some(one),
        Node::Binary(Operator::Multiply, first, second) if first == result || second == result => {
            Some(if first == result { second } else { first }).filter(|&other| terms.bounds(other).0 >= 0)
        }
        _ => None,
    };
    let (pivot, factor, multiplier) =
        summands.iter().find_map(|&(term, factor)| Some((term, factor, multiplier(term)?)))?;
    let others =
        summands.iter().filter(|summand| summand.0 != pivot && terms.application(summand.0).is_none());
    let others = others.map(|&(term, own)| (term, -own * factor.signum())).collect_vec();
    let rest = terms.sum(others, if factor > 0 { bound } else { !bound });
    let divisor = terms.sum([(multiplier, factor.abs())], 0);
    Some((terms.binary(Operator::Divide, rest, divisor), factor > 0))
}

/// Where a branch leads to a cut with one of two states: that a variable, or the difference of two, is no less in
/// the first. A player who is greedy for such a measure makes this test.
fn comparisons_of_successors(terms: &mut Terms, laps: &[Lap]) -> Vec<Formula> {
    let mut comparisons = Vec::new();
    for lap in laps.iter().take(MOST_PICKS) {
        let mut gains = Vec::new();
        for argument in terms.node(lap.to).operands() {
            if let Node::If(test, then, otherwise) = *terms.node(argument) {
                gains.push((test, terms.difference(then, otherwise)));
            }
        }
        gains.truncate(2 * MOST_PICKS);
        let pairs = gains.iter().tuple_combinations().filter(|(one, other)| one.0 == other.0);
        let differences = pairs.map(|(one, other)| terms.difference(one.1, other.1)).collect_vec();
        comparisons
            .extend(gains.iter().map(|gain| gain.1).chain(differences).map(|gain| terms.at_most(gain, 0)));
    }
    comparisons
}

fn numbers_in(terms: &Terms, term: Term) -> Vec<Value> {
    match *terms.node(term) {
        Node::Constant(value) => vec![value, value - 1],
        Node::Sum(ref summands, offset) => {
            summands.iter().map(|summand| summand.1.abs()).chain([offset.abs()]).collect()
        }
        Node::AtMost(_, bound) => vec![bound, bound + 1, -bound, !bound],
        _ => Vec::new(),
    }
}
