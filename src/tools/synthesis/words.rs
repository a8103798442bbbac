//! The parts of a game in the terms of its source: lines and values for a program, names for any other game.

use itertools::Itertools;
use recurve_games::recursive::{Recursive, Target};
use recurve_games::{BoxId, ModuleId, NodeId};

use recurve_games::program::code::Program;
use recurve_games::program::expr::{Sort, Value, Var};
use recurve_reductions::program::Compiled;

/// The most alternatives that are listed in a sentence.
const MOST_ALTERNATIVES: usize = 8;
/// The greatest width to which a column is padded.
const WIDEST_COLUMN: usize = 48;

/// A game, and the program that it came from if there is one.
#[derive(Clone, Copy)]
pub(super) struct Words<'a> {
    /// The game.
    pub game: &'a Recursive,
    /// The program.
    pub compiled: Option<&'a Compiled>,
}

impl Words<'_> {
    /// The procedure, with what it knows when it is entered at `entry`.
    pub fn callee(&self, module: ModuleId, entry: NodeId) -> String {
        let name = &self.game.modules[module].name;
        let Some(compiled) = self.compiled else {
            return format!("`{}`", self.game.qualified_name(module, entry));
        };
        match settings(compiled, module, parameters_first(compiled, compiled.values_at(module, entry))) {
            nothing if nothing.is_empty() => format!("`{name}`, which is told nothing"),
            values => format!("`{name}`, which sees only {values}"),
        }
    }

    /// A call site, with those of the caller's values that the callee does not get to see.
    pub fn call(&self, module: ModuleId, site: BoxId, port: u32) -> String {
        let Some(compiled) = self.compiled else {
            let call = self.game.target_name(module, Target::Call(site, port));
            return format!("`{call}` in `{}`", self.game.modules[module].name);
        };
        let (state, callee) =
            (compiled.legends[module].calls[site], self.game.modules[module].boxes[site].callee);
        let is_seen =
            |var: Var| var < compiled.program.globals.len() && compiled.program.needs[callee].entry[var];
        let line = compiled.line(module, state.at);
        match settings(
            compiled,
            module,
            compiled.live_values(module, state).filter(|&(var, _)| !is_seen(var)),
        ) {
            nothing if nothing.is_empty() => format!("line {line}"),
            values => format!("line {line} (where {values})"),
        }
    }

    /// What follows "return" for leaving by one of `exits`. A global that has the value that it had `before` is
    /// said to be unchanged.
    pub fn exits(&self, module: ModuleId, exits: &[NodeId], before: &[(Var, Value)]) -> String {
        let Some(compiled) = self.compiled else {
            let names = exits.iter().map(|&exit| format!("`{}`", self.game.modules[module].nodes[exit].name));
            return format!("by {}", alternatives(names, " or "));
        };
        let (program, result) = (&compiled.program, compiled.procedure(module).result);
        let effect = |setting: &(Var, Value)| match before.contains(setting) {
            true => format!("{} unchanged", program.globals[setting.0].name),
            false => settings(compiled, module, [*setting]),
        };
        let array = compiled.procedure(module).array_result.clone();
        let outcomes =
            exits.iter().map(|&exit| (compiled.values_at(module, exit), compiled.result_at(module, exit)));
        let by_globals = outcomes.sorted().chunk_by(|(globals, _)| globals.clone());
        let phrases = by_globals.into_iter().map(|(globals, group)| {
            let (elements, globals): (Vec<_>, Vec<_>) =
                globals.into_iter().partition(|setting| array.contains(&setting.0));
            let literals =
                elements.iter().map(|&(var, value)| program.literal(program.globals[var].ty.sort, value));
            let results = result
                .map(|ty| values(program, ty.sort, &group.filter_map(|(_, result)| result).collect_vec()))
                .or((!elements.is_empty()).then(|| format!("[{}]", literals.format(", "))));
            let effects =
                (!globals.is_empty()).then(|| format!("with {}", globals.iter().map(effect).join(", ")));
            results.into_iter().chain(effects).join(" ")
        });
        alternatives(phrases, "; or ")
    }
}

/// The same values, with the parameters before the globals.
pub(super) fn parameters_first(compiled: &Compiled, mut values: Vec<(Var, Value)>) -> Vec<(Var, Value)> {
    values.sort_by_key(|&(var, _)| var < compiled.program.globals.len());
    values
}

/// `name = value` for each variable that has a name.
pub(super) fn settings(
    compiled: &Compiled,
    module: ModuleId,
    values: impl IntoIterator<Item = (Var, Value)>,
) -> String {
    let program = &compiled.program;
    let variables =
        values.into_iter().map(|(var, value)| (program.variable(compiled.procedure(module), var), value));
    let named = variables.filter(|(variable, _)| !variable.name.is_empty());
    named
        .map(|(variable, value)| format!("{} = {}", variable.name, program.literal(variable.ty.sort, value)))
        .join(", ")
}

/// One of the sorted `values`, with runs of numbers as ranges.
pub(super) fn values(program: &Program, sort: Sort, values: &[Value]) -> String {
    let runs = values.chunk_by(|low, high| sort == Sort::Number && low + 1 == *high).map(|run| match run {
        [low, .., high] => format!("{low}..{high}"),
        single => program.literal(sort, single[0]),
    });
    alternatives(runs, " or ")
}

fn alternatives(mut phrases: impl Iterator<Item = String>, separator: &str) -> String {
    let shown = phrases.by_ref().take(MOST_ALTERNATIVES).join(separator);
    match phrases.count() {
        0 => shown,
        more => format!("{shown}{separator}{more} more"),
    }
}

/// The lines of a table, each after `indent`.
pub(super) fn columns<const N: usize>(rows: &[[String; N]], indent: &str) -> String {
    // A cell that ends its row need not line up with anything.
    let followed =
        |column: usize| rows.iter().filter(move |row| row[column + 1..].iter().any(|cell| !cell.is_empty()));
    let lengths = |column: usize| followed(column).map(move |row| row[column].chars().count());
    let widths =
        (0..N).map(|column| lengths(column).filter(|&width| width <= WIDEST_COLUMN).max().unwrap_or(0));
    let widths = widths.collect_vec();
    let line = |row: &[String; N]| {
        let cells = row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}")).join("  ");
        format!("{indent}{}", cells.trim_end())
    };
    rows.iter().map(line).join("\n")
}
