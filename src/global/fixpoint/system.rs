//! Which nodes of an arena depend on which.

use recurve_checker::global::{Arena, Node};
use recurve_games::parity::{Components, Graph};

/// The dependencies between an arena's nodes.
pub(super) struct System<'a> {
    /// The arena.
    pub arena: &'a Arena,
    /// The nodes that read each node's value.
    pub readers: Graph,
    /// The nodes of each strongly connected component, after those that it depends on.
    pub components: Graph,
    /// The component of each node, and its place there.
    pub places: Vec<(u32, u32)>,
    /// The exit nodes, ascending. Claims call an exit by its place here.
    pub exits: Vec<u32>,
}

impl<'a> System<'a> {
    pub fn new(arena: &'a Arena) -> Self {
        let nodes: Vec<u32> = (0..arena.nodes.len() as u32).collect();
        let (mut graph, mut components) = (Graph::default(), Graph::default());
        nodes.iter().for_each(|&node| _ = graph.push(arena.successors(node)));
        let mut places = vec![(0, 0); nodes.len()];
        // Nodes are found before their successors, so the reverse order has values ready when they are read.
        let add = |members: &[u32]| {
            let component = components.push(members.iter().rev().copied());
            members
                .iter()
                .rev()
                .zip(0..)
                .for_each(|(&node, place)| places[node as usize] = (component, place));
        };
        Components::new(nodes.len()).split(&nodes, |node| graph.successors(node), add);
        let exits =
            nodes.into_iter().filter(|&node| matches!(arena.nodes[node as usize], Node::Exit)).collect();
        Self { arena, readers: graph.reversed(), components, places, exits }
    }

    /// The number that claims give the exit `node`.
    pub fn exit_number(&self, node: u32) -> u32 {
        self.exits.partition_point(|&exit| exit < node) as u32
    }

    /// Where a call with these returns goes on after the exit with this number, which its entry can reach.
    pub fn after(&self, returns: &[(u32, u32)], exit: u32) -> u32 {
        returns[returns.partition_point(|&(node, _)| node < self.exits[exit as usize])].1
    }
}
