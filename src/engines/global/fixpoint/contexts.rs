//! Guesses which claims will be wanted.
//!
//! A module may have exponentially many least claims, while its callers need only a few. Starting from the roots that
//! are still open, each call tells its callee how it may return: wherever the player has been shown to win, and, on
//! trust, wherever the opponent has not. A return on trust may close a cycle, so it is tried with no priority, with
//! her best, with all of her own and with all. Contexts only steer which claims are kept, and need not be right.

use std::collections::VecDeque;
use std::rc::Rc;

use itertools::Itertools;
use recurve_reductions::global::{Node, NodeIndex};

use super::antichain::{Antichain, implies};
use super::claim::Claim;
use super::equations::Equations;
use crate::engines::global::reduced::POSITION;
use crate::runtime::work::{Halt, Work};

/// Up to `most` contexts for each node, given what has been proved for the player and for her opponent.
pub(super) fn guess(
    Equations { system, scale, .. }: Equations,
    [own, opponent]: [&[Antichain]; 2],
    roots: impl Iterator<Item = NodeIndex>,
    most: usize,
    work: &mut Work,
) -> Result<Vec<Vec<Rc<Claim>>>, Halt> {
    let levels = (0..=scale.worst_grade()).map(|grade| scale.level_of_grade(grade)).collect_vec();
    let worst_own = levels.iter().rposition(|level| level % 2 == 0);
    let trusts = [Some(levels.len() - 1), None, worst_own, Some(0)].into_iter().unique().collect_vec();
    let is_lost =
        |node: NodeIndex, context: &Claim| opponent[node].iter().any(|his| his.is_disjoint(context));
    let mut contexts: Vec<Vec<Rc<Claim>>> = vec![Vec::new(); own.len()];
    let mut visits = vec![Vec::new(); own.len()];
    let mut queue: VecDeque<_> =
        roots.cartesian_product(trusts).map(|(root, trust)| (root, Rc::<Claim>::default(), trust)).collect();
    while let Some((node, context, trust)) = queue.pop_front() {
        let known = &mut contexts[node];
        work.spend(POSITION + known.len() / 4)?;
        let index = known.iter().position(|other| *other == context).unwrap_or(known.len());
        if index == most || visits[node].contains(&(index, trust)) || is_lost(node, &context) {
            continue;
        }
        visits[node].push((index, trust));
        if index == known.len() {
            known.push(context.clone());
        }
        let left = |level: u32| {
            if level == scale.last { context.clone() } else { Rc::new(context.after(level, scale)) }
        };
        let steps = system.arena.steps(node).iter();
        queue.extend(steps.map(|&(to, priority)| (to, left(scale.level(priority)), trust)));
        let Node::Call { entry, returns, .. } = &system.arena.nodes[node] else { continue };
        let lefts = levels.iter().map(|&level| left(level)).collect_vec();
        let mut allowed = Vec::new();
        for &(exit, to) in returns {
            work.spend(POSITION + own[to].len() / 4)?;
            let proved = lefts.iter().rposition(|left| implies(&own[to], left));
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
