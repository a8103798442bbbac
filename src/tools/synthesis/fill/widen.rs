//! Widens the contracts of the procedures with holes, until none can allow more.
//!
//! A contract may allow a result if the game is still won when the environment can force that result, by a jump from
//! the entry to the exit. The solver then has to make every caller cope with it, through recursion and through calls
//! that were never made before. More jumps only make the game harder, so a result that is refused once stays refused.
//! Results are tried in batches, which are halved when they fail.

use rustc_hash::FxHashSet;

use super::editable::{EditableGame, Passage, Solution};
use crate::{Budget, Error};

/// Widens `solution`. The results that were `tried` are not tried again.
pub(super) fn widen(
    editable: &mut EditableGame,
    solution: &mut Solution,
    tried: &mut FxHashSet<Passage>,
    budget: &Budget,
) -> Result<(), Error> {
    loop {
        let fresh: Vec<Passage> =
            results(editable, solution).filter(|&result| tried.insert(result)).collect();
        if fresh.is_empty() {
            return Ok(());
        }
        // What the solution does already is pinned down first, so that no other result can displace it.
        let (present, absent): (Vec<_>, Vec<_>) =
            fresh.into_iter().partition(|result| solution.reached.passages.contains(result));
        solution.edits.jumps.extend(present);
        let mut batches = vec![&absent[..]];
        while let Some(batch) = batches.pop() {
            let mut edits = solution.edits.clone();
            edits.jumps.extend(batch);
            match editable.solve(&edits, budget)? {
                Some(wider) => *solution = wider,
                None if batch.len() > 1 => batches.extend(batch.chunks(batch.len().div_ceil(2)).rev()),
                None => {}
            }
        }
    }
}

/// Every result that a procedure with holes can have, from the entries that `solution` reaches.
fn results(editable: &EditableGame, solution: &Solution) -> impl Iterator<Item = Passage> {
    let open = |&module: &_| {
        module != editable.game.start.0 && !editable.compiled.procedure(module).holes.is_empty()
    };
    editable.modules().filter(open).flat_map(move |module| {
        let entries = editable.game.modules[module].entries.iter().zip(0..);
        let entered = entries.filter(move |(node, _)| solution.reached.nodes[module][node.index()]);
        entered.flat_map(move |(_, entry)| editable.passages(module, entry))
    })
}
