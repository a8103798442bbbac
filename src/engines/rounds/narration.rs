//! Moves and positions in the game's own terms.

use itertools::Itertools;
use recurve_games::{Name, SymbolId, dynamic, multi_pushdown};
use recurve_reductions::rounds::explicit::{ExplicitGame, Move, Turn};
use recurve_reductions::rounds::processes::Processes;
use recurve_reductions::rounds::stacks::{StackConfiguration, Stacks};
use serde::Serialize;

use super::tracking::Tracked;

/// A move, for people.
#[derive(Default, Serialize)]
pub(crate) struct MoveReport {
    /// The round that it belongs to.
    #[serde(skip_serializing_if = "Option::is_none")]
    round: Option<u32>,
    /// The context that it belongs to.
    #[serde(skip_serializing_if = "Option::is_none")]
    context: Option<u32>,
    /// The phase that it belongs to.
    #[serde(skip_serializing_if = "Option::is_none")]
    phase: Option<u32>,
    /// The process that makes it, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    process: Option<u32>,
    /// The number of its rule, from 0.
    rule: u32,
    /// The rule, in words.
    text: String,
}

impl std::fmt::Display for MoveReport {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let places = [
            ("round", self.round),
            ("context", self.context),
            ("phase", self.phase),
            ("process", self.process),
        ];
        let mut places = places.into_iter().filter_map(|(name, number)| Some(format!("{name} {}", number?)));
        write!(f, "{}   {}", places.join(", "), self.text)
    }
}

/// An explicit game that can put its plays into words.
pub(crate) trait Narrate {
    /// A position, with whatever else the words need.
    type Scene: Clone + Eq + std::hash::Hash;

    /// Where play begins.
    fn opening(&self) -> Self::Scene;

    /// What happens at `scene`.
    fn turn_at(&self, scene: &Self::Scene) -> Turn;

    /// A legal move in words, and where it leads.
    fn tell(&self, scene: &Self::Scene, chosen: Move) -> (MoveReport, Self::Scene);

    /// The configuration in words.
    fn show(&self, scene: &Self::Scene) -> String;
}

/// A stack in brackets, top first.
fn stack_in_words(symbols: &[Name], stack: &[SymbolId]) -> String {
    format!("[{}]", stack.iter().rev().map(|&symbol| &symbols[symbol]).format(" "))
}

impl Narrate for Processes<'_> {
    type Scene = Tracked;

    fn opening(&self) -> Tracked {
        Tracked::start(self)
    }

    fn turn_at(&self, scene: &Tracked) -> Turn {
        self.turn(&scene.position)
    }

    fn tell(&self, scene: &Tracked, chosen: Move) -> (MoveReport, Tracked) {
        let game = self.system.game;
        let (after, rule) = (scene.play(self, chosen), game.rules[chosen.rule as usize]);
        let [from, to] =
            [rule.from, rule.to].map(|pair| format!("{} {}", game.globals[pair.0].name, game.locals[pair.1]));
        let text = match rule.op {
            dynamic::Op::Internal => format!("{from} -> {to}"),
            dynamic::Op::Push(symbol) => format!("{from} -> {to}: push {}", game.symbols[symbol]),
            dynamic::Op::Pop(symbol) => format!("{from} -> {to}: pop {}", game.symbols[symbol]),
        };
        let mut told = MoveReport {
            process: Some(scene.number_at(chosen.process) + 1),
            rule: chosen.rule,
            text,
            ..MoveReport::default()
        };
        *(if self.by_contexts { &mut told.context } else { &mut told.round }) = Some(after.position.round);
        (told, after)
    }

    fn show(&self, scene: &Tracked) -> String {
        let (game, position) = (self.system.game, &scene.position);
        let processes =
            (0..).zip(position.processes()).map(|(place, process)| (scene.number_at(place) + 1, process));
        let processes = processes.sorted().map(|(number, (local, stack))| {
            format!("; process {number}: {} {}", game.locals[local], stack_in_words(&game.symbols, stack))
        });
        let period = if self.by_contexts { "context" } else { "round" };
        format!("{period} {}, {}{}", position.round, game.globals[position.global].name, processes.format(""))
    }
}

impl Narrate for Stacks<'_> {
    type Scene = StackConfiguration;

    fn opening(&self) -> StackConfiguration {
        self.start()
    }

    fn turn_at(&self, scene: &StackConfiguration) -> Turn {
        self.turn(scene)
    }

    fn tell(&self, scene: &StackConfiguration, chosen: Move) -> (MoveReport, StackConfiguration) {
        use multi_pushdown::Op;
        let game = self.game;
        let (after, rule) = (self.play(scene, chosen), game.rules[chosen.rule as usize]);
        let op = match rule.op {
            Op::Internal => String::new(),
            Op::Push(stack, symbol) => format!(": push {} {}", stack + 1, game.symbols[symbol]),
            Op::Pop(stack, symbol) => format!(": pop {} {}", stack + 1, game.symbols[symbol]),
            Op::Zero(stack) => format!(": zero {}", stack + 1),
        };
        let text = format!("{} -> {}{op}", game.states[rule.from].name, game.states[rule.to].name);
        (
            MoveReport { phase: Some(after.phase.max(1)), rule: chosen.rule, text, ..MoveReport::default() },
            after,
        )
    }

    fn show(&self, scene: &StackConfiguration) -> String {
        let stacks = self.read.iter().zip(&scene.stacks).format_with("", |(number, stack), f| {
            f(&format_args!("; stack {}: {}", number + 1, stack_in_words(&self.game.symbols, stack)))
        });
        format!("phase {}, {}{stacks}", scene.phase.max(1), self.game.states[scene.state].name)
    }
}
