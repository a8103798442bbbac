//! Guesses which claims will be wanted.
//!
//! A module may have exponentially many least claims, while its callers need only a few. Starting from the roots that
//! are still open, each call tells its callee two sets of exits: those after which the player has been shown to win,
//! and those after which the opponent has not. These only steer which claims are kept, so they may ignore priorities
//! and need not be complete.

use std::collections::VecDeque;
use std::rc::Rc;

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
    let is_won = |node: u32, context: &Claim| implies(&own[node as usize], context);
    let may_be_won =
        |node: u32, context: &Claim| !opponent[node as usize].iter().any(|his| his.is_disjoint(context));
    let mut contexts = vec![Vec::new(); opponent.len()];
    let mut queue: VecDeque<(u32, Rc<Claim>)> = roots.map(|root| (root, Rc::default())).collect();
    while let Some((node, context)) = queue.pop_front() {
        let known: &mut Vec<Rc<Claim>> = &mut contexts[node as usize];
        effort.spend(POSITION + known.len() as u64)?;
        if known.len() == most || known.contains(&context) || !may_be_won(node, &context) {
            continue;
        }
        queue.extend(system.arena.steps(node).iter().map(|&(to, _)| (to, context.clone())));
        if let Node::Call { entry, returns, .. } = &system.arena.nodes[node as usize] {
            for is_allowed in [&is_won as &dyn Fn(u32, &Claim) -> bool, &may_be_won] {
                let allowed = returns.iter().filter(|&&(_, to)| is_allowed(to, &context));
                let exit =
                    |&(exit, _): &(u32, u32)| Claim::exit(system.exit_number(exit), scale.worst_grade());
                queue.push_back((*entry, Rc::new(Claim::union_of(&allowed.map(exit).collect::<Vec<_>>()))));
            }
            queue.extend(returns.iter().map(|&(_, to)| (to, context.clone())));
        }
        known.push(context);
    }
    Ok(contexts)
}
