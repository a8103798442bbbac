//! What a strategy has to remember.

use std::hash::Hash;

use recurve_checker::global::Instruction;
use recurve_games::Player;
use recurve_reductions::global::{Phase, Point, StackMonitor, TimingMonitor};
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::reduced::{Plan, Reduced};

/// What the moves of a strategy depend on, besides the vertex, or the state and the top symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Memory {
    /// Nothing.
    None,
    /// The memory of a monitor.
    Finite,
    /// Something that was noted at each call that is still open.
    Stack,
    /// A record height or a record waiting time, which grows for ever.
    Counter,
}

impl Memory {
    /// What `plan` needs, which was made for `reduced`.
    pub fn of(plan: &Plan, reduced: &Reduced) -> Self {
        let reduction = reduced.product.reduction;
        let picks = plan.steps.iter().zip(&plan.nodes).filter_map(|(step, &node)| match step {
            Instruction::Pick(choice, _) => Some((reduced.points[node], *choice)),
            _ => None,
        });
        let moves = picks.clone().filter(|&(point, _)| reduced.product.phase(point) == Phase::Play);
        let imagines_audits = reduced.product.auditor() == Some(plan.player.opponent());
        let has_marks = matches!(reduction.stack, StackMonitor::Checkpoints(_) | StackMonitor::Milestones(_));
        let forgets = reduction.timing == TimingMonitor::Queue { forgets: true };
        let imagines_records = plan.player == Player::One && (forgets || has_marks);
        // Marks are noted at calls, and so is the memory of a monitor for divergence.
        let finite_part = |point| match reduction.stack {
            StackMonitor::Diverges(_) => Point { stack: 0, ..point },
            _ => point,
        };
        if is_function(moves, |point| (point.state, point.word)) {
            Self::None
        } else if imagines_audits || imagines_records {
            Self::Counter
        } else if !has_marks && is_function(picks, finite_part) {
            Self::Finite
        } else {
            Self::Stack
        }
    }

    /// The same in words.
    pub fn in_words(self) -> &'static str {
        match self {
            Self::None => "no memory",
            Self::Finite => "a finite memory",
            Self::Stack => "a stack",
            Self::Counter => "an unbounded counter",
        }
    }
}

/// Whether the choice is the same at all points with one key.
fn is_function<K: Eq + Hash>(
    mut picks: impl Iterator<Item = (Point, u32)>,
    key: impl Fn(Point) -> K,
) -> bool {
    let mut choices = FxHashMap::default();
    picks.all(|(point, choice)| *choices.entry(key(point)).or_insert(choice) == choice)
}
