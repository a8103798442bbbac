//! The panel of a game without modules: its states, with its rules as labelled arrows.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use recurve_games::concurrent::{Action, Concurrent};
use recurve_games::dynamic::{self, Dynamic};
use recurve_games::multi_pushdown::{self, MultiPushdown};
use recurve_games::parity::Parity;
use recurve_games::pushdown::Pushdown;
use recurve_games::threads::{Target, Threads};
use recurve_games::{Goal, Player, Position, SymbolId};

use super::highlight::Highlight;
use super::picture::{Arrow, Figure, Panel, Tone};

/// How many rules are spelt out on one arrow.
const LONGEST_LABEL: usize = 8;

/// Rules read `top / written`.
pub(super) fn pushdown(game: &Pushdown, highlight: &Highlight) -> Panel {
    let word = |word: &[SymbolId]| match word {
        [] => "ε".into(),
        _ => word.iter().map(|&symbol| &game.symbols[symbol]).join(" "),
    };
    let rules = game.rules.iter().map(|rule| {
        (rule.from.index(), rule.to.index(), format!("{} / {}", game.symbols[rule.top], word(&rule.write)))
    });
    let mut panel = machine(&game.states, game.objective.goal, rules, highlight);
    for &state in game.on_empty.iter().flatten().unique() {
        panel.figures[state].lines.push("wins on ε".into());
    }
    panel.add_start(game.start.state.index(), vec![word(&game.start.stack)]);
    panel
}

/// The global states. A rule reads as what its process does.
pub(super) fn dynamic(game: &Dynamic, highlight: &Highlight) -> Panel {
    let rules = game.rules.iter().map(|rule| {
        let op = match rule.op {
            dynamic::Op::Internal => String::new(),
            dynamic::Op::Push(symbol) => format!(", push {}", game.symbols[symbol]),
            dynamic::Op::Pop(symbol) => format!(", pop {}", game.symbols[symbol]),
        };
        (
            rule.from.0.index(),
            rule.to.0.index(),
            format!("{} → {}{op}", game.locals[rule.from.1], game.locals[rule.to.1]),
        )
    });
    let mut panel = machine(&game.globals, Goal::Reach, rules, highlight);
    panel.add_start(game.start.0.index(), vec![game.locals[game.start.1].to_string()]);
    panel
}

/// Rules read as in `.game` files.
pub(super) fn multi_pushdown(game: &MultiPushdown, highlight: &Highlight) -> Panel {
    let rules = game.rules.iter().map(|rule| {
        let label = match rule.op {
            multi_pushdown::Op::Internal => "int".into(),
            multi_pushdown::Op::Push(stack, symbol) => format!("push {} {}", stack + 1, game.symbols[symbol]),
            multi_pushdown::Op::Pop(stack, symbol) => format!("pop {} {}", stack + 1, game.symbols[symbol]),
            multi_pushdown::Op::Zero(stack) => format!("zero {}", stack + 1),
        };
        (rule.from.index(), rule.to.index(), label)
    });
    let mut panel = machine(&game.states, game.objective.goal, rules, highlight);
    panel.add_start(game.start.index(), Vec::new());
    panel
}

/// The shared states that occur. A transition reads as what its thread does.
pub(super) fn threads(system: &Threads, highlight: &Highlight) -> Panel {
    let steps = system.transitions.iter().map(|step| {
        let verb = if step.spawns { "spawns" } else { "→" };
        (step.from.0, step.to.0, format!("{} {verb} {}", step.from.1, step.to.1))
    });
    shared_states(Some(system.start.shared), system.target.as_ref(), steps.collect(), highlight)
}

/// The shared states that occur. An action reads `thread: top / written`.
pub(super) fn concurrent(system: &Concurrent, highlight: &Highlight) -> Panel {
    let word = |word: &[u32]| if word.is_empty() { "ε".into() } else { word.iter().join(" ") };
    let mut steps = Vec::new();
    for (thread, actions) in (1..).zip(&system.threads) {
        for Action { from, top, to, write, .. } in actions {
            steps.push((*from, *to, format!("{thread}: {} / {}", word(top.as_slice()), word(write))));
        }
    }
    shared_states(system.start.as_ref().map(|start| start.shared), system.target.as_ref(), steps, highlight)
}

/// The panel of a system of threads, whose `steps` lead from one shared state to another.
fn shared_states(
    start: Option<u32>,
    target: Option<&Target>,
    steps: Vec<(u32, u32, String)>,
    highlight: &Highlight,
) -> Panel {
    let target = target.map(|target| target.shared);
    let occurring = steps.iter().flat_map(|step| [step.0, step.1]);
    let shared: IndexSet<u32> = start.into_iter().chain(target).chain(occurring).collect();
    let position =
        |&state: &u32| Position::new(state.to_string(), Player::Zero).with_mark(Some(state) == target);
    let place = |state: u32| shared.get_index_of(&state).expect("every state that occurs is listed");
    let rules = steps.into_iter().map(|(from, to, label)| (place(from), place(to), label));
    let mut panel = machine(&shared.iter().map(position).collect_vec(), Goal::Reach, rules, highlight);
    if start.is_some() {
        panel.add_start(0, Vec::new());
    }
    panel
}

/// The vertices, tinted by their winners if those are known.
pub(super) fn parity(game: &Parity, highlight: &Highlight) -> Panel {
    let mut panel = Panel::default();
    for vertex in game.graph.vertices() {
        let id = game.id(vertex).to_string();
        let name = game
            .label(vertex)
            .filter(|&label| label != id)
            .map_or(id.clone(), |label| format!("{id}: {label}"));
        let position =
            Position::new(name, game.owner(vertex)).with_priority(game.priorities[vertex as usize]);
        let fill = highlight.winners.get(vertex as usize).map(|winner| winner.index());
        let from = (panel.add(Figure { fill, ..Figure::position(&position, true) }), None);
        for (&to, place) in game.graph.successors(vertex).iter().zip(0..) {
            panel.arrows.push(Arrow {
                from,
                to: (to as usize, None),
                label: Vec::new(),
                tone: highlight.tone((vertex, place)),
            });
        }
    }
    panel.add_start(game.start as usize, Vec::new());
    panel
}

/// The `states`, with one arrow for all `rules` that have the same ends and tone.
fn machine(
    states: &[Position],
    goal: Goal,
    rules: impl Iterator<Item = (usize, usize, String)>,
    highlight: &Highlight,
) -> Panel {
    let mut labels: IndexMap<(usize, usize, Tone), Vec<String>> = IndexMap::new();
    for ((from, to, label), rule) in rules.zip(0..) {
        labels.entry((from, to, highlight.tone((0, rule)))).or_default().push(label);
    }
    let arrows = labels.into_iter().map(|((from, to, tone), mut label)| {
        if label.len() > LONGEST_LABEL {
            let hidden = label.split_off(LONGEST_LABEL - 1).len();
            label.push(format!("and {hidden} more"));
        }
        Arrow { from: (from, None), to: (to, None), label, tone }
    });
    let figures = states.iter().map(|state| Figure::position(state, goal == Goal::Parity)).collect();
    Panel { figures, arrows: arrows.collect(), ..Panel::default() }
}
