//! Turns CaDiCaL's proof events into binary LRAT.
//!
//! CaDiCaL numbers added and derived clauses in one sequence, while LRAT wants the formula's clauses to be 1 to n.
//! Since n is not known until the last clause has been added, derived clauses are numbered from far above it.
//!
//! Solvers that share clauses write to one proof, each in a range of ids of its own (Michaelson, Schreiber, Heule,
//! Kiesl-Reiter and Whalen, *Unsatisfiability Proofs for Distributed Clause-Sharing SAT Solvers*). A solver stores its
//! steps before it hands a clause on, and deletes no clause that another may have, so the steps need no sorting.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, PoisonError};

use cadical_sys::ProofTracer;
use recurve_encodings::Lit;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::harvest::{Harvest, Learnt};
use crate::backends::proof::{Proof, put_number};

/// Derived clauses have ids above this, and so above every place that [`Trace::added`] can count to.
const FIRST_DERIVED: u64 = 1 << u32::BITS;
/// Each stream has two to this power ids.
const STREAM_BITS: u32 = 38;
/// How many bytes are collected before they are stored.
const CHUNK: usize = 1 << 16;

/// A clause of a proof, for other solvers to use.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Derived {
    /// Its id in the proof.
    pub id: u64,
    /// Its literals.
    pub literals: Vec<Lit>,
}

/// A proof that one or more solvers add to, or the first failure to do so. A tracer has no way to report that.
pub(super) struct SharedProof(Mutex<io::Result<Proof>>);

impl Default for SharedProof {
    fn default() -> Self {
        Self::new(Proof::default())
    }
}

impl SharedProof {
    /// A proof that begins with these steps.
    pub(super) fn new(beginning: Proof) -> Self {
        Self(Mutex::new(Ok(beginning)))
    }

    fn append(&self, steps: &[u8]) {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Ok(proof) = &mut *state
            && let Err(failure) = proof.write_all(steps)
        {
            *state = Err(failure);
        }
    }

    fn fail(&self, failure: io::Error) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Err(failure);
    }

    fn take(&self) -> io::Result<Proof> {
        std::mem::replace(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner), Ok(Proof::default()))
    }
}

/// What a trace keeps if its solver shares clauses.
#[derive(Default)]
struct Sharing {
    /// The clauses that may be worth handing on.
    learnt: Learnt,
    /// Those that were handed on.
    exported: FxHashSet<i64>,
    /// The id in the proof of the clause that is about to be added, if it comes from another solver.
    import: Option<u64>,
    /// The clause that refutes the latest assumptions.
    core: Option<Derived>,
}

/// A proof that is being recorded.
#[derive(Default)]
pub(super) struct Trace {
    /// For each of CaDiCaL's ids up to its latest added clause: its id in the proof if it was added, or 0.
    originals: Vec<u64>,
    /// What is added to the ids of derived clauses.
    offset: u64,
    /// What it keeps for other solvers, if there are any.
    sharing: Option<Sharing>,
    /// How many clauses have been added.
    added: u32,
    /// The clauses that CaDiCaL sets aside and may restore, which must outlive their deletion.
    set_aside: FxHashSet<i64>,
    /// Whether a deletion step is open, for more ids to join.
    deleting: bool,
    /// The bytes not yet stored.
    pending: Vec<u8>,
    /// The bytes stored, unless only clauses are wanted.
    proof: Option<Arc<SharedProof>>,
}

impl Trace {
    /// The trace of a solver that works alone.
    pub(super) fn alone() -> Self {
        Self { offset: FIRST_DERIVED, proof: Some(Arc::default()), ..Self::default() }
    }

    /// The trace of a solver that shares clauses.
    pub(super) fn sharing(stream: u32, proof: Option<Arc<SharedProof>>) -> Self {
        let offset = FIRST_DERIVED + (u64::from(stream) << STREAM_BITS);
        Self { offset, proof, sharing: Some(Sharing::default()), ..Self::default() }
    }

    /// Whether it writes a proof.
    pub(super) fn is_recording(&self) -> bool {
        self.proof.is_some()
    }

    /// The whole proof, if it writes one.
    pub(super) fn finish(&mut self) -> io::Result<Option<Proof>> {
        self.store();
        self.proof.as_deref().map(SharedProof::take).transpose()
    }

    /// Says that the next clause to be added is in the proof already.
    pub(super) fn expect_import(&mut self, id: u64) {
        self.sharing.get_or_insert_default().import = Some(id);
    }

