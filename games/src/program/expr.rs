//! Types, and expressions with no effects. Every value is a number: `false` is 0, and enums count from 0.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

/// The value of a variable or an expression.
pub type Value = i128;

/// A variable: the globals come first, and after them the locals of the current procedure.
pub type Var = usize;

/// A finite set of values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Type {
    /// What the values mean.
    pub sort: Sort,
    /// The least value.
    pub low: Value,
    /// The greatest value.
    pub high: Value,
}

/// What the type checker tells apart. All ranges of numbers mix freely.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Sort {
    /// `false` and `true`.
    Bool,
    /// Whole numbers.
    Number,
    /// The values of the enum with this index.
    Enum(usize),
}

impl Type {
    /// `bool`.
    pub const BOOL: Self = Self { sort: Sort::Bool, low: 0, high: 1 };
    /// The intermediate results of a program with no sized type.
    pub const NUMBER: Self = Self::range(i64::MIN as Value, i64::MAX as Value);
    /// The intermediate results of a program with a sized type.
    pub const WIDE_NUMBER: Self = Self::range(Value::MIN, Value::MAX);

    /// The numbers `low..high`, with both ends.
    pub const fn range(low: Value, high: Value) -> Self {
        Self { sort: Sort::Number, low, high }
    }

    /// Its values, in order.
    pub fn values(self) -> RangeInclusive<Value> {
        self.low..=self.high
    }

    /// How many values it has, or `u64::MAX` if that is more.
    pub fn size(self) -> u64 {
        u64::try_from(self.high.abs_diff(self.low)).map_or(u64::MAX, |span| span.saturating_add(1))
    }

    /// Whether `value` is one of its values.
    pub fn contains(self, value: Value) -> bool {
        self.low <= value && value <= self.high
    }

    /// The position of `value` among its values.
    pub fn position(self, value: Value) -> Option<usize> {
        self.contains(value).then(|| value.abs_diff(self.low) as usize)
    }

    /// `value`, which fails unless it is one of this type's.
    pub fn admit(self, value: Value) -> Result<Value, Failure> {
        if self.contains(value) { Ok(value) } else { Err(Failure::Overflow) }
    }

    /// `value`, wrapped around into this type, which is one that a program can write.
    pub fn wrap(self, value: Value) -> Value {
        let size = self.high - self.low + 1;
        self.low + (value.rem_euclid(size) - self.low).rem_euclid(size)
    }
}

/// How tightly a form of expression binds, from loosest to tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    /// `? :`
    Conditional,
    /// `==>`
    Implication,
    /// `||`
    Or,
    /// `&&`
    And,
    /// `==`, `<` and the like.
    Comparison,
    /// `|`
    BitOr,
    /// `^`
    BitXor,
    /// `&`
    BitAnd,
    /// `<<` and `>>`
    Shift,
    /// `+` and `-`
    Sum,
    /// `*`, `/` and `%`
    Product,
    /// `as`
    Cast,
    /// Names, literals, unary operators, `min` and `max`.
    Atom,
}

/// A binary operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Operator {
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    Min,
    Max,
}

/// Each operator with its symbol and its precedence, in the order of the enum.
const OPERATORS: [(Operator, &str, Precedence); 20] = [
    (Operator::Or, "||", Precedence::Or),
    (Operator::And, "&&", Precedence::And),
    (Operator::Equal, "==", Precedence::Comparison),
    (Operator::Unequal, "!=", Precedence::Comparison),
    (Operator::Less, "<", Precedence::Comparison),
    (Operator::AtMost, "<=", Precedence::Comparison),
    (Operator::Greater, ">", Precedence::Comparison),
    (Operator::AtLeast, ">=", Precedence::Comparison),
    (Operator::Add, "+", Precedence::Sum),
    (Operator::Subtract, "-", Precedence::Sum),
    (Operator::Multiply, "*", Precedence::Product),
    (Operator::Divide, "/", Precedence::Product),
    (Operator::Remainder, "%", Precedence::Product),
    (Operator::BitAnd, "&", Precedence::BitAnd),
    (Operator::BitOr, "|", Precedence::BitOr),
    (Operator::BitXor, "^", Precedence::BitXor),
    (Operator::ShiftLeft, "<<", Precedence::Shift),
    (Operator::ShiftRight, ">>", Precedence::Shift),
    (Operator::Min, "min", Precedence::Atom),
    (Operator::Max, "max", Precedence::Atom),
];

