//! What names mean, and the words for types in messages.

use itertools::Itertools;

use super::Checker;
use crate::formats::prog::SIZED_TYPES;
use crate::formats::prog::layout::Layout;
use crate::formats::prog::syntax::Word;
use crate::runtime::diagnostic::suggest;
use recurve_games::program::Fault;
use recurve_games::program::code::Variable;
use recurve_games::program::expr::{Expr, Sort, Type, Value, Var};

/// What a name stands for. All names share one scope, and none hides another, so that synthesised code can
/// name every variable that it needs.
#[derive(Clone, Debug)]
pub(super) enum Meaning {
    /// A constant, or a value of an enum: its elements, and its type.
    Constant(Vec<Value>, Layout),
    /// An enum or an alias.
    Type(Layout),
    /// A global, a parameter or a local.
    Variable(Storage),
    /// The procedure with this index.
    Procedure(usize),
}

/// Where a variable of the text is kept: in consecutive variables of the instructions, one for each element.
#[derive(Clone, Debug)]
pub(super) struct Storage {
    /// The first of them.
    pub first: Var,
    /// Its type.
    pub layout: Layout,
    /// Whether it is the counter of a `for`, which only the loop may change.
    pub is_counter: bool,
}

impl Storage {
    /// Room for a value of `layout`, from the variable `first` on.
    pub fn new(first: Var, layout: &Layout) -> Self {
        Self { first, layout: layout.clone(), is_counter: false }
    }

    /// Its variables.
    pub fn vars(&self) -> std::ops::Range<Var> {
        self.first..self.first + self.layout.size()
    }

    /// Its value.
    pub fn elements(&self) -> Vec<Expr> {
        self.vars().map(Expr::Variable).collect()
    }

    /// The declarations of its variables, if it is called `name` or has no name.
    pub fn variables(&self, name: &str, ghost: bool) -> impl Iterator<Item = Variable> {
        let names = if name.is_empty() {
            vec![String::new(); self.layout.size()]
        } else {
            self.layout.element_names(name)
        };
        names.into_iter().map(move |name| Variable { name, ty: self.layout.element, ghost })
    }
}

impl Meaning {
    fn noun(&self) -> &'static str {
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
        match &meaning {
            Meaning::Variable(storage) => self.annotate(name.span, &storage.layout),
            Meaning::Constant(values, layout) => {
                self.annotations.constants.insert(name.span.start, (values.clone(), layout.clone()));
            }
            Meaning::Type(_) | Meaning::Procedure(_) => {}
        }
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
        accept: impl Fn(&Meaning) -> Option<T>,
    ) -> Result<T, Fault> {
        let Some(meaning) = self.names.get(name.text) else {
            let fitting = self.names.iter().filter(|(_, meaning)| accept(meaning).is_some());
            let hint = match name.text {
                "int" | "integer" | "uint" | "usize" | "isize" | "long" | "byte" | "char" | "u128"
                | "i128" => {
                    Some("a number has a range as its type, such as `0..7`, or a size, such as `i32`".into())
                }
                "boolean" | "Bool" => Some("write `bool`".into()),
                "True" | "False" => Some(format!("write `{}`", name.text.to_lowercase())),
                "result" => Some("`result` is for the `ensures` of a procedure that returns a value".into()),
                _ => suggest(name.text, fitting.map(|(name, _)| *name).sorted()),
            };
            return Err(Fault { span: name.span, message: format!("`{}` is not declared", name.text), hint });
        };
        accept(meaning).ok_or_else(|| {
            Fault::new(name.span, format!("expected {wanted}, but `{}` is {}", name.text, meaning.noun()))
        })
    }

    /// The type with this name.
    pub(super) fn named_type(&self, name: Word) -> Result<Layout, Fault> {
        if let Some(&(_, ty)) = SIZED_TYPES.iter().find(|sized| sized.0 == name.text)
            && self.program.sized_types.contains(&name.text)
        {
            return Ok(ty.into());
        }
        self.find(name, "a type", |meaning| match meaning {
            Meaning::Type(layout) => Some(layout.clone()),
            _ => None,
        })
    }

    /// The variable with this name, if there is one.
    pub(super) fn storage(&self, name: Word) -> Option<&Storage> {
        match self.names.get(name.text)? {
            Meaning::Variable(storage) => Some(storage),
            _ => None,
        }
    }

    /// The variable with this name.
    pub(super) fn variable(&self, name: Word) -> Result<Storage, Fault> {
        self.find(name, "a variable", |meaning| match meaning {
            Meaning::Variable(storage) => Some(storage.clone()),
            _ => None,
        })
    }

    /// The global with this name.
    pub(super) fn global(&self, name: Word) -> Result<Storage, Fault> {
        let global = Some(self.variable(name)?).filter(|storage| storage.first < self.program.globals.len());
        global.ok_or_else(|| {
            Fault::new(name.span, format!("expected a global, but `{}` is a parameter", name.text))
        })
    }

    /// The procedure with this name, which is to be called.
    pub(super) fn callee(&self, name: Word) -> Result<usize, Fault> {
        let callee = self.find(name, "a procedure", |meaning| match meaning {
            Meaning::Procedure(index) => Some(*index),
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
                Some(Type { sort, low: 0, high: self.program.enums[index].1.len() as Value - 1 })
            }
        }
    }

    /// A value of this type, in words.
    pub(super) fn describe(&self, layout: &Layout) -> String {
        let (one, many) = match layout.element.sort {
            Sort::Bool => ("a `bool`".into(), "`bool`s".into()),
            Sort::Number => ("a number".into(), "numbers".into()),
            Sort::Enum(index) => {
                let name = &self.program.enums[index].0;
                (format!("a value of `{name}`"), format!("values of `{name}`"))
            }
        };
        if layout.lengths.is_empty() {
            one
        } else {
            format!("an array of {} {many}", layout.lengths.iter().join(" by "))
        }
    }
}

/// The fault of a variable whose type does not follow from its value.
pub(super) fn needs_type(name: Word) -> Fault {
    Fault::new(name.span, format!("`{}` needs a type", name.text))
        .hint(format!("write, for example, `var {0}: 0..7` or `var {0}: bool`", name.text))
}
