//! Which modules can be entered where, and by which exits each such instance can be left.
//!
//! This is the summary algorithm of Reps, Horwitz and Sagiv, *Precise Interprocedural Dataflow Analysis via Graph
//! Reachability*. It keeps the arena small when a module has thousands of ports and each entry meets few exits.

use recurve_games::recursive::{Recursive, Source, Target};
use recurve_games::{BoxId, Goal, ModuleId, NodeId};
use rustc_hash::FxHashSet;

use super::Edges;

const NONE: u32 = u32::MAX;

/// A module with one entry.
pub(super) struct Summary {
    /// The module.
    pub module: ModuleId,
    /// The entry.
    pub entry: NodeId,
    /// The positions of the unmarked exits that the entry reaches, in rising order.
    pub exits: Vec<u32>,
}

/// The instances that the start reaches. The start's own is number 0.
pub(super) struct Instances<'a> {
    /// The game.
    pub game: &'a Recursive,
    /// Its edges by source.
    pub edges: Edges<'a>,
    /// The instances, in the order found.
    pub summaries: Vec<Summary>,
    /// Where each module's nodes begin in the tables below.
    first_node: Vec<usize>,
    /// For each node, its position among its module's exits.
    exit_position: Vec<u32>,
    /// For each node, the instance that is entered there.
    entered_at: Vec<u32>,
}

impl<'a> Instances<'a> {
    /// Explores a valid game. `None` if `go_on`, which is asked now and then, says no.
    pub fn new(game: &'a Recursive, go_on: &mut dyn FnMut() -> bool) -> Option<Self> {
        let (mut first_node, mut exit_position) = (Vec::new(), Vec::new());
        for module in &game.modules {
            let first = exit_position.len();
            first_node.push(first);
            exit_position.resize(first + module.nodes.len(), NONE);
            module
                .exits
                .iter()
                .zip(0..)
                .for_each(|(exit, position)| exit_position[first + exit.index()] = position);
        }
        let (edges, entered_at) = (Edges::new(game), vec![NONE; exit_position.len()]);
        let mut this = Self { game, edges, summaries: vec![], first_node, exit_position, entered_at };
        let mut search = Search { first_visitor: vec![NONE; this.key_count()], ..Search::default() };
        this.enter(game.start.0, game.start.1, &mut search);
        // A new instance waits until the vertices at hand are done, while their module is in the cache.
        let (mut begun, mut steps) = (0, 0u32);
        while let Some((instance, source)) = search.waiting.pop().or_else(|| {
            begun += 1;
            Some((begun - 1, this.summaries.get(begun as usize - 1)?.entry.into()))
        }) {
            this.visit(instance, source, &mut search);
            steps = steps.wrapping_add(1);
            if steps.is_multiple_of(1 << 14) && !go_on() {
                return None;
            }
        }
        this.summaries.iter_mut().for_each(|summary| summary.exits.sort_unstable());
        Some(this)
    }

    /// A number of its own for each node, and for each return with edges. `first_place` is where those begin.
    pub fn key(&self, module: ModuleId, source: Source, first_place: usize) -> usize {
        match source {
            Source::Node(node) => self.first_node[module] + node.index(),
            Source::Return(..) => self.exit_position.len() + first_place,
        }
    }

    /// One more than the greatest key.
    pub fn key_count(&self) -> usize {
        self.exit_position.len() + self.edges.place_count()
    }

    /// The instance that a call enters.
    pub fn callee(&self, module: ModuleId, site: BoxId, entry: u32) -> usize {
        let callee = self.game.modules[module].boxes[site].callee;
        let node = self.game.modules[callee].entries[entry as usize];
        self.entered_at[self.first_node[callee] + node.index()] as usize
    }

    /// The position of `node` among the exits of its module, if it is one.
    pub fn exit_position(&self, module: ModuleId, node: NodeId) -> Option<u32> {
        Some(self.exit_position[self.first_node[module] + node.index()]).filter(|&position| position != NONE)
    }

    fn enter(&mut self, module: ModuleId, entry: NodeId, search: &mut Search) -> u32 {
        let instance = &mut self.entered_at[self.first_node[module] + entry.index()];
        if *instance == NONE {
            *instance = self.summaries.len() as u32;
            self.summaries.push(Summary { module, entry, exits: vec![] });
            search.callers.push(vec![]);
        }
        *instance
    }

    fn visit(&mut self, instance: u32, source: Source, search: &mut Search) {
        let id = self.summaries[instance as usize].module;
        let (module, places) = (&self.game.modules[id], self.edges.places(id, source));
        let is_idle = match source {
            Source::Node(node) => module.nodes[node].marked,
            Source::Return(..) => places.is_empty(),
        };
        if is_idle || !search.is_new(instance, self.key(id, source, places.start)) {
            return;
        }
        // Under `reach`, a strategy that lets the start's instance return loses the play that begins there.
        if let Source::Node(node) = source
            && let Some(exit) = self.exit_position(id, node)
            && (instance != 0 || self.game.objective.goal != Goal::Reach)
        {
            self.summaries[instance as usize].exits.push(exit);
            let callers = search.callers[instance as usize].iter();
            search.waiting.extend(callers.map(|&(caller, site)| (caller, Source::Return(site, exit))));
        }
        for place in places {
            match module.edges[self.edges.at(place) as usize].1 {
                Target::Node(node) => search.waiting.push((instance, node.into())),
                Target::Call(site, entry) if search.calls.insert((instance, site, entry)) => {
                    let callee = module.boxes[site].callee;
                    let node = self.game.modules[callee].entries[entry as usize];
                    let callee = self.enter(callee, node, search) as usize;
                    search.callers[callee].push((instance, site));
                    let exits = self.summaries[callee].exits.iter();
                    search.waiting.extend(exits.map(|&exit| (instance, Source::Return(site, exit))));
                }
                Target::Call(..) => {}
            }
        }
    }
}

/// The state of the exploration.
#[derive(Default)]
struct Search {
    /// The vertices to visit, each with its instance.
    waiting: Vec<(u32, Source)>,
    /// For each key, the first instance to visit it. Most modules have only one.
    first_visitor: Vec<u32>,
    /// The visits of other instances.
    later_visits: FxHashSet<(u32, usize)>,
    /// The calls seen: instance, box and entry.
    calls: FxHashSet<(u32, BoxId, u32)>,
    /// For each instance, the instances and boxes that call it.
    callers: Vec<Vec<(u32, BoxId)>>,
}

impl Search {
    fn is_new(&mut self, instance: u32, key: usize) -> bool {
        if self.first_visitor[key] == NONE {
            self.first_visitor[key] = instance;
            return true;
        }
        self.first_visitor[key] != instance && self.later_visits.insert((instance, key))
    }
}
