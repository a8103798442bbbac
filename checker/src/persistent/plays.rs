//! All plays that follow a persistent strategy, as a finite graph.
//!
//! With the machines fixed, what is left is a recursive program whose globals are their memories. So an invocation is
//! determined by its entry and the memories then, and a call is summarised by the exits and memories that it can return
//! with. A play is infinite exactly when it runs round a cycle of moves, calls and summaries.

use indexmap::IndexSet;
use recurve_encodings::modular::Edges;
use recurve_games::parity::Graph;
use recurve_games::recursive::Recursive;
use recurve_games::{Goal, ModuleId, NodeId, Player, Stuck};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Action, Error, Situation, Vertex};
use crate::parity::odd_cycle;

/// The most steps, and the most states of memory in all its combinations, that one unfolding may have.
const LIMIT: usize = 1 << 24;

/// A vertex in one invocation, with the memories of all modules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct State {
    /// What the running module knows.
    pub situation: Situation,
    /// The number of the memories with which the invocation began.
    at_entry: u32,
    /// The number of the memories now.
    now: u32,
}

/// A move, a call, or a whole call up to its return, between two states.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// The state before.
    pub from: u32,
    /// The state after.
    pub to: u32,
    /// For a whole call, the callee's state at its exit.
    pub exit: Option<u32>,
}

/// What goes wrong at a vertex.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say what each variant means")]
pub enum Fault {
    #[error("has no valid move at")]
    NoMove,
    #[error("can visit the forbidden node")]
    Forbidden,
    #[error("loses a play that is stuck at")]
    DeadEnd,
    #[error("can end the play short of the target at")]
    EndsEarly,
    #[error("can play for ever through")]
    Loop,
}

/// The plays of one strategy.
#[derive(Default)]
pub struct Plays {
    /// The states that they visit, the start first.
    pub states: IndexSet<State, FxBuildHasher>,
    /// The steps that they take.
    pub steps: Vec<Step>,
    /// The states at which a play is lost.
    pub losses: Vec<(u32, Fault)>,
    /// The invocations, by their module, entry and memories.
    invocations: FxHashMap<(ModuleId, NodeId, u32), Invocation>,
}

#[derive(Default)]
struct Invocation {
    /// The states that call it.
    callers: Vec<u32>,
    /// Its states at exits, each with the exit's position and the memories after it.
    exits: Vec<(u32, u32, u32)>,
}

/// Unfolds strategies for one game. Equal states of two unfoldings mean the same.
pub struct Unfolder<'a> {
    /// The game.
    game: &'a Recursive,
    /// Its edges by source.
    edges: Edges<'a>,
    /// The position of each exit in its module's list.
    exits: FxHashMap<(ModuleId, NodeId), u32>,
    /// The combinations of memories so far, each as the modules whose memory is not 0, in order.
    memories: IndexSet<Vec<(ModuleId, u32)>, FxBuildHasher>,
    /// Their total length.
    remembered: usize,
}

impl<'a> Unfolder<'a> {
    /// Prepares a valid `reach` or `avoid` game.
    pub fn new(game: &'a Recursive) -> Self {
        let memories = IndexSet::from_iter([Vec::new()]);
        Self { game, edges: Edges::new(game), exits: exit_positions(game), memories, remembered: 0 }
    }

    /// The plays in which `machine` acts.
    pub fn unfold(&mut self, mut machine: impl FnMut(Situation) -> Action) -> Result<Plays, Error> {
        let mut plays = Plays::default();
        plays.states.insert(self.entered(self.game.start, 0));
        let mut index = 0;
        while let Some(state) = plays.states.get_index(index as usize) {
            let action = machine(state.situation);
            if let Err(fault) = self.visit(&mut plays, index, action) {
                plays.losses.push((index, fault));
            }
            if plays.steps.len().max(self.remembered) > LIMIT {
                return Err(Error::TooLarge(LIMIT));
            }
            index += 1;
        }
        Ok(plays)
    }

