//! What an expression means, as a term and the condition under which evaluating it does not fail.

use recurve_games::program::expr::{Expr, Operator, Type, Value};

use super::terms::{Bounds, width};
use super::{Error, Formula, Term, Terms};

/// How many bits wider than its type a stored term may be. Cutting it back costs a remainder, which hides its sum.
const SLACK: usize = 8;

/// A value that may have failed.
#[derive(Clone, Copy, Debug)]
pub struct Partial {
    /// The value, wherever it is defined.
    pub value: Term,
    /// Whether it is.
    pub defined: Formula,
}

impl Terms {
    /// The meaning of `expr` under these `variables`, when intermediate results must lie within `arithmetic`.
    pub fn meaning(
        &mut self,
        expr: &Expr,
        variables: &impl Fn(usize) -> Option<Term>,
        arithmetic: Type,
    ) -> Result<Partial, Error> {
        let operands = expr.operands().iter().map(|operand| self.meaning(operand, variables, arithmetic));
        let operands: smallvec::SmallVec<[Partial; 3]> = operands.collect::<Result<_, _>>()?;
        let total = |value| Partial { value, defined: Formula::TRUE };
        // The first operand is always evaluated. This covers the others, and the operation itself.
        let rest = match (expr, &operands[..]) {
            (Expr::Constant(value), _) => total(self.constant(*value)),
            (Expr::Variable(var), _) => total(variables(*var).ok_or(Error::Unseen(*var))?),
            (Expr::Not(_), [operand]) => {
                let is_false = self.at_most(operand.value, 0);
                total(self.number(is_false))
            }
            (Expr::Complement(_), [operand]) => {
                let value = self.sum([(operand.value, -1)], -1);
                self.intermediate(value, arithmetic)
            }
            (Expr::Abs(_), [operand]) => {
                let value = self.magnitude(operand.value);
                self.intermediate(value, arithmetic)
            }
            (Expr::Wrap(ty, _), [operand]) => total(self.wrap(operand.value, (ty.low, ty.high))),
            (Expr::Binary(operator @ (Operator::And | Operator::Or), _), [left, right]) => {
                let is_or = *operator == Operator::Or;
                let (first, settled) = (self.truth(left.value), total(self.constant(is_or.into())));
                self.either(if is_or { first } else { !first }, settled, *right)
            }
            (Expr::Binary(operator, _), [left, right]) => {
                let result = self.operation(*operator, left.value, right.value, arithmetic);
                Partial { defined: self.and(right.defined, result.defined), ..result }
            }
            (Expr::Conditional(_), [condition, then, otherwise]) => {
                let condition = self.truth(condition.value);
                self.either(condition, *then, *otherwise)
            }
            (Expr::Element(_), [index, elements @ ..]) => self.case(index.value, elements),
            _ => Partial { value: self.constant(0), defined: Formula::FALSE },
        };
        let first = operands.first().map_or(Formula::TRUE, |first| first.defined);
        Ok(Partial { defined: self.and(first, rest.defined), ..rest })
    }

    /// `partial` as it is stored in a place of type `ty`.
    pub fn stored(&mut self, partial: Partial, ty: Type) -> Partial {
        let (bounds, Partial { value, defined }) = ((ty.low, ty.high), partial);
        let fits = self.within(value, bounds);
        let is_loose = width(self.bounds(value)) > width(bounds) + SLACK;
        Partial {
            value: if is_loose { self.wrap(value, bounds) } else { value },
            defined: self.and(defined, fits),
        }
    }

    fn intermediate(&mut self, value: Term, arithmetic: Type) -> Partial {
        let bounds = (arithmetic.low, arithmetic.high);
        Partial { defined: self.within(value, bounds), value: self.wrap(value, bounds) }
    }

    /// The value within `bounds` that differs from `term` by a multiple of their size.
    fn wrap(&mut self, term: Term, (low, high): Bounds) -> Term {
        if low <= self.bounds(term).0 && self.bounds(term).1 <= high {
            return term;
        }
        let size = high.checked_sub(low).and_then(|span| span.checked_add(1)).filter(|&size| size > 0);
        let size = size.map(|size| self.constant(size));
        let (size, start) = (self.unless_overflow(size), self.constant(low));
        let offset = self.difference(term, start);
        let offset = self.binary(Operator::Remainder, offset, size);
        self.sum([(offset, 1)], low)
    }

