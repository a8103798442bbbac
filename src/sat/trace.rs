//! Turns CaDiCaL's proof events into binary LRAT.
//!
//! CaDiCaL numbers added and derived clauses in one sequence, while LRAT wants the formula's clauses to be 1 to n.
//! Since n is not known until the last clause has been added, derived clauses are numbered from far above it.

use std::io::{self, Write};

use cadical_sys::ProofTracer;
use rustc_hash::FxHashSet;

use crate::proof::Proof;

/// Derived clauses have ids above this. A formula with as many clauses would not fit in memory.
const FIRST_DERIVED: u64 = 1 << 27;
/// How many bytes are collected before they are stored.
const CHUNK: usize = 1 << 16;

/// A proof that is being recorded.
#[derive(Default)]
pub(super) struct Trace {
    /// For each of CaDiCaL's ids up to its latest added clause: the clause's place in the formula, or 0.
    originals: Vec<u32>,
    /// How many clauses have been added.
    added: u32,
    /// The clauses that CaDiCaL sets aside and may restore, which must outlive their deletion.
    set_aside: FxHashSet<i64>,
    /// Whether a deletion step is open, for more ids to join.
    deleting: bool,
    /// The bytes not yet stored.
    pending: Vec<u8>,
    /// The bytes stored.
    proof: Proof,
    /// The first failure to store some.
    failure: Option<io::Error>,
}

impl Trace {
    /// The whole proof.
    pub(super) fn finish(&mut self) -> io::Result<Proof> {
        self.end_deletion();
        self.store();
        self.failure.take().map_or_else(|| Ok(std::mem::take(&mut self.proof)), Err)
    }

    #[inline]
    fn put_id(&mut self, id: i64) {
        let renumbered = match self.originals.get(id.unsigned_abs() as usize) {
            Some(&place) if place != 0 => place.into(),
            _ => FIRST_DERIVED + id.unsigned_abs(),
        };
        self.put(renumbered, id < 0);
    }

    #[inline]
    fn put(&mut self, magnitude: u64, negative: bool) {
        let mut code = 2 * magnitude + u64::from(negative);
        while code >= 0x80 {
            self.pending.push(code as u8 | 0x80);
            code >>= 7;
        }
        self.pending.push(code as u8);
    }

    fn end_deletion(&mut self) {
        if std::mem::take(&mut self.deleting) {
            self.pending.push(0);
        }
    }

    fn store(&mut self) {
        if self.failure.is_none() {
            self.failure = self.proof.write_all(&self.pending).err();
        }
        self.pending.clear();
    }
}

impl ProofTracer for Trace {
    fn add_original_clause(&mut self, id: i64, _redundant: bool, _clause: &[i32], restored: bool) {
        if !restored {
            self.added += 1;
            self.originals.resize(id.unsigned_abs() as usize, 0);
            self.originals.push(self.added);
        }
    }

    fn add_derived_clause(&mut self, id: i64, _redundant: bool, pivot: i32, clause: &[i32], hints: &[i64]) {
        self.end_deletion();
        self.pending.push(b'a');
        self.put_id(id);
        let others = clause.iter().filter(|&&literal| literal != pivot);
        for &literal in (pivot != 0).then_some(&pivot).into_iter().chain(others) {
            self.put(literal.unsigned_abs().into(), literal < 0);
        }
        self.pending.push(0);
        hints.iter().for_each(|&hint| self.put_id(hint));
        self.pending.push(0);
        if self.pending.len() >= CHUNK {
            self.store();
        }
    }

    fn delete_clause(&mut self, id: i64, _redundant: bool, _clause: &[i32]) {
        if !self.set_aside.remove(&id) {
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
    fn add_assumption_clause(&mut self, _id: i64, _clause: &[i32], _hints: &[i64]) {}
    fn conclude_sat(&mut self, _kind: i32, _model: &[i32]) {}
    fn conclude_unsat(&mut self, _kind: i32, _ids: &[i64]) {}
    fn conclude_unknown(&mut self, _trail: &[i32]) {}
}
