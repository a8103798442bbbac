//! Timing conditions that take more than one reduced game.
//!
//! With no stack condition, a finitary game is won exactly if some uniform bound is (Chatterjee and Fijalkow,
//! *Infinite-State Games with Finitary Conditions*, Proposition 6). That bound can be doubly exponential, and two
//! bounds with the same result say nothing of the next. So the search for a bound proves wins only.

use std::mem::take;

use recurve_checker::global::{Gauge, Promise, Strategy};
use recurve_games::{Growth, Player, TimingMode};

use super::inquiry::{Attempt, Inquiry};
use super::pumping;
use crate::Stop;

/// The work that goes into the least bound of a game that is won and certified: about a second.
const FOR_CURIOSITY: u64 = 50_000_000;
/// The work that goes into a search that may never end, unless there is a time limit: some seconds.
const FOR_A_VERDICT: u64 = 500_000_000;
/// The largest bound that is counted up to at once.
const MODEST: u32 = 16;

/// What the search has found out about the first start.
#[derive(Default)]
pub(super) struct Bounds {
    /// The largest bound that player 0 loses.
    pub refuted: Option<u32>,
    /// Player 1's strategy against it.
    pub refutation: Option<Strategy>,
    /// The smallest bound that she is known to win.
    pub won: Option<u32>,
    /// Whether she loses because waiting can be pumped.
    pub is_pumped: bool,
    /// The limit of the run that ended the search.
    pub stop: Option<Stop>,
}

impl Bounds {
    /// The least bound that wins, if it has been pinned down.
    pub fn least(&self) -> Option<u32> {
        self.won.filter(|&won| won.checked_sub(1) == self.refuted)
    }
}

fn within(bound: u32) -> Promise {
    Promise { bound: Some(bound), ..Promise::default() }
}

/// Returns those of `open` that cannot be decided without counting up to the objective's large `bound`. Most games
/// are lost for every bound, or won with a small one.
pub(super) fn spare_counting(
    inquiry: &mut Inquiry,
    bound: u32,
    mut open: Vec<u32>,
) -> Result<Vec<u32>, Stop> {
    if bound <= MODEST {
        return Ok(open);
    }
    let mut attempt =
        inquiry.attempt(Player::One, Promise { every_bound: true, ..Promise::default() }, &open)?;
    inquiry.accept(Player::One, &mut attempt);
    open = take(&mut attempt.won[0]);
    let mut smaller = MODEST / 4;
    while !open.is_empty() && smaller <= bound / 4 {
        attempt = inquiry.attempt(Player::Zero, within(smaller), &open)?;
        inquiry.accept(Player::Zero, &mut attempt);
        open = take(&mut attempt.won[1]);
        smaller *= 2;
    }
    Ok(open)
}

/// Decides what it can of the starts in `open`, trying bounds up to `max_bound` if one is given.
pub(super) fn settle(
    inquiry: &mut Inquiry,
    mode: TimingMode,
    open: Vec<u32>,
    max_bound: Option<u32>,
) -> Bounds {
    let mut bounds = Bounds::default();
    let result = shortcuts(inquiry, mode, open, &mut bounds).and_then(|open| {
        let is_won = inquiry.winners[0] == Some(Player::Zero);
        let is_all_certified = open == [0] && inquiry.first().is_some();
        inquiry.effort.allow(match max_bound {
            Some(_) => u64::MAX,
            None if is_all_certified => FOR_CURIOSITY,
            None if is_won && mode.is_uniform() && inquiry.winners.iter().all(Option::is_some) => u64::MAX,
            None if inquiry.effort.budget.has_deadline() => u64::MAX,
            None => FOR_A_VERDICT,
        });
        // Of all the refutations, only the last is worth any work.
        let wanted = inquiry.wanted;
        inquiry.wanted = &wanted[..wanted.len().min(1)];
        let searched = search(inquiry, open, max_bound.unwrap_or(u32::MAX), &mut bounds);
        inquiry.wanted = wanted;
        searched
    });
    bounds.stop = result.err().filter(|_| !inquiry.effort.is_exhausted());
    inquiry.effort.allow(FOR_CURIOSITY);
    if let (Some(_), Some(refuted), None, false) =
        (bounds.least(), bounds.refuted, &bounds.refutation, inquiry.wanted.is_empty())
    {
        // Without it, the certificate shows that the bound wins and not that it is the least.
        _ = try_bound(inquiry, refuted, &[0], &mut bounds);
    }
    bounds
}

/// Decides starts with no search, and returns those for which a bound is still wanted.
fn shortcuts(
    inquiry: &mut Inquiry,
    mode: TimingMode,
    mut open: Vec<u32>,
    bounds: &mut Bounds,
) -> Result<Vec<u32>, Stop> {
    match Gauge::of(inquiry.board.objective.stack) {
        // She wins on finitely many configurations, and so within their number.
        Gauge::Suffices(Player::One) => inquiry.decide(Player::Zero, &open),
        Gauge::Off => {
            let pumps = pumping::find(&inquiry.board, mode, &open, &mut inquiry.effort)?;
            inquiry.decide(Player::One, &pumps.lost);
            bounds.is_pumped = pumps.lost.contains(&0);
            open.retain(|&start| inquiry.winners[start as usize].is_none());
            if pumps.is_complete {
                inquiry.decide(Player::Zero, &open);
            }
            if !open.is_empty() {
                let promise = Promise { stack: Some(Growth::Bounded), ..Promise::default() };
                let mut attempt = inquiry.attempt(Player::Zero, promise, &open)?;
                if mode.is_uniform() {
                    inquiry.decide(Player::Zero, &attempt.won[0]);
                } else {
                    open.retain(|start| *start == 0 || attempt.won[0].binary_search(start).is_err());
                    inquiry.accept(Player::Zero, &mut attempt);
                }
            }
        }
        _ => {}
    }
    Ok(open)
}

/// Doubles the bound until all of `open` are won, and then bisects for the first start.
fn search(
    inquiry: &mut Inquiry,
    mut open: Vec<u32>,
    max_bound: u32,
    bounds: &mut Bounds,
) -> Result<(), Stop> {
    let mut bound = 0;
    while !open.is_empty() {
        let had_first = open.contains(&0);
        open = take(&mut try_bound(inquiry, bound, &open, bounds)?.won[1]);
        if had_first && !open.contains(&0) {
            bisect(inquiry, bounds)?;
        }
        if bound == max_bound {
            break;
        }
        bound = bound.saturating_mul(2).clamp(1, max_bound);
    }
    Ok(())
}

fn bisect(inquiry: &mut Inquiry, bounds: &mut Bounds) -> Result<(), Stop> {
    while let (Some(refuted), Some(won), None) = (bounds.refuted, bounds.won, bounds.least()) {
        try_bound(inquiry, refuted.midpoint(won), &[0], bounds)?;
    }
    Ok(())
}

fn try_bound(
    inquiry: &mut Inquiry,
    bound: u32,
    starts: &[u32],
    bounds: &mut Bounds,
) -> Result<Attempt, Stop> {
    let mut attempt = inquiry.attempt(Player::Zero, within(bound), starts)?;
    inquiry.accept(Player::Zero, &mut attempt);
    if attempt.won[0].contains(&0) {
        bounds.won = Some(bound);
    } else if attempt.won[1].contains(&0) {
        bounds.refuted = Some(bound);
        let strategy = attempt.found[1].take().map(|found| found.strategy);
        bounds.refutation = strategy.filter(|strategy| strategy.first_step(0).is_some());
        inquiry.effort.set_stage(format!("every bound up to {bound} is refuted"));
    }
    Ok(attempt)
}
