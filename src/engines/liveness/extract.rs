//! Reads a modular strategy off a won arena.

use itertools::Itertools;
use recurve_checker::Evidence;
use recurve_checker::liveness::Positional;
use recurve_checker::modular::{self, Plan, Strategy};
use recurve_encodings::liveness::{ClaimArena, Place, Via};
use recurve_games::Player;
use recurve_games::recursive::Recursive;
use rustc_hash::FxHashMap;

use super::evaluate::Evaluation;
use crate::{Budget, Error};

/// A strategy with no memory, from an evaluation in which player 0 wins at the root.
///
/// The arena's strategy remembers the least priority since the entry, and that is more than it needs. At each place,
/// she plays as it does with the worst memory with which it gets there. `docs/methods/liveness.md` shows that this wins.
pub(super) fn positional(
    game: &Recursive,
    arena: &ClaimArena,
    won: &Evaluation,
    budget: &Budget,
) -> Result<Evidence, Error> {
    let mut worst = FxHashMap::default();
    for (vertex, position) in won.visited(&[0]) {
        let point = &arena.points[vertex];
        let Some(Via::Edge(edge)) = position.map(|position| point.moves[position].via) else { continue };
        let known = worst.entry((point.instance, point.place.source())).or_insert((point.memory, edge));
        if !arena.monitor.is_no_worse(point.memory, known.0) {
            *known = (point.memory, edge);
        }
    }
    let moves = worst.into_iter().map(|((instance, _), (_, edge))| {
        (arena.instances[instance].module, arena.instances[instance].entry, edge)
    });
    let followed = super::lay_out(game, arena.monitor.clone(), &Positional(moves.collect()), budget)?;
    Ok(Evidence::Modular(modular::Evidence::Strategy(plans(&followed))))
}

/// The strategy that has left only this arena.
fn plans(followed: &ClaimArena) -> Strategy {
    let blank = |module, entry| Plan { module, entry, exits: Vec::new(), moves: Vec::new() };
    let mut plans =
        followed.instances.iter().map(|instance| blank(instance.module, instance.entry)).collect_vec();
    for point in &followed.points {
        match (point.place, point.moves.first().map(|step| step.via)) {
            (Place::Exit(node), _) => plans[point.instance].exits.push(node),
            (_, Some(Via::Edge(edge))) if point.owner == Player::Zero => {
                plans[point.instance].moves.push(edge)
            }
            _ => {}
        }
    }
    for plan in &mut plans {
        plan.exits.sort_unstable();
        plan.exits.dedup();
        plan.moves.sort_unstable();
        plan.moves.dedup();
    }
    plans[1..].sort_by_key(|plan| (plan.module, plan.entry));
    Strategy { instances: plans }
}
