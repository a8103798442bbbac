//! A formula as a game (Alur, La Torre and Madhusudan, Theorem 7).

use recurve_games::cnf::{Cnf, Lit};
use recurve_games::recursive::{Module, Recursive, Source, Target};
use recurve_games::{Goal, ModuleId, Player, Position, Stuck};
use rustc_hash::FxHashMap;

/// The game that has a winning modular strategy exactly when `formula` is satisfiable.
///
/// Player 1 picks a clause and player 0 one of its literals. That calls the module of the variable, which must
/// leave by the exit of the literal. A modular strategy cannot see who called, so it is an assignment.
///
/// Stored certificates refer to this game by index, so its layout is fixed: `Main`, a module for each variable
/// that occurs, in rising order, then a module for each clause.
pub fn game(formula: &Cnf) -> Recursive {
    let mut variables: Vec<u32> = formula.clauses().flatten().map(|literal| literal.unsigned_abs()).collect();
    variables.sort_unstable();
    variables.dedup();
    let module_of = variables.iter().zip(1..).map(|(&variable, id)| (variable, ModuleId(id))).collect();

    let mut main = Module::new("Main");
    let start = main.add_entry(Position::new("in", Player::One));
    let target = main.add_exit(Position::new("ok", Player::Zero).with_mark(true));
    for number in 1..=formula.len() {
        let site =
            main.add_box(format_args!("c{number}"), ModuleId::new(variables.len() + number), Player::Zero);
        main.add_edge(start, Target::Call(site, 0));
        main.add_edge(Source::Return(site, 0), target);
    }
    let mut modules = vec![main];
    modules.extend(variables.iter().map(|&variable| variable_module(variable)));
    modules
        .extend(formula.clauses().zip(1..).map(|(clause, number)| clause_module(number, clause, &module_of)));
    let mut game = Recursive::new(modules, (ModuleId(0), start), Goal::Reach);
    // With no clause to pick, player 1 has lost.
    game.stuck = Stuck::Loses;
    game
}

fn variable_module(variable: u32) -> Module {
    let mut module = Module::new(format_args!("V{variable}"));
    let entry = module.add_entry(Position::new("in", Player::Zero));
    for value in ["true", "false"] {
        let exit = module.add_exit(Position::new(value, Player::Zero));
        module.add_edge(entry, exit);
    }
    module
}

fn clause_module(number: usize, clause: &[Lit], module_of: &FxHashMap<u32, ModuleId>) -> Module {
    let mut module = Module::new(format_args!("C{number}"));
    let entry = module.add_entry(Position::new("in", Player::Zero));
    let exit = module.add_exit(Position::new("ok", Player::Zero));
    for (literal, place) in clause.iter().zip(1..) {
        let site = module.add_box(format_args!("l{place}"), module_of[&literal.unsigned_abs()], Player::Zero);
        module.add_edge(entry, Target::Call(site, 0));
        module.add_edge(Source::Return(site, u32::from(*literal < 0)), exit);
    }
    module
}
