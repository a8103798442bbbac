//! What a procedure promises its callers, as a table for people and as JSON.

use indexmap::IndexMap;
use itertools::Itertools;
use recurve_games::{ModuleId, NodeId};
use serde_json::{Value, json};

use super::symbolic;
use super::words::{self, Words};
use recurve_games::program::expr::{Sort, Type, Var};
use recurve_reductions::program::Compiled;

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
type Line = (Vec<Vec<i128>>, String);

/// The contracts in three columns: the procedure, the entries, and what it then does. One of the `formulas` takes the
/// place of a table if it is shorter and says as much, or if the table is too long to show.
pub(super) fn text(
    words: &Words,
    compiled: &Compiled,
    tables: &[Contract],
    formulas: &[symbolic::Contract],
) -> String {
    let length = |rows: &[[String; 3]]| rows.iter().flatten().map(String::len).sum::<usize>();
    let mut all = Vec::new();
    for table in tables {
        let (lines, name) = (merged(table.lines(words, compiled)), &compiled.procedure(table.module).name);
        let row = |(sets, promise): &Line| [String::new(), table.condition(compiled, sets), promise.clone()];
        let mut rows = lines.iter().take(MOST_LINES).map(row).collect_vec();
        rows[0][0] = name.clone();
        if lines.len() > MOST_LINES {
            let more = format!("and {} more cases", lines.len() - MOST_LINES);
            rows.push([String::new(), more, "(`--json` has all)".into()]);
        }
        let formula = formulas.iter().find(|own| own.procedure == table.module.index());
        let formula = formula.filter(|own| own.is_complete || lines.len() > MOST_LINES);
        let shorter =
            formula.map(|own| formula_rows(name.clone(), own)).filter(|own| length(own) < length(&rows));
        all.extend(shorter.unwrap_or(rows));
    }
    words::columns(&all, "  ")
}

/// A contract of formulas in those columns, one conjunct to a row.
pub(super) fn formula_rows(mut name: String, contract: &symbolic::Contract) -> Vec<[String; 3]> {
    let clauses = [("requires", &contract.requires), ("ensures", &contract.ensures)];
    let mut rows = Vec::new();
    for (word, conjuncts) in clauses {
        for conjunct in conjuncts.iter().take(MOST_LINES) {
            rows.push([std::mem::take(&mut name), format!("{word} {conjunct}"), String::new()]);
        }
        if conjuncts.len() > MOST_LINES {
            rows.push([
                String::new(),
                format!("and {} more", conjuncts.len() - MOST_LINES),
                "(`--json` has all)".into(),
            ]);
        }
    }
    rows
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
        let literal = |ty: Type, value: i128| match ty.sort {
            Sort::Bool => json!(value == 1),
            Sort::Number => json!(value),
            sort => json!(program.literal(sort, value)),
        };
        let setting = |(var, value): (Var, i128)| {
            let variable = program.variable(procedure, var);
            (variable.name.clone(), literal(variable.ty, value))
        };
        let object = |values: Vec<(Var, i128)>| Value::Object(values.into_iter().map(setting).collect());
        let exit = |&exit: &NodeId| {
            let (elements, globals): (Vec<_>, Vec<_>) = compiled
                .values_at(self.module, exit)
                .into_iter()
                .partition(|(var, _)| procedure.array_result.contains(var));
            let result = match procedure.result.zip(compiled.result_at(self.module, exit)) {
                Some((ty, value)) => literal(ty, value),
                None if elements.is_empty() => Value::Null,
                None => elements.into_iter().map(|element| setting(element).1).collect(),
            };
            json!({"result": result, "globals": object(globals)})
        };
        json!({"entry": object(compiled.values_at(self.module, entry)), "exits": exits.iter().map(exit).collect_vec()})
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
    fn condition(&self, compiled: &Compiled, sets: &[Vec<i128>]) -> String {
        let variables = words::parameters_first(compiled, compiled.values_at(self.module, self.cases[0].0));
        let part = |((var, _), set): ((Var, i128), &Vec<i128>)| {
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
        let mut groups: IndexMap<Line, Vec<i128>> = IndexMap::new();
        for mut line in lines {
            let values = std::mem::take(&mut line.0[column]);
            groups.entry(line).or_default().extend(values);
        }
        let join = |(mut line, values): (Line, Vec<i128>)| {
            line.0[column] = values.into_iter().sorted().collect();
            line
        };
        lines = groups.into_iter().map(join).collect();
    }
    lines
}
