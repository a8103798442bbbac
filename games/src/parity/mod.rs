//! Finite parity games.

mod components;

#[doc(hidden)]
pub use components::Components;

use crate::error::require;
use crate::{GameError, Name, Player};

/// A directed graph on the vertices `0..len`, built one vertex at a time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Graph {
    /// Where the successors of each vertex begin in `targets`, and last where they all end.
    starts: Vec<u32>,
    /// The successors of all vertices, one vertex after another.
    targets: Vec<u32>,
}

impl Default for Graph {
    fn default() -> Self {
        Self { starts: vec![0], targets: Vec::new() }
    }
}

impl Graph {
    /// Adds the next vertex. Its successors may be vertices that are still to come.
    ///
    /// # Panics
    /// If the graph gets 2^32 edges.
    #[inline]
    pub fn push(&mut self, successors: impl IntoIterator<Item = u32>) -> u32 {
        self.targets.extend(successors);
        self.starts.push(u32::try_from(self.targets.len()).expect("a graph has fewer than 2^32 edges"));
        self.len() as u32 - 1
    }

    /// The number of vertices.
    #[inline]
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Whether there is no vertex.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.targets.len()
    }

    /// All vertices.
    pub fn vertices(&self) -> std::ops::Range<u32> {
        0..self.len() as u32
    }

    /// Where the edges from `vertex` lead.
    #[inline]
    pub fn successors(&self, vertex: u32) -> &[u32] {
        let vertex = vertex as usize;
        &self.targets[self.starts[vertex] as usize..self.starts[vertex + 1] as usize]
    }

    /// The graph with every edge turned round.
    ///
    /// # Panics
    /// If an edge leads to a vertex that does not exist.
    #[must_use]
    pub fn reversed(&self) -> Self {
        let mut starts = vec![0; self.starts.len()];
        self.targets.iter().for_each(|&target| starts[target as usize] += 1);
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        // Each entry is now the end of its list, and filling the list from the back leaves it at the beginning.
        let mut targets = vec![0; self.targets.len()];
        for source in self.vertices().rev() {
            for &target in self.successors(source) {
                let start = &mut starts[target as usize];
                *start -= 1;
                targets[*start as usize] = source;
            }
        }
        Self { starts, targets }
    }
}

/// Which of the priorities that a play sees infinitely often decides it. Player 0 wins if that one is even.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Decisive {
    /// The least, as in every other kind of game.
    #[default]
    Least,
    /// The greatest, as in PGSolver's format.
    Greatest,
}

/// A parity game on a finite graph. A player who cannot move loses.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parity {
    /// The moves.
    pub graph: Graph,
    /// Who moves at each vertex.
    pub owners: Vec<Player>,
    /// The priority of each vertex, at most [`Parity::MAX_PRIORITY`].
    pub priorities: Vec<u32>,
    /// Which priority decides a play.
    pub decisive: Decisive,
    /// The vertex that the verdict speaks of.
    pub start: u32,
    /// The number that files give each vertex, ascending. Empty if that is its position.
    pub ids: Vec<u32>,
    /// The labels of the first so many vertices. An empty one is no label.
    pub labels: Vec<Name>,
}

impl Parity {
    /// The greatest priority that a vertex may have.
    pub const MAX_PRIORITY: u32 = u32::MAX - 1;

    /// Adds the next vertex. Its successors may be vertices that are still to come.
    #[inline]
    pub fn add_vertex(
        &mut self,
        owner: Player,
        priority: u32,
        successors: impl IntoIterator<Item = u32>,
    ) -> u32 {
        self.owners.push(owner);
        self.priorities.push(priority);
        self.graph.push(successors)
    }

    /// Who moves at `vertex`.
    #[inline]
    pub fn owner(&self, vertex: u32) -> Player {
        self.owners[vertex as usize]
    }

    /// A priority for `vertex` that gives the same game when the least one decides.
    #[inline]
    pub fn rank(&self, vertex: u32) -> u32 {
        match self.decisive {
            Decisive::Least => self.priorities[vertex as usize],
            Decisive::Greatest => Self::MAX_PRIORITY - self.priorities[vertex as usize],
        }
    }

    /// The number that files and reports give `vertex`.
    #[inline]
    pub fn id(&self, vertex: u32) -> u32 {
        self.ids.get(vertex as usize).copied().unwrap_or(vertex)
    }

    /// The vertex that files and reports call `id`.
    pub fn vertex(&self, id: u32) -> Option<u32> {
        if self.ids.is_empty() {
            return self.graph.vertices().contains(&id).then_some(id);
        }
        self.ids.binary_search(&id).ok().map(|position| position as u32)
    }

    /// The label of `vertex`, if it has one.
    pub fn label(&self, vertex: u32) -> Option<&str> {
        self.labels.get(vertex as usize).map(Name::as_str).filter(|label| !label.is_empty())
    }

    /// Checks that the lists are of one length, and that every reference exists.
    pub fn validate(&self) -> Result<(), GameError> {
        let size = self.graph.len();
        let range = |fault: &str| Err(GameError::Range(fault.into()));
        if self.owners.len() != size || self.priorities.len() != size || self.labels.len() > size {
            return range("a parity game has one owner, one priority and at most one label for each vertex");
        }
        if !self.ids.is_empty() && (self.ids.len() != size || !self.ids.is_sorted_by(|a, b| a < b)) {
            return range("a parity game has no ids, or one for each vertex, in ascending order");
        }
        if self.priorities.contains(&u32::MAX) {
            return range("a priority is at most 4294967294");
        }
        require(&self.owners, self.start as usize, || "the start vertex".into())?;
        let last = self.graph.targets.iter().copied().max().unwrap_or(0);
        require(&self.owners, last as usize, || format!("the successor {last}"))
    }
}
