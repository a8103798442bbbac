//! Checks names and types, and turns statements into instructions on the way.

mod arrays;
mod body;
mod counters;
mod expressions;
mod ghosts;
mod joined;
mod procedures;
mod scope;
mod statements;
mod types;

use recurve_games::Goal;
use recurve_games::program::code::{Procedure, Program};
use recurve_games::program::expr::{Sort, Type, Value};
use recurve_games::program::{Fault, Span, Text, limits, liveness};
use rustc_hash::FxHashMap;

use self::body::Body;
use self::counters::Counters;
use self::scope::{Meaning, Storage};
use super::layout::Layout;
use super::syntax::{self, Declaration, Form, Item, Usage, Word};

/// What is known of the program so far.
struct Checker<'a> {
    /// The result under construction.
    program: Program,
    /// The types found so far.
    annotations: Annotations,
    /// What the text uses.
    usage: Usage<'a>,
    /// What each name in scope means.
    names: FxHashMap<&'a str, Meaning>,
    /// The signature of each procedure.
    signatures: Vec<Signature>,
    /// The globals that are declared `= input`: each with the type that is picked from, and its declaration.
    initial_inputs: Vec<(Word<'a>, Type, Span)>,
    /// The number of elements that each `choose` of an array has, by where it starts.
    chosen_arrays: FxHashMap<usize, usize>,
    /// The labels of the goal: each with its priority, and whether a statement has it.
    labels: FxHashMap<&'a str, (u32, bool)>,
    /// The labels that the goal does not mention.
    other_labels: Vec<&'a str>,
    /// The counters, with their labels.
    counters: Counters<'a>,
    /// How large the program is so far.
    size: Size,
}

/// What checking finds out about the text, each by the offset at which its subject starts.
#[derive(Debug, Default)]
pub(crate) struct Annotations {
    /// The type of each variable where it is declared, of each procedure's result at its name, and of each `input`,
    /// each name after `as` and each length in `[item; length]`.
    pub layouts: FxHashMap<usize, Layout>,
    /// The elements and the type of each constant and each value of an enum, where it is declared.
    pub constants: FxHashMap<usize, (Vec<Value>, Layout)>,
}

/// The types that a procedure takes and gives.
#[derive(Clone)]
struct Signature {
    /// Those of its parameters.
    parameters: Vec<Layout>,
    /// That of its result.
    result: Option<Layout>,
}

/// What counts against the limits on a whole program.
#[derive(Clone, Copy, Default)]
struct Size {
    /// The instructions in the procedures that are finished.
    instructions: usize,
    /// The operands and stores that arrays have been spelled out into.
    parts: usize,
}

/// Checks a whole program. Types and constants are declared before they are used in other declarations; bodies
/// see every declaration.
pub(super) fn check<'a>(
    text: &str,
    items: &[Item<'a>],
    usage: Usage<'a>,
) -> Result<(Program, Annotations), Fault> {
    let is_joined = items.iter().any(|item| matches!(item, Item::Goal(goal) if goal.joined.is_some()));
    let first = is_joined.then(|| check_once(text, items, usage.clone(), None)).transpose()?;
    check_once(text, items, usage, first.map(|(coloured, _)| coloured))
}

