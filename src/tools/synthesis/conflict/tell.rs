//! Puts a conflict into the report.

use itertools::Itertools;
use recurve_games::NodeId;
use serde_json::{Value, json};

use super::relax::{Instance, Site};
use super::{Conflict, Demand};
use crate::tools::report::Report;
use crate::tools::synthesis::words::Words;

impl Conflict {
    /// Adds the conflict to `report`.
    pub(in crate::tools::synthesis) fn tell(&self, words: &Words, report: &mut Report) {
        let contested = self.contested.iter().map(|(callee, demands)| {
            let calls = demands.iter().map(|demand| demand.json(words, *callee)).collect_vec();
            json!({"entry": words.game.qualified_name(callee.0, callee.1), "calls": calls})
        });
        let leading = self.leading.iter().map(|&site| site_json(words, site));
        report.field(
            "conflict",
            json!({"contested": contested.collect_vec(), "leading": leading.collect_vec()}),
        );
        for (callee, demands) in &self.contested {
            let who = match (*callee == words.game.start, demands.len()) {
                (true, 1) => "The start and this call",
                (true, _) => "The start and these calls",
                (false, _) => "These calls",
            };
            report.line(format_args!(
                "\n{who} need incompatible things of {}.",
                words.callee(callee.0, callee.1)
            ));
            let in_order = demands.iter().sorted_by_key(|demand| line(words, demand.site));
            for demand in in_order {
                report.line(demand.text(words, *callee));
            }
        }
        if !self.leading.is_empty() {
            let calls = self.leading.iter().map(|&site| call(words, site)).unique().join(", ");
            report.line(format_args!("\nThey are reached through {calls}."));
        }
    }
}

impl Demand {
    fn needed(&self, words: &Words, callee: Instance) -> Option<Vec<NodeId>> {
        let exits = &words.game.modules[callee.0].exits;
        Some(self.needs.as_ref()?.iter().map(|&exit| exits[exit as usize]).sorted().collect())
    }

    fn text(&self, words: &Words, callee: Instance) -> String {
        let wish = match self.needed(words, callee) {
            Some(exits) => format!("needs it to return {}", words.exits(callee.0, &exits, &[])),
            None => "needs it to act differently than for the others".into(),
        };
        let heading = format!("\nThe call at {} {wish}.", call(words, self.site));
        match &self.play {
            None => heading,
            Some((play, true)) => format!("{heading} Otherwise:\n{}", words.story(play, "  ")),
            Some((play, false)) => {
                format!("{heading} There is no winning after:\n{}", words.story(play, "  "))
            }
        }
    }

    fn json(&self, words: &Words, callee: Instance) -> Value {
        let name = |exit: NodeId| words.game.modules[callee.0].nodes[exit].name.as_str();
        let needs = self.needed(words, callee).map(|exits| exits.into_iter().map(name).collect_vec());
        let play = self
            .play
            .as_ref()
            .map(|(play, _)| play.iter().filter_map(|&event| words.stop(event)).collect_vec());
        let mut object = site_json(words, self.site);
        (object["needs"], object["play"]) = (json!(needs), json!(play));
        object
    }
}

fn call(words: &Words, site: Site) -> String {
    words.call(site.caller.0, site.through, site.port)
}

/// The line of a call in a program.
fn line(words: &Words, Site { caller: (module, _), through, .. }: Site) -> Option<usize> {
    words.compiled.map(|compiled| compiled.line(module, compiled.legends[module].calls[through].at))
}

fn site_json(words: &Words, site: Site) -> Value {
    let (module, entry) = site.caller;
    let name = &words.game.modules[module].boxes[site.through].name;
    json!({"caller": words.game.qualified_name(module, entry), "box": name, "line": line(words, site)})
}
