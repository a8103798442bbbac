//! varisat, the back end in pure Rust.
//!
//! It has no interrupt, but it stops when writing its proof fails. So it always writes one, to a sink that fails
//! once the budget has run out.

use std::io::{self, BufRead, Write};

use itertools::Itertools;
use recurve_checker::lrat::{Step, Steps};
use recurve_encodings::{Cnf, Lit};
use varisat::{CnfFormula, ExtendFormula, ProofFormat, Solver};
use varisat_lrat::WriteLrat;

use super::{Answer, Model};
use crate::backends::proof::Proof;
use crate::{Budget, Error};

/// An incremental SAT solver.
pub(crate) struct Varisat<'a> {
    /// The solver itself.
    solver: Solver<'a>,
    /// What it may spend.
    budget: Budget,
}

impl Varisat<'_> {
    /// A solver with no clauses.
    pub(crate) fn new(budget: &Budget) -> Self {
        let mut solver = Solver::new();
        solver.write_proof(Fuse(budget.clone()), ProofFormat::Varisat);
        Self { solver, budget: budget.clone() }
    }

    /// Adds the clauses and looks for a model of all so far.
    pub(crate) fn solve_with<'c>(
        &mut self,
        clauses: impl Iterator<Item = &'c [Lit]>,
    ) -> Result<Option<Model>, Error> {
        let mut formula = CnfFormula::new();
        for clause in clauses {
            // Its proofs go wrong on repeated literals.
            let literals = clause.iter().sorted().dedup();
            formula.add_clause(
                &literals.map(|&literal| varisat::Lit::from_dimacs(literal as isize)).collect_vec(),
            );
        }
        self.solver.add_formula(&formula);
        if let Err(error) = self.solver.solve() {
            self.budget.check()?;
            return Err(Error::Solver(format!("varisat failed: {error}")));
        }
        Ok(self.solver.model().map(|literals| {
            let mut values =
                vec![false; literals.iter().map(|literal| literal.index() + 1).max().unwrap_or(0)];
            literals.iter().for_each(|literal| values[literal.index()] = literal.is_positive());
            Model(values)
        }))
    }
}

/// Decides one formula. A refutation by the unit clauses alone may come without a proof.
pub(super) fn solve(formula: &Cnf, budget: &Budget, want_proof: bool) -> Result<Answer, Error> {
    let mut proof = Proof::default();
    let model = {
        let mut lrat = WriteLrat::new(&mut proof, true);
        let mut solver = Varisat::new(budget);
        if want_proof {
            solver.solver.add_proof_processor(&mut lrat);
        }
        let model = solver.solve_with(formula.clauses())?;
        drop(solver);
        lrat.flush().map_err(|error| Error::Solver(format!("cannot store the proof: {error}")))?;
        model
    };
    match model {
        Some(model) => Ok(Answer::Sat(model)),
        None => Ok(Answer::Unsat((want_proof && proof.read(|proof| fits(formula, proof))?).then_some(proof))),
    }
}

/// Whether a proof's ids begin after the formula's. When varisat meets a conflict while it loads a formula, it does
/// not count the remaining clauses.
fn fits(formula: &Cnf, proof: &mut dyn BufRead) -> bool {
    let (Ok(mut steps), mut step) = (Steps::new(proof), Step::default()) else { return false };
    while step.id.is_none() && matches!(steps.read(&mut step), Ok(true)) {}
    step.id.is_some_and(|id| id > formula.len() as u64)
}

/// Discards what is written, and fails once the budget has run out.
struct Fuse(Budget);

impl Write for Fuse {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.check().map(|()| bytes.len()).map_err(io::Error::other)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
