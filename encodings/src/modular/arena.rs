//! A recursive game as one flat graph, with a copy of each module for each entry that the start reaches.
//!
//! Once it is fixed which exits each instance may use, the vertices from which player 0 wins are a fixed point:
//!
//! - an exit wins if it may be used;
//! - a choice wins if some successor does, and a demand if all do;
//! - a call wins if the callee's entry does, and the return for every exit that the callee may use.
//!
//! It is the least fixed point for `reach` and the greatest for `avoid`. A modular strategy wins exactly when the
//! root is in it for some choice of exits (Alur, La Torre and Madhusudan, sections 3, 5.1 and 5.2).

use std::ops::Range;

use recurve_games::parity::Graph;
use recurve_games::recursive::{Recursive, Source, Target};
use recurve_games::{BoxId, ModuleId, Name, NodeId};

use super::ByVertex;

/// A vertex of the arena. Stored refutations use these numbers, so they never change.
pub type Vertex = u32;

/// What a vertex needs in order to win.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Some successor. With none, it is lost.
    Choice,
    /// Every successor. With none, it is won.
    Demand,
    /// Its first successor, which is the callee's entry. The others follow the callee's exits, in order.
    Call,
    /// That its instance may use it.
    Exit,
}

/// What a vertex stands for in its module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// A node.
    Node(NodeId),
    /// A return with several edges. One with a single edge is skipped.
    Return(BoxId, u32),
    /// A call.
    Call(BoxId, u32),
    /// All returns at which a player is stuck with the same result.
    Stuck,
}

/// A module with one entry. Its vertices are consecutive: first the exits, then the entry, then the rest.
#[derive(Clone, Debug)]
pub struct Instance {
    /// The module.
    pub module: ModuleId,
    /// The node at which it is entered.
    pub entry_node: NodeId,
    /// Its vertices.
    pub vertices: Range<Vertex>,
    /// Its entry vertex.
    pub entry: Vertex,
    /// Whether it can win only by using an exit: the goal is `reach`, and nothing is won in it or its callees.
    pub must_return: bool,
    /// Whether it calls nothing and player 1 has no choice in it, so that a strategy has just one play there.
    pub is_solitaire: bool,
}

impl Instance {
    /// Its exit vertices.
    #[inline]
    pub fn exits(&self) -> Range<Vertex> {
        self.vertices.start..self.entry
    }
}

/// The flat graph of a `reach` or `avoid` game.
#[derive(Debug, Default)]
pub struct Arena {
    /// Whether the goal is `reach`.
    pub reach: bool,
    /// The instances. The start's own is the first.
    pub instances: Vec<Instance>,
    /// For each instance, the instance that each of its calls enters.
    pub callees: Graph,
    /// The kind of each vertex.
    pub(super) kinds: ByVertex<Kind>,
    /// What each vertex stands for.
    pub(super) places: ByVertex<Place>,
    /// The instance of each vertex.
    pub(super) instance_of: ByVertex<u32>,
    /// Where the successors of each vertex begin, and last where they all end.
    pub(super) starts: ByVertex<u32>,
    /// The successors of all vertices.
    pub(super) successors: Vec<Vertex>,
    /// Beside each successor: the edge of the module by which player 0 goes there, or `NO_MOVE`.
    pub(super) moves: Vec<u32>,
}

/// In place of an edge, where player 0 does not move.
pub(super) const NO_MOVE: u32 = u32::MAX;

impl Arena {
    /// All vertices.
    pub fn vertices(&self) -> Range<Vertex> {
        0..self.kinds.0.len() as Vertex
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.successors.len()
    }

    /// A table with `value` for each vertex.
    pub fn table<T: Clone>(&self, value: T) -> ByVertex<T> {
        ByVertex(vec![value; self.vertices().len()])
    }

    /// The vertex at which play begins.
    pub fn root(&self) -> Vertex {
        self.instances[0].entry
    }

