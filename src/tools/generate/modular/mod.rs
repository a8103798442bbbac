//! Recursive games in which a modular strategy is hard to find, and the parts that they are built from.
//!
//! Most state a search problem in one way. A *selector* is a module that leaves by any one of its exits, so a
//! modular strategy gives it one value for all callers. A *test* calls selectors, and returns if their values suit it.

mod graphs;
mod libraries;
mod puzzles;

use recurve_games::recursive::{Module, Recursive, Source, Target};
use recurve_games::{Goal, ModuleId, Name, NodeId, Player, Position};

pub(super) use self::graphs::{colouring, grid, knight, petersen, tour};
pub(super) use self::libraries::{chain, clash, guard, layers, library};
pub(super) use self::puzzles::{latin, pigeons, sat3, schedule};

/// The first node of every module here, which is its one entry.
const ENTRY: NodeId = NodeId(0);
/// The first exit of every module here.
const OK: NodeId = NodeId(1);

/// A module with an entry, and these exits as its next nodes.
fn procedure(name: impl Into<Name>, exits: impl IntoIterator<Item = Name>) -> Module {
    let mut module = Module::new(name);
    module.add_entry(Position::new("in", Player::Zero));
    for exit in exits {
        module.add_exit(Position::new(exit, Player::Zero));
    }
    module
}

/// A module that may leave by any of these exits.
fn selector(name: impl Into<Name>, exits: impl IntoIterator<Item = Name>) -> Module {
    let mut module = procedure(name, exits);
    for exit in module.exits.clone() {
        module.add_edge(ENTRY, exit);
    }
    module
}

/// A module with one exit, and no moves yet.
fn test(name: impl Into<Name>) -> Module {
    procedure(name, ["ok".into()])
}

/// Adds a call of `callee` as a move from `from`, and returns where play goes on after each of its exits.
fn call<S: Into<Source>>(module: &mut Module, from: S, callee: u32) -> impl Fn(u32) -> Source + use<S> {
    let site = module.add_box(format_args!("b{}", module.boxes.len()), ModuleId(callee), Player::Zero);
    module.add_edge(from, Target::Call(site, 0));
    move |exit| Source::Return(site, exit)
}

/// The game in which player 1 picks one of the modules `tests`, which must then return by its first exit.
fn examination(mut modules: Vec<Module>, tests: impl IntoIterator<Item = u32>) -> Recursive {
    let mut main = test("Main");
    (main.nodes[ENTRY].owner, main.nodes[OK].marked) = (Player::One, true);
    for picked in tests {
        let after = call(&mut main, ENTRY, picked);
        main.add_edge(after(0), OK);
    }
    let start = (ModuleId::new(modules.len()), ENTRY);
    modules.push(main);
    Recursive::new(modules, start, Goal::Reach)
}
