//! What the two provers know together, and whose pass is needed.

use recurve_games::Player;
use recurve_reductions::global::NodeIndex;

use super::prover::{FIRST_WIDTH, Prover};
use super::system::System;
use super::{contexts, extract};
use crate::engines::global::reduced::Plan;
use crate::runtime::work::{Halt, Work};

/// The greatest width that is tried for a strategy that nobody has asked for, once the verdict is known.
const LAST_OPTIONAL_WIDTH: usize = 16;

/// Both players' provers.
pub(super) struct Duel<'a> {
    /// The provers, by player.
    pub provers: [Prover<'a>; 2],
    /// The nodes to decide. No play from them leaves their frame.
    pub roots: &'a [NodeIndex],
    /// The players whose wins need a plan.
    pub wanted: &'a [Player],
}

impl<'a> Duel<'a> {
    pub fn new(system: &'a System<'a>, roots: &'a [NodeIndex], wanted: &'a [Player]) -> Self {
        Self { provers: [Player::Zero, Player::One].map(|player| Prover::new(system, player)), roots, wanted }
    }

    /// The roots at which no win has been proved.
    fn open_roots(&self) -> impl Iterator<Item = NodeIndex> + '_ {
        self.roots
            .iter()
            .copied()
            .filter(|&root| !self.provers.iter().any(|prover| prover.wins_outright(root)))
    }

    /// The winner from each root, if all are known. One who cannot win, with nothing dropped, has lost.
    pub fn winners(&self) -> Option<Vec<Player>> {
        let winner = |&root: &NodeIndex| {
            let proved =
                self.provers.iter().find(|prover| prover.wins_outright(root)).map(|prover| prover.player);
            proved
                .or_else(|| Some(self.provers.iter().find(|prover| prover.is_exact(root))?.player.opponent()))
        };
        self.roots.iter().map(winner).collect()
    }

    /// Whether `player` may still win an open root, and that is worth a pass.
    pub fn needs(&self, player: Player) -> bool {
        let prover = &self.provers[player.index()];
        let is_optional = !self.wanted.contains(&player) && prover.width > LAST_OPTIONAL_WIDTH;
        self.open_roots().any(|root| !prover.is_exact(root)) && !(is_optional && self.winners().is_some())
    }

    /// Of the players who are needed, the one who has had less work.
    pub fn next(&self) -> Option<Player> {
        let needed = self.provers.iter().filter(|prover| self.needs(prover.player));
        needed.min_by_key(|prover| prover.spent).map(|prover| prover.player)
    }

    /// The plan of `player`, if she has been shown to win some root.
    pub fn plan(&self, player: Player, work: &mut Work) -> Result<Option<Plan>, Halt> {
        let prover = &self.provers[player.index()];
        let wins_some = self.roots.iter().any(|&root| prover.wins_outright(root));
        wins_some.then(|| extract::plan(prover.equations(), &prover.journal, self.roots, work)).transpose()
    }

    /// Makes the next pass for `player`.
    pub fn pass(&mut self, player: Player, work: &mut Work) -> Result<(), Halt> {
        let indices = [player.index(), player.opponent().index()];
        let [own, other] = indices.map(|index| &self.provers[index]);
        let contexts = if own.width == FIRST_WIDTH {
            vec![]
        } else {
            let (nodes, open, width) = (own.values.len(), self.open_roots().count(), own.width);
            work.budget.set_progress(format!(
                "{nodes} positions, {open} of {} starts open, {width} claims each",
                self.roots.len()
            ));
            contexts::guess(
                own.equations(),
                [&own.values, &other.values],
                self.open_roots(),
                2 * width.isqrt(),
                work,
            )?
        };
        let [own, other] = self.provers.get_disjoint_mut(indices).expect("there are two players");
        own.pass(other, &contexts, work)
    }
}
