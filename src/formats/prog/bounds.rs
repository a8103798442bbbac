//! Interval arithmetic: a range that holds every value that an operation can give without failing.

use recurve_games::program::expr::{Expr, Operator, Type, Value, Var};

/// A range for `expr`, whose variables have the types that `type_of` gives.
pub(crate) fn of_expression(expr: &Expr, type_of: &impl Fn(Var) -> Type) -> Type {
    let of = |operand: &Expr| of_expression(operand, type_of);
    match expr {
        Expr::Constant(value) => Type::range(*value, *value),
        Expr::Variable(var) => type_of(*var),
        Expr::Not(_) => Type::BOOL,
        Expr::Wrap(ty, _) => *ty,
        Expr::Complement(operand) => of_complement(of(operand)),
        Expr::Abs(operand) => of_abs(of(operand)),
        Expr::Binary(operator, operands) => of_binary(of(&operands[0]), *operator, of(&operands[1])),
        Expr::Conditional(_) | Expr::Element(_) => {
            expr.operands()[1..].iter().map(of).reduce(hull).expect("there is an alternative")
        }
    }
}

/// The least range that holds both.
pub(crate) fn hull(one: Type, other: Type) -> Type {
    Type { sort: one.sort, low: one.low.min(other.low), high: one.high.max(other.high) }
}

/// A range for `~operand`.
pub(crate) fn of_complement(operand: Type) -> Type {
    Type::range(!operand.high, !operand.low)
}

/// A range for `abs(operand)`.
pub(crate) fn of_abs(operand: Type) -> Type {
    let least = operand.low.max(operand.high.saturating_neg()).max(0);
    Type::range(least, operand.high.max(operand.low.saturating_neg()))
}

/// A range for `left operator right`.
pub(crate) fn of_binary(left: Type, operator: Operator, right: Type) -> Type {
    // These operators are monotone in each operand while the other is fixed, so they are extreme at a corner.
    let corners = |right: Type, apply: fn(Value, Value) -> Value| {
        let pairs =
            [(left.low, right.low), (left.low, right.high), (left.high, right.low), (left.high, right.high)];
        let results = pairs.map(|(left, right)| Type::range(apply(left, right), apply(left, right)));
        results.into_iter().fold(results[0], hull)
    };
    let amounts = Type::range(right.low.clamp(0, 127), right.high.clamp(0, 127));
    match operator {
        Operator::Add => corners(right, Value::saturating_add),
        Operator::Subtract => corners(right, Value::saturating_sub),
        Operator::Multiply => corners(right, Value::saturating_mul),
        Operator::Min => corners(right, Value::min),
        Operator::Max => corners(right, Value::max),
        Operator::ShiftRight => corners(amounts, |value, amount| value >> amount),
        Operator::ShiftLeft => corners(amounts, |value, amount| match value << amount {
            shifted if shifted >> amount == value => shifted,
            _ if value < 0 => Value::MIN,
            _ => Value::MAX,
        }),
        Operator::Divide if right.low >= 0 => {
            corners(Type::range(right.low.max(1), right.high.max(1)), Value::div_euclid)
        }
        Operator::Divide => Type::range(-of_abs(left).high - 1, of_abs(left).high),
        Operator::Remainder => {
            let greatest = (right.high.max(1) - 1).max(!right.low);
            Type::range(0, if left.low >= 0 { greatest.min(left.high) } else { greatest })
        }
        Operator::BitAnd if left.low >= 0 || right.low >= 0 => {
            let masks = [left, right].into_iter().filter(|operand| operand.low >= 0);
            Type::range(0, masks.fold(Value::MAX, |least, mask| least.min(mask.high)))
        }
        Operator::BitAnd | Operator::BitOr | Operator::BitXor => {
            let both = hull(left, right);
            let ones = u128::MAX.unbounded_shr(both.high.max(!both.low).leading_zeros()).cast_signed();
            Type::range(if both.low < 0 { !ones } else { 0 }, ones)
        }
        _ => Type::BOOL,
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    #[test]
    fn every_result_lies_within_its_range() {
        let ends = [Value::MIN, -(1 << 64), -9, -1, 0, 1, 6, 127, 1 << 64, Value::MAX];
        let ranges = ends.iter().combinations_with_replacement(2).map(|pair| Type::range(*pair[0], *pair[1]));
        let ranges = ranges.collect_vec();
        let samples =
            |range: Type| ends.into_iter().chain([-4, -2, 2, 3]).filter(move |&end| range.contains(end));
        for symbol in ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>", "min", "max"] {
            let operator = Operator::from_symbol(symbol).unwrap();
            for (&left, &right) in ranges.iter().cartesian_product(&ranges) {
                let range = of_binary(left, operator, right);
                for (a, b) in samples(left).cartesian_product(samples(right)) {
                    let result = operator.apply(a, b, Type::WIDE_NUMBER);
                    assert!(
                        result.iter().all(|&result| range.contains(result)),
                        "{a} {symbol} {b}: {range:?}"
                    );
                }
            }
        }
    }
}
