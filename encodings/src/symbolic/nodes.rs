//! The nodes of terms and formulas, and the two ways of going through them.

use recurve_games::program::expr::{Operator, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Symbol, Terms};

/// A whole number, by the index of its node. A Boolean variable of a program is a term that is 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(pub(super) u32);

/// A truth value: a node, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Formula {
    /// A node that is `True`, `AtMost` or `And`.
    pub node: Term,
    /// Whether the formula holds where the node does not.
    pub negated: bool,
}

impl Formula {
    pub const TRUE: Self = Self { node: Term(0), negated: false };
    pub const FALSE: Self = Self { node: Term(0), negated: true };
}

impl std::ops::Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        Self { negated: !self.negated, ..self }
    }
}

/// An operation on earlier nodes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Constant(Value),
    /// Any value within its bounds. The number only tells unknowns apart.
    Unknown(usize),
    /// A function that is not known yet.
    Apply(Symbol, Box<[Term]>),
    /// Terms with their coefficients, in order and none of them a sum or a constant, plus a constant.
    Sum(Box<[(Term, Value)]>, Value),
    If(Formula, Term, Term),
    /// `*`, `/`, `%`, `&`, `|` or `^`. Both `/` and `%` give 0 for a divisor of 0.
    Binary(Operator, Term, Term),
    True,
    AtMost(Term, Value),
    And(Formula, Formula),
}

impl Node {
    /// The nodes that it is made of.
    pub fn operands(&self) -> smallvec::SmallVec<[Term; 4]> {
        match *self {
            Self::Constant(_) | Self::Unknown(_) | Self::True => smallvec::smallvec![],
            Self::Apply(_, ref arguments) => arguments[..].into(),
            Self::Sum(ref summands, _) => summands.iter().map(|summand| summand.0).collect(),
            Self::If(condition, then, otherwise) => smallvec::smallvec![condition.node, then, otherwise],
            Self::Binary(_, left, right) => smallvec::smallvec![left, right],
            Self::AtMost(term, _) => smallvec::smallvec![term],
            Self::And(left, right) => smallvec::smallvec![left.node, right.node],
        }
    }
}

/// What nodes have become. Truth values are kept as the terms 0 and 1.
pub type Substitution = FxHashMap<Term, Term>;

impl Terms {
    /// The nodes below `roots`, each after its operands. It leaves out what lies at or below a node that `is_done`.
    pub fn cone(&self, roots: impl IntoIterator<Item = Term>, is_done: impl Fn(Term) -> bool) -> Vec<Term> {
        let (mut waiting, mut seen) = (Vec::from_iter(roots), FxHashSet::default());
        while let Some(term) = waiting.pop() {
            if !is_done(term) && seen.insert(term) {
                waiting.extend(self.node(term).operands());
            }
        }
        let mut cone = Vec::from_iter(seen);
        cone.sort_unstable();
        cone
    }

    /// Builds `root` again with the replacements that are `done`, and with what `define` gives for a symbol and its
    /// new arguments.
    pub fn substitute(
        &mut self,
        root: Term,
        done: &mut Substitution,
        define: &mut impl FnMut(&mut Self, Symbol, &[Term]) -> Option<Term>,
    ) -> Term {
        for term in self.cone([root], |term| done.contains_key(&term)) {
            let formula = |terms: &mut Self, old: Formula| {
                let new = terms.truth(done[&old.node]);
                if old.negated { !new } else { new }
            };
            let new = match self.node(term).clone() {
                Node::Constant(_) | Node::Unknown(_) => term,
                Node::Apply(symbol, arguments) => {
                    let arguments: Box<[Term]> = arguments.iter().map(|argument| done[argument]).collect();
                    let bounds = self.bounds(term);
                    define(self, symbol, &arguments).unwrap_or_else(|| self.apply(symbol, arguments, bounds))
                }
                Node::Sum(summands, constant) => {
                    self.sum(summands.iter().map(|(term, factor)| (done[term], *factor)), constant)
                }
                Node::If(condition, then, otherwise) => {
                    let condition = formula(self, condition);
                    self.if_else(condition, done[&then], done[&otherwise])
                }
                Node::Binary(operator, left, right) => self.binary(operator, done[&left], done[&right]),
                Node::True => self.constant(1),
                Node::AtMost(left, bound) => {
                    let holds = self.at_most(done[&left], bound);
                    self.number(holds)
                }
                Node::And(left, right) => {
                    let (left, right) = (formula(self, left), formula(self, right));
                    let both = self.and(left, right);
                    self.number(both)
                }
            };
            done.insert(term, new);
        }
        done[&root]
    }

    /// [`substitute`](Self::substitute) for a formula.
    pub fn substitute_in(
        &mut self,
        formula: Formula,
        done: &mut Substitution,
        define: &mut impl FnMut(&mut Self, Symbol, &[Term]) -> Option<Term>,
    ) -> Formula {
        let new = self.substitute(formula.node, done, define);
        if formula.negated { !self.truth(new) } else { self.truth(new) }
    }
}
