//! Whether every cycle of a graph has an even least priority.

use std::collections::VecDeque;

use recurve_games::parity::Graph;
use rustc_hash::{FxHashMap, FxHashSet};

use recurve_games::parity::Components;

/// A cycle whose least priority is odd, beginning at a vertex with that priority; `None` if there is none.
///
/// Every cycle lies within a strongly connected component. If the least priority of a component is odd, some
/// cycle has it. Otherwise the cycles through any vertex below its least odd priority are even, so those vertices
/// go and the rest is split again. That takes one linear pass for each odd priority at worst.
///
/// # Panics
/// If an edge leads to a vertex that does not exist.
pub fn odd_cycle(graph: &Graph, priority: impl Fn(u32) -> u32) -> Option<Vec<u32>> {
    let mut components = Components::new(graph.len());
    let mut remaining: Vec<Vec<u32>> = vec![graph.vertices().collect()];
    let mut cycle = None;
    while let Some(vertices) = remaining.pop().filter(|_| cycle.is_none()) {
        let examine = |component: &[u32]| {
            let is_acyclic = matches!(*component, [only] if !graph.successors(only).contains(&only));
            if is_acyclic || cycle.is_some() {
                return;
            }
            let members = component.iter().copied();
            let odd = members.clone().filter(|&vertex| priority(vertex) % 2 == 1);
            let Some(least_odd) = odd.min_by_key(|&vertex| priority(vertex)) else { return };
            let rest: Vec<u32> = members.filter(|&vertex| priority(vertex) >= priority(least_odd)).collect();
            if rest.len() == component.len() {
                cycle = Some(shortest_cycle(graph, component, least_odd));
            } else {
                remaining.push(rest);
            }
        };
        components.split(&vertices, |vertex| graph.successors(vertex), examine);
    }
    cycle
}

/// A shortest cycle through `first` within its strongly connected `component`.
fn shortest_cycle(graph: &Graph, component: &[u32], first: u32) -> Vec<u32> {
    let mut unseen: FxHashSet<u32> = component.iter().copied().filter(|&vertex| vertex != first).collect();
    let mut reached_from = FxHashMap::default();
    let mut queue = VecDeque::new();
    let mut last = first;
    while !graph.successors(last).contains(&first) {
        for &next in graph.successors(last).iter().filter(|next| unseen.remove(next)) {
            reached_from.insert(next, last);
            queue.push_back(next);
        }
        last = queue.pop_front().expect("a cycle passes through each vertex of the component");
    }
    let mut cycle: Vec<u32> = std::iter::successors(Some(last), |at| reached_from.get(at).copied()).collect();
    cycle.reverse();
    cycle
}
