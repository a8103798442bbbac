//! Rewrites code into the form that a person would choose. Its value stays the same.

use recurve_games::program::expr::{Expr, Operator, Value};

use crate::engines::symbolic::sketch::Sketch;

/// `code` with no rule left to apply.
pub(super) fn rewritten(code: &Expr, sketch: &Sketch) -> Expr {
    let code = code.map_operands(|operand| rewritten(operand, sketch));
    step(&code, sketch).map_or(code, |plainer| rewritten(&plainer, sketch))
}

/// A plainer form of the outermost operation of `code`.
fn step(code: &Expr, sketch: &Sketch) -> Option<Expr> {
    use Operator::*;
    if let Expr::Conditional(parts) = code {
        return as_limit(&parts[0], &parts[1], &parts[2]);
    }
    let (left, operator, number) = with_number(code)?;
    let with = |left: &Expr, operator, number| Expr::binary(left.clone(), operator, Expr::Constant(number));
    let is_natural = matches!(with_number(left), Some((_, Remainder, _) | (_, BitAnd, 0..)));
    match (operator, number) {
        (BitAnd, ..-1) => {
            let cleared = Expr::Complement(Box::new(Expr::Constant(!number)));
            return Some(Expr::binary(left.clone(), BitAnd, cleared));
        }
        (Divide, 0x100..)
            if number.count_ones() == 1 && sketch.has_bits() && !sketch.constants.contains(&number) =>
        {
            return Some(with(left, ShiftRight, number.ilog2().into()));
        }
        (Greater, 0) | (AtLeast, 1) if is_natural => return Some(with(left, Unequal, 0)),
        (AtMost, 0) | (Less, 1) if is_natural => return Some(with(left, Equal, 0)),
        _ => {}
    }
    // Two numbers become one, unless the program has a name for either.
    let (inner, inner_operator, other) = with_number(left)?;
    if sketch.program.constants.iter().any(|constant| [number, other].contains(&constant.1)) {
        return None;
    }
    let is_comparison = matches!(operator, Equal | Unequal | Less | AtMost | Greater | AtLeast);
    let joined = match (inner_operator, operator) {
        (Add, _) if is_comparison => number.checked_sub(other),
        (Subtract, _) if is_comparison => number.checked_add(other),
        (Divide, Less | AtLeast) if other > 0 => number.checked_mul(other),
        (ShiftRight, Less | AtLeast | Divide) if (0..64).contains(&other) && number > 0 => {
            number.checked_mul(1 << other)
        }
        (Divide, Divide) if other > 0 && number > 0 => number.checked_mul(other),
        _ => None,
    };
    joined.filter(|&own| sketch.program.arithmetic.contains(own)).map(|own| with(inner, operator, own))
}

/// The parts of `left operator number`.
fn with_number(code: &Expr) -> Option<(&Expr, Operator, Value)> {
    let Expr::Binary(operator, operands) = code else { return None };
    let [left, Expr::Constant(number)] = &**operands else { return None };
    Some((left, *operator, *number))
}

/// `test ? then : otherwise` as `min` or `max`, if the test compares the two.
fn as_limit(test: &Expr, then: &Expr, otherwise: &Expr) -> Option<Expr> {
    use Operator::*;
    let (lesser, greater) = match test {
        Expr::Binary(Less | AtMost, operands) => (&operands[0], &operands[1]),
        Expr::Binary(Greater | AtLeast, operands) => (&operands[1], &operands[0]),
        _ => return None,
    };
    let operator = match (then, otherwise) {
        both if both == (lesser, greater) => Min,
        both if both == (greater, lesser) => Max,
        _ => return None,
    };
    Some(Expr::binary(test.operands()[0].clone(), operator, test.operands()[1].clone()))
}
