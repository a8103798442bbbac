//! A program's game, to be solved again and again with moves struck out or added.

use fixedbitset::FixedBitSet;
use recurve_checker::liveness::check_positional;
use recurve_checker::modular::{Plan, Strategy};
use recurve_encodings::modular::Edges;
use recurve_games::recursive::{ExpandedFrom, Recursive, Source, Target};
use recurve_games::{BoxId, Game, Goal, ModuleId, NodeId, Player, Position};
use recurve_reductions::program::{Compiled, Place};
use rustc_hash::FxHashSet;

use crate::tools::synthesis::oracle;
use crate::{Budget, Error};

/// A set of edges, each given by its module and its position there.
#[derive(Clone, Default)]
pub(super) struct EdgeSet(Vec<FixedBitSet>);

/// A way through a module: the positions of an entry, and of an exit that it reaches.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Passage {
    /// The module.
    pub module: ModuleId,
    /// The entry.
    pub entry: u32,
    /// The exit.
    pub exit: u32,
}

/// What a solution must live with.
#[derive(Clone, Default)]
pub(super) struct Edits {
    /// The choices that may not be made.
    pub banned: EdgeSet,
    /// Results that the callers must cope with: the environment may jump from the entry straight to the exit.
    pub jumps: Vec<Passage>,
}

/// The part of the game that some choices lead to.
#[derive(Clone)]
pub(super) struct Reached {
    /// The nodes, by module.
    pub nodes: Vec<FixedBitSet>,
    /// The boxes, by module.
    pub boxes: Vec<FixedBitSet>,
    /// The ways through modules.
    pub passages: FxHashSet<Passage>,
}

/// A way to win the edited game.
#[derive(Clone)]
pub(super) struct Solution {
    /// The edits.
    pub edits: Edits,
    /// The choices that it makes.
    pub taken: EdgeSet,
    /// Where they lead.
    pub reached: Reached,
}

/// The game of a program, with what it takes to edit it.
pub(super) struct EditableGame<'a> {
    /// The program.
    pub compiled: &'a Compiled,
    /// Its game.
    pub game: &'a Recursive,
    /// The game's edges by their source.
    pub edges: Edges<'a>,
    /// A copy to edit, once one is needed. Each of its modules ends in a node at which the controller has lost.
    copy: Option<Game>,
}

impl EdgeSet {
    /// Whether it holds this edge.
    pub fn contains(&self, module: ModuleId, edge: u32) -> bool {
        self.0.get(module.index()).is_some_and(|edges| edges.contains(edge as usize))
    }

    /// Adds an edge, or takes it out.
    pub fn set(&mut self, module: ModuleId, edge: u32, is_held: bool) {
        if self.0.len() <= module.index() {
            self.0.resize_with(module.index() + 1, FixedBitSet::new);
        }
        self.0[module].grow(edge as usize + 1);
        self.0[module].set(edge as usize, is_held);
    }

    /// Adds some edges of one module.
    pub fn extend(&mut self, module: ModuleId, edges: impl IntoIterator<Item = u32>) {
        for edge in edges {
            self.set(module, edge, true);
        }
    }

    /// Its edges in one module, in order.
    pub fn within(&self, module: ModuleId) -> impl Iterator<Item = u32> {
        self.0.get(module.index()).into_iter().flat_map(FixedBitSet::ones).map(|edge| edge as u32)
    }

    /// Whether no edge is in both.
    pub fn is_disjoint(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(own, others)| own.is_disjoint(others))
    }
}

impl<'a> EditableGame<'a> {
    /// Prepares the game of a program.
    pub fn new(compiled: &'a Compiled, game: &'a Recursive) -> Self {
        Self { compiled, game, edges: Edges::new(game), copy: None }
    }

    /// Every module's id.
    pub fn modules(&self) -> impl Iterator<Item = ModuleId> + use<> {
        (0..self.game.modules.len()).map(ModuleId::new)
    }

    /// Where an edge begins and ends.
    pub fn edge(&self, module: ModuleId, edge: u32) -> (Source, Target) {
        self.game.modules[module].edges[edge as usize]
    }

    /// The edges that begin where this one does, itself among them.
    pub fn alternatives(&self, module: ModuleId, edge: u32) -> &[u32] {
        self.edges.from(module, self.edge(module, edge).0)
    }

    /// The node of the entry at this position.
    pub fn entry_node(&self, module: ModuleId, entry: u32) -> NodeId {
        self.game.modules[module].entries[entry as usize]
    }

