//! All plays that follow a persistent strategy, as a finite graph.
//!
//! With the machines fixed, what is left is a recursive program whose globals are their memories. So an invocation is
//! determined by its entry and the memories then, and a call is summarised by the exits and memories that it can return
//! with. A play is infinite exactly when it runs round a cycle of moves, calls and summaries.

use indexmap::IndexSet;
use recurve_encodings::modular::Edges;
use recurve_games::parity::Graph;
use recurve_games::recursive::Recursive;
use recurve_games::{Goal, ModuleId, NodeId, Player};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Action, Error, Situation, Vertex};
use crate::parity::odd_cycle;

/// The most transitions, and the most states of memory in all its combinations, that one unfolding may have.
const LIMIT: usize = 1 << 24;

/// A vertex in one invocation, with the memories of all modules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PlayState {
    /// What the running module knows.
    pub situation: Situation,
    /// The memories with which the invocation began.
    at_entry: MemoriesId,
    /// The memories now.
    now: MemoriesId,
}

/// A state of one unfolding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PlayStateId(u32);

impl PlayStateId {
    /// Its position in [`Plays::states`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The memories of all modules together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct MemoriesId(u32);

/// Every module's memory at 0.
const BLANK: MemoriesId = MemoriesId(0);

/// A move, a call, or a whole call up to its return, between two states.
#[derive(Clone, Copy, Debug)]
pub struct Transition {
    /// The state before.
    pub from: PlayStateId,
    /// The state after.
    pub to: PlayStateId,
    /// For a whole call, the callee's state at its exit.
    pub exit: Option<PlayStateId>,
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
    pub states: IndexSet<PlayState, FxBuildHasher>,
    /// The transitions that they take.
    pub transitions: Vec<Transition>,
    /// The states at which a play is lost.
    pub losses: Vec<(PlayStateId, Fault)>,
    /// The invocations, by their module, entry and memories.
    invocations: FxHashMap<InvocationKey, Invocation>,
}

/// A module, its entry, and the memories then.
type InvocationKey = (ModuleId, NodeId, MemoriesId);

#[derive(Default)]
struct Invocation {
    /// The states that call it.
    callers: Vec<PlayStateId>,
    /// The ways in which it ends.
    endings: Vec<Ending>,
}

/// An invocation at one of its exits.
#[derive(Clone, Copy)]
struct Ending {
    /// Its state there.
    state: PlayStateId,
    /// The exit's position in the module's list.
    exit: u32,
    /// The memories that it leaves.
    memories: MemoriesId,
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
    /// Prepares a valid game. Only under `reach` and `avoid` are all losses found.
    pub fn new(game: &'a Recursive) -> Self {
        let memories = IndexSet::from_iter([Vec::new()]);
        Self { game, edges: Edges::new(game), exits: exit_positions(game), memories, remembered: 0 }
    }

    /// The plays in which `machine` acts.
    pub fn unfold(&mut self, mut machine: impl FnMut(Situation) -> Action) -> Result<Plays, Error> {
        let mut plays = Plays::default();
        plays.states.insert(self.entered(self.game.start, BLANK));
        for id in (0..).map(PlayStateId) {
            let Some(state) = plays.states.get_index(id.index()) else { break };
            let action = machine(state.situation);
            if let Err(fault) = self.visit(&mut plays, id, action) {
                plays.losses.push((id, fault));
            }
            if plays.transitions.len().max(self.remembered) > LIMIT {
                return Err(Error::TooLarge(LIMIT));
            }
        }
        Ok(plays)
    }

