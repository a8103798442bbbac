//! Lays out the arena of a game, or the part of it that a strategy leads to.
//!
//! A return exists only once the callee is known to reach its exit, as in the summary algorithm of Reps, Horwitz and
//! Sagiv. The newest vertex is expanded first, which keeps those of one instance close together. Stored refutations
//! depend on this order.

use recurve_games::recursive::{Recursive, Source, Target};
use recurve_games::{ModuleId, NodeId, Player};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{ClaimArena, Instance, InstanceId, Memory, Monitor, Move, Place, Point, Summary, Vertex, Via};
use crate::modular::Edges;

/// The most vertices that an arena may have, so that their variables fit in 31 bits.
const MOST_VERTICES: usize = 1 << 30;

/// What a strategy leaves of the arena.
pub trait Restriction {
    /// Whether player 0 may take the edge at this position, with this memory.
    fn allows(&self, instance: &Instance, memory: Memory, edge: u32) -> bool;

    /// What callers are told of an invocation that comes to `exit` with this summary. It must be no better.
    fn reported(&self, _instance: &Instance, _exit: NodeId, summary: Summary) -> Summary {
        summary
    }
}

/// Leaves all of the arena.
pub struct Unrestricted;

impl Restriction for Unrestricted {
    fn allows(&self, _: &Instance, _: Memory, _: u32) -> bool {
        true
    }
}

impl ClaimArena {
    /// The arena of a valid game. `None` if it has over 2³⁰ vertices, or if `go_on`, which is asked now and then, says no.
    pub fn new(
        game: &Recursive,
        monitor: Monitor,
        restriction: &dyn Restriction,
        go_on: &mut dyn FnMut() -> bool,
    ) -> Option<Self> {
        let exit_positions =
            game.modules.iter().map(|module| module.exits.iter().copied().zip(0..).collect());
        let mut layout = Layout {
            game,
            edges: Edges::new(game),
            exit_positions: exit_positions.collect(),
            restriction,
            arena: Self { monitor, instances: Vec::new(), points: Vec::new() },
            instances: FxHashMap::default(),
            vertices: Vec::new(),
            waiting: Vec::new(),
        };
        layout.instance(game.start);
        let mut expanded = 0usize;
        while let Some(vertex) = layout.waiting.pop() {
            layout.expand(vertex);
            expanded += 1;
            if layout.arena.points.len() > MOST_VERTICES || (expanded.is_multiple_of(1 << 12) && !go_on()) {
                return None;
            }
        }
        Some(layout.arena)
    }
}

struct Layout<'a> {
    /// The game.
    game: &'a Recursive,
    /// Its edges by source.
    edges: Edges<'a>,
    /// For each module, the position of each exit in its list.
    exit_positions: Vec<FxHashMap<NodeId, u32>>,
    /// Which of player 0's edges are kept.
    restriction: &'a dyn Restriction,
    /// The arena so far.
    arena: ClaimArena,
    /// The instance for each module and entry.
    instances: FxHashMap<(ModuleId, NodeId), InstanceId>,
    /// For each instance, the vertex for each place, memory and priority.
    vertices: Vec<FxHashMap<(Place, Memory, u32), Vertex>>,
    /// The vertices that are yet to be expanded.
    waiting: Vec<Vertex>,
}

