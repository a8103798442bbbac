//! Types, and expressions with no effects. Every value is a number: `false` is 0, and enums count from 0.

use std::ops::RangeInclusive;

/// A variable: the globals come first, and after them the locals of the current procedure.
pub(crate) type Var = usize;

/// A finite set of values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Type {
    /// What the values mean.
    pub sort: Sort,
    /// The least value.
    pub low: i64,
    /// The greatest value.
    pub high: i64,
}

/// What the type checker tells apart. All ranges of numbers mix freely.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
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
    /// What arithmetic yields.
    pub const NUMBER: Self = Self { sort: Sort::Number, low: i64::MIN, high: i64::MAX };

    /// Its values, in order.
    pub fn values(self) -> RangeInclusive<i64> {
        self.low..=self.high
    }

    /// How many values it has, or `u64::MAX` if that is more.
    pub fn size(self) -> u64 {
        self.high.abs_diff(self.low).saturating_add(1)
    }

    /// The position of `value` among its values.
    pub fn position(self, value: i64) -> Option<usize> {
        self.values().contains(&value).then(|| value.abs_diff(self.low) as usize)
    }
}

/// How tightly a form of expression binds, from loosest to tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precedence {
    /// `? :`
    Conditional,
    /// `||`
    Or,
    /// `&&`
    And,
    /// `==`, `<` and the like.
    Comparison,
    /// `+` and `-`
    Sum,
    /// `*`, `/` and `%`
    Product,
    /// Names, literals and unary operators.
    Atom,
}

/// A binary operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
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
}

/// Each operator with its symbol and its precedence, in the order of the enum.
const OPERATORS: [(Operator, &str, Precedence); 13] = [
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

    fn apply(self, left: i64, right: i64) -> Result<i64, Failure> {
        let result = match self {
            Self::Or => Some(left | right),
            Self::And => Some(left & right),
            Self::Equal => Some((left == right).into()),
            Self::Unequal => Some((left != right).into()),
            Self::Less => Some((left < right).into()),
            Self::AtMost => Some((left <= right).into()),
            Self::Greater => Some((left > right).into()),
            Self::AtLeast => Some((left >= right).into()),
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
            Self::Divide | Self::Remainder if right == 0 => return Err(Failure::DivisionByZero),
            Self::Divide => left.checked_div_euclid(right),
            Self::Remainder => left.checked_rem_euclid(right),
        };
        result.ok_or(Failure::Overflow)
    }
}

/// How a run can go wrong. Each way loses the play for the controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Failure {
    /// An assertion is false.
    Assertion,
    /// A value does not fit where it is stored, or in 64 bits.
    Overflow,
    /// A divisor is zero.
    DivisionByZero,
}

/// An expression that has been type-checked, and has no calls, inputs or choices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Expr {
    /// A fixed value.
    Constant(i64),
    /// The value of a variable.
    Variable(Var),
    /// Boolean negation.
    Not(Box<Expr>),
    /// An operator and its operands. `&&` and `||` look at the right one only if they must.
    Binary(Operator, Box<[Expr; 2]>),
    /// A condition, the value if it holds, and the value if not.
    Conditional(Box<[Expr; 3]>),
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

    /// Its value when the variables have these `values`.
    pub fn evaluate(&self, values: &[i64]) -> Result<i64, Failure> {
        match self {
            Self::Constant(value) => Ok(*value),
            Self::Variable(variable) => Ok(values[*variable]),
            Self::Not(operand) => Ok(1 - operand.evaluate(values)?),
            Self::Binary(operator, operands) => match (operator, operands[0].evaluate(values)?) {
                (Operator::And, 0) => Ok(0),
                (Operator::Or, 1) => Ok(1),
                (_, left) => operator.apply(left, operands[1].evaluate(values)?),
            },
            Self::Conditional(parts) => {
                parts[if parts[0].evaluate(values)? == 1 { 1 } else { 2 }].evaluate(values)
            }
        }
    }

    /// Its value, which must be one of `ty`.
    pub fn evaluate_into(&self, ty: Type, values: &[i64]) -> Result<i64, Failure> {
        self.evaluate(values).and_then(|value| ty.position(value).map(|_| value).ok_or(Failure::Overflow))
    }

    /// The expressions directly inside it.
    fn operands(&self) -> &[Self] {
        match self {
            Self::Constant(_) | Self::Variable(_) => &[],
            Self::Not(operand) => std::slice::from_ref(operand),
            Self::Binary(_, operands) => &operands[..],
            Self::Conditional(parts) => &parts[..],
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
