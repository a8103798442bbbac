//! Shows a modular strategy: for each module and entry, the exits that it promises, what it calls, and its moves.

use std::collections::BTreeMap;
use std::fmt::Display;

use itertools::Itertools;
use recurve_checker::modular::{Plan, Strategy};
use recurve_encodings::Lit;
use recurve_encodings::modular::Edges;
use recurve_games::recursive::{Module, Recursive, Source, Target};
use recurve_games::{Game, ModuleId, Name, NodeId, Player};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use crate::formats::{Input, Origin};
use crate::tools::report::Report;
use crate::{Error, Options, Outcome};

/// A plan in the game's own names.
#[derive(Serialize)]
struct Shown<'a> {
    /// The module.
    module: &'a str,
    /// The node at which it is entered.
    entry: &'a str,
    /// The exits by which it may return.
    exits: Vec<&'a str>,
    /// The instances that it may call, as `Module.entry`.
    calls: Vec<String>,
    /// The edge that it takes wherever player 0 has a choice.
    moves: Vec<(Name, Name)>,
}

/// Adds the strategy of a modular win to the report. Programs are shown as programs, elsewhere.
pub(crate) fn describe(
    input: &Input,
    _: &Options,
    outcome: &Outcome,
    report: &mut Report,
) -> Result<(), Error> {
    let (Game::Recursive(game), Some(strategy)) = (&input.game, outcome.modular_strategy()) else {
        return Ok(());
    };
    match input.origin {
        Origin::Program(_) => {}
        Origin::Formula(variables) => {
            let assignment = assignment(game, strategy, variables);
            report.line("The strategy, checked against the game, is this assignment:");
            report.line(format_args!("v {}", assignment.iter().chain(&[0]).format(" ")));
            report.field("assignment", assignment);
        }
        _ if report.is_json() => report.field("strategy", show(game, strategy)),
        _ => {
            report.line("This modular strategy was checked against the game.");
            for plan in show(game, strategy) {
                write_plan(&plan, report);
            }
        }
    }
    Ok(())
}

fn write_plan(plan: &Shown, report: &mut Report) {
    fn list(items: &[impl Display]) -> String {
        if items.is_empty() { "none".into() } else { items.iter().join(", ") }
    }
    report.line(format_args!("\n{}.{}", plan.module, plan.entry));
    report.line(format_args!("  exits  {}\n  calls  {}", list(&plan.exits), list(&plan.calls)));
    for (index, (from, to)) in plan.moves.iter().enumerate() {
        report.line(format_args!("  {:5}  {from} -> {to}", if index == 0 { "moves" } else { "" }));
    }
}

fn show<'a>(game: &'a Recursive, strategy: &Strategy) -> Vec<Shown<'a>> {
    let edges = Edges::new(game);
    let plans = strategy.instances.iter().map(|plan| ((plan.module, plan.entry), plan)).collect();
    let shown = |plan: &Plan| {
        let module = &game.modules[plan.module];
        let moves = plan.moves.iter().map(|&edge| module.edges[edge as usize]);
        let choices = moves.filter(|&(from, _)| edges.from(plan.module, from).len() > 1);
        let calls = callees(game, &edges, &plans, plan).into_iter();
        Shown {
            module: &module.name,
            entry: &module.nodes[plan.entry].name,
            exits: plan.exits.iter().map(|&exit| module.nodes[exit].name.as_str()).collect(),
            calls: calls.map(|(callee, entry)| game.qualified_name(callee, entry)).collect(),
            moves: choices
                .map(|(from, to)| (game.source_name(plan.module, from), game.target_name(plan.module, to)))
                .collect(),
        }
    };
    strategy.instances.iter().map(shown).collect()
}

/// The instances that a plan of a checked strategy may call.
fn callees(
    game: &Recursive,
    edges: &Edges,
    plans: &FxHashMap<(ModuleId, NodeId), &Plan>,
    plan: &Plan,
) -> Vec<(ModuleId, NodeId)> {
    let module = &game.modules[plan.module];
    let marks_decide = game.objective.goal.stops_at_marks();
    let (mut found, mut seen, mut waiting) = (vec![], FxHashSet::default(), vec![Source::Node(plan.entry)]);
    while let Some(source) = waiting.pop() {
        if matches!(source, Source::Node(node) if marks_decide && module.nodes[node].marked)
            || !seen.insert(source)
        {
            continue;
        }
        let is_taken =
            |edge: &&u32| module.owner(source) == Player::One || plan.moves.binary_search(edge).is_ok();
        for &edge in edges.from(plan.module, source).iter().filter(is_taken) {
            match module.edges[edge as usize].1 {
                Target::Node(node) => waiting.push(node.into()),
                Target::Call(site, entry) => {
                    let callee = game.callee(plan.module, site);
                    let instance = (module.boxes[site].callee, callee.entries[entry as usize]);
                    let used = callee.exits.iter().positions(|exit| plans[&instance].exits.contains(exit));
                    waiting.extend(used.map(|exit| Source::Return(site, exit as u32)));
                    found.push(instance);
                }
            }
        }
    }
    found.sort_unstable();
    found.dedup();
    found
}

/// The true literals, by rising variable, of a winning strategy for the game of a formula over `variables`.
///
/// A variable that the strategy never asks is false. If the header declares far more variables than occur, those
/// are left out.
fn assignment(game: &Recursive, strategy: &Strategy, variables: u32) -> Vec<Lit> {
    let number = |module: &Module| module.name.strip_prefix('V')?.parse::<Lit>().ok();
    let declared = if variables as usize <= game.modules.len() + 1000 { variables.cast_signed() } else { 0 };
    let all = (1..=declared).chain(game.modules.iter().filter_map(number));
    let mut literals: BTreeMap<Lit, Lit> = all.map(|variable| (variable, -variable)).collect();
    for plan in &strategy.instances {
        let module = &game.modules[plan.module];
        literals.extend(
            number(module).filter(|_| plan.exits == module.exits[..1]).map(|variable| (variable, variable)),
        );
    }
    literals.into_values().collect()
}
