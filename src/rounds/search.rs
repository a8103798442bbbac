//! The explicit search: positions one by one, smallest first, until the part that is known decides the game.
//!
//! Each time the known part has doubled it is solved twice as a finite parity game. Where a player wins even if
//! every unexplored position goes to the other, the win is real. Only positions that undecided ones lead to are
//! explored further. Finitely many positions lie below each size, so every win with a finite strategy is found.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;
use recurve_checker::rounds::Grounds;
use recurve_checker::rounds::arena::{Arena, Turn};
use recurve_checker::rounds::dfa::Numbered;
use recurve_checker::rounds::strategy::{Branch, Strategy};
use recurve_games::Player;
use recurve_games::parity::Parity;

use super::meter::{Halt, Meter};
use super::race::{Contender, Finding, Scope};
use crate::parity::{self, Solution};

/// What is known of a position.
enum Node {
    /// Nothing yet.
    Unexplored,
    /// The play is over, and this player has won.
    Over(Player),
    /// Its owner, its priority, and where each of its moves leads.
    Explored(Player, u32, Box<[u32]>),
}

/// What a search is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// The arena is the game. The words say what the size of a position adds up.
    Game(&'static str),
    /// The arena is the spotlight abstraction, in which only a loss counts.
    Spotlight,
}

/// A search in progress.
pub(super) struct Search<A: Arena> {
    /// The game.
    arena: A,
    /// What its verdict means.
    purpose: Purpose,
    /// The positions found. The start is the first.
    positions: Numbered<A::Position>,
    /// What is known of each.
    nodes: Vec<Node>,
    /// The positions to explore, with their sizes.
    queue: BinaryHeap<Reverse<(usize, u32)>>,
    /// The number of positions at which to solve again.
    next_check: usize,
    /// No strategy wins that keeps below this size.
    covered: usize,
}

impl<A: Arena> Search<A> {
    pub(super) fn new(arena: A, purpose: Purpose) -> Self {
        let (positions, queue) = (Numbered::from_iter([arena.start()]), BinaryHeap::from([Reverse((0, 0))]));
        Self { arena, purpose, positions, nodes: vec![Node::Unexplored], queue, next_check: 64, covered: 0 }
    }

    /// Explores one position, and returns the steps that this took.
    fn explore(&mut self, node: usize) -> usize {
        let mut steps = 2;
        self.nodes[node] = match self.arena.turn(&self.positions[node]) {
            Turn::Over(winner) => Node::Over(winner),
            Turn::Choice { owner, priority, moves } => {
                let successors = moves.into_iter().map(|chosen| {
                    let position = self.arena.play(&self.positions[node], chosen);
                    let size = self.arena.size(&position);
                    let (number, is_new) = self.positions.insert_full(position);
                    if is_new {
                        self.nodes.push(Node::Unexplored);
                        self.queue.push(Reverse((size, number as u32)));
                    }
                    steps += if is_new { 12 + 4 * size } else { 4 + size };
                    number as u32
                });
                Node::Explored(owner, priority, successors.collect())
            }
        };
        steps
    }

    /// Solves the known part, with the unexplored positions lost by `prover`.
    fn solve_against(&self, prover: Player, meter: &Meter) -> Result<Solution, Halt> {
        let mut game = Parity::default();
        for node in &self.nodes {
            match node {
                Node::Unexplored => game.add_vertex(prover, 0, []),
                Node::Over(winner) => game.add_vertex(winner.opponent(), 0, []),
                Node::Explored(owner, priority, next) => {
                    game.add_vertex(*owner, *priority, next.iter().copied())
                }
            };
        }
        Ok(parity::solve(&game, meter.budget)?)
    }

    /// Looks for a winner. With none, keeps in the queue only the positions that can still matter.
    fn check(&mut self, meter: &Meter) -> Result<Option<(Player, Strategy)>, Halt> {
        let mut closed = FixedBitSet::with_capacity(self.nodes.len());
        for prover in [Player::Zero, Player::One] {
            let solution = self.solve_against(prover, meter)?;
            if solution.winners[0] == prover {
                return Ok(Some((prover, self.strategy(prover, &solution))));
            }
            closed.extend((0..self.nodes.len()).filter(|&node| solution.winners[node] == prover));
        }
        self.queue.clear();
        let mut open = vec![0];
        while let Some(node) = open.pop() {
            match &self.nodes[node as usize] {
                _ if closed.put(node as usize) => {}
                Node::Explored(.., next) => open.extend(next),
                _ => self.queue.push(Reverse((self.arena.size(&self.positions[node as usize]), node))),
            }
        }
        self.covered = self.queue.peek().map_or(0, |smallest| smallest.0.0);
        self.next_check = 2 * self.nodes.len();
        Ok(None)
    }

    fn strategy(&self, winner: Player, solution: &Solution) -> Strategy {
        let (mut visited, mut strategy) = (Numbered::from_iter([0]), Strategy::default());
        while let Some(&node) = visited.get_index(strategy.0.len()) {
            let mut branches = Vec::new();
            if let Node::Explored(owner, _, successors) = &self.nodes[node as usize]
                && let Turn::Choice { moves, .. } = self.arena.turn(&self.positions[node as usize])
            {
                let mut options = moves.into_iter().zip(successors.iter().copied());
                let mut branch = |(chosen, next)| Branch::new(chosen, visited.insert_full(next).0);
                if *owner == winner {
                    branches.extend(
                        options
                            .find(|option| Some(option.1) == solution.moves[node as usize])
                            .map(&mut branch),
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

impl<A: Arena> Contender for Search<A> {
    fn name(&self) -> &'static str {
        if self.purpose == Purpose::Spotlight { "spotlight" } else { "search" }
    }

    fn ends(&self) -> bool {
        self.purpose == Purpose::Spotlight
    }

    fn advance(&mut self, meter: &mut Meter) -> Result<Option<Finding>, Halt> {
        let (winner, strategy) = loop {
            while self.nodes.len() < self.next_check
                && let Some(Reverse((_, node))) = self.queue.pop()
            {
                meter.spend(self.explore(node as usize))?;
            }
            if let Some(found) = self.check(meter)? {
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
        (self.covered > 1)
            .then(|| format!("neither player wins while {parts} add up to less than {}", self.covered))
    }
}
