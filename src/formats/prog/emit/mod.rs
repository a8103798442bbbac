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
use rustc_hash::FxHashMap;

use self::names::Names;
use self::term::Term;
use crate::Error;
use crate::formats::prog::{self, Annotations, syntax};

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
        if program.procedures.iter().any(|procedure| !procedure.holes.is_empty()) {
            return Err(Error::Usage("a program with holes cannot be emitted".into()));
        }
        let procedures = items.iter().filter_map(|item| match item {
            syntax::Item::Procedure(procedure) => Some(procedure),
            _ => None,
        });
        let with_state =
            procedures.zip(uses_state(&program)).map(|(written, uses)| (written.name.text, (written, uses)));
        let mut writer = Writer {
            language,
            program: &program,
            annotations: &annotations,
            procedures: with_state.collect(),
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
    procedures: FxHashMap<&'a str, (&'a syntax::Procedure<'a>, bool)>,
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

/// For each procedure, whether it uses a global or takes an input, itself or through its callees.
fn uses_state(program: &Program) -> Vec<bool> {
    program.leads_to(|index| {
        let mut operations = program.procedures[index].body.iter().map(|instruction| &instruction.operation);
        operations.any(|operation| matches!(operation, Operation::Input(..)))
            || program.needs[index].touches.ones().any(|global| !program.globals[global].name.is_empty())
    })
}
