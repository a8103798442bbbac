//! Formulas read as games.

use itertools::Itertools;
use recurve::Verdict;
use recurve::formats::{Format, parse_game};
use recurve::games::Game;

use crate::solve;

#[test]
fn the_game_of_a_formula_is_won_exactly_when_it_is_satisfiable() {
    let mut verdicts = Vec::new();
    for seed in 0..400 {
        // Clauses may be empty, repeat a literal, or hold both signs of a variable.
        let mut chance = fastrand::Rng::with_seed(seed);
        let clause = |chance: &mut fastrand::Rng| {
            let length = if chance.u8(..80) == 0 { 0 } else { chance.usize(1..5) };
            (0..length).map(|_| chance.i32(1..=5) * if chance.bool() { 1 } else { -1 }).collect_vec()
        };
        let clauses = (0..chance.usize(..16)).map(|_| clause(&mut chance)).collect_vec();
        let holds = |bits: u32, literal: i32| (bits >> (literal.abs() - 1) & 1 == 1) == (literal > 0);
        let satisfiable =
            (0..32).any(|bits| clauses.iter().all(|c| c.iter().any(|&literal| holds(bits, literal))));

        let body = clauses.iter().map(|clause| clause.iter().chain(&[0]).join(" ")).join("\n");
        let text = format!("p cnf 5 {}\n{body}\n", clauses.len());
        let Game::Recursive(game) = parse_game(&text, Format::Cnf).unwrap().game else { unreachable!() };
        verdicts.push(solve(&game).verdict);
        assert_eq!(verdicts.last(), Some(&Verdict::of(satisfiable)), "{text}");
    }
    assert!(verdicts.contains(&Verdict::Win) && verdicts.contains(&Verdict::Lose));
}
