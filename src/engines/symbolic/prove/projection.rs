//! From one play that goes wrong to a whole set of states from which it does.
//!
//! The play fixes one case of every disjunction and every `If`. What remains are linear inequalities, from which all
//! but the arguments of a cut are eliminated by Fourier and Motzkin's method. That is exact for coefficients of 1, and
//! else may take in too many states, which can cost a proof but never makes a wrong one.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use itertools::Itertools;
use recurve_encodings::symbolic::{Formula, Node, Term, Terms};
use recurve_games::program::expr::{Operator, Type, Value};
use rustc_hash::FxHashSet;

use crate::engines::symbolic::circuit::Circuit;

/// The most inequalities that are carried along.
const MOST_KEPT: usize = 200;
/// The most values of a quotient that are taken one at a time.
const FEW_QUOTIENTS: u128 = 4;

/// `sum <= bound`, or in an equation `sum == bound`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Linear {
    pub sum: BTreeMap<usize, Value>,
    pub bound: Value,
}

impl Linear {
    /// `first` times this, plus `second` times `other`.
    fn combined(&self, first: Value, other: &Self, second: Value) -> Option<Self> {
        let mix =
            |own: Value, others: Value| own.checked_mul(first)?.checked_add(others.checked_mul(second)?);
        let mut sum = BTreeMap::new();
        for &variable in self.sum.keys().chain(other.sum.keys()) {
            let factor = mix(self.factor(variable), other.factor(variable))?;
            sum.extend((factor != 0).then_some((variable, factor)));
        }
        Some(Self { sum, bound: mix(self.bound, other.bound)? })
    }

    fn factor(&self, variable: usize) -> Value {
        self.sum.get(&variable).copied().unwrap_or(0)
    }

    fn negated(&self) -> Self {
        Self {
            sum: self.sum.iter().map(|(&variable, &factor)| (variable, -factor)).collect(),
            bound: -self.bound,
        }
    }

    /// The same inequality over the integers, with no common divisor.
    fn tightened(mut self) -> Self {
        let divisor = self.sum.values().fold(0, |divisor, &factor| num_integer::gcd(divisor, factor)).max(1);
        for factor in self.sum.values_mut() {
            *factor /= divisor;
        }
        Self { bound: self.bound.div_euclid(divisor), ..self }
    }

    pub fn holds_at(&self, values: &[Value]) -> bool {
        self.sum
            .iter()
            .fold(0, |total: Value, (&at, &by)| total.saturating_add(values[at].saturating_mul(by)))
            <= self.bound
    }
}

/// Linear constraints that hold in one play, and that imply some formulas.
pub(super) struct Implicant {
    /// The variables after those for the arguments.
    pub leaves: IndexSet<Term>,
    /// The invariants that are assumed.
    pub assumed: Vec<Term>,
    /// How many variables stand for arguments.
    arguments: usize,
    equations: Vec<Linear>,
    inequalities: Vec<Linear>,
}

