//! The finite claim game (Bouquet, Serre and Walukiewicz, *Pushdown Games with Unboundedness and Regular
//! Conditions*), built explicitly and handed to the solver for finite parity games.
//!
//! At a call, one player claims how it may return: for some exits, the worst least priority on the way. The other
//! either enters the call for good, and wins if it returns otherwise, or skips to one of the claimed returns. Every
//! claim is tried, so this is exponential in the exits. It shares no solving code with the fixed-point engine.

use std::collections::BTreeSet;

use itertools::Itertools;
use recurve_checker::global::Instruction;
use recurve_games::Player;
use recurve_games::parity::Parity;
use recurve_reductions::global::{CallArena, Node, NodeIndex, badness};

use super::reduced::{POSITION, Plan, Situations, Solved, Task, number, successor_graph};
use crate::engines::parity;
use crate::engines::parity::Solution;
use crate::runtime::work::{Halt, Work};

/// About how many bytes each claim at a call takes.
const BYTES_PER_CLAIM: u64 = 256;

/// Exit nodes in ascending order, each with the worst priority that is accepted for it.
type Claim = Vec<(NodeIndex, u32)>;

/// A vertex of the claim game. Claims are given by number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Vertex {
    /// Play is at this node, under this claim.
    At(NodeIndex, u32),
    /// At this call and under this claim, this claim has been made for the callee.
    Claimed(NodeIndex, u32, u32),
    /// A step of this priority leads to this vertex.
    Passing(u32, u32),
}

/// The claim game of an arena.
pub(super) struct ClaimGame<'a> {
    /// The arena.
    arena: &'a CallArena,
    /// Who makes the claims.
    claimer: Player,
    /// The greatest priority, which stands in for a silent one.
    neutral: u32,
    /// For each node, the exits that it can reach, with each least priority that a way there can have.
    ways: Vec<BTreeSet<(NodeIndex, u32)>>,
    /// The claims.
    claims: Situations<Claim>,
    /// What each vertex stands for.
    vertices: Situations<Vertex>,
    /// The vertex of each root.
    pub roots: Vec<u32>,
    /// The finite game.
    pub game: Parity,
}

impl<'a> ClaimGame<'a> {
    /// Builds the part that can be reached from `roots`. The first root is vertex 0.
    pub fn new(
        arena: &'a CallArena,
        roots: &[NodeIndex],
        claimer: Player,
        work: &mut Work,
    ) -> Result<Self, Halt> {
        let neutral = arena.priorities().max().unwrap_or(0);
        let (claims, vertices, game) = Default::default();
        let ways = ways_out(arena, neutral, work)?;
        let mut this = Self { arena, claimer, neutral, ways, claims, vertices, roots: vec![], game };
        let nothing = number(&mut this.claims, vec![]);
        this.roots =
            roots.iter().map(|&root| number(&mut this.vertices, Vertex::At(root, nothing))).collect();
        while let Some(&vertex) = this.vertices.get_index(this.game.graph.len()) {
            let added = this.add(vertex, work);
            added.inspect_err(|_| {
                work.budget.set_progress(format!("{} vertices of the claim game", this.vertices.len()))
            })?;
        }
        Ok(this)
    }

    fn add(&mut self, vertex: Vertex, work: &mut Work) -> Result<(), Halt> {
        let (arena, claimer) = (self.arena, self.claimer);
        let (owner, successors) = match vertex {
            Vertex::Passing(_, to) => (claimer, vec![to]),
            Vertex::At(node, claim) => match &arena.nodes[node] {
                // Whoever has lost is the one who cannot move.
                Node::Exit if self.claims[claim as usize].is_empty() => (claimer, vec![]),
                Node::Exit => (claimer.opponent(), vec![]),
                Node::Choice { owner, .. } => (
                    *owner,
                    arena.steps(node).iter().map(|&(to, priority)| self.step(claim, priority, to)).collect(),
                ),
                Node::Call { entry, .. } => (claimer, self.all_claims(node, claim, *entry, work)?),
            },
            Vertex::Claimed(node, outer, inner) => (claimer.opponent(), self.challenges(node, outer, inner)),
        };
        let priority = if let Vertex::Passing(priority, _) = vertex { priority } else { self.neutral };
        work.spend(POSITION * (1 + successors.len()))?;
        self.game.add_vertex(owner, priority, successors);
        Ok(())
    }

