//! A modular strategy, checked by laying out the part of the arena that it leads to.
//!
//! Each instance there claims exactly the exits that it reaches. An infinite play is a path in that graph, on which
//! each call is either skipped or entered for good. So the strategy wins if it is never stuck, the start's instance
//! never returns, and every cycle has an even least priority.

use recurve_encodings::liveness::{ClaimArena, Instance, Memory, Monitor, Place, Restriction, Vertex};
use recurve_games::parity::Graph;
use recurve_games::recursive::Recursive;
use recurve_games::{ModuleId, NodeId, Player};
use rustc_hash::FxHashSet;

use super::{Error, lay_out};
use crate::modular::Strategy;
use crate::parity::odd_cycle;

/// The edges that a strategy takes whatever it remembers, each with its module and entry.
pub struct Positional(pub FxHashSet<(ModuleId, NodeId, u32)>);

impl Restriction for Positional {
    fn allows(&self, instance: &Instance, _: Memory, edge: u32) -> bool {
        self.0.contains(&(instance.module, instance.entry, edge))
    }
}

/// Checks that a positional strategy wins a valid game, and returns only by the exits that it promises.
pub fn check_positional(game: &Recursive, strategy: &Strategy) -> Result<(), Error> {
    let (mut moves, mut promised) = (FxHashSet::default(), FxHashSet::default());
    for plan in &strategy.instances {
        moves.extend(plan.moves.iter().map(|&edge| (plan.module, plan.entry, edge)));
        promised.extend(plan.exits.iter().map(|&exit| (plan.module, plan.entry, Place::Exit(exit))));
    }
    let arena = lay_out(game, Monitor::new(game).ok_or(Error::OtherGame)?, &Positional(moves))?;
    for &Instance { module, entry, ref exits, .. } in &arena.instances {
        let is_promised = |exit: Vertex| promised.contains(&(module, entry, arena.points[exit].place));
        if let Some(&exit) = exits.iter().find(|&&exit| !is_promised(exit)) {
            return Err(Error::BrokenPromise(arena.describe(game, exit)));
        }
    }
    check_never_ends(game, &arena)?;
    let mut graph = Graph::default();
    for point in &arena.points {
        graph.push(point.moves.iter().map(|step| step.to.0));
    }
    match odd_cycle(&graph, |vertex| arena.points[Vertex(vertex)].priority) {
        Some(cycle) => Err(Error::Cycle(arena.describe(game, Vertex(cycle[0])))),
        None => Ok(()),
    }
}

/// Checks that no play of `arena` comes to an end at which player 0 loses.
pub(super) fn check_never_ends(game: &Recursive, arena: &ClaimArena) -> Result<(), Error> {
    if let Some(&exit) = arena.instance(ClaimArena::ROOT).exits.first() {
        return Err(Error::Ends(arena.describe(game, exit)));
    }
    let is_stuck = |&vertex: &Vertex| {
        arena.points[vertex].owner == Player::Zero && arena.points[vertex].moves.is_empty()
    };
    arena.vertices().find(is_stuck).map_or(Ok(()), |vertex| Err(Error::NoMove(arena.describe(game, vertex))))
}
