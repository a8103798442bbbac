//! The labelling algorithm REACH (Alur, La Torre and Madhusudan, section 4), which uses no formula and no solver.
//!
//! A label of a vertex is a set of conditions on the instances' exits under which it wins. A choice inherits the
//! labels of its successors. A demand joins consistent labels, one from each successor. A call joins a label of the
//! callee's entry with, for each exit, either a label of its return or the condition that it is not used.
//!
//! The paper's labels fix a module's whole exit set, or nothing (⊤). These fix single exits, and a label is dropped
//! when a weaker one is there, so far fewer are kept. `avoid` runs the same rules downwards, from the empty label
//! everywhere. The number of labels can still be exponential in the number of exits.

use std::collections::BTreeSet;

use itertools::Itertools;
use recurve_encodings::modular::{Arena, ByVertex, Kind, Vertex};

use crate::runtime::work::{Halt, Work};

/// Exits in rising order, each with whether it may be used.
type Label = Vec<(Vertex, bool)>;

/// The exits that a winning strategy may use, in rising order, if there is such a strategy.
pub(super) fn winning_exits(arena: &Arena, work: &mut Work) -> Result<Option<Vec<Vertex>>, Halt> {
    work.spend(4 * arena.edge_count())?;
    let mut dependants = arena.table(Vec::new());
    for vertex in arena.vertices() {
        for &successor in arena.successors(vertex) {
            dependants[successor].push(vertex);
        }
    }
    let mut labels: ByVertex<Vec<Label>> = arena.table(if arena.reach { vec![] } else { vec![vec![]] });
    // Vertices are numbered from the root, so the highest goes first.
    let mut waiting: BTreeSet<Vertex> = arena.vertices().collect();
    let root = arena.root();
    // Under `reach` the root's first label is the answer, and under `avoid` the loss of its last.
    while let Some(vertex) = waiting.pop_last().filter(|_| labels[root].is_empty() == arena.reach) {
        let next = relabel(arena, &labels, vertex, work)?;
        if next != labels[vertex] {
            labels[vertex] = next;
            waiting.extend(&dependants[vertex]);
        }
    }
    Ok(labels[root]
        .first()
        .map(|label| label.iter().filter(|(_, used)| *used).map(|&(exit, _)| exit).collect()))
}

/// The labels that the rules give `vertex`.
fn relabel(
    arena: &Arena,
    labels: &ByVertex<Vec<Label>>,
    vertex: Vertex,
    work: &mut Work,
) -> Result<Vec<Label>, Halt> {
    let options = |(successor, guard): (Vertex, Option<Vertex>)| {
        let unused = guard.map(|exit| vec![(exit, false)]);
        labels[successor].iter().cloned().chain(unused).collect_vec()
    };
    work.spend(4 + arena.successors(vertex).len())?;
    let parts = arena.guarded_successors(vertex).map(options);
    match arena.kind(vertex) {
        Kind::Exit => Ok(vec![vec![(vertex, true)]]),
        Kind::Choice => weakest(parts.flatten().collect(), work),
        Kind::Demand | Kind::Call => parts.sorted_by_key(Vec::len).try_fold(vec![vec![]], |so_far, part| {
            let mut joined = Vec::new();
            for label in &so_far {
                work.spend(part.len() * (1 + label.len() / 4))?;
                joined.extend(part.iter().filter_map(|other| join(label, other)));
            }
            weakest(joined, work)
        }),
    }
}

/// Both sets of conditions, if they are consistent.
fn join(one: &Label, other: &Label) -> Option<Label> {
    let both: Label = one.iter().merge(other).dedup().copied().collect();
    both.windows(2).all(|pair| pair[0].0 != pair[1].0).then_some(both)
}

/// The labels that include no other, in a fixed order.
fn weakest(mut labels: Vec<Label>, work: &mut Work) -> Result<Vec<Label>, Halt> {
    let signature = |label: &Label| {
        label.iter().fold(0u128, |bits, &(exit, used)| bits | 1 << ((2 * exit + u32::from(used)) % 127))
    };
    labels.sort_unstable_by(|one, other| (one.len(), one).cmp(&(other.len(), other)));
    labels.dedup();
    let mut kept: Vec<(u128, Label)> = Vec::new();
    for label in labels {
        work.spend(4 + label.len() / 4 + kept.len() / 32)?;
        let bits = signature(&label);
        let shorter = kept.iter().take_while(|(_, other)| other.len() < label.len());
        let mut plausible = shorter.filter(|(other_bits, _)| other_bits & !bits == 0);
        if !plausible.any(|(_, other)| other.iter().all(|condition| label.binary_search(condition).is_ok())) {
            kept.push((bits, label));
        }
    }
    Ok(kept.into_iter().map(|(_, label)| label).collect())
}
