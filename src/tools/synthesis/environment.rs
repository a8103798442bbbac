//! Shows how the environment wins: its strategy as a tree that branches where the controller has a choice.

use itertools::Itertools;
use recurve_checker::global::Evidence;
use recurve_games::recursive::{Source, Target};
use recurve_games::{BoxId, Game, ModuleId, Player};
use rustc_hash::FxHashMap;
use serde_json::json;

use super::story::{self, Event};
use super::words::Words;
use crate::Error;
use crate::engines::global::{Referee, Turn};
use crate::formats::prog::trace;
use crate::tools::report::Report;

/// The most branches that are shown.
const MOST_BRANCHES: usize = 24;
/// The most moves along one branch of a game, which is told move by move.
const MOST_MOVES: usize = 40;
/// The most moves in all branches of a program, whose repeated rounds are folded.
const MOST_MOVES_IN_PROGRAM: usize = 100_000;
/// The most open calls under which a play of a program is followed past [`MOST_MOVES`].
const DEEPEST_STACK: usize = 128;

/// A vertex with the calls that are open.
type Configuration = (ModuleId, Source, Vec<(ModuleId, BoxId)>);

/// A stretch of play in which only the first move can be a choice of the controller.
struct Branch {
    /// How many such choices lead to it.
    depth: usize,
    /// What happens.
    events: Vec<Event>,
    /// How it ends.
    end: End,
}

#[derive(Clone, Copy, PartialEq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
enum End {
    /// The controller has lost.
    Lost,
    /// The controller has a choice; the next branches are its options.
    Choice,
    /// The play is where it was earlier.
    Loop,
    /// The play is where another branch was.
    Above,
    /// The rest is not shown.
    Cut,
}

struct Walk<'a> {
    /// The game.
    words: &'a Words<'a>,
    /// The branches so far, each after the one that it continues.
    branches: Vec<Branch>,
    /// The branch on which each configuration was first met.
    seen: FxHashMap<Configuration, usize>,
    /// The branches from the start to the current one.
    path: Vec<usize>,
}

/// Adds the strategy in `evidence`, with which player 1 wins `game`, to the report.
pub(super) fn tell(
    words: &Words,
    game: &Game,
    evidence: &Evidence,
    report: &mut Report,
) -> Result<(), Error> {
    let mut walk = Walk { words, branches: Vec::new(), seen: FxHashMap::default(), path: Vec::new() };
    let mut pending = vec![(Referee::new(game, evidence)?, 0, None)];
    while walk.branches.len() < MOST_BRANCHES
        && let Some((mut referee, depth, option)) = pending.pop()
    {
        let options = walk.follow(&mut referee, depth, option);
        let shown = options.into_iter().take(MOST_BRANCHES).rev();
        pending.extend(shown.map(|option| (referee.clone(), depth + 1, Some(option))));
    }
    let branches = walk.branches;
    let stops = |branch: &Branch| branch.events.iter().filter_map(|&event| words.stop(event)).collect_vec();
    let objects = branches
        .iter()
        .map(|branch| json!({"depth": branch.depth, "play": stops(branch), "end": branch.end}));
    report.field("environment", json!({"branches": objects.collect_vec(), "complete": pending.is_empty()}));
    let whatever = if branches.len() > 1 { ", whatever is chosen" } else { "" };
    report.line(format_args!("\nThe environment wins like this{whatever}:\n{}", text(words, &branches)));
    if !pending.is_empty() {
        report.line("There are more branches: try them with `recurve play`.");
    }
    Ok(())
}

