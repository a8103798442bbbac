//! The explicit search: positions one by one, smallest first, until the part that is known decides the game.
//!
//! Each time the known part has doubled it is solved twice as a finite parity game. Where a player wins even if
//! every unexplored position goes to the other, the win is real. Only positions that undecided ones lead to are
//! explored further. Finitely many positions lie below each size, so every win with a finite strategy is found.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;
use recurve_checker::rounds::Grounds;
use recurve_checker::rounds::strategy::{Branch, StrategyGraph};
use recurve_games::Player;
use recurve_games::parity::Parity;
use recurve_reductions::rounds::dfa::Numbered;
use recurve_reductions::rounds::explicit::{ExplicitGame, Turn};

use super::finding::{Finding, NoRun, Scope};
use crate::engines::parity;
use crate::engines::parity::Solution;
use crate::runtime::race::Contender;
use crate::runtime::work::{Halt, Work};

recurve_games::dense_index!(
    /// A position, in the order found. It is also its vertex in the finite game.
    PositionId
);

/// The start.
const START: PositionId = PositionId(0);

/// What is known of a position.
enum Node {
    /// Nothing yet.
    Unexplored,
    /// The play is over, and this player has won.
    Over(Player),
    /// Its owner, its priority, and where each of its moves leads.
    Explored(Player, u32, Box<[PositionId]>),
}

/// What a search is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// The explicit game is the game. The words say what the size of a position adds up.
    Game(&'static str),
    /// The explicit game is the spotlight abstraction, in which only a loss counts.
    Spotlight,
}

/// A search in progress.
pub(super) struct Search<A: ExplicitGame> {
    /// The game.
    arena: A,
    /// What its verdict means.
    purpose: Purpose,
    /// The positions found. The start is the first.
    positions: Numbered<A::Position>,
    /// What is known of each.
    nodes: Vec<Node>,
    /// The positions to explore, with their sizes.
    queue: BinaryHeap<Reverse<(usize, PositionId)>>,
    /// The number of positions at which to solve again.
    next_check: usize,
    /// No strategy wins that keeps below this size.
    covered: usize,
}

impl<A: ExplicitGame> Search<A> {
    pub(super) fn new(arena: A, purpose: Purpose) -> Self {
        let (positions, queue) =
            (Numbered::from_iter([arena.start()]), BinaryHeap::from([Reverse((0, START))]));
        Self { arena, purpose, positions, nodes: vec![Node::Unexplored], queue, next_check: 64, covered: 0 }
    }

    /// Explores one position, and returns the steps that this took.
    fn explore(&mut self, node: PositionId) -> usize {
        let mut steps = 2;
        self.nodes[node] = match self.arena.turn(&self.positions[node.index()]) {
            Turn::Over(winner) => Node::Over(winner),
            Turn::Choice { owner, priority, moves } => {
                let successors = moves.into_iter().map(|chosen| {
                    let position = self.arena.play(&self.positions[node.index()], chosen);
                    let size = self.arena.size(&position);
                    let (number, is_new) = self.positions.insert_full(position);
                    if is_new {
                        self.nodes.push(Node::Unexplored);
                        self.queue.push(Reverse((size, PositionId::new(number))));
                    }
                    steps += if is_new { 12 + 4 * size } else { 4 + size };
                    PositionId::new(number)
                });
                Node::Explored(owner, priority, successors.collect())
            }
        };
        steps
    }

    /// Solves the known part, with the unexplored positions lost by `prover`.
    fn solve_against(&self, prover: Player, work: &Work) -> Result<Solution, Halt> {
        let mut game = Parity::default();
        for node in &self.nodes {
            match node {
                Node::Unexplored => game.add_vertex(prover, 0, []),
                Node::Over(winner) => game.add_vertex(winner.opponent(), 0, []),
                Node::Explored(owner, priority, next) => {
                    game.add_vertex(*owner, *priority, next.iter().map(|next| next.0))
                }
            };
        }
        Ok(parity::solve(&game, work.budget)?)
    }

    /// Looks for a winner. With none, keeps in the queue only the positions that can still matter.
    fn check(&mut self, work: &Work) -> Result<Option<(Player, StrategyGraph)>, Halt> {
        let mut closed = FixedBitSet::with_capacity(self.nodes.len());
        for prover in [Player::Zero, Player::One] {
            let solution = self.solve_against(prover, work)?;
            if solution.winners[START] == prover {
                return Ok(Some((prover, self.strategy(prover, &solution))));
            }
            closed.extend((0..self.nodes.len()).filter(|&node| solution.winners[node] == prover));
        }
        self.queue.clear();
        let mut open = vec![START];
        while let Some(node) = open.pop() {
            match &self.nodes[node] {
                _ if closed.put(node.index()) => {}
                Node::Explored(.., next) => open.extend(next),
                _ => self.queue.push(Reverse((self.arena.size(&self.positions[node.index()]), node))),
            }
        }
        self.covered = self.queue.peek().map_or(0, |smallest| smallest.0.0);
        self.next_check = 2 * self.nodes.len();
        Ok(None)
    }

    fn strategy(&self, winner: Player, solution: &Solution) -> StrategyGraph {
        let (mut visited, mut strategy) = (Numbered::from_iter([START]), StrategyGraph::default());
        while let Some(&node) = visited.get_index(strategy.0.len()) {
            let mut branches = Vec::new();
            if let Node::Explored(owner, _, successors) = &self.nodes[node]
                && let Turn::Choice { moves, .. } = self.arena.turn(&self.positions[node.index()])
            {
                let mut options = moves.into_iter().zip(successors.iter().copied());
                let mut branch = |(chosen, next)| Branch::new(chosen, visited.insert_full(next).0);
                if *owner == winner {
                    branches.extend(
                        options.find(|option| Some(option.1.0) == solution.moves[node]).map(&mut branch),
                    );
                } else {
                    branches.extend(options.map(branch));
                }
            }
            strategy.0.push(branches);
        }
        strategy
    }
}

impl<A: ExplicitGame> Contender<Finding, NoRun> for Search<A> {
    fn name(&self) -> &'static str {
        if self.purpose == Purpose::Spotlight { "spotlight" } else { "search" }
    }

    fn ends(&self) -> bool {
        self.purpose == Purpose::Spotlight
    }

    fn advance(&mut self, work: &mut Work) -> Result<Option<Finding>, Halt> {
        let (winner, strategy) = loop {
            while self.nodes.len() < self.next_check
                && let Some(Reverse((_, node))) = self.queue.pop()
            {
                work.spend(self.explore(node))?;
            }
            if let Some(found) = self.check(work)? {
                break found;
            }
        };
        Ok(match (self.purpose, winner) {
            (Purpose::Game(_), _) => {
                Some(Finding::new(winner, Some(Grounds::Strategy(strategy)), Scope::Asked))
            }
            (Purpose::Spotlight, Player::Zero) => None,
            (Purpose::Spotlight, Player::One) => {
                Some(Finding::new(winner, Some(Grounds::Spotlight(strategy)), Scope::Always))
            }
        })
    }

    fn covered(&self) -> Option<String> {
        let Purpose::Game(parts) = self.purpose else { return None };
        (self.covered > 1).then(|| {
            format!(
                "no winning strategy keeps to positions whose {parts} add up to less than {}",
                self.covered
            )
        })
    }
}