    fn visit(&mut self, plays: &mut Plays, index: u32, action: Action) -> Result<(), Fault> {
        let require = |holds: bool, fault| if holds { Ok(()) } else { Err(fault) };
        let (state, must_end) = (plays.states[index as usize], self.game.objective.goal == Goal::Reach);
        let Situation { module: id, entry, at, .. } = state.situation;
        let (module, now) = (&self.game.modules[id], self.updated(state, action.memory));
        let source = match at {
            Vertex::Node(node) if module.nodes[node].marked => return require(must_end, Fault::Forbidden),
            Vertex::Node(node) if let Some(&exit) = self.exits.get(&(id, node)) => {
                let invocation = (id, entry, state.at_entry);
                self.pair(plays, invocation, None, Some((index, exit, now)));
                let is_outermost = (id, entry) == self.game.start && state.at_entry == 0;
                return require(!(must_end && is_outermost), Fault::EndsEarly);
            }
            Vertex::Call(site, port) => {
                let callee = module.boxes[site].callee;
                let entry = self.game.modules[callee].entries[port as usize];
                plays.step(index, self.entered((callee, entry), now), None);
                self.pair(plays, (callee, entry, now), Some(index), None);
                return Ok(());
            }
            _ => at.source().expect("only a call is no source"),
        };
        let edges = match (module.owner(source), self.edges.from(id, source), self.game.stuck) {
            (owner, [], Stuck::Loses) => return require(owner == Player::One, Fault::DeadEnd),
            (_, [], _) => return require(!must_end, Fault::DeadEnd),
            (Player::Zero, edges @ [_, _, ..], _) => std::slice::from_ref(
                edges.iter().find(|&&edge| Some(edge) == action.edge).ok_or(Fault::NoMove)?,
            ),
            (_, edges, _) => edges,
        };
        for &edge in edges {
            plays.step(index, self.moved(state, module.edges[edge as usize].1.into(), now), None);
        }
        Ok(())
    }

    /// Notes a new `caller` or a new `exit` of an invocation, and adds the returns that this makes possible.
    fn pair(
        &self,
        plays: &mut Plays,
        key: (ModuleId, NodeId, u32),
        caller: Option<u32>,
        exit: Option<(u32, u32, u32)>,
    ) {
        let mut invocation = plays.invocations.remove(&key).unwrap_or_default();
        let of_caller =
            caller.iter().flat_map(|&caller| invocation.exits.iter().map(move |&exit| (caller, exit)));
        let of_exit =
            exit.iter().flat_map(|&exit| invocation.callers.iter().map(move |&caller| (caller, exit)));
        for (caller, (exit, position, now)) in of_caller.chain(of_exit) {
            let state = plays.states[caller as usize];
            let Vertex::Call(site, _) = state.situation.at else { unreachable!("a caller is at a call") };
            plays.step(caller, self.moved(state, Vertex::Return(site, position), now), Some(exit));
        }
        invocation.callers.extend(caller);
        invocation.exits.extend(exit);
        plays.invocations.insert(key, invocation);
    }

    fn entered(&self, (module, entry): (ModuleId, NodeId), now: u32) -> State {
        let situation =
            Situation { module, entry, at: Vertex::Node(entry), memory: self.memory(now, module) };
        State { situation, at_entry: now, now }
    }

    fn moved(&self, state: State, at: Vertex, now: u32) -> State {
        let situation = Situation { at, memory: self.memory(now, state.situation.module), ..state.situation };
        State { situation, now, ..state }
    }

    fn memory(&self, memories: u32, module: ModuleId) -> u32 {
        let memories = &self.memories[memories as usize];
        memories.binary_search_by_key(&module, |pair| pair.0).map_or(0, |found| memories[found].1)
    }

    /// The memories of `state`, once its module's has become `memory`.
    fn updated(&mut self, state: State, memory: u32) -> u32 {
        if memory == state.situation.memory {
            return state.now;
        }
        let mut memories = self.memories[state.now as usize].clone();
        memories.retain(|pair| pair.0 != state.situation.module);
        memories.extend((memory != 0).then_some((state.situation.module, memory)));
        memories.sort();
        let length = memories.len();
        let (number, is_new) = self.memories.insert_full(memories);
        self.remembered += if is_new { length } else { 0 };
        number as u32
    }
}

/// The position of each exit in its module's list.
pub fn exit_positions(game: &Recursive) -> FxHashMap<(ModuleId, NodeId), u32> {
    let modules = game.modules.iter().zip((0..).map(ModuleId));
    modules.flat_map(|(module, id)| module.exits.iter().map(move |&exit| (id, exit)).zip(0..)).collect()
}

impl Plays {
    fn step(&mut self, from: u32, to: State, exit: Option<u32>) {
        let to = self.states.insert_full(to).0 as u32;
        self.steps.push(Step { from, to, exit });
    }

    /// The steps of a cycle, if there is one and `game` is lost by playing for ever.
    pub fn cycle(&self, game: &Recursive) -> Option<Vec<Step>> {
        if game.objective.goal != Goal::Reach {
            return None;
        }
        let mut steps = self.steps.clone();
        steps.sort_by_key(|step| step.from);
        let from = |state: u32| {
            &steps[steps.partition_point(|step| step.from < state)
                ..steps.partition_point(|step| step.from <= state)]
        };
        let mut graph = Graph::default();
        (0..self.states.len() as u32)
            .for_each(|state| _ = graph.push(from(state).iter().map(|step| step.to)));
        let cycle = odd_cycle(&graph, |_| 1)?;
        let link = |(&state, &next): (&u32, &u32)| {
            *from(state).iter().find(|step| step.to == next).expect("a cycle follows the steps")
        };
        Some(cycle.iter().zip(cycle.iter().cycle().skip(1)).map(link).collect())
    }
}
