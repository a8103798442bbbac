//! An oracle that tries every modular strategy that remembers the least priority since its entry.

use std::collections::{BTreeMap, BTreeSet};

use recurve::games::recursive::{Recursive, Source, Target};
use recurve::games::{Connective, Goal, ModuleId, NodeId, Player, Stuck};

/// The most partial strategies that are judged for one game.
const MOST_TRIES: u32 = 100;

/// A place in a module that was entered at some node, with the least priority since then.
type Spot = (ModuleId, NodeId, Source, u32);

/// Whether some such strategy wins, unless there are too many to try.
pub fn wins(game: &Recursive) -> Option<bool> {
    let mut tries = 0;
    let is_won = extend(game, &mut BTreeMap::new(), &mut tries);
    (is_won || tries < MOST_TRIES).then_some(is_won)
}

fn extend(game: &Recursive, moves: &mut BTreeMap<Spot, Target>, tries: &mut u32) -> bool {
    *tries += 1;
    match judge(game, moves) {
        _ if *tries >= MOST_TRIES => false,
        Ok(is_won) => is_won,
        Err(open) => targets(game, open).into_iter().any(|target| {
            moves.insert(open, target);
            let is_won = extend(game, moves, tries);
            moves.remove(&open);
            is_won
        }),
    }
}

fn targets(game: &Recursive, (module, _, source, _): Spot) -> Vec<Target> {
    game.modules[module].edges.iter().filter(|edge| edge.0 == source).map(|edge| edge.1).collect()
}

/// The priority of a node, from 2 up.
fn priority(game: &Recursive, module: ModuleId, node: NodeId) -> u32 {
    let node = &game.modules[module].nodes[node];
    match (game.objective.goal, node.marked) {
        (Goal::Parity, _) => 2 + node.priority,
        (Goal::Buchi, false) | (Goal::CoBuchi, true) => 3,
        (Goal::CoBuchi, false) => 4,
        _ => 2,
    }
}

/// Whether a partial strategy wins, or else a spot where it has no move, if nothing has gone wrong so far.
fn judge(game: &Recursive, moves: &BTreeMap<Spot, Target>) -> Result<bool, Spot> {
    let entered = |module, entry: NodeId| (module, entry, entry.into(), priority(game, module, entry));
    let descent = game.objective.stack.map_or(u32::MAX, |stack| u32::from(stack.op == Connective::And));
    let (mut spots, mut steps) = (BTreeSet::from([entered(game.start.0, game.start.1)]), BTreeSet::new());
    let (mut open, mut known) = (None, usize::MAX);
    while std::mem::replace(&mut known, steps.len()) != steps.len() {
        for &spot @ (id, entry, source, least) in &spots {
            let module = &game.modules[id];
            let (owner, mut options) = (module.owner(source), targets(game, spot));
            let is_lost = match source {
                Source::Node(node) if module.exits.contains(&node) => (id, entry) == game.start,
                _ => options.is_empty() && (game.stuck == Stuck::Ends || owner == Player::Zero),
            };
            if is_lost {
                return Ok(false);
            }
            if owner == Player::Zero && options.len() > 1 {
                options = moves.get(&spot).copied().into_iter().collect();
                open = open.or(options.is_empty().then_some(spot));
            }
            let mut go_on =
                |source, seen: u32| steps.insert((spot, (id, entry, source, least.min(seen)), seen));
            let mut descents = Vec::new();
            for target in options {
                match target {
                    Target::Node(node) => _ = go_on(node.into(), priority(game, id, node)),
                    Target::Call(site, port) => {
                        let callee = game.callee(id, site);
                        let first = entered(module.boxes[site].callee, callee.entries[port as usize]);
                        descents.push((spot, first, descent.min(first.3)));
                        for inner in spots.iter().filter(|inner| (inner.0, inner.1) == (first.0, first.1)) {
                            if let Some(exit) = callee.exits.iter().position(|&exit| inner.2 == exit.into()) {
                                go_on(Source::Return(site, exit as u32), inner.3);
                            }
                        }
                    }
                }
            }
            steps.extend(descents);
        }
        spots.extend(steps.iter().map(|step| step.1));
    }
    if has_odd_cycle(&steps) { Ok(false) } else { open.map_or(Ok(true), Err) }
}

/// Whether a step of an odd priority can be taken again with no lesser one in between.
fn has_odd_cycle(steps: &BTreeSet<(Spot, Spot, u32)>) -> bool {
    steps.iter().filter(|step| step.2 % 2 == 1).any(|&(from, to, priority)| {
        let (mut reached, mut waiting) = (BTreeSet::from([to]), vec![to]);
        while let Some(spot) = waiting.pop() {
            let onward = steps.iter().filter(|step| step.0 == spot && step.2 >= priority);
            waiting.extend(onward.map(|step| step.1).filter(|&next| reached.insert(next)));
        }
        reached.contains(&from)
    })
}
