//! The conflicts that explain a loss are conflicts, and minimal.

use std::cell::Cell;

use proptest::prelude::*;
use proptest::test_runner::TestRunner;
use recurve::Verdict;
use recurve::games::Game;
use recurve::internals::program::conflict_games;

use crate::{cases, global_verdict, random, solve};

#[test]
fn a_conflict_is_lost_and_is_won_without_any_one_of_its_calls() {
    let found = Cell::new(0);
    let examine = |game: Game| {
        if solve(&game).verdict == Verdict::Win || global_verdict(&game) == Verdict::Lose {
            return Ok(());
        }
        found.set(found.get() + 1);
        let verdicts: Vec<Verdict> =
            conflict_games(&game).unwrap().iter().map(|game| solve(game).verdict).collect();
        prop_assert!(verdicts.len() > 1);
        prop_assert_eq!(verdicts[0], Verdict::Lose);
        prop_assert!(verdicts[1..].iter().all(|&verdict| verdict == Verdict::Win));
        Ok(())
    };
    TestRunner::new(cases(400)).run(&random::contested().prop_map(Game::from), examine).unwrap();
    assert!(found.get() >= 10, "only {} conflicts", found.get());
}
