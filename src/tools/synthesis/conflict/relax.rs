//! A game in which only some call sites have to share their callee's strategy.
//!
//! A site that is set free gets whatever a global strategy could get from the callee: the controller names one of its
//! least claims, and the environment picks an exit in it. With every site free this is the global game, and with
//! none the modular one. Each module of the result is one module of the original with one entry, and only those
//! exist that bound sites lead to, so the games shrink as the conflict does.

use std::collections::{BTreeMap, VecDeque};

use indexmap::IndexSet;
use recurve_checker::liveness::exposed_monitor;
use recurve_checker::persistent::exit_positions;
use recurve_encodings::liveness::{Monitor, Summary};
use recurve_encodings::modular::Edges;
use recurve_games::recursive::{Module, Recursive, Source, Target};
use recurve_games::{BoxId, Game, Goal, ModuleId, Name, NodeId, Player, Position};
use rustc_hash::FxHashMap;

use super::claims::{self, Claim};
use crate::tools::synthesis::story::Event;
use crate::{Budget, Error};

/// A module, and the node at which it is entered.
pub(crate) type Instance = (ModuleId, NodeId);

/// A call, made by one instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Site {
    /// The instance that calls.
    pub caller: Instance,
    /// The box that it calls through.
    pub through: BoxId,
    /// The position of the callee's entry.
    pub port: u32,
}

/// What becomes of a call site.
#[derive(Clone, Copy)]
pub(crate) enum Treatment<'a> {
    /// It stays a call.
    Bound,
    /// It is set free.
    Free,
    /// It returns at once, by the exit at this position.
    Returning(u32),
    /// It is set free, and its last edge leads to a node of the environment with an edge to the return by each of
    /// these exits. That node also has an edge that loses, so a winning strategy never goes there.
    Probed(&'a [u32]),
}

/// A game, with what relaxing it takes.
pub(crate) struct Original<'a> {
    /// The game.
    pub game: &'a Recursive,
    /// Its edges by source.
    edges: Edges<'a>,
    /// The position of each exit in its module's list.
    exit_positions: FxHashMap<(ModuleId, NodeId), u32>,
    /// The least claims that a global strategy can keep each instance to.
    claims: BTreeMap<Instance, Vec<Claim>>,
    /// For a goal about infinite plays, what turns it into priorities.
    monitor: Option<Monitor>,
}

/// A game with some sites set free.
pub(crate) struct Relaxed {
    /// The game.
    pub game: Recursive,
    /// The instance that each module stands for.
    pub instances: IndexSet<Instance>,
    /// For each module, the original position of each of its exits.
    pub exits: Vec<Vec<u32>>,
    /// For each module, what each edge means in the original.
    pub events: Vec<Vec<Option<Event>>>,
    /// The call sites, nearest to the start first, each with the node that stands for it.
    pub sites: Vec<(Site, ModuleId, NodeId)>,
}

/// What a node of a relaxed game stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Vertex {
    /// A node or a return.
    At(Source),
    /// A call.
    Call(BoxId, u32),
    /// The way through a callee that is left out, with its least priority, to the return to a box by an exit.
    Through(BoxId, u32, Summary),
    /// The end of a play, which the controller has won or not.
    Decided(bool),
}

struct Builder<'a> {
    /// The game to relax.
    original: &'a Original<'a>,
    /// The result so far.
    relaxed: Relaxed,
    /// Its node for each vertex of each module.
    nodes: FxHashMap<(ModuleId, Vertex), NodeId>,
    /// For each module, the bound sites that call it: their module, their box there, and the original box.
    callers: Vec<Vec<(ModuleId, BoxId, BoxId)>>,
    /// The nodes that have no edges yet.
    pending: VecDeque<(ModuleId, NodeId, Vertex)>,
}

impl<'a> Original<'a> {
    /// Prepares a game that has modular strategies, by solving it for global strategies.
    pub fn new(game: &'a Game, budget: &Budget) -> Result<Self, Error> {
        let Game::Recursive(recursive) = game else { unreachable!("only a recursive game has modules") };
        if exposed_monitor(recursive).is_some() {
            return Err(Error::Usage(
                "no conflict is found for a joined goal whose labels a choice passes".into(),
            ));
        }
        let monitor = Monitor::new(recursive);
        let claims = match monitor {
            Some(_) => claims::with_priorities(recursive, budget)?,
            None => claims::of_exits(game, budget)?,
        };
        let (edges, exit_positions) = (Edges::new(recursive), exit_positions(recursive));
        Ok(Self { game: recursive, edges, exit_positions, claims, monitor })
    }

