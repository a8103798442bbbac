//! Prints a persistent strategy.

use itertools::Itertools;
use recurve_checker::persistent::{Action, Evidence, Situation};
use recurve_games::recursive::Recursive;
use recurve_games::{Game, Name};
use serde_json::json;

use crate::formats::{Input, Origin};
use crate::tools::report::Report;
use crate::tools::synthesis::choice_in_words;
use crate::{Error, Options, Outcome};

/// Adds a winning persistent strategy to the report. Other outcomes add nothing.
pub(crate) fn describe(
    input: &Input,
    _: &Options,
    outcome: &Outcome,
    report: &mut Report,
) -> Result<(), Error> {
    let (Game::Recursive(game), Some(recurve_checker::Evidence::Persistent(Evidence::Strategy(strategy)))) =
        (&input.game, outcome.evidence())
    else {
        return Ok(());
    };
    if report.is_json() {
        report.field(
            "strategy",
            strategy
                .rules
                .iter()
                .map(|&(situation, action)| rule_json(game, situation, action))
                .collect_vec(),
        );
        return Ok(());
    }
    report.line(match strategy.states {
        1 => "No static memory is needed.".into(),
        states => format!("It takes {states} states of static memory. Each module's memory starts at 0."),
    });
    for rules in
        strategy.rules.chunk_by(|one, other| (one.0.module, one.0.entry) == (other.0.module, other.0.entry))
    {
        report.line(format_args!("\n{}", game.qualified_name(rules[0].0.module, rules[0].0.entry)));
        for &(situation, action) in rules {
            let go = action.edge.and_then(|edge| match &input.origin {
                Origin::Program(compiled) => choice_in_words(compiled, game, situation.module, edge),
                _ => Some(format!("go to {}", target(game, situation, edge))),
            });
            let remember =
                (action.memory != situation.memory).then(|| format!("the memory becomes {}", action.memory));
            let memory = if strategy.states > 1 {
                format!(" with memory {}", situation.memory)
            } else {
                String::new()
            };
            let at = situation.at.name(game, situation.module);
            report.line(format_args!("  at {at}{memory}: {}", go.into_iter().chain(remember).join("; ")));
        }
    }
    Ok(())
}

fn target(game: &Recursive, situation: Situation, edge: u32) -> Name {
    game.target_name(situation.module, game.modules[situation.module].edges[edge as usize].1)
}

fn rule_json(game: &Recursive, situation: Situation, action: Action) -> serde_json::Value {
    json!({
        "entry": game.qualified_name(situation.module, situation.entry),
        "at": situation.at.name(game, situation.module),
        "memory": situation.memory,
        "move": action.edge.map(|edge| target(game, situation, edge)),
        "next": action.memory,
    })
}
