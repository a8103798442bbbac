//! Checks names and types, and turns statements into instructions on the way.

mod body;
mod expressions;
mod scope;

use recurve_games::Goal;
use rustc_hash::FxHashMap;

use self::body::Body;
use self::scope::Meaning;
use super::code::{Procedure, Program, Variable};
use super::expr::{Sort, Type};
use super::syntax::{self, Declaration, Item, Word};
use super::{Fault, Span, limits};

/// What is known of the program so far.
struct Checker<'a> {
    /// The result under construction.
    program: Program,
    /// What each name in scope means.
    names: FxHashMap<&'a str, Meaning>,
    /// The labels of the goal: each with its priority, and whether a statement has it.
    labels: FxHashMap<&'a str, (u32, bool)>,
    /// The labels that the goal does not mention.
    other_labels: Vec<&'a str>,
    /// The instructions in the procedures that are finished.
    instructions: usize,
}

/// Checks a whole program. Types and constants are declared before they are used in other declarations; bodies
/// see every declaration.
pub(super) fn check(items: &[Item<'_>]) -> Result<Program, Fault> {
    let program = Program {
        enums: Vec::new(),
        globals: Vec::new(),
        initial: Vec::new(),
        procedures: Vec::new(),
        main: 0,
        objective: Goal::Avoid.into(),
        plain_priority: 0,
    };
    let (names, labels) = Default::default();
    let mut checker = Checker { program, names, labels, other_labels: Vec::new(), instructions: 0 };
    let (mut procedures, mut goal) = (Vec::new(), None);
    for item in items {
        match item {
            Item::Constant(name, value) => {
                let (value, sort) = Body::detached(&mut checker).constant(value, None)?;
                checker.define(*name, Meaning::Constant(sort, value))?;
            }
            Item::Alias(name, ty) => {
                let ty = Body::detached(&mut checker).resolve(ty)?;
                checker.define(*name, Meaning::Type(ty))?;
            }
            Item::Enum(name, values) => checker.declare_enum(*name, values)?,
            Item::Global(declaration) => checker.declare_global(declaration)?,
            Item::Procedure(procedure) => procedures.push(procedure),
            Item::Goal(second) if goal.is_some() => {
                return Err(Fault::new(second.span, "a program has one goal"));
            }
            Item::Goal(first) => goal = Some(first),
        }
    }
    goal.map(|goal| checker.declare_goal(goal)).transpose()?;
    procedures.iter().try_for_each(|procedure| checker.declare_procedure(procedure))?;
    checker.find_main(&procedures)?;
    for (index, procedure) in procedures.iter().enumerate() {
        Body::check(&mut checker, index, procedure)?;
    }
    goal.map(|goal| checker.require_labels(goal)).transpose()?;
    Ok(checker.program)
}

impl<'a> Checker<'a> {
    fn declare_enum(&mut self, name: Word<'a>, values: &[Word<'a>]) -> Result<(), Fault> {
        if values.is_empty() {
            return Err(Fault::new(name.span, "an enum needs at least one value"));
        }
        let sort = Sort::Enum(self.program.enums.len());
        self.program.enums.push((name.text.into(), values.iter().map(|value| value.text.into()).collect()));
        self.define(name, Meaning::Type(Type { sort, low: 0, high: values.len() as i64 - 1 }))?;
        values
            .iter()
            .zip(0..)
            .try_for_each(|(value, number)| self.define(*value, Meaning::Constant(sort, number)))
    }

    fn declare_global(&mut self, declaration: &Declaration<'a>) -> Result<(), Fault> {
        let name = declaration.name;
        if self.program.globals.len() == limits::VARIABLES {
            return Err(Fault::new(name.span, format!("a program may have {} globals", limits::VARIABLES)));
        }
        let mut body = Body::detached(self);
        let declared = declaration.ty.as_ref().map(|ty| body.resolve(ty)).transpose()?;
        let value = declaration.value.as_ref().map(|value| body.constant(value, declared)).transpose()?;
        let ty = declared.or_else(|| self.whole_type(value?.1)).ok_or_else(|| scope::needs_type(name))?;
        self.define(name, Meaning::Variable(self.program.globals.len()))?;
        self.program.globals.push(Variable { name: name.text.into(), ty });
        self.program.initial.push(value.map_or(ty.low, |(value, _)| value));
        Ok(())
    }

    fn declare_goal(&mut self, goal: &syntax::Goal<'a>) -> Result<(), Fault> {
        self.program.objective = goal.objective;
        for &(label, priority) in &goal.labels {
            if self.labels.insert(label.text, (priority, false)).is_some() {
                return Err(Fault::new(label.span, format!("the goal lists `{}` twice", label.text)));
            }
            self.program.plain_priority = self.program.plain_priority.max(priority.next_multiple_of(2));
        }
        Ok(())
    }

    fn require_labels(&self, goal: &syntax::Goal<'a>) -> Result<(), Fault> {
        let Some((label, _)) = goal.labels.iter().find(|(label, _)| !self.labels[label.text].1) else {
            return Ok(());
        };
        let hint = crate::formats::suggest(label.text, &self.other_labels)
            .unwrap_or_else(|| format!("write `{}:` before a statement", label.text));
        Err(Fault::new(label.span, format!("no statement has the label `{}`", label.text)).hint(hint))
    }

    fn declare_procedure(&mut self, written: &syntax::Procedure<'a>) -> Result<(), Fault> {
        let mut body = Body::detached(self);
        let parameter =
            |(name, ty): &(Word, _)| Ok(Variable { name: name.text.into(), ty: body.resolve(ty)? });
        let locals = written.parameters.iter().map(parameter).collect::<Result<Vec<_>, Fault>>()?;
        let result = written.result.as_ref().map(|ty| body.resolve(ty)).transpose()?;
        self.define(written.name, Meaning::Procedure(self.program.procedures.len()))?;
        self.program.procedures.push(Procedure {
            name: written.name.text.into(),
            parameters: locals.len(),
            locals,
            result,
            signature: written.signature,
            ..Procedure::default()
        });
        Ok(())
    }

    fn find_main(&mut self, procedures: &[&syntax::Procedure<'a>]) -> Result<(), Fault> {
        let Some(&Meaning::Procedure(main)) = self.names.get("main") else {
            let span = procedures.last().map_or(Span::default(), |last| last.name.span);
            return Err(
                Fault::new(span, "the program has no `main`").hint("a run starts in `proc main() { … }`")
            );
        };
        if !procedures[main].parameters.is_empty() || procedures[main].result.is_some() {
            let fault = Fault::new(procedures[main].signature, "`main` has no parameters and no result");
            return Err(fault.hint("take values from the environment with `input`"));
        }
        self.program.main = main;
        Ok(())
    }
}
