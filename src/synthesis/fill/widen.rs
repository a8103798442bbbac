//! Widens the contracts of the procedures with holes, until none can allow more.
//!
//! A contract may allow a result if the game is still won when the environment can force that result, by a jump from
//! the entry to the exit. The solver then has to make every caller cope with it, through recursion and through calls
//! that were never made before. More jumps only make the game harder, so a result that is refused once stays refused.
//! Results are tried in batches, which are halved when they fail.

use rustc_hash::FxHashSet;

use super::bench::{Bench, Solution, Summary};
use crate::{Budget, Error};

/// Widens `solution`. The results that were `tried` are not tried again.
pub(super) fn widen(
    bench: &mut Bench,
    solution: &mut Solution,
    tried: &mut FxHashSet<Summary>,
    budget: &Budget,
) -> Result<(), Error> {
    loop {
        let fresh: Vec<Summary> = results(bench, solution).filter(|&result| tried.insert(result)).collect();
        if fresh.is_empty() {
            return Ok(());
        }
        // What the solution does already is pinned down first, so that no other result can displace it.
        let (present, absent): (Vec<_>, Vec<_>) =
            fresh.into_iter().partition(|result| solution.reached.summaries.contains(result));
        solution.terms.allowed.extend(present);
        let mut batches = vec![&absent[..]];
        while let Some(batch) = batches.pop() {
            let mut terms = solution.terms.clone();
            terms.allowed.extend(batch);
            match bench.solve(&terms, budget)? {
                Some(wider) => *solution = wider,
                None if batch.len() > 1 => batches.extend(batch.chunks(batch.len().div_ceil(2)).rev()),
                None => {}
            }
        }
    }
}

/// Every result that a procedure with holes can have, from the entries that `solution` reaches.
fn results(bench: &Bench, solution: &Solution) -> impl Iterator<Item = Summary> {
    let open =
        |&module: &_| module != bench.game.start.0 && !bench.compiled.procedure(module).holes.is_empty();
    bench.modules().filter(open).flat_map(move |module| {
        let entries =
            bench.game.modules[module].entries.iter().zip(&bench.compiled.legends[module].exits).zip(0..);
        let entered = entries.filter(move |((node, _), _)| solution.reached.nodes[module][node.index()]);
        entered.flat_map(move |((_, exits), entry)| exits.iter().map(move |&exit| (module, entry, exit)))
    })
}
