//! What one solver's latest learnt clauses have to offer the others.

use std::cmp::Reverse;

use itertools::Itertools;
use recurve_encodings::Lit;
use rustc_hash::FxHashMap;

/// Longer clauses are not looked at.
const LONGEST: usize = 40;
/// The literals that are shared for every hundred clauses. The others keep them for good, so they are few.
const SHARED_LITERALS: usize = 30;
/// Fewer clauses than this say too little about which variables are busy.
const SAMPLE: usize = 100;
/// How many variables are named for splitting.
const BUSIEST: usize = 24;

/// The short clauses that a solver has learnt since its last harvest and still has, by its own ids.
#[derive(Default)]
pub(super) struct Learnt(FxHashMap<i64, Vec<Lit>>);

/// The pick of some learnt clauses.
pub(super) struct Harvest<Clause> {
    /// The shortest.
    pub clauses: Vec<Clause>,
    /// The variables that occur most, and most evenly in both signs. The busiest is first.
    pub busiest: Vec<Lit>,
}

impl Learnt {
    pub(super) fn add(&mut self, id: i64, clause: &[Lit]) {
        if clause.len() <= LONGEST {
            self.0.insert(id, clause.to_vec());
        }
    }

    pub(super) fn delete(&mut self, id: i64) {
        self.0.remove(&id);
    }

    /// Picks from the clauses, and forgets them.
    pub(super) fn harvest(&mut self) -> Harvest<(i64, Vec<Lit>)> {
        let mut clauses = self.0.drain().collect_vec();
        clauses.sort_unstable_by_key(|(id, clause)| (clause.len(), Reverse(*id)));
        let mut weights = FxHashMap::<Lit, [u64; 2]>::default();
        for (_, clause) in clauses.iter().filter(|(_, clause)| clause.len() > 1) {
            for literal in clause {
                weights.entry(literal.abs()).or_default()[usize::from(*literal < 0)] +=
                    (LONGEST / clause.len()) as u64;
            }
        }
        let ranked = weights
            .into_iter()
            .map(|(variable, [plus, minus])| (Reverse((plus + 1) * (minus + 1)), variable));
        let busiest = ranked
            .k_smallest(if clauses.len() < SAMPLE { 0 } else { BUSIEST })
            .map(|(_, variable)| variable)
            .collect();
        let (mut literals, most) = (0, clauses.len() * SHARED_LITERALS / 100);
        clauses.retain(|(_, clause)| {
            literals += clause.len();
            clause.len() == 1 || literals <= most
        });
        Harvest { clauses, busiest }
    }
}
