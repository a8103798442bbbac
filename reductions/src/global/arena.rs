//! The part of a game with calls that plays can reach, as an explicit graph.

use std::hash::Hash;
use std::ops::Range;

use indexmap::IndexSet;
use recurve_games::Player;
use recurve_games::parity::Graph;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::{SILENT, badness};

recurve_games::dense_index!(
    /// A node of a [`CallArena`].
    NodeIndex
);

/// What kind of position something is.
#[derive(Clone, Copy, Debug)]
pub enum PositionKind<P> {
    /// This player picks a step, and loses if there is none.
    Choice(Player),
    /// A new frame begins.
    Call {
        /// Where it begins.
        entry: P,
        /// The priority of entering it for good.
        priority: u32,
    },
    /// The frame ends.
    Exit,
}

/// A game with calls, given position by position.
pub trait Rules {
    /// A position, relative to its frame.
    type Position: Copy + Eq + Hash;
    /// Why the exploration must stop.
    type Error;

    /// What kind of position this is. For a choice, `steps` receives each successor with the step's priority.
    fn kind(
        &mut self,
        position: Self::Position,
        steps: &mut Vec<(Self::Position, u32)>,
    ) -> Result<PositionKind<Self::Position>, Self::Error>;

    /// Where play goes on when the call at `call` is left at `exit`.
    fn resume(&mut self, call: Self::Position, exit: Self::Position) -> Result<Self::Position, Self::Error>;

    /// Called for each unit of work.
    fn tick(&mut self) -> Result<(), Self::Error> {
        Ok(())
    }
}

/// A position of an [`CallArena`]. Nodes refer to each other by index.
#[derive(Clone, Debug)]
pub enum Node {
    /// The owner picks a step, and loses if there is none.
    Choice {
        /// Who picks.
        owner: Player,
        /// Its part of the arena's steps.
        steps: Range<u32>,
    },
    /// A new frame begins.
    Call {
        /// Where it begins.
        entry: NodeIndex,
        /// The priority of entering it for good.
        priority: u32,
        /// Each exit that the entry can reach, in order, with where play goes on after it.
        returns: Vec<(NodeIndex, NodeIndex)>,
    },
    /// The frame ends.
    Exit,
}

/// The reachable positions of a game with calls.
#[derive(Clone, Debug, Default)]
pub struct CallArena {
    /// The positions.
    pub nodes: Vec<Node>,
    /// The steps of all choices, as successor and priority.
    steps: Vec<(NodeIndex, u32)>,
}

impl CallArena {
    /// The index of each node, in order.
    pub fn indices(&self) -> impl Iterator<Item = NodeIndex> + use<> {
        (0..self.nodes.len()).map(NodeIndex::new)
    }

    /// The steps from `node`, as successor and priority. Only a choice has any.
    pub fn steps(&self, node: NodeIndex) -> &[(NodeIndex, u32)] {
        match &self.nodes[node] {
            Node::Choice { steps, .. } => &self.steps[steps.start as usize..steps.end as usize],
            _ => &[],
        }
    }

    /// The steps from `node`, or the entry and the returns of its call.
    pub fn successors(&self, node: NodeIndex) -> impl Iterator<Item = NodeIndex> + '_ {
        let (entry, returns) = match &self.nodes[node] {
            Node::Call { entry, returns, .. } => (Some(*entry), &returns[..]),
            _ => (None, &[][..]),
        };
        let steps = self.steps(node).iter().map(|&(to, _)| to);
        steps.chain(entry).chain(returns.iter().map(|&(_, to)| to))
    }

    /// The priorities of all steps and of entering all calls, silent ones apart.
    pub fn priorities(&self) -> impl Iterator<Item = u32> + '_ {
        let entering = self.nodes.iter().filter_map(|node| match node {
            Node::Call { priority, .. } => Some(*priority),
            _ => None,
        });
        self.steps
            .iter()
            .map(|&(_, priority)| priority)
            .chain(entering)
            .filter(|&priority| priority != SILENT)
    }
}

/// Why a node cares which exits another can reach.
#[derive(Clone, Copy, Debug)]
enum Link {
    /// This choice leads to it, by a step of this priority.
    Step(NodeIndex, u32),
    /// This call enters it.
    Entry(NodeIndex),
    /// This call returns to it, from this exit.
    Return(NodeIndex, NodeIndex),
}

/// Builds an arena.
///
/// A return exists only if the callee can reach its exit, so the search computes summaries as it goes: for each
/// node, the exits that it can reach within its frame. They travel backwards along links, each once, or once more
/// whenever a worse priority is found for one.
#[derive(Debug)]
pub struct Explorer<P> {
    /// What has been found.
    pub arena: CallArena,
    /// The position of each node.
    pub positions: IndexSet<P, FxBuildHasher>,
    /// The player for whom summaries keep the worst least priority on the way. With none they keep no priority.
    judge: Option<Player>,
    /// The exits that each node can reach.
    exits: Vec<SmallVec<[NodeIndex; 4]>>,
    /// The priority for each node and exit that it can reach.
    summaries: FxHashMap<(NodeIndex, NodeIndex), u32>,
    /// Who cares about each node's exits.
    links: Vec<SmallVec<[Link; 2]>>,
    /// The node for each call and exit.
    returns: FxHashMap<(NodeIndex, NodeIndex), NodeIndex>,
    /// The summaries that are new or worse, and have not been passed on.
    news: Vec<(NodeIndex, NodeIndex)>,
    /// The links that have not been told of their node's exits.
    fresh: Vec<(NodeIndex, Link)>,
}