    /// The ways through a module from the entry at this position that some play takes.
    pub fn passages(&self, module: ModuleId, entry: u32) -> impl ExactSizeIterator<Item = Passage> + use<'a> {
        self.compiled.legends[module].exits[entry as usize].iter().map(move |&exit| Passage {
            module,
            entry,
            exit,
        })
    }

    /// The solution that `strategy` is under `edits`.
    pub fn solution(&self, edits: Edits, strategy: &Strategy) -> Solution {
        let mut taken = EdgeSet::default();
        for plan in &strategy.instances {
            taken.extend(plan.module, plan.moves.iter().copied());
        }
        let reached = self.reach(&edits.jumps, |module, edge| taken.contains(module, edge));
        Solution { edits, taken, reached }
    }

    /// A solution under `edits`, if there is one. A banned edge is bent to a lost node, and not removed, so that
    /// all edges keep their numbers.
    pub fn solve(&mut self, edits: &Edits, budget: &Budget) -> Result<Option<Solution>, Error> {
        let modules = self.modules();
        let copy = self.copy.get_or_insert_with(|| with_lost_nodes(self.game).into());
        let Game::Recursive(edited) = copy else { unreachable!("the copy is a recursive game") };
        for id in modules {
            let (module, original) = (&mut edited.modules[id], &self.game.modules[id]);
            module.edges.clone_from(&original.edges);
            for edge in edits.banned.within(id) {
                module.edges[edge as usize].1 = NodeId::new(original.nodes.len()).into();
            }
        }
        for jump in &edits.jumps {
            let module = &mut edited.modules[jump.module];
            module.add_edge(module.entries[jump.entry as usize], module.exits[jump.exit as usize]);
        }
        Ok(oracle::win(copy, budget)?.map(|strategy| self.solution(edits.clone(), &strategy)))
    }

    /// The solution of `edits` that leave no choice open and have no jumps, if the checker accepts it. On a large game
    /// this takes a fraction of the time and memory of solving.
    pub fn verify(&self, edits: Edits) -> Option<Solution> {
        let mut taken = EdgeSet::default();
        let reached = self.reach(&edits.jumps, |module, edge| {
            let is_open = !edits.banned.contains(module, edge);
            taken.set(module, edge, is_open);
            is_open
        });
        let mut instances = Vec::new();
        for module in self.modules() {
            let first = instances.len();
            for (&entry, position) in self.game.modules[module].entries.iter().zip(0..) {
                instances.push(Plan {
                    module,
                    entry,
                    exits: self.exits(&reached, module, position),
                    moves: Vec::new(),
                });
            }
            for edge in taken.within(module) {
                let entry = self.entry_of(module, self.edge(module, edge).0);
                instances[first + entry as usize].moves.push(edge);
            }
        }
        let strategy = Strategy { instances };
        let is_won = if self.game.objective.goal.stops_at_marks() {
            strategy.check(self.game).is_ok()
        } else {
            check_positional(self.game, &strategy).is_ok()
        };
        is_won.then_some(Solution { edits, taken, reached })
    }

    /// The exits that are `reached` from the entry at this position.
    pub fn exits(&self, reached: &Reached, module: ModuleId, entry: u32) -> Vec<NodeId> {
        let taken = self.passages(module, entry).filter(|passage| reached.passages.contains(passage));
        taken.map(|passage| self.game.modules[module].exits[passage.exit as usize]).collect()
    }

    /// The position of the entry that leads to `source`.
    fn entry_of(&self, module: ModuleId, source: Source) -> u32 {
        let legend = &self.compiled.legends[module];
        match source {
            Source::Return(site, _) => legend.calls[site].entry,
            Source::Node(node) => match legend.places[node] {
                Place::Pick(state, _) | Place::Step(state) => state.entry,
                _ => self.game.modules[module].entries.partition_point(|&entry| entry < node) as u32,
            },
        }
    }

    /// The way through its module that an edge from `source` to `node` completes, if that is an exit.
    pub fn completed(&self, module: ModuleId, source: Source, node: NodeId) -> Option<Passage> {
        let Place::Exit(_) = self.compiled.legends[module].places[node] else { return None };
        let exit = self.game.modules[module].exits.partition_point(|&exit| exit < node) as u32;
        Some(Passage { module, entry: self.entry_of(module, source), exit })
    }

    /// What the plays reach in which the environment may make `jumps`, and the controller only choices that pass
    /// `chooses`. A call waits at its callee's entry, and goes on for each way through that is found.
    pub fn reach(&self, jumps: &[Passage], mut chooses: impl FnMut(ModuleId, u32) -> bool) -> Reached {
        let modules = &self.game.modules;
        let mut reached = Reached {
            nodes: modules.iter().map(|module| FixedBitSet::with_capacity(module.nodes.len())).collect(),
            boxes: modules.iter().map(|module| FixedBitSet::with_capacity(module.boxes.len())).collect(),
            passages: jumps.iter().copied().collect(),
        };
        let mut callers: Vec<Vec<Vec<(ModuleId, BoxId)>>> =
            modules.iter().map(|module| vec![Vec::new(); module.entries.len()]).collect();
        let mut pending = vec![(self.game.start.0, Source::Node(self.game.start.1))];
        while let Some((id, source)) = pending.pop() {
            if matches!(source, Source::Node(node) if reached.nodes[id].put(node.index())) {
                continue;
            }
            let is_choice = modules[id].owner(source) == Player::Zero;
            for &edge in self.edges.from(id, source).iter().filter(|&&edge| !is_choice || chooses(id, edge)) {
                match self.edge(id, edge).1 {
                    Target::Call(site, _) if reached.boxes[id].put(site.index()) => {}
                    Target::Call(site, entry) => {
                        let callee = modules[id].boxes[site].callee;
                        callers[callee][entry as usize].push((id, site));
                        let known =
                            self.passages(callee, entry).filter(|passage| reached.passages.contains(passage));
                        pending.extend(known.map(|passage| (id, Source::Return(site, passage.exit))));
                        pending.push((callee, self.entry_node(callee, entry).into()));
                    }
                    Target::Node(node) => match self.completed(id, source, node) {
                        None => pending.push((id, node.into())),
                        Some(passage) if reached.passages.insert(passage) => {
                            for &(caller, site) in &callers[id][passage.entry as usize] {
                                pending.push((caller, Source::Return(site, passage.exit)));
                            }
                        }
                        Some(_) => {}
                    },
                }
            }
        }
        reached
    }
}

fn with_lost_nodes(game: &Recursive) -> Recursive {
    let lost = Position::new("lost", Player::Zero).with_mark(game.objective.goal == Goal::Avoid);
    let mut copy = game.clone();
    copy.expanded_from = ExpandedFrom(None);
    for module in &mut copy.modules {
        module.nodes.reserve_exact(1);
        module.add_node(lost.clone());
    }
    copy
}
