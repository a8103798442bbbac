//! Many small SAT calls under assumptions, on either built-in solver.

use recurve_encodings::{Cnf, Lit};
use rustc_hash::FxHashSet;
use varisat::ExtendFormula;

use super::Cadical;
use crate::{Backend, Budget, Error};

/// A solver that keeps its clauses between calls, and gives models and cores.
pub(crate) enum Incremental {
    /// CaDiCaL, which also stands in for the back ends that cannot do this.
    Cadical(Cadical),
    /// varisat, with the literals of its last model or core.
    Varisat(Box<varisat::Solver<'static>>, FxHashSet<Lit>),
}

fn converted(literals: &[Lit]) -> Vec<varisat::Lit> {
    literals.iter().map(|&literal| varisat::Lit::from_dimacs(literal as isize)).collect()
}

impl Incremental {
    pub(crate) fn new(formula: &Cnf, backend: Backend, budget: &Budget) -> Self {
        let mut solver = match backend {
            Backend::Varisat => Self::Varisat(Box::default(), FxHashSet::default()),
            _ => Self::Cadical(Cadical::new(budget)),
        };
        for clause in formula.clauses() {
            solver.add_clause(clause);
        }
        solver
    }

    pub(crate) fn add_clause(&mut self, clause: &[Lit]) {
        match self {
            Self::Cadical(solver) => solver.add_clause(clause),
            Self::Varisat(solver, _) => solver.add_clause(&converted(clause)),
        }
    }

    /// Whether the clauses are satisfiable with the assumed literals true.
    pub(crate) fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, Error> {
        match self {
            Self::Cadical(solver) => Ok(solver.solve(assumptions)?),
            Self::Varisat(solver, answer) => {
                solver.assume(&converted(assumptions));
                let holds =
                    solver.solve().map_err(|error| Error::Solver(format!("varisat failed: {error}")))?;
                let literals = solver.model().or_else(|| solver.failed_core().map(<[_]>::to_vec));
                *answer = literals.into_iter().flatten().map(|literal| literal.to_dimacs() as Lit).collect();
                Ok(holds)
            }
        }
    }

    /// After a satisfiable call: whether `literal` is true. A variable in no clause is false.
    pub(crate) fn holds(&mut self, literal: Lit) -> bool {
        match self {
            Self::Cadical(solver) => solver.holds(literal),
            Self::Varisat(_, model) => model.contains(&literal.abs()) == (literal > 0),
        }
    }

    /// After an unsatisfiable call: whether the assumption `literal` had a part in it.
    pub(crate) fn failed(&mut self, literal: Lit) -> bool {
        match self {
            Self::Cadical(solver) => solver.failed(literal),
            Self::Varisat(_, core) => core.contains(&literal),
        }
    }
}
