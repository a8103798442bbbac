//! Builds terms and formulas, shared and in a normal form, each with the least and greatest value that it can have.
//!
//! A program's arithmetic is exact, so terms are over the integers and no width is fixed. The bounds settle most
//! range checks at once, and tell the bit-blaster how wide each term is.

use indexmap::IndexMap;
use recurve_games::program::expr::{Operator, Type, Value};
use rustc_hash::FxBuildHasher;

use super::{Error, Formula, Node, Symbol, Term};

/// The least and the greatest value.
pub type Bounds = (Value, Value);

/// All terms and formulas so far.
pub struct Terms {
    /// Each node, after its operands.
    nodes: IndexMap<Node, Bounds, FxBuildHasher>,
    /// Whether a bound has left 128 bits, so that what was built since the last look means nothing.
    has_overflowed: bool,
}

impl Default for Terms {
    fn default() -> Self {
        Self { nodes: IndexMap::from_iter([(Node::True, (0, 1))]), has_overflowed: false }
    }
}

impl Terms {
    /// The number of nodes.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// Fails if anything that was built since the last call is not to be used.
    pub fn confirm(&mut self) -> Result<(), Error> {
        if std::mem::take(&mut self.has_overflowed) { Err(Error::TooWide) } else { Ok(()) }
    }

    pub fn node(&self, term: Term) -> &Node {
        self.nodes.get_index(term.0 as usize).expect("a term belongs to these terms").0
    }

    pub fn bounds(&self, term: Term) -> Bounds {
        self.nodes[term.0 as usize]
    }

    /// The value of a constant.
    pub fn value(&self, term: Term) -> Option<Value> {
        let (low, high) = self.bounds(term);
        (low == high).then_some(low)
    }

    fn intern(&mut self, node: Node, bounds: Bounds) -> Term {
        let entry = self.nodes.entry(if bounds.0 == bounds.1 { Node::Constant(bounds.0) } else { node });
        let term = Term(u32::try_from(entry.index()).expect("memory runs out before 2^32 nodes"));
        entry.or_insert(bounds);
        term
    }

    /// What a computation gave, or a stand-in if it overflowed.
    pub(super) fn unless_overflow(&mut self, term: Option<Term>) -> Term {
        self.has_overflowed |= term.is_none();
        term.unwrap_or_else(|| self.constant(0))
    }

    pub fn constant(&mut self, value: Value) -> Term {
        // Every value must have a negation.
        self.has_overflowed |= value == Value::MIN;
        self.intern(Node::Constant(value), (value, value))
    }

    /// A new unknown.
    pub fn unknown(&mut self, bounds: Bounds) -> Term {
        self.intern(Node::Unknown(self.size()), bounds)
    }

    pub fn apply(&mut self, symbol: Symbol, arguments: Box<[Term]>, bounds: Bounds) -> Term {
        self.intern(Node::Apply(symbol, arguments), bounds)
    }

    /// `term` as a sum of terms that are no sums, and a constant.
    pub fn summands(&self, term: Term) -> (smallvec::SmallVec<[(Term, Value); 4]>, Value) {
        match *self.node(term) {
            Node::Constant(value) => (smallvec::smallvec![], value),
            Node::Sum(ref summands, constant) => (summands[..].into(), constant),
            _ => (smallvec::smallvec![(term, 1)], 0),
        }
    }

    /// `constant`, plus each term times its factor.
    pub fn sum(&mut self, parts: impl IntoIterator<Item = (Term, Value)>, constant: Value) -> Term {
        let sum = self.checked_sum(parts, constant);
        self.unless_overflow(sum)
    }

    fn checked_sum(
        &mut self,
        parts: impl IntoIterator<Item = (Term, Value)>,
        mut constant: Value,
    ) -> Option<Term> {
        let mut summands: Vec<(Term, Value)> = Vec::new();
        for (part, factor) in parts {
            let (inner, offset) = self.summands(part);
            constant = constant.checked_add(offset.checked_mul(factor)?)?;
            for (term, coefficient) in inner {
                let coefficient = coefficient.checked_mul(factor)?;
                match summands.binary_search_by_key(&term, |summand| summand.0) {
                    Ok(at) => summands[at].1 = summands[at].1.checked_add(coefficient)?,
                    Err(at) => summands.insert(at, (term, coefficient)),
                }
            }
        }
        summands.retain(|summand| summand.1 != 0);
        if let ([(only, 1)], 0) = (&summands[..], constant) {
            return Some(*only);
        }
        let (mut low, mut high) = (constant, constant);
        for &(term, coefficient) in &summands {
            let (least, greatest) = product_bounds(self.bounds(term), (coefficient, coefficient))?;
            coefficient.checked_neg()?;
            (low, high) = (low.checked_add(least)?, high.checked_add(greatest)?);
        }
        // The negation of a sum must not overflow either.
        (low > Value::MIN).then(|| self.intern(Node::Sum(summands.into(), constant), (low, high)))
    }

    pub fn difference(&mut self, left: Term, right: Term) -> Term {
        self.sum([(left, 1), (right, -1)], 0)
    }

