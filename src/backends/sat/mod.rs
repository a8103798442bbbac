//! The SAT back ends, behind one function for single formulas and one solver for growing ones.

mod board;
mod cadical;
mod cubes;
mod environment;
mod external;
mod harvest;
mod incremental;
pub(crate) mod linear;
pub(crate) mod reply;
mod shards;
mod trace;
mod varisat;
mod walk;

use recurve_encodings::{Cnf, Lit};

pub(crate) use self::cadical::Cadical;
pub(crate) use self::cubes::{CubeSolver, Finding};
pub(crate) use self::incremental::Incremental;
pub(crate) use self::shards::{JoinedProof, ShardFinding, solve_shard};
pub(crate) use self::trace::Derived;
pub(crate) use self::varisat::Varisat;
pub(crate) use self::walk::Walker;
use crate::backends::Solver;
use crate::backends::proof::Proof;
use crate::backends::smt;
use crate::{Backend, Budget, Error};

/// Whether a formula is satisfiable.
pub(crate) enum Answer {
    /// It is, by this assignment.
    Sat(Model),
    /// It is not. There is a proof if one was asked for.
    Unsat(Option<Proof>),
}

/// A value for each variable, from 1 up. Variables past its end are false.
#[derive(Clone, Debug, Default)]
pub(crate) struct Model(Vec<bool>);

impl Model {
    /// Whether `literal` is true.
    pub(crate) fn holds(&self, literal: Lit) -> bool {
        self.0.get(literal.unsigned_abs() as usize - 1).is_some_and(|&value| value) == (literal > 0)
    }

    /// The number, from 1, of the first clause of `formula` that is false.
    fn first_false_clause(&self, formula: &Cnf) -> Option<usize> {
        let is_false = |clause: &[Lit]| !clause.iter().any(|&literal| self.holds(literal));
        formula.clauses().position(is_false).map(|index| index + 1)
    }
}

impl FromIterator<bool> for Model {
    fn from_iter<I: IntoIterator<Item = bool>>(values: I) -> Self {
        Self(values.into_iter().collect())
    }
}

/// Decides `formula` on `solver`. A model is checked against the formula.
///
/// If a proof is wanted and the back end gives none, as with Z3 and external solvers, CaDiCaL refutes the formula again.
pub(crate) fn solve(formula: &Cnf, solver: Solver, want_proof: bool) -> Result<Answer, Error> {
    let budget = solver.budget;
    let unproved = |model: Option<Model>| model.map_or(Answer::Unsat(None), Answer::Sat);
    let answer = match solver.backend {
        Backend::Cadical => on_cadical(formula, budget, want_proof)?,
        Backend::Varisat => varisat::solve(formula, budget, want_proof)?,
        Backend::Z3 => unproved(smt::solve_cnf(formula, budget)?),
        Backend::External => unproved(external::solve(formula, solver)?),
    };
    match answer {
        Answer::Sat(model) => match model.first_false_clause(formula) {
            Some(number) => Err(Error::Solver(format!("the solver's model falsifies clause {number}"))),
            None => Ok(Answer::Sat(model)),
        },
        Answer::Unsat(None) if want_proof => match on_cadical(formula, budget, true)? {
            Answer::Sat(_) => {
                Err(Error::Solver("the solver called a satisfiable formula unsatisfiable".into()))
            }
            refuted => Ok(refuted),
        },
        refuted => Ok(refuted),
    }
}

fn on_cadical(formula: &Cnf, budget: &Budget, want_proof: bool) -> Result<Answer, Error> {
    let mut solver = if want_proof { Cadical::with_proof(budget) } else { Cadical::new(budget) };
    solver.add_formula(formula);
    if solver.solve(&[])? {
        return Ok(Answer::Sat(solver.model(formula.variables())));
    }
    Ok(Answer::Unsat(solver.take_proof()?))
}
