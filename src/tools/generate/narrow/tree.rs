//! Random programs as trees of their own, which share nothing with the compiler, so that tests can run them apart
//! from it.
#![allow(missing_docs, reason = "each variant is the form of the language that has its name")]

use std::fmt;

use itertools::Itertools;

/// The length of every array.
pub const LENGTH: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Type {
    Bool,
    Colour,
    Range(i128, i128),
    Array(&'static Type),
}

#[derive(Clone, Debug)]
pub enum Expr {
    Literal(Type, i128),
    Name(String),
    Old(String),
    Choose(Type),
    Input(Type),
    Call(usize, Vec<Expr>),
    /// An operator or a built-in function, by its symbol, with its operands. `[]` is an index, `[,]` a list and `?` a
    /// conditional.
    Apply(&'static str, Vec<Expr>),
}

/// A statement. Each is printed on a line of its own, whose number it keeps.
#[derive(Clone, Debug)]
pub struct Statement(pub usize, pub Action);

#[derive(Clone, Debug)]
pub enum Action {
    Declare(String, Type, Expr),
    /// A variable, the operator before `=` if any, and the indices followed by the value.
    Assign(String, Option<&'static str>, Vec<Expr>),
    Call(Expr),
    If(Expr, Vec<Statement>, Vec<Statement>),
    While(Expr, Vec<Statement>),
    For(String, Vec<Expr>, Vec<Statement>),
    Break,
    Continue,
    Return(Option<Expr>),
    Assert(Expr),
    Assume(Expr),
}

#[derive(Clone, Debug, Default)]
pub struct Procedure {
    pub parameters: Vec<(String, Type)>,
    pub result: Option<Type>,
    /// Its precondition, as an assertion.
    pub requires: Option<Statement>,
    /// Its postcondition, as an assertion.
    pub ensures: Option<Statement>,
    pub body: Vec<Statement>,
}

/// A program and its text. The first procedure is `main`.
#[derive(Debug, Default)]
pub struct Program {
    pub globals: Vec<(String, Type)>,
    /// The globals that are declared `= input`, with their lines.
    pub inputs: Vec<(String, usize)>,
    pub procedures: Vec<Procedure>,
    pub text: String,
}

impl Type {
    /// Its values, or those of its elements.
    pub fn values(self) -> std::ops::RangeInclusive<i128> {
        match self {
            Self::Bool => 0..=1,
            Self::Colour => 0..=2,
            Self::Range(low, high) => low..=high,
            Self::Array(row) => row.values(),
        }
    }

    pub(super) fn mixes_with(self, other: Self) -> bool {
        match (self, other) {
            (Self::Array(one), Self::Array(other)) => one.mixes_with(*other),
            _ => std::mem::discriminant(&self) == std::mem::discriminant(&other),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool => write!(f, "bool"),
            Self::Colour => write!(f, "Colour"),
            Self::Range(low, high) => write!(f, "{low}..{high}"),
            Self::Array(row) => write!(f, "[{row}; {LENGTH}]"),
        }
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Literal(Type::Bool, value) => write!(f, "{}", *value == 1),
            Self::Literal(Type::Colour, value) => write!(f, "{}", ["Red", "Green", "Blue"][*value as usize]),
            Self::Literal(_, value) => write!(f, "{value}"),
            Self::Name(name) => write!(f, "{name}"),
            Self::Old(name) => write!(f, "old({name})"),
            Self::Choose(ty) => write!(f, "choose({ty})"),
            Self::Input(ty) => write!(f, "input({ty})"),
            Self::Call(callee, arguments) => write!(f, "p{callee}({})", arguments.iter().join(", ")),
            Self::Apply(symbol, operands) => match (*symbol, &operands[..]) {
                ("min" | "max" | "abs", _) => write!(f, "{symbol}({})", operands.iter().join(", ")),
                ("[,]", _) => write!(f, "[{}]", operands.iter().join(", ")),
                ("[]", [array, index]) => write!(f, "{array}[{index}]"),
                ("as u8" | "as i8", [operand]) => write!(f, "({operand} {symbol})"),
                (_, [operand]) => write!(f, "{symbol}{operand}"),
                (_, [test, yes, no]) => write!(f, "({test} ? {yes} : {no})"),
                _ => write!(f, "({} {symbol} {})", operands[0], operands[1]),
            },
        }
    }
}
