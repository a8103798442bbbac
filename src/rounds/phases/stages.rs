//! The states and stacks that can occur in each phase, found by a pass forwards that ignores the players.
//!
//! The solver works backwards, and would spend nearly all its time telling apart stacks that no play builds. So
//! each stack is first followed as a graph, in which a push makes one node for each state that it leads to and each
//! depth to which the phase has read. That keeps what a phase copies from one stack to another in its order.

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use recurve_checker::rounds::dfa::Numbered;
use recurve_checker::rounds::stacks::{Effect, Stacks, Step};
use recurve_games::{StateId, SymbolId};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::shape::{EMPTY, Pile, Shape};
use crate::rounds::meter::{Halt, Meter};

/// One phase with one stack to read. Its sets hold all that occurs in a play, and perhaps more.
pub(super) struct Stage {
    /// The stack that it reads. The opening, before the first phase, has none.
    pub active: Option<usize>,
    /// Its states.
    pub states: Numbered<StateId>,
    /// How many of its first states may read the stack to begin it.
    pub entries: usize,
    /// What each stack holds when it begins.
    pub shapes: Vec<Shape>,
    /// The symbols on each stack while it lasts.
    pub within: Vec<FixedBitSet>,
}

/// The opening, and the stages of each phase that a play may reach, with shapes of at most `detail` states.
pub(super) fn explore(
    arena: &Stacks,
    detail: usize,
    meter: &mut Meter,
) -> Result<(Stage, Vec<Vec<Stage>>), Halt> {
    let mut phase = Phase::new(arena);
    let at_start =
        Tops::from_iter([(arena.game.start, vec![Numbered::from_iter([EMPTY]); arena.read.len()])]);
    let mut opening = phase.stage(None, &at_start, detail, meter)?;
    phase.follow(&mut opening, meter)?;
    let mut phases: Vec<Vec<Stage>> = Vec::new();
    while phases.len() < arena.game.phases as usize && phase.exits.iter().any(|exits| !exits.is_empty()) {
        let entered = phase.exits.iter().enumerate().filter(|(_, exits)| !exits.is_empty());
        let mut stages = entered
            .map(|(stack, exits)| phase.stage(Some(stack), exits, detail, meter))
            .collect::<Result<Vec<_>, _>>()?;
        phase = Phase::new(arena);
        stages.iter_mut().try_for_each(|stage| phase.follow(stage, meter))?;
        phases.push(stages);
    }
    Ok((opening, phases))
}

/// For some states, the nodes that each stack may be at.
type Tops = IndexMap<StateId, Vec<Numbered<u32>>, FxBuildHasher>;

/// What the stages of one phase do.
struct Phase<'a> {
    /// The game.
    arena: &'a Stacks<'a>,
    /// The graph of each stack.
    piles: Vec<Pile>,
    /// For each stack, where a phase that reads it may begin.
    exits: Vec<Tops>,
}

/// A state, with the node of the stack that is read and that of one other. Pairs keep this polynomial.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Spot {
    /// The state.
    state: StateId,
    /// The node of the stack that is read.
    own: u32,
    /// The highest node below that one which is as old as the stage.
    depth: u32,
    /// The other stack and its node, if there is one.
    other: Option<(usize, u32)>,
}

impl<'a> Phase<'a> {
    fn new(arena: &'a Stacks<'a>) -> Self {
        Self {
            arena,
            piles: vec![vec![Numbered::default()]; arena.read.len()],
            exits: vec![Tops::default(); arena.read.len()],
        }
    }

    /// A stage that follows this phase, with its entries alone.
    fn stage(
        &self,
        active: Option<usize>,
        entries: &Tops,
        detail: usize,
        meter: &mut Meter,
    ) -> Result<Stage, Halt> {
        let symbols = self.arena.game.symbols.len();
        let shape = |(stack, pile): (usize, _)| {
            let tops: Vec<Vec<u32>> =
                entries.values().map(|tops| tops[stack].iter().copied().collect()).collect();
            Shape::new(pile, &tops, symbols, detail, meter)
        };
        let shapes = self.piles.iter().enumerate().map(shape).collect::<Result<_, _>>()?;
        let within = vec![FixedBitSet::with_capacity(symbols); self.piles.len()];
        Ok(Stage {
            active,
            states: entries.keys().copied().collect(),
            entries: entries.len(),
            shapes,
            within,
        })
    }

    /// Adds to `stage` all that its entries lead to, and notes its exits.
    fn follow(&mut self, stage: &mut Stage, meter: &mut Meter) -> Result<(), Halt> {
        let mut walk = Walk::new(&mut self.piles, stage);
        while let Some(spot) = walk.open.pop() {
            let steps = steps(self.arena, spot.state);
            meter.spend(4 + steps.len())?;
            steps.iter().for_each(|&step| walk.take(spot, step));
        }
        let mut tops = Tops::default();
        for spot in walk.spots {
            let tops = tops.entry(spot.state).or_insert_with(|| vec![Numbered::default(); self.piles.len()]);
            stage
                .active
                .zip(Some(spot.own))
                .into_iter()
                .chain(spot.other)
                .for_each(|(stack, node)| _ = tops[stack].insert(node));
        }
        stage.states.extend(tops.keys());
        for (&state, tops) in &tops {
            for step in steps(self.arena, state) {
                let Effect::Read(stack, top) = step.effect else { continue };
                let fits = |&node: &u32| {
                    top.map_or(node == EMPTY, |top| {
                        self.piles[stack][node as usize].iter().any(|edge| edge.0 == top)
                    })
                };
                if Some(stack) != stage.active && tops[stack].iter().any(fits) {
                    let known = self.exits[stack]
                        .entry(state)
                        .or_insert_with(|| vec![Numbered::default(); tops.len()]);
                    known.iter_mut().zip(tops).for_each(|(known, tops)| known.extend(tops));
                }
            }
        }
        Ok(())
    }
}

