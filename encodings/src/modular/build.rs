//! Lays out the arena of a game: instance by instance, and within each breadth first from the entry.

use recurve_games::recursive::{Module, Recursive, Source, Target};
use recurve_games::{BoxId, Goal, ModuleId, NodeId, Player};
use rustc_hash::FxHashMap;

use super::ByVertex;
use super::arena::{Arena, Instance, Kind, NO_MOVE, Place, Vertex};
use super::instances::Instances;

/// The most edges that an arena may have, so that vertices and their variables fit in 31 bits.
const MOST_EDGES: usize = 1 << 30;

impl Arena {
    /// The arena of a valid `reach` or `avoid` game.
    ///
    /// `None` if it has over 2³⁰ edges, or if `go_on`, which is asked now and then, says no.
    pub fn new(game: &Recursive, go_on: &mut dyn FnMut() -> bool) -> Option<Self> {
        let instances = Instances::new(game, go_on)?;
        let mut builder = Builder {
            arena: Self {
                reach: game.objective.goal == Goal::Reach,
                starts: ByVertex(vec![0]),
                ..Self::default()
            },
            id: game.start.0,
            module: &game.modules[game.start.0],
            first: 0,
            numbered: vec![0; instances.key_count()],
            calls: FxHashMap::default(),
            stuck: [None; 2],
            winnable: Vec::new(),
            instances: &instances,
        };
        for number in 0..instances.summaries.len() {
            builder.add_instance(number);
            if builder.arena.successors.len() > MOST_EDGES || (number % 64 == 63 && !go_on()) {
                return None;
            }
        }
        Some(builder.finish())
    }
}

struct Builder<'a> {
    /// The arena so far. A vertex has its place when it is met, and the rest when its turn comes.
    arena: Arena,
    /// The instances to lay out.
    instances: &'a Instances<'a>,
    /// The module of the current instance.
    id: ModuleId,
    /// The same module.
    module: &'a Module,
    /// The first vertex of the current instance.
    first: Vertex,
    /// For each key, one more than its latest vertex. Up to `first`, that belongs to an earlier instance.
    numbered: Vec<Vertex>,
    /// The calls of the current instance.
    calls: FxHashMap<(BoxId, u32), Vertex>,
    /// The current instance's vertices for a stuck play that is lost, and for one that is won.
    stuck: [Option<Vertex>; 2],
    /// The instances that hold a won vertex.
    winnable: Vec<u32>,
}

