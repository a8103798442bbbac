//! The edges of a recursive game, grouped by where they begin.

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
    /// Indexes a valid game, by a counting sort.
    pub fn new(game: &'a Recursive) -> Self {
        let total: usize = game.modules.iter().map(|module| module.edges.len()).sum();
        assert!(u32::try_from(total).is_ok(), "edges are counted in 32 bits");
        let mut this = Self { game, first_group: vec![], starts: vec![0], sorted: vec![0; total] };
        for module in &game.modules {
            let first = this.starts.len() - 1;
            this.first_group.push(first);
            let mut placed = this.starts[first];
            this.starts.resize(first + 1 + module.nodes.len() + module.boxes.len(), 0);
            // Each entry holds first its group's size, then its next free place, and so in the end its end.
            let next = &mut this.starts[first + 1..];
            module.edges.iter().for_each(|&(source, _)| next[group(module, source)] += 1);
            next.iter_mut().for_each(|entry| placed += std::mem::replace(entry, placed));
            for (&(source, _), position) in module.edges.iter().zip(0..) {
                let place = &mut next[group(module, source)];
                this.sorted[*place as usize] = position;
                *place += 1;
            }
            for ends in this.starts[first + module.nodes.len()..].windows(2) {
                let returns = &mut this.sorted[ends[0] as usize..ends[1] as usize];
                returns.sort_by_key(|&position| exit_of(module, position));
            }
        }
        this
    }

    /// The positions in the module's edge list of the edges from `source`, in rising order.
    #[inline]
    pub fn from(&self, module: ModuleId, source: Source) -> &[u32] {
        &self.sorted[self.places(module, source)]
    }

    /// Where the edges from `source` are in the index. Sources that have edges begin at different places.
    #[inline]
    pub fn places(&self, id: ModuleId, source: Source) -> Range<usize> {
        let (module, all) = (&self.game.modules[id], self.of_group(self.group(id, source)));
        let Source::Return(_, exit) = source else { return all };
        let returns = &self.sorted[all.clone()];
        let before = returns.partition_point(|&position| exit_of(module, position) < exit);
        let count =
            returns[before..].iter().take_while(|&&position| exit_of(module, position) == exit).count();
        all.start + before..all.start + before + count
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

#[inline]
fn group(module: &Module, source: Source) -> usize {
    match source {
        Source::Node(node) => node.index(),
        Source::Return(site, _) => module.nodes.len() + site.index(),
    }
}

#[inline]
fn exit_of(module: &Module, position: u32) -> u32 {
    match module.edges[position as usize].0 {
        Source::Node(_) => 0,
        Source::Return(_, exit) => exit,
    }
}
