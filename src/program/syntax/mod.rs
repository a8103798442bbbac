//! A program as it is written.

mod expressions;
mod lexer;
mod parser;

pub(super) use parser::parse;
use recurve_games::Objective;

use super::Span;
use super::expr::Operator;

/// A name, where it is written.
#[derive(Clone, Copy, Debug)]
pub(super) struct Word<'a> {
    /// The name.
    pub text: &'a str,
    /// Where it stands.
    pub span: Span,
}

/// Something declared at the top level.
#[derive(Debug)]
pub(super) enum Item<'a> {
    /// `const NAME = value;`
    Constant(Word<'a>, Expression<'a>),
    /// `type Name = type;`
    Alias(Word<'a>, TypeName<'a>),
    /// `enum Name { A, B }`
    Enum(Word<'a>, Vec<Word<'a>>),
    /// `var name: type = value;`
    Global(Declaration<'a>),
    /// `proc name(…) …`
    Procedure(Procedure<'a>),
    /// `goal …;`
    Goal(Goal<'a>),
}

/// A type, as written.
#[derive(Debug)]
pub(super) enum TypeName<'a> {
    /// `bool`
    Bool,
    /// An enum or an alias.
    Named(Word<'a>),
    /// `low..high`
    Range(Box<[Expression<'a>; 2]>),
}

/// `var name: type = value;`
#[derive(Debug)]
pub(super) struct Declaration<'a> {
    /// The variable.
    pub name: Word<'a>,
    /// Its type, unless that follows from the value.
    pub ty: Option<TypeName<'a>>,
    /// Its first value, unless that is the least of the type.
    pub value: Option<Expression<'a>>,
}

/// A procedure.
#[derive(Debug)]
pub(super) struct Procedure<'a> {
    /// Its name.
    pub name: Word<'a>,
    /// Its parameters.
    pub parameters: Vec<(Word<'a>, TypeName<'a>)>,
    /// The type of its result.
    pub result: Option<TypeName<'a>>,
    /// The globals that its choices may see, besides those that it touches.
    pub reads: Vec<Word<'a>>,
    /// The globals that a missing body may set.
    pub writes: Vec<Word<'a>>,
    /// The procedures that a missing body may call.
    pub calls: Vec<Word<'a>>,
    /// Its statements, unless they are to be synthesised.
    pub body: Option<Vec<Statement<'a>>>,
    /// From `proc` to the end of the result type.
    pub signature: Span,
    /// The closing brace, or the semicolon that stands for the body.
    pub end: Span,
}

/// What the controller must achieve.
#[derive(Debug)]
pub(super) struct Goal<'a> {
    /// The objective of the game.
    pub objective: Objective,
    /// The labels that it speaks of, with their priorities under `parity`.
    pub labels: Vec<(Word<'a>, u32)>,
    /// The whole declaration.
    pub span: Span,
}

/// A statement.
#[derive(Debug)]
pub(super) struct Statement<'a> {
    /// What it does.
    pub action: Action<'a>,
    /// Its text; of a compound statement, only the keyword.
    pub span: Span,
}

/// The kinds of statement.
#[derive(Debug)]
pub(super) enum Action<'a> {
    /// `var name: type = value;`
    Declare(Declaration<'a>),
    /// `name = value;`
    Assign(Word<'a>, Expression<'a>),
    /// `name(arguments);`
    Call(Expression<'a>),
    /// The arms of `if … else if …`, and the final `else`.
    If(Vec<(Expression<'a>, Vec<Statement<'a>>)>, Vec<Statement<'a>>),
    /// `while condition { … }`
    While(Expression<'a>, Vec<Statement<'a>>),
    /// `break;`
    Break,
    /// `return value;`
    Return(Option<Expression<'a>>),
    /// `assert condition;`
    Assert(Expression<'a>),
    /// `assume condition;`
    Assume(Expression<'a>),
    /// `name:`
    Label(Word<'a>),
    /// `skip;`
    Skip,
}

/// An expression.
#[derive(Debug)]
pub(super) struct Expression<'a> {
    /// What it computes.
    pub form: Form<'a>,
    /// Its text.
    pub span: Span,
    /// The height of its tree, which bounds every recursion over it.
    pub height: usize,
}

/// The kinds of expression.
#[derive(Debug)]
pub(super) enum Form<'a> {
    /// `true` or `false`
    Bool(bool),
    /// A whole number.
    Number(i64),
    /// A variable, a constant or a value of an enum.
    Name(Word<'a>),
    /// `old(name)`
    Old(Word<'a>),
    /// `choose`, with its type if that is written.
    Choose(Option<TypeName<'a>>),
    /// `input`, with its type if that is written.
    Input(Option<TypeName<'a>>),
    /// `name(arguments)`
    Call(Word<'a>, Vec<Expression<'a>>),
    /// `!operand`
    Not(Box<Expression<'a>>),
    /// `-operand`
    Negate(Box<Expression<'a>>),
    /// `left operator right`
    Binary(Operator, Box<[Expression<'a>; 2]>),
    /// `condition ? then : otherwise`
    Conditional(Box<[Expression<'a>; 3]>),
}

impl<'a> Expression<'a> {
    fn new(form: Form<'a>, span: Span) -> Self {
        let mut expression = Self { form, span, height: 1 };
        expression.height += expression.operands().iter().map(|operand| operand.height).max().unwrap_or(0);
        expression
    }

    /// The expressions directly inside it.
    pub fn operands(&self) -> &[Self] {
        match &self.form {
            Form::Call(_, arguments) => arguments,
            Form::Not(operand) | Form::Negate(operand) => std::slice::from_ref(operand),
            Form::Binary(_, operands) => &operands[..],
            Form::Conditional(operands) => &operands[..],
            _ => &[],
        }
    }

    /// How many of its parts, itself included, pass `test`.
    pub fn count(&self, test: fn(&Form) -> bool) -> usize {
        usize::from(test(&self.form)) + self.operands().iter().map(|part| part.count(test)).sum::<usize>()
    }

    /// How many `choose`s it has.
    pub fn choices(&self) -> usize {
        self.count(|form| matches!(form, Form::Choose(_)))
    }

    /// Whether evaluating it may call a procedure or take an input.
    pub fn has_effects(&self) -> bool {
        self.count(|form| matches!(form, Form::Call(..) | Form::Input(_))) > 0
    }
}