    /// The kind of `vertex`.
    #[inline]
    pub fn kind(&self, vertex: Vertex) -> Kind {
        self.kinds[vertex]
    }

    /// What `vertex` stands for.
    pub fn place(&self, vertex: Vertex) -> Place {
        self.places[vertex]
    }

    /// The number of the instance that holds `vertex`.
    #[inline]
    pub fn instance_number(&self, vertex: Vertex) -> usize {
        self.instance_of[vertex] as usize
    }

    /// The instance that holds `vertex`.
    #[inline]
    pub fn instance(&self, vertex: Vertex) -> &Instance {
        &self.instances[self.instance_number(vertex)]
    }

    /// The successors of `vertex`.
    #[inline]
    pub fn successors(&self, vertex: Vertex) -> &[Vertex] {
        &self.successors[self.starts[vertex] as usize..self.starts[vertex + 1] as usize]
    }

    /// The successors of `vertex` in its own instance: all but a callee's entry.
    #[inline]
    pub fn local_successors(&self, vertex: Vertex) -> &[Vertex] {
        let successors = self.successors(vertex);
        if self.kind(vertex) == Kind::Call { &successors[1..] } else { successors }
    }

    /// For a call: each exit of the callee, with the vertex at which play goes on after it.
    #[inline]
    pub fn returns(&self, call: Vertex) -> impl Iterator<Item = (Vertex, Vertex)> {
        let (entry, returns) = self.successors(call).split_first().expect("a call has an entry");
        (entry - returns.len() as Vertex..*entry).zip(returns.iter().copied())
    }

    /// The successors of `vertex`, each with the exit that the callee must use for play to go there, if any.
    #[inline]
    pub fn guarded_successors(&self, vertex: Vertex) -> impl Iterator<Item = (Vertex, Option<Vertex>)> {
        let (successors, is_call) = (self.successors(vertex), self.kind(vertex) == Kind::Call);
        let guard =
            move |index| (is_call && index > 0).then(|| successors[0] + index - successors.len() as u32);
        successors.iter().zip(0..).map(move |(&successor, index)| (successor, guard(index)))
    }

    /// The edge of the module that player 0 takes on the way to this successor of `vertex`, if she takes one.
    pub fn move_to(&self, vertex: Vertex, successor: usize) -> Option<u32> {
        Some(self.moves[self.starts[vertex] as usize + successor]).filter(|&edge| edge != NO_MOVE)
    }

    /// Which vertices player 1 can get to whatever player 0 does. If the root wins, so do they.
    pub fn forced(&self) -> ByVertex<bool> {
        let (mut forced, mut waiting) = (self.table(false), vec![self.root()]);
        while let Some(vertex) = waiting.pop() {
            match self.kind(vertex) {
                _ if std::mem::replace(&mut forced[vertex], true) => {}
                Kind::Demand => waiting.extend(self.successors(vertex)),
                Kind::Call => waiting.push(self.successors(vertex)[0]),
                Kind::Choice | Kind::Exit => {}
            }
        }
        forced
    }

    /// `vertex` in the game's own terms, on one line.
    pub fn describe(&self, game: &Recursive, vertex: Vertex) -> String {
        let Instance { module, entry_node, .. } = *self.instance(vertex);
        let (role, name) = match self.place(vertex) {
            Place::Node(node) if self.kind(vertex) == Kind::Exit => {
                ("exit", game.source_name(module, node.into()))
            }
            Place::Node(node) => ("node", game.source_name(module, node.into())),
            Place::Return(site, exit) => ("return", game.source_name(module, Source::Return(site, exit))),
            Place::Call(site, entry) => ("call", game.target_name(module, Target::Call(site, entry))),
            Place::Stuck => ("dead end", Name::from("after a return")),
        };
        format!("{role} {name:?} of {:?}", game.qualified_name(module, entry_node))
    }
}
