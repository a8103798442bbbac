//! The fixed-point engine: the value of a node is the antichain of the least claims with which a player wins there.
//!
//! Antichains can be exponentially wide, most of all on the way to a fixed point, and yet a few of their claims
//! nearly always carry the win. So the engine keeps only so many at each node, which proves wins and no losses, and
//! works for both players, doubling the width until one of them wins each root. The next pass goes to the player who
//! has had less work, since one side is often far easier. It starts from what the last has proved, and skips the
//! components that lost no claim.

mod antichain;
mod claim;
mod contexts;
mod equations;
mod extract;
mod journal;
mod nest;
mod reviser;
mod system;

use std::rc::Rc;

use recurve_checker::global::Arena;
use recurve_games::Player;

use self::antichain::{Antichain, Sieve};
use self::claim::{Claim, Scale};
use self::equations::Equations;
use self::journal::Journal;
use self::nest::Nest;
use self::reviser::Reviser;
use self::system::System;
use super::effort::Effort;
use super::reduced::Solved;
use crate::Stop;

/// The width of the first pass.
const FIRST_WIDTH: usize = 4;
/// The greatest width that is tried for a strategy that nobody has asked for, once the verdict is known.
const LAST_OPTIONAL_WIDTH: usize = 16;

/// What has been proved for one player.
struct Prover<'a> {
    /// The dependencies between the nodes.
    system: &'a System<'a>,
    /// The player.
    player: Player,
    /// How she sees the priorities.
    scale: Scale,
    /// The best claims proved at each node.
    values: Vec<Antichain>,
    /// Whether each component's values are the whole truth.
    exact: Vec<bool>,
    /// All claims proved, in order.
    journal: Journal,
    /// The width of the next pass.
    width: usize,
    /// The work that the passes have taken.
    spent: u64,
}

impl<'a> Prover<'a> {
    fn new(system: &'a System<'a>, player: Player) -> Self {
        let nodes = system.arena.nodes.len();
        Self {
            system,
            player,
            scale: Scale::new(system.arena, player),
            values: vec![Antichain::default(); nodes],
            exact: vec![false; system.components.len()],
            journal: Journal::new(nodes),
            width: FIRST_WIDTH,
            spent: 0,
        }
    }

    fn equations(&self) -> Equations<'_> {
        Equations { system: self.system, player: self.player, scale: &self.scale }
    }

    fn wins_outright(&self, node: u32) -> bool {
        self.values[node as usize].first().is_some_and(|claim| claim.weight == 0)
    }

    fn is_exact(&self, node: u32) -> bool {
        self.exact[self.system.places[node as usize].0 as usize]
    }

    /// Solves each component that is not exact yet, and doubles the width.
    fn pass(
        &mut self,
        opponent: &Self,
        contexts: &[Vec<Rc<Claim>>],
        effort: &mut Effort,
    ) -> Result<(), Stop> {
        let (system, arena, before) = (self.system, self.system.arena, effort.spent());
        let (nothing, everything) = (Antichain::default(), Antichain::from([Claim::default()]));
        for component in system.components.vertices() {
            if self.exact[component as usize] {
                continue;
            }
            let members = system.components.successors(component);
            let reviser = Reviser {
                equations: Equations { system, player: self.player, scale: &self.scale },
                contexts,
                journal: &mut self.journal,
                sieve: Sieve { width: self.width, has_dropped: false, effort },
            };
            let mut nest = Nest { reviser, component, proved: &self.values };
            let ceiling =
                |&node| if opponent.wins_outright(node) { nothing.clone() } else { everything.clone() };
            let values = match *members {
                [node] if arena.successors(node).all(|to| to != node) => vec![nest.solve_alone(node)?],
                _ => nest.solve(members.iter().map(ceiling).collect())?,
            };
            self.exact[component as usize] = !nest.reviser.sieve.has_dropped;
            members.iter().zip(values).for_each(|(&node, value)| self.values[node as usize] = value);
            let is_decided = |&node: &u32| self.wins_outright(node) || opponent.wins_outright(node);
            self.exact[component as usize] = members.iter().all(is_decided)
                || members
                    .iter()
                    .flat_map(|&node| arena.successors(node).chain([node]))
                    .all(|to| self.is_exact(to));
        }
        self.width *= 2;
        self.spent += effort.spent() - before;
        Ok(())
    }
}

