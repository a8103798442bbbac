//! What a global strategy can get from each instance: the least claims with which player 0 wins from its entry.

use std::collections::BTreeMap;

use itertools::Itertools;
use recurve_encodings::liveness::{ClaimArena, Place, Point, Summary, Via};
use recurve_games::recursive::{Module, Recursive, Source, Target};
use recurve_games::{Game, Goal, ModuleId, Name, NodeId, Position, Stuck};

use super::relax::Instance;
use crate::engines::{global, liveness};
use crate::{Budget, Error};

/// Some exits, each with a least priority that a play may see on the way there, where the goal cares.
pub(super) type Claim = Vec<(NodeId, Option<Summary>)>;

/// The least claims of each instance of a `reach` or `avoid` game.
pub(super) fn of_exits(game: &Game, budget: &Budget) -> Result<BTreeMap<Instance, Vec<Claim>>, Error> {
    let claim = |exits: Vec<NodeId>| exits.into_iter().map(|exit| (exit, None)).collect();
    let sets = global::exit_sets(game, budget)?.into_iter();
    Ok(sets.map(|(instance, sets)| (instance, sets.into_iter().map(claim).collect())).collect())
}

/// The least claims of each instance of a game about infinite plays.
///
/// The global engines tell exits apart, and not the ways to them. The arena has an exit for each way, so they are
/// asked about that.
pub(super) fn with_priorities(
    game: &Recursive,
    budget: &Budget,
) -> Result<BTreeMap<Instance, Vec<Claim>>, Error> {
    let arena = liveness::arena(game, budget)?;
    let (unfolded, nodes) = unfold(game, &arena);
    let mut claims = BTreeMap::new();
    for ((module, _), sets) in global::exit_sets(&unfolded.into(), budget)? {
        let instance = &arena.instances[module.index()];
        let exits: BTreeMap<NodeId, &Point> =
            instance.exits.iter().map(|&exit| (nodes[exit], &arena.points[exit])).collect();
        let original = |exit: NodeId| match *exits[&exit] {
            Point { place: Place::Exit(node), memory, .. } => (node, Some(memory)),
            _ => unreachable!("an instance lists only exits as such"),
        };
        let sets = sets.into_iter().map(|set| set.into_iter().map(original).collect());
        claims.insert((instance.module, instance.entry), sets.collect());
    }
    Ok(claims)
}

/// The arena as a recursive game with a module for each instance, and the node of each vertex there.
fn unfold(game: &Recursive, arena: &ClaimArena) -> (Recursive, Vec<NodeId>) {
    let mut modules = vec![Module::new(Name::default()); arena.instances.len()];
    let mut nodes = Vec::new();
    for point in &arena.points {
        // The stack condition stays with the objective, so an entrance needs no priority for it.
        let priority = if point.place == Place::Entrance { arena.monitor.silent() } else { point.priority };
        nodes.push(
            modules[point.instance]
                .add_node(Position::new(Name::default(), point.owner).with_priority(priority)),
        );
    }
    let mut exit_positions = vec![0; arena.points.len()];
    for (module, instance) in modules.iter_mut().zip(&arena.instances) {
        module.entries = vec![nodes[instance.entrance]];
        module.exits = instance.exits.iter().map(|&exit| nodes[exit]).collect_vec();
        for (&exit, position) in instance.exits.iter().zip(0..) {
            exit_positions[exit] = position;
        }
    }
    for (point, &node) in arena.points.iter().zip(&nodes) {
        let module = &mut modules[point.instance];
        let site = matches!(point.place, Place::Call(..)).then(|| {
            module.add_box(Name::default(), ModuleId(arena.points[point.moves[0].to].instance.0), point.owner)
        });
        for step in &point.moves {
            match (site, step.via) {
                (Some(site), Via::Claim(exit)) => {
                    module.add_edge(Source::Return(site, exit_positions[exit]), nodes[step.to])
                }
                (Some(site), _) => module.add_edge(node, Target::Call(site, 0)),
                (None, _) => module.add_edge(node, nodes[step.to]),
            }
        }
    }
    let mut unfolded = Recursive::new(modules, (ModuleId(0), nodes[ClaimArena::ROOT]), game.objective);
    (unfolded.objective.goal, unfolded.stuck) = (Goal::Parity, Stuck::Loses);
    (unfolded, nodes)
}
