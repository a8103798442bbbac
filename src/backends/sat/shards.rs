//! One formula on machines that never talk to each other, with one proof.
//!
//! Every shard begins with the same solver on the same formula, and halves its range of shards on the busiest
//! variable until it is alone. The solver is deterministic, so shards that have come the same way split alike, and
//! their cubes cover everything. Joining does not rely on that: it has a solver refute the shards' last clauses.

use std::io::{self, BufRead};
use std::sync::Arc;

use recurve_encodings::{Cnf, Lit};

use super::Model;
use super::board::{after, unassumed};
use super::cadical::{Cadical, Progress};
use super::trace::{Derived, SharedProof};
use crate::backends::proof::Proof;
use crate::{Budget, Error};

/// The conflicts before each split.
const BEFORE_SPLIT: u64 = 8_000;

/// What a shard found.
pub(crate) enum ShardFinding {
    /// A model of the whole formula.
    Model(Model),
    /// A clause that refutes the shard's cube, or with `None` the whole formula; and its derivation.
    Refuted(Option<Derived>, Proof),
}

/// Solves part `index` of `count`, counting from 0. For `is_stable`, see [`Cadical::keep_stable`].
pub(crate) fn solve_shard(
    formula: &Cnf,
    index: u32,
    count: u32,
    is_stable: bool,
    budget: &Budget,
) -> Result<ShardFinding, Error> {
    let mut solver = Cadical::sharing(budget, index + 1, Some(Arc::default()));
    if is_stable {
        solver.keep_stable();
    }
    solver.add_formula(formula);
    let (mut cube, mut company) = (Vec::new(), 0..count);
    loop {
        let conflicts = if company.len() > 1 { BEFORE_SPLIT } else { u64::MAX };
        let clause = match solver.solve_cube(&cube, formula.variables(), after(conflicts))? {
            Progress::Model(model) => return Ok(ShardFinding::Model(model)),
            Progress::Refuted => None,
            Progress::CubeRefuted(clause) => Some(clause),
            Progress::Paused => {
                if let Some(variable) = unassumed(&solver.harvest().busiest, &cube) {
                    let middle = company.start.midpoint(company.end);
                    cube.push(if index < middle { variable } else { -variable });
                    company = if index < middle { company.start..middle } else { middle..company.end };
                }
                continue;
            }
        };
        return Ok(ShardFinding::Refuted(clause, solver.take_proof()?.unwrap_or_default()));
    }
}

/// The proofs of some shards, one after another.
#[derive(Default)]
pub(crate) struct JoinedProof {
    /// Their steps.
    proof: Proof,
    /// The clauses that they end with.
    clauses: Vec<Derived>,
    /// Whether one of them ends with the empty clause.
    is_complete: bool,
}

impl JoinedProof {
    /// Appends the refutation of one shard.
    pub(crate) fn add(&mut self, clause: Option<Derived>, proof: &mut dyn BufRead) -> io::Result<()> {
        io::copy(proof, &mut self.proof)?;
        self.is_complete |= clause.is_none();
        self.clauses.extend(clause);
        Ok(())
    }

    /// The proof of the empty clause, unless the cubes leave a gap. The formula has so many `variables`.
    pub(crate) fn finish(self, variables: usize, budget: &Budget) -> Result<Option<Proof>, Error> {
        if self.is_complete {
            return Ok(Some(self.proof));
        }
        let mut solver = Cadical::sharing(budget, 0, Some(Arc::new(SharedProof::new(self.proof))));
        // A clause from elsewhere could name any number, and the solver would allocate for all below it.
        let is_known = |literal: &Lit| (1..=variables).contains(&(literal.unsigned_abs() as usize));
        let fits = |clause: &&Derived| clause.id < 1 << 62 && clause.literals.iter().all(is_known);
        for clause in self.clauses.iter().filter(fits) {
            solver.import(clause);
        }
        if solver.solve(&[])? { Ok(None) } else { solver.take_proof() }
    }
}
