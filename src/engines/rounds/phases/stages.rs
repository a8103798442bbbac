//! The states and stacks that can occur in each phase, found by a pass forwards that ignores the players.
//!
//! The solver works backwards, and would spend nearly all its time telling apart stacks that no play builds. So
//! each stack is first followed as a graph, in which a push makes one node for each state that it leads to and each
//! depth to which the phase has read. That keeps what a phase copies from one stack to another in its order.

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use recurve_games::{StateId, SymbolId};
use recurve_reductions::rounds::dfa::Numbered;
use recurve_reductions::rounds::stacks::{Effect, OutgoingRule, Stacks};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::language::{EMPTY, StackGraph, StackLanguage};
use crate::runtime::work::{Halt, Work};

/// One phase with one stack to read. Its sets hold all that occurs in a play, and perhaps more.
pub(super) struct Stage {
    /// The stack that it reads. The opening, before the first phase, has none.
    pub active: Option<usize>,
    /// Its states.
    pub states: Numbered<StateId>,
    /// How many of its first states may read the stack to begin it.
    pub entries: usize,
    /// What each stack holds when it begins.
    pub languages: Vec<StackLanguage>,
    /// The symbols on each stack while it lasts.
    pub within: Vec<FixedBitSet>,
}

/// The opening, and the stages of each phase that a play may reach, with languages of at most `detail` states.
pub(super) fn explore(
    arena: &Stacks,
    detail: usize,
    work: &mut Work,
) -> Result<(Stage, Vec<Vec<Stage>>), Halt> {
    let mut phase = Phase::new(arena);
    let at_start =
        Tops::from_iter([(arena.game.start, vec![Numbered::from_iter([EMPTY]); arena.read.len()])]);
    let mut opening = phase.stage(None, &at_start, detail, work)?;
    phase.follow(&mut opening, work)?;
    let mut phases: Vec<Vec<Stage>> = Vec::new();
    while phases.len() < arena.game.phases as usize && phase.exits.iter().any(|exits| !exits.is_empty()) {
        let entered = phase.exits.iter().enumerate().filter(|(_, exits)| !exits.is_empty());
        let mut stages = entered
            .map(|(stack, exits)| phase.stage(Some(stack), exits, detail, work))
            .collect::<Result<Vec<_>, _>>()?;
        phase = Phase::new(arena);
        stages.iter_mut().try_for_each(|stage| phase.follow(stage, work))?;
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
    graphs: Vec<StackGraph>,
    /// For each stack, where a phase that reads it may begin.
    exits: Vec<Tops>,
}

/// A state, with the node of the stack that is read and that of one other. Pairs keep this polynomial.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct PairOfTops {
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
            graphs: vec![vec![Numbered::default()]; arena.read.len()],
            exits: vec![Tops::default(); arena.read.len()],
        }
    }

    /// A stage that follows this phase, with its entries alone.
    fn stage(
        &self,
        active: Option<usize>,
        entries: &Tops,
        detail: usize,
        work: &mut Work,
    ) -> Result<Stage, Halt> {
        let symbols = self.arena.game.symbols.len();
        let language = |(stack, graph): (usize, _)| {
            let tops: Vec<Vec<u32>> =
                entries.values().map(|tops| tops[stack].iter().copied().collect()).collect();
            StackLanguage::new(graph, &tops, symbols, detail, work)
        };
        let languages = self.graphs.iter().enumerate().map(language).collect::<Result<_, _>>()?;
        let within = vec![FixedBitSet::with_capacity(symbols); self.graphs.len()];
        Ok(Stage {
            active,
            states: entries.keys().copied().collect(),
            entries: entries.len(),
            languages,
            within,
        })
    }

    /// Adds to `stage` all that its entries lead to, and notes its exits.
    fn follow(&mut self, stage: &mut Stage, work: &mut Work) -> Result<(), Halt> {
        let mut walk = Walk::new(&mut self.graphs, stage);
        while let Some(pair) = walk.open.pop() {
            let steps = steps(self.arena, pair.state);
            work.spend(4 + steps.len())?;
            for &step in steps {
                walk.take(pair, step);
            }
        }
        let mut tops = Tops::default();
        for pair in walk.pairs {
            let tops = tops.entry(pair.state).or_insert_with(|| vec![Numbered::default(); self.graphs.len()]);
            let own = stage.active.map(|stack| (stack, pair.own));
            for (stack, node) in own.into_iter().chain(pair.other) {
                tops[stack].insert(node);
            }
        }
        stage.states.extend(tops.keys());
        for (&state, tops) in &tops {
            for step in steps(self.arena, state) {
                let Effect::Read(stack, top) = step.effect else { continue };
                let fits = |&node: &u32| {
                    top.map_or(node == EMPTY, |top| {
                        self.graphs[stack][node as usize].iter().any(|edge| edge.0 == top)
                    })
                };
                if Some(stack) != stage.active && tops[stack].iter().any(fits) {
                    let known = self.exits[stack]
                        .entry(state)
                        .or_insert_with(|| vec![Numbered::default(); tops.len()]);
                    for (known, tops) in known.iter_mut().zip(tops) {
                        known.extend(tops);
                    }
                }
            }
        }
        Ok(())
    }
}

