//! Terms as circuits over the bits of two's complement, each term as wide as its bounds need.
//!
//! The true value of a term fits its width, so every sum and product may be worked out modulo that power of two.

use recurve_games::cnf::{Cnf, Lit};
use recurve_games::program::expr::{Operator, Value};
use rustc_hash::FxHashMap;

use super::terms::width;
use super::{Formula, Node, Term, Terms};

/// The variable that is always true.
pub(super) const TRUE: Lit = 1;
const FALSE: Lit = -TRUE;

/// Gates, with their clauses.
pub(super) struct Circuit {
    /// The clauses.
    pub cnf: Cnf,
    /// The bits of each term so far, the lowest first.
    pub words: FxHashMap<Term, Vec<Lit>>,
    /// The gates so far, by their inputs.
    gates: FxHashMap<[Lit; 3], Lit>,
}

impl Default for Circuit {
    fn default() -> Self {
        let mut cnf = Cnf::default();
        cnf.add([TRUE]);
        Self { cnf, words: FxHashMap::default(), gates: FxHashMap::default() }
    }
}

impl Circuit {
    /// The only gate: `then` if `test` is true, and else `otherwise`.
    fn select(&mut self, test: Lit, then: Lit, otherwise: Lit) -> Lit {
        match (test, then, otherwise) {
            _ if test == TRUE || then == otherwise => then,
            (..0, ..) => self.select(-test, otherwise, then),
            (_, TRUE, FALSE) => test,
            (_, FALSE, TRUE) => -test,
            _ if then.abs() == test => self.select(test, then.signum(), otherwise),
            _ if otherwise.abs() == test => self.select(test, then, -otherwise.signum()),
            _ => *self.gates.entry([test, then, otherwise]).or_insert_with(|| {
                let out = self.cnf.new_variable();
                for sign in [1, -1] {
                    for (case, value) in [(test, sign * then), (-test, sign * otherwise)] {
                        if value != FALSE {
                            self.cnf.add(
                                [-case, -value, sign * out].into_iter().filter(|&literal| literal != FALSE),
                            );
                        }
                    }
                }
                out
            }),
        }
    }

    pub fn and(&mut self, left: Lit, right: Lit) -> Lit {
        self.select(left.min(right), left.max(right), FALSE)
    }

    fn xor(&mut self, left: Lit, right: Lit) -> Lit {
        let (first, second) = (left.abs().min(right.abs()), left.abs().max(right.abs()));
        left.signum() * right.signum() * self.select(first, -second, second)
    }

    /// The lowest `count` bits of `term`.
    fn word(&self, term: Term, count: usize) -> Vec<Lit> {
        let word = &self.words[&term];
        (0..count).map(|place| word[place.min(word.len() - 1)]).collect()
    }

    /// Adds `word` times two to the `shift` to `total`, or subtracts it.
    fn add(&mut self, total: &mut [Lit], word: &[Lit], shift: usize, subtracts: bool) {
        let mut carry = if subtracts { TRUE } else { FALSE };
        for (sum, &bit) in total.iter_mut().skip(shift).zip(word) {
            let bit = if subtracts { -bit } else { bit };
            let differ = self.xor(*sum, bit);
            (*sum, carry) = (self.xor(differ, carry), self.select(differ, carry, bit));
        }
    }

    /// Adds `word` times `factor` to `total`. A run of ones in the factor takes one subtraction and one addition.
    fn add_multiple(&mut self, total: &mut [Lit], word: &[Lit], mut factor: Value) {
        for shift in 0..total.len() {
            let subtracts = factor & 3 == 3;
            if factor & 1 == 1 {
                self.add(total, word, shift, subtracts);
            }
            factor = (factor >> 1) + Value::from(subtracts);
        }
    }

    /// Whether `term`, which has its bits, is at most `bound`, which fits into as many.
    pub fn at_most(&mut self, term: Term, bound: Value) -> Lit {
        let (word, mut holds) = (self.words[&term].clone(), TRUE);
        for (place, &bit) in word.iter().enumerate() {
            // The sign counts the other way round.
            let is_sign = place == word.len() - 1;
            let (bit, bound_has_it) =
                (if is_sign { -bit } else { bit }, (bound >> place & 1 == 1) != is_sign);
            holds = if bound_has_it { -self.and(bit, -holds) } else { self.and(-bit, holds) };
        }
        holds
    }

    /// Gives `term` its bits, and says whether they follow from those of its operands. If not, they are any
    /// within its bounds.
    pub fn define(&mut self, terms: &Terms, term: Term, literal: impl Fn(Formula) -> Lit) -> bool {
        let (low, high) = terms.bounds(term);
        let count = width((low, high));
        let constant = |value: Value| {
            Vec::from_iter((0..count).map(|at| if value >> at & 1 == 1 { TRUE } else { FALSE }))
        };
        let power =
            |term| terms.value(term).filter(|value| *value > 0 && value.count_ones() == 1).map(Value::ilog2);
        let exact = match *terms.node(term) {
            Node::Constant(value) => Some(constant(value)),
            Node::Sum(ref summands, offset) => {
                let mut total = constant(offset);
                for &(summand, factor) in summands {
                    self.add_multiple(&mut total, &self.word(summand, count), factor);
                }
                Some(total)
            }
            Node::If(condition, then, otherwise) => {
                let pairs = self.word(then, count).into_iter().zip(self.word(otherwise, count));
                Some(
                    pairs.map(|(then, otherwise)| self.select(literal(condition), then, otherwise)).collect(),
                )
            }
            Node::Binary(Operator::Divide, left, right) => {
                power(right).map(|shift| self.word(left, count + shift as usize).split_off(shift as usize))
            }
            // The remainder is never negative, so only its sign is not a bit of the dividend.
            Node::Binary(Operator::Remainder, left, right) => power(right).map(|_| self.word(left, count)),
            Node::Binary(Operator::Multiply, left, right) => {
                let (mut total, left) = (constant(0), self.word(left, count));
                for (shift, factor) in self.word(right, count).into_iter().enumerate() {
                    let row = Vec::from_iter(left[..count - shift].iter().map(|&bit| self.and(bit, factor)));
                    self.add(&mut total, &row, shift, false);
                }
                Some(total)
            }
            Node::Binary(operator, left, right) => {
                let pairs = self.word(left, count).into_iter().zip(self.word(right, count));
                let gate = |(left, right): (Lit, Lit)| match operator {
                    Operator::BitAnd => self.and(left, right),
                    Operator::BitOr => -self.and(-left, -right),
                    _ => self.xor(left, right),
                };
                Some(pairs.map(gate).collect())
            }
            _ => None,
        };
        let is_exact = exact.is_some();
        let mut word = exact.unwrap_or_else(|| (0..count).map(|_| self.cnf.new_variable()).collect());
        if low >= 0 {
            word[count - 1] = FALSE;
        }
        self.words.insert(term, word);
        if !is_exact {
            let is_below = if width((low.saturating_sub(1), high)) > count || low == Value::MIN {
                FALSE
            } else {
                self.at_most(term, low - 1)
            };
            let is_not_above = self.at_most(term, high);
            self.cnf.add([-is_below]);
            self.cnf.add([is_not_above]);
        }
        is_exact
    }
}
