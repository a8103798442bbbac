//! A winning strategy told as a schedule or a tree, by round and process.

use recurve_checker::rounds::arena::Turn;
use recurve_checker::rounds::processes::Processes;
use recurve_checker::rounds::stacks::Stacks;
use recurve_checker::rounds::strategy::Strategy;
use recurve_checker::rounds::system::System;
use recurve_checker::{Evidence, Verdict};
use recurve_games::Player;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::referee::{Setting, strategy_in};
use super::words::{Teller, Told};
use crate::formats::Input;
use crate::report::Report;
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
    told: Told,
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
    let Some((setting, strategy)) = strategy_in(&input.game, evidence) else { return Ok(()) };
    let most = if report.is_json() { MOST_IN_JSON } else { MOST_IN_TEXT };
    let mut lines = match setting {
        Setting::Processes(game, schedule) => {
            unfold(&Processes::new(&System::new(&game), schedule), strategy, most + 1)
        }
        Setting::Stacks(game) => unfold(&Stacks::new(game), strategy, most + 1),
    };
    let is_whole = lines.len() <= most;
    lines.truncate(most);
    report.field("strategy", &lines);
    report.field("strategy_is_whole", is_whole);
    lines.iter().for_each(|line| report.line(line.text()));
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

/// Lists up to `most` moves of a checked strategy, depth first. A part that has been listed is referred to.
fn unfold(teller: &impl Teller, strategy: &Strategy, most: usize) -> Vec<Line> {
    let start = teller.opening();
    let (mut lines, mut listed) = (Vec::new(), FxHashMap::from_iter([((0, start.clone()), 0)]));
    // The positions on the way, each with its node, its next branch, the move that led to it, and its depth.
    let mut path = vec![(start, 0, 0, 0, 0)];
    while lines.len() < most
        && let Some((position, node, next, after, depth)) = path.pop()
    {
        let branches: &[_] = &strategy.0[node];
        let Some(branch) = branches.get(next) else { continue };
        let Turn::Choice { owner: player, .. } = teller.turn_at(&position) else { continue };
        let (told, reached) = teller.tell(&position, branch.chosen());
        let (step, is_case) = (lines.len() + 1, branches.len() > 1);
        let goes_on = !strategy.0[branch.node()].is_empty();
        let then_as_after = Some(*listed.entry((branch.node(), reached.clone())).or_insert(step))
            .filter(|&first| goes_on && first != step);
        lines.push(Line { step, after, player, told, then_as_after, depth, is_case });
        path.push((position, node, next + 1, after, depth));
        path.extend(
            then_as_after.is_none().then(|| (reached, branch.node(), 0, step, depth + usize::from(is_case))),
        );
    }
    lines
}
