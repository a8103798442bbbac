//! Decides a board by solving one reduced game after another.

use std::sync::Arc;

use recurve_checker::global::PushdownStrategy;
use recurve_games::{Growth, Player};
use recurve_reductions::global::{Board, Promise, Reduction, StackMonitor};

use super::needs::Memory;
use super::reduced::{Reduced, Solver, Task};
use crate::runtime::work::{Halt, Work};
use crate::{Budget, Options};

/// Both players.
pub(super) const PLAYERS: [Player; 2] = [Player::Zero, Player::One];

/// A strategy, with what it has to remember.
pub(super) struct Found {
    /// The strategy.
    pub strategy: PushdownStrategy,
    /// What it has to remember.
    pub memory: Memory,
}

/// The solution of one reduced game.
pub(super) struct Attempt {
    /// The starts that each player wins, by number.
    pub won: [Vec<u32>; 2],
    /// Whether each player's wins are wins of the real game.
    is_conclusive: [bool; 2],
    /// Each player's strategy for them.
    pub found: [Option<Found>; 2],
}

impl Attempt {
    /// Whether it decides some start.
    pub fn decides_any(&self) -> bool {
        self.won.iter().zip(self.is_conclusive).any(|(won, is_conclusive)| is_conclusive && !won.is_empty())
    }
}

/// What is known of a board so far, and the means to find out more.
pub(super) struct BoardSolver<'a> {
    /// The game and the question.
    pub board: Arc<Board>,
    /// The engine.
    engine: Solver,
    /// Whether each verdict should have a strategy, however much work that is.
    pub certifies: bool,
    /// The options of the run.
    options: &'a Options,
    /// The limits of the run.
    pub budget: &'a Budget,
    /// The winner from each start, where known.
    pub winners: Vec<Option<Player>>,
    /// The strategies that show it. For each start, the first that wins it counts.
    pub found: Vec<Found>,
}

impl<'a> BoardSolver<'a> {
    pub fn new(board: Board, engine: Solver, options: &'a Options) -> Self {
        let (certifies, budget) = (options.certify, &options.budget);
        let winners = vec![None; board.starts.len()];
        Self { board: Arc::new(board), engine, certifies, options, budget, winners, found: vec![] }
    }

    /// The numbers of the starts that are not decided yet.
    pub fn open_starts(&self) -> Vec<u32> {
        (0..).zip(&self.winners).filter(|(_, winner)| winner.is_none()).map(|(start, _)| start).collect()
    }

    /// Solves the game in which player 0 must keep `promise`, from the open starts, and takes what that decides.
    pub fn settle(&mut self, promise: Promise) -> Result<(), Halt> {
        let starts = self.open_starts();
        if !starts.is_empty() {
            let attempt = self.attempt(promise, &starts, &mut Work::new(self.budget, u64::MAX))?;
            self.accept(attempt);
        }
        Ok(())
    }

    /// Solves the game in which player 0 must keep `promise`, from the starts with these numbers. Only a win that
    /// is conclusive is worth the work of a strategy.
    pub fn attempt(&self, promise: Promise, starts: &[u32], work: &mut Work) -> Result<Attempt, Halt> {
        let reduction = reduction(&self.board, Player::Zero, promise);
        let mut wanted = PLAYERS.to_vec();
        wanted.retain(|&player| self.certifies && is_conclusive(&self.board, player, promise));
        self.solve(reduction, promise, starts, &wanted, work)
    }

    /// Solves `reduction`, and goes on until each of the players in `wanted` has a strategy for her wins.
    pub fn solve(
        &self,
        reduction: Reduction,
        promise: Promise,
        starts: &[u32],
        wanted: &[Player],
        work: &mut Work,
    ) -> Result<Attempt, Halt> {
        let reduced = Reduced::new(&self.board, reduction, starts, work)?;
        let task = Task { arena: &reduced.arena, roots: &reduced.roots, wanted, options: self.options };
        let solved = (self.engine)(task, work)?;
        let is_conclusive = PLAYERS.map(|player| is_conclusive(&self.board, player, promise));
        let mut attempt = Attempt { won: [vec![], vec![]], is_conclusive, found: [None, None] };
        for (&start, winner) in starts.iter().zip(solved.winners) {
            attempt.won[winner.index()].push(start);
        }
        for plan in solved.plans {
            let memory = Memory::of(&plan, &reduced);
            let starts = plan.roots.iter().map(|&(root, step)| (starts[root as usize], step)).collect();
            let strategy = PushdownStrategy { player: plan.player, promise, starts, steps: plan.steps };
            attempt.found[plan.player.index()] = Some(Found { strategy, memory });
        }
        Ok(attempt)
    }

    /// Takes the conclusive wins of `attempt`, by strategies that go before those so far.
    pub fn accept(&mut self, mut attempt: Attempt) {
        for player in PLAYERS.into_iter().filter(|player| attempt.is_conclusive[player.index()]) {
            for &start in &attempt.won[player.index()] {
                self.winners[start as usize] = Some(player);
            }
            let Some(new) = attempt.found[player.index()].take() else { continue };
            let mut is_covered = vec![false; self.winners.len()];
            for &(start, _) in &new.strategy.starts {
                is_covered[start as usize] = true;
            }
            self.found
                .retain(|old| old.strategy.starts.iter().any(|&(start, _)| !is_covered[start as usize]));
            self.found.insert(0, new);
        }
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
        let player = strategy.player;
        if reduction(&self.board, player, strategy.promise).stack != StackMonitor::Audited(player) {
            return;
        }
        let promise = Promise { stack: Some(Growth::Diverging), ..strategy.promise };
        let wanted = if self.certifies { &[player][..] } else { &[] };
        let work = &mut Work::new(self.budget, u64::MAX);
        if let Ok(attempt) = self.solve(reduction(&self.board, player, promise), promise, &[0], wanted, work)
        {
            self.accept(attempt);
        }
    }
}

/// Whether the checker takes a strategy of `player` with this promise. One about the stack is for one player only.
pub(super) fn is_conclusive(board: &Board, player: Player, promise: Promise) -> bool {
    Reduction::new(board, player, promise).is_ok_and(|reduction| reduction.is_conclusive(board, player))
}

/// The reduction for a promise that the engine has chosen, and that therefore fits.
pub(super) fn reduction(board: &Board, player: Player, promise: Promise) -> Reduction {
    Reduction::new(board, player, promise).expect("the promise fits the objective")
}
