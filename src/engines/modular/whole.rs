//! Solves the self-contained formula in one go: the way for Z3 and for external solvers.

use itertools::Itertools;
use recurve_encodings::modular::{Arena, Formula, Instance, Vertex};

use crate::backends::sat;
use crate::backends::sat::{Answer, CubeSolver, Model};
use crate::backends::smt;
use crate::runtime::work::{Halt, Work};
use crate::{Backend, Error, Options};

/// The work of one edge of the arena, with the comparison of ranks that it may need.
const EDGE_COST: usize = 60;

/// The exits that a winning strategy may use, if there is such a strategy.
pub(super) fn winning_exits(arena: &Arena, options: &Options) -> Result<Option<Vec<Vertex>>, Error> {
    let (formula, exits) = (Formula::new(arena), arena.instances.iter().flat_map(Instance::exits));
    options.budget.set_progress(format!("{} is solving one formula", options.backend));
    if options.backend == Backend::Z3 {
        let mut script = b"(set-logic QF_IDL)\n".to_vec();
        formula.write_assertions(&mut script)?;
        let names = exits.clone().map(|exit| format!("x{}", Formula::wins(exit))).collect_vec();
        let values = smt::solve(&String::from_utf8_lossy(&script), &names, &options.budget)?;
        return Ok(
            values.map(|values| exits.zip(values).filter(|(_, used)| *used).map(|(exit, _)| exit).collect())
        );
    }
    Ok(match sat::solve(&formula.to_cnf(), options.solver(), false)? {
        Answer::Sat(model) => Some(exits_in(arena, &model)),
        Answer::Unsat(_) => None,
    })
}

/// The exits that a model of the formula allows.
fn exits_in(arena: &Arena, model: &Model) -> Vec<Vertex> {
    arena
        .instances
        .iter()
        .flat_map(Instance::exits)
        .filter(|&exit| model.holds(Formula::wins(exit)))
        .collect()
}

/// The formula in a solver on one thread, which can be paused.
pub(super) struct FormulaSolver<'a> {
    /// The arena that it speaks of.
    arena: &'a Arena,
    /// The solver.
    solver: CubeSolver,
}

impl<'a> FormulaSolver<'a> {
    pub(super) fn new(arena: &'a Arena, options: &Options, work: &mut Work) -> Result<Self, Halt> {
        work.spend(EDGE_COST * arena.edge_count())?;
        let mut solver = CubeSolver::new(&options.budget, 1, false);
        for clause in Formula::new(arena).to_cnf().clauses() {
            solver.add_clause(clause);
        }
        Ok(Self { arena, solver })
    }

    /// The exits that a winning strategy may use, if there is such a strategy.
    pub(super) fn winning_exits(&mut self, work: &mut Work) -> Result<Option<Vec<Vertex>>, Halt> {
        Ok(self.solver.solve(work)?.map(|model| exits_in(self.arena, &model)))
    }
}
