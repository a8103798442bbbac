//! A winning strategy told as a schedule or a tree, by round and process.

use recurve_checker::rounds::strategy::StrategyGraph;
use recurve_checker::{Evidence, Verdict};
use recurve_games::Player;
use recurve_reductions::rounds::explicit::Turn;
use recurve_reductions::rounds::processes::Processes;
use recurve_reductions::rounds::question::Posed;
use recurve_reductions::rounds::stacks::Stacks;
use recurve_reductions::rounds::system::System;
use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::engines::rounds::narration::{MoveReport, Narrate};
use crate::engines::rounds::referee::strategy_in;
use crate::formats::Input;
use crate::tools::report::Report;
use crate::{Error, Options, Outcome};

/// The most moves that a JSON report lists.
const MOST_IN_JSON: usize = 20_000;
/// The most moves that a text report lists.
const MOST_IN_TEXT: usize = 300;

/// One move of a play that follows the strategy.
#[derive(Serialize)]
struct Line {
    /// Its number in the list, from 1.
    step: usize,
    /// The number of the move before it, or 0 at the start.
    after: usize,
    /// Who makes it.
    player: Player,
    /// What it is.
    #[serde(flatten)]
    told: MoveReport,
    /// The number of an earlier move after which the strategy goes on in the same way.
    #[serde(skip_serializing_if = "Option::is_none")]
    then_as_after: Option<usize>,
    /// How many choices of the opponent it depends on.
    #[serde(skip)]
    depth: usize,
    /// Whether it is one of several that the opponent has.
    #[serde(skip)]
    is_case: bool,
}

/// Adds the strategy of a win to the report. Outcomes of other families add nothing.
pub(crate) fn describe(
    input: &Input,
    _options: &Options,
    outcome: &Outcome,
    report: &mut Report,
) -> Result<(), Error> {
    let (Verdict::Win, Some(Evidence::Rounds(evidence))) = (outcome.verdict, outcome.evidence()) else {
        return Ok(());
    };
    let Some((posed, strategy)) = strategy_in(&input.game, evidence) else { return Ok(()) };
    let most = if report.is_json() { MOST_IN_JSON } else { MOST_IN_TEXT };
    let mut lines = match &posed {
        Posed::Processes(game) => {
            unfold(&Processes::new(&System::new(game), game.schedule), strategy, most + 1)
        }
        Posed::Stacks(game) => unfold(&Stacks::new(game), strategy, most + 1),
    };
    let is_whole = lines.len() <= most;
    lines.truncate(most);
    report.field("strategy", &lines);
    report.field("strategy_is_whole", is_whole);
    for line in &lines {
        report.line(line.text());
    }
    if !is_whole {
        report.line("     ... and more: a certificate holds the whole strategy.");
    }
    Ok(())
}

impl Line {
    fn text(&self) -> String {
        let lead = if self.is_case { "if " } else { "" };
        let whose = if self.player == Player::One { "  (player 1)" } else { "" };
        let sequel = match self.then_as_after {
            None => String::new(),
            Some(0) => ", then as at the start".into(),
            Some(step) => format!(", then as after {step}"),
        };
        format!("{:>3}  {}{lead}{}{whose}{sequel}", self.step, "    ".repeat(self.depth), self.told)
    }
}

/// A position on the way to the move that is listed next.
struct Fork<Scene> {
    /// The position.
    scene: Scene,
    /// Its node in the strategy.
    node: usize,
    /// How many of that node's branches have been listed.
    listed: usize,
    /// The number of the move that led here.
    after: usize,
    /// How many choices of the opponent led here.
    depth: usize,
}

/// Lists up to `most` moves of a checked strategy, depth first. A part that has been listed is referred to.
fn unfold(narrator: &impl Narrate, strategy: &StrategyGraph, most: usize) -> Vec<Line> {
    let start = narrator.opening();
    let mut first_reached_by = FxHashMap::from_iter([((0, start.clone()), 0)]);
    let mut path = vec![Fork { scene: start, node: 0, listed: 0, after: 0, depth: 0 }];
    let mut lines = Vec::new();
    while lines.len() < most
        && let Some(fork) = path.pop()
    {
        let Fork { node, listed, after, depth, .. } = fork;
        let Some(branch) = strategy.0[node].get(listed) else { continue };
        let Turn::Choice { owner: player, .. } = narrator.turn_at(&fork.scene) else { continue };
        let (told, scene) = narrator.tell(&fork.scene, branch.chosen());
        let (step, is_case) = (lines.len() + 1, strategy.0[node].len() > 1);
        let first = *first_reached_by.entry((branch.node(), scene.clone())).or_insert(step);
        let then_as_after = (first != step && !strategy.0[branch.node()].is_empty()).then_some(first);
        lines.push(Line { step, after, player, told, then_as_after, depth, is_case });
        path.push(Fork { listed: listed + 1, ..fork });
        if then_as_after.is_none() {
            let depth = depth + usize::from(is_case);
            path.push(Fork { scene, node: branch.node(), listed: 0, after: step, depth });
        }
    }
    lines
}
