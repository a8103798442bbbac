//! The configurations at the end of each round, for any number of processes, as automata over processes.
//!
//! A configuration is a word with one letter, a [`SymbolicProcess`], for each process. A state of the automaton for round k stands
//! for linear interfaces (La Torre, Madhusudan and Parlato, *Model-Checking Parameterized Concurrent Programs
//! Using Linear Interfaces*): the global states in which the processes to its left get and hand over control in
//! each of the k rounds. Merging states can only add words, so a certificate need only say what to merge.

use std::collections::BTreeMap;

use itertools::Itertools;
use recurve_games::StateId;
use serde::{Deserialize, Serialize};

use super::dfa::{Numbered, class_count};
use super::system::System;
use super::turns::{SymbolicProcess, Turns};

recurve_games::dense_index!(
    /// A state of an [`Automaton`], which is a class of the cuts of its round.
    ClassId
);
recurve_games::dense_index!(
    /// A [`Cut`], within its round.
    CutId
);

/// An automaton whose words, with the global state at which they end, are configurations.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Automaton {
    /// The states where a word begins.
    pub starts: Vec<ClassId>,
    /// The edges from each state. One without a letter reads nothing.
    pub edges: Vec<Vec<(Option<SymbolicProcess>, ClassId)>>,
    /// The global states with which a word may end at each state.
    pub ends: Vec<Vec<StateId>>,
}

/// A moment in a round, between two processes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Cut(
    /// The least global state that ends the same words as the one that the round began with, and the state of
    /// the last round's automaton. `None` once all the old processes have had their turn.
    pub Option<(StateId, ClassId)>,
    /// The global state now.
    pub StateId,
);

/// The turn of one process, which leads from one cut to the next.
#[derive(Clone, Copy, Debug)]
pub struct Passage {
    /// The process before its turn, unless it is new or there is none.
    pub before: Option<SymbolicProcess>,
    /// The process after its turn, unless there is none.
    pub after: Option<SymbolicProcess>,
    /// The next cut.
    pub to: CutId,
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
        Self { starts: vec![ClassId(0)], edges: vec![Vec::new()], ends: vec![vec![system.game.start.0]] }
    }

    /// Whether some word is a final configuration.
    pub fn accepts_final(&self, system: &System) -> bool {
        let mut seen = Numbered::from_iter(self.starts.iter().copied());
        let mut next = 0;
        while let Some(&state) = seen.get_index(next) {
            let is_final =
                |letter: &Option<SymbolicProcess>| letter.is_none_or(|letter| system.is_final(letter.local));
            seen.extend(self.edges[state].iter().filter(|edge| is_final(&edge.0)).map(|edge| edge.1));
            next += 1;
        }
        seen.iter().flat_map(|&state| &self.ends[state]).any(|&global| system.game.globals[global].marked)
    }

    /// The global states that end a word, grouped by the states at which they do.
    fn groups(&self) -> Vec<Group> {
        let mut ends_of: BTreeMap<StateId, Vec<ClassId>> = BTreeMap::new();
        let mut sources = vec![Vec::new(); self.edges.len()];
        for (state, (ends, edges)) in (0..).map(ClassId).zip(self.ends.iter().zip(&self.edges)) {
            for &global in ends {
                ends_of.entry(global).or_default().push(state);
            }
            for &(_, to) in edges {
                sources[to].push(state);
            }
        }
        for sources in &mut sources {
            sources.dedup();
        }
        let groups = ends_of.into_iter().map(|(global, ends)| (ends, global)).into_group_map();
        let group = |(ends, globals): (Vec<ClassId>, Vec<StateId>)| {
            let mut useful = fixedbitset::FixedBitSet::with_capacity(sources.len());
            let mut open = ends.clone();
            while let Some(state) = open.pop() {
                if !useful.put(state.index()) {
                    open.extend(&sources[state]);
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
    ends: Vec<ClassId>,
    /// The states that lead to one of these.
    useful: fixedbitset::FixedBitSet,
}

impl Round {
    /// The round that follows the configurations of `last`. Each old process may move or not, in order, and
    /// then new ones join, each with at least one move.
    pub fn after<E>(
        last: &Automaton,
        turns: &mut Turns,
        spend: &mut impl FnMut(usize) -> Result<(), E>,
    ) -> Result<Self, E> {
        let groups: BTreeMap<StateId, Group> =
            last.groups().into_iter().map(|group| (group.globals[0], group)).collect();
        let mut cuts = Numbered::default();
        for (&name, group) in &groups {
            for &start in last.starts.iter().filter(|&&start| group.useful[start.index()]) {
                cuts.extend(group.globals.iter().map(|&global| Cut(Some((name, start)), global)));
            }
        }
        let (starts, mut passages) = (cuts.len(), Vec::new());
        while let Some(&Cut(place, global)) = cuts.get_index(passages.len()) {
            let mut found = Vec::new();
            let mut pass = |before, after, cut| {
                found.push(Passage { before, after, to: CutId::new(cuts.insert_full(cut).0) })
            };
            if let Some((name, state)) = place {
                let group = &groups[&name];
                for &(before, to) in last.edges[state].iter().filter(|edge| group.useful[edge.1.index()]) {
                    pass(before, before, Cut(Some((name, to)), global));
                    let Some(letter) = before else { continue };
                    for &(global, after) in turns.turn(global, letter, spend)?.iter() {
                        pass(before, Some(after), Cut(Some((name, to)), global));
                    }
                }
                if group.ends.binary_search(&state).is_ok() {
                    pass(None, None, Cut(None, global));
                }
            } else {
                for &(global, after) in turns.turn(global, turns.fresh(), spend)?.iter() {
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
        let classes: Vec<ClassId> = classes.iter().copied().map(ClassId).collect();
        let (mut edges, mut ends) = (vec![Numbered::default(); count], vec![Vec::new(); count]);
        for ((&Cut(place, global), passages), &class) in self.cuts.iter().zip(&self.passages).zip(&classes) {
            ends[class].extend(place.is_none().then_some(global));
            let edge = |passage: &Passage| {
                (passage.after.filter(|letter| !system.is_spent(letter.local)), classes[passage.to])
            };
            edges[class].extend(passages.iter().map(edge).filter(|&edge| edge != (None, class)));
        }
        for ends in &mut ends {
            ends.sort_unstable();
        }
        let edges = edges.into_iter().map(|edges| edges.into_iter().sorted_unstable().collect()).collect();
        Automaton { starts: classes[..self.starts].iter().copied().sorted().dedup().collect(), edges, ends }
    }
}
