//! Decides a board by solving one reduced game after another.

use std::rc::Rc;

use itertools::Itertools;
use recurve_checker::global::{Board, Gauge, Promise, Reduction, Strategy};
use recurve_games::{Growth, Player};

use super::effort::Effort;
use super::needs::Memory;
use super::reduced::{Reduced, Solver};
use crate::Stop;

/// A strategy, with what it has to remember.
pub(super) struct Found {
    /// The strategy.
    pub strategy: Strategy,
    /// What it has to remember.
    pub memory: Memory,
}

/// The solution of one reduced game.
pub(super) struct Attempt {
    /// The starts that each player wins, by number.
    pub won: [Vec<u32>; 2],
    /// Each player's strategy for them.
    pub found: [Option<Found>; 2],
}

/// What is known of a board so far, and the means to find out more.
pub(super) struct Inquiry<'a> {
    /// The game and the question.
    pub board: Rc<Board>,
    /// The engine.
    solver: Solver,
    /// Whether every verdict should have a strategy.
    certify: bool,
    /// What pays for the work.
    pub effort: Effort<'a>,
    /// The winner from each start, where known.
    pub winners: Vec<Option<Player>>,
    /// The strategies that show it. For each start, the first that wins it counts.
    pub found: Vec<Found>,
}

impl<'a> Inquiry<'a> {
    pub fn new(board: Rc<Board>, solver: Solver, certify: bool, effort: Effort<'a>) -> Self {
        Self { winners: vec![None; board.starts.len()], board, solver, certify, effort, found: vec![] }
    }

    /// The reduction that the objective comes to with no promise.
    pub fn plain_reduction(board: &Board) -> Reduction {
        Reduction::new(board.objective, Player::Zero, Promise::default())
            .expect("promising nothing always fits")
    }

    /// Solves the reduced game of the objective itself, and returns the starts that this leaves undecided.
    pub fn begin(&mut self) -> Result<Vec<u32>, Stop> {
        let reduction = Self::plain_reduction(&self.board);
        let starts = (0..self.board.starts.len() as u32).collect_vec();
        let mut attempt = self.attempt(Player::Zero, Promise::default(), &starts)?;
        let mut undecided = vec![];
        for player in [Player::Zero, Player::One] {
            if reduction.is_conclusive(&self.board, player) {
                self.accept(player, &mut attempt);
            } else {
                undecided.append(&mut attempt.won[player.index()]);
            }
        }
        if let Gauge::Audited(player) = reduction.gauge {
            self.spare_counter(player);
        }
        Ok(undecided)
    }

    /// Solves the game in which `player` must keep `promise`, from the starts with these numbers.
    pub fn attempt(&mut self, player: Player, promise: Promise, starts: &[u32]) -> Result<Attempt, Stop> {
        let reduction = Reduction::new(self.board.objective, player, promise).expect("the promise fits");
        let reduced = Reduced::new(&self.board, reduction, starts, &mut self.effort)?;
        let solved = (self.solver)(&reduced.arena, &reduced.roots, self.certify, &mut self.effort)?;
        let mut attempt = Attempt { won: [vec![], vec![]], found: [None, None] };
        starts
            .iter()
            .zip(solved.winners)
            .for_each(|(&start, winner)| attempt.won[winner.index()].push(start));
        for plan in solved.plans {
            let memory = Memory::of(&plan, &reduced, reduction);
            let starts = plan.roots.iter().map(|&(root, step)| (starts[root as usize], step)).collect();
            let strategy = Strategy { player: plan.player, promise, starts, steps: plan.steps };
            attempt.found[plan.player.index()] = Some(Found { strategy, memory });
        }
        Ok(attempt)
    }

    /// Takes what `player` wins in `attempt` as won, by a strategy that goes before those so far.
    pub fn accept(&mut self, player: Player, attempt: &mut Attempt) {
        self.decide(player, &attempt.won[player.index()]);
        if let Some(new) = attempt.found[player.index()].take() {
            let mut is_covered = vec![false; self.winners.len()];
            new.strategy.starts.iter().for_each(|&(start, _)| is_covered[start as usize] = true);
            self.found
                .retain(|old| old.strategy.starts.iter().any(|&(start, _)| !is_covered[start as usize]));
            self.found.insert(0, new);
        }
    }

    pub fn decide(&mut self, winner: Player, starts: &[u32]) {
        starts.iter().for_each(|&start| self.winners[start as usize] = Some(winner));
    }

    /// The strategy for the first start.
    pub fn first(&self) -> Option<&Found> {
        self.found.iter().find(|found| found.strategy.first_step(0).is_some())
    }

    /// Tries to do without the counter by which `player` makes the stack unbounded.
    ///
    /// A strategy that has only a stack and comes back to a configuration can be made to come back for ever. So it
    /// makes the stack unbounded only if it makes it diverge, and the counter is needed exactly if that is lost.
    fn spare_counter(&mut self, player: Player) {
        let counts = |found: &Found| found.strategy.player == player && found.memory == Memory::Counter;
        let Some(promise) = self.first().filter(|found| counts(found)).map(|found| found.strategy.promise)
        else {
            return;
        };
        // The verdict stands even if the budget runs out here.
        if let Ok(mut attempt) =
            self.attempt(player, Promise { stack: Some(Growth::Diverging), ..promise }, &[0])
        {
            self.accept(player, &mut attempt);
        }
    }
}
