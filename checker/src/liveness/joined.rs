//! Modular strategies for a joined goal, whose monitor a choice must not see.
//!
//! The program's game has the monitor's state in its entries, so a strategy for it may cheat. Both verdicts are
//! checked instead in the game of the program without it, where each invocation runs a monitor of its own from the
//! first state, and a call is summarised by the colours that it sees.

use indexmap::IndexSet;
use itertools::Itertools;
use recurve_encodings::liveness::{ClaimArena, Instance, Memory, Monitor, Place, Restriction, Summary};
use recurve_games::parity::Graph;
use recurve_games::program::joined::Joined;
use recurve_games::recursive::Recursive;
use recurve_games::{Game, ModuleId, NodeId};
use recurve_reductions::program::expand;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::{Error, lay_out, strategy};
use crate::parity::odd_cycle;

/// A modular strategy that runs a monitor in each invocation.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MonitoredStrategy {
    /// For a module, an entry and an exit, the colours that a caller takes the call to have seen.
    pub claims: Vec<((ModuleId, NodeId, NodeId), Summary)>,
    /// A module and an entry, with a memory and the position of an edge that is taken with it.
    pub moves: Vec<(ModuleId, NodeId, Memory, u32)>,
}

/// What such a strategy leaves of the arena.
pub struct Monitored<'a> {
    /// The monitor.
    pub monitor: &'a Monitor,
    /// Its claims.
    pub claims: FxHashMap<(ModuleId, NodeId, NodeId), Summary>,
    /// Its moves, if they are settled.
    pub moves: Option<FxHashSet<(ModuleId, NodeId, Memory, u32)>>,
}

impl Restriction for Monitored<'_> {
    fn allows(&self, instance: &Instance, memory: Memory, edge: u32) -> bool {
        self.moves
            .as_ref()
            .is_none_or(|moves| moves.contains(&(instance.module, instance.entry, memory, edge)))
    }

    fn reported(&self, instance: &Instance, exit: NodeId, summary: Summary) -> Summary {
        let claimed = self.claims.get(&(instance.module, instance.entry, exit)).copied();
        claimed.filter(|&claimed| self.monitor.is_no_worse(summary, claimed)).unwrap_or(summary)
    }
}

/// The joined goal of the program that `game` was expanded from, if one of its choices could see the monitor.
pub fn exposed_monitor(game: &Recursive) -> Option<&Joined> {
    let program = game.expanded_from.0.as_ref()?;
    let mut procedures = program.procedures.iter().zip(&program.needs);
    let joined = program.joined.as_ref()?;
    procedures
        .any(|(procedure, needs)| !procedure.holes.is_empty() && needs.touches[joined.state])
        .then_some(joined)
}

/// The game of a program with such a goal, but with colours in place of the monitor.
pub fn coloured_game<'a>(
    game: &'a Game,
    go_on: &mut dyn FnMut(u64) -> bool,
) -> Result<(Recursive, &'a Joined), Error> {
    let (Game::Recursive(recursive), Some(program)) = (game, game.program()) else {
        return Err(Error::OtherGame);
    };
    let joined =
        exposed_monitor(recursive).filter(|_| Monitor::supports(recursive)).ok_or(Error::OtherGame)?;
    let mut expanded = |program| expand(program, go_on).map(|(game, _)| game).map_err(|_| Error::TooLarge);
    if expanded(program)? != *recursive {
        return Err(Error::Edited);
    }
    Ok((expanded(&joined.coloured)?, joined))
}

impl MonitoredStrategy {
    /// Checks that this strategy wins a coloured game.
    ///
    /// A caller cannot see what its callee has seen, so each exit must have one summary. The invocations' own monitors
    /// do not see a recursion that never ends, so one more is run along the whole of each play, and that one decides.
    pub fn check(&self, game: &Recursive, joined: &Joined) -> Result<(), Error> {
        let monitor = Monitor::joined(game, joined, None);
        let (claims, moves) =
            (self.claims.iter().copied().collect(), Some(self.moves.iter().copied().collect()));
        let arena = lay_out(game, monitor.clone(), &Monitored { monitor: &monitor, claims, moves })?;
        strategy::check_never_ends(game, &arena)?;
        let exits = arena.instances.iter().flat_map(|instance| &instance.exits);
        if let Some(&exit) =
            exits.duplicates_by(|&&exit| (arena.points[exit].instance, arena.points[exit].place)).next()
        {
            return Err(Error::BrokenPromise(arena.describe(game, exit)));
        }
        let mut reached = IndexSet::<_, FxBuildHasher>::from_iter([(
            ClaimArena::ROOT,
            (monitor.initial(true), monitor.silent()),
        )]);
        let mut graph = Graph::default();
        while let Some(&(vertex, (memory, _))) = reached.get_index(graph.len()) {
            graph.push(arena.points[vertex].moves.iter().map(|step| {
                let module = &game.modules[arena.instance(step.to).module];
                let seen = match arena.points[step.to].place {
                    Place::Node(node) => monitor.step(memory, monitor.visit(&module.nodes[node])),
                    Place::Return(_, _, summary) => monitor.step(memory, summary),
                    _ => (memory, arena.points[step.to].priority),
                };
                reached.insert_full((step.to, seen)).0 as u32
            }));
        }
        match odd_cycle(&graph, |index| reached[index as usize].1.1) {
            Some(cycle) => Err(Error::Cycle(arena.describe(game, reached[cycle[0] as usize].0))),
            None => Ok(()),
        }
    }
}
