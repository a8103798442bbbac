//! Explains a loss of a wide program at its source, and shows the best candidate when there is no verdict.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use itertools::Itertools;
use recurve_checker::Verdict;
use recurve_checker::symbolic::Argument;
use recurve_encodings::symbolic::{Annotations, Place, Symbol};
use recurve_games::Player;
use recurve_games::program::code::Program;
use recurve_games::program::expr::{Expr, Value};
use serde_json::json;

use super::{code, in_slots};
use crate::engines::symbolic::{self, Picked, Run, argument_types};
use crate::formats::prog::{print, trace};
use crate::question::Broken;
use crate::tools::report::Report;
use crate::tools::synthesis::words::columns;
use crate::{Error, Options};

/// Says why `argument` shows that `program` is lost.
pub(in super::super) fn explain(
    program: &Program,
    argument: &Argument,
    options: &Options,
    report: &mut Report,
) -> Result<(), Error> {
    let runs = match argument {
        Argument::Plays(plays) => symbolic::runs(program, plays, options.solver())?,
        Argument::Environment(annotations) => {
            tell_environment(program, annotations, report);
            return Ok(());
        }
        Argument::Controller(_) => return Ok(()),
    };
    let shared = runs.iter().flat_map(|run| &run.shared).collect_vec();
    let has_choices = runs.iter().flat_map(|run| &run.picks).any(|pick| is_choice(program, pick));
    let names = shared
        .iter()
        .map(|pick| format!("`{}`", program.procedures[pick.place.0].name))
        .unique()
        .join(" or ");
    report.line(match (&runs[..], names.is_empty(), has_choices) {
        ([_], _, false) => "This play fails, and no choice is made on the way.".into(),
        ([_], true, _) => "No choice survives this play. Here is how it goes for one of them.".into(),
        (_, true, _) => "No modular strategy survives all of these plays. In each, the choices are those that the others need.".into(),
        _ => format!("No modular strategy wins: no single body of {names} serves these calls."),
    });
    list_calls(program, &shared, report);
    for (run, number) in runs.iter().zip(1..) {
        if runs.len() > 1 {
            report.line(format_args!(
                "\nPlay {number}, when the answers suit the other{}:",
                if runs.len() == 2 { "" } else { "s" }
            ));
        }
        report.line(tell(program, run));
    }
    if !has_choices {
        report.field("global", Verdict::Lose);
    }
    report.field("plays", runs.iter().map(|run| as_json(program, run)).collect_vec());
    Ok(())
}

/// Lists the calls in which the `shared` choices are made, each once, however many of them it makes.
fn list_calls(program: &Program, shared: &[&Picked], report: &mut Report) {
    let mut calls: IndexMap<String, BTreeSet<usize>> = IndexMap::new();
    for pick in shared.iter().sorted_by_key(|pick| (pick.place, &pick.view)) {
        let lines = calls.entry(call(program, pick.place, &pick.view)).or_default();
        lines.extend(pick.caller.map(|caller| line(program, caller)));
    }
    for (call, lines) in calls {
        let sites = match lines.len() {
            0 => "",
            1 => " at line ",
            _ => " at lines ",
        };
        report.line(format_args!("  {call}{sites}{}", lines.iter().format(", ")));
    }
}

/// Shows the last code that was tried, and the play that breaks it.
pub(in super::super) fn tell_attempt(program: &Program, broken: &Broken, report: &mut Report) {
    let Some(run) = broken.run(program) else { return };
    let text = print::filled(program, &code(program, &broken.definitions));
    report.line(format_args!(
        "This is the last candidate that a play broke. It survived all earlier ones.\n\n{}",
        text.trim()
    ));
    report.line(format_args!("\nThe play:\n{}", tell(program, &run)));
    report.field("candidate", json!({"program": text, "play": as_json(program, &run)}));
}

fn tell_environment(program: &Program, annotations: &Annotations, report: &mut Report) {
    report.field("global", Verdict::Lose);
    report.line(
        "No modular strategy wins, and no global one either. The environment wins by picking these inputs:",
    );
    let mut inputs = Vec::new();
    for (symbol, own) in &annotations.definitions {
        let &Symbol::Pick(place) = symbol else { continue };
        let sort = place.pick(program).expect("the symbol is that of a pick").2.sort;
        let value = print::expression(program, place.0, &in_slots(program, *symbol, &own[0]), sort);
        report.line(format_args!("  {}  with input = {value}", quoted(program, place)));
        inputs.push(json!({"line": line(program, place), "input": value}));
    }
    report.field("inputs", inputs);
}

fn is_choice(program: &Program, pick: &Picked) -> bool {
    pick.place.pick(program).is_some_and(|own| own.0 == Player::Zero)
}

/// The line of the instruction at a place.
pub(in super::super) fn line(program: &Program, Place(index, at): Place) -> usize {
    program.text.line(program.procedures[index].body[at].span)
}

fn quoted(program: &Program, place: Place) -> String {
    format!(
        "{:>3}  {}",
        line(program, place),
        program.text.code_on_line(program.procedures[place.0].body[place.1].span)
    )
}

/// The procedure of a choice, with the values that it was entered with.
fn call(program: &Program, place: Place, view: &[Value]) -> String {
    let (procedure, symbol) = (&program.procedures[place.0], Symbol::Pick(place));
    let count = program.globals.len() + procedure.locals.len();
    let entry = itertools::izip!(symbol.slots(program), argument_types(program, symbol), view)
        .filter(|own| own.0 >= count);
    let entry = entry.sorted_by_key(|own| own.0 - count < program.globals.len());
    let values = entry.map(|(slot, ty, &value)| {
        let value = print::expression(program, place.0, &Expr::Constant(value), ty.sort);
        format!("{} = {value}", program.variable(procedure, slot - count).name)
    });
    format!("{}({})", procedure.name, values.format(", "))
}

fn tell(program: &Program, run: &Run) -> String {
    let mut lines = trace::tell(program, run.picks.iter().map(|pick| pick.value));
    lines.extend(
        run.repeats.then(|| [line(program, run.end).to_string(), String::new(), "and so on for ever".into()]),
    );
    columns(&lines, "  ")
}

fn as_json(program: &Program, run: &Run) -> serde_json::Value {
    let pick = |pick: &Picked| {
        let sort = pick.place.pick(program).expect("the place is that of a pick").2.sort;
        let is_contested = run.shared.iter().any(|own| (own.place, &own.view) == (pick.place, &pick.view));
        let by = if is_choice(program, pick) { "choose" } else { "input" };
        json!({"line": line(program, pick.place), "by": by, "value": program.literal(sort, pick.value), "contested": is_contested})
    };
    json!({"picks": run.picks.iter().map(pick).collect_vec(), "line": line(program, run.end), "repeats": run.repeats})
}
