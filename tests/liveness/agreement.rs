//! The engines against each other, against the definitions, and against global strategies.

use std::cell::RefCell;
use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::TestRunner;
use recurve::games::recursive::Recursive;
use recurve::games::{Connective, Game, Goal, Growth, StackCondition, Timing, TimingMode};
use recurve::{Backend, Options, Verdict};

use crate::{brute, cases, global_verdict, random, solve, solve_on};

#[test]
fn the_verdict_is_that_of_trying_every_strategy_and_a_win_is_a_global_one() {
    let counts = RefCell::new(BTreeMap::new());
    let compare = |recursive: Recursive| {
        let expected = brute::wins(&recursive).ok_or(TestCaseError::reject("too many strategies"))?;
        let game = Game::from(recursive);
        prop_assert_eq!(solve(&game).verdict, Verdict::of(expected));
        let is_won_globally = global_verdict(&game) == Verdict::Win;
        prop_assert!(is_won_globally || !expected);
        *counts.borrow_mut().entry((expected, is_won_globally)).or_insert(0) += 1;
        Ok(())
    };
    TestRunner::new(cases(600))
        .run(&prop_oneof![random::game(2), random::game(3), random::contested()], compare)
        .unwrap();
    let counts = counts.into_inner();
    assert!(counts.len() == 3 && counts.values().all(|&count| count >= 3), "too little variety: {counts:?}");
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn the_formula_and_both_built_in_solvers_agree(game in random::game(6).prop_map(Game::from)) {
        let verdict = solve(&game).verdict;
        prop_assert_eq!(solve_on(&game, "claims", Backend::Varisat).verdict, verdict);
        prop_assert_eq!(solve_on(&game, "formula", Backend::Cadical).verdict, verdict);
        prop_assert_eq!(solve_on(&game, "formula", Backend::Varisat).verdict, verdict);
    }
}

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    #[ignore = "needs z3 and cadical"]
    fn outside_solvers_agree(game in random::game(4).prop_map(Game::from)) {
        let verdict = solve(&game).verdict;
        prop_assert_eq!(solve_on(&game, "formula", Backend::Z3).verdict, verdict);
        prop_assert_eq!(solve_on(&game, "formula", Backend::External).verdict, verdict);
    }
}

/// A generated `reach` game, in which the target now has to be visited again and again.
fn recurring(family: &str, size: u32, seed: u64) -> (Game, Game) {
    let once = recurve::generate::game(family, size, seed);
    let Game::Recursive(mut game) = once.clone() else { panic!("`{family}` is recursive") };
    let (main, start) = (&mut game.modules[game.start.0], game.start.1);
    for exit in std::mem::take(&mut main.exits) {
        main.add_edge(exit, start);
    }
    game.objective = Goal::Buchi.into();
    (once, game.into())
}

#[test]
fn a_target_that_can_be_reached_can_be_reached_for_ever() {
    for (family, size) in
        [("library", 40), ("clash", 40), ("sat3", 20), ("tour", 8), ("grid", 3), ("schedule", 8)]
    {
        for seed in 0..3 {
            let (once, again) = recurring(family, size, seed);
            let expected = recurve::solve(&once, &Options::default()).unwrap().verdict;
            assert_eq!(solve(&again).verdict, expected, "{family} {size} {seed}");
        }
    }
}

#[test]
fn the_conditions_that_claims_do_not_decide_are_refused() {
    let (_, Game::Recursive(plain)) = recurring("sat3", 5, 0) else { panic!("the game is recursive") };
    let mut games = vec![plain; 4];
    games[0].objective.timing = Some(Timing { mode: TimingMode::Finitary, bound: None });
    games[1].objective.stack = Some(StackCondition { op: Connective::Or, is: Growth::Bounded });
    games[2].objective.stack = Some(StackCondition { op: Connective::And, is: Growth::Unbounded });
    games[3].objective.stack = Some(StackCondition { op: Connective::And, is: Growth::Diverging });
    for game in games {
        let refusal = recurve::solve(&game.into(), &Options::default()).unwrap_err().to_string();
        assert!(refusal.contains("`--strategy global`"), "{refusal}");
    }
}
