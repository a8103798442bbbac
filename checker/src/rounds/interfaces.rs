//! The configurations at the end of each round, for any number of processes, as automata over processes.
//!
//! A configuration is a word with one [`Letter`] for each process. A state of the automaton for round k stands
//! for linear interfaces (La Torre, Madhusudan and Parlato, *Model-Checking Parameterized Concurrent Programs
//! Using Linear Interfaces*): the global states in which the processes to its left get and hand over control in
//! each of the k rounds. Merging states can only add words, so a certificate need only say what to merge.

use std::collections::BTreeMap;

use itertools::Itertools;
use recurve_games::StateId;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::Error;
use super::dfa::{Numbered, class_count};
use super::letters::{Letter, Letters};
use super::system::System;

/// An automaton whose words, with the global state at which they end, are configurations.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Automaton {
    /// The states where a word begins.
    pub starts: Vec<u32>,
    /// The edges from each state. One without a letter reads nothing.
    pub edges: Vec<Vec<(Option<Letter>, u32)>>,
    /// The global states with which a word may end at each state.
    pub ends: Vec<Vec<StateId>>,
}

/// A moment in a round, between two processes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Cut(
    /// The least global state that ends the same words as the one that the round began with, and the state of
    /// the last round's automaton. `None` once all the old processes have had their turn.
    pub Option<(StateId, u32)>,
    /// The global state now.
    pub StateId,
);

/// The turn of one process, which leads from one cut to the next.
#[derive(Clone, Copy, Debug)]
pub struct Passage {
    /// The process before its turn, unless it is new or there is none.
    pub before: Option<Letter>,
    /// The process after its turn, unless there is none.
    pub after: Option<Letter>,
    /// The next cut.
    pub to: u32,
}

/// One more round: an automaton whose states are cuts.
pub struct Round {
    /// The cuts. Those before the first process come first.
    pub cuts: Numbered<Cut>,
    /// How many lie before the first process.
    pub starts: usize,
    /// The passages from each cut.
    pub passages: Vec<Vec<Passage>>,
}

impl Automaton {
    /// The configuration before the first round.
    pub fn initial(system: &System) -> Self {
        Self { starts: vec![0], edges: vec![Vec::new()], ends: vec![vec![system.game.start.0]] }
    }

    /// Whether some word is a final configuration.
    pub fn accepts_final(&self, system: &System) -> bool {
        let mut seen = Numbered::from_iter(self.starts.iter().copied());
        let mut next = 0;
        while let Some(&state) = seen.get_index(next) {
            let is_final =
                |letter: &Option<Letter>| letter.is_none_or(|letter| system.is_final(letter.local));
            seen.extend(
                self.edges[state as usize].iter().filter(|edge| is_final(&edge.0)).map(|edge| edge.1),
            );
            next += 1;
        }
        seen.iter()
            .flat_map(|&state| &self.ends[state as usize])
            .any(|&global| system.game.globals[global].marked)
    }

    /// The global states that end a word, grouped by the states at which they do.
    fn groups(&self) -> Vec<Group> {
        let mut ends_of: BTreeMap<StateId, Vec<u32>> = BTreeMap::new();
        let mut sources = vec![Vec::new(); self.edges.len()];
        for (state, (ends, edges)) in (0..).zip(self.ends.iter().zip(&self.edges)) {
            ends.iter().for_each(|&global| ends_of.entry(global).or_default().push(state));
            edges.iter().for_each(|&(_, to)| sources[to as usize].push(state));
        }
        sources.iter_mut().for_each(Vec::dedup);
        let groups = ends_of.into_iter().map(|(global, ends)| (ends, global)).into_group_map();
        let group = |(ends, globals): (Vec<u32>, Vec<StateId>)| {
            let mut useful = fixedbitset::FixedBitSet::with_capacity(sources.len());
            let mut open = ends.clone();
            while let Some(state) = open.pop() {
                if !useful.put(state as usize) {
                    open.extend(&sources[state as usize]);
                }
            }
            Group { globals, ends, useful }
        };
        groups.into_iter().map(group).sorted_by_key(|group| group.globals[0]).collect()
    }
}