/// A joined goal gets its monitor only in a second check, which is given the `coloured` result of the first.
fn check_once<'a>(
    text: &str,
    items: &[Item<'a>],
    mut usage: Usage<'a>,
    coloured: Option<Program>,
) -> Result<(Program, Annotations), Fault> {
    let declares = |name: &str| {
        items.iter().any(|item| matches!(item, Item::Alias(own, _) | Item::Enum(own, _) if own.text == name))
    };
    let sized_types: Vec<_> =
        super::SIZED_TYPES.iter().map(|sized| sized.0).filter(|name| !declares(name)).collect();
    let is_wide = usage.has_wide_number || sized_types.iter().any(|name| usage.type_names.contains(name));
    let program = Program {
        text: Text::new(text),
        arithmetic: if is_wide { Type::WIDE_NUMBER } else { Type::NUMBER },
        sized_types,
        constants: Vec::new(),
        hexadecimals: std::mem::take(&mut usage.hexadecimals),
        needs: Vec::new(),
        enums: Vec::new(),
        globals: Vec::new(),
        initial: Vec::new(),
        procedures: Vec::new(),
        main: 0,
        objective: Goal::Avoid.into(),
        counters: Vec::new(),
        plain_priority: 0,
        joined: None,
    };
    let mut checker = Checker {
        program,
        usage,
        annotations: Annotations::default(),
        names: FxHashMap::default(),
        signatures: Vec::new(),
        initial_inputs: Vec::new(),
        chosen_arrays: FxHashMap::default(),
        labels: FxHashMap::default(),
        other_labels: Vec::new(),
        counters: Counters::default(),
        size: Size::default(),
    };
    let (mut procedures, mut goal) = (Vec::new(), None);
    for item in items {
        match item {
            Item::Constant(declaration) => checker.declare_constant(declaration)?,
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
            Item::Counter(counter) => checker.counters.declare(counter),
        }
    }
    goal.map(|goal| checker.declare_goal(goal, coloured)).transpose()?;
    for procedure in &procedures {
        checker.declare_procedure(procedure)?;
    }
    checker.find_main(&procedures)?;
    for (index, procedure) in procedures.iter().enumerate() {
        checker.counters.procedure = index;
        procedures::check(&mut checker, index, procedure)?;
    }
    goal.map(|goal| checker.require_labels(goal)).transpose()?;
    checker.program.counters = checker.counters.finish(checker.program.objective)?;
    checker.program.needs = liveness::analyse(&checker.program);
    Ok((checker.program, checker.annotations))
}

