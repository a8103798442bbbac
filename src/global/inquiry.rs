//! Decides a board by solving one reduced game after another.

use std::rc::Rc;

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
    /// The players whose wins should have a strategy, however much work that is.
    pub wanted: &'static [Player],
    /// What pays for the work.
    pub effort: Effort<'a>,
    /// The winner from each start, where known.
    pub winners: Vec<Option<Player>>,
    /// The strategies that show it. For each start, the first that wins it counts.
    pub found: Vec<Found>,
}

impl<'a> Inquiry<'a> {
    pub fn new(board: Rc<Board>, solver: Solver, certify: bool, effort: Effort<'a>) -> Self {
        let wanted: &[Player] = if certify { &[Player::Zero, Player::One] } else { &[] };
        Self { winners: vec![None; board.starts.len()], board, solver, wanted, effort, found: vec![] }
    }

    /// The reduction that the objective comes to with no promise.
    pub fn plain_reduction(board: &Board) -> Reduction {
        Reduction::new(board.objective, Player::Zero, Promise::default())
            .expect("promising nothing always fits")
    }

    /// Solves the reduced game of the objective itself from `starts`, and returns those that this leaves undecided.
    pub fn solve_plain(&mut self, starts: &[u32]) -> Result<Vec<u32>, Stop> {
        let reduction = Self::plain_reduction(&self.board);
        let mut attempt = self.attempt(Player::Zero, Promise::default(), starts)?;
        let mut undecided = vec![];
        for player in [Player::Zero, Player::One] {
            if reduction.is_conclusive(&self.board, player) {
                self.accept(player, &mut attempt);
            } else {
                undecided.append(&mut attempt.won[player.index()]);
            }
        }
        Ok(undecided)
    }

    /// Solves the game in which `player` must keep `promise`, from the starts with these numbers.
    pub fn attempt(&mut self, player: Player, promise: Promise, starts: &[u32]) -> Result<Attempt, Stop> {
        let reduction = Reduction::new(self.board.objective, player, promise).expect("the promise fits");
        let reduced = Reduced::new(&self.board, reduction, starts, &mut self.effort)?;
        let solved = (self.solver)(&reduced.arena, &reduced.roots, self.wanted, &mut self.effort)?;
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

    /// Looks for a strategy from the first start that needs less memory. The verdict stands whatever comes of it.
    ///
    /// A strategy that has only a stack and comes back to a configuration can be made to come back for ever. So it
    /// makes the stack unbounded only if it makes it diverge, and the counter is needed exactly if that is lost.
    pub fn economise(&mut self) {
        let Some(Found { strategy, memory: Memory::Counter }) = self.first() else { return };
        let (player, promise) =
            (strategy.player, Promise { stack: Some(Growth::Diverging), ..strategy.promise });
        if Self::plain_reduction(&self.board).gauge == Gauge::Audited(player)
            && let Ok(mut attempt) = self.attempt(player, promise, &[0])
        {
            self.accept(player, &mut attempt);
        }
    }
}
