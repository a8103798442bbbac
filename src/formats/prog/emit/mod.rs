//! Writes a program that has no holes left as C99 or Rust.
//!
//! This works from the syntax, so that the code keeps its author's structure and names: `statements` walks it,
//! `lower` moves effects out of expressions to fix their order, and `arithmetic` picks machine types in which nothing
//! overflows. The program is known never to fail, so the code checks no ranges.

mod arithmetic;
mod declarations;
mod lower;
mod names;
mod statements;
mod term;

use indexmap::IndexSet;
use recurve_games::program::code::{Operation, Program};
use rustc_hash::{FxHashMap, FxHashSet};

use self::names::Names;
use self::term::Term;
use crate::Error;
use crate::formats::prog::syntax::{self, Form, Item, Procedure};
use crate::formats::prog::{self, Annotations};

/// A language that programs are written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// C99.
    C,
    /// Rust.
    Rust,
}

/// The program in `text` as source code. It must have no holes, and never fail.
pub fn source_code(text: &str, language: Language) -> Result<String, Error> {
    let written = prog::with_syntax(text, |items, program, annotations| {
        if program.has_holes() {
            return Err(Error::Usage("a program with holes cannot be emitted".into()));
        }
        let procedures = syntax::procedures(items);
        let with_state = procedures.iter().zip(uses_state(&program, items, &procedures));
        let with_state = with_state.map(|(&written, uses)| (written.name.text, (written, uses)));
        let mut writer = Writer {
            language,
            program: &program,
            annotations: &annotations,
            procedures: with_state.collect(),
            calls_in_arrays: calls_in_arrays(&procedures),
            names: Names::new(text, language),
            values: FxHashMap::default(),
            old_values: FxHashMap::default(),
            support: IndexSet::new(),
            lines: Vec::new(),
            depth: 0,
        };
        Ok(writer.file(items))
    });
    written.map_err(|fault| prog::diagnostic("<filled program>", text, fault))?
}

/// Source code under construction.
struct Writer<'a> {
    /// Its language.
    language: Language,
    /// The program as instructions.
    program: &'a Program,
    /// The types in its text.
    annotations: &'a Annotations,
    /// Each procedure, and whether it uses globals or inputs.
    procedures: FxHashMap<&'a str, (&'a Procedure<'a>, bool)>,
    /// Where the calls begin that stand in a list or an index, whose code may be repeated or left out.
    calls_in_arrays: FxHashSet<usize>,
    /// The names in the code.
    names: Names<'a>,
    /// What each name of the program stands for.
    values: FxHashMap<&'a str, Term>,
    /// The same within `old(…)`.
    old_values: FxHashMap<&'a str, Term>,
    /// The definitions of types and functions that the code so far needs.
    support: IndexSet<String>,
    /// The lines so far.
    lines: Vec<String>,
    /// How many blocks are open.
    depth: usize,
}

impl Writer<'_> {
    fn is_c(&self) -> bool {
        self.language == Language::C
    }

    /// Adds a line. One that begins with `}` closes a block, and one that ends with `{` opens one.
    fn line(&mut self, text: impl AsRef<str>) {
        let text = text.as_ref();
        self.depth -= usize::from(text.starts_with('}'));
        let indent = if text.is_empty() { 0 } else { self.depth.min(DEEPEST_INDENT) };
        self.lines.push("    ".repeat(indent) + text);
        self.depth += usize::from(text.ends_with('{'));
    }
}

/// The most levels by which a line is indented.
const DEEPEST_INDENT: usize = 32;

/// For each of the `procedures`, whether it names a global or takes an input, itself or through its callees.
fn uses_state(program: &Program, items: &[Item], procedures: &[&Procedure]) -> Vec<bool> {
    let globals = items.iter().filter_map(|item| match item {
        Item::Global(global) => Some(global.name.text),
        _ => None,
    });
    let globals: FxHashSet<&str> = globals.collect();
    // The instructions lack a global that stands in an item of a list which a constant index does not pick.
    let is_global =
        |form: &Form| matches!(form, Form::Name(name) | Form::Old(name) if globals.contains(name.text));
    program.leads_to(|index| {
        let mut operations = program.procedures[index].body.iter().map(|instruction| &instruction.operation);
        operations.any(|operation| matches!(operation, Operation::Input(..)))
            || program.needs[index].touches.ones().any(|global| !program.globals[global].name.is_empty())
            || procedures[index].expressions().any(|written| written.has_part(&is_global))
    })
}

fn calls_in_arrays(procedures: &[&Procedure]) -> FxHashSet<usize> {
    let expressions = procedures.iter().flat_map(|procedure| procedure.expressions());
    let mut pending: Vec<_> = expressions.map(|written| (written, false)).collect();
    let mut calls = FxHashSet::default();
    while let Some((written, is_inside)) = pending.pop() {
        if let (Form::Call(name, _), true) = (&written.form, is_inside) {
            calls.insert(name.span.start);
        }
        let is_inside = is_inside || matches!(written.form, Form::List(_) | Form::Repeat(_) | Form::Index(_));
        pending.extend(written.operands().iter().map(|operand| (operand, is_inside)));
    }
    calls
}