impl<P: Copy + Eq + Hash> Explorer<P> {
    /// An explorer that has found nothing yet.
    pub fn new(judge: Option<Player>) -> Self {
        Self {
            arena: CallArena::default(),
            positions: IndexSet::default(),
            judge,
            exits: vec![],
            summaries: FxHashMap::default(),
            links: vec![],
            returns: FxHashMap::default(),
            news: vec![],
            fresh: vec![],
        }
    }

    /// The node of `position`, which the next [`explore`](Self::explore) will start from if it is new.
    pub fn node(&mut self, position: P) -> NodeIndex {
        let (node, is_new) = self.positions.insert_full(position);
        if is_new {
            self.exits.push(SmallVec::new());
            self.links.push(SmallVec::new());
        }
        NodeIndex::new(node)
    }

    /// The graph in which each call is either entered for good or skipped, with the priority of each vertex. The
    /// nodes come first, and after them a vertex for each edge that is not silent.
    pub fn stairs(&self) -> (Graph, Vec<u32>) {
        let (mut graph, mut priorities) = (Graph::default(), vec![SILENT; self.arena.nodes.len()]);
        let mut targets = vec![];
        for (node, from) in self.arena.nodes.iter().zip(self.arena.indices()) {
            let mut edges = self.arena.steps(from).to_vec();
            if let Node::Call { entry, priority, returns } = node {
                edges.push((*entry, *priority));
                edges.extend(returns.iter().map(|&(exit, to)| (to, self.priority(*entry, exit))));
            }
            graph.push(edges.into_iter().map(|(to, priority)| {
                if priority == SILENT {
                    return to.0;
                }
                targets.push(to);
                priorities.push(priority);
                priorities.len() as u32 - 1
            }));
        }
        for to in targets {
            graph.push([to.0]);
        }
        (graph, priorities)
    }

    /// Finds everything that can be reached from the nodes so far.
    pub fn explore<R: Rules<Position = P>>(&mut self, rules: &mut R) -> Result<(), R::Error> {
        let mut steps = vec![];
        loop {
            if let Some((node, link)) = self.fresh.pop() {
                self.links[node].push(link);
                for index in 0..self.exits[node].len() {
                    self.pass_on(rules, link, node, self.exits[node][index])?;
                }
            } else if let Some((node, exit)) = self.news.pop() {
                for index in 0..self.links[node].len() {
                    self.pass_on(rules, self.links[node][index], node, exit)?;
                }
            } else if self.arena.nodes.len() < self.positions.len() {
                self.expand(rules, &mut steps)?;
            } else {
                break;
            }
        }
        for node in &mut self.arena.nodes {
            if let Node::Call { returns, .. } = node {
                returns.sort_unstable();
            }
        }
        Ok(())
    }

    /// Asks the rules about the first position that is not a node of the arena yet.
    fn expand<R: Rules<Position = P>>(
        &mut self,
        rules: &mut R,
        steps: &mut Vec<(P, u32)>,
    ) -> Result<(), R::Error> {
        rules.tick()?;
        let from = NodeIndex::new(self.arena.nodes.len());
        let node = match rules.kind(self.positions[from.index()], steps)? {
            PositionKind::Choice(owner) => {
                let first = self.arena.steps.len() as u32;
                for (position, priority) in steps.drain(..) {
                    let to = self.node(position);
                    self.arena.steps.push((to, priority));
                    self.fresh.push((to, Link::Step(from, priority)));
                }
                Node::Choice { owner, steps: first..self.arena.steps.len() as u32 }
            }
            PositionKind::Call { entry, priority } => {
                let entry = self.node(entry);
                self.fresh.push((entry, Link::Entry(from)));
                Node::Call { entry, priority, returns: vec![] }
            }
            PositionKind::Exit => {
                self.record(from, from, SILENT);
                Node::Exit
            }
        };
        self.arena.nodes.push(node);
        Ok(())
    }

    /// Tells `link` that `node` can reach `exit`.
    fn pass_on<R: Rules<Position = P>>(
        &mut self,
        rules: &mut R,
        link: Link,
        node: NodeIndex,
        exit: NodeIndex,
    ) -> Result<(), R::Error> {
        rules.tick()?;
        match link {
            Link::Step(from, priority) => self.record(from, exit, priority.min(self.priority(node, exit))),
            Link::Return(call, taken) => {
                let Node::Call { entry, .. } = self.arena.nodes[call] else { return Ok(()) };
                self.record(call, exit, self.priority(entry, taken).min(self.priority(node, exit)));
            }
            Link::Entry(call) => match self.returns.get(&(call, exit)) {
                Some(_) if self.judge.is_none() => {}
                Some(&to) => {
                    for index in 0..self.exits[to].len() {
                        self.pass_on(rules, Link::Return(call, exit), to, self.exits[to][index])?;
                    }
                }
                None => {
                    let position =
                        rules.resume(self.positions[call.index()], self.positions[exit.index()])?;
                    let to = self.node(position);
                    self.returns.insert((call, exit), to);
                    if let Node::Call { returns, .. } = &mut self.arena.nodes[call] {
                        returns.push((exit, to));
                    }
                    self.fresh.push((to, Link::Return(call, exit)));
                }
            },
        }
        Ok(())
    }

    fn priority(&self, node: NodeIndex, exit: NodeIndex) -> u32 {
        if self.judge.is_some() { self.summaries[&(node, exit)] } else { SILENT }
    }

    fn record(&mut self, node: NodeIndex, exit: NodeIndex, priority: u32) {
        use std::collections::hash_map::Entry;
        match self.summaries.entry((node, exit)) {
            Entry::Vacant(unknown) => {
                unknown.insert(priority);
                self.exits[node].push(exit);
            }
            Entry::Occupied(mut known) => match self.judge {
                Some(judge) if badness(priority, judge) > badness(*known.get(), judge) => {
                    known.insert(priority);
                }
                _ => return,
            },
        }
        self.news.push((node, exit));
    }
}
