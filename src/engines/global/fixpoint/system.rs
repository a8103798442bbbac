//! Which nodes of an arena depend on which.

use recurve_games::parity::{Components, Graph};
use recurve_reductions::global::{CallArena, Node, NodeIndex};

use crate::engines::global::reduced::successor_graph;

/// The dependencies between an arena's nodes.
pub(super) struct System<'a> {
    /// The arena.
    pub arena: &'a CallArena,
    /// The nodes that read each node's value.
    readers: Graph,
    /// The nodes, component by strongly connected component, each after those that it depends on.
    order: Vec<NodeIndex>,
    /// Where each component begins in `order`, and last the number of nodes.
    firsts: Vec<usize>,
    /// The component of each node, and its place there.
    places: Vec<(u32, u32)>,
    /// The exit nodes, ascending. Claims call an exit by its place here.
    exits: Vec<NodeIndex>,
}

impl<'a> System<'a> {
    pub fn new(arena: &'a CallArena) -> Self {
        let graph = successor_graph(arena);
        let (mut order, mut firsts, mut places) = (vec![], vec![0], vec![(0, 0); graph.len()]);
        // Nodes are found before their successors, so the reverse order has values ready when they are read.
        let add = |members: &[u32]| {
            for (node, place) in members.iter().rev().copied().map(NodeIndex).zip(0..) {
                places[node] = (firsts.len() as u32 - 1, place);
                order.push(node);
            }
            firsts.push(order.len());
        };
        let vertices = Vec::from_iter(graph.vertices());
        Components::new(graph.len()).split(&vertices, |node| graph.successors(node), add);
        let exits = arena.indices().filter(|&node| matches!(arena.nodes[node], Node::Exit)).collect();
        Self { arena, readers: graph.reversed(), order, firsts, places, exits }
    }

    /// How many components there are.
    pub fn components(&self) -> usize {
        self.firsts.len() - 1
    }

    /// The nodes of a component, by place.
    pub fn members(&self, component: usize) -> &[NodeIndex] {
        &self.order[self.firsts[component]..self.firsts[component + 1]]
    }

    /// The component of `node`, and its place there.
    pub fn place(&self, node: NodeIndex) -> (usize, usize) {
        let (component, place) = self.places[node];
        (component as usize, place as usize)
    }

    /// The nodes that read the value of `node`.
    pub fn readers(&self, node: NodeIndex) -> impl Iterator<Item = NodeIndex> + '_ {
        self.readers.successors(node.0).iter().copied().map(NodeIndex)
    }

    /// The exit that claims give this number.
    pub fn exit(&self, number: u32) -> NodeIndex {
        self.exits[number as usize]
    }

    /// The number that claims give the exit `node`.
    pub fn exit_number(&self, node: NodeIndex) -> u32 {
        self.exits.partition_point(|&exit| exit < node) as u32
    }

    /// Where a call with these returns goes on after the exit with this number, which its entry can reach.
    pub fn after(&self, returns: &[(NodeIndex, NodeIndex)], exit: u32) -> NodeIndex {
        returns[returns.partition_point(|&(node, _)| node < self.exit(exit))].1
    }
}
