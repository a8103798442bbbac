//! A program that has been checked: each procedure is a list of instructions.

use crate::pushdown::Counter;
use crate::{GameError, Objective};

use super::expr::{Expr, Sort, Type, Value, Var};
use super::joined::Joined;
use super::liveness::Needs;
use super::{Span, Text};

/// A well-typed program. Two are equal when their texts are.
#[derive(Debug)]
pub struct Program {
    /// The program as it was written.
    pub text: Text,
    /// The range of intermediate results: [`Type::NUMBER`] or [`Type::WIDE_NUMBER`].
    pub arithmetic: Type,
    /// The sized types whose names it has not given to types of its own.
    pub sized_types: Vec<&'static str>,
    /// The constants that are numbers, in the order of the text.
    pub constants: Vec<(String, Value)>,
    /// The numbers that the text writes in hexadecimal.
    pub hexadecimals: Vec<Value>,
    /// The enums: a name, and the names of the values.
    pub enums: Vec<(String, Vec<String>)>,
    /// The globals, by [`Var`].
    pub globals: Vec<Variable>,
    /// Their values at the start.
    pub initial: Vec<Value>,
    /// The procedures, in the order of the text.
    pub procedures: Vec<Procedure>,
    /// The variables that each procedure needs.
    pub needs: Vec<Needs>,
    /// The index of `main`.
    pub main: usize,
    /// What the controller must achieve.
    pub objective: Objective,
    /// What it must also keep bounded. A place is a procedure and one of its [steps](Operation::Step).
    pub counters: Vec<Counter<(usize, usize)>>,
    /// The priority of everything that has no label.
    pub plain_priority: u32,
    /// The monitor that turns a joined goal into that objective, if it takes memory.
    pub joined: Option<Joined>,
}

/// A global, a parameter or a local, or one element of such an array.
#[derive(Clone, Debug)]
pub struct Variable {
    /// How the program writes it; empty for an intermediate result.
    pub name: String,
    /// The values that it can hold.
    pub ty: Type,
    /// Whether it is hidden from every choice.
    pub ghost: bool,
}

/// A procedure. One that was declared with no body has been given a body of choices.
#[derive(Debug, Default)]
pub struct Procedure {
    /// Its name.
    pub name: String,
    /// Its own variables, parameters first.
    pub locals: Vec<Variable>,
    /// How many parameters it has.
    pub parameters: usize,
    /// The type of its result, unless that is an array.
    pub result: Option<Type>,
    /// The nameless globals in which it returns an array.
    pub array_result: std::ops::Range<Var>,
    /// What a contract calls each of those, such as `result[0]`.
    pub array_result_names: Vec<String>,
    /// The globals that it lists under `reads`, and all of each global array that it mentions.
    pub reads: Vec<Var>,
    /// For each `old(x)`, the local that keeps the value, and `x`.
    pub snapshots: Vec<(Var, Var)>,
    /// Its instructions. Control never runs past the last.
    pub body: Vec<Instruction>,
    /// Its choices, in the order of the text.
    pub holes: Vec<Hole>,
    /// From `proc` to the end of the result type.
    pub signature: Span,
    /// Each `requires` and `ensures`, which its instructions assert.
    pub contract: Vec<Span>,
    /// If it has no body: the text after the signature, and the parts of the body to be found.
    pub sketch: Option<(Span, Vec<Sketched>)>,
}

/// A choice of the controller, which synthesis replaces by an expression.
#[derive(Debug)]
pub struct Hole {
    /// The index of its instruction.
    pub at: usize,
    /// The values to choose from.
    pub ty: Type,
    /// If it is an element of an array that is chosen whole: the dimensions of that. Its holes follow each other.
    pub lengths: Vec<usize>,
    /// Whether any expression may take its place without parentheses.
    pub stands_alone: bool,
    /// The variable that the choice is assigned to.
    pub assigns: Option<Var>,
    /// If the program has ghosts, the other locals that are in scope. They may be all that tells of a ghost.
    pub witnesses: Vec<Var>,
}

/// One statement of a missing body. It takes its holes in order from those of the procedure.
#[derive(Clone, Copy, Debug)]
pub enum Sketched {
    /// `if choose { callee(choose, …); }`
    Call(usize),
    /// `global = choose;`
    Write(Var),
    /// `return choose;`
    Return,
}

/// An operation, with the text that it came from.
#[derive(Debug)]
pub struct Instruction {
    /// What it does.
    pub operation: Operation,
    /// Where it is written.
    pub span: Span,
}