/// The rules from `state`. One that decides the game has none.
pub(super) fn steps<'a>(arena: &'a Stacks, state: StateId) -> &'a [OutgoingRule] {
    if arena.decided(state).is_some() { &[] } else { &arena.outgoing[state] }
}

/// The search through one stage.
struct Walk<'a> {
    /// The graph of each stack.
    graphs: &'a mut [StackGraph],
    /// The stack that is read.
    active: Option<usize>,
    /// The symbols that occur on each stack.
    within: &'a mut [FixedBitSet],
    /// The nodes of the stack that is read which are as old as the stage lie below this one.
    first_pushed: u32,
    /// The node for the pushes on a stack that lead to a state at a depth.
    pushed: FxHashMap<(usize, StateId, u32), u32>,
    /// The pairs found.
    pairs: Numbered<PairOfTops>,
    /// The pairs at each node of the stack that is read. They must look again when it gets a new edge.
    watchers: FxHashMap<u32, Vec<PairOfTops>>,
    /// The pairs to look at.
    open: Vec<PairOfTops>,
}

impl<'a> Walk<'a> {
    /// Copies the languages of `stage` into the graphs, and begins at its entries.
    fn new(graphs: &'a mut [StackGraph], stage: &'a mut Stage) -> Self {
        let Stage { active, states, languages, within, .. } = stage;
        let offsets: Vec<u32> = graphs.iter().map(|graph| graph.len() as u32).collect();
        let node = |stack: usize, state: u32| if state == EMPTY { EMPTY } else { offsets[stack] + state };
        for (stack, (graph, language)) in graphs.iter_mut().zip(&*languages).enumerate() {
            graph.resize(graph.len() + language.entries.len(), Numbered::default());
            for (from, symbol, to) in language.edges() {
                graph[node(stack, to) as usize].insert((symbol, node(stack, from)));
                within[stack].insert(symbol.index());
            }
        }
        let first_pushed = active.map_or(0, |stack| graphs[stack].len() as u32);
        let (pushed, pairs, watchers, open) = Default::default();
        let mut walk = Self { graphs, active: *active, within, first_pushed, pushed, pairs, watchers, open };
        for (entry, &state) in states.iter().enumerate() {
            let nodes = |stack: usize| {
                let fitting = (0..).zip(&languages[stack].entries).filter(move |(_, entries)| entries[entry]);
                fitting.map(move |(state, _)| node(stack, state))
            };
            let others = (0..languages.len()).filter(|&stack| Some(stack) != *active);
            let mut others: Vec<_> =
                others.flat_map(|stack| nodes(stack).map(move |node| Some((stack, node)))).collect();
            others.extend(others.is_empty().then_some(None));
            for own in active.map_or(vec![EMPTY], |stack| nodes(stack).collect()) {
                for &other in &others {
                    walk.visit(PairOfTops { state, own, depth: own, other });
                }
            }
        }
        walk
    }

    fn visit(&mut self, pair: PairOfTops) {
        if self.pairs.insert(pair) {
            self.watchers.entry(pair.own).or_default().push(pair);
            self.open.push(pair);
        }
    }

    fn take(&mut self, pair: PairOfTops, step: OutgoingRule) {
        let mut next = PairOfTops { state: step.to, ..pair };
        match (step.effect, pair.other) {
            (Effect::Read(stack, _), _) if Some(stack) != self.active => return,
            (Effect::Read(_, None), _) if pair.own != EMPTY => return,
            (Effect::Read(stack, Some(top)), _) => {
                let edges = self.graphs[stack][pair.own as usize].iter().filter(|edge| edge.0 == top);
                for own in edges.map(|edge| edge.1).collect::<Vec<_>>() {
                    self.visit(PairOfTops {
                        own,
                        depth: if own < self.first_pushed { own } else { pair.depth },
                        ..next
                    });
                }
                return;
            }
            (Effect::Push(stack, symbol), _) if Some(stack) == self.active => {
                next.own = self.push(stack, symbol, pair.own, next)
            }
            (Effect::Push(stack, symbol), Some((other, below))) if stack == other => {
                next.other = Some((stack, self.push(stack, symbol, below, next)));
            }
            _ => {}
        }
        self.visit(next);
    }

    /// The node of a stack after a push that leads to `pair`.
    fn push(&mut self, stack: usize, symbol: SymbolId, below: u32, pair: PairOfTops) -> u32 {
        let graph = &mut self.graphs[stack];
        let node = *self.pushed.entry((stack, pair.state, pair.depth)).or_insert_with(|| {
            graph.push(Numbered::default());
            graph.len() as u32 - 1
        });
        self.within[stack].insert(symbol.index());
        if graph[node as usize].insert((symbol, below)) && Some(stack) == self.active {
            self.open.extend(self.watchers.get(&node).into_iter().flatten());
        }
        node
    }
}