    /// The vertices for all claims about `entry`, at the call `node` under the claim `outer`.
    fn all_claims(
        &mut self,
        node: NodeIndex,
        outer: u32,
        entry: NodeIndex,
        work: &mut Work,
    ) -> Result<Vec<u32>, Halt> {
        let by_exit = self.ways[entry].iter().copied().chunk_by(|&(exit, _)| exit);
        let options =
            by_exit.into_iter().map(|(_, ways)| ways.map(Some).chain([None]).collect_vec()).collect_vec();
        let bytes =
            options.iter().fold(BYTES_PER_CLAIM, |bytes, ways| bytes.saturating_mul(ways.len() as u64));
        if bytes > 1 << 20 {
            work.budget.check_room(bytes)?;
        }
        let claimed = |picks: Vec<Option<_>>| {
            work.spend(POSITION)?;
            let inner = number(&mut self.claims, picks.into_iter().flatten().collect());
            Ok(number(&mut self.vertices, Vertex::Claimed(node, outer, inner)))
        };
        options.into_iter().multi_cartesian_product().map(claimed).collect()
    }

    /// Entering the call at `node` for good, and then skipping to each return that the claim `inner` allows.
    fn challenges(&mut self, node: NodeIndex, outer: u32, inner: u32) -> Vec<u32> {
        let Node::Call { entry, priority, returns } = &self.arena.nodes[node] else { return vec![] };
        let mut successors = vec![self.passing(*priority, Vertex::At(*entry, inner))];
        for (exit, priority) in self.claims[inner as usize].clone() {
            let (_, to) = returns[returns.partition_point(|&(other, _)| other < exit)];
            successors.push(self.step(outer, priority, to));
        }
        successors
    }

    /// The vertex for a step of `priority` to the node `to`, after which what is left of `claim` must hold.
    fn step(&mut self, claim: u32, priority: u32, to: NodeIndex) -> u32 {
        let badness = |priority| badness(priority, self.claimer);
        let remainder = |&(exit, accepted): &(NodeIndex, u32)| {
            let ways = self.ways[to].range((exit, 0)..=(exit, u32::MAX)).copied();
            ways.filter(|&(_, later)| badness(later.min(priority)) <= badness(accepted))
                .max_by_key(|&(_, later)| badness(later))
        };
        let left = self.claims[claim as usize].iter().filter_map(remainder).collect();
        let left = number(&mut self.claims, left);
        self.passing(priority, Vertex::At(to, left))
    }

    fn passing(&mut self, priority: u32, to: Vertex) -> u32 {
        let to = number(&mut self.vertices, to);
        if priority >= self.neutral { to } else { number(&mut self.vertices, Vertex::Passing(priority, to)) }
    }