impl Implicant {
    /// For a `formula` that held in the last run of `circuit`, with one variable equal to each of `arguments`.
    pub fn new(terms: &mut Terms, circuit: &Circuit, formula: Formula, arguments: &[Term]) -> Self {
        let (leaves, assumed, equations, inequalities) = Default::default();
        let mut this = Self { leaves, assumed, arguments: arguments.len(), equations, inequalities };
        for (position, &argument) in arguments.iter().enumerate() {
            let mut equation = this.linear(terms, &[(argument, 1)], 0);
            equation.sum.insert(position, -1);
            this.equations.push(equation);
        }
        let (mut waiting, mut seen, mut explained) = (vec![formula], FxHashSet::default(), 0);
        loop {
            while let Some(formula) = waiting.pop() {
                match *terms.node(formula.node) {
                    _ if !seen.insert(formula) => {}
                    Node::And(left, right) if !formula.negated => waiting.extend([left, right]),
                    Node::And(left, right) => {
                        waiting.push(if circuit.holds(!left) && !seen.contains(&!right) {
                            !left
                        } else if circuit.holds(!right) {
                            !right
                        } else {
                            !left
                        });
                    }
                    Node::AtMost(left, _) if terms.application(left).is_some() => {
                        this.assumed.extend(formula.negated.then_some(left))
                    }
                    Node::AtMost(left, bound) => {
                        let (sign, bound) = if formula.negated { (-1, !bound) } else { (1, bound) };
                        let inequality = this.linear(terms, &[(left, sign)], bound);
                        this.inequalities.push(inequality);
                    }
                    _ => {}
                }
            }
            let Some(&leaf) = this.leaves.get_index(explained) else { return this };
            explained += 1;
            let parts = match *terms.node(leaf) {
                Node::If(condition, then, otherwise) => {
                    let holds = circuit.holds(condition);
                    waiting.push(if holds { condition } else { !condition });
                    vec![(leaf, 1), (if holds { then } else { otherwise }, -1)]
                }
                Node::Binary(Operator::Divide | Operator::Remainder, dividend, divisor)
                    if terms.value(divisor).is_some() =>
                {
                    let [quotient, remainder] = [Operator::Divide, Operator::Remainder]
                        .map(|own| terms.binary(own, dividend, divisor));
                    // A quotient with a few values is one more case, and then no coefficient is in the way.
                    if terms.bounds(quotient).1.abs_diff(terms.bounds(quotient).0) < FEW_QUOTIENTS {
                        let value = circuit.value(dividend).div_euclid(terms.bounds(divisor).0);
                        let equation = this.linear(terms, &[(quotient, 1)], value);
                        this.equations.push(equation);
                    }
                    vec![(quotient, terms.bounds(divisor).0), (remainder, 1), (dividend, -1)]
                }
                _ => Vec::new(),
            };
            if !matches!(terms.node(leaf), Node::If(..)) {
                for (sign, end) in [(1, terms.bounds(leaf).1), (-1, -terms.bounds(leaf).0)] {
                    let inequality = this.linear(terms, &[(leaf, sign)], end);
                    this.inequalities.push(inequality);
                }
            }
            if !parts.is_empty() {
                let equation = this.linear(terms, &parts, 0);
                this.equations.push(equation);
            }
        }
    }

    fn linear(&mut self, terms: &mut Terms, parts: &[(Term, Value)], bound: Value) -> Linear {
        let total = terms.sum(parts.iter().copied(), 0);
        let (summands, offset) = terms.summands(total);
        let sum = summands
            .into_iter()
            .map(|(leaf, factor)| (self.arguments + self.leaves.insert_full(leaf).0, factor))
            .collect();
        Linear { sum, bound: bound.saturating_sub(offset) }
    }

    /// What the constraints say of the arguments, beyond what their `types` do.
    pub fn project(mut self, types: &[Type]) -> Vec<Linear> {
        while let Some(equation) = self.equations.pop() {
            let pivot = equation
                .sum
                .iter()
                .rfind(|(variable, factor)| **variable >= self.arguments && factor.abs() == 1);
            let Some((&variable, &factor)) = pivot else {
                self.inequalities.extend([equation.negated(), equation]);
                continue;
            };
            for list in [&mut self.equations, &mut self.inequalities] {
                *list = list
                    .iter()
                    .filter_map(|own| own.combined(1, &equation, -own.factor(variable) * factor))
                    .collect();
            }
        }
        let mut kept = self.inequalities;
        loop {
            let is_idle = |own: &Linear| {
                let end = |(&at, &by): (&usize, &Value)| {
                    by.checked_mul(if by > 0 { types.get(at)?.high } else { types.get(at)?.low })
                };
                own.sum
                    .iter()
                    .map(end)
                    .try_fold(0, |total: Value, end| total.checked_add(end?))
                    .is_some_and(|most| most <= own.bound)
            };
            let tight = kept.into_iter().map(Linear::tightened).filter(|own| !is_idle(own)).sorted();
            kept = tight
                .dedup_by(|one, other| one.sum == other.sum)
                .sorted_by_key(|own| own.sum.len())
                .take(MOST_KEPT)
                .collect();
            let sides = |variable: usize| {
                [1, -1]
                    .map(|sign| kept.iter().filter(|own| own.factor(variable).signum() == sign).collect_vec())
            };
            let variables = kept
                .iter()
                .flat_map(|own| own.sum.keys().copied())
                .filter(|&variable| variable >= self.arguments);
            let Some(variable) = variables
                .unique()
                .min_by_key(|&variable| sides(variable).iter().map(Vec::len).product::<usize>())
            else {
                return kept;
            };
            let [uppers, lowers] = sides(variable);
            let resolvents = itertools::iproduct!(uppers, lowers).filter_map(|(upper, lower)| {
                upper.combined(-lower.factor(variable), lower, upper.factor(variable))
            });
            kept = resolvents.chain(kept.iter().filter(|own| own.factor(variable) == 0).cloned()).collect();
        }
    }
}
