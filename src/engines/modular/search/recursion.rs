//! Lemmas against instances that win only by relying on each other, which under `reach` is endless recursion.

use itertools::Itertools;
use recurve_encodings::modular::Vertex;
use recurve_games::parity::{Components, Graph};

use super::explain::{Explainer, Trap};
use crate::engines::modular::evaluate::Evaluator;
use crate::engines::modular::theory::Theory;

/// Learns a lemma for each smallest group of `suspects` that lose without each other.
///
/// The suspects are, in rising order, the entries that the candidate believes in and that lost in the latest
/// global evaluation. Each has a trap once the others are assumed to lose. Where the traps of a group assume
/// only each other, together they are one trap that needs no such assumption.
pub(super) fn learn(
    theory: &mut Theory,
    evaluator: &mut Evaluator,
    explainer: &mut Explainer,
    suspects: &[Vertex],
) {
    let arena = theory.arena;
    let position = |vertex: Vertex| suspects.binary_search(&vertex).ok().map(|position| position as u32);
    for &entry in suspects {
        theory.candidate[entry] = Some(false);
    }
    let (mut traps, mut relies_on) = (Vec::new(), Graph::default());
    for &entry in suspects {
        evaluator.locally(arena.instance(entry), &theory.candidate);
        let trap = explainer.trap(theory, evaluator, entry);
        relies_on.push(trap.assumptions.iter().filter_map(|&(vertex, _)| position(vertex)));
        traps.push(trap);
    }
    for &entry in suspects {
        theory.candidate[entry] = Some(true);
    }

    let (mut groups, mut is_done) = (Vec::new(), vec![false; suspects.len()]);
    let successors = |suspect| relies_on.successors(suspect);
    Components::new(suspects.len()).split(&relies_on.vertices().collect_vec(), successors, |group| {
        if !group.iter().flat_map(|&member| successors(member)).any(|&other| is_done[other as usize]) {
            groups.push(group.to_vec());
        }
        for &member in group {
            is_done[member as usize] = true;
        }
    });
    for group in groups {
        let mut whole = Trap::default();
        for &member in &group {
            let trap = std::mem::take(&mut traps[member as usize]);
            whole.absorb(explainer.shorten(theory, evaluator, suspects[member as usize], trap));
        }
        whole.assumptions.retain(|&(vertex, _)| position(vertex).is_none());
        let entries = group.iter().map(|&member| suspects[member as usize]);
        let head = entries.max_by_key(|&entry| theory.forced[entry]).expect("a group has a member");
        whole.learn(head, theory);
    }
}