    /// The plan of `player`, who makes the claims if there are any, cut down to what it visits.
    fn plan(&self, player: Player, solution: &Solution) -> Plan {
        // A step is a node with its vertex, except that all vertices of an exit are one step.
        let mut situations = Situations::default();
        let step_at = |situations: &mut Situations<(NodeIndex, u32)>, vertex: u32| {
            let vertex =
                if let Vertex::Passing(_, to) = self.vertices[vertex as usize] { to } else { vertex };
            let Vertex::At(node, _) = self.vertices[vertex as usize] else {
                unreachable!("steps lead to nodes")
            };
            let is_exit = matches!(self.arena.nodes[node], Node::Exit);
            number(situations, (node, if is_exit { 0 } else { vertex }))
        };
        let won = self.roots.iter().zip(0..).filter(|&(&root, _)| solution.winners[root as usize] == player);
        let roots = won.map(|(&root, index)| (index, step_at(&mut situations, root))).collect();
        let mut steps = Vec::new();
        while let Some(&(node, vertex)) = situations.get_index(steps.len()) {
            let successors = self.game.graph.successors(vertex);
            let chosen = || solution.moves[vertex as usize].expect("the winner has a move");
            steps.push(match self.arena.nodes[node] {
                Node::Exit => Instruction::Exit,
                Node::Choice { owner, .. } if owner == player => {
                    let choice = successors.iter().take_while(|&&to| to != chosen()).count();
                    Instruction::Pick(choice as u32, step_at(&mut situations, chosen()))
                }
                Node::Choice { .. } => {
                    Instruction::Await(successors.iter().map(|&to| step_at(&mut situations, to)).collect())
                }
                Node::Call { .. } => {
                    let Vertex::Claimed(.., inner) = self.vertices[chosen() as usize] else {
                        unreachable!("a call leads to a claim")
                    };
                    let challenges = self.game.graph.successors(chosen());
                    let first = step_at(&mut situations, challenges[0]);
                    let answer = |(&(exit, _), &to)| {
                        (number(&mut situations, (exit, 0)), step_at(&mut situations, to))
                    };
                    Instruction::Call(
                        first,
                        self.claims[inner as usize].iter().zip(&challenges[1..]).map(answer).collect(),
                    )
                }
            });
        }
        Plan { player, roots, steps, nodes: situations.into_iter().map(|(node, _)| node).collect() }
    }
}

/// For each node, the exits that it can reach within its frame, with each least priority that a way there can have.
fn ways_out(
    arena: &CallArena,
    neutral: u32,
    work: &mut Work,
) -> Result<Vec<BTreeSet<(NodeIndex, u32)>>, Halt> {
    let graph = successor_graph(arena);
    let readers = graph.reversed();
    let mut ways = vec![BTreeSet::<(NodeIndex, u32)>::new(); graph.len()];
    let mut stale: BTreeSet<NodeIndex> = arena.indices().collect();
    while let Some(node) = stale.pop_last() {
        let after =
            |(to, first): (NodeIndex, u32)| ways[to].iter().map(move |&(exit, rest)| (exit, rest.min(first)));
        let found: BTreeSet<_> = match &arena.nodes[node] {
            Node::Exit => [(node, neutral)].into(),
            Node::Choice { .. } => arena.steps(node).iter().copied().flat_map(after).collect(),
            Node::Call { entry, returns, .. } => {
                let back = |exit| returns[returns.partition_point(|&(other, _)| other < exit)].1;
                ways[*entry].iter().flat_map(|&(exit, priority)| after((back(exit), priority))).collect()
            }
        };
        work.spend(POSITION * (1 + found.len()))?;
        if found.len() > ways[node].len() {
            ways[node] = found;
            stale.extend(readers.successors(node.0).iter().copied().map(NodeIndex));
        }
    }
    Ok(ways)
}

/// Decides each root. Player 1's plan comes from the game in which he makes the claims, where there are calls.
pub(super) fn solve(Task { arena, roots, wanted, .. }: Task, work: &mut Work) -> Result<Solved, Halt> {
    let game = ClaimGame::new(arena, roots, Player::Zero, work)?;
    let solution = parity::solve(&game.game, work.budget)?;
    let winners = game.roots.iter().map(|&root| solution.winners[root as usize]).collect_vec();
    let mut plans = vec![game.plan(Player::Zero, &solution)];
    if !arena.nodes.iter().any(|node| matches!(node, Node::Call { .. })) {
        plans.push(game.plan(Player::One, &solution));
    } else if wanted.contains(&Player::One) && winners.contains(&Player::One) {
        drop((game, solution));
        let dual = ClaimGame::new(arena, roots, Player::One, work)?;
        plans.push(dual.plan(Player::One, &parity::solve(&dual.game, work.budget)?));
    }
    plans.retain(|plan| !plan.roots.is_empty());
    Ok(Solved { winners, plans })
}