    /// The instance that `site` calls.
    pub fn callee(&self, site: Site) -> Instance {
        let callee = self.game.modules[site.caller.0].boxes[site.through].callee;
        (callee, self.game.modules[callee].entries[site.port as usize])
    }

    /// A node that the goal does not see.
    fn unseen(&self, owner: Player) -> Position {
        Position::new(Name::default(), owner).with_priority(self.monitor.as_ref().map_or(0, Monitor::silent))
    }

    /// The node that stands for `vertex` of `module`.
    fn position(&self, module: &Module, vertex: Vertex) -> Position {
        match (vertex, &self.monitor) {
            (Vertex::At(Source::Node(node)), Some(monitor)) => {
                self.unseen(module.nodes[node].owner).with_priority(monitor.visit(&module.nodes[node]))
            }
            (Vertex::At(Source::Node(node)), None) => {
                self.unseen(module.nodes[node].owner).with_mark(module.nodes[node].marked)
            }
            (Vertex::At(source), _) => self.unseen(module.owner(source)),
            (Vertex::Call(..), _) => self.unseen(Player::Zero),
            (Vertex::Through(.., summary), _) => self.unseen(Player::One).with_priority(summary),
            (Vertex::Decided(won), Some(_)) => self.unseen(Player::One).with_priority(u32::from(!won)),
            (Vertex::Decided(won), None) => {
                self.unseen(Player::One).with_mark(won == (self.game.objective.goal == Goal::Reach))
            }
        }
    }

    /// The game in which each site gets its `treatment`.
    pub fn relax<'t>(&self, treatment: impl Fn(Site) -> Treatment<'t>) -> Relaxed {
        let mut game = Recursive::new(Vec::new(), Default::default(), self.game.objective);
        game.stuck = self.game.stuck;
        if self.monitor.is_some() {
            game.objective.goal = Goal::Parity;
        }
        let relaxed =
            Relaxed { game, instances: IndexSet::new(), exits: vec![], events: vec![], sites: vec![] };
        let (nodes, callers, pending) = Default::default();
        let mut builder = Builder { original: self, relaxed, nodes, callers, pending };
        builder.instance(self.game.start);
        while let Some((module, node, vertex)) = builder.pending.pop_front() {
            match vertex {
                Vertex::At(source) => builder.copy_edges(module, node, source),
                Vertex::Call(through, port) => {
                    let site = Site { caller: builder.relaxed.instances[module.index()], through, port };
                    builder.relaxed.sites.push((site, module, node));
                    builder.call(module, node, site, treatment(site));
                }
                Vertex::Through(through, exit, _) => {
                    builder.edge_to_return(module, node.into(), through, exit)
                }
                Vertex::Decided(_) => builder.edge(module, node.into(), node.into(), None),
            }
        }
        builder.relaxed
    }
}

