//! A try with no search: allow exactly the exits that every caller can live with.
//!
//! An exit is banned once some call has a losing return for it, until no more are. If the root wins with the rest,
//! that is a strategy. This asks too much, since a strategy need not make every call. But in a program, where an
//! assertion follows a call, it is what one would do by hand, and it takes a few evaluations and no clause.

use recurve_encodings::modular::{Kind, Vertex};

use crate::engines::modular::evaluate::Evaluator;
use crate::engines::modular::theory::Theory;
use crate::{Budget, Stop};

/// How many times the arena may be evaluated.
const PASSES: usize = 8;

/// Whether the root wins that way. If so, the evaluator shows how.
pub(super) fn wins(theory: &Theory, evaluator: &mut Evaluator, budget: &Budget) -> Result<bool, Stop> {
    let arena = theory.arena;
    let (mut is_lost, mut assumed) = (theory.dead.clone(), arena.table(None));
    for _ in 0..PASSES {
        let (mut is_stable, wins) = (true, |vertex: Vertex| !is_lost[vertex]);
        let calls = arena.vertices().filter(|&vertex| arena.kind(vertex) == Kind::Call);
        for call in calls.filter(|&call| wins(call) && wins(arena.instance(call).entry)) {
            for (exit, _) in arena.returns(call).filter(|&(_, after)| !wins(after)) {
                is_stable &= assumed[exit].replace(false).is_some();
            }
        }
        if is_stable {
            for vertex in arena.vertices() {
                assumed[vertex].get_or_insert(true);
            }
            return Ok(evaluator.globally(&assumed));
        }
        budget.check()?;
        // Most tries end with an instance that must be entered and loses by itself, which is cheap to find.
        let mut entered = arena.instances.iter().filter(|instance| theory.forced[instance.entry]);
        if !entered.all(|instance| evaluator.locally(instance, &assumed)) || !evaluator.globally(&assumed) {
            break;
        }
        for vertex in arena.vertices() {
            is_lost[vertex] = !evaluator.wins(vertex);
        }
    }
    Ok(false)
}