    /// `*`, `/`, `%`, `&`, `|` or `^`.
    pub fn binary(&mut self, operator: Operator, left: Term, right: Term) -> Term {
        use Operator::{BitAnd, Divide, Multiply, Remainder};
        let (low, high) = self.bounds(left);
        let is_power = |value: Value| value > 0 && value.count_ones() == 1;
        let term = match (operator, self.value(left), self.value(right)) {
            (Divide | Remainder, _, Some(0)) => Some(self.constant(0)),
            (_, Some(left), Some(right)) => {
                operator.apply(left, right, Type::WIDE_NUMBER).ok().map(|v| self.constant(v))
            }
            (Multiply | BitAnd, Some(_), None) => Some(self.binary(operator, right, left)),
            // Products have one form, so that `d * (q + 1)` is seen to hold the `q * d` of a division.
            (Multiply, None, None) if self.summands(left).1 != 0 => {
                let (summands, offset) = self.summands(left);
                let rest = self.sum(summands, 0);
                let product = self.binary(operator, rest, right);
                Some(self.sum([(product, 1), (right, offset)], 0))
            }
            (Multiply, None, None) if self.summands(right).1 != 0 || left > right => {
                Some(self.binary(operator, right, left))
            }
            (Multiply, _, Some(factor)) | (Divide, _, Some(factor @ 1)) => {
                Some(self.sum([(left, factor)], 0))
            }
            (Remainder, _, Some(divisor @ 1..)) if low.div_euclid(divisor) == high.div_euclid(divisor) => {
                (low.rem_euclid(divisor).checked_sub(low)).map(|offset| self.sum([(left, 1)], offset))
            }
            (BitAnd, _, Some(mask)) if is_power(mask.saturating_add(1)) => {
                let modulus = self.constant(mask + 1);
                Some(self.binary(Remainder, left, modulus))
            }
            (BitAnd, _, Some(mask)) if is_power(mask.saturating_neg()) => {
                let modulus = self.constant(-mask);
                let below = self.binary(Remainder, left, modulus);
                Some(self.difference(left, below))
            }
            _ => binary_bounds(operator, (low, high), self.bounds(right))
                .map(|bounds| self.intern(Node::Binary(operator, left, right), bounds)),
        };
        self.unless_overflow(term)
    }

    /// `then` where `condition` holds, and else `otherwise`.
    pub fn if_else(&mut self, condition: Formula, then: Term, otherwise: Term) -> Term {
        if condition.negated {
            return self.if_else(!condition, otherwise, then);
        }
        if condition == Formula::TRUE || then == otherwise {
            return then;
        }
        let (first, second) = (self.bounds(then), self.bounds(otherwise));
        let bounds = (first.0.min(second.0), first.1.max(second.1));
        let ((summands, offset), (others, other_offset)) = (self.summands(then), self.summands(otherwise));
        if summands.is_empty() && others.is_empty() {
            self.intern(Node::If(condition, then, otherwise), bounds)
        } else if bounds == (0, 1) {
            let (then, otherwise) = (self.truth(then), self.truth(otherwise));
            let either = self.select(condition, then, otherwise);
            self.number(either)
        } else if summands == others {
            // A counter that may be incremented stays a sum, whose bounds need no split into cases.
            let (then, otherwise) = (self.constant(offset), self.constant(other_offset));
            let step = self.if_else(condition, then, otherwise);
            self.sum(summands.into_iter().chain([(step, 1)]), 0)
        } else {
            self.intern(Node::If(condition, then, otherwise), bounds)
        }
    }

    /// 1 where `formula` holds, and else 0.
    pub fn number(&mut self, formula: Formula) -> Term {
        let (one, zero) = (self.constant(1), self.constant(0));
        self.if_else(formula, one, zero)
    }

    /// Whether `term` is positive.
    pub fn truth(&mut self, term: Term) -> Formula {
        !self.at_most(term, 0)
    }

    /// `term <= bound`. The atom's coefficients have no common divisor, and the first is positive.
    pub fn at_most(&mut self, term: Term, bound: Value) -> Formula {
        let (low, high) = self.bounds(term);
        if high <= bound || low > bound {
            return if high <= bound { Formula::TRUE } else { Formula::FALSE };
        }
        match *self.node(term) {
            Node::If(condition, then, otherwise) if self.value(then).and(self.value(otherwise)).is_some() => {
                return if self.bounds(then).1 <= bound { condition } else { !condition };
            }
            Node::Sum(ref summands, constant) => {
                let divisor =
                    summands.iter().fold(0, |divisor, summand| num_integer::gcd(divisor, summand.1));
                let divisor = divisor * summands[0].1.signum();
                if divisor != 1 || constant != 0 {
                    let divided: Vec<_> =
                        summands.iter().map(|&(term, factor)| (term, factor / divisor)).collect();
                    let (divided, rest) = (self.sum(divided, 0), bound.checked_sub(constant));
                    self.has_overflowed |= rest.is_none();
                    let quotient = rest.unwrap_or(0).div_euclid(divisor.abs());
                    // `-t <= q` is `!(t <= -q - 1)`.
                    return if divisor > 0 {
                        self.at_most(divided, quotient)
                    } else {
                        !self.at_most(divided, !quotient)
                    };
                }
            }
            _ => {}
        }
        self.atom(term, bound)
    }