impl Layout<'_> {
    fn instance(&mut self, (module, entry): (ModuleId, NodeId)) -> InstanceId {
        let fresh = InstanceId(self.arena.instances.len() as u32);
        let id = *self.instances.entry((module, entry)).or_insert(fresh);
        if id == fresh {
            self.vertices.push(FxHashMap::default());
            let monitor = &self.arena.monitor;
            let entrance =
                self.vertex(id, Place::Entrance, (monitor.initial(id == InstanceId(0)), monitor.descent()));
            self.arena.instances.push(Instance { module, entry, entrance, exits: vec![], callers: vec![] });
        }
        id
    }

    fn vertex(&mut self, instance: InstanceId, place: Place, (memory, priority): (Memory, u32)) -> Vertex {
        *self.vertices[instance].entry((place, memory, priority)).or_insert_with(|| {
            let vertex = Vertex(self.arena.points.len() as u32);
            let (owner, moves) = (Player::One, SmallVec::new());
            self.arena.points.push(Point { instance, place, memory, priority, owner, moves });
            self.waiting.push(vertex);
            vertex
        })
    }

    /// Adds the move from `from` to the end of an edge.
    fn link(&mut self, from: Vertex, target: Target, via: Via) {
        let Point { instance, memory, .. } = self.arena.points[from];
        let (module, monitor) = (self.arena.instances[instance].module, &self.arena.monitor);
        let to = match target {
            Target::Call(site, entry) => {
                self.vertex(instance, Place::Call(site, entry), (memory, monitor.silent()))
            }
            Target::Node(node) => {
                let (memory, priority) =
                    monitor.step(memory, monitor.visit(&self.game.modules[module].nodes[node]));
                if self.exit_positions[module].contains_key(&node) {
                    let summary = self.restriction.reported(
                        &self.arena.instances[instance],
                        node,
                        monitor.summary(memory),
                    );
                    self.vertex(instance, Place::Exit(node), (summary, monitor.silent()))
                } else {
                    self.vertex(instance, Place::Node(node), (memory, priority))
                }
            }
        };
        self.arena.points[from].moves.push(Move { to, via });
    }

    fn expand(&mut self, vertex: Vertex) {
        let Point { instance, place, .. } = self.arena.points[vertex];
        let Instance { module, entry, .. } = self.arena.instances[instance];
        match place {
            Place::Entrance => self.link(vertex, entry.into(), Via::Descent),
            Place::Node(node) => self.follow_edges(vertex, node.into()),
            Place::Return(site, exit, _) => self.follow_edges(vertex, Source::Return(site, exit)),
            Place::Exit(_) => {
                self.arena.instances[instance].exits.push(vertex);
                for call in self.arena.instances[instance].callers.clone() {
                    self.skip(call, vertex);
                }
            }
            Place::Call(site, entry) => {
                let callee = self.game.modules[module].boxes[site].callee;
                let callee = self.instance((callee, self.game.modules[callee].entries[entry as usize]));
                let callee = &mut self.arena.instances[callee];
                callee.callers.push(vertex);
                self.arena.points[vertex].moves.push(Move { to: callee.entrance, via: Via::Descent });
                for exit in callee.exits.clone() {
                    self.skip(vertex, exit);
                }
            }
        }
    }

    fn follow_edges(&mut self, vertex: Vertex, source: Source) {
        let Point { instance, memory, .. } = self.arena.points[vertex];
        let id = self.arena.instances[instance].module;
        let (module, places) = (&self.game.modules[id], self.edges.places(id, source));
        let mut owner = module.owner(source);
        if places.is_empty() {
            owner = self.game.stuck.winner(owner, self.game.objective.goal).opponent();
        }
        self.arena.points[vertex].owner = owner;
        for place in places {
            let edge = self.edges.at(place);
            if owner == Player::One || self.restriction.allows(&self.arena.instances[instance], memory, edge)
            {
                self.link(vertex, module.edges[edge as usize].1, Via::Edge(edge));
            }
        }
    }

    /// Adds the move that skips `call`, as if the callee had left by `exit`.
    fn skip(&mut self, call: Vertex, exit: Vertex) {
        let (Point { instance, place, memory, .. }, leaving) =
            (&self.arena.points[call], &self.arena.points[exit]);
        let (&Place::Call(site, _), Place::Exit(node)) = (place, leaving.place) else {
            unreachable!("an instance lists only calls and exits as such")
        };
        let (position, summary) =
            (self.exit_positions[self.arena.instance(exit).module][&node], leaving.memory);
        let after = self.arena.monitor.step(*memory, summary);
        let to = self.vertex(*instance, Place::Return(site, position, summary), after);
        self.arena.points[call].moves.push(Move { to, via: Via::Claim(exit) });
    }
}
