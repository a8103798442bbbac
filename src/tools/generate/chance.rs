//! Random choices that come out the same on every platform.

use fastrand::Rng;
use recurve_games::{Name, Player};

/// Draws that go through 32-bit numbers, whatever the width of `usize`.
pub(super) trait Draw {
    /// True, `percent` times in a hundred.
    fn chance(&mut self, percent: u32) -> bool;

    /// One of `items`, which must not be empty.
    fn pick<T: Copy>(&mut self, items: &[T]) -> T;

    /// Either player.
    fn player(&mut self) -> Player {
        self.pick(&[Player::Zero, Player::One])
    }

    /// The numbers below `size`, in random order.
    fn permutation(&mut self, size: u32) -> Vec<u32>;
}

impl Draw for Rng {
    fn chance(&mut self, percent: u32) -> bool {
        self.u32(..100) < percent
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.u32(..items.len() as u32) as usize]
    }

    fn permutation(&mut self, size: u32) -> Vec<u32> {
        let mut order: Vec<u32> = (0..size).collect();
        for last in 1..size {
            order.swap(last as usize, self.u32(..=last) as usize);
        }
        order
    }
}

/// `count` names, each `prefix` with a number.
pub(super) fn names(prefix: &str, count: u32) -> Vec<Name> {
    (0..count).map(|number| format_args!("{prefix}{number}").into()).collect()
}
