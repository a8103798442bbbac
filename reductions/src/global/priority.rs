//! Priorities, of which the least that recurs decides a play.

use recurve_games::Player;

/// The priority of a step that the objective does not see. No cycle consists of such steps alone.
pub const SILENT: u32 = u32::MAX;

/// The least priority, from `least` up, that is good for `player`.
pub(super) fn good_for(player: Player, least: u32) -> u32 {
    least + u32::from(Player::of_priority(least) != player)
}

/// Orders priorities from the best for `player` to the worst: her own ascending, then the others descending.
pub fn badness(priority: u32, player: Player) -> u64 {
    if Player::of_priority(priority) == player { priority.into() } else { u64::MAX - u64::from(priority) }
}

/// A renumbering of priorities from 0 or 1 up, which merges those that no priority of the other parity separates.
#[derive(Clone, Debug)]
pub struct Ranks {
    /// The least priority of each rank.
    firsts: Vec<u32>,
}

impl Ranks {
    /// Ranks these priorities.
    pub fn new(priorities: impl IntoIterator<Item = u32>) -> Self {
        let mut firsts: Vec<u32> = priorities.into_iter().collect();
        firsts.sort_unstable();
        firsts.dedup_by_key(|priority| *priority % 2);
        Self { firsts }
    }

    /// The least rank.
    pub fn least(&self) -> u32 {
        self.firsts.first().map_or(0, |first| first % 2)
    }

    /// The rank of one of the priorities. Anything greater than them all has the greatest rank.
    pub fn of(&self, priority: u32) -> u32 {
        self.least() + self.firsts.partition_point(|&first| first <= priority).saturating_sub(1) as u32
    }
}
