//! Terms laid out for evaluating them many times.

use recurve_encodings::symbolic::{Formula, Node, Symbol, Term, Terms};
use recurve_games::program::expr::{Operator, Type, Value};
use rustc_hash::FxHashMap;

/// The value of whatever depends on something that is not known. No term has it.
pub(super) const OPEN: Value = Value::MIN;

/// Values of unknowns and of applications.
pub(super) type Assignment = FxHashMap<Term, Value>;

/// A formula, by the position of its gate.
#[derive(Clone, Copy)]
pub(super) struct Wire(usize, bool);

enum Gate {
    Constant(Value),
    Unknown,
    Apply(Symbol, Box<[usize]>),
    Sum(Box<[(usize, Value)]>, Value),
    If(Wire, usize, usize),
    Binary(Operator, usize, usize),
    AtMost(usize, Value),
    And(Wire, Wire),
}

/// A node whose value comes from outside.
pub(super) enum Leaf<'a> {
    Unknown(Term),
    Apply(Term, Symbol, &'a [Value]),
}

/// The nodes below some roots, in order, with the values of the last run.
pub(super) struct Circuit {
    /// The nodes.
    pub nodes: Vec<Term>,
    gates: Vec<Gate>,
    values: Vec<Value>,
    /// How many gates the present run has evaluated.
    done: usize,
    /// Room for the arguments of an application.
    arguments: Vec<Value>,
}

impl Circuit {
    pub fn new(terms: &Terms, roots: impl IntoIterator<Item = Term>) -> Self {
        let nodes = terms.cone(roots, |_| false);
        let at = |term: Term| nodes.binary_search(&term).expect("a cone holds all operands");
        let wire = |formula: Formula| Wire(at(formula.node), formula.negated);
        let gate = |&term: &Term| match *terms.node(term) {
            Node::Constant(value) => Gate::Constant(value),
            Node::True => Gate::Constant(1),
            Node::Unknown(_) => Gate::Unknown,
            Node::Apply(symbol, ref arguments) => {
                Gate::Apply(symbol, arguments.iter().copied().map(at).collect())
            }
            Node::Sum(ref parts, offset) => {
                Gate::Sum(parts.iter().map(|&(part, by)| (at(part), by)).collect(), offset)
            }
            Node::If(condition, then, otherwise) => Gate::If(wire(condition), at(then), at(otherwise)),
            Node::Binary(operator, left, right) => Gate::Binary(operator, at(left), at(right)),
            Node::AtMost(left, bound) => Gate::AtMost(at(left), bound),
            Node::And(left, right) => Gate::And(wire(left), wire(right)),
        };
        let gates = nodes.iter().map(gate).collect();
        Self { values: vec![OPEN; nodes.len()], nodes, gates, done: 0, arguments: Vec::new() }
    }

    /// The work of one run.
    pub fn cost(&self) -> usize {
        1 + self.gates.len() / 8
    }

    fn position(&self, term: Term) -> usize {
        self.nodes.binary_search(&term).expect("the term is in the circuit")
    }

    pub fn wire(&self, formula: Formula) -> Wire {
        Wire(self.position(formula.node), formula.negated)
    }

    /// The value of `term` in the last run.
    pub fn value(&self, term: Term) -> Value {
        self.values[self.position(term)]
    }

    /// The arguments of an application in the last run.
    pub fn arguments(&self, application: Term) -> Vec<Value> {
        let Gate::Apply(_, arguments) = &self.gates[self.position(application)] else { return Vec::new() };
        arguments.iter().map(|&at| self.values[at]).collect()
    }

    /// Whether `formula` was true in the last run.
    pub fn holds(&self, formula: Formula) -> bool {
        self.truth(self.wire(formula)) == Some(true)
    }

    fn truth(&self, Wire(at, negated): Wire) -> Option<bool> {
        (self.values[at] != OPEN).then(|| (self.values[at] == 1) != negated)
    }

    /// Evaluates every node.
    pub fn run(&mut self, leaf: &mut impl FnMut(Leaf) -> Value) {
        self.done = 0;
        self.run_to(self.gates.len(), leaf);
    }

    /// Evaluates every node, with the least value for a leaf that has none in `assignment`.
    pub fn run_on(&mut self, terms: &Terms, assignment: &Assignment) {
        self.run(&mut |(Leaf::Unknown(term) | Leaf::Apply(term, ..))| {
            assignment.get(&term).copied().unwrap_or_else(|| nearest_to_zero(terms, term))
        });
    }

    /// Whether one of `wires` is true, or `None` if that is open. It stops at the first that is.
    pub fn any(&mut self, wires: &[Wire], leaf: &mut impl FnMut(Leaf) -> Value) -> Option<bool> {
        let mut is_open = false;
        self.done = 0;
        for &wire in wires {
            self.run_to(wire.0 + 1, leaf);
            match self.truth(wire) {
                Some(true) => return Some(true),
                truth => is_open |= truth.is_none(),
            }
        }
        (!is_open).then_some(false)
    }

    fn run_to(&mut self, end: usize, leaf: &mut impl FnMut(Leaf) -> Value) {
        for at in self.done..end {
            let values = &self.values;
            let known = |at: usize| Some(values[at]).filter(|&value| value != OPEN);
            let value = match self.gates[at] {
                Gate::Constant(value) => Some(value),
                Gate::Unknown => Some(leaf(Leaf::Unknown(self.nodes[at]))),
                Gate::Apply(symbol, ref arguments) => {
                    self.arguments.clear();
                    self.arguments.extend(arguments.iter().map(|&at| values[at]));
                    Some(leaf(Leaf::Apply(self.nodes[at], symbol, &self.arguments)))
                }
                // The whole sum is within its bounds, whatever a part of it may be.
                Gate::Sum(ref parts, offset) => parts.iter().try_fold(offset, |total, &(at, factor)| {
                    Some(total.wrapping_add(known(at)?.wrapping_mul(factor)))
                }),
                Gate::If(condition, then, otherwise) => match self.truth(condition) {
                    Some(holds) => known(if holds { then } else { otherwise }),
                    None => known(then).filter(|&value| value == values[otherwise]),
                },
                Gate::Binary(operator, left, right) => known(left)
                    .zip(known(right))
                    .map(|(left, right)| operator.apply(left, right, Type::WIDE_NUMBER).unwrap_or(0)),
                Gate::AtMost(left, bound) => known(left).map(|left| (left <= bound).into()),
                Gate::And(left, right) => match (self.truth(left), self.truth(right)) {
                    (Some(false), _) | (_, Some(false)) => Some(0),
                    (left, right) => left.and(right).map(|_| 1),
                },
            };
            self.values[at] = value.unwrap_or(OPEN);
        }
        self.done = self.done.max(end);
    }
}

/// The plainest value that `term` can have.
pub(super) fn nearest_to_zero(terms: &Terms, term: Term) -> Value {
    let (low, high) = terms.bounds(term);
    0.clamp(low, high)
}
