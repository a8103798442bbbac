//! Writes the top level of a file: its preamble, types, constants, globals and functions.

use itertools::Itertools;
use recurve_games::program::expr::{Sort, Value};

use super::Writer;
use super::term::{Machine, Term};
use crate::formats::prog::layout::Layout;
use crate::formats::prog::syntax::{Declaration, Item, Word};

/// The start of a C file. The warnings that it turns off are about what a correct program may well do.
const C_PREAMBLE: &str = r#"// Written by recurve. A run starts in main_().
// You supply each function whose name begins with `input`: it must return a number from `low` to `high`.

#include <assert.h>
#include <stdbool.h>
#include <stdint.h>

// Nothing is promised once an assumption is false.
#ifndef ASSUME
#define ASSUME(...) assert((__VA_ARGS__))
#endif

#pragma GCC diagnostic ignored "-Wpragmas"
#pragma GCC diagnostic ignored "-Woverflow"
#pragma GCC diagnostic ignored "-Wunused-variable"
#pragma GCC diagnostic ignored "-Wunused-const-variable"
#pragma GCC diagnostic ignored "-Wunused-but-set-variable"
#pragma GCC diagnostic ignored "-Wtautological-compare"
#pragma GCC diagnostic ignored "-Winfinite-recursion""#;

/// The same for Rust.
const RUST_PREAMBLE: &str = "// Written by recurve. A run starts in `main`.
// What uses globals or inputs is a method of `Program`.

#![allow(unused, unused_comparisons, nonstandard_style, unconditional_recursion, unconditional_panic, arithmetic_overflow)]";

impl<'a> Writer<'a> {
    /// The whole file for a program of these `items`.
    pub(super) fn file(&mut self, items: &'a [Item<'a>]) -> String {
        let ((), enums) = self.aside(|writer| writer.enums(items));
        self.line("");
        let (mut globals, mut procedures, mut next_global) = (Vec::new(), Vec::new(), 0);
        for item in items {
            match item {
                Item::Constant(Declaration { name, .. }) => self.constant(*name),
                Item::Global(Declaration { name, .. }) => {
                    let layout = self.layout_at(*name);
                    let start = literal(&self.program.initial[next_global..][..layout.size()], layout);
                    next_global += layout.size();
                    let own = self.names.of(name.text);
                    globals.push((
                        self.binding(&own, layout, false),
                        own.clone(),
                        self.initializer(&start, layout),
                    ));
                    self.values.insert(
                        name.text,
                        Term::code(if self.is_c() { own } else { format!("self.{own}") }, layout),
                    );
                }
                Item::Procedure(procedure) => procedures.push(procedure),
                Item::Alias(..) | Item::Enum(..) | Item::Goal(_) | Item::Counter(_) => {}
            }
        }
        let (methods, functions): (Vec<_>, Vec<_>) =
            procedures.iter().partition(|procedure| !self.is_c() && self.procedures[procedure.name.text].1);
        if self.is_c() {
            for (binding, _, start) in &globals {
                self.line(format!("static {binding} = {start};"));
            }
            self.line("");
            for procedure in &procedures {
                let signature = self.signature(procedure);
                self.line(signature + ";");
            }
        }
        for procedure in functions {
            self.procedure(procedure, items);
        }
        if !methods.is_empty() {
            self.open_state(&globals);
            for procedure in methods {
                self.procedure(procedure, items);
            }
            self.line("}");
        }
        let preamble = if self.is_c() { C_PREAMBLE } else { RUST_PREAMBLE };
        let support = self.support.iter().chain(&self.lines).map(String::as_str);
        let lines =
            [preamble, ""].into_iter().chain(enums.iter().map(String::as_str)).chain([""]).chain(support);
        lines.dedup_by(|one, next| one.is_empty() && next.is_empty()).join("\n") + "\n"
    }

    fn enums(&mut self, items: &'a [Item<'a>]) {
        for item in items {
            let Item::Enum(name, values) = item else { continue };
            for value in values {
                let (number, layout) = &self.annotations.constants[&value.span.start];
                self.values.insert(value.text, literal(number, layout));
            }
            let (name, values) =
                (self.names.of(name.text), values.iter().map(|value| self.names.of(value.text)).join(", "));
            self.line(match self.is_c() {
                true => format!("typedef enum {{ {values} }} {name};"),
                false => {
                    format!("#[derive(Clone, Copy, Debug, PartialEq, Eq)]\npub enum {name} {{ {values} }}")
                }
            });
        }
    }

    fn constant(&mut self, name: Word<'a>) {
        let (values, declared) = &self.annotations.constants[&name.span.start];
        let (value, own) = (literal(values, declared), self.names.of(name.text));
        let (binding, code) =
            (self.binding(&own, &value.layout, false), self.initializer(&value, &value.layout));
        self.line(format!("{} const {binding} = {code};", if self.is_c() { "static" } else { "pub" }));
        self.values.insert(name.text, Term::code(own, &value.layout));
    }

    /// Writes the Rust structure for the `globals`, each a field with its name and first value, and opens its methods.
    fn open_state(&mut self, globals: &[(String, String, String)]) {
        self.line("");
        self.line("pub struct Program<Input> {");
        self.line("/// Returns a number from its first argument to its second.");
        self.line("pub input: Input,");
        for (binding, ..) in globals {
            self.line(format!("pub {binding},"));
        }
        self.line("}");
        self.line("");
        self.line("impl<Input: FnMut(i128, i128) -> i128> Program<Input> {");
        self.line("pub fn new(input: Input) -> Self {");
        self.line(format!(
            "Self {{ input{} }}",
            globals.iter().map(|(_, name, start)| format!(", {name}: {start}")).join("")
        ));
        self.line("}");
    }

    /// The name of a type. In C, an array is within a structure, which is passed by value.
    pub(super) fn type_name(&mut self, layout: &Layout) -> String {
        match (layout.rows(), layout.element.sort) {
            (Some((length, row)), _) if self.is_c() => {
                let row = self.type_name(&row);
                let name = self.names.made_up(
                    &format!("{}_x{length}", row.trim_start_matches('_').trim_end_matches("_t")),
                    &row,
                );
                self.support.insert(format!("typedef struct {{ {row} at[{length}]; }} {name};"));
                name
            }
            (Some((length, row)), _) => format!("[{}; {length}]", self.type_name(&row)),
            (None, Sort::Bool) => "bool".into(),
            (None, Sort::Enum(index)) => self.names.of(&self.program.enums[index].0),
            (None, Sort::Number) if self.is_c() => Machine::holding(layout.element).in_c(),
            (None, Sort::Number) => Machine::holding(layout.element).in_rust(),
        }
    }
}

/// The value of `layout` that has these elements.
fn literal(values: &[Value], layout: &Layout) -> Term {
    Term::nested(values.iter().map(|&value| Term::literal(layout.element.sort, value)).collect(), layout)
}