    /// The pick of the latest learnt clauses, which from now on stay in the proof.
    pub(super) fn harvest(&mut self) -> Harvest<Derived> {
        self.store();
        let sharing = self.sharing.get_or_insert_default();
        let Harvest { clauses, busiest } = sharing.learnt.harvest();
        sharing.exported.extend(clauses.iter().map(|(id, _)| id));
        let clauses = clauses.into_iter().map(|(id, literals)| Derived { id: self.proof_id(id), literals });
        Harvest { clauses: clauses.collect(), busiest }
    }

    /// The clause that refutes the latest assumptions.
    pub(super) fn take_core(&mut self) -> Option<Derived> {
        self.store();
        self.sharing.as_mut()?.core.take()
    }

    /// The id in the proof of a clause that was added, and not derived here.
    #[inline]
    fn original(&self, id: i64) -> Option<u64> {
        self.originals.get(id.unsigned_abs() as usize).copied().filter(|&known| known != 0)
    }

    #[inline]
    fn proof_id(&self, id: i64) -> u64 {
        self.original(id).unwrap_or(self.offset + id.unsigned_abs())
    }

    #[inline]
    fn put_id(&mut self, id: i64) {
        self.put(self.proof_id(id), id < 0);
    }

    fn put_clause(&mut self, id: i64, pivot: Lit, clause: &[Lit], hints: &[i64]) {
        if !self.is_recording() {
            return;
        }
        self.end_deletion();
        self.pending.push(b'a');
        self.put_id(id);
        let others = clause.iter().filter(|&&literal| literal != pivot);
        for &literal in (pivot != 0).then_some(&pivot).into_iter().chain(others) {
            self.put(literal.unsigned_abs().into(), literal < 0);
        }
        self.pending.push(0);
        for &hint in hints {
            self.put_id(hint);
        }
        self.pending.push(0);
        if self.pending.len() >= CHUNK {
            self.store();
        }
    }

    #[inline]
    fn put(&mut self, magnitude: u64, negative: bool) {
        put_number(&mut self.pending, magnitude, negative);
    }

    fn end_deletion(&mut self) {
        if std::mem::take(&mut self.deleting) {
            self.pending.push(0);
        }
    }

    fn store(&mut self) {
        self.end_deletion();
        if let Some(proof) = &self.proof {
            proof.append(&self.pending);
        }
        self.pending.clear();
    }
}

impl ProofTracer for Trace {
    fn add_original_clause(&mut self, id: i64, _redundant: bool, _clause: &[i32], restored: bool) {
        if restored {
            return;
        }
        let import = self.sharing.as_mut().and_then(|sharing| sharing.import.take());
        if import.is_none() {
            match (self.added.checked_add(1), &self.proof) {
                (Some(place), _) => self.added = place,
                (None, Some(proof)) => proof.fail(io::Error::other("the formula has 2^32 clauses or more")),
                (None, None) => {}
            }
        }
        self.originals.resize(id.unsigned_abs() as usize, 0);
        self.originals.push(import.unwrap_or(self.added.into()));
    }

    fn add_derived_clause(&mut self, id: i64, redundant: bool, pivot: i32, clause: &[i32], hints: &[i64]) {
        self.put_clause(id, pivot, clause, hints);
        if let Some(sharing) = &mut self.sharing
            && (redundant || clause.len() == 1)
        {
            sharing.learnt.add(id, clause);
        }
    }

    fn add_assumption_clause(&mut self, id: i64, clause: &[i32], hints: &[i64]) {
        let core = Derived { id: self.proof_id(id), literals: clause.to_vec() };
        if let Some(sharing) = &mut self.sharing {
            sharing.core = Some(core);
            self.put_clause(id, 0, clause, hints);
        }
    }

    fn delete_clause(&mut self, id: i64, _redundant: bool, _clause: &[i32]) {
        let mut stays = self.set_aside.remove(&id) || !self.is_recording();
        let is_original = self.original(id).is_some();
        if let Some(sharing) = &mut self.sharing {
            sharing.learnt.delete(id);
            stays |= is_original || sharing.exported.contains(&id);
        }
        if !stays {
            if !std::mem::replace(&mut self.deleting, true) {
                self.pending.push(b'd');
            }
            self.put_id(id);
        }
    }

    fn weaken_minus(&mut self, id: i64, _clause: &[i32]) {
        self.set_aside.insert(id);
    }

    fn strengthen(&mut self, _id: i64) {}
    fn finalize_clause(&mut self, _id: i64, _clause: &[i32]) {}
    fn add_assumption(&mut self, _literal: i32) {}
    fn add_constraint(&mut self, _clause: &[i32]) {}
    fn reset_assumptions(&mut self) {}
    fn conclude_sat(&mut self, _kind: i32, _model: &[i32]) {}
    fn conclude_unsat(&mut self, _kind: i32, _ids: &[i64]) {}
    fn conclude_unknown(&mut self, _trail: &[i32]) {}
}
