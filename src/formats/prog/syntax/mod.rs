//! A program as it is written.

mod expressions;
mod joined;
mod lexer;
mod parser;

pub(super) use joined::JoinedGoal;
pub(crate) use lexer::tokens;
pub(super) use parser::parse;
use recurve_games::Objective;

use recurve_games::program::Span;
use recurve_games::program::expr::{Operator, Value};

/// What a text uses anywhere in it, as far as that bears on the whole program.
#[derive(Clone, Debug, Default)]
pub(crate) struct Usage<'a> {
    /// The names that stand for types.
    pub type_names: Vec<&'a str>,
    /// The names that stand in `old(…)`.
    pub old_names: Vec<&'a str>,
    /// The numbers that are written in hexadecimal.
    pub hexadecimals: Vec<Value>,
    /// Whether a number takes all 64 bits, with none left for a sign.
    pub has_wide_number: bool,
}

/// A name, where it is written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Word<'a> {
    /// The name.
    pub text: &'a str,
    /// Where it stands.
    pub span: Span,
}

/// Something declared at the top level.
#[derive(Debug)]
pub(crate) enum Item<'a> {
    /// `const NAME = value;`
    Constant(Declaration<'a>),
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
    /// `counter name increment(…) reset(…) within bound;`
    Counter(CounterDeclaration<'a>),
}

/// A counter that must stay bounded.
#[derive(Clone, Debug)]
pub(crate) struct CounterDeclaration<'a> {
    /// Its name.
    pub name: Word<'a>,
    /// The labels at which it grows.
    pub increment: Vec<Word<'a>>,
    /// The labels at which it goes back to 0.
    pub reset: Vec<Word<'a>>,
    /// The most that it may be.
    pub bound: Option<u32>,
}

/// A type, as written.
#[derive(Clone, Debug)]
pub(crate) enum TypeName<'a> {
    /// `bool`
    Bool,
    /// An enum or an alias.
    Named(Word<'a>),
    /// `low..high`
    Range(Box<[Expression<'a>; 2]>),
    /// `[type; length]`
    Array(Box<TypeName<'a>>, Box<Expression<'a>>),
}

/// `var name: type = value;`
#[derive(Debug)]
pub(crate) struct Declaration<'a> {
    /// The variable.
    pub name: Word<'a>,
    /// Its type, unless that follows from the value.
    pub ty: Option<TypeName<'a>>,
    /// Its first value, unless that is the least of the type.
    pub value: Option<Expression<'a>>,
    /// Whether `ghost` stands before it.
    pub ghost: bool,
}

/// `requires condition` or `ensures condition`
#[derive(Debug)]
pub(crate) struct Clause<'a> {
    /// Whether it is checked at each return, and not at each call.
    pub is_ensured: bool,
    /// What must hold.
    pub condition: Expression<'a>,
    /// Its text.
    pub span: Span,
}

/// A procedure.
#[derive(Debug)]
pub(crate) struct Procedure<'a> {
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
    /// What it requires and ensures.
    pub contract: Vec<Clause<'a>>,
    /// Its statements, unless they are to be synthesised.
    pub body: Option<Vec<Statement<'a>>>,
    /// From `proc` to the end of the result type.
    pub signature: Span,
    /// The closing brace, or the semicolon that stands for the body.
    pub end: Span,
}

/// What the controller must achieve.
#[derive(Debug)]
pub(crate) struct Goal<'a> {
    /// The objective of the game.
    pub objective: Objective,
    /// The labels that it speaks of, with their priorities under `parity`.
    pub labels: Vec<(Word<'a>, u32)>,
    /// The conditions that it joins, if there are several.
    pub joined: Option<JoinedGoal<'a>>,
    /// The whole declaration.
    pub span: Span,
}

/// A statement.
#[derive(Debug)]
pub(crate) struct Statement<'a> {
    /// What it does.
    pub action: Action<'a>,
    /// Its text; of a compound statement, only the keyword.
    pub span: Span,
}

