//! Guesses which claims will be wanted.
//!
//! A module may have exponentially many least claims, while its callers need only a few. Starting from the roots that
//! are still open, each call tells its callee the exits after which the opponent has not been shown to win. These
//! sets only steer which claims are kept, so they may ignore priorities and need not be complete.

use std::collections::VecDeque;
use std::rc::Rc;

use recurve_checker::global::Node;

use super::antichain::Antichain;
use super::claim::Claim;
use super::system::Equations;
use crate::Stop;
use crate::global::effort::{Effort, POSITION};

/// Up to `width` contexts for each node, given what has been proved for the opponent.
pub(super) fn guess(
    Equations { system, scale, .. }: Equations,
    opponent: &[Antichain],
    roots: impl Iterator<Item = u32>,
    width: usize,
    effort: &mut Effort,
) -> Result<Vec<Vec<Rc<Claim>>>, Stop> {
    let is_lost =
        |node: u32, context: &Claim| opponent[node as usize].iter().any(|his| his.is_disjoint(context));
    let mut contexts = vec![Vec::new(); opponent.len()];
    let mut queue: VecDeque<(u32, Rc<Claim>)> = roots.map(|root| (root, Rc::default())).collect();
    while let Some((node, context)) = queue.pop_front() {
        let known: &mut Vec<Rc<Claim>> = &mut contexts[node as usize];
        effort.spend(POSITION + known.len() as u64)?;
        if known.len() == width || known.contains(&context) || is_lost(node, &context) {
            continue;
        }
        queue.extend(system.arena.steps(node).iter().map(|&(to, _)| (to, context.clone())));
        if let Node::Call { entry, returns, .. } = &system.arena.nodes[node as usize] {
            let mut hopeful = Vec::new();
            for &(exit, to) in returns.iter().filter(|&&(_, to)| !is_lost(to, &context)) {
                hopeful.push(Claim::exit(system.exit_number(exit), scale.worst_grade()));
                queue.push_back((to, context.clone()));
            }
            queue.push_back((*entry, Rc::new(Claim::union_of(&hopeful))));
        }
        known.push(context);
    }
    Ok(contexts)
}
