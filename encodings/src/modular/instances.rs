//! Which modules can be entered where, and by which exits each such instance may be left.
//!
//! This is the summary algorithm of Reps, Horwitz and Sagiv, *Precise Interprocedural Dataflow Analysis via Graph
//! Reachability*. It keeps the arena small when a module has thousands of ports and each entry meets few exits.
//!
//! A module with one entry is taken to return by every exit. That adds at most dead code, and saves going back to
//! its callers for each exit that is found, which on a large game misses the cache every time.

use std::cmp::Reverse;
use std::ops::Range;

use itertools::Itertools;
use recurve_games::recursive::{Recursive, Source, Target};
use recurve_games::{BoxId, Goal, ModuleId, NodeId};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::Edges;

const NONE: u32 = u32::MAX;

/// A module with one entry.
#[derive(Clone)]
pub(super) struct Summary {
    /// The module.
    pub module: ModuleId,
    /// The entry.
    pub entry: NodeId,
    /// The positions of the unmarked exits that the entry may reach, in rising order.
    pub exits: SmallVec<[u32; 4]>,
}

/// The instances that the start may reach. The start's own is number 0.
pub(super) struct Instances<'a> {
    /// The game.
    pub game: &'a Recursive,
    /// Its edges by source.
    pub edges: Edges<'a>,
    /// The instances: the start's, then the others by module and entry.
    pub summaries: Vec<Summary>,
    /// For each node, by its [group](Edges::group), its position among its module's exits.
    exit_position: Vec<u32>,
    /// Where each module's entries begin in `entered_at`, and last where they all end.
    first_entry: Vec<usize>,
    /// For each entry, the instance that is entered there.
    entered_at: Vec<u32>,
}

impl<'a> Instances<'a> {
    /// Explores a valid game. `None` if `go_on`, which is asked now and then, says no.
    pub fn new(game: &'a Recursive, go_on: &mut dyn FnMut() -> bool) -> Option<Self> {
        let mut this = Self::with_start(game);
        let mut search = Search {
            first_visitor: vec![NONE; this.key_count()],
            callers: vec![vec![]],
            ..Search::default()
        };
        let (mut begun, mut steps) = (0, 0u32);
        while begun < this.summaries.len() as u32 {
            // The new instances wait until the others are done, and then go in the order in which they lie in memory.
            let fresh = std::mem::replace(&mut begun, this.summaries.len() as u32)..begun;
            let fresh = fresh.sorted_by_key(|&number| Reverse(this.summaries[number as usize].module));
            search.waiting.extend(fresh.map(|number| (number, this.summaries[number as usize].entry.into())));
            while let Some((instance, source)) = search.waiting.pop() {
                this.visit(instance, source, &mut search);
                steps = steps.wrapping_add(1);
                if steps.is_multiple_of(1 << 14) && !go_on() {
                    return None;
                }
            }
        }
        this.renumber();
        Some(this)
    }

    /// Makes the numbers independent of the order of the search.
    fn renumber(&mut self) {
        let mut sorted = vec![self.summaries[0].clone()];
        for number in self.entered_at.iter_mut().filter(|number| ![0, NONE].contains(number)) {
            sorted.push(self.summaries[*number as usize].clone());
            *number = sorted.len() as u32 - 1;
        }
        for summary in &mut sorted {
            summary.exits.sort_unstable();
        }
        self.summaries = sorted;
    }

    fn with_start(game: &'a Recursive) -> Self {
        let edges = Edges::new(game);
        let (mut exit_position, mut first_entry) = (vec![NONE; edges.group_count()], vec![0]);
        for (id, module) in game.modules.iter().enumerate() {
            first_entry.push(first_entry[id] + module.entries.len());
            for (&exit, position) in module.exits.iter().zip(0..) {
                exit_position[edges.group(ModuleId::new(id), exit.into())] = position;
            }
        }
        let ((module, entry), mut entered_at) = (game.start, vec![NONE; first_entry[game.modules.len()]]);
        if let Some(position) = game.modules[module].entries.iter().position(|&node| node == entry) {
            entered_at[first_entry[module] + position] = 0;
        }
        let summaries = vec![Summary { module, entry, exits: SmallVec::new() }];
        Self { game, edges, summaries, exit_position, first_entry, entered_at }
    }

    /// A number of its own for each node, and for each return with edges. `first_place` is where those begin.
    pub fn key(&self, module: ModuleId, source: Source, first_place: usize) -> usize {
        match source {
            Source::Node(_) => self.edges.group(module, source),
            Source::Return(..) => self.edges.group_count() + first_place,
        }
    }

    /// One more than the greatest key.
    pub fn key_count(&self) -> usize {
        self.edges.group_count() + self.edges.place_count()
    }

    /// The instance that a call enters.
    pub fn callee(&self, module: ModuleId, site: BoxId, entry: u32) -> u32 {
        self.entered_at[self.first_entry[self.game.modules[module].boxes[site].callee] + entry as usize]
    }

    /// The position of `node` among the exits of its module, if it is one.
    pub fn exit_position(&self, module: ModuleId, node: NodeId) -> Option<u32> {
        Some(self.exit_position[self.edges.group(module, node.into())]).filter(|&position| position != NONE)
    }

    fn visit(&mut self, instance: u32, source: Source, search: &mut Search) {
        let id = self.summaries[instance as usize].module;
        let places = self.edges.places(id, source);
        let is_idle = match source {
            Source::Node(node) => self.game.modules[id].nodes[node].marked,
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
        search.to_follow.push(places);
        while let Some(places) = search.to_follow.pop() {
            for place in places {
                match self.game.modules[id].edges[self.edges.at(place) as usize].1 {
                    Target::Node(node) => search.waiting.push((instance, node.into())),
                    Target::Call(site, entry) => self.call(instance, site, entry, search),
                }
            }
        }
    }

    fn call(&mut self, instance: u32, site: BoxId, entry: u32, search: &mut Search) {
        let id = self.summaries[instance as usize].module;
        let module = self.game.modules[id].boxes[site].callee;
        let slots = self.first_entry[module]..self.first_entry[module.index() + 1];
        let slot = &mut self.entered_at[slots.start + entry as usize];
        if *slot == NONE {
            *slot = self.summaries.len() as u32;
            let entry = self.game.modules[module].entries[entry as usize];
            self.summaries.push(Summary { module, entry, exits: SmallVec::new() });
            search.callers.push(vec![]);
        }
        let (callee, group) = (*slot as usize, self.edges.group(id, Source::Return(site, 0)));
        if slots.len() == 1 {
            if search.is_new(instance, group) {
                search.to_follow.push(self.edges.of_group(group));
            }
        } else if search.calls.insert((instance, site, entry)) {
            search.callers[callee].push((instance, site));
            let exits = self.summaries[callee].exits.iter();
            search.waiting.extend(exits.map(|&exit| (instance, Source::Return(site, exit))));
        }
    }
}

/// The state of the exploration.
#[derive(Default)]
struct Search {
    /// The vertices to visit, each with its instance.
    waiting: Vec<(u32, Source)>,
    /// The places of the edges that the visit in hand has yet to follow.
    to_follow: Vec<Range<usize>>,
    /// For each key, the first instance to visit it. Most modules have only one.
    first_visitor: Vec<u32>,
    /// The visits of other instances.
    later_visits: FxHashSet<(u32, usize)>,
    /// The calls seen to modules with several entries: instance, box and entry.
    calls: FxHashSet<(u32, BoxId, u32)>,
    /// For each instance of such a module, the instances and boxes that call it.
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
