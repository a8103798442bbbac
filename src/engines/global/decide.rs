//! Chooses the reduced games that decide an objective.
//!
//! Most objectives take one game. A bound that is not named takes a race, since the game that is sure to decide is
//! seldom the cheapest: a small bound or a bounded stack often wins at once. For counters no game is sure to decide,
//! so the search for a bound runs beside the search for a proof of loss, and both may run out.

use std::iter::successors;
use std::sync::{Mutex, PoisonError};

use itertools::Itertools;
use recurve_games::Growth;
use recurve_reductions::global::{Board, Promise};

use super::board_solver::{Attempt, BoardSolver, PLAYERS, is_conclusive};
use crate::runtime::race::{Contender, Field, Race};
use crate::runtime::work::{Halt, Work};
use crate::{Error, Options};

/// The largest bound that is counted up to at once.
pub(super) const MODEST: u32 = 16;
/// The most kinds of milestones that are tried for each counter.
const MOST_KINDS: usize = 4;
/// Player 0 keeps the stack bounded.
const LOW_STACK: Promise = Promise { stack: Some(Growth::Bounded), ..Promise::NONE };

/// Why some starts are still open.
pub(super) struct Undecided {
    /// The reason, in words.
    pub reason: String,
    /// The largest bound that player 0 loses from all of them.
    pub refuted: Option<u32>,
}

/// The promise to keep within `bound`.
pub(super) fn within(bound: u32) -> Promise {
    Promise { bound: Some(bound), ..Promise::NONE }
}

/// The promise whose reduced game decides `board` for both players, if there is one.
pub(super) fn exact_promise(board: &Board) -> Option<Promise> {
    if PLAYERS.iter().all(|&player| is_conclusive(board, player, Promise::NONE)) {
        return Some(Promise::NONE);
    }
    board.free_counters.is_empty().then_some(Promise::CHECKPOINTS)
}

/// Decides every start, or says why not.
pub(super) fn decide(solver: &mut BoardSolver, options: &Options) -> Result<Option<Undecided>, Error> {
    if solver.board.free_counters.is_empty() {
        spare_counting(solver)?;
        solver.settle(Promise::NONE)?;
    }
    // A game that has been solved says nothing new of the starts that it left open.
    let solved = Mutex::new(Vec::new());
    loop {
        let open = solver.open_starts();
        if open.is_empty() {
            return Ok(None);
        }
        let shared = &*solver;
        let race = Race::new(solver.budget, options.thread_count());
        let finish = race.run(|| contenders(shared, &open, &solved, options.global.max_bound))?;
        if finish.answers.is_empty() {
            let advice = if finish.stop.is_none() { "; `--max-bound` sets how far to search" } else { "" };
            let refuted = finish.partials.iter().copied().max();
            return Ok(Some(Undecided { reason: finish.reason() + advice, refuted }));
        }
        for (_, attempt) in finish.answers {
            solver.accept(attempt);
        }
    }
}

/// Decides what it can without counting up to a large bound on waiting. Most games are lost for every bound, or won
/// with a small one.
fn spare_counting(solver: &mut BoardSolver) -> Result<(), Halt> {
    let bound = solver.board.objective.timing.and_then(|timing| timing.bound);
    let Some(bound) = bound.filter(|&bound| bound > MODEST) else { return Ok(()) };
    solver.settle(Promise { every_bound: true, ..Promise::NONE })?;
    let mut smaller = MODEST / 4;
    while smaller <= bound / 4 {
        solver.settle(within(smaller))?;
        smaller *= 2;
    }
    Ok(())
}

/// The promises of 0, of the powers of two below `most`, and of `most`.
fn doubling(most: u32) -> Vec<Promise> {
    let next = |&bound: &u32| (bound < most).then(|| bound.saturating_mul(2).clamp(1, most));
    successors(Some(0), next).map(within).collect()
}

fn contenders<'a>(
    solver: &'a BoardSolver,
    starts: &'a [u32],
    solved: &'a Mutex<Vec<Promise>>,
    max_bound: Option<u32>,
) -> Field<'a, Attempt, u32> {
    let board = &solver.board;
    let series = |name, ends, promises| -> Box<dyn Contender<Attempt, u32> + 'a> {
        Box::new(Series { name, ends, promises, tried: 0, solver, starts, solved })
    };
    let low_stack = board.objective.stack.is_none().then_some(LOW_STACK);
    if board.free_counters.is_empty() {
        return vec![
            series("checkpoints", true, low_stack.into_iter().chain([Promise::CHECKPOINTS]).collect()),
            series("bounds", false, doubling(max_bound.unwrap_or(MODEST).min(MODEST))),
        ];
    }
    let kinds = (1..=MOST_KINDS).filter_map(|each| u8::try_from(each * board.free_counters.len()).ok());
    let milestones = kinds.map(|kinds| Promise { milestones: Some(kinds), ..Promise::NONE }).collect_vec();
    vec![
        series("resets", true, [Promise::NONE].into_iter().chain(low_stack).collect()),
        series("bounds", max_bound.is_some(), doubling(max_bound.unwrap_or(u32::MAX))),
        series("milestones", false, milestones),
    ]
}

/// Reduced games that are solved in order, until one of them decides a start.
struct Series<'a> {
    /// What they have in common.
    name: &'static str,
    /// Whether they get all the work that they need.
    ends: bool,
    /// The promise of each.
    promises: Vec<Promise>,
    /// How many have decided nothing.
    tried: usize,
    /// What solves them.
    solver: &'a BoardSolver<'a>,
    /// The starts to decide.
    starts: &'a [u32],
    /// The promises whose games any series has solved, in this race or an earlier one.
    solved: &'a Mutex<Vec<Promise>>,
}

impl Series<'_> {
    fn largest_refuted(&self) -> Option<u32> {
        self.promises[..self.tried].last()?.bound
    }
}

impl Contender<Attempt, u32> for Series<'_> {
    fn name(&self) -> &'static str {
        self.name
    }

    fn ends(&self) -> bool {
        self.ends
    }

    fn advance(&mut self, work: &mut Work) -> Result<Option<Attempt>, Halt> {
        let solved = || self.solved.lock().unwrap_or_else(PoisonError::into_inner);
        while let Some(&promise) = self.promises.get(self.tried) {
            if !solved().contains(&promise) {
                let attempt = self.solver.attempt(promise, self.starts, work)?;
                solved().push(promise);
                if attempt.decides_any() {
                    return Ok(Some(attempt));
                }
            }
            self.tried += 1;
        }
        Ok(None)
    }

    fn covered(&self) -> Option<String> {
        self.largest_refuted().map(|bound| format!("every bound up to {bound} is refuted"))
    }

    fn take_partial(&mut self) -> Option<u32> {
        self.largest_refuted()
    }
}
