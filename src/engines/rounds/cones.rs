//! Backward coverability (Abdulla, Cerans, Jonsson and Tsay): a loss under every schedule, when stacks, owners
//! and final local states do not matter to it.
//!
//! More processes never disable a run, so the configurations that lead to a final global state are a union of
//! cones, and by Dickson's lemma finitely many are enough. Small cones come first, as they swallow large ones.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use recurve_checker::rounds::Grounds;
use recurve_games::{Player, StateId};
use recurve_reductions::rounds::cones::{Cone, Cones, is_among};
use recurve_reductions::rounds::system::System;

use super::finding::{Finding, NoRun, Scope};
use crate::runtime::race::Contender;
use crate::runtime::work::{Halt, Work};

/// A backward search in progress.
pub(super) struct Backward<'a> {
    /// The game.
    system: &'a System<'a>,
    /// The cones found, none within another.
    cones: Cones<'a>,
    /// The cones to add, with their numbers of processes.
    queue: BinaryHeap<Reverse<(usize, Cone)>>,
}

impl<'a> Backward<'a> {
    pub(super) fn new(system: &'a System<'a>) -> Self {
        let cones = Cones::new(system);
        Self { system, queue: cones.targets().map(|cone| Reverse((0, cone))).collect(), cones }
    }
}

impl Contender<Finding, NoRun> for Backward<'_> {
    fn name(&self) -> &'static str {
        "cones"
    }

    fn ends(&self) -> bool {
        true
    }

    fn advance(&mut self, work: &mut Work) -> Result<Option<Finding>, Halt> {
        while let Some(Reverse((_, cone))) = self.queue.pop() {
            let mut steps = 2 + self.cones.by_global[cone.0].len() / 8;
            if !self.cones.settles(&cone) {
                let (global, locals) = cone;
                if global == self.system.game.start.0 && locals.is_empty() {
                    return Ok(None);
                }
                for earlier in self.cones.before(global, &locals) {
                    steps += 4;
                    self.queue.push(Reverse((earlier.1.len(), earlier)));
                }
                self.cones.by_global[global].retain(|known| !is_among(&locals, known));
                self.cones.by_global[global].push(locals);
            }
            work.spend(steps)?;
        }
        let at = |global: StateId| {
            self.cones.by_global[global].iter().map(move |locals: &Vec<_>| (global, locals.clone()))
        };
        let grounds = Grounds::Cones(self.system.globals().flat_map(at).collect());
        Ok(Some(Finding::new(Player::One, Some(grounds), Scope::Always)))
    }
}
