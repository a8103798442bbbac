//! A thread for each player.
//!
//! A pass cannot be put aside, and one pass of the loser can take longer than all those of the winner. On two threads
//! neither waits for the other. Each has a duel of its own, in which the opponent's prover only mirrors what the other
//! thread has posted between its passes. All that is posted has been proved, so it may arrive at any time.

use std::sync::{Mutex, PoisonError};
use std::{panic, thread};

use recurve_games::Player;

use super::claim::Claim;
use super::duel::Duel;
use super::prover::Prover;
use crate::engines::global::reduced::Plan;
use crate::runtime::work::{Halt, Work};
use crate::{Budget, Error, Stop};

/// What a prover has proved, in a form that can pass between threads.
struct Notice {
    /// The best claims at each node.
    values: Vec<Vec<Claim>>,
    /// Whether each component's values are the whole truth.
    exact: Vec<bool>,
    /// The width of its next pass.
    width: usize,
}

impl Notice {
    fn of(prover: &Prover) -> Self {
        let values = prover.values.iter().map(|value| value.to_vec()).collect();
        Self { values, exact: prover.exact.clone(), width: prover.width }
    }

    fn copy_to(&self, mirror: &mut Prover) {
        mirror.values = self.values.iter().map(|value| value[..].into()).collect();
        mirror.exact.clone_from(&self.exact);
        mirror.width = self.width;
    }
}

/// What the two threads share.
struct Exchange<'a> {
    /// The latest notice of each player.
    notices: Mutex<[Option<Notice>; 2]>,
    /// The limits of the run.
    budget: &'a Budget,
    /// The same for the passes. It is cancelled when no more are needed.
    passes: Budget,
}

impl Exchange<'_> {
    /// Posts what `player` has proved and reads her opponent's notice. If both suffice, it stops the passes.
    fn swap(&self, duel: &mut Duel, player: Player) {
        let own = Notice::of(&duel.provers[player.index()]);
        let mut notices = self.notices.lock().unwrap_or_else(PoisonError::into_inner);
        notices[player.index()] = Some(own);
        let opponent = player.opponent().index();
        if let Some(notice) = &notices[opponent] {
            notice.copy_to(&mut duel.provers[opponent]);
            if duel.next().is_none() {
                self.passes.cancel();
            }
        }
    }

    /// Makes passes for `player` as long as they are needed, and gives her plan.
    fn work_for(&self, duel: &mut Duel, player: Player) -> Result<Option<Plan>, Halt> {
        self.swap(duel, player);
        while duel.needs(player) {
            match duel.pass(player, &mut Work::new(&self.passes, u64::MAX)) {
                Ok(()) => self.swap(duel, player),
                Err(Halt::Failed(Error::Stopped(Stop::Cancelled))) => {
                    self.budget.check()?;
                    duel.provers[player.index()].journal.abandon_rounds();
                    break;
                }
                Err(halt) => {
                    self.passes.cancel();
                    return Err(halt);
                }
            }
        }
        duel.plan(player, &mut Work::new(self.budget, u64::MAX))
    }
}

/// Finishes `duel` and gives the plans, if a thread is to be had. A prover cannot move, so `guest` begins again on it.
pub(super) fn side_by_side(
    duel: &mut Duel,
    guest: Player,
    budget: &Budget,
) -> Option<Result<Vec<Plan>, Halt>> {
    let (host, system, roots, wanted) = (guest.opponent(), duel.provers[0].system, duel.roots, duel.wanted);
    let exchange = Exchange { notices: Mutex::default(), budget, passes: budget.child() };
    let plans = thread::scope(|scope| {
        let begin_again = || exchange.work_for(&mut Duel::new(system, roots, wanted), guest);
        let other = thread::Builder::new().spawn_scoped(scope, begin_again).ok()?;
        let own = exchange.work_for(duel, host);
        Some([own, other.join().unwrap_or_else(|payload| panic::resume_unwind(payload))])
    })?;
    exchange.swap(duel, host);
    Some(plans.into_iter().filter_map(Result::transpose).collect())
}
