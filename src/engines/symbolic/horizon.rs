//! Chooses what to cut and what to unroll.
//!
//! Unrolling needs no invariant, so it is kept for all that it can finish: calls that are not recursive, and loops
//! that count up to a constant.

use std::collections::BTreeSet;

use itertools::Itertools;
use recurve_encodings::symbolic::{Horizon, Place, Symbol, Terms, loop_end, unfold};
use recurve_games::Player;
use recurve_games::parity::Components;
use recurve_games::program::code::Program;

/// The most rounds of a loop that counts.
const COUNTED_ROUNDS: usize = 130;
/// The most loops that are tried one by one, if all together are too much.
const TRIED_ALONE: usize = 16;
/// The most instructions of a procedure with its callees, if it is to be unrolled at several calls.
const LARGEST_INLINED: usize = 20_000;
/// The longest chain of calls that is unrolled.
const LONGEST_CHAIN: usize = 60;
/// How many procedures must stand alone for that to be worth the risk.
const FEWEST_ISOLATED: usize = 8;

/// The number of instructions of `program`.
pub(super) fn size(program: &Program) -> usize {
    program.procedures.iter().map(|procedure| procedure.body.len()).sum()
}

/// The strongly connected components of a graph, each after those that it reaches.
pub(super) fn components(successors: &[Vec<u32>]) -> Vec<Vec<usize>> {
    let (vertices, mut found) = ((0..).take(successors.len()).collect_vec(), Vec::new());
    Components::new(successors.len()).split(
        &vertices,
        |vertex| &successors[vertex as usize],
        |component| found.push(component.iter().map(|&vertex| vertex as usize).collect()),
    );
    found
}

/// The procedures that hand nothing back, if there are many. Each can be solved for all arguments without its
/// callers, so that the work grows with their number and not with its square.
pub(super) fn isolated(program: &Program) -> BTreeSet<Symbol> {
    let stands_alone = |&index: &usize| {
        let (procedure, needs) = (&program.procedures[index], &program.needs[index]);
        let reads_globals = needs.entry.minimum().is_some_and(|var| var < program.globals.len());
        let is_caller = procedure.holes.is_empty() && procedure.callees().next().is_some();
        index != program.main
            && is_caller
            && procedure.result.is_none()
            && needs.exit.is_clear()
            && !reads_globals
    };
    let found: BTreeSet<_> = (0..program.procedures.len()).filter(stands_alone).map(Symbol::Entry).collect();
    if found.len() < FEWEST_ISOLATED { BTreeSet::new() } else { found }
}

/// The horizon that no play goes beyond.
pub(super) fn inductive(program: &Program, prover: Player, isolated: &BTreeSet<Symbol>) -> Horizon {
    let mut horizon = Horizon { depth: 1, rounds: Vec::new(), cuts: isolated.clone() };
    let calls = program
        .procedures
        .iter()
        .map(|own| own.callees().map(|callee| callee as u32).collect_vec())
        .collect_vec();
    let sites = calls.iter().flatten().counts();
    let (mut sizes, mut chains) = (vec![0; calls.len()], vec![0; calls.len()]);
    for component in components(&calls) {
        for &index in &component {
            let (procedure, own) = (&program.procedures[index], index as u32);
            let size = procedure
                .callees()
                .fold(procedure.body.len(), |size, callee| size.saturating_add(sizes[callee]));
            let chain = 1 + procedure.callees().map(|callee| chains[callee]).max().unwrap_or(0);
            let is_heavy = size > LARGEST_INLINED && sites.get(&own) > Some(&1) || chain > LONGEST_CHAIN;
            if component.len() > 1 || calls[index].contains(&own) || is_heavy && index != program.main {
                horizon.cuts.insert(Symbol::Entry(index));
            } else {
                (sizes[index], chains[index]) = (size, chain);
            }
            horizon.cuts.extend(
                loop_end(procedure)
                    .iter()
                    .positions(Option::is_some)
                    .map(|at| Symbol::Loop(Place(index, at))),
            );
        }
    }
    let candidates = loops_with_counters(program, prover, &horizon);
    if !candidates.is_empty() && !unroll_if_counted(program, prover, &mut horizon, &candidates) {
        for &head in candidates.iter().rev().take(TRIED_ALONE) {
            unroll_if_counted(program, prover, &mut horizon, &[head]);
        }
    }
    horizon
}

/// The loops that begin with a constant in some variable that they change.
fn loops_with_counters(program: &Program, prover: Player, horizon: &Horizon) -> Vec<Place> {
    let mut terms = Terms::default();
    let has_loops = horizon.cuts.iter().any(|cut| matches!(cut, Symbol::Loop(_)));
    let unfolding =
        has_loops.then(|| unfold(&mut terms, program, prover, horizon, 100 * size(program) + 100_000).ok());
    let Some(unfolding) = unfolding.flatten() else { return Vec::new() };
    let visits = unfolding.visits.iter().filter_map(|visit| terms.application(visit.1)).into_group_map();
    let counts = |lap: &recurve_encodings::symbolic::Lap| {
        let (symbol @ Symbol::Loop(head), round) = terms.application(lap.from)? else { return None };
        let is_counter = |(&first, &later)| terms.value(first).is_some() && terms.value(later).is_none();
        visits[&symbol][0].iter().zip(round).any(is_counter).then_some(head)
    };
    unfolding.laps.iter().filter_map(counts).sorted().dedup().collect()
}

/// Unrolls those of the loops at `heads` that then end by themselves. Says whether there was room to find out.
fn unroll_if_counted(program: &Program, prover: Player, horizon: &mut Horizon, heads: &[Place]) -> bool {
    let mut heads = heads.to_vec();
    // A loop may count only because one around it was unrolled, so the rest are tried again.
    while !heads.is_empty() {
        let mut trial = horizon.clone();
        trial.cuts.retain(|cut| !matches!(cut, Symbol::Loop(head) if heads.contains(head)));
        trial.rounds.extend(heads.iter().map(|&head| (head, COUNTED_ROUNDS)));
        let fuel = 2 * COUNTED_ROUNDS * size(program) + 20_000;
        let Ok(unfolding) = unfold(&mut Terms::default(), program, prover, &trial, fuel) else {
            return false;
        };
        if unfolding.cutoffs.is_empty() {
            *horizon = trial;
            break;
        }
        let before = heads.len();
        heads.retain(|&head| unfolding.cutoffs.iter().all(|cutoff| cutoff.place != head));
        if heads.len() == before {
            break;
        }
    }
    true
}