impl Operator {
    /// The operator that is written so.
    pub fn from_symbol(symbol: &str) -> Option<Self> {
        OPERATORS.iter().find(|row| row.1 == symbol).map(|row| row.0)
    }

    /// How it is written.
    pub fn symbol(self) -> &'static str {
        OPERATORS[self as usize].1
    }

    /// How tightly it binds.
    pub fn precedence(self) -> Precedence {
        OPERATORS[self as usize].2
    }

    /// The comparison that holds exactly when this one does not.
    pub fn opposite(self) -> Option<Self> {
        Some(match self {
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
            Self::Less => Self::AtLeast,
            Self::AtLeast => Self::Less,
            Self::Greater => Self::AtMost,
            Self::AtMost => Self::Greater,
            _ => return None,
        })
    }

    /// Its exact result, which must lie within `arithmetic`. Division is Euclidean, and a remainder fails where the
    /// quotient would. Bit operators work on two's complement without end.
    #[inline]
    pub fn apply(self, left: Value, right: Value, arithmetic: Type) -> Result<Value, Failure> {
        let bits = || Value::from(arithmetic.high.count_ones() + 1);
        let result = match self {
            Self::Or | Self::BitOr => return Ok(left | right),
            Self::And | Self::BitAnd => return Ok(left & right),
            Self::BitXor => return Ok(left ^ right),
            Self::Equal => return Ok((left == right).into()),
            Self::Unequal => return Ok((left != right).into()),
            Self::Less => return Ok((left < right).into()),
            Self::AtMost => return Ok((left <= right).into()),
            Self::Greater => return Ok((left > right).into()),
            Self::AtLeast => return Ok((left >= right).into()),
            Self::Min => return Ok(left.min(right)),
            Self::Max => return Ok(left.max(right)),
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
            Self::Divide | Self::Remainder if right == 0 => return Err(Failure::DivisionByZero),
            // Dividing 128 bits is a call into a library, and small numbers are the rule.
            Self::Divide if (left | right) >> 32 == 0 => Some((left as u32 / right as u32).into()),
            Self::Remainder if (left | right) >> 32 == 0 => Some((left as u32 % right as u32).into()),
            Self::Divide | Self::Remainder if (left, right) == (arithmetic.low, -1) => None,
            Self::Divide => left.checked_div_euclid(right),
            Self::Remainder => left.checked_rem_euclid(right),
            Self::ShiftLeft | Self::ShiftRight if !(0..bits()).contains(&right) => {
                return Err(Failure::Shift);
            }
            Self::ShiftLeft => Some(left << right).filter(|shifted| shifted >> right == left),
            Self::ShiftRight => Some(left >> right),
        };
        arithmetic.admit(result.ok_or(Failure::Overflow)?)
    }
}

/// How a run can go wrong. Each way loses the play for the controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Failure {
    /// An assertion is false.
    Assertion,
    /// A value does not fit where it is stored, or in the program's arithmetic.
    Overflow,
    /// A divisor is zero.
    DivisionByZero,
    /// An index is outside its array.
    Index,
    /// A shift is by a negative amount, or by all the bits of the program's arithmetic or more.
    Shift,
}

/// An expression that has been type-checked, and has no calls, inputs or choices. Certificates store it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Expr {
    /// A fixed value.
    Constant(Value),
    /// The value of a variable.
    Variable(Var),
    /// Boolean negation.
    Not(Box<Expr>),
    /// An operator and its operands. `&&` and `||` look at the right one only if they must.
    Binary(Operator, Box<[Expr; 2]>),
    /// A condition, the value if it holds, and the value if not.
    Conditional(Box<[Expr; 3]>),
    /// `~a`, which is `-1 - a`.
    Complement(Box<Expr>),
    /// `abs(a)`
    Abs(Box<Expr>),
    /// The value of the type that differs from the operand by a multiple of the type's size.
    Wrap(Type, Box<Expr>),
    /// An index, and then the elements that it picks from. Only the one that it picks is evaluated.
    Element(Box<[Expr]>),
}

impl Expr {
    /// `left operator right`.
    pub fn binary(left: Self, operator: Operator, right: Self) -> Self {
        Self::Binary(operator, Box::new([left, right]))
    }

