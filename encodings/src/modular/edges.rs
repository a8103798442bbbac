//! The edges of a recursive game, grouped by where they begin.
//!
//! A module lists its edges in any order, and nearly every user asks for those from one source. A group for each
//! return would cost boxes times exits, most of them empty. So there is one group for each node and one for each
//! box, and the edges of a box are sorted by exit and searched. All groups lie in one array.

use std::ops::Range;

use recurve_games::ModuleId;
use recurve_games::recursive::{Module, Recursive, Source};

/// An index of every module's edges by their source.
pub struct Edges<'a> {
    /// The game.
    game: &'a Recursive,
    /// For each module, where its groups begin. It has one per node, then one per box.
    first_group: Vec<usize>,
    /// Where each group begins in `sorted`, and last where they all end.
    starts: Vec<u32>,
    /// Positions in the modules' edge lists, by module, group, exit and position.
    sorted: Vec<u32>,
}

impl<'a> Edges<'a> {
    /// Indexes a valid game.
    pub fn new(game: &'a Recursive) -> Self {
        let total: usize = game.modules.iter().map(|module| module.edges.len()).sum();
        assert!(u32::try_from(total).is_ok(), "edges are counted in 32 bits");
        let mut this = Self { game, first_group: vec![], starts: vec![0], sorted: vec![0; total] };
        let mut next_free = Vec::new();
        for module in &game.modules {
            this.add_module(module, &mut next_free);
        }
        this
    }

    /// Adds the groups of the next module, by a counting sort. `next_free` is room for a place in each.
    fn add_module(&mut self, module: &Module, next_free: &mut Vec<u32>) {
        let first_group = self.group_count();
        self.first_group.push(first_group);

        next_free.clear();
        next_free.resize(module.nodes.len() + module.boxes.len(), 0);
        for &(source, _) in &module.edges {
            next_free[group(module, source)] += 1;
        }
        let mut start = self.starts[first_group];
        for slot in next_free.iter_mut() {
            let size = std::mem::replace(slot, start);
            start += size;
            self.starts.push(start);
        }
        for (&(source, _), position) in module.edges.iter().zip(0..) {
            let place = &mut next_free[group(module, source)];
            self.sorted[*place as usize] = position;
            *place += 1;
        }
        for box_group in first_group + module.nodes.len()..self.group_count() {
            let places = self.of_group(box_group);
            self.sorted[places].sort_by_key(|&position| exit_of(module, position));
        }
    }

    /// The positions in the module's edge list of the edges from `source`, in rising order.
    #[inline]
    pub fn from(&self, module: ModuleId, source: Source) -> &[u32] {
        &self.sorted[self.places(module, source)]
    }

    /// Where the edges from `source` are in the index. Sources that have edges begin at different places.
    #[inline]
    pub fn places(&self, id: ModuleId, source: Source) -> Range<usize> {
        let whole_group = self.of_group(self.group(id, source));
        let Source::Return(_, exit) = source else { return whole_group };
        let module = &self.game.modules[id];
        let returns = &self.sorted[whole_group.clone()];
        let earlier = returns.partition_point(|&position| exit_of(module, position) < exit);
        let own = returns[earlier..].iter().take_while(|&&position| exit_of(module, position) == exit);
        let start = whole_group.start + earlier;
        start..start + own.count()
    }

    /// A number of its own for each node and each box of the game.
    #[inline]
    pub fn group(&self, id: ModuleId, source: Source) -> usize {
        self.first_group[id] + group(&self.game.modules[id], source)
    }

    /// The number of groups.
    pub fn group_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The places of the edges from a node, or from all returns to a box.
    #[inline]
    pub fn of_group(&self, group: usize) -> Range<usize> {
        self.starts[group] as usize..self.starts[group + 1] as usize
    }

    /// The edge at one of the [places](Self::places).
    #[inline]
    pub fn at(&self, place: usize) -> u32 {
        self.sorted[place]
    }

    /// The number of places.
    pub fn place_count(&self) -> usize {
        self.sorted.len()
    }
}

/// The group of `source` within its module.
#[inline]
fn group(module: &Module, source: Source) -> usize {
    match source {
        Source::Node(node) => node.index(),
        Source::Return(site, _) => module.nodes.len() + site.index(),
    }
}

/// The exit after which the edge at `position` begins; 0 if it begins at a node.
#[inline]
fn exit_of(module: &Module, position: u32) -> u32 {
    match module.edges[position as usize].0 {
        Source::Node(_) => 0,
        Source::Return(_, exit) => exit,
    }
}