impl Builder<'_> {
    /// The module for `instance`. Its first node is its entry.
    fn instance(&mut self, instance: Instance) -> ModuleId {
        let (index, is_new) = self.relaxed.instances.insert_full(instance);
        let module = ModuleId::new(index);
        if is_new {
            self.relaxed.game.modules.push(Module::new(Name::default()));
            self.relaxed.exits.push(Vec::new());
            self.relaxed.events.push(Vec::new());
            self.callers.push(Vec::new());
            let entry = self.node(module, Vertex::At(instance.1.into()));
            self.relaxed.game.modules[module].entries.push(entry);
        }
        module
    }

    fn origin(&self, module: ModuleId) -> ModuleId {
        self.relaxed.instances[module.index()].0
    }

    fn node(&mut self, module: ModuleId, vertex: Vertex) -> NodeId {
        if let Some(&node) = self.nodes.get(&(module, vertex)) {
            return node;
        }
        let position = self.original.position(&self.original.game.modules[self.origin(module)], vertex);
        let marked = position.marked;
        let node = self.relaxed.game.modules[module].add_node(position);
        self.nodes.insert((module, vertex), node);
        // The first visit to a marked node decides the play.
        self.pending.extend((!marked).then_some((module, node, vertex)));
        node
    }

    fn edge(&mut self, module: ModuleId, source: Source, target: Target, event: Option<Event>) {
        self.relaxed.game.modules[module].add_edge(source, target);
        self.relaxed.events[module].push(event);
    }

    fn edge_to(&mut self, module: ModuleId, source: Source, vertex: Vertex, event: Option<Event>) {
        let target = self.node(module, vertex);
        self.edge(module, source, target.into(), event);
    }

    /// Adds an edge from `source` to the return to the original box `through` by its callee's `exit`.
    fn edge_to_return(&mut self, module: ModuleId, source: Source, through: BoxId, exit: u32) {
        let event = Event::Return(self.origin(module), through, exit);
        self.edge_to(module, source, Vertex::At(Source::Return(through, exit)), Some(event));
    }

    fn copy_edges(&mut self, module: ModuleId, node: NodeId, source: Source) {
        let (original, origin) = (self.original, self.origin(module));
        if let Source::Node(copied) = source
            && let Some(&exit) = original.exit_positions.get(&(origin, copied))
        {
            let position = self.relaxed.exits[module].len() as u32;
            self.relaxed.game.modules[module].exits.push(node);
            self.relaxed.exits[module].push(exit);
            for (caller, site, through) in self.callers[module].clone() {
                self.edge_to_return(caller, Source::Return(site, position), through, exit);
            }
        }
        for &edge in original.edges.from(origin, source) {
            let vertex = match original.game.modules[origin].edges[edge as usize].1 {
                Target::Node(next) => Vertex::At(next.into()),
                Target::Call(through, port) => Vertex::Call(through, port),
            };
            self.edge_to(module, node.into(), vertex, Some(Event::Move(origin, edge)));
        }
    }

    fn call(&mut self, module: ModuleId, node: NodeId, site: Site, treatment: Treatment) {
        match treatment {
            Treatment::Bound => {
                let callee = self.instance(self.original.callee(site));
                let own = self.relaxed.game.modules[module].add_box(Name::default(), callee, Player::One);
                let event = Event::Enter(site.caller.0, site.through, site.port);
                self.edge(module, node.into(), Target::Call(own, 0), Some(event));
                self.callers[callee].push((module, own, site.through));
                for (exit, position) in self.relaxed.exits[callee].clone().into_iter().zip(0..) {
                    self.edge_to_return(module, Source::Return(own, position), site.through, exit);
                }
            }
            Treatment::Free => self.set_free(module, node, site),
            Treatment::Returning(exit) => {
                let best = self.original.monitor.as_ref().map(|_| Monitor::BEST);
                self.offer(module, node, site, [(exit, best)]);
            }
            Treatment::Probed(exits) => {
                self.set_free(module, node, site);
                let probe = self.offer(module, node, site, exits.iter().map(|&exit| (exit, None)));
                self.edge_to(module, probe.into(), Vertex::Decided(false), None);
            }
        }
    }

    fn set_free(&mut self, module: ModuleId, node: NodeId, site: Site) {
        let (original, callee) = (self.original, self.original.callee(site));
        let claims = original.claims.get(&callee).map_or(&[][..], Vec::as_slice);
        if claims.is_empty() {
            let event = Event::Lost(site.caller.0, site.through);
            self.edge_to(module, node.into(), Vertex::Decided(false), Some(event));
        }
        for claim in claims {
            if claim.is_empty() {
                self.edge_to(module, node.into(), Vertex::Decided(true), None);
            } else {
                let exits = claim
                    .iter()
                    .map(|&(exit, summary)| (original.exit_positions[&(callee.0, exit)], summary));
                self.offer(module, node, site, exits);
            }
        }
    }

    /// Lets the controller move from `node` to a new one, where the environment picks among `exits`.
    fn offer(
        &mut self,
        module: ModuleId,
        node: NodeId,
        site: Site,
        exits: impl IntoIterator<Item = (u32, Option<Summary>)>,
    ) -> NodeId {
        let offer = self.relaxed.game.modules[module].add_node(self.original.unseen(Player::One));
        self.edge(module, node.into(), offer.into(), None);
        for (exit, summary) in exits {
            match summary {
                Some(summary) => {
                    self.edge_to(module, offer.into(), Vertex::Through(site.through, exit, summary), None)
                }
                None => self.edge_to_return(module, offer.into(), site.through, exit),
            }
        }
        offer
    }
}
