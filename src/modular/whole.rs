//! Solves the self-contained formula in one go: the way for Z3 and for external solvers.

use itertools::Itertools;
use recurve_encodings::modular::{Arena, Formula, Instance, Vertex};

use crate::sat::{self, Answer};
use crate::{Backend, Error, Options, smt};

/// The exits that a winning strategy may use, if there is such a strategy.
pub(super) fn winning_exits(arena: &Arena, options: &Options) -> Result<Option<Vec<Vertex>>, Error> {
    let (formula, exits) = (Formula::new(arena), arena.instances.iter().flat_map(Instance::exits));
    options.budget.set_progress(format!("{} is solving one formula", options.backend));
    if options.backend == Backend::Z3 {
        let mut script = Vec::new();
        formula.write_assertions(&mut script)?;
        let names = exits.clone().map(|exit| format!("x{}", Formula::wins(exit))).collect_vec();
        let values = smt::solve(&String::from_utf8_lossy(&script), &names, &options.budget)?;
        return Ok(
            values.map(|values| exits.zip(values).filter(|(_, used)| *used).map(|(exit, _)| exit).collect())
        );
    }
    Ok(match sat::solve(&formula.to_cnf(), options, false)? {
        Answer::Sat(model) => Some(exits.filter(|&exit| model.holds(Formula::wins(exit))).collect()),
        Answer::Unsat(_) => None,
    })
}