/// The kinds of statement.
#[derive(Debug)]
pub(crate) enum Action<'a> {
    /// `var name: type = value;`
    Declare(Declaration<'a>),
    /// `name[index]… = value;`
    Assign(Word<'a>, Vec<Expression<'a>>, Expression<'a>),
    /// `name(arguments);`
    Call(Expression<'a>),
    /// The arms of `if … else if …`, and the final `else`.
    If(Vec<(Expression<'a>, Vec<Statement<'a>>)>, Vec<Statement<'a>>),
    /// `while condition { … }`
    While(Expression<'a>, Vec<Statement<'a>>),
    /// `for name in first..last { … }`
    For(Word<'a>, Box<[Expression<'a>; 2]>, Vec<Statement<'a>>),
    /// `break;`
    Break,
    /// `continue;`
    Continue,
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
#[derive(Clone, Debug)]
pub(crate) struct Expression<'a> {
    /// What it computes.
    pub form: Form<'a>,
    /// Its text.
    pub span: Span,
    /// The height of its tree, which bounds every recursion over it.
    pub height: usize,
}

/// The kinds of expression.
#[derive(Clone, Debug)]
pub(crate) enum Form<'a> {
    /// `true` or `false`
    Bool(bool),
    /// A whole number.
    Number(Value),
    /// A variable, a constant or a value of an enum.
    Name(Word<'a>),
    /// `old(name)`
    Old(Word<'a>),
    /// `choose`, with its type if that is written.
    Choose(Option<Box<TypeName<'a>>>),
    /// `input`, with its type if that is written.
    Input(Option<Box<TypeName<'a>>>),
    /// `name(arguments)`
    Call(Word<'a>, Vec<Expression<'a>>),
    /// `abs(operand)`
    Abs(Box<Expression<'a>>),
    /// `[a, b, c]`
    List(Vec<Expression<'a>>),
    /// `[item; length]`
    Repeat(Box<[Expression<'a>; 2]>),
    /// `array[index]`
    Index(Box<[Expression<'a>; 2]>),
    /// `!operand`
    Not(Box<Expression<'a>>),
    /// `-operand`
    Negate(Box<Expression<'a>>),
    /// `~operand`
    Complement(Box<Expression<'a>>),
    /// `operand as type`
    Cast(Box<Expression<'a>>, Word<'a>),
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
            Form::Call(_, operands) | Form::List(operands) => operands,
            Form::Not(operand)
            | Form::Negate(operand)
            | Form::Complement(operand)
            | Form::Abs(operand)
            | Form::Cast(operand, _) => std::slice::from_ref(operand),
            Form::Binary(_, operands) | Form::Repeat(operands) | Form::Index(operands) => &operands[..],
            Form::Conditional(operands) => &operands[..],
            _ => &[],
        }
    }

    /// Whether one of its parts, itself included, passes `test`.
    pub fn has_part(&self, test: &impl Fn(&Form<'a>) -> bool) -> bool {
        test(&self.form) || self.operands().iter().any(|part| part.has_part(test))
    }

    /// Whether it has a `choose`.
    pub fn has_choices(&self) -> bool {
        self.has_part(&|form| matches!(form, Form::Choose(_)))
    }

    /// Whether evaluating it may call a procedure or take an input.
    pub fn has_effects(&self) -> bool {
        self.has_part(&|form| matches!(form, Form::Call(..) | Form::Input(_)))
    }

    /// Whether it is a `choose`, or an element of one.
    pub fn is_chosen(&self) -> bool {
        match &self.form {
            Form::Index(parts) => parts[0].is_chosen(),
            form => matches!(form, Form::Choose(_)),
        }
    }
}

/// The procedures among `items`, in the order of their indices.
pub(crate) fn procedures<'s, 'a>(items: &'s [Item<'a>]) -> Vec<&'s Procedure<'a>> {
    items.iter().filter_map(|item| if let Item::Procedure(own) = item { Some(own) } else { None }).collect()
}

impl<'a> Procedure<'a> {
    /// All its statements, at any depth.
    pub fn actions(&self) -> Vec<&Action<'a>> {
        actions(self.body.iter().flatten().collect())
    }

    /// The expressions of its contract and of its statements, but not their parts.
    pub fn expressions(&self) -> impl Iterator<Item = &Expression<'a>> {
        let clauses = self.contract.iter().map(|clause| &clause.condition);
        clauses.chain(self.actions().into_iter().flat_map(Action::expressions))
    }
}

/// What the `pending` statements do, and those inside them.
fn actions<'s, 'a>(mut pending: Vec<&'s Statement<'a>>) -> Vec<&'s Action<'a>> {
    let mut actions = Vec::new();
    while let Some(Statement { action, .. }) = pending.pop() {
        actions.push(action);
        match action {
            Action::If(arms, otherwise) => {
                pending.extend(arms.iter().flat_map(|arm| &arm.1).chain(otherwise))
            }
            Action::While(_, body) | Action::For(_, _, body) => pending.extend(body),
            _ => {}
        }
    }
    actions
}

impl<'a> Statement<'a> {
    /// What it does, and the statements inside it.
    pub fn actions(&self) -> Vec<&Action<'a>> {
        actions(vec![self])
    }

    /// Whether it passes `test`, or a statement inside it does.
    pub fn has_part(&self, test: &impl Fn(&Action<'a>) -> bool) -> bool {
        self.actions().into_iter().any(test)
    }

    /// Whether it may change the variable `name`. Any call may change a global.
    pub fn may_write(&self, name: &str, is_global: bool) -> bool {
        let calls = |written: &Expression| written.has_part(&|form| matches!(form, Form::Call(..)));
        self.has_part(&|action| {
            matches!(action, Action::Assign(target, ..) if target.text == name)
                || is_global && action.expressions().into_iter().any(calls)
        })
    }
}

impl<'a> Action<'a> {
    /// The expressions that it evaluates itself.
    pub fn expressions(&self) -> Vec<&Expression<'a>> {
        match self {
            Self::Declare(Declaration { value, .. }) | Self::Return(value) => value.iter().collect(),
            Self::Assign(_, indices, value) => indices.iter().chain([value]).collect(),
            Self::Call(only) | Self::While(only, _) | Self::Assert(only) | Self::Assume(only) => vec![only],
            Self::If(arms, _) => arms.iter().map(|arm| &arm.0).collect(),
            Self::For(_, ends, _) => ends.iter().collect(),
            Self::Break | Self::Continue | Self::Label(_) | Self::Skip => Vec::new(),
        }
    }
}
