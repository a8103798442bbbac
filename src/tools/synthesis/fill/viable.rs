//! Guesses which choices could replace those of a solution.
//!
//! The strategy that a solver finds is arbitrary wherever several moves would do, and code that copies it is long.
//! Short code needs to know the freedom. Knowing it exactly is as hard as solving, so this rules out only what is
//! plainly doomed: a failure, whatever forces one, and a result that dooms a call which the solution makes. It takes
//! linear time. Code that rests on the guess is always put to the solver.

use fixedbitset::FixedBitSet;
use recurve_games::recursive::{Source, Target};
use recurve_games::{BoxId, ModuleId, NodeId, Player};
use rustc_hash::FxHashMap;

use super::editable::{EdgeSet, EditableGame, Passage, Solution};

/// What the calls that the solution does not make may ask of their callees.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum UnmadeCalls {
    /// Nothing, as they may never be made.
    Ignored,
    /// All that they need, unless the callee has to do otherwise already; then the call is doomed instead. Any mix of
    /// the choices that are left is safe, though it may not meet a goal beyond that.
    Served,
}

/// A statement that follows once enough of its causes do, by its number.
#[derive(Clone, Copy)]
struct Fact(usize);

/// Facts and their causes.
#[derive(Default)]
struct Implications {
    /// For each fact, how many more of its causes must follow.
    missing: Vec<u32>,
    /// For each fact, its newest link, counting from 1.
    newest: Vec<u32>,
    /// Each link: the number of a fact that depends on the cause, and the cause's next link.
    links: Vec<(u32, u32)>,
}

impl Implications {
    /// Adds facts that follow from any one cause, and returns the first.
    fn add(&mut self, count: usize) -> Fact {
        let first = self.missing.len();
        self.missing.resize(first + count, 1);
        self.newest.resize(first + count, 0);
        Fact(first)
    }

    /// How many causes a fact takes.
    fn needed(&mut self, fact: Fact) -> &mut u32 {
        &mut self.missing[fact.0]
    }

    fn link(&mut self, cause: Fact, effect: Fact) {
        self.links.push((effect.0 as u32, self.newest[cause.0]));
        self.newest[cause.0] = self.links.len() as u32;
    }

    /// The numbers of all facts that follow.
    fn closure(mut self) -> FixedBitSet {
        let mut pending: Vec<usize> =
            (0..self.missing.len()).filter(|&fact| self.missing[fact] == 0).collect();
        let mut derived = FixedBitSet::with_capacity(self.missing.len());
        while let Some(cause) = pending.pop() {
            derived.insert(cause);
            let mut link = self.newest[cause];
            while link > 0 {
                let (effect, next) = self.links[link as usize - 1];
                let missing = &mut self.missing[effect as usize];
                if *missing == 1 {
                    pending.push(effect as usize);
                }
                (*missing, link) = (missing.saturating_sub(1), next);
            }
        }
        derived
    }
}

/// The facts that say that a part of a game is doomed.
struct Doom<'a, 'b> {
    /// The game.
    editable: &'a EditableGame<'b>,
    /// The solution whose choices are to be replaced.
    solution: &'a Solution,
    /// How the calls are treated that it does not make.
    unmade: UnmadeCalls,
    /// For each procedure, whether it or any of its callees has a choice.
    has_choices: FixedBitSet,
    /// The first fact of each module, which has one for each node and then two for each box.
    first: Vec<Fact>,
    /// The fact for each way through a module.
    passages: FxHashMap<Passage, Fact>,
}

/// The choices that are not plainly doomed. Those of `solution` are among them.
pub(super) fn viable_choices(editable: &EditableGame, solution: &Solution, unmade: UnmadeCalls) -> EdgeSet {
    let (mut implications, mut passages) = (Implications::default(), FxHashMap::default());
    let modules = editable.game.modules.iter();
    let first = modules.map(|module| implications.add(module.nodes.len() + 2 * module.boxes.len())).collect();
    for id in editable.modules() {
        for (_, entry) in editable.game.modules[id].entries.iter().zip(0..) {
            passages.extend(editable.passages(id, entry).map(|passage| (passage, implications.add(1))));
        }
    }
    let doom = Doom { editable, solution, unmade, has_choices: has_choices(editable), first, passages };
    for id in editable.modules() {
        let entries = doom.link_calls(id, &mut implications);
        doom.link_edges(id, &entries, &mut implications);
    }
    let (doomed, mut viable) = (implications.closure(), solution.taken.clone());
    for id in editable.modules().filter(|&id| !editable.compiled.procedure(id).holes.is_empty()) {
        let is_choice =
            |&(_, (source, _)): &(u32, _)| editable.game.modules[id].owner(source) == Player::Zero;
        let open = doom.open_edges(id).filter(is_choice).filter(|&(_, ends)| !doomed[doom.end(id, ends).0]);
        viable.extend(id, open.map(|(edge, _)| edge));
    }
    viable
}