/// What an instruction does.
#[derive(Debug)]
pub enum Operation {
    /// Stores a value.
    Assign(Var, Expr),
    /// Stores the controller's choice for the hole with this index.
    Choose(Var, usize),
    /// Stores the environment's pick among the values of a type.
    Input(Var, Type),
    /// Calls the procedure with this index on arguments, and stores its result.
    Call(usize, Vec<Expr>, Option<Var>),
    /// Goes to this instruction if the condition is false.
    Unless(Expr, usize),
    /// Goes to this instruction.
    Jump(usize),
    /// Fails if the condition is false.
    Assert(Expr),
    /// Ends the play in the controller's favour if the condition is false.
    Assume(Expr),
    /// Takes a step of the game: at the head of a loop, at a label of a counter, or at one of the goal, with its priority.
    Step(Option<u32>),
    /// Leaves the procedure.
    Return(Option<Expr>),
}

impl PartialEq for Program {
    fn eq(&self, other: &Self) -> bool {
        self.text.whole == other.text.whole
    }
}

impl Eq for Program {}

impl Program {
    /// Whether the controller has a choice to make.
    #[doc(hidden)]
    pub fn has_holes(&self) -> bool {
        self.procedures.iter().any(|procedure| !procedure.holes.is_empty())
    }

    /// Whether `var` of `procedure` is a ghost of the text. The monitor of a joined goal is a ghost too, but no secret.
    #[doc(hidden)]
    pub fn is_secret(&self, procedure: &Procedure, var: Var) -> bool {
        self.variable(procedure, var).ghost && self.joined.as_ref().is_none_or(|joined| joined.state != var)
    }

    /// Checks the goal. All else was checked when the text was read.
    pub fn validate(&self) -> Result<(), GameError> {
        self.objective.validate()
    }

    /// The variable `var`, as `procedure` sees it.
    pub fn variable<'a>(&'a self, procedure: &'a Procedure, var: Var) -> &'a Variable {
        self.globals.get(var).unwrap_or_else(|| &procedure.locals[var - self.globals.len()])
    }

    /// The parameters of `procedure`.
    pub fn parameters(&self, procedure: &Procedure) -> std::ops::Range<Var> {
        self.globals.len()..self.globals.len() + procedure.parameters
    }

    /// A value, as the program writes it.
    pub fn literal(&self, sort: Sort, value: Value) -> String {
        match sort {
            Sort::Bool => (value == 1).to_string(),
            Sort::Number => value.to_string(),
            Sort::Enum(index) => self.enums[index].1[value as usize].clone(),
        }
    }
}

impl Procedure {
    /// The type that the instruction `at` picks from, if it is a `choose` or an `input`.
    pub fn picked_type(&self, at: usize) -> Option<Type> {
        match self.body[at].operation {
            Operation::Choose(_, hole) => Some(self.holes[hole].ty),
            Operation::Input(_, ty) => Some(ty),
            _ => None,
        }
    }
}

impl Operation {
    /// The expressions that it evaluates.
    pub fn operands(&self) -> &[Expr] {
        match self {
            Self::Assign(_, expr) | Self::Unless(expr, _) | Self::Assert(expr) | Self::Assume(expr) => {
                std::slice::from_ref(expr)
            }
            Self::Call(_, arguments, _) => arguments,
            Self::Return(value) => value.as_slice(),
            Self::Choose(..) | Self::Input(..) | Self::Jump(_) | Self::Step(_) => &[],
        }
    }

    /// The variable that it always overwrites.
    pub fn target(&self) -> Option<Var> {
        match *self {
            Self::Assign(var, _) | Self::Choose(var, _) | Self::Input(var, _) => Some(var),
            Self::Call(_, _, result) => result,
            _ => None,
        }
    }

    /// The instructions that can come next, if this one has the index `at`.
    pub fn successors(&self, at: usize) -> impl Iterator<Item = usize> + use<> {
        let (next, jump) = match *self {
            Self::Return(_) | Self::Assert(Expr::Constant(0)) | Self::Assume(Expr::Constant(0)) => {
                (None, None)
            }
            Self::Jump(to) => (None, Some(to)),
            Self::Unless(Expr::Constant(1), _) => (Some(at + 1), None),
            Self::Unless(_, to) => (Some(at + 1), Some(to)),
            _ => (Some(at + 1), None),
        };
        next.into_iter().chain(jump)
    }
}
