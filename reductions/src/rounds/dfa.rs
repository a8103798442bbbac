//! Deterministic automata over stack symbols, and the refinement of partitions that minimises them.

use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// Values numbered in the order in which they were first seen.
pub type Numbered<T> = IndexSet<T, FxBuildHasher>;

/// Numbers the different keys in order of appearance, and returns the number of each.
pub fn classify<K: Hash + Eq>(keys: impl IntoIterator<Item = K>) -> Vec<u32> {
    let mut seen = Numbered::default();
    keys.into_iter().map(|key| seen.insert_full(key).0 as u32).collect()
}

/// The number of classes that [`classify`] made.
pub fn class_count(classes: &[u32]) -> usize {
    classes.iter().max().map_or(0, |&last| last as usize + 1)
}

/// Splits classes until all members of one have the same `signature`, which may look at the classes (Moore).
pub fn refine<K: Hash + Eq, E>(
    mut classes: Vec<u32>,
    mut signature: impl FnMut(usize, &[u32]) -> Result<K, E>,
) -> Result<Vec<u32>, E> {
    loop {
        let keys = (0..classes.len()).map(|member| Ok((classes[member], signature(member, &classes)?)));
        let finer = itertools::process_results(keys, |keys| classify(keys))?;
        if class_count(&finer) == class_count(&classes) {
            return Ok(finer);
        }
        classes = finer;
    }
}

/// A complete automaton that starts in state 0. What its states mean is kept beside it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Dfa {
    /// The successors of each state, by symbol.
    pub next: Vec<Vec<u32>>,
}

impl Dfa {
    /// The automaton of all that `successors` reaches from `start`, breadth first, with the meaning of each state.
    pub fn explore<T: Hash + Eq, E>(
        start: T,
        mut successors: impl FnMut(&T) -> Result<Vec<T>, E>,
    ) -> Result<(Self, Numbered<T>), E> {
        let (mut states, mut next) = (Numbered::from_iter([start]), Vec::new());
        while let Some(state) = states.get_index(next.len()) {
            let found = successors(state)?;
            next.push(found.into_iter().map(|state| states.insert_full(state).0 as u32).collect());
        }
        Ok((Self { next }, states))
    }

    /// The least automaton that tells apart states with different `labels`, and a member of each of its states.
    ///
    /// If this one is numbered breadth first, so is that, and equal languages get equal automata.
    pub fn minimise<K: Hash + Eq, E>(
        &self,
        labels: impl IntoIterator<Item = K>,
        spend: &mut impl FnMut(usize) -> Result<(), E>,
    ) -> Result<(Self, Vec<usize>), E> {
        let row = |state: usize, classes: &[u32]| -> Vec<u32> {
            self.next[state].iter().map(|&next| classes[next as usize]).collect()
        };
        let classes = refine(classify(labels), |state, classes| {
            spend(2 + self.next[state].len() / 8).map(|()| row(state, classes))
        })?;
        let mut members = Vec::new();
        for (state, &class) in classes.iter().enumerate() {
            if class as usize == members.len() {
                members.push(state);
            }
        }
        Ok((Self { next: members.iter().map(|&state| row(state, &classes)).collect() }, members))
    }
}
