//! Goals that join several conditions, and the monitor that turns one into priorities.
//!
//! Each `buchi(…)` or `cobuchi(…)` of such a goal, and each label of a `parity(…)`, is a *colour*. The goal depends
//! only on the set of colours that recur, so it is a Muller condition. The monitor walks round the leaves of its
//! Zielonka tree, which takes the fewest states and priorities that any can (Casares, Colcombet and Fijalkow, *Optimal
//! Transformations of Games and Automata Using Muller Conditions*).

use std::sync::Arc;

use super::code::Program;
use super::expr::Var;

/// The most colours of a goal.
pub const MOST_COLOURS: usize = 16;
/// The most states of a monitor.
pub const MOST_STATES: usize = 1 << 10;

/// A set of colours, with one bit for each.
pub type Colours = u32;

/// What a program with a joined goal has, if the goal's monitor has several states.
#[derive(Debug)]
pub struct Joined {
    /// The monitor.
    pub tree: Arc<ZielonkaTree>,
    /// The ghost global that holds its state. Each label updates it, and then takes a step of the monitor's priority.
    pub state: Var,
    /// The same program without that global. There a label has its colours in place of a priority, and all else 0.
    pub coloured: Arc<Program>,
}

/// The tree whose root is the set of all colours, and in which the children of a set are its greatest subsets with the
/// opposite winner. The monitor's states are the leaves, from the left.
#[derive(Debug)]
pub struct ZielonkaTree {
    /// The nodes. The root is the first.
    nodes: Vec<Node>,
    /// The node of each state.
    leaves: Vec<usize>,
    /// The priority of a step that keeps within the colours of the leaf. No other is greater.
    pub plain_priority: u32,
    /// The colours that never hurt player 0. Each colour is named once in a goal, so the others never help her.
    pub welcome: Colours,
}

#[derive(Debug)]
struct Node {
    /// Its set.
    colours: Colours,
    /// Its depth, counted from 2 or 3, so that it is even if player 0 wins with this set.
    priority: u32,
    /// Its parent.
    parent: usize,
    /// The first leaf at or below it.
    first_leaf: usize,
    /// The sibling that follows it, or else the first.
    next: usize,
}

impl ZielonkaTree {
    /// The tree of the condition that player 0 `wins` with, unless it has too many leaves.
    pub fn new(colours: usize, wins: impl Fn(Colours) -> bool) -> Option<Self> {
        let all: Colours = (1 << colours) - 1;
        let table: Vec<bool> = (0..=all).map(wins).collect();
        let wins = |set: Colours| table[set as usize];
        let never_hurts = |colour: &Colours| (0..=all).all(|set| wins(set | colour) || !wins(set));
        let welcome = (0..colours).map(|bit| 1 << bit).filter(never_hurts).sum();
        let root =
            Node { colours: all, priority: 2 + u32::from(!wins(all)), parent: 0, first_leaf: 0, next: 0 };
        let mut tree = Self { nodes: vec![root], leaves: Vec::new(), plain_priority: 0, welcome };
        let mut waiting = vec![0];
        while let Some(parent) = waiting.pop() {
            tree.nodes[parent].first_leaf = tree.leaves.len();
            let Node { colours, priority, .. } = tree.nodes[parent];
            let children = greatest_subsets(colours, |set| wins(set) != wins(colours));
            if children.is_empty() {
                tree.leaves.push(parent);
                tree.plain_priority = tree.plain_priority.max(priority);
            }
            let first = tree.nodes.len();
            for (index, &colours) in children.iter().enumerate() {
                let next = first + (index + 1) % children.len();
                tree.nodes.push(Node { colours, priority: priority + 1, parent, first_leaf: 0, next });
            }
            waiting.extend((first..tree.nodes.len()).rev());
            if tree.leaves.len() + waiting.len() > MOST_STATES {
                return None;
            }
        }
        Some(tree)
    }

    /// The number of states. The monitor begins in state 0.
    pub fn states(&self) -> usize {
        self.leaves.len()
    }

    /// The state after seeing some colours at once, and the priority to give out. The monitor climbs to the nearest
    /// set that holds them, and goes down again through the next child.
    pub fn step(&self, state: usize, seen: Colours) -> (usize, u32) {
        let mut node = &self.nodes[self.leaves[state]];
        if seen & !node.colours == 0 {
            return (state, self.plain_priority);
        }
        while seen & self.nodes[0].colours & !self.nodes[node.parent].colours != 0 {
            node = &self.nodes[node.parent];
        }
        (self.nodes[node.next].first_leaf, self.nodes[node.parent].priority)
    }
}

/// The greatest subsets of `whole` that are `wanted`, those that lack the first colours first.
fn greatest_subsets(whole: Colours, wanted: impl Fn(Colours) -> bool) -> Vec<Colours> {
    let mut greatest: Vec<Colours> = Vec::new();
    // In descending order, a set comes before all its subsets.
    for set in std::iter::successors(Some(whole), |set| Some(set.checked_sub(1)? & whole)) {
        if wanted(set) && greatest.iter().all(|greater| set & !greater != 0) {
            greatest.push(set);
        }
    }
    greatest
}
