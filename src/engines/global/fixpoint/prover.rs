//! One player's passes over the components of an arena.

use std::rc::Rc;

use recurve_games::Player;
use recurve_reductions::global::NodeIndex;

use super::antichain::{Antichain, Sieve};
use super::claim::{Claim, Scale};
use super::equations::Equations;
use super::journal::Journal;
use super::nest::Nest;
use super::reviser::Reviser;
use super::system::System;
use crate::runtime::work::{Halt, Work};

/// The width of the first pass.
pub(super) const FIRST_WIDTH: usize = 4;

/// What has been proved for one player.
pub(super) struct Prover<'a> {
    /// The dependencies between the nodes.
    pub system: &'a System<'a>,
    /// The player.
    pub player: Player,
    /// How she sees the priorities.
    pub scale: Scale,
    /// The best claims proved at each node.
    pub values: Vec<Antichain>,
    /// Whether each component's values are the whole truth.
    pub exact: Vec<bool>,
    /// All claims proved, in order.
    pub journal: Journal,
    /// The width of the next pass.
    pub width: usize,
    /// The work that the passes have taken.
    pub spent: u64,
}

impl<'a> Prover<'a> {
    pub fn new(system: &'a System<'a>, player: Player) -> Self {
        let nodes = system.arena.nodes.len();
        Self {
            system,
            player,
            scale: Scale::new(system.arena, player),
            values: vec![Antichain::default(); nodes],
            exact: vec![false; system.components()],
            journal: Journal::new(nodes),
            width: FIRST_WIDTH,
            spent: 0,
        }
    }

    pub fn equations(&self) -> Equations<'_> {
        Equations { system: self.system, player: self.player, scale: &self.scale }
    }

    pub fn wins_outright(&self, node: NodeIndex) -> bool {
        self.values[node].first().is_some_and(|claim| claim.weight == 0)
    }

    pub fn is_exact(&self, node: NodeIndex) -> bool {
        self.exact[self.system.place(node).0]
    }

    /// Solves each component that is not exact yet, and doubles the width.
    pub fn pass(
        &mut self,
        opponent: &Self,
        contexts: &[Vec<Rc<Claim>>],
        work: &mut Work,
    ) -> Result<(), Halt> {
        let (system, arena, before) = (self.system, self.system.arena, work.left());
        let (nothing, everything) = (Antichain::default(), Antichain::from([Claim::default()]));
        for component in 0..system.components() {
            if self.exact[component] {
                continue;
            }
            let members = system.members(component);
            let reviser = Reviser {
                equations: Equations { system, player: self.player, scale: &self.scale },
                contexts,
                journal: &mut self.journal,
                sieve: Sieve { width: self.width, has_dropped: false, work },
            };
            let mut nest = Nest { reviser, component, proved: &self.values };
            let ceiling =
                |&node| if opponent.wins_outright(node) { nothing.clone() } else { everything.clone() };
            let values = match *members {
                [node] if arena.successors(node).all(|to| to != node) => vec![nest.solve_alone(node)?],
                _ => nest.solve(members.iter().map(ceiling).collect())?,
            };
            self.exact[component] = !nest.reviser.sieve.has_dropped;
            for (&node, value) in members.iter().zip(values) {
                self.values[node] = value;
            }
            let is_decided = |&node: &NodeIndex| self.wins_outright(node) || opponent.wins_outright(node);
            self.exact[component] = members.iter().all(is_decided)
                || members
                    .iter()
                    .flat_map(|&node| arena.successors(node).chain([node]))
                    .all(|to| self.is_exact(to));
        }
        self.width *= 2;
        self.spent += before - work.left();
        Ok(())
    }
}
