//! Finite parity games that are hard for some algorithm. In all of them the greatest priority decides.

use fastrand::Rng;
use recurve_games::Player;
use recurve_games::parity::{Decisive, Parity};

fn empty() -> Parity {
    let mut game = Parity::default();
    game.decisive = Decisive::Greatest;
    game
}

/// Two binary counters, one for each player, that reset each other (van Dijk, *A Parity Game Tale of Two
/// Counters*). A solver that goes by attractors counts through all their values.
pub(super) fn two_counters(bits: u32, _: &mut Rng) -> Parity {
    // Bit `b` has `4 + 3 b` vertices for each player, and its input comes first.
    let input = |bit: u32, player: Player| bit * (3 * bit + 5) + player.index() as u32 * (4 + 3 * bit);
    let mut game = empty();
    for bit in 0..bits {
        for player in [Player::Zero, Player::One] {
            let (opponent, side, first) = (player.opponent(), player.index() as u32, input(bit, player));
            let (high, tangle, path) = (first + 1, first + 2, first + 3);
            let (weight, low) = (2 * (bits - bit) + side, 1 - side);
            game.add_vertex(opponent, weight + 1, [tangle]);
            game.add_vertex(player, weight + 2 * bits + 2, [input((bit + bits - 1) % bits, player)]);
            game.add_vertex(opponent, low + 1, [high, path]);
            for higher in 0..bit {
                let selector = path + 3 * higher;
                game.add_vertex(player, low, [selector + 1, selector + 2]);
                game.add_vertex(opponent, low, [selector + 3, input(higher, player)]);
                game.add_vertex(opponent, low, [selector + 3, input(higher, opponent)]);
            }
            let distractions = (bit + low..bits).map(|lower| input(lower, opponent));
            game.add_vertex(player, low, [tangle].into_iter().chain(distractions));
        }
    }
    game
}

/// The core family of Benerecetti, Dell'Erba and Mogavero, *Robust Exponential Worst Cases for Divide-et-Impera
/// Algorithms for Parity Games*.
pub(super) fn core(size: u32, _: &mut Rng) -> Parity {
    let (mut game, last) = (empty(), 2 * size);
    for piece in 0..=last {
        let (player, [alpha, beta, gamma]) = (Player::of_priority(piece), [0, 1, 2].map(|at| 3 * piece + at));
        game.add_vertex(player, last + 1 + piece, [beta]);
        game.add_vertex(player, piece, [gamma].into_iter().chain(alpha.checked_sub(3)));
        let onward = (piece < last).then_some(alpha + 3);
        game.add_vertex(player.opponent(), piece, [beta, gamma].into_iter().chain(onward));
    }
    game
}

/// Every vertex has its own priority, which favours its owner, and an edge to every other.
pub(super) fn clique(size: u32, _: &mut Rng) -> Parity {
    let mut game = empty();
    for vertex in 0..=size {
        game.add_vertex(Player::of_priority(vertex), vertex, (0..=size).filter(|&other| other != vertex));
    }
    game
}
