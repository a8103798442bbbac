//! Code for a program with a joined goal, with a state variable where it needs one.
//!
//! In the program's game the goal's monitor is part of the state, so a strategy needs no memory there, but code cannot
//! name the monitor. Often it need not. Otherwise one procedure gets a variable that repeats the monitor's steps at each
//! label, and its holes are filled with that in view. Only a text that wins as it is written is ever shown.

use itertools::Itertools;
use recurve_games::ModuleId;
use recurve_games::program::code::{Operation, Program};
use recurve_games::program::joined::{Colours, Joined, ZielonkaTree};
use recurve_games::recursive::ExpandedFrom;

use super::Solutions;
use crate::formats::prog;
use crate::tools::synthesis::oracle;
use crate::{Budget, Error};

/// The most procedures that are tried as the keeper of the variable.
const MOST_KEEPERS: usize = 8;

/// A variable that was added to a program for the holes of one procedure.
#[derive(Clone, Copy)]
pub(super) struct Added<'a> {
    /// Its name.
    pub name: &'a str,
    /// That procedure, which sets it when it is entered.
    pub keeper: ModuleId,
}

/// The text of the program with code in its holes, which has been checked, if some is found.
pub(in crate::tools::synthesis) fn fill(
    program: &Program,
    joined: &Joined,
    budget: &Budget,
) -> Result<Option<String>, Error> {
    if let Some(filled) = attempt(&program.text.whole, None, budget)? {
        return Ok(Some(filled));
    }
    let words = program
        .text
        .whole
        .split(|c: char| !c.is_alphanumeric() && c != '_')
        .collect::<rustc_hash::FxHashSet<_>>();
    let mut names = (1..).map(|number| if number == 1 { "turn".into() } else { format!("turn{number}") });
    let name: String = names.find(|name: &String| !words.contains(name.as_str())).unwrap_or_default();
    let can_keep = |&index: &usize| {
        let procedure = &program.procedures[index];
        !procedure.holes.is_empty()
            && procedure.sketch.is_none()
            && program.needs[index].touches[joined.state]
    };
    let keepers =
        (0..program.procedures.len()).filter(can_keep).sorted_by_key(|&index| index != program.main);
    for keeper in keepers.take(MOST_KEEPERS) {
        let added = Added { name: &name, keeper: ModuleId::new(keeper) };
        if let Some(filled) = attempt(&with_variable(joined, added), Some(added), budget)? {
            return Ok(Some(filled));
        }
    }
    Ok(None)
}

/// Fills the holes of `text`, starting from a strategy that sees the monitor.
fn attempt(text: &str, added: Option<Added>, budget: &Budget) -> Result<Option<String>, Error> {
    let Ok((mut game, compiled)) = prog::compile(text) else { return Ok(None) };
    game.expanded_from = ExpandedFrom(None);
    let Some(strategy) = oracle::win(&game.clone().into(), budget)? else { return Ok(None) };
    let mut solutions = Solutions::new(&compiled, &game, &strategy, false, budget);
    if let Some(added) = added {
        for site in &mut solutions.sites {
            site.confine(added);
        }
    }
    Ok(solutions.next()?.filter(|filled| filled.is_checked).map(|filled| filled.program))
}

/// The text of the program, with a variable that follows the monitor in its keeper and all that the keeper calls. It is
/// a local if the keeper has all those labels itself.
fn with_variable(joined: &Joined, Added { name, keeper }: Added) -> String {
    let (program, tree) = (&joined.coloured, &joined.tree);
    let (text, mut scope, mut done) = (&program.text.whole, indexmap::IndexSet::from([keeper.index()]), 0);
    while let Some(&caller) = scope.get_index(done) {
        scope.extend(program.procedures[caller].callees());
        done += 1;
    }
    let after = |start: usize, token: &str| {
        let found = prog::syntax::tokens(&text[start..]).find(|word| word.text == token);
        start + found.map_or(0, |word| word.span.end)
    };
    let (mut insertions, mut is_local) = (Vec::new(), true);
    for &index in &scope {
        for instruction in &program.procedures[index].body {
            let Operation::Step(Some(colours)) = instruction.operation else { continue };
            let (label, update) = (instruction.span, update(tree, name, colours));
            if !update.is_empty() {
                let colon = after(label.end, ":");
                insertions.push((colon, format!(" {update}")));
                is_local &= index == keeper.index();
            }
        }
    }
    let signature = program.procedures[keeper].signature;
    let body = after(signature.end, "{");
    let declaration = format!("var {name}: 0..{};", tree.states() - 1);
    let remark = "// what the goal waits for next";
    if is_local {
        insertions.push((body, format!("\n  {declaration}   {remark}{}", line_break(&text[body..]))));
    } else {
        insertions.push((body, format!("\n  {name} = 0;{}", line_break(&text[body..]))));
        insertions.push((text.len(), format!("\n{declaration}   {remark}\n")));
    }
    let mut extended = text.clone();
    for (at, insertion) in insertions.into_iter().sorted().rev().dedup() {
        extended.insert_str(at, &insertion);
    }
    extended
}

/// What ends an inserted line before `rest`.
fn line_break(rest: &str) -> &'static str {
    if rest.starts_with(['\n', '\r']) { "" } else { "\n " }
}

/// The statement that does to the variable `name` what a label with these colours does to the monitor.
fn update(tree: &ZielonkaTree, name: &str, colours: Colours) -> String {
    let steps = (0..tree.states()).map(|state| (state, tree.step(state, colours).0));
    let changes = steps.filter(|(state, next)| state != next);
    changes.map(|(state, next)| format!("if {name} == {state} {{ {name} = {next}; }}")).join(" else ")
}
