//! A proof that counters grow while the stack unwinds. It shows losses only.
//!
//! Player 1 marks calls as milestones of several kinds, each of which belongs to one counter. If he does so for ever as
//! the stack grows, player 0 must again and again make one of them a checkpoint. She is late when the stack unwinds from
//! a checkpoint to the one below with no reset, and with an increment between each two milestones of that checkpoint's
//! kind. If she keeps the counters bounded, she avoids that by waiting for more milestones of one kind than any counter
//! has ever reached. `docs/methods/counters.md` has the proof.

use super::checkpoints::{CLEAR, Mark, TWICE};
use super::{Effect, SILENT};

/// The memory while an unwinding is watched for this kind, and has had an increment since its last milestone or not.
fn watching(kind: u8, has_incremented: bool) -> u32 {
    1 + 2 * u32::from(kind) + u32::from(has_incremented)
}

/// Reads a priority, and returns the next memory and the priority to give out. `effect` says what the step does to
/// the counter of a kind.
pub(super) fn step(memory: u32, priority: u32, effect: impl Fn(u8) -> Option<Effect>) -> (u32, u32) {
    let memory = match memory {
        TWICE => return (CLEAR, 1),
        CLEAR => CLEAR,
        _ => {
            let kind = ((memory - 1) / 2) as u8;
            match effect(kind) {
                Some(Effect::Reset) => CLEAR,
                Some(Effect::Increment) => watching(kind, true),
                None => memory,
            }
        }
    };
    (memory, priority + 4)
}

/// The memory with which a call begins, and the priority of entering it for good. A new milestone ends the watch.
pub(super) fn enter(memory: u32, mark: Mark) -> (u32, u32) {
    match mark {
        Mark::Checkpoint(_) => (CLEAR, 2),
        Mark::Milestone(_) => (CLEAR, 3),
        _ => (memory, SILENT),
    }
}

/// The memory after the return from a call with this mark.
pub(super) fn resume(memory: u32, mark: Mark) -> u32 {
    match mark {
        Mark::Checkpoint(kind) if memory == CLEAR => watching(kind, false),
        Mark::Checkpoint(_) => TWICE,
        Mark::Milestone(kind) if memory == watching(kind, true) => watching(kind, false),
        Mark::Milestone(kind) if memory == watching(kind, false) => CLEAR,
        _ => memory,
    }
}