/// The rules from `state`. One that decides the game has none.
pub(super) fn steps<'a>(arena: &'a Stacks, state: StateId) -> &'a [Step] {
    if arena.decided(state).is_some() { &[] } else { &arena.steps[state] }
}

/// The search through one stage.
struct Walk<'a> {
    /// The graph of each stack.
    piles: &'a mut [Pile],
    /// The stack that is read.
    active: Option<usize>,
    /// The symbols that occur on each stack.
    within: &'a mut [FixedBitSet],
    /// The nodes of the stack that is read which are as old as the stage lie below this one.
    first_pushed: u32,
    /// The node for the pushes on a stack that lead to a state at a depth.
    pushed: FxHashMap<(usize, StateId, u32), u32>,
    /// The spots found.
    spots: Numbered<Spot>,
    /// The spots at each node of the stack that is read. They must look again when it gets a new edge.
    watchers: FxHashMap<u32, Vec<Spot>>,
    /// The spots to look at.
    open: Vec<Spot>,
}

impl<'a> Walk<'a> {
    /// Copies the shapes of `stage` into the graphs, and begins at its entries.
    fn new(piles: &'a mut [Pile], stage: &'a mut Stage) -> Self {
        let Stage { active, states, shapes, within, .. } = stage;
        let offsets: Vec<u32> = piles.iter().map(|pile| pile.len() as u32).collect();
        let node = |stack: usize, state: u32| if state == EMPTY { EMPTY } else { offsets[stack] + state };
        for (stack, (pile, shape)) in piles.iter_mut().zip(&*shapes).enumerate() {
            pile.resize(pile.len() + shape.entries.len(), Numbered::default());
            for (from, symbol, to) in shape.edges() {
                pile[node(stack, to) as usize].insert((symbol, node(stack, from)));
                within[stack].insert(symbol.index());
            }
        }
        let first_pushed = active.map_or(0, |stack| piles[stack].len() as u32);
        let (pushed, spots, watchers, open) = Default::default();
        let mut walk = Self { piles, active: *active, within, first_pushed, pushed, spots, watchers, open };
        for (entry, &state) in states.iter().enumerate() {
            let nodes = |stack: usize| {
                let fitting = (0..).zip(&shapes[stack].entries).filter(move |(_, entries)| entries[entry]);
                fitting.map(move |(state, _)| node(stack, state))
            };
            let others = (0..shapes.len()).filter(|&stack| Some(stack) != *active);
            let mut others: Vec<_> =
                others.flat_map(|stack| nodes(stack).map(move |node| Some((stack, node)))).collect();
            others.extend(others.is_empty().then_some(None));
            for own in active.map_or(vec![EMPTY], |stack| nodes(stack).collect()) {
                others.iter().for_each(|&other| walk.visit(Spot { state, own, depth: own, other }));
            }
        }
        walk
    }

    fn visit(&mut self, spot: Spot) {
        if self.spots.insert(spot) {
            self.watchers.entry(spot.own).or_default().push(spot);
            self.open.push(spot);
        }
    }

    fn take(&mut self, spot: Spot, step: Step) {
        let mut next = Spot { state: step.to, ..spot };
        match (step.effect, spot.other) {
            (Effect::Read(stack, _), _) if Some(stack) != self.active => return,
            (Effect::Read(_, None), _) if spot.own != EMPTY => return,
            (Effect::Read(stack, Some(top)), _) => {
                let edges = self.piles[stack][spot.own as usize].iter().filter(|edge| edge.0 == top);
                for own in edges.map(|edge| edge.1).collect::<Vec<_>>() {
                    self.visit(Spot {
                        own,
                        depth: if own < self.first_pushed { own } else { spot.depth },
                        ..next
                    });
                }
                return;
            }
            (Effect::Push(stack, symbol), _) if Some(stack) == self.active => {
                next.own = self.push(stack, symbol, spot.own, next)
            }
            (Effect::Push(stack, symbol), Some((other, below))) if stack == other => {
                next.other = Some((stack, self.push(stack, symbol, below, next)));
            }
            _ => {}
        }
        self.visit(next);
    }

    /// The node of a stack after a push that leads to `spot`.
    fn push(&mut self, stack: usize, symbol: SymbolId, below: u32, spot: Spot) -> u32 {
        let pile = &mut self.piles[stack];
        let node = *self.pushed.entry((stack, spot.state, spot.depth)).or_insert_with(|| {
            pile.push(Numbered::default());
            pile.len() as u32 - 1
        });
        self.within[stack].insert(symbol.index());
        if pile[node as usize].insert((symbol, below)) && Some(stack) == self.active {
            self.open.extend(self.watchers.get(&node).into_iter().flatten());
        }
        node
    }
}
