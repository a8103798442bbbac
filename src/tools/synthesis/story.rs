//! Tells a play: line by line for a program, and as a path for any other game.

use itertools::Itertools;
use recurve_games::recursive::{Recursive, Source, Target};
use recurve_games::{BoxId, ModuleId, NodeId};

use super::words::{self, Words};
use crate::formats::prog::trace::{self, Line, shortened};
use recurve_games::program::code::Operation;
use recurve_games::program::expr::Value;
use recurve_reductions::program::Compiled;
use recurve_reductions::program::Place;

/// Something that happens in a play.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Event {
    /// The edge with this index is taken.
    Move(ModuleId, u32),
    /// The play goes into the call through a box, at the entry with this position.
    Enter(ModuleId, BoxId, u32),
    /// The call through a box returns by the exit at this position. What happened inside may have been skipped.
    Return(ModuleId, BoxId, u32),
    /// The call through a box is lost, whatever the callee does.
    Lost(ModuleId, BoxId),
}

impl Words<'_> {
    /// A play as lines of text, each after `indent`. The middle of a long one is left out.
    pub fn story(&self, play: &[Event], indent: &str) -> String {
        let Some(compiled) = self.compiled else {
            let stops = shortened(play.iter().filter_map(|&event| self.stop(event)).collect(), "...".into());
            return format!(
                "{indent}{} -> {}",
                self.game.qualified_name(self.game.start.0, self.game.start.1),
                stops.join(" -> ")
            );
        };
        table(
            shortened(
                trace::folded(self.narrate(compiled, play)),
                [String::new(), "...".into(), String::new()],
            ),
            indent,
        )
    }

    /// The lines for a play of a program. Of a call in which nothing is to be seen, only the return is told.
    pub fn narrate(&self, compiled: &Compiled, play: &[Event]) -> Vec<Line> {
        let (mut lines, mut just_entered) = (Vec::new(), false);
        for &event in play {
            let told = self.lines(compiled, event);
            lines.pop_if(|_| just_entered && matches!(event, Event::Return(..)));
            just_entered = matches!(event, Event::Enter(..)) || just_entered && told.is_empty();
            lines.extend(told);
        }
        lines
    }

    /// The vertex that an event leads to.
    pub fn stop(&self, event: Event) -> Option<String> {
        let game = self.game;
        Some(match event {
            Event::Move(module, edge) => {
                game.target_name(module, game.modules[module].edges[edge as usize].1).to_string()
            }
            Event::Enter(..) => return None,
            Event::Return(module, site, exit) => {
                game.source_name(module, Source::Return(site, exit)).to_string()
            }
            Event::Lost(..) => "(lost inside)".into(),
        })
    }

    /// What a reader of the program would notice of an event.
    fn lines(&self, compiled: &Compiled, event: Event) -> Vec<Line> {
        let at_call = |module: ModuleId, site: BoxId, remark: String| {
            let callee = &self.game.callee(module, site).name;
            vec![line(
                compiled,
                module,
                compiled.legends[module].calls[site].at,
                format!("{callee} {remark}"),
            )]
        };
        let callee = |module: ModuleId, site: BoxId| self.game.modules[module].boxes[site].callee;
        match event {
            Event::Move(module, edge) => {
                let (source, target) = self.game.modules[module].edges[edge as usize];
                let pick =
                    if let Source::Node(node) = source { pick(compiled, module, node, edge) } else { None };
                let arrival =
                    if let Target::Node(node) = target { arrival(compiled, module, node) } else { None };
                pick.into_iter().chain(arrival).collect()
            }
            Event::Enter(module, site, port) => {
                let callee = callee(module, site);
                let values = compiled.values_at(callee, self.game.modules[callee].entries[port as usize]);
                let values = words::settings(compiled, callee, words::parameters_first(compiled, values));
                at_call(
                    module,
                    site,
                    if values.is_empty() { "is called".into() } else { format!("is called with {values}") },
                )
            }
            Event::Return(module, site, exit) => {
                let callee = callee(module, site);
                let result = self.exits(callee, &[self.game.modules[callee].exits[exit as usize]], &[]);
                at_call(module, site, format!("returns {result}"))
            }
            Event::Lost(module, site) => at_call(module, site, "cannot succeed from here".into()),
        }
    }
}

