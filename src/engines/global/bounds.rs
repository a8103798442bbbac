//! The least bound of a game that is won.
//!
//! That bound can be doubly exponential (Chatterjee and Fijalkow, *Infinite-State Games with Finitary Conditions*,
//! section 4.4), and counting up to it is the only way to find it. So the search comes after the verdict, and unless
//! the question asks for the bound, it gets only so much work and adds only small strategies to the certificate.

use recurve_checker::global::PushdownStrategy;
use recurve_games::{Connective, Growth, Player, TimingMode};
use recurve_reductions::global::Board;

use super::board_solver::{BoardSolver, reduction};
use super::decide::{MODEST, within};
use crate::runtime::work::{Halt, Work};

/// The work for a bound that nobody has asked for, if a bounded stack wins: about a second.
const BRIEF: u64 = 12_500_000;
/// The work for it otherwise: some seconds.
const PATIENT: u64 = 125_000_000;

/// What is known of the bounds from the first start.
#[derive(Default)]
pub(super) struct Bounds {
    /// The largest bound that player 0 is known to lose.
    pub refuted: Option<u32>,
    /// Player 1's strategy against it.
    pub refutation: Option<PushdownStrategy>,
    /// The smallest bound that she is known to win.
    pub won: Option<u32>,
}

impl Bounds {
    /// The least bound that wins, if it has been pinned down.
    pub fn least(&self) -> Option<u32> {
        self.won.filter(|&won| won.checked_sub(1) == self.refuted)
    }

    /// The bound to try next: twice the last that lost, until one wins, and then the middle.
    fn next(&self, most: u32) -> Option<u32> {
        let Some(refuted) = self.refuted else { return self.least().is_none().then_some(0) };
        let doubled = refuted.saturating_mul(2).max(1);
        match self.won {
            _ if self.least().is_some() => None,
            Some(won) => Some(doubled.min(refuted.midpoint(won))),
            None => (refuted < most).then(|| doubled.min(most)),
        }
    }
}

/// Whether the bounds of `board` hold from the start of a play, and not just from some point on.
pub(super) fn hold_throughout(board: &Board) -> bool {
    let mode = board.objective.timing.map(|timing| timing.mode);
    board.free_counters.is_empty() && mode == Some(TimingMode::BoundedUniform)
}

/// Whether the question is which bound wins.
fn is_asked_for(board: &Board) -> bool {
    board.objective.timing.is_some_and(|timing| timing.mode.is_uniform() && timing.bound.is_none())
}

/// Whether a win comes with a bound. Where the objective or the arena keeps the stack from mattering, that would take
/// far longer than the verdict, and under `or unbounded` there need be none.
fn is_reported(board: &Board) -> bool {
    let is_unnamed = board.objective.timing.is_some_and(|timing| timing.bound.is_none());
    let stack = board.objective.stack.map(|stack| (stack.op, stack.is));
    let is_finite = board.is_flat()
        || matches!(stack, Some((Connective::And, Growth::Bounded) | (Connective::Or, Growth::Unbounded)));
    is_asked_for(board) || !board.free_counters.is_empty() || (is_unnamed && !is_finite)
}

/// Searches for the least bound, up to `max_bound` if one is given, if player 0 wins the first start.
pub(super) fn search(solver: &mut BoardSolver, max_bound: Option<u32>) -> Bounds {
    if solver.winners[0] != Some(Player::Zero) || !is_reported(&solver.board) {
        return Bounds::default();
    }
    let promise = solver.first().map(|found| found.strategy.promise).unwrap_or_default();
    let allowance = match max_bound {
        Some(_) => u64::MAX,
        None if is_asked_for(&solver.board) => u64::MAX,
        None if promise.stack == Some(Growth::Bounded) || !solver.board.free_counters.is_empty() => BRIEF,
        None => PATIENT,
    };
    let mut bounds = Bounds { won: promise.bound, ..Bounds::default() };
    let work = &mut Work::new(solver.budget, allowance);
    // The verdict stands, whatever stops the search.
    while let Some(bound) = bounds.next(max_bound.unwrap_or(u32::MAX))
        && try_bound(solver, bound, Player::Zero, &mut bounds, work).is_ok()
    {}
    // Of all the refutations, only the last is worth a strategy.
    let promised = solver.first().and_then(|found| found.strategy.promise.bound);
    if promised.is_none() || promised != bounds.least() {
        bounds.refutation = None;
    } else if let (Some(refuted), None, true) = (bounds.refuted, &bounds.refutation, solver.certifies) {
        _ = try_bound(solver, refuted, Player::One, &mut bounds, &mut Work::new(solver.budget, BRIEF));
    }
    bounds
}

/// Solves the game with `bound` from the first start. `prover` is the player whose strategy a certificate would take.
fn try_bound(
    solver: &mut BoardSolver,
    bound: u32,
    prover: Player,
    bounds: &mut Bounds,
    work: &mut Work,
) -> Result<(), Halt> {
    let (board, promise) = (&solver.board, within(bound));
    let is_kept = bound <= MODEST || is_asked_for(board) || !board.free_counters.is_empty();
    let wanted = if solver.certifies && is_kept { &[prover][..] } else { &[] };
    let mut attempt = solver.solve(reduction(board, Player::Zero, promise), promise, &[0], wanted, work)?;
    if attempt.won[Player::Zero.index()].is_empty() {
        bounds.refuted = Some(bound);
        bounds.refutation = attempt.found[Player::One.index()].take().map(|found| found.strategy);
    } else {
        bounds.won = Some(bound);
        if is_kept {
            solver.accept(attempt);
        }
    }
    Ok(())
}