    /// The negation of a condition, without a `!` where none is needed.
    pub fn negated(self) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(1 - value),
            Self::Not(operand) => *operand,
            Self::Binary(operator, operands) => match operator.opposite() {
                Some(opposite) => Self::Binary(opposite, operands),
                None => Self::Not(Box::new(Self::Binary(operator, operands))),
            },
            other => Self::Not(Box::new(other)),
        }
    }

    /// Its value when the variables have these `values`, and intermediate results must lie within `arithmetic`.
    #[inline]
    pub fn evaluate(&self, values: &[Value], arithmetic: Type) -> Result<Value, Failure> {
        self.value(values, &arithmetic)
    }

    /// Half of all expressions are leaves, which are worth no call.
    #[inline(always)]
    fn value(&self, values: &[Value], arithmetic: &Type) -> Result<Value, Failure> {
        match self {
            Self::Constant(value) => Ok(*value),
            Self::Variable(variable) => Ok(values[*variable]),
            _ => self.compound_value(values, arithmetic),
        }
    }

    fn compound_value(&self, values: &[Value], arithmetic: &Type) -> Result<Value, Failure> {
        match self {
            Self::Constant(_) | Self::Variable(_) => self.value(values, arithmetic),
            Self::Not(operand) => Ok(1 - operand.value(values, arithmetic)?),
            Self::Binary(operator, operands) => match (operator, operands[0].value(values, arithmetic)?) {
                (Operator::And, 0) => Ok(0),
                (Operator::Or, 1) => Ok(1),
                (_, left) => operator.apply(left, operands[1].value(values, arithmetic)?, *arithmetic),
            },
            Self::Conditional(parts) => {
                let taken = if parts[0].value(values, arithmetic)? == 1 { &parts[1] } else { &parts[2] };
                taken.value(values, arithmetic)
            }
            Self::Complement(operand) => Ok(!operand.value(values, arithmetic)?),
            Self::Abs(operand) => {
                arithmetic.admit(operand.value(values, arithmetic)?.checked_abs().ok_or(Failure::Overflow)?)
            }
            Self::Wrap(ty, operand) => Ok(ty.wrap(operand.value(values, arithmetic)?)),
            Self::Element(parts) => {
                let index = usize::try_from(parts[0].value(values, arithmetic)?).ok();
                index.and_then(|index| parts[1..].get(index)).ok_or(Failure::Index)?.value(values, arithmetic)
            }
        }
    }

    /// The expressions directly inside it.
    pub fn operands(&self) -> &[Self] {
        match self {
            Self::Constant(_) | Self::Variable(_) => &[],
            Self::Not(operand) | Self::Complement(operand) | Self::Abs(operand) | Self::Wrap(_, operand) => {
                std::slice::from_ref(operand)
            }
            Self::Binary(_, operands) => &operands[..],
            Self::Conditional(parts) => &parts[..],
            Self::Element(parts) => parts,
        }
    }

    /// The same expression with `replacement(var)` in place of each variable.
    pub fn substituted(&self, replacement: &impl Fn(Var) -> Self) -> Self {
        match self {
            Self::Variable(var) => replacement(*var),
            _ => self.map_operands(|operand| operand.substituted(replacement)),
        }
    }

    /// The same operation on what `inner` makes of each operand.
    pub fn map_operands(&self, inner: impl Fn(&Self) -> Self) -> Self {
        match self {
            Self::Constant(_) | Self::Variable(_) => self.clone(),
            Self::Not(operand) => Self::Not(Box::new(inner(operand))),
            Self::Complement(operand) => Self::Complement(Box::new(inner(operand))),
            Self::Abs(operand) => Self::Abs(Box::new(inner(operand))),
            Self::Wrap(ty, operand) => Self::Wrap(*ty, Box::new(inner(operand))),
            Self::Binary(operator, operands) => {
                Self::Binary(*operator, Box::new(operands.each_ref().map(inner)))
            }
            Self::Conditional(parts) => Self::Conditional(Box::new(parts.each_ref().map(inner))),
            Self::Element(parts) => Self::Element(parts.iter().map(inner).collect()),
        }
    }

    /// The number of its operators and operands.
    pub fn size(&self) -> usize {
        1 + self.operands().iter().map(Self::size).sum::<usize>()
    }

    /// Calls `visit` on every variable that it mentions.
    pub fn each_variable(&self, visit: &mut impl FnMut(Var)) {
        if let Self::Variable(variable) = self {
            visit(*variable);
        }
        self.operands().iter().for_each(|operand| operand.each_variable(visit));
    }
}