/// The line for taking `edge` at a `choose` or an `input`.
fn pick(compiled: &Compiled, module: ModuleId, node: NodeId, edge: u32) -> Option<Line> {
    let Place::Pick(state, _) = compiled.legends[module].places[node] else { return None };
    let (ty, edges) = compiled.outcomes(module, node)?;
    let values =
        ty.values().zip(edges).filter(|(_, outcome)| **outcome == edge).map(|(value, _)| value).collect_vec();
    let picked = words::values(&compiled.program, ty.sort, &values);
    let remark = match compiled.instruction(module, state.at).operation {
        Operation::Choose(_, hole) => {
            trace::choice(&compiled.program, compiled.procedure(module), hole, &picked)
        }
        _ => format!("the input is {picked}"),
    };
    (values.len() < edges.len()).then(|| line(compiled, module, state.at, remark))
}

/// The lines of a play as text, each after `indent`.
pub(super) fn table(mut lines: Vec<Line>, indent: &str) -> String {
    let width = lines.iter().map(|line| line[0].len()).max().unwrap_or(0);
    lines.iter_mut().for_each(|line| line[0] = format!("{:>width$}", line[0]));
    words::columns(&lines, indent)
}

/// What a reader of the program would notice of one move; nothing, for most.
pub(crate) fn move_in_words(compiled: &Compiled, game: &Recursive, module: ModuleId, edge: u32) -> String {
    let mut events = vec![Event::Move(module, edge)];
    if let Target::Call(site, port) = game.modules[module].edges[edge as usize].1 {
        events.push(Event::Enter(module, site, port));
    }
    let lines = Words { game, compiled: Some(compiled) }.narrate(compiled, &events);
    lines.iter().map(|[number, _, remark]| format!("line {number}: {remark}")).join("; ")
}

/// The words for a choice of the controller, which `edge` is.
pub(crate) fn choice_in_words(
    compiled: &Compiled,
    game: &Recursive,
    module: ModuleId,
    edge: u32,
) -> Option<String> {
    let Source::Node(node) = game.modules[module].edges[edge as usize].0 else { return None };
    pick(compiled, module, node, edge).map(|[_, _, remark]| remark)
}

/// The line for coming to a failure or a label.
fn arrival(compiled: &Compiled, module: ModuleId, node: NodeId) -> Option<Line> {
    let values = || {
        Some(words::settings(compiled, module, compiled.values_at(module, node)))
            .filter(|all| !all.is_empty())
    };
    let (at, remark) = match compiled.legends[module].places[node] {
        Place::Failed(at, failure, _) => {
            (at, trace::failure_in_words(failure, compiled.misfit(module, node), values()))
        }
        Place::Step(state)
            if matches!(compiled.instruction(module, state.at).operation, Operation::Step(Some(_))) =>
        {
            (state.at, values().map_or("is reached".into(), |values| format!("is reached, with {values}")))
        }
        _ => return None,
    };
    Some(line(compiled, module, at, remark))
}

fn line(compiled: &Compiled, module: ModuleId, at: u32, remark: String) -> Line {
    trace::line(&compiled.program, compiled.instruction(module, at).span, remark)
}

/// Values that the players can pick to make `play`.
pub(super) fn picks(compiled: &Compiled, game: &Recursive, play: &[Event]) -> Vec<Value> {
    let picked = |event: &Event| {
        let Event::Move(module, edge) = *event else { return None };
        let Source::Node(node) = game.modules[module].edges[edge as usize].0 else { return None };
        let (ty, edges) = compiled.outcomes(module, node)?;
        ty.values().zip(edges).find(|(_, outcome)| **outcome == edge).map(|(value, _)| value)
    };
    play.iter().filter_map(picked).collect()
}
