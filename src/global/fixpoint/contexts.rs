//! Guesses which claims will be wanted.
//!
//! A module may have exponentially many least claims, while its callers need only a few. Starting from the roots that
//! are still open, each call tells its callee how it may return: wherever the player has been shown to win, and, on
//! trust, wherever the opponent has not. A return on trust may close a cycle, so it is tried with no priority, with
//! her best, with all of her own and with all. Contexts only steer which claims are kept, and need not be right.

use std::collections::VecDeque;
use std::rc::Rc;

use itertools::Itertools;
use recurve_checker::global::Node;

use super::antichain::{Antichain, implies};
use super::claim::Claim;
use super::equations::Equations;
use crate::Stop;
use crate::global::effort::{Effort, POSITION};

/// Up to `most` contexts for each node, given what has been proved for the player and for her opponent.
pub(super) fn guess(
    Equations { system, scale, .. }: Equations,
    [own, opponent]: [&[Antichain]; 2],
    roots: impl Iterator<Item = u32>,
    most: usize,
    effort: &mut Effort,
) -> Result<Vec<Vec<Rc<Claim>>>, Stop> {
    let levels = (0..=scale.worst_grade()).map(|grade| scale.level_of_grade(grade)).collect_vec();
    let worst_own = levels.iter().rposition(|level| level % 2 == 0);
    let trusts = [Some(levels.len() - 1), None, worst_own, Some(0)].into_iter().unique().collect_vec();
    let is_lost =
        |node: u32, context: &Claim| opponent[node as usize].iter().any(|his| his.is_disjoint(context));
    let mut contexts: Vec<Vec<Rc<Claim>>> = vec![Vec::new(); own.len()];
    let mut visits = vec![Vec::new(); own.len()];
    let mut queue: VecDeque<_> =
        roots.cartesian_product(trusts).map(|(root, trust)| (root, Rc::<Claim>::default(), trust)).collect();
    while let Some((node, context, trust)) = queue.pop_front() {
        let known = &mut contexts[node as usize];
        effort.spend(POSITION + known.len() as u64)?;
        let index = known.iter().position(|other| *other == context).unwrap_or(known.len());
        if index == most || visits[node as usize].contains(&(index, trust)) || is_lost(node, &context) {
            continue;
        }
        visits[node as usize].push((index, trust));
        if index == known.len() {
            known.push(context.clone());
        }
        let left = |level: u32| {
            if level == scale.last { context.clone() } else { Rc::new(context.after(level, scale)) }
        };
        let steps = system.arena.steps(node).iter();
        queue.extend(steps.map(|&(to, priority)| (to, left(scale.level(priority)), trust)));
        let Node::Call { entry, returns, .. } = &system.arena.nodes[node as usize] else { continue };
        let lefts = levels.iter().map(|&level| left(level)).collect_vec();
        let mut allowed = Vec::new();
        for &(exit, to) in returns {
            effort.spend(POSITION + own[to as usize].len() as u64)?;
            let proved = lefts.iter().rposition(|left| implies(&own[to as usize], left));
            let trusted = trust.and_then(|trust| lefts[..=trust].iter().rposition(|left| !is_lost(to, left)));
            allowed
                .extend(proved.max(trusted).map(|grade| Claim::exit(system.exit_number(exit), grade as u32)));
            if proved.is_none() || trusted > proved {
                queue.push_back((to, lefts[trusted.unwrap_or(0)].clone(), trust));
            }
        }
        queue.push_back((*entry, Rc::new(Claim::union_of(&allowed)), trust));
    }
    Ok(contexts)
}
