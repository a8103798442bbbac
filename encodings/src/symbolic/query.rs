//! A formula as clauses, whose atoms are linear inequalities or, for what is not linear, circuits over bits.

use std::collections::hash_map::Entry;

use recurve_games::cnf::{Cnf, Lit};
use recurve_games::program::expr::{Operator, Value};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::bits::{Circuit, TRUE};
use super::terms::Bounds;
use super::{Error, Formula, Node, Term, Terms};

/// A sum of leaves with their coefficients, and a bound that it does not exceed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Inequality(pub Vec<(usize, Value)>, pub Value);

/// Clauses that hold for all values of the unknowns, with a literal for the formula that was asked about.
#[derive(Debug)]
pub struct Query {
    /// The clauses.
    pub cnf: Cnf,
    /// The literal.
    pub goal: Lit,
    /// The variables that stand for inequalities.
    pub atoms: Vec<(Lit, Inequality)>,
    /// The terms in those, with their bounds. A product or an operation on bits is a leaf of which nothing more is said.
    pub leaves: Vec<(Term, Bounds)>,
    /// With bits instead: those of each term, in two's complement and the lowest first.
    pub words: FxHashMap<Term, Vec<Lit>>,
}

impl Query {
    /// The clauses for `goal`. `in_bits`, they say all that there is to say about it, and have no atoms.
    pub fn new(terms: &mut Terms, goal: Formula, in_bits: bool) -> Result<Self, Error> {
        let (mut circuit, mut atoms, mut leaves) =
            (Circuit::default(), Vec::new(), indexmap::IndexMap::new());
        let mut literals = FxHashMap::<Term, Lit>::default();
        let literal = |literals: &FxHashMap<Term, Lit>, formula: Formula| {
            if formula.negated { -literals[&formula.node] } else { literals[&formula.node] }
        };
        let mut facts = vec![(goal, false)];
        while let Some((formula, is_asserted)) = facts.pop() {
            // The arguments of an application do not bear on its value.
            let (mut cone, mut waiting) = (Vec::new(), vec![formula.node]);
            while let Some(term) = waiting.pop() {
                if let Entry::Vacant(unseen) = literals.entry(term) {
                    unseen.insert(TRUE);
                    cone.push(term);
                    waiting.extend(
                        terms.node(term).operands().into_iter().filter(|_| terms.application(term).is_none()),
                    );
                }
            }
            cone.sort_unstable();
            for term in cone {
                match *terms.node(term) {
                    Node::True => {}
                    Node::And(left, right) => {
                        let both = circuit.and(literal(&literals, left), literal(&literals, right));
                        literals.insert(term, both);
                    }
                    Node::AtMost(left, bound) if in_bits => {
                        _ = literals.insert(term, circuit.at_most(left, bound))
                    }
                    Node::AtMost(left, bound) => {
                        let leaf = |(leaf, factor)| (leaves.insert_full(leaf, terms.bounds(leaf)).0, factor);
                        let sum = terms.summands(left).0.into_iter().map(leaf).collect();
                        literals.insert(term, circuit.cnf.new_variable());
                        atoms.push((literals[&term], Inequality(sum, bound)));
                    }
                    _ => {
                        let is_exact =
                            in_bits && circuit.define(terms, term, |formula| literal(&literals, formula));
                        facts.extend((!is_exact).then(|| (terms.fact(term), true)));
                    }
                }
            }
            if is_asserted && formula != Formula::TRUE {
                circuit.cnf.add([literal(&literals, formula)]);
            }
        }
        terms.confirm()?;
        let (goal, leaves) = (literal(&literals, goal), leaves.into_iter().collect());
        Ok(Self { cnf: circuit.cnf, goal, atoms, leaves, words: circuit.words })
    }
}

impl Terms {
    /// What ties a term to its operands, in so far as inequalities and products can say it.
    fn fact(&mut self, term: Term) -> Formula {
        match *self.node(term) {
            Node::If(condition, then, otherwise) => {
                let [then, otherwise] = [then, otherwise].map(|value| match self.value(value) {
                    // `within` would turn a choice between two constants back into its condition.
                    Some(constant) => {
                        let (is_below, is_not_above) =
                            (self.atom(term, constant.saturating_sub(1)), self.atom(term, constant));
                        self.and(!is_below, is_not_above)
                    }
                    None => self.equal(term, value),
                });
                let (first, second) = (self.or(!condition, then), self.or(condition, otherwise));
                self.and(first, second)
            }
            Node::Binary(Operator::Divide | Operator::Remainder, dividend, divisor) => {
                let [quotient, remainder] = [Operator::Divide, Operator::Remainder]
                    .map(|operator| self.binary(operator, dividend, divisor));
                let product = self.binary(Operator::Multiply, quotient, divisor);
                let excess = self.sum([(product, 1), (remainder, 1), (dividend, -1)], 0);
                let (magnitude, both) = (self.magnitude(divisor), [quotient, remainder]);
                let (adds_up, is_small) = (self.within(excess, (0, 0)), self.less(remainder, magnitude));
                let (is_zero, zero) = (self.within(divisor, (0, 0)), self.constant(0));
                let (divides, are_zero) = (self.and(adds_up, is_small), self.all_equal(&both, &[zero; 2]));
                self.select(is_zero, are_zero, divides)
            }
            _ => Formula::TRUE,
        }
    }
}