    /// Adds the transitions from one state.
    fn visit(&mut self, plays: &mut Plays, from: PlayStateId, action: Action) -> Result<(), Fault> {
        let require = |holds: bool, fault| if holds { Ok(()) } else { Err(fault) };
        let (state, must_end) = (plays.state(from), self.game.objective.goal == Goal::Reach);
        let Situation { module: id, entry, at, .. } = state.situation;
        let (module, now) = (&self.game.modules[id], self.updated(state, action.memory));
        let source = match at {
            Vertex::Node(node) if module.nodes[node].marked && self.game.objective.goal.stops_at_marks() => {
                return require(must_end, Fault::Forbidden);
            }
            Vertex::Node(node) if let Some(&exit) = self.exits.get(&(id, node)) => {
                let ending = Ending { state: from, exit, memories: now };
                let invocation = plays.invocations.entry((id, entry, state.at_entry)).or_default();
                invocation.endings.push(ending);
                for caller in invocation.callers.clone() {
                    self.add_return(plays, caller, ending);
                }
                let is_outermost = (id, entry) == self.game.start && state.at_entry == BLANK;
                return require(!(must_end && is_outermost), Fault::EndsEarly);
            }
            Vertex::Call(site, port) => {
                let callee = module.boxes[site].callee;
                let entry = self.game.modules[callee].entries[port as usize];
                plays.add(from, self.entered((callee, entry), now), None);
                let invocation = plays.invocations.entry((callee, entry, now)).or_default();
                invocation.callers.push(from);
                for ending in invocation.endings.clone() {
                    self.add_return(plays, from, ending);
                }
                return Ok(());
            }
            _ => at.source().expect("only a call is no source"),
        };
        let edges = match (module.owner(source), self.edges.from(id, source)) {
            (owner, []) => {
                let winner = self.game.stuck.winner(owner, self.game.objective.goal);
                return require(winner == Player::Zero, Fault::DeadEnd);
            }
            (Player::Zero, edges @ [_, _, ..]) => std::slice::from_ref(
                edges.iter().find(|&&edge| Some(edge) == action.edge).ok_or(Fault::NoMove)?,
            ),
            (_, edges) => edges,
        };
        for &edge in edges {
            plays.add(from, self.moved(state, module.edges[edge as usize].1.into(), now), None);
        }
        Ok(())
    }

    /// Adds the transition for a whole call.
    fn add_return(&self, plays: &mut Plays, caller: PlayStateId, ending: Ending) {
        let state = plays.state(caller);
        let Vertex::Call(site, _) = state.situation.at else { unreachable!("a caller is at a call") };
        plays.add(
            caller,
            self.moved(state, Vertex::Return(site, ending.exit), ending.memories),
            Some(ending.state),
        );
    }

    fn entered(&self, (module, entry): (ModuleId, NodeId), now: MemoriesId) -> PlayState {
        let situation =
            Situation { module, entry, at: Vertex::Node(entry), memory: self.memory(now, module) };
        PlayState { situation, at_entry: now, now }
    }

    fn moved(&self, state: PlayState, at: Vertex, now: MemoriesId) -> PlayState {
        let situation = Situation { at, memory: self.memory(now, state.situation.module), ..state.situation };
        PlayState { situation, now, ..state }
    }

    fn memory(&self, memories: MemoriesId, module: ModuleId) -> u32 {
        let memories = &self.memories[memories.0 as usize];
        memories.binary_search_by_key(&module, |pair| pair.0).map_or(0, |found| memories[found].1)
    }

    /// The memories of `state`, once its module's has become `memory`.
    fn updated(&mut self, state: PlayState, memory: u32) -> MemoriesId {
        if memory == state.situation.memory {
            return state.now;
        }
        let mut memories = self.memories[state.now.0 as usize].clone();
        memories.retain(|pair| pair.0 != state.situation.module);
        memories.extend((memory != 0).then_some((state.situation.module, memory)));
        memories.sort();
        let length = memories.len();
        let (number, is_new) = self.memories.insert_full(memories);
        self.remembered += if is_new { length } else { 0 };
        MemoriesId(number as u32)
    }
}

/// The position of each exit in its module's list.
pub fn exit_positions(game: &Recursive) -> FxHashMap<(ModuleId, NodeId), u32> {
    let modules = game.modules.iter().zip((0..).map(ModuleId));
    modules.flat_map(|(module, id)| module.exits.iter().map(move |&exit| (id, exit)).zip(0..)).collect()
}

impl Plays {
    /// The state with this id.
    pub fn state(&self, id: PlayStateId) -> PlayState {
        self.states[id.index()]
    }

    fn add(&mut self, from: PlayStateId, to: PlayState, exit: Option<PlayStateId>) {
        let to = PlayStateId(self.states.insert_full(to).0 as u32);
        self.transitions.push(Transition { from, to, exit });
    }

    /// The transitions of a cycle, if there is one and `game` is lost by playing for ever.
    pub fn cycle(&self, game: &Recursive) -> Option<Vec<Transition>> {
        if game.objective.goal != Goal::Reach {
            return None;
        }
        let mut leaving = vec![Vec::new(); self.states.len()];
        for &transition in &self.transitions {
            leaving[transition.from.index()].push(transition);
        }
        let mut graph = Graph::default();
        for transitions in &leaving {
            graph.push(transitions.iter().map(|transition| transition.to.0));
        }
        let cycle = odd_cycle(&graph, |_| 1)?.into_iter().map(PlayStateId);
        let between = |(from, to): (PlayStateId, PlayStateId)| {
            *leaving[from.index()]
                .iter()
                .find(|transition| transition.to == to)
                .expect("a cycle follows the transitions")
        };
        Some(cycle.clone().zip(cycle.cycle().skip(1)).map(between).collect())
    }
}
