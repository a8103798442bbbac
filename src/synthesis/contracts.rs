//! What a procedure promises its callers, as a table for people and as JSON.

use indexmap::IndexMap;
use itertools::Itertools;
use recurve_games::{ModuleId, NodeId};
use serde_json::{Value, json};

use super::words::{self, Words};
use crate::program::Compiled;
use crate::program::expr::{Sort, Type, Var};

/// The most lines that the text shows of one contract.
const MOST_LINES: usize = 12;

/// The entries at which a procedure is called, each with the exits by which it may return.
pub(super) struct Contract {
    /// The procedure.
    pub module: ModuleId,
    /// The entries and their exits.
    pub cases: Vec<(NodeId, Vec<NodeId>)>,
}

/// Entries with one promise: every combination of these values, one set for each variable of the entry.
type Line = (Vec<Vec<i64>>, String);

/// The contracts as a table with three columns: the procedure, the entries, and what it then does.
pub(super) fn text(words: &Words, compiled: &Compiled, contracts: &[Contract]) -> String {
    let mut rows = Vec::new();
    for contract in contracts {
        let lines = merged(contract.lines(words, compiled));
        let mut name = compiled.procedure(contract.module).name.clone();
        for (sets, promise) in lines.iter().take(MOST_LINES) {
            rows.push([std::mem::take(&mut name), contract.condition(compiled, sets), promise.clone()]);
        }
        if lines.len() > MOST_LINES {
            rows.push([
                name,
                format!("and {} more cases", lines.len() - MOST_LINES),
                "(`--json` has all)".into(),
            ]);
        }
    }
    words::columns(&rows, "  ")
}

/// The contracts by procedure, each a list of `{"entry": values, "exits": [{"result", "globals"}]}`.
pub(super) fn json(compiled: &Compiled, contracts: &[Contract]) -> Value {
    let named = |contract: &Contract| {
        let cases = contract.cases.iter().map(|(entry, exits)| contract.case_json(compiled, *entry, exits));
        (compiled.procedure(contract.module).name.clone(), cases.collect())
    };
    Value::Object(contracts.iter().map(named).collect())
}

impl Contract {
    fn case_json(&self, compiled: &Compiled, entry: NodeId, exits: &[NodeId]) -> Value {
        let (program, procedure) = (&compiled.program, compiled.procedure(self.module));
        let literal = |ty: Type, value: i64| match ty.sort {
            Sort::Bool => json!(value == 1),
            Sort::Number => json!(value),
            sort => json!(program.literal(sort, value)),
        };
        let setting = |(var, value): (Var, i64)| {
            let variable = program.variable(procedure, var);
            (variable.name.clone(), literal(variable.ty, value))
        };
        let values =
            |node| Value::Object(compiled.values_at(self.module, node).into_iter().map(setting).collect());
        let exit = |&exit: &NodeId| {
            let result = procedure.result.zip(compiled.result_at(self.module, exit));
            json!({"result": result.map(|(ty, value)| literal(ty, value)), "globals": values(exit)})
        };
        json!({"entry": values(entry), "exits": exits.iter().map(exit).collect_vec()})
    }

    /// One line for each entry, in the order of their values.
    fn lines(&self, words: &Words, compiled: &Compiled) -> Vec<Line> {
        let line = |(entry, exits): &(NodeId, Vec<NodeId>)| {
            let values = words::parameters_first(compiled, compiled.values_at(self.module, *entry));
            let promise = match words.exits(self.module, exits, &values) {
                _ if exits.is_empty() => "never returns".into(),
                results => format!("returns {results}").trim_end().into(),
            };
            (values.into_iter().map(|(_, value)| vec![value]).collect(), promise)
        };
        self.cases.iter().map(line).sorted().collect()
    }

    /// The words for every combination of `sets`. A variable that may have any value is left out.
    fn condition(&self, compiled: &Compiled, sets: &[Vec<i64>]) -> String {
        let variables = words::parameters_first(compiled, compiled.values_at(self.module, self.cases[0].0));
        let part = |((var, _), set): ((Var, i64), &Vec<i64>)| {
            let variable = compiled.program.variable(compiled.procedure(self.module), var);
            let values = words::values(&compiled.program, variable.ty.sort, set);
            (set.len() as u64 != variable.ty.size()).then(|| format!("{} = {values}", variable.name))
        };
        match variables.into_iter().zip(sets).filter_map(part).join(", ") {
            none if none.is_empty() => "always".into(),
            some => format!("when {some}"),
        }
    }
}

/// Joins the lines that differ in one variable only, for each variable in turn. The entries stay exactly the same.
fn merged(mut lines: Vec<Line>) -> Vec<Line> {
    for column in (0..lines.first().map_or(0, |line| line.0.len())).rev() {
        let mut groups: IndexMap<Line, Vec<i64>> = IndexMap::new();
        for mut line in lines {
            let values = std::mem::take(&mut line.0[column]);
            groups.entry(line).or_default().extend(values);
        }
        let join = |(mut line, values): (Line, Vec<i64>)| {
            line.0[column] = values.into_iter().sorted().collect();
            line
        };
        lines = groups.into_iter().map(join).collect();
    }
    lines
}
