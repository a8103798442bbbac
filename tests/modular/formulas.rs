//! Formulas read as games.

use itertools::Itertools;
use proptest::collection::vec;
use proptest::prelude::*;
use recurve::Verdict;
use recurve::formats::{Format, parse_game};
use recurve::games::Game;

use crate::games::cases;
use crate::solve;

/// Clauses over five variables. They may be empty, repeat a literal, or hold both signs of a variable.
fn clauses() -> impl Strategy<Value = Vec<Vec<i32>>> {
    let clause = prop_oneof![1 => Just(vec![]), 80 => vec(prop_oneof![1..=5, -5..=-1], 1..5)];
    vec(clause, 0..24)
}

proptest! {
    #![proptest_config(cases(400))]

    #[test]
    fn the_game_of_a_formula_is_won_exactly_when_it_is_satisfiable(clauses in clauses()) {
        let holds = |bits: u32, literal: i32| (bits >> (literal.abs() - 1) & 1 == 1) == (literal > 0);
        let satisfies = |bits| clauses.iter().all(|clause| clause.iter().any(|&literal| holds(bits, literal)));

        let body = clauses.iter().map(|clause| clause.iter().chain(&[0]).join(" ")).join("\n");
        let text = format!("p cnf 5 {}\n{body}\n", clauses.len());
        let Game::Recursive(game) = parse_game(&text, Format::Cnf).unwrap().game else { unreachable!() };
        prop_assert_eq!(solve(&game).verdict, Verdict::of((0..32).any(satisfies)));
    }
}