impl<'a> Checker<'a> {
    fn declare_enum(&mut self, name: Word<'a>, values: &[Word<'a>]) -> Result<(), Fault> {
        if values.is_empty() {
            return Err(Fault::new(name.span, "an enum needs at least one value"));
        }
        let sort = Sort::Enum(self.program.enums.len());
        self.program.enums.push((name.text.into(), values.iter().map(|value| value.text.into()).collect()));
        let layout = Layout::from(Type { sort, low: 0, high: values.len() as Value - 1 });
        self.define(name, Meaning::Type(layout.clone()))?;
        for (value, number) in values.iter().zip(0..) {
            self.define(*value, Meaning::Constant(vec![number], layout.clone()))?;
        }
        Ok(())
    }

    fn declare_constant(
        &mut self,
        Declaration { name, ty, value, .. }: &Declaration<'a>,
    ) -> Result<(), Fault> {
        let written =
            value.as_ref().ok_or_else(|| Fault::new(name.span, "a constant needs a value after `=`"))?;
        let mut body = Body::detached(self);
        let declared = ty.as_ref().map(|ty| body.resolve(ty)).transpose()?;
        let (values, layout) = body.constant(written, declared.as_ref())?;
        if layout.scalar().is_some_and(|ty| ty.sort == Sort::Number) {
            self.program.constants.push((name.text.into(), values[0]));
        }
        self.define(*name, Meaning::Constant(values, layout))
    }

    fn declare_global(
        &mut self,
        &Declaration { name, ref ty, ref value, ghost }: &Declaration<'a>,
    ) -> Result<(), Fault> {
        let mut body = Body::detached(self);
        let declared = ty.as_ref().map(|ty| body.resolve(ty)).transpose()?;
        let (initial, layout) = match value.as_ref().map(|value| (value, &value.form)) {
            None => (Vec::new(), declared.ok_or_else(|| scope::needs_type(name))?),
            Some((value, Form::Input(picked))) => {
                let picked = body.picked_type(picked.as_deref(), declared.as_ref(), "input", value.span)?;
                let layout = declared.unwrap_or_else(|| picked.clone());
                body.require(&layout, &picked, value.span)?;
                types::require_within(layout.element, [picked.element.low, picked.element.high], value.span)?;
                self.initial_inputs.push((name, picked.element, name.span.to(value.span)));
                (Vec::new(), layout)
            }
            Some((value, _)) => {
                let (values, found) = body.constant(value, declared.as_ref())?;
                let inferred = self.whole_type(found.element.sort).map(|element| found.with_element(element));
                (values, declared.or(inferred).ok_or_else(|| scope::needs_type(name))?)
            }
        };
        let storage = self.add_global(name.text, &layout, ghost, name.span)?;
        self.program.initial[storage.first..][..initial.len()].copy_from_slice(&initial);
        self.define(name, Meaning::Variable(storage))
    }

    /// A new global, which starts at the least value of its type.
    fn add_global(&mut self, name: &str, layout: &Layout, ghost: bool, span: Span) -> Result<Storage, Fault> {
        let storage = Storage::new(self.program.globals.len(), layout);
        if storage.vars().end > limits::VARIABLES {
            let fault = Fault::new(span, format!("a program may have {} globals", limits::VARIABLES));
            return Err(
                fault.hint("each element of an array counts, and so does each of an array that is returned")
            );
        }
        self.program.globals.extend(storage.variables(name, ghost));
        self.program.initial.resize(storage.vars().end, layout.element.low);
        Ok(storage)
    }

    /// Notes the type of what starts at `span`.
    fn annotate(&mut self, span: Span, layout: &Layout) {
        self.annotations.layouts.insert(span.start, layout.clone());
    }

    fn count_instructions(&mut self, count: usize, span: Span) -> Result<(), Fault> {
        self.size.instructions += count;
        if self.size.instructions > limits::INSTRUCTIONS {
            return Err(Fault::new(
                span,
                format!("a program may have {} instructions", limits::INSTRUCTIONS),
            ));
        }
        Ok(())
    }

    /// Counts what a short text about arrays is spelled out into. A single value costs nothing beyond its text.
    fn count_parts(&mut self, count: usize, span: Span) -> Result<(), Fault> {
        self.size.parts += count.saturating_sub(1);
        if self.size.parts > limits::ARRAY_PARTS {
            return Err(Fault::new(
                span,
                format!("arrays may be spelled out into {} parts in all", limits::ARRAY_PARTS),
            ));
        }
        Ok(())
    }

    fn declare_goal(&mut self, goal: &syntax::Goal<'a>, coloured: Option<Program>) -> Result<(), Fault> {
        self.program.objective = goal.objective;
        if let Some(joined) = &goal.joined {
            return self.declare_joined_goal(joined, coloured, goal.span);
        }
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
        let hint = crate::runtime::diagnostic::suggest(label.text, &self.other_labels)
            .unwrap_or_else(|| format!("write `{}:` before a statement", label.text));
        Err(Fault::new(label.span, format!("no statement has the label `{}`", label.text)).hint(hint))
    }

    fn declare_procedure(&mut self, written: &syntax::Procedure<'a>) -> Result<(), Fault> {
        let mut body = Body::detached(self);
        let parameters =
            written.parameters.iter().map(|(_, ty)| body.resolve(ty)).collect::<Result<Vec<_>, _>>()?;
        let result = written.result.as_ref().map(|ty| body.resolve(ty)).transpose()?;
        let (mut array_result, mut array_result_names) = (0..0, Vec::new());
        if let Some(layout) = &result {
            self.annotate(written.name.span, layout);
            if layout.scalar().is_none() {
                array_result = self.add_global("", layout, false, written.signature)?.vars();
                array_result_names = layout.element_names("result");
            }
        }
        self.define(written.name, Meaning::Procedure(self.program.procedures.len()))?;
        self.program.procedures.push(Procedure {
            name: written.name.text.into(),
            parameters: parameters.iter().map(Layout::size).sum(),
            result: result.as_ref().and_then(Layout::scalar),
            array_result,
            array_result_names,
            signature: written.signature,
            ..Procedure::default()
        });
        self.signatures.push(Signature { parameters, result });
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
