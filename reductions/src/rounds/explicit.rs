//! What every game with explicit positions has in common.

use std::hash::Hash;

use recurve_games::Player;

/// A rule, taken by one process.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Move {
    /// The number of the rule in the game, from 0.
    pub rule: u32,
    /// The place of the process in the position, from 0. One past the last is a new process.
    pub process: u32,
}

/// What happens at a position.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Turn {
    /// This player has won.
    Over(Player),
    /// Somebody moves.
    Choice {
        /// Who moves.
        owner: Player,
        /// An infinite play goes to player 0 if the least priority that recurs is even.
        priority: u32,
        /// The moves, of which there is at least one.
        moves: Vec<Move>,
    },
}

impl Turn {
    /// A choice among `moves`, or a win for `if_stuck` if there are none.
    pub fn among(moves: Vec<Move>, owner: Player, priority: u32, if_stuck: Player) -> Self {
        if moves.is_empty() { Self::Over(if_stuck) } else { Self::Choice { owner, priority, moves } }
    }
}

/// A game whose positions are made on demand. Each has finitely many moves.
pub trait ExplicitGame {
    /// All that the rest of a play depends on.
    type Position: Clone + Eq + Hash;

    /// Where play begins.
    fn start(&self) -> Self::Position;

    /// What happens at `position`.
    fn turn(&self, position: &Self::Position) -> Turn;

    /// The position after one of the moves that [`turn`](Self::turn) lists.
    fn play(&self, position: &Self::Position, chosen: Move) -> Self::Position;

    /// A measure that only finitely many positions stay below.
    fn size(&self, position: &Self::Position) -> usize;
}
