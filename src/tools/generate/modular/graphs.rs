//! Graph problems as modular games.

use fastrand::Rng;
use itertools::Itertools;
use recurve_games::recursive::{Recursive, Source};
use recurve_games::{NodeId, Player, Position};

use super::{ENTRY, OK, call, examination, selector, test};
use crate::tools::generate::chance::{Draw, names};

pub(crate) fn tour(size: u32, rng: &mut Rng) -> Recursive {
    let mut successors = vec![Vec::new(); size as usize + 1];
    for (from, planted) in rng.permutation(size + 1).into_iter().circular_tuple_windows() {
        let edges = [planted, rng.u32(..=size), rng.u32(..=size)].into_iter().filter(|&to| to != from);
        successors[from as usize] = edges.sorted().dedup().collect();
    }
    hamiltonian(&successors, Walk::Recursion)
}

pub(crate) fn grid(length: u32, _: &mut Rng) -> Recursive {
    const WIDTH: u32 = 5;
    let neighbours = |cell: u32| {
        let (left, right) = (!cell.is_multiple_of(WIDTH), cell % WIDTH < WIDTH - 1);
        let around =
            [cell.checked_sub(WIDTH), left.then(|| cell - 1), right.then_some(cell + 1), Some(cell + WIDTH)];
        around.into_iter().flatten().filter(|&other| other < WIDTH * length).collect()
    };
    hamiltonian(&(0..WIDTH * length).map(neighbours).collect_vec(), Walk::Recursion)
}

/// Two rings of `size` vertices joined by spokes, the inner with steps of two. It has a Hamiltonian cycle
/// unless the size is 5 modulo 6. The seed only renames the vertices.
pub(crate) fn petersen(size: u32, rng: &mut Rng) -> Recursive {
    let label = rng.permutation(2 * size);
    let neighbours = |vertex: u32| {
        let (ring, place) = (vertex / size, vertex % size);
        let along = [place + ring + 1, place + 2 * size - ring - 1].map(|other| ring * size + other % size);
        let across = (1 - ring) * size + place;
        let others = along.into_iter().chain([across]).filter(|&other| other != vertex);
        others.map(|other| label[other as usize]).sorted().dedup().collect()
    };
    let by_label = (0..2 * size).sorted_by_key(|&vertex| label[vertex as usize]);
    hamiltonian(&by_label.map(neighbours).collect_vec(), Walk::Recursion)
}

pub(crate) fn knight(side: u32, _: &mut Rng) -> Recursive {
    const JUMPS: [(i32, i32); 8] = [(-2, -1), (-2, 1), (-1, -2), (-1, 2), (1, -2), (1, 2), (2, -1), (2, 1)];
    let shift = |place: u32, by| place.checked_add_signed(by).filter(|&moved| moved < side);
    let jumps = |square: u32| {
        let land = |(down, right)| Some(shift(square / side, down)? * side + shift(square % side, right)?);
        JUMPS.into_iter().filter_map(land).collect()
    };
    hamiltonian(&(0..side * side).map(jumps).collect_vec(), Walk::Loop)
}

/// How a game follows the chosen successors.
#[derive(Clone, Copy, PartialEq)]
enum Walk {
    /// By a module for each vertex, which calls the next. A short cycle is an endless recursion.
    Recursion,
    /// By one module with a node for each vertex. A short cycle is an endless loop.
    Loop,
}

/// A game that is won exactly when the graph has a Hamiltonian cycle.
///
/// One selector for each vertex names its successor. Player 1 may test that somebody names a given vertex, which
/// makes the choice a permutation, or that the walk from it comes to vertex 0, which leaves one cycle.
fn hamiltonian(successors: &[Vec<u32>], style: Walk) -> Recursive {
    let size = successors.len() as u32;
    let tests = |prefix: &str, count| names(prefix, count).into_iter().map(test).collect_vec();
    let (mut choices, mut arrivals) = (Vec::new(), tests("Named", size));
    let mut walks = tests("Walk", if style == Walk::Loop { 1 } else { size });
    let mut stops: Vec<NodeId> = Vec::new();
    if style == Walk::Loop {
        walks[0].nodes[ENTRY].owner = Player::One;
        for name in names("at", size) {
            stops.push(walks[0].add_node(Position::new(name, Player::Zero)));
            walks[0].add_edge(ENTRY, stops[stops.len() - 1]);
        }
    }
    for (vertex, targets) in (0..).zip(successors) {
        let exits = targets.iter().map(|target| format_args!("to{target}").into());
        choices.push(selector(format_args!("Successor{vertex}"), exits));
        let (walk, here) = match style {
            Walk::Recursion => (&mut walks[vertex as usize], ENTRY),
            Walk::Loop => (&mut walks[0], stops[vertex as usize]),
        };
        let after_choice = call(walk, here, vertex);
        for (exit, &target) in (0..).zip(targets) {
            let chosen = after_choice(exit);
            let (from, to): (Source, NodeId) = match style {
                _ if target == 0 => (chosen, OK),
                Walk::Recursion => (call(walk, chosen, size + target)(0), OK),
                Walk::Loop => (chosen, stops[target as usize]),
            };
            walk.add_edge(from, to);
            let arrival = &mut arrivals[target as usize];
            let named = call(arrival, ENTRY, vertex)(exit);
            arrival.add_edge(named, OK);
        }
    }
    let modules = [choices, walks, arrivals].into_iter().flatten().collect_vec();
    let tests = size..modules.len() as u32;
    examination(modules, tests)
}

pub(crate) fn colouring(size: u32, rng: &mut Rng) -> Recursive {
    const COLOURS: u32 = 3;
    let choose = |name| selector(name, names("c", COLOURS));
    let mut modules = names("Colour", size).into_iter().map(choose).collect_vec();
    let ends = (0..size * 23 / 10).map(|_| (rng.u32(..size), rng.u32(..size)));
    for (number, (one, other)) in ends.filter(|(one, other)| one != other).enumerate() {
        let mut edge = test(format_args!("Edge{number}"));
        let after_one = call(&mut edge, ENTRY, one);
        for colour in 0..COLOURS {
            let after_other = call(&mut edge, after_one(colour), other);
            for different in (0..COLOURS).filter(|&second| second != colour) {
                edge.add_edge(after_other(different), OK);
            }
        }
        modules.push(edge);
    }
    let edges = size..modules.len() as u32;
    examination(modules, edges)
}
