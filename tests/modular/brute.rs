//! An oracle that tries every positional strategy, straight from the definitions.

use std::collections::{BTreeMap, BTreeSet};

use recurve::games::recursive::{Recursive, Source, Target};
use recurve::games::{Goal, ModuleId, NodeId, Player, Stuck};

/// A vertex of a module that was entered at some node.
pub type Spot = (ModuleId, NodeId, Source);

/// What a partial strategy comes to.
#[derive(Debug, PartialEq)]
pub enum Judgement {
    Wins,
    Loses,
    /// It has no move at this spot, and nothing has gone wrong so far.
    Undecided(Spot),
}

/// Whether some modular strategy wins.
pub fn wins(game: &Recursive) -> bool {
    fn extend(game: &Recursive, moves: &mut BTreeMap<Spot, Target>) -> bool {
        match judge(game, moves) {
            Judgement::Undecided(spot) => targets(game, spot).into_iter().any(|target| {
                moves.insert(spot, target);
                let won = extend(game, moves);
                moves.remove(&spot);
                won
            }),
            decided => decided == Judgement::Wins,
        }
    }
    extend(game, &mut BTreeMap::new())
}

fn targets(game: &Recursive, (module, _, source): Spot) -> Vec<Target> {
    game.modules[module].edges.iter().filter(|edge| edge.0 == source).map(|edge| edge.1).collect()
}

/// Grows the graph of the steps and calls that plays make, until nothing is new.
pub fn judge(game: &Recursive, moves: &BTreeMap<Spot, Target>) -> Judgement {
    let reach = game.objective.goal == Goal::Reach;
    let root = (game.start.0, game.start.1, Source::Node(game.start.1));
    let (mut spots, mut steps, mut undecided) = (BTreeSet::from([root]), BTreeSet::new(), None);
    loop {
        let known = steps.len();
        for &spot @ (id, entry, source) in &spots {
            let module = &game.modules[id];
            let (owner, mut options) = (module.owner(source), targets(game, spot));
            let ends_badly = match source {
                Source::Node(node) if module.nodes[node].marked => Some(!reach),
                Source::Node(node) if module.exits.contains(&node) => {
                    Some(reach && (id, entry) == game.start)
                }
                _ if options.is_empty() && game.stuck == Stuck::Loses => Some(owner == Player::Zero),
                _ => options.is_empty().then_some(reach),
            };
            match ends_badly {
                Some(true) => return Judgement::Loses,
                Some(false) => continue,
                None if owner == Player::Zero => options = moves.get(&spot).copied().into_iter().collect(),
                None => {}
            }
            undecided = undecided.or(options.is_empty().then_some(spot));
            for target in options {
                match target {
                    Target::Node(node) => drop(steps.insert((spot, (id, entry, node.into())))),
                    Target::Call(site, port) => {
                        let (called, callee) = (module.boxes[site].callee, game.callee(id, site));
                        let first = callee.entries[port as usize];
                        steps.insert((spot, (called, first, first.into())));
                        for (&exit, position) in callee.exits.iter().zip(0..) {
                            if !callee.nodes[exit].marked && spots.contains(&(called, first, exit.into())) {
                                steps.insert((spot, (id, entry, Source::Return(site, position))));
                            }
                        }
                    }
                }
            }
        }
        spots.extend(steps.iter().map(|step| step.1));
        if steps.len() == known {
            break;
        }
    }
    if reach && has_cycle(steps) {
        Judgement::Loses
    } else {
        undecided.map_or(Judgement::Wins, Judgement::Undecided)
    }
}

fn has_cycle(mut steps: BTreeSet<(Spot, Spot)>) -> bool {
    loop {
        let (known, sources) = (steps.len(), steps.iter().map(|step| step.0).collect::<BTreeSet<_>>());
        steps.retain(|step| sources.contains(&step.1));
        if steps.len() == known {
            return known > 0;
        }
    }
}