    /// The absolute value.
    pub(super) fn magnitude(&mut self, term: Term) -> Term {
        let (is_negative, negated) = (self.at_most(term, -1), self.sum([(term, -1)], 0));
        self.if_else(is_negative, negated, term)
    }

    /// The lesser of two terms.
    pub fn minimum(&mut self, left: Term, right: Term) -> Term {
        let is_less = self.less(left, right);
        self.if_else(is_less, left, right)
    }

    fn either(&mut self, condition: Formula, then: Partial, otherwise: Partial) -> Partial {
        let (first, second) = (self.or(!condition, then.defined), self.or(condition, otherwise.defined));
        Partial {
            value: self.if_else(condition, then.value, otherwise.value),
            defined: self.and(first, second),
        }
    }

    /// The one of `cases` that `index` picks.
    fn case(&mut self, index: Term, cases: &[Partial]) -> Partial {
        let mut picked = Partial { value: self.constant(0), defined: Formula::FALSE };
        for (position, &case) in cases.iter().enumerate().rev() {
            // A value that is never defined may as well be that of the next case.
            let never = |partial: Partial, other: Partial| match partial.defined {
                Formula::FALSE => Partial { value: other.value, ..partial },
                _ => partial,
            };
            let is_here = self.at_most(index, position as Value);
            picked = self.either(is_here, never(case, picked), never(picked, case));
        }
        let is_negative = self.at_most(index, -1);
        Partial { defined: self.and(!is_negative, picked.defined), ..picked }
    }

    fn operation(&mut self, operator: Operator, left: Term, right: Term, arithmetic: Type) -> Partial {
        use Operator::*;
        let value = match operator {
            Equal | Unequal | Less | AtLeast | Greater | AtMost => {
                let holds = match operator {
                    Equal | Unequal => self.equal(left, right),
                    Less | AtLeast => self.less(left, right),
                    _ => self.less(right, left),
                };
                self.number(if matches!(operator, Equal | Less | Greater) { holds } else { !holds })
            }
            Add => self.sum([(left, 1), (right, 1)], 0),
            Subtract => self.difference(left, right),
            Min => self.minimum(left, right),
            Max => {
                let is_less = self.less(left, right);
                self.if_else(is_less, right, left)
            }
            Divide | Remainder => {
                let quotient = self.binary(Divide, left, right);
                let (fits, is_zero) = (self.intermediate(quotient, arithmetic), self.within(right, (0, 0)));
                let value = if operator == Divide { fits.value } else { self.binary(Remainder, left, right) };
                return Partial { value, defined: self.and(!is_zero, fits.defined) };
            }
            ShiftLeft | ShiftRight => return self.shift(operator, left, right, arithmetic),
            _ => self.binary(operator, left, right),
        };
        self.intermediate(value, arithmetic)
    }

    /// One case for each distance, so that a shift is linear.
    fn shift(&mut self, operator: Operator, term: Term, distance: Term, arithmetic: Type) -> Partial {
        let ((low, high), (nearest, farthest)) = (self.bounds(term), self.bounds(distance));
        let mut cases = Vec::new();
        for places in
            (0..width((arithmetic.low, arithmetic.high)) as Value).take_while(|&places| places <= farthest)
        {
            let fitting = (low.max(arithmetic.low >> places), high.min(arithmetic.high >> places));
            // 2^127 does not fit, and takes two steps.
            let steps = [1 << places.min(126), 1 << (places - places.min(126))];
            let mut case = Partial { value: term, defined: Formula::TRUE };
            if places < nearest || operator == Operator::ShiftLeft && fitting.0 > fitting.1 {
                case.defined = Formula::FALSE;
            } else if operator == Operator::ShiftLeft {
                let value = self.wrap(term, fitting);
                case = Partial {
                    value: self.shifted(Operator::Multiply, value, steps),
                    defined: self.within(term, fitting),
                };
            } else {
                case.value = self.shifted(Operator::Divide, term, steps);
            }
            cases.push(case);
        }
        self.case(distance, &cases)
    }

    fn shifted(&mut self, operator: Operator, mut term: Term, powers: [Value; 2]) -> Term {
        for power in powers {
            let power = self.constant(power);
            term = self.binary(operator, term, power);
        }
        term
    }
}