impl Doom<'_, '_> {
    fn node(&self, module: ModuleId, node: NodeId) -> Fact {
        Fact(self.first[module].0 + node.index())
    }

    /// That making this call is doomed.
    fn call(&self, module: ModuleId, site: BoxId) -> Fact {
        Fact(self.first[module].0 + self.editable.game.modules[module].nodes.len() + 2 * site.index())
    }

    /// That the callee cannot keep to the returns of this call that are not doomed.
    fn returns(&self, module: ModuleId, site: BoxId) -> Fact {
        Fact(self.call(module, site).0 + 1)
    }

    /// That what an edge leads to is doomed.
    fn end(&self, module: ModuleId, (source, target): (Source, Target)) -> Fact {
        match target {
            Target::Call(site, _) => self.call(module, site),
            Target::Node(node) => match self.editable.completed(module, source, node) {
                Some(passage) => self.passages[&passage],
                None => self.node(module, node),
            },
        }
    }

    /// The edges of a module that are not banned, each after its position.
    fn open_edges(&self, id: ModuleId) -> impl Iterator<Item = (u32, (Source, Target))> {
        let edges = (0..).zip(self.editable.game.modules[id].edges.iter().copied());
        edges.filter(move |&(edge, _)| !self.solution.edits.banned.contains(id, edge))
    }

    /// A call is doomed with its callee's entry, or with its returns: all of them if the callee has a say, and else
    /// any one. Gives the position of the entry that each box calls.
    fn link_calls(&self, id: ModuleId, implications: &mut Implications) -> Vec<u32> {
        let module = &self.editable.game.modules[id];
        let mut entries = vec![0; module.boxes.len()];
        for &(_, target) in &module.edges {
            if let Target::Call(site, entry) = target {
                entries[site] = entry;
            }
        }
        for site in (0..module.boxes.len()).map(BoxId::new) {
            let (callee, entry) = (module.boxes[site].callee, entries[site]);
            implications
                .link(self.node(callee, self.editable.entry_node(callee, entry)), self.call(id, site));
            implications.link(self.returns(id, site), self.call(id, site));
            if self.has_choices[callee.index()] {
                *implications.needed(self.returns(id, site)) =
                    self.editable.passages(callee, entry).len().max(1) as u32;
            }
        }
        entries
    }

    /// The controller's node is doomed with all its edges, and the environment's with any one. A doomed return dooms
    /// the callee's way to it, or else the call.
    fn link_edges(&self, id: ModuleId, entries: &[u32], implications: &mut Implications) {
        let (module, reached) = (&self.editable.game.modules[id], &self.solution.reached);
        for (index, position) in module.nodes.iter().enumerate() {
            *implications.needed(self.node(id, NodeId::new(index))) =
                u32::from(position.owner == Player::One);
        }
        for (_, ends) in self.open_edges(id) {
            let end = self.end(id, ends);
            match ends.0 {
                Source::Node(node) => {
                    *implications.needed(self.node(id, node)) +=
                        u32::from(module.nodes[node].owner == Player::Zero);
                    implications.link(end, self.node(id, node));
                }
                Source::Return(site, exit) => {
                    implications.link(end, self.returns(id, site));
                    let passage = Passage { module: module.boxes[site].callee, entry: entries[site], exit };
                    let is_served = self.unmade == UnmadeCalls::Served;
                    if is_served && reached.passages.contains(&passage) {
                        implications.link(end, self.call(id, site));
                    } else if is_served || reached.boxes[id][site.index()] {
                        implications.link(end, self.passages[&passage]);
                    }
                }
            }
        }
    }
}

/// For each procedure, whether it or any of its callees has a choice.
fn has_choices(editable: &EditableGame) -> FixedBitSet {
    let (procedures, mut implications) = (&editable.compiled.program.procedures, Implications::default());
    implications.add(procedures.len());
    for (index, procedure) in procedures.iter().enumerate() {
        *implications.needed(Fact(index)) = u32::from(procedure.holes.is_empty());
        for callee in procedure.callees() {
            implications.link(Fact(callee), Fact(index));
        }
    }
    implications.closure()
}