/// Both players' provers.
struct Duel<'a> {
    /// The provers, by player.
    provers: [Prover<'a>; 2],
    /// The nodes to decide. No play from them leaves their frame.
    roots: &'a [u32],
}

impl Duel<'_> {
    /// The roots at which no win has been proved.
    fn open_roots(&self) -> impl Iterator<Item = u32> + '_ {
        self.roots
            .iter()
            .copied()
            .filter(|&root| !self.provers.iter().any(|prover| prover.wins_outright(root)))
    }

    /// The winner from each root, if all are known. One who cannot win, with nothing dropped, has lost.
    fn winners(&self) -> Option<Vec<Player>> {
        let winner = |&root: &u32| {
            let proved =
                self.provers.iter().find(|prover| prover.wins_outright(root)).map(|prover| prover.player);
            proved
                .or_else(|| Some(self.provers.iter().find(|prover| prover.is_exact(root))?.player.opponent()))
        };
        self.roots.iter().map(winner).collect()
    }

    /// Of the players who may still win an open root, the one who has had less work.
    fn next(&self) -> Option<&Prover<'_>> {
        let hopeful =
            self.provers.iter().filter(|prover| self.open_roots().any(|root| !prover.is_exact(root)));
        hopeful.min_by_key(|prover| prover.spent)
    }

    fn pass(&mut self, player: Player, effort: &mut Effort) -> Result<(), Stop> {
        let indices = [player.index(), player.opponent().index()];
        let [own, other] = indices.map(|index| &self.provers[index]);
        let contexts = if own.width == FIRST_WIDTH {
            vec![]
        } else {
            let (nodes, open, width) = (own.values.len(), self.open_roots().count(), own.width);
            effort.note(format!(
                "{nodes} positions, {open} of {} starts open, {width} claims each",
                self.roots.len()
            ));
            contexts::guess(
                own.equations(),
                [&own.values, &other.values],
                self.open_roots(),
                2 * width.isqrt(),
                effort,
            )?
        };
        let [own, other] = self.provers.get_disjoint_mut(indices).expect("there are two players");
        own.pass(other, &contexts, effort)
    }
}

/// Decides each root. A winner who is not `wanted` may be left with no plan, if her opponent is refuted first.
pub(super) fn solve(
    arena: &Arena,
    roots: &[u32],
    wanted: &[Player],
    effort: &mut Effort,
) -> Result<Solved, Stop> {
    let system = System::new(arena);
    let provers = [Player::Zero, Player::One].map(|player| Prover::new(&system, player));
    let mut duel = Duel { provers, roots };
    while let Some(next) = duel.next() {
        if !wanted.contains(&next.player) && next.width > LAST_OPTIONAL_WIDTH && duel.winners().is_some() {
            break;
        }
        if let Err(stop) = duel.pass(next.player, effort) {
            return Ok(Solved { winners: duel.winners().ok_or(stop)?, plans: vec![] });
        }
    }
    let winners = duel.winners().expect("a root that is open has been refuted for one player");
    let winning = duel.provers.iter().filter(|prover| roots.iter().any(|&root| prover.wins_outright(root)));
    let plans = winning.map(|prover| extract::plan(prover.equations(), &prover.journal, roots, effort));
    Ok(Solved { winners, plans: plans.collect::<Result<_, _>>()? })
}

/// For each of `roots`, the exit nodes of each least claim of player 0. One of these sets may hold another.
pub(super) fn exit_sets(
    arena: &Arena,
    roots: &[u32],
    effort: &mut Effort,
) -> Result<Vec<Vec<Vec<u32>>>, Stop> {
    let system = System::new(arena);
    let [mut zero, mut one] = [Player::Zero, Player::One].map(|player| Prover::new(&system, player));
    zero.pass(&one, &[], effort)?;
    while !roots.iter().all(|&root| zero.is_exact(root)) {
        effort.note(format!("{} positions, {} claims each", arena.nodes.len(), zero.width));
        // What player 1 wins outright need not be searched.
        if one.spent < zero.spent / 4 && one.exact.contains(&false) {
            one.pass(&zero, &[], effort)?;
        }
        zero.pass(&one, &[], effort)?;
    }
    let exits = |claim: &Claim| {
        claim.thresholds(&zero.scale).into_iter().map(|(exit, _)| system.exits[exit as usize]).collect()
    };
    Ok(roots.iter().map(|&root| zero.values[root as usize].iter().map(exits).collect()).collect())
}
