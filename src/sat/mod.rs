//! The SAT back ends, behind one function for single formulas and one solver for growing ones.

mod cadical;
mod external;
mod trace;
mod varisat;
mod walk;

use recurve_encodings::{Cnf, Lit};

pub(crate) use self::cadical::Cadical;
pub(crate) use self::varisat::Varisat;
pub(crate) use self::walk::Walker;
use crate::proof::Proof;
use crate::{Backend, Budget, Error, Options, smt};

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
}

impl FromIterator<bool> for Model {
    fn from_iter<I: IntoIterator<Item = bool>>(values: I) -> Self {
        Self(values.into_iter().collect())
    }
}

/// Decides `formula` on the back end of `options`. A model is checked against the formula.
///
/// If a proof is wanted and the back end gives none, as with Z3 and external solvers, CaDiCaL refutes the formula again.
pub(crate) fn solve(formula: &Cnf, options: &Options, want_proof: bool) -> Result<Answer, Error> {
    let budget = &options.budget;
    let unproved = |model: Option<Model>| model.map_or(Answer::Unsat(None), Answer::Sat);
    let answer = match options.backend {
        Backend::Cadical => on_cadical(formula, budget, want_proof)?,
        Backend::Varisat => varisat::solve(formula, budget, want_proof)?,
        Backend::Z3 => unproved(smt::solve_cnf(formula, budget)?),
        Backend::External => unproved(external::solve(formula, options)?),
    };
    match answer {
        Answer::Sat(model) => match formula
            .clauses()
            .position(|clause| !clause.iter().any(|&l| model.holds(l)))
        {
            Some(index) => Err(Error::Solver(format!("the solver's model falsifies clause {}", index + 1))),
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
