//! A proof that no run of some rounds is final: for each round, which states of its automaton to merge.
//!
//! Merging states can only add words, so any merging is sound, and the checker need not know why one was chosen.

use recurve_reductions::rounds::interfaces::{Automaton, Cut, Round};
use recurve_reductions::rounds::system::System;
use recurve_reductions::rounds::turns::Turns;
use rustc_hash::FxHashMap;

use super::Error;

/// For one round, the cuts that make up each state of its automaton.
pub type Merging = Vec<Vec<Cut>>;

/// Checks that no run reaches a final configuration within as many rounds as there are mergings. Returns whether
/// the last round changes nothing, so that the same holds for any number of rounds.
pub(super) fn check(system: &System, mergings: &[Merging]) -> Result<bool, Error> {
    let mut turns = Turns::new(system);
    let (mut last, mut is_closed) = (Automaton::initial(system), false);
    for (number, merging) in (1..).zip(mergings) {
        let round = Round::after(&last, &mut turns, &mut |_| Ok::<_, Error>(()))?;
        let members = (0..).zip(merging).flat_map(|(class, cuts)| cuts.iter().map(move |&cut| (cut, class)));
        let class_of: FxHashMap<Cut, u32> = members.collect();
        let classes: Option<Vec<u32>> = round.cuts.iter().map(|cut| class_of.get(cut).copied()).collect();
        let next = round.merge(system, &classes.ok_or(Error::OpenInterfaces(number))?);
        if next.accepts_final(system) {
            return Err(Error::FinalInterface(number));
        }
        is_closed = next == last;
        last = next;
    }
    Ok(is_closed)
}