impl Builder<'_> {
    /// The vertex whose turn it is.
    fn current(&self) -> Vertex {
        self.arena.vertices().end
    }

    /// The number that the next vertex to be met will get.
    fn unmet(&self) -> Vertex {
        self.arena.places.0.len() as Vertex
    }

    fn add_instance(&mut self, number: usize) {
        let summary = &self.instances.summaries[number];
        (self.id, self.module) = (summary.module, &self.instances.game.modules[summary.module]);
        self.first = self.unmet();
        self.stuck = [None; 2];
        self.calls.clear();
        self.calls.shrink_to(64);
        for &exit in &summary.exits {
            self.node(self.module.exits[exit as usize]);
            self.close(Kind::Exit, number);
        }
        let entry = self.unmet();
        let entry_vertex = self.node(summary.entry);
        if entry_vertex != entry {
            // The entry is an exit, and needs a vertex for each role.
            self.meet(Place::Node(summary.entry));
            self.link(entry_vertex, NO_MOVE);
            self.close(Kind::Demand, number);
        }
        while self.current() < self.unmet() {
            let kind = self.expand(self.arena.place(self.current()));
            self.close(kind, number);
        }
        let is_solitaire = (self.first..self.unmet()).all(|vertex| match self.arena.kind(vertex) {
            Kind::Choice | Kind::Exit => true,
            Kind::Demand => self.arena.successors(vertex).len() <= 1,
            Kind::Call => false,
        });
        self.arena.instances.push(Instance {
            module: summary.module,
            entry_node: summary.entry,
            vertices: self.first..self.unmet(),
            entry,
            must_return: self.arena.reach,
            is_solitaire,
        });
    }

    /// Links the successors of the vertex whose turn it is, and gives its kind.
    fn expand(&mut self, place: Place) -> Kind {
        let decided = |won| if won { Kind::Demand } else { Kind::Choice };
        let source = match place {
            Place::Stuck => return decided(self.stuck[1] == Some(self.current())),
            Place::Node(node) if self.module.nodes[node].marked => return decided(self.arena.reach),
            // Only the exits of the start's instance under `reach` come here.
            Place::Node(node) if self.instances.exit_position(self.id, node).is_some() => {
                return decided(false);
            }
            Place::Node(node) => Source::Node(node),
            Place::Return(site, exit) => Source::Return(site, exit),
            Place::Call(site, entry) => return self.expand_call(site, entry),
        };
        let (edges, owner) = (self.instances.edges.from(self.id, source), self.module.owner(source));
        for &edge in edges {
            self.follow(edge, owner);
        }
        match edges.len() {
            0 => decided(self.wins_stuck(owner)),
            2.. if owner == Player::Zero => Kind::Choice,
            _ => Kind::Demand,
        }
    }

    fn expand_call(&mut self, site: BoxId, entry: u32) -> Kind {
        let (callee, owner) = (self.instances.callee(self.id, site, entry), self.module.boxes[site].owner);
        // The callee's entry may have no number yet, so the callee's own stands in until `finish`.
        self.link(callee, NO_MOVE);
        for &exit in &self.instances.summaries[callee as usize].exits {
            let places = self.instances.edges.places(self.id, Source::Return(site, exit));
            let vertex = match places.len() {
                0 => self.stuck_vertex(self.wins_stuck(owner)),
                1 => {
                    self.follow(self.instances.edges.at(places.start), owner);
                    continue;
                }
                _ => {
                    let key = self.instances.key(self.id, Source::Return(site, exit), places.start);
                    self.keyed(key, Place::Return(site, exit))
                }
            };
            self.link(vertex, NO_MOVE);
        }
        Kind::Call
    }

    fn follow(&mut self, edge: u32, owner: Player) {
        let vertex = match self.module.edges[edge as usize].1 {
            Target::Node(node) => self.node(node),
            Target::Call(site, entry) => {
                let fresh = self.unmet();
                match *self.calls.entry((site, entry)).or_insert(fresh) {
                    known if known != fresh => known,
                    _ => self.meet(Place::Call(site, entry)),
                }
            }
        };
        self.link(vertex, if owner == Player::Zero { edge } else { NO_MOVE });
    }

    fn wins_stuck(&self, owner: Player) -> bool {
        let game = self.instances.game;
        game.stuck.winner(owner, game.objective.goal) == Player::Zero
    }

    fn stuck_vertex(&mut self, won: bool) -> Vertex {
        let vertex = self.stuck[usize::from(won)].unwrap_or_else(|| self.meet(Place::Stuck));
        *self.stuck[usize::from(won)].insert(vertex)
    }

    fn node(&mut self, node: NodeId) -> Vertex {
        self.keyed(self.instances.key(self.id, node.into(), 0), Place::Node(node))
    }

    fn keyed(&mut self, key: usize, place: Place) -> Vertex {
        if self.numbered[key] <= self.first {
            self.numbered[key] = self.meet(place) + 1;
        }
        self.numbered[key] - 1
    }

    fn meet(&mut self, place: Place) -> Vertex {
        self.arena.places.0.push(place);
        self.unmet() - 1
    }

    fn link(&mut self, successor: Vertex, edge: u32) {
        self.arena.successors.push(successor);
        self.arena.moves.push(edge);
    }

    fn close(&mut self, kind: Kind, instance: usize) {
        let end = self.arena.successors.len() as u32;
        if kind == Kind::Demand && self.arena.starts.0.last() == Some(&end) {
            self.winnable.push(instance as u32);
        }
        self.arena.kinds.0.push(kind);
        self.arena.instance_of.0.push(instance as u32);
        self.arena.starts.0.push(end);
    }

    fn finish(self) -> Arena {
        let Self { mut arena, mut winnable, .. } = self;
        for number in 0..arena.instances.len() {
            let mut callees = Vec::new();
            for vertex in arena.instances[number].vertices.clone() {
                if arena.kind(vertex) == Kind::Call {
                    let first_successor = &mut arena.successors[arena.starts[vertex] as usize];
                    let callee = *first_successor;
                    *first_successor = arena.instances[callee as usize].entry;
                    callees.push(callee);
                }
            }
            arena.callees.push(callees);
        }
        let callers = arena.callees.reversed();
        while let Some(instance) = winnable.pop() {
            if std::mem::take(&mut arena.instances[instance as usize].must_return) {
                winnable.extend(callers.successors(instance));
            }
        }
        arena
    }
}
