//! Recursive games in which a modular strategy is hard to find.

use fastrand::Rng;
use itertools::Itertools;
use recurve_encodings::{Cnf, Lit};
use recurve_games::recursive::{Module, Recursive, Source, Target};
use recurve_games::{Goal, ModuleId, Name, NodeId, Player, Position};

use super::chance::{Draw, names};
use crate::modular::satisfiability;

/// The first node of every module here, which is its one entry.
const ENTRY: NodeId = NodeId(0);
/// The exits of a procedure of the library.
const RESULTS: u32 = 4;
/// The nodes between its entry and its exits.
const STEPS: u32 = 18;
/// How far down the library the calls of the planted strategy reach.
const REACH: u32 = 200;

pub(super) fn sat3(variables: u32, rng: &mut Rng) -> Recursive {
    let mut formula = Cnf::default();
    for _ in 0..(variables * 426).div_ceil(100) {
        let draws = std::iter::repeat_with(|| rng.i32(1..=variables as Lit));
        let chosen = draws.unique().take(variables.min(3) as usize).collect_vec();
        formula.add(chosen.into_iter().map(|variable| if rng.bool() { variable } else { -variable }));
    }
    satisfiability::game(&formula)
}

pub(super) fn pigeons(holes: u32, _: &mut Rng) -> Recursive {
    let sits = |pigeon: u32, hole: u32| (pigeon * holes + hole + 1) as Lit;
    let mut formula = Cnf::default();
    (0..=holes).for_each(|pigeon| formula.add((0..holes).map(|hole| sits(pigeon, hole))));
    for ((one, other), hole) in (0..=holes).tuple_combinations().cartesian_product(0..holes) {
        formula.add([-sits(one, hole), -sits(other, hole)]);
    }
    satisfiability::game(&formula)
}

/// A module with an entry, and these exits as its next nodes.
fn procedure(name: impl Into<Name>, exits: impl IntoIterator<Item = Name>) -> Module {
    let mut module = Module::new(name);
    module.add_entry(Position::new("in", Player::Zero));
    for exit in exits {
        module.add_exit(Position::new(exit, Player::Zero));
    }
    module
}

/// Adds a call of `callee` as a move from `from`, and returns where play goes on after each of its exits.
fn call<S: Into<Source>>(module: &mut Module, from: S, callee: u32) -> impl Fn(u32) -> Source + use<S> {
    let site = module.add_box(format_args!("b{}", module.boxes.len()), ModuleId(callee), Player::Zero);
    module.add_edge(from, Target::Call(site, 0));
    move |exit| Source::Return(site, exit)
}

/// The game in which player 1 picks one of the modules `tests`, which must then return by its first exit.
fn examination(mut modules: Vec<Module>, tests: impl IntoIterator<Item = u32>) -> Recursive {
    let mut main = procedure("Main", ["ok".into()]);
    let target = main.exits[0];
    (main.nodes[ENTRY].owner, main.nodes[target].marked) = (Player::One, true);
    for test in tests {
        let after = call(&mut main, ENTRY, test);
        main.add_edge(after(0), target);
    }
    let start = (ModuleId::new(modules.len()), ENTRY);
    modules.push(main);
    Recursive::new(modules, start, Goal::Reach)
}

pub(super) fn chain(depth: u32, _: &mut Rng) -> Recursive {
    let link = |number: u32| {
        let mut module = procedure(format_args!("M{number}"), ["out".into()]);
        let last = if number + 1 < depth { call(&mut module, ENTRY, number + 1)(0) } else { ENTRY.into() };
        module.add_edge(last, module.exits[0]);
        module
    };
    examination((0..depth).map(link).collect(), [0])
}

pub(super) fn tour(size: u32, rng: &mut Rng) -> Recursive {
    let mut successors = vec![Vec::new(); size as usize + 1];
    for (from, planted) in rng.permutation(size + 1).into_iter().circular_tuple_windows() {
        let edges = [planted, rng.u32(..=size), rng.u32(..=size)].into_iter().filter(|&to| to != from);
        successors[from as usize] = edges.sorted().dedup().collect();
    }
    hamiltonian(&successors)
}

pub(super) fn grid(length: u32, _: &mut Rng) -> Recursive {
    const WIDTH: u32 = 5;
    let neighbours = |cell: u32| {
        let (left, right) = (!cell.is_multiple_of(WIDTH), cell % WIDTH < WIDTH - 1);
        let around =
            [cell.checked_sub(WIDTH), left.then(|| cell - 1), right.then_some(cell + 1), Some(cell + WIDTH)];
        around.into_iter().flatten().filter(|&other| other < WIDTH * length).collect()
    };
    hamiltonian(&(0..WIDTH * length).map(neighbours).collect_vec())
}

/// A game that is won exactly when the graph has a Hamiltonian cycle.
///
/// One module for each vertex names its successor. Player 1 may test that somebody names a given vertex, which
/// makes the choice a permutation, or that the walk from it comes to vertex 0, which leaves one cycle. The walk
/// is a recursion, so the second test is about the call graph being acyclic.
fn hamiltonian(successors: &[Vec<u32>]) -> Recursive {
    let size = successors.len() as u32;
    let family = |prefix: &str| {
        names(prefix, size).into_iter().map(|name| procedure(name, ["ok".into()])).collect_vec()
    };
    let (mut choices, mut walks, mut arrivals) = (Vec::new(), family("Walk"), family("Named"));
    let done = walks[0].exits[0];
    for ((vertex, targets), walk) in (0..).zip(successors).zip(&mut walks) {
        let exits = targets.iter().map(|target| format_args!("to{target}").into());
        let mut choice = procedure(format_args!("Successor{vertex}"), exits);
        let after_choice = call(walk, ENTRY, vertex);
        for (exit, &target) in (0..).zip(targets) {
            choice.add_edge(ENTRY, choice.exits[exit as usize]);
            let chosen = after_choice(exit);
            let arrived = if target == 0 { chosen } else { call(walk, chosen, size + target)(0) };
            walk.add_edge(arrived, done);
            let arrival = &mut arrivals[target as usize];
            let named = call(arrival, ENTRY, vertex)(exit);
            arrival.add_edge(named, done);
        }
        choices.push(choice);
    }
    examination([choices, walks, arrivals].into_iter().flatten().collect(), size..3 * size)
}

pub(super) fn library(size: u32, rng: &mut Rng) -> Recursive {
    clients_of_library(size, &[], rng)
}

pub(super) fn clash(size: u32, rng: &mut Rng) -> Recursive {
    clients_of_library(size, &[(size / 2, vec![0, 1]), (size / 2, vec![2, 3])], rng)
}

pub(super) fn guard(size: u32, rng: &mut Rng) -> Recursive {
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
        let mut client = procedure(format_args!("Client{number}"), ["ok".into()]);
        let (fail, after) = (add_failure(&mut client), call(&mut client, ENTRY, callee));
        for result in 0..RESULTS {
            client.add_edge(after(result), if accepted.contains(&result) { client.exits[0] } else { fail });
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
