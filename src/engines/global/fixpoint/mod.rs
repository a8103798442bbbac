//! The fixed-point engine: the value of a node is the antichain of the least claims with which a player wins there.
//!
//! Antichains can be exponentially wide, most of all on the way to a fixed point, and yet a few of their claims
//! nearly always carry the win. So the engine keeps only so many at each node, which proves wins and no losses, and
//! works for both players, doubling the width until one of them wins each root. The next pass goes to the player who
//! has had less work, since one side is often far easier. It starts from what the last has proved, and skips the
//! components that lost no claim. In a hard game each player gets a thread.

mod antichain;
mod claim;
mod contexts;
mod duel;
mod equations;
mod extract;
mod journal;
mod nest;
mod prover;
mod reviser;
mod system;
mod threads;

use recurve_games::Player;
use recurve_reductions::global::{CallArena, NodeIndex};

use self::claim::Claim;
use self::duel::Duel;
use self::prover::Prover;
use self::system::System;
use super::reduced::{Plan, Solved, Task};
use crate::Options;
use crate::runtime::work::{Halt, Work};

/// The work after which each player gets a thread: about a fifth of a second.
pub(super) const TOGETHER: u64 = 1 << 24;

/// Decides each root. A winner who is not wanted may be left with no plan, if her opponent is refuted first.
///
/// The players share a thread until they have had `together` units of work, and for good if `work` has a limit.
pub(super) fn solve(task: Task, together: u64, work: &mut Work) -> Result<Solved, Halt> {
    let system = System::new(task.arena);
    let mut duel = Duel::new(&system, task.roots, task.wanted);
    let plans = fight(&mut duel, together, task.options, work);
    match (duel.winners(), plans) {
        (Some(winners), Ok(plans)) => Ok(Solved { winners, plans }),
        // A verdict with no plan is better than none, unless a longer turn may bring the plan.
        (Some(winners), Err(Halt::Failed(_))) => Ok(Solved { winners, plans: vec![] }),
        (_, Err(halt)) => Err(halt),
        (None, Ok(_)) => unreachable!("a root that is open has been refuted for one player"),
    }
}

/// Makes passes until none is needed, and gives the winners' plans.
fn fight(duel: &mut Duel, together: u64, options: &Options, work: &mut Work) -> Result<Vec<Plan>, Halt> {
    while let Some(player) = duel.next() {
        let spent: u64 = duel.provers.iter().map(|prover| prover.spent).sum();
        if spent >= together
            && work.is_unlimited()
            && duel.needs(player.opponent())
            && options.thread_count() > 1
            && let Some(plans) = threads::side_by_side(duel, player, work.budget)
        {
            return plans;
        }
        duel.pass(player, work)?;
    }
    [Player::Zero, Player::One].iter().filter_map(|&player| duel.plan(player, work).transpose()).collect()
}

/// For each of `roots`, the exit nodes of each least claim of player 0. One of these sets may hold another.
pub(super) fn exit_sets(
    arena: &CallArena,
    roots: &[NodeIndex],
    work: &mut Work,
) -> Result<Vec<Vec<Vec<NodeIndex>>>, Halt> {
    let system = System::new(arena);
    let [mut zero, mut one] = [Player::Zero, Player::One].map(|player| Prover::new(&system, player));
    zero.pass(&one, &[], work)?;
    while !roots.iter().all(|&root| zero.is_exact(root)) {
        work.budget.set_progress(format!("{} positions, {} claims each", arena.nodes.len(), zero.width));
        // What player 1 wins outright need not be searched.
        if one.spent < zero.spent / 4 && one.exact.contains(&false) {
            one.pass(&zero, &[], work)?;
        }
        zero.pass(&one, &[], work)?;
    }
    let exits = |claim: &Claim| {
        claim.thresholds(&zero.scale).into_iter().map(|(exit, _)| system.exit(exit)).collect()
    };
    Ok(roots.iter().map(|&root| zero.values[root].iter().map(exits).collect()).collect())
}
