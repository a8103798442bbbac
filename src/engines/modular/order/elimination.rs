//! The triangles that make a graph's cycles visible to propagation.
//!
//! Take the vertices out one by one, and each time join every predecessor of the vertex to every successor. A cycle
//! of the graph then shrinks, triangle by triangle, to two opposite arcs. So an order that is transitive on these
//! triangles alone rules out every cycle (Rankooh and Rintanen, *Propositional Encodings of Acyclicity and
//! Reachability by Using Vertex Elimination*). Taking the vertex with the fewest triangles first keeps their number
//! linear on a graph of bounded width.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use recurve_encodings::modular::Vertex;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::runtime::work::{Halt, Work};

/// The work of finding one triangle.
const TRIANGLE_COST: usize = 1;

/// Three vertices on a path, which is now bridged from the first to the last.
pub(super) type Triangle = [Vertex; 3];

/// The arcs at one vertex.
#[derive(Default)]
struct Neighbours {
    /// Where those that end here begin.
    before: FxHashSet<Vertex>,
    /// Where those that begin here end.
    after: FxHashSet<Vertex>,
}

impl Neighbours {
    fn paths(&self) -> usize {
        self.before.len() * self.after.len()
    }
}

/// The triangles of a graph with no loops of one arc, unless there are more than `most`.
pub(super) fn triangles(
    arcs: &[(Vertex, Vertex)],
    most: usize,
    work: &mut Work,
) -> Result<Option<Vec<Triangle>>, Halt> {
    let mut graph = FxHashMap::<Vertex, Neighbours>::default();
    for &(from, to) in arcs {
        graph.entry(from).or_default().after.insert(to);
        graph.entry(to).or_default().before.insert(from);
    }
    let mut queue: BinaryHeap<_> =
        graph.iter().map(|(&vertex, arcs)| Reverse((arcs.paths(), vertex))).collect();
    let mut found = Vec::new();
    while let Some(Reverse((paths, middle))) = queue.pop() {
        // A vertex is queued again whenever its arcs change, which leaves its older entries stale.
        if graph.get(&middle).is_none_or(|arcs| arcs.paths() != paths) {
            continue;
        }
        if found.len() + paths > most {
            return Ok(None);
        }
        work.spend(TRIANGLE_COST * paths)?;
        let Neighbours { before, after } = graph.remove(&middle).unwrap_or_default();
        let [before, after] = [before, after].map(sorted);
        for &first in &before {
            let arcs = graph.entry(first).or_default();
            arcs.after.remove(&middle);
            for &last in after.iter().filter(|&&last| last != first) {
                arcs.after.insert(last);
                found.push([first, middle, last]);
            }
        }
        for &last in &after {
            let arcs = graph.entry(last).or_default();
            arcs.before.remove(&middle);
            arcs.before.extend(before.iter().filter(|&&first| first != last));
        }
        queue.extend(before.iter().chain(&after).map(|vertex| Reverse((graph[vertex].paths(), *vertex))));
    }
    Ok(Some(found))
}

/// The order of a hash set differs between platforms, and the formula must not.
fn sorted(vertices: FxHashSet<Vertex>) -> Vec<Vertex> {
    let mut list = Vec::from_iter(vertices);
    list.sort_unstable();
    list
}
