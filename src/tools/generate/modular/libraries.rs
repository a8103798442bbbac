//! Libraries of procedures that must keep contracts, as modular games.

use fastrand::Rng;
use itertools::Itertools;
use recurve_games::recursive::{Module, Recursive};
use recurve_games::{Goal, NodeId, Player, Position};

use super::{ENTRY, OK, call, examination, procedure, selector, test};
use crate::tools::generate::chance::{Draw, names};

/// The exits of a procedure of the library.
const RESULTS: u32 = 4;
/// The nodes between its entry and its exits.
const STEPS: u32 = 18;
/// How far down the library the calls of the planted strategy reach.
const REACH: u32 = 200;

pub(crate) fn chain(depth: u32, _: &mut Rng) -> Recursive {
    let link = |number: u32| {
        let mut module = procedure(format_args!("M{number}"), ["out".into()]);
        let last = if number + 1 < depth { call(&mut module, ENTRY, number + 1)(0) } else { ENTRY.into() };
        module.add_edge(last, module.exits[0]);
        module
    };
    examination((0..depth).map(link).collect(), [0])
}

pub(crate) fn library(size: u32, rng: &mut Rng) -> Recursive {
    clients_of_library(size, &[], rng)
}

pub(crate) fn clash(size: u32, rng: &mut Rng) -> Recursive {
    clients_of_library(size, &[(size / 2, vec![0, 1]), (size / 2, vec![2, 3])], rng)
}

pub(crate) fn guard(size: u32, rng: &mut Rng) -> Recursive {
    let mut game = library(size, rng);
    game.objective = Goal::Avoid.into();
    for node in game.modules.iter_mut().flat_map(|module| &mut module.nodes) {
        node.marked = node.name.as_str() == "fail";
    }
    game
}

/// Procedures that can each keep a contract, a set of results, with clients that insist on some of those
/// contracts and on the `extra` ones.
fn clients_of_library(size: u32, extra: &[(u32, Vec<u32>)], rng: &mut Rng) -> Recursive {
    let contract = |_| rng.permutation(RESULTS)[..rng.pick(&[1, 2])].to_vec();
    let contracts = (0..size).map(contract).collect_vec();
    let mut modules = (0..size).map(|number| library_procedure(number, &contracts, rng)).collect_vec();
    let demands = (0..).zip(contracts).step_by(4).chain(extra.iter().cloned());
    for (number, (callee, accepted)) in demands.enumerate() {
        let mut client = test(format_args!("Client{number}"));
        let (fail, after) = (add_failure(&mut client), call(&mut client, ENTRY, callee));
        for result in 0..RESULTS {
            client.add_edge(after(result), if accepted.contains(&result) { OK } else { fail });
        }
        modules.push(client);
    }
    let clients = size..modules.len() as u32;
    examination(modules, clients)
}

fn add_failure(module: &mut Module) -> NodeId {
    let fail = module.add_node(Position::new("fail", Player::Zero));
    module.add_edge(fail, fail);
    fail
}

/// A procedure with a planted way forward to its contract, hidden among moves and calls that go anywhere.
fn library_procedure(number: u32, contracts: &[Vec<u32>], rng: &mut Rng) -> Module {
    let size = contracts.len() as u32;
    let mut module = procedure(format_args!("P{number}"), names("x", RESULTS));
    let steps = names("n", STEPS).into_iter().map(|name| module.add_node(Position::new(name, Player::Zero)));
    let line = [ENTRY].into_iter().chain(steps).collect_vec();
    add_failure(&mut module);
    let promised =
        contracts[number as usize].iter().map(|&result| module.exits[result as usize]).collect_vec();
    let anywhere = (1..module.nodes.len()).map(NodeId::new).collect_vec();
    for (position, &node) in line.iter().enumerate() {
        let ahead = &line[position + 1..line.len().min(position + 5)];
        let forward = if ahead.is_empty() { &promised } else { ahead };
        if number + 1 < size && rng.chance(25) {
            let helper = rng.u32(number + 1..size.min(number + REACH));
            for (callee, kept) in [(helper, &contracts[helper as usize][..]), (rng.u32(..size), &[])] {
                let after = call(&mut module, node, callee);
                for result in 0..RESULTS {
                    module.add_edge(
                        after(result),
                        rng.pick(if kept.contains(&result) { forward } else { &anywhere }),
                    );
                }
            }
        } else {
            let owner = rng.player();
            module.nodes[node].owner = owner;
            module.add_edge(node, rng.pick(forward));
            module.add_edge(node, rng.pick(if owner == Player::One { forward } else { &anywhere }));
        }
    }
    module.edges.sort_unstable();
    module.edges.dedup();
    module
}

/// Each procedure above the lowest layer has two ways to compute its result from those of two procedures in the
/// layer below. One of them is planted to give the result that a client of the top layer insists on.
pub(crate) fn layers(width: u32, rng: &mut Rng) -> Recursive {
    const LAYERS: u32 = 6;
    let planted = (0..LAYERS * width).map(|_| rng.u32(..RESULTS)).collect_vec();
    let lowest = names("P", width).into_iter().map(|name| selector(name, names("x", RESULTS)));
    let mut modules = lowest.collect_vec();
    for number in width..LAYERS * width {
        let mut module = procedure(format_args!("P{number}"), names("x", RESULTS));
        let (below, planted_way) = ((number / width - 1) * width, rng.u32(..2));
        for way in 0..2 {
            let callees = [(); 2].map(|()| below + rng.u32(..width));
            let after_first = call(&mut module, ENTRY, callees[0]);
            for first in 0..RESULTS {
                let after_second = call(&mut module, after_first(first), callees[1]);
                for second in 0..RESULTS {
                    let is_planted =
                        way == planted_way && [first, second] == callees.map(|at| planted[at as usize]);
                    let result = if is_planted { planted[number as usize] } else { rng.u32(..RESULTS) };
                    module.add_edge(after_second(second), module.exits[result as usize]);
                }
            }
        }
        modules.push(module);
    }
    for top in (LAYERS - 1) * width..LAYERS * width {
        let mut client = test(format_args!("Client{top}"));
        let accepted = call(&mut client, ENTRY, top)(planted[top as usize]);
        client.add_edge(accepted, OK);
        modules.push(client);
    }
    examination(modules, LAYERS * width..(LAYERS + 1) * width)
}
