//! A strategy as a finite graph of moves, checked by replaying it.

use recurve_games::Player;
use recurve_games::parity::Graph;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::Error;
use crate::parity::odd_cycle;
use recurve_reductions::rounds::explicit::{ExplicitGame, Move, Turn};

/// A rule, the process that takes it, and the node that follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Branch(pub u32, pub u32, pub u32);

impl Branch {
    /// The branch that makes a move and goes on at `node`.
    pub fn new(chosen: Move, node: usize) -> Self {
        Self(chosen.rule, chosen.process, node as u32)
    }

    /// The move.
    pub fn chosen(self) -> Move {
        Move { rule: self.0, process: self.1 }
    }

    /// The node that follows.
    pub fn node(self) -> usize {
        self.2 as usize
    }
}

/// The branches of each node: one where the winner moves, and one for each move of the loser. Node 0 is the start.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct StrategyGraph(pub Vec<Vec<Branch>>);

impl StrategyGraph {
    /// How many ways lead to each node, counting the start.
    fn arrivals(&self) -> FxHashMap<usize, usize> {
        let mut arrivals = FxHashMap::from_iter([(0, 1)]);
        for branch in self.0.iter().flatten() {
            *arrivals.entry(branch.node()).or_default() += 1;
        }
        arrivals
    }

    /// Checks that `winner` wins every play of `arena` that follows this strategy.
    ///
    /// The certificate holds no positions. They are computed from the start, and a node that is reached twice
    /// must be reached at the same position, so the paths of the graph are exactly the plays.
    pub fn check<A: ExplicitGame>(&self, arena: &A, winner: Player) -> Result<(), Error> {
        let arrivals = self.arrivals();
        let mut met: FxHashMap<usize, A::Position> = FxHashMap::default();
        let mut priorities = vec![None; self.0.len()];
        let mut open = vec![(0, arena.start())];
        while let Some((node, position)) = open.pop() {
            let branches = self.0.get(node).ok_or(Error::NoNode(node))?;
            if arrivals[&node] > 1 {
                match met.insert(node, position.clone()) {
                    Some(earlier) if earlier == position => continue,
                    Some(_) => return Err(Error::TwoPositions(node)),
                    None => {}
                }
            }
            match arena.turn(&position) {
                Turn::Over(player) if player == winner => {}
                Turn::Over(_) => return Err(Error::Beaten(node, winner)),
                Turn::Choice { owner, priority, moves } => {
                    check_branches(node, branches, &moves, owner == winner)?;
                    priorities[node] = Some(priority);
                    open.extend(
                        branches.iter().map(|branch| (branch.node(), arena.play(&position, branch.chosen()))),
                    );
                }
            }
        }
        self.check_cycles(&priorities, winner)
    }

    /// Checks that every cycle through the nodes that have a priority is good for `winner`.
    fn check_cycles(&self, priorities: &[Option<u32>], winner: Player) -> Result<(), Error> {
        let mut graph = Graph::default();
        for (branches, priority) in self.0.iter().zip(priorities) {
            graph.push(branches.iter().filter(|_| priority.is_some()).map(|branch| branch.2));
        }
        let shifted = |node: u32| priorities[node as usize].unwrap_or(0) + winner.index() as u32;
        odd_cycle(&graph, shifted).map_or(Ok(()), |cycle| Err(Error::Cycle(cycle[0] as usize, winner)))
    }
}

fn check_branches(node: usize, branches: &[Branch], moves: &[Move], is_winners: bool) -> Result<(), Error> {
    let mut answered: FxHashMap<Move, bool> = moves.iter().map(|&legal| (legal, false)).collect();
    for branch in branches {
        *answered.get_mut(&branch.chosen()).ok_or(Error::Illegal(node, branch.0, branch.1))? = true;
    }
    match moves.iter().find(|legal| !answered[legal]) {
        _ if branches.is_empty() => Err(Error::Unfinished(node)),
        Some(missed) if !is_winners => Err(Error::Unanswered(node, missed.rule, missed.process)),
        _ => Ok(()),
    }
}
