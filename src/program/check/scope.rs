//! What names mean, and the words for types in messages.

use itertools::Itertools;

use super::Checker;
use crate::formats::suggest;
use crate::program::Fault;
use crate::program::expr::{Sort, Type, Var};
use crate::program::syntax::Word;

/// What a name stands for. All names share one scope, and none hides another, so that synthesised code can
/// name every variable that it needs.
#[derive(Clone, Copy, Debug)]
pub(super) enum Meaning {
    /// A constant, or a value of an enum.
    Constant(Sort, i64),
    /// An enum or an alias.
    Type(Type),
    /// A global, a parameter or a local.
    Variable(Var),
    /// The procedure with this index.
    Procedure(usize),
}

impl Meaning {
    fn noun(self) -> &'static str {
        match self {
            Self::Constant(..) => "a constant",
            Self::Type(_) => "a type",
            Self::Variable(_) => "a variable",
            Self::Procedure(_) => "a procedure",
        }
    }
}

impl<'a> Checker<'a> {
    /// Gives a meaning to a name that has none.
    pub(super) fn define(&mut self, name: Word<'a>, meaning: Meaning) -> Result<(), Fault> {
        let Some(earlier) = self.names.insert(name.text, meaning) else { return Ok(()) };
        let fault =
            Fault::new(name.span, format!("`{}` is already the name of {}", name.text, earlier.noun()));
        Err(fault.hint("no name may hide another: rename one of the two"))
    }

    /// What `accept` makes of the meaning of `name`, which must be `wanted`.
    pub(super) fn find<T>(
        &self,
        name: Word,
        wanted: &str,
        accept: impl Fn(Meaning) -> Option<T>,
    ) -> Result<T, Fault> {
        let Some(&meaning) = self.names.get(name.text) else {
            let fitting = self.names.iter().filter(|(_, meaning)| accept(**meaning).is_some());
            let hint = match name.text {
                "int" | "integer" | "u8" | "u32" | "i32" | "usize" => {
                    Some("a number has a range as its type, such as `0..7`".into())
                }
                _ => suggest(name.text, fitting.map(|(name, _)| *name).sorted()),
            };
            return Err(Fault { span: name.span, message: format!("`{}` is not declared", name.text), hint });
        };
        accept(meaning).ok_or_else(|| {
            Fault::new(name.span, format!("expected {wanted}, but `{}` is {}", name.text, meaning.noun()))
        })
    }

    /// The variable with this name.
    pub(super) fn variable(&self, name: Word) -> Result<Var, Fault> {
        self.find(name, "a variable", |meaning| match meaning {
            Meaning::Variable(var) => Some(var),
            _ => None,
        })
    }

    /// The global with this name.
    pub(super) fn global(&self, name: Word) -> Result<Var, Fault> {
        let global = Some(self.variable(name)?).filter(|&var| var < self.program.globals.len());
        global.ok_or_else(|| {
            Fault::new(name.span, format!("expected a global, but `{}` is a parameter", name.text))
        })
    }

    /// The procedure with this name, which is to be called.
    pub(super) fn callee(&self, name: Word) -> Result<usize, Fault> {
        let callee = self.find(name, "a procedure", |meaning| match meaning {
            Meaning::Procedure(index) => Some(index),
            _ => None,
        })?;
        if callee == self.program.main {
            let fault = Fault::new(name.span, "`main` cannot be called");
            return Err(fault.hint("move its body into another procedure, and call that"));
        }
        Ok(callee)
    }

    /// The type with all values of a sort, unless those are the numbers.
    pub(super) fn whole_type(&self, sort: Sort) -> Option<Type> {
        match sort {
            Sort::Bool => Some(Type::BOOL),
            Sort::Number => None,
            Sort::Enum(index) => {
                Some(Type { sort, low: 0, high: self.program.enums[index].1.len() as i64 - 1 })
            }
        }
    }

    /// A value of this sort, in words.
    pub(super) fn describe(&self, sort: Sort) -> String {
        match sort {
            Sort::Bool => "a `bool`".into(),
            Sort::Number => "a number".into(),
            Sort::Enum(index) => format!("a value of `{}`", self.program.enums[index].0),
        }
    }
}

/// The fault of a variable whose type does not follow from its value.
pub(super) fn needs_type(name: Word) -> Fault {
    Fault::new(name.span, format!("`{}` needs a type", name.text))
        .hint(format!("write, for example, `var {0}: 0..7` or `var {0}: bool`", name.text))
}