    /// `term <= bound`, as it stands. The term is no constant, and no sum with one.
    pub(super) fn atom(&mut self, term: Term, bound: Value) -> Formula {
        Formula { node: self.intern(Node::AtMost(term, bound), (0, 1)), negated: false }
    }

    pub fn less(&mut self, left: Term, right: Term) -> Formula {
        let difference = self.difference(left, right);
        self.at_most(difference, -1)
    }

    pub fn equal(&mut self, left: Term, right: Term) -> Formula {
        if [left, right].iter().all(|&term| matches!(self.bounds(term), (0..=1, 0..=1))) {
            let (left, right) = (self.truth(left), self.truth(right));
            return self.select(left, right, !right);
        }
        let difference = self.difference(left, right);
        self.within(difference, (0, 0))
    }

    /// Whether two lists are equal.
    pub fn all_equal(&mut self, left: &[Term], right: &[Term]) -> Formula {
        let mut all = Formula::TRUE;
        for (&left, &right) in left.iter().zip(right) {
            let equal = self.equal(left, right);
            all = self.and(all, equal);
        }
        all
    }

    /// `low <= term <= high`
    pub fn within(&mut self, term: Term, (low, high): Bounds) -> Formula {
        let is_below = low.checked_sub(1).map_or(Formula::FALSE, |below| self.at_most(term, below));
        let is_not_above = self.at_most(term, high);
        self.and(!is_below, is_not_above)
    }

    pub fn and(&mut self, left: Formula, right: Formula) -> Formula {
        let (left, right) = (left.min(right), left.max(right));
        let parts = self.conjuncts(right).unwrap_or([right; 2]);
        if left == Formula::FALSE || left == !right || parts.contains(&!left) {
            Formula::FALSE
        } else if left == Formula::TRUE || left == right || parts.contains(&left) {
            right
        } else {
            Formula { node: self.intern(Node::And(left, right), (0, 1)), negated: false }
        }
    }

    pub fn or(&mut self, left: Formula, right: Formula) -> Formula {
        !self.and(!left, !right)
    }

    /// `then` where `condition` holds, and else `otherwise`.
    pub fn select(&mut self, condition: Formula, then: Formula, otherwise: Formula) -> Formula {
        match (then, otherwise) {
            (Formula::TRUE, _) => self.or(condition, otherwise),
            (_, Formula::TRUE) => self.or(!condition, then),
            _ => {
                let (then, otherwise) = (self.and(condition, then), self.and(!condition, otherwise));
                self.or(then, otherwise)
            }
        }
    }

    /// The two sides of a conjunction.
    pub fn conjuncts(&self, formula: Formula) -> Option<[Formula; 2]> {
        match *self.node(formula.node) {
            Node::And(left, right) if !formula.negated => Some([left, right]),
            _ => None,
        }
    }
}

fn product_bounds(left: Bounds, right: Bounds) -> Option<Bounds> {
    let corners = [(left.0, right.0), (left.0, right.1), (left.1, right.0), (left.1, right.1)];
    corners.into_iter().try_fold((Value::MAX, Value::MIN), |(low, high), (left, right)| {
        left.checked_mul(right).map(|product| (low.min(product), high.max(product)))
    })
}

fn binary_bounds(operator: Operator, left: Bounds, right: Bounds) -> Option<Bounds> {
    let magnitude = |(low, high): Bounds| Some(low.checked_abs()?.max(high.checked_abs()?));
    let width = width(left).max(width(right));
    let all_ones = Value::MAX >> (128 - width);
    Some(match operator {
        Operator::Multiply => product_bounds(left, right)?,
        Operator::Divide if right.0 > 0 => (
            left.0.div_euclid(right.0).min(left.0.div_euclid(right.1)),
            left.1.div_euclid(right.0).max(left.1.div_euclid(right.1)),
        ),
        Operator::Divide if left.0 >= 0 && right.0 == 0 => (0, left.1),
        Operator::Divide => (-magnitude(left)?, magnitude(left)?),
        Operator::Remainder if left.0 >= 0 => (0, left.1.min(magnitude(right)? - 1)),
        Operator::Remainder => (0, magnitude(right)? - 1),
        Operator::BitAnd if left.0 >= 0 && (right.0 < 0 || left.1 <= right.1) => (0, left.1),
        Operator::BitAnd if right.0 >= 0 => (0, right.1),
        _ if left.0 >= 0 && right.0 >= 0 => (0, all_ones),
        _ => (!all_ones, all_ones),
    })
}

/// The bits that every value within `bounds` fits into, with the sign.
pub fn width((low, high): Bounds) -> usize {
    let spare = |value: Value| if value < 0 { value.leading_ones() } else { value.leading_zeros() };
    129 - spare(low).min(spare(high)) as usize
}
