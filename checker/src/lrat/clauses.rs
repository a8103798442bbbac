//! The clauses that are live at one point of a proof, and the rules that admit another.

use itertools::Itertools;
use recurve_encodings::Lit;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Error;

/// A literal over dense variables: twice the variable, plus one if negated.
type Code = u32;

/// The live clauses, and the assignment of the step that is being checked.
#[derive(Default)]
pub(super) struct Clauses {
    /// Dense numbers for the variables, so that memory follows the input's size and not its largest number.
    variables: FxHashMap<u32, Code>,
    /// The live clauses, by id, each without repeated literals.
    live: FxHashMap<u64, Box<[Code]>>,
    /// How many live clauses hold each literal.
    occurrences: Vec<usize>,
    /// The assignment.
    trail: Trail,
}

/// Literals that are assumed or propagated to be false.
#[derive(Default)]
struct Trail {
    /// Whether each literal is false.
    is_false: Vec<bool>,
    /// The false literals, in order.
    order: Vec<Code>,
}

impl Trail {
    /// Makes the literals false, and says whether that contradicts the assignment.
    fn falsify(&mut self, literals: impl IntoIterator<Item = Code>) -> bool {
        for literal in literals {
            if self.is_false[literal as usize ^ 1] {
                return true;
            }
            if !std::mem::replace(&mut self.is_false[literal as usize], true) {
                self.order.push(literal);
            }
        }
        false
    }

    fn undo_to(&mut self, length: usize) {
        self.order.drain(length..).for_each(|literal| self.is_false[literal as usize] = false);
    }
}

impl Clauses {
    /// Adds a clause of the formula.
    pub(super) fn add_original(&mut self, id: u64, clause: &[Lit]) {
        let clause = self.encode(clause);
        self.insert(id, clause);
    }

    /// Adds a clause of the proof, if its hints show that it is redundant.
    pub(super) fn add_derived(&mut self, id: u64, clause: &[Lit], hints: &[i64]) -> Result<(), Error> {
        if self.live.contains_key(&id) {
            return Err(Error::IdInUse { id });
        }
        let clause = self.encode(clause);
        let (shared, candidates) = hints.split_at(hints.iter().take_while(|&&hint| hint > 0).count());
        let implied = self.trail.falsify(clause.iter().copied()) || self.propagate(id, shared)?;
        if !implied {
            self.check_rat(id, *clause.first().ok_or(Error::NoConflict { id })?, candidates)?;
        }
        self.trail.undo_to(0);
        self.insert(id, clause);
        Ok(())
    }

    /// Forgets a clause. That only weakens the formula, so an unknown id does no harm.
    pub(super) fn delete(&mut self, id: u64) {
        for &literal in self.live.remove(&id).iter().flatten() {
            self.occurrences[literal as usize] -= 1;
        }
    }

    /// Propagates the hinted clauses in turn, and says whether one of them became false.
    fn propagate(&mut self, id: u64, hints: &[i64]) -> Result<bool, Error> {
        for hint in hints.iter().map(|hint| hint.unsigned_abs()) {
            let Some(clause) = self.live.get(&hint) else { return Err(Error::MissingClause { id, hint }) };
            let (mut open, mut last_open) = (0, 0);
            for &literal in clause {
                let is_open = !self.trail.is_false[literal as usize];
                open += usize::from(is_open);
                last_open = if is_open { literal } else { last_open };
            }
            match open {
                0 => return Ok(true),
                1 => drop(self.trail.falsify([last_open ^ 1])),
                _ => return Err(Error::NotUnit { id, hint }),
            }
        }
        Ok(false)
    }

    /// Checks that every resolvent on `pivot` is implied, each by the hints after its negated id.
    fn check_rat(&mut self, id: u64, pivot: Code, hints: &[i64]) -> Result<(), Error> {
        let (partner, level) = (pivot ^ 1, self.trail.order.len());
        let mut covered = FxHashSet::default();
        for group in hints.chunk_by(|_, &next| next > 0) {
            let hint = group[0].unsigned_abs();
            let candidate = self.live.get(&hint).ok_or(Error::MissingClause { id, hint })?;
            if !candidate.contains(&partner) {
                continue;
            }
            let rest = candidate.iter().copied().filter(|&literal| literal != partner);
            if !self.trail.falsify(rest) && !self.propagate(id, &group[1..])? {
                return Err(Error::OpenResolvent { id, candidate: hint });
            }
            self.trail.undo_to(level);
            covered.insert(hint);
        }
        if covered.len() == self.occurrences[partner as usize] {
            return Ok(());
        }
        // A candidate needs no hints if its resolvent is true already.
        let is_true = |&literal: &Code| literal != partner && self.trail.is_false[literal as usize ^ 1];
        let open = self.live.iter().filter(|(other, clause)| {
            clause.contains(&partner) && !covered.contains(other) && !clause.iter().any(is_true)
        });
        match open.map(|(&other, _)| other).min() {
            None => Ok(()),
            Some(_) if hints.is_empty() => Err(Error::NoConflict { id }),
            Some(candidate) => Err(Error::OpenResolvent { id, candidate }),
        }
    }

    /// The clause over dense variables, in its order, since the first literal is the pivot.
    fn encode(&mut self, clause: &[Lit]) -> Vec<Code> {
        let code = |&literal: &Lit| {
            let fresh = 2 * self.variables.len() as Code;
            *self.variables.entry(literal.unsigned_abs()).or_insert(fresh) + Code::from(literal < 0)
        };
        let clause = clause.iter().map(code).collect_vec();
        self.occurrences.resize(2 * self.variables.len(), 0);
        self.trail.is_false.resize(2 * self.variables.len(), false);
        clause
    }

    fn insert(&mut self, id: u64, mut clause: Vec<Code>) {
        // Between steps the assignment is empty, and serves to find repeated literals.
        let seen = &mut self.trail.is_false;
        clause.retain(|&literal| !std::mem::replace(&mut seen[literal as usize], true));
        for &literal in &clause {
            seen[literal as usize] = false;
            self.occurrences[literal as usize] += 1;
        }
        self.live.insert(id, clause.into());
    }
}
