//! Positions whose processes keep their numbers, although the explicit game drops and reorders them.

use recurve_checker::rounds::strategy::{Branch, StrategyGraph};
use recurve_reductions::rounds::explicit::{ExplicitGame, Move, Turn};
use recurve_reductions::rounds::processes::{Configuration, Processes};

/// A position, with its processes numbered from 0 in the order of their first moves.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Tracked {
    /// The position.
    pub position: Configuration,
    /// The number of the process at each place, and last that of the next new one.
    numbers: Vec<u32>,
}

impl Tracked {
    pub(crate) fn start(arena: &Processes) -> Self {
        Self { position: arena.start(), numbers: vec![0] }
    }

    /// The number of the process at a place.
    pub(crate) fn number_at(&self, place: u32) -> u32 {
        self.numbers[place as usize]
    }

    /// The move of the explicit game in which the process with this number takes `rule`.
    ///
    /// If an equal process has to move on its behalf, the two swap their numbers.
    pub(crate) fn locate(&mut self, arena: &Processes, rule: u32, number: u32) -> Option<Move> {
        let place = self.numbers.iter().position(|&other| other == number)?;
        let delegate = arena.delegate(&self.position, place);
        self.numbers.swap(place, delegate);
        Some(Move { rule, process: delegate as u32 })
    }

    pub(crate) fn play(&self, arena: &Processes, chosen: Move) -> Self {
        let (position, places) = arena.step(&self.position, chosen);
        let last = self.numbers.len() - 1;
        let next = self.numbers[last] + u32::from(chosen.process as usize == last);
        Self {
            position,
            numbers: places.iter().map(|&place| self.numbers[place as usize]).chain([next]).collect(),
        }
    }
}

/// The strategy that follows a run of rules and process numbers for as long as it is a play.
pub(crate) fn strategy_of_run(arena: &Processes, run: impl IntoIterator<Item = (u32, u32)>) -> StrategyGraph {
    let (mut tracked, mut nodes) = (Tracked::start(arena), Vec::new());
    for (rule, number) in run {
        let Turn::Choice { moves, .. } = arena.turn(&tracked.position) else { break };
        let Some(chosen) = tracked.locate(arena, rule, number).filter(|chosen| moves.contains(chosen)) else {
            break;
        };
        nodes.push(vec![Branch::new(chosen, nodes.len() + 1)]);
        tracked = tracked.play(arena, chosen);
    }
    nodes.push(Vec::new());
    StrategyGraph(nodes)
}

/// The round in which the winning run of a one-player strategy ends.
pub(crate) fn last_round(arena: &Processes, strategy: &StrategyGraph) -> u32 {
    let branches = std::iter::successors(strategy.0[0].first(), |branch| strategy.0[branch.node()].first());
    branches.fold(arena.start(), |position, branch| arena.play(&position, branch.chosen())).round
}
