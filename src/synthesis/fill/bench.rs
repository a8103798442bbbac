//! A program's game with moves struck out or added, and a strategy that wins it.

use fixedbitset::FixedBitSet;
use recurve_checker::modular::{Plan, Strategy};
use recurve_encodings::modular::Edges;
use recurve_games::recursive::{Recursive, Source, Target};
use recurve_games::{BoxId, Game, Goal, ModuleId, NodeId, Player, Position};
use rustc_hash::FxHashSet;

use crate::program::Compiled;
use crate::program::compile::Place;
use crate::synthesis::oracle;
use crate::{Budget, Error};

/// A set of edges, with one part for each module.
pub(super) type EdgeSet = Vec<FixedBitSet>;

/// A module, and the positions of one of its entries and one of its exits.
pub(super) type Summary = (ModuleId, u32, u32);

/// What a solution must live with.
#[derive(Clone)]
pub(super) struct Terms {
    /// The choices that may not be made.
    pub banned: EdgeSet,
    /// Results that the callers must cope with: the environment may jump from the entry straight to the exit.
    pub allowed: Vec<Summary>,
}

/// The part of the game that some choices lead to.
#[derive(Clone)]
pub(super) struct Reached {
    /// The nodes, by module.
    pub nodes: Vec<FixedBitSet>,
    /// The boxes, by module.
    pub boxes: Vec<FixedBitSet>,
    /// The entries, each with the exits that it reaches.
    pub summaries: FxHashSet<Summary>,
}

/// A way to win under some terms.
#[derive(Clone)]
pub(super) struct Solution {
    /// The terms.
    pub terms: Terms,
    /// The choices that it makes.
    pub taken: EdgeSet,
    /// Where they lead.
    pub reached: Reached,
}

/// The game of a program, ready to be solved again and again under other terms.
pub(super) struct Bench<'a> {
    /// The program.
    pub compiled: &'a Compiled,
    /// Its game.
    pub game: &'a Recursive,
    /// The game's edges by their source.
    pub edges: Edges<'a>,
    /// A copy to edit, once one is needed. Each of its modules ends in a node at which the controller has lost.
    copy: Option<Game>,
}

impl<'a> Bench<'a> {
    /// Prepares the game of a program.
    pub fn new(compiled: &'a Compiled, game: &'a Recursive) -> Self {
        Self { compiled, game, edges: Edges::new(game), copy: None }
    }

    /// The empty set of edges.
    pub fn no_edges(&self) -> EdgeSet {
        self.game.modules.iter().map(|module| FixedBitSet::with_capacity(module.edges.len())).collect()
    }

    /// Every module's id.
    pub fn modules(&self) -> impl Iterator<Item = ModuleId> + use<> {
        (0..self.game.modules.len()).map(ModuleId::new)
    }

    /// The solution that `strategy` is under `terms`.
    pub fn solution(&self, terms: Terms, strategy: &Strategy) -> Solution {
        let mut taken = self.no_edges();
        for plan in &strategy.instances {
            taken[plan.module].extend(plan.moves.iter().map(|&edge| edge as usize));
        }
        let reached = self.reach(&terms, |module, edge| taken[module][edge as usize]);
        Solution { terms, taken, reached }
    }

    /// A solution under `terms`, if there is one. A banned edge is bent to a lost node, and not removed, so that
    /// all edges keep their numbers.
    pub fn solve(&mut self, terms: &Terms, budget: &Budget) -> Result<Option<Solution>, Error> {
        let copy = self.copy.get_or_insert_with(|| with_lost_nodes(self.game).into());
        let Game::Recursive(edited) = copy else { unreachable!("the copy is a recursive game") };
        for ((module, original), banned) in
            edited.modules.iter_mut().zip(&self.game.modules).zip(&terms.banned)
        {
            module.edges.clone_from(&original.edges);
            banned.ones().for_each(|edge| module.edges[edge].1 = NodeId::new(original.nodes.len()).into());
        }
        for &(module, entry, exit) in &terms.allowed {
            let module = &mut edited.modules[module];
            module.add_edge(module.entries[entry as usize], module.exits[exit as usize]);
        }
        Ok(oracle::win(copy, budget)?.map(|strategy| self.solution(terms.clone(), &strategy)))
    }