/// Global states that end the same words.
struct Group {
    /// The global states, in order.
    globals: Vec<StateId>,
    /// The states at which those words end, in order.
    ends: Vec<u32>,
    /// The states that lead to one of these.
    useful: fixedbitset::FixedBitSet,
}

impl Round {
    /// The round that follows the configurations of `last`. Each old process may move or not, in order, and
    /// then new ones join, each with at least one move.
    pub fn after<E>(
        last: &Automaton,
        letters: &mut Letters,
        spend: &mut impl FnMut(usize) -> Result<(), E>,
    ) -> Result<Self, E> {
        let groups: BTreeMap<StateId, Group> =
            last.groups().into_iter().map(|group| (group.globals[0], group)).collect();
        let mut cuts = Numbered::default();
        for (&name, group) in &groups {
            for &start in last.starts.iter().filter(|&&start| group.useful[start as usize]) {
                cuts.extend(group.globals.iter().map(|&global| Cut(Some((name, start)), global)));
            }
        }
        let (starts, mut passages) = (cuts.len(), Vec::new());
        while let Some(&Cut(place, global)) = cuts.get_index(passages.len()) {
            let mut found = Vec::new();
            let mut pass = |before, after, cut| {
                found.push(Passage { before, after, to: cuts.insert_full(cut).0 as u32 })
            };
            if let Some((name, state)) = place {
                let group = &groups[&name];
                for &(before, to) in
                    last.edges[state as usize].iter().filter(|edge| group.useful[edge.1 as usize])
                {
                    pass(before, before, Cut(Some((name, to)), global));
                    let Some(letter) = before else { continue };
                    for &(global, after) in letters.turn(global, letter, spend)?.iter() {
                        pass(before, Some(after), Cut(Some((name, to)), global));
                    }
                }
                if group.ends.binary_search(&state).is_ok() {
                    pass(None, None, Cut(None, global));
                }
            } else {
                for &(global, after) in letters.turn(global, letters.fresh(), spend)?.iter() {
                    pass(None, Some(after), Cut(None, global));
                }
            }
            spend(1 + found.len())?;
            passages.push(found);
        }
        Ok(Self { cuts, starts, passages })
    }

    /// The automaton with one state for each class of cuts. Processes that no longer matter are left out.
    pub fn merge(&self, system: &System, classes: &[u32]) -> Automaton {
        let count = class_count(classes);
        let (mut edges, mut ends) = (vec![Numbered::default(); count], vec![Vec::new(); count]);
        for ((&Cut(place, global), passages), &class) in self.cuts.iter().zip(&self.passages).zip(classes) {
            ends[class as usize].extend(place.is_none().then_some(global));
            let edge = |passage: &Passage| {
                (passage.after.filter(|letter| !system.is_spent(letter.local)), classes[passage.to as usize])
            };
            edges[class as usize].extend(passages.iter().map(edge).filter(|&edge| edge != (None, class)));
        }
        ends.iter_mut().for_each(|ends| ends.sort_unstable());
        let edges = edges.into_iter().map(|edges| edges.into_iter().sorted_unstable().collect()).collect();
        Automaton { starts: classes[..self.starts].iter().copied().sorted().dedup().collect(), edges, ends }
    }
}

/// For one round, the cuts that make up each state of its automaton.
pub type Merging = Vec<Vec<Cut>>;

/// Checks that no run reaches a final configuration within as many rounds as there are mergings. Returns whether
/// the last round changes nothing, so that the same holds for any number of rounds.
pub(super) fn check(system: &System, mergings: &[Merging]) -> Result<bool, Error> {
    let mut letters = Letters::new(system);
    let (mut last, mut is_closed) = (Automaton::initial(system), false);
    for (number, merging) in (1..).zip(mergings) {
        let round = Round::after(&last, &mut letters, &mut |_| Ok::<_, Error>(()))?;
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