impl Walk<'_> {
    /// Adds the branch that begins with `option`, and returns the options at its end.
    fn follow(&mut self, referee: &mut Referee, depth: usize, mut option: Option<u32>) -> Vec<u32> {
        self.path.truncate(depth);
        self.path.push(self.branches.len());
        let mut events = Vec::new();
        let (end, options) = loop {
            if let Some(edge) = option {
                self.advance(referee, edge, &mut events);
            }
            let Turn::Move { player, options, chosen } = referee.turn() else { break (End::Lost, vec![]) };
            match self.seen.get(&referee.vertex(self.words.game)) {
                Some(branch) if self.path.contains(branch) => break (End::Loop, vec![]),
                Some(_) => break (End::Above, vec![]),
                None if events.len() > MOST_MOVES && !self.may_go_on(referee) => break (End::Cut, vec![]),
                None => self.seen.insert(referee.vertex(self.words.game), self.branches.len()),
            };
            if player == Player::Zero && options.len() > 1 {
                break (End::Choice, options);
            }
            option = chosen.or(Some(options[0]));
        };
        self.branches.push(Branch { depth, events, end });
        options
    }

    fn may_go_on(&self, referee: &Referee) -> bool {
        let open_calls = referee.vertex(self.words.game).2.len();
        self.words.compiled.is_some()
            && self.seen.len() < MOST_MOVES_IN_PROGRAM
            && open_calls <= DEEPEST_STACK
    }

    fn advance(&self, referee: &mut Referee, edge: u32, events: &mut Vec<Event>) {
        let (game, module) = (self.words.game, referee.vertex(self.words.game).0);
        assert!(referee.advance(edge), "the referee offered this move");
        events.push(Event::Move(module, edge));
        if let Target::Call(site, port) = game.modules[module].edges[edge as usize].1 {
            events.push(Event::Enter(module, site, port));
        }
        if let (caller, Source::Return(site, exit), _) = referee.vertex(game) {
            events.push(Event::Return(caller, site, exit));
        }
    }
}

impl End {
    fn remark(self) -> Option<&'static str> {
        match self {
            Self::Lost | Self::Choice => None,
            Self::Loop => Some("and the play is back where it was"),
            Self::Above => Some("and on as above"),
            Self::Cut => Some("and so on"),
        }
    }
}

fn text(words: &Words, branches: &[Branch]) -> String {
    let Some(compiled) = words.compiled else {
        let start = words.game.qualified_name(words.game.start.0, words.game.start.1);
        let line = |branch: &Branch| {
            let stops = branch.events.iter().filter_map(|&event| words.stop(event));
            let path = [if branch.depth == 0 { start.clone() } else { String::new() }]
                .into_iter()
                .chain(stops)
                .join(" -> ");
            let remark = branch.end.remark().map(|remark| format!(", {remark}")).unwrap_or_default();
            format!("  {}{}{remark}", "  ".repeat(branch.depth), path.trim_start())
        };
        return branches.iter().map(line).join("\n");
    };
    if let [Branch { events, end: End::Lost, .. }] = branches {
        return story::table(
            trace::tell(&compiled.program, story::picks(compiled, words.game, events)),
            "  ",
        );
    }
    let mut all = Vec::new();
    for branch in branches {
        let lines = trace::folded(words.narrate(compiled, &branch.events));
        let mut lines = trace::shortened(lines, [String::new(), "...".into(), String::new()]);
        let is_ended =
            matches!(branch.events.last(), Some(&Event::Move(module, edge)) if returns(words, module, edge));
        let remark = if branch.end == End::Lost && is_ended {
            Some("and the program ends")
        } else {
            branch.end.remark()
        };
        lines.extend(remark.map(|remark| [String::new(), String::new(), remark.into()]));
        for (index, line) in lines.iter_mut().enumerate() {
            line[2] = match (index, branch.depth) {
                (0, 1..) => format!("{}if {}:", "  ".repeat(branch.depth - 1), line[2]),
                _ => format!("{}{}", "  ".repeat(branch.depth), line[2]),
            };
        }
        all.extend(lines);
    }
    story::table(all, "  ")
}

/// Whether an edge leads to an exit.
fn returns(words: &Words, module: ModuleId, edge: u32) -> bool {
    let module = &words.game.modules[module];
    matches!(module.edges[edge as usize].1, Target::Node(node) if module.exits.contains(&node))
}