    /// The solution of `terms` that leave no choice open and allow nothing more, if the checker accepts it. On a large
    /// game this takes a fraction of the time and memory of solving.
    pub fn verify(&self, terms: Terms) -> Option<Solution> {
        let mut taken = self.no_edges();
        let reached = self.reach(&terms, |module, edge| {
            taken[module].set(edge as usize, !terms.banned[module][edge as usize]);
            taken[module][edge as usize]
        });
        let mut instances = Vec::new();
        for (id, module) in self.modules().zip(&self.game.modules) {
            let first = instances.len();
            instances.extend(module.entries.iter().zip(0..).map(|(&entry, position)| Plan {
                module: id,
                entry,
                exits: self.exits(&reached, id, position),
                moves: Vec::new(),
            }));
            for edge in taken[id].ones() {
                instances[first + self.entry_of(id, module.edges[edge].0) as usize].moves.push(edge as u32);
            }
        }
        Strategy { instances }.check(self.game).is_ok().then_some(Solution { terms, taken, reached })
    }

    /// The exits that are `reached` from the entry at this position.
    pub fn exits(&self, reached: &Reached, module: ModuleId, entry: u32) -> Vec<NodeId> {
        let exits = self.compiled.legends[module].exits[entry as usize].iter();
        let exits = exits.filter(|&&exit| reached.summaries.contains(&(module, entry, exit)));
        exits.map(|&exit| self.game.modules[module].exits[exit as usize]).collect()
    }

    /// The position of the entry that leads to `source`.
    pub fn entry_of(&self, module: ModuleId, source: Source) -> u32 {
        let legend = &self.compiled.legends[module];
        match source {
            Source::Return(site, _) => legend.calls[site].entry,
            Source::Node(node) => match legend.places[node] {
                Place::Pick(state, _) | Place::Step(state) => state.entry,
                _ => self.game.modules[module].entries.partition_point(|&entry| entry < node) as u32,
            },
        }
    }

    /// The position of `node` among the exits, if it is one.
    pub fn exit_position(&self, module: ModuleId, node: NodeId) -> Option<u32> {
        let is_exit = matches!(self.compiled.legends[module].places[node], Place::Exit(_));
        is_exit.then(|| self.game.modules[module].exits.partition_point(|&exit| exit < node) as u32)
    }

    /// What the plays reach in which the controller makes only choices that pass `chooses`.
    pub fn reach(&self, terms: &Terms, mut chooses: impl FnMut(ModuleId, u32) -> bool) -> Reached {
        let modules = &self.game.modules;
        let mut reached = Reached {
            nodes: modules.iter().map(|module| FixedBitSet::with_capacity(module.nodes.len())).collect(),
            boxes: modules.iter().map(|module| FixedBitSet::with_capacity(module.boxes.len())).collect(),
            summaries: terms.allowed.iter().copied().collect(),
        };
        let mut waiting: Vec<Vec<Vec<(ModuleId, BoxId)>>> =
            modules.iter().map(|module| vec![Vec::new(); module.entries.len()]).collect();
        let mut pending = vec![(self.game.start.0, Source::Node(self.game.start.1))];
        while let Some((id, source)) = pending.pop() {
            if matches!(source, Source::Node(node) if reached.nodes[id].put(node.index())) {
                continue;
            }
            let is_choice = modules[id].owner(source) == Player::Zero;
            for &edge in self.edges.from(id, source).iter().filter(|&&edge| !is_choice || chooses(id, edge)) {
                match modules[id].edges[edge as usize].1 {
                    Target::Call(site, _) if reached.boxes[id].put(site.index()) => {}
                    Target::Call(site, entry) => {
                        let callee = modules[id].boxes[site].callee;
                        waiting[callee][entry as usize].push((id, site));
                        let exits = self.compiled.legends[callee].exits[entry as usize].iter();
                        let known = exits.filter(|&&exit| reached.summaries.contains(&(callee, entry, exit)));
                        pending.extend(known.map(|&exit| (id, Source::Return(site, exit))));
                        pending.push((callee, modules[callee].entries[entry as usize].into()));
                    }
                    Target::Node(node) => match self.exit_position(id, node) {
                        None => pending.push((id, node.into())),
                        Some(exit) => {
                            let entry = self.entry_of(id, source);
                            if reached.summaries.insert((id, entry, exit)) {
                                let callers = waiting[id][entry as usize].iter();
                                pending.extend(
                                    callers.map(|&(caller, site)| (caller, Source::Return(site, exit))),
                                );
                            }
                        }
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
    for module in &mut copy.modules {
        module.nodes.reserve_exact(1);
        module.add_node(lost.clone());
    }
    copy
}
