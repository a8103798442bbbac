//! Games that are easy only if nothing is enumerated and nothing recurses, and games that exceed the limits.

use std::fmt::Write;
use std::time::Duration;

use recurve::{Budget, Verdict, generate};

use crate::support::{parse, solve_with, wins};

#[test]
fn a_chain_of_100_000_modules_needs_no_deep_stack() {
    let run = || assert!(wins(&generate::game("chain", 100_000, 0)));
    std::thread::Builder::new().stack_size(256 << 10).spawn(run).unwrap().join().unwrap();
}

#[test]
fn exponentially_many_least_exit_sets_are_not_listed() {
    assert!(wins(&generate::game("pairs", 100, 0)));
}

#[test]
fn one_of_300_exits_decides_for_whoever_picks() {
    for (picker, odd_one, others) in [(0, "goal", "main"), (1, "main", "goal")] {
        let mut text = String::from("game pushdown\nstart main z\nobjective reach goal\nstate main, goal\n");
        writeln!(text, "state pick: player {picker}\nmain z -> pick a z").unwrap();
        for exit in 0..300 {
            let next = if exit == 257 { odd_one } else { others };
            writeln!(text, "state x{exit}\npick a -> x{exit}\nx{exit} z -> {next} z").unwrap();
        }
        assert_eq!(wins(&parse(&text)), picker == 0);
    }
}

#[test]
fn many_priorities_nest_without_blowing_up() {
    let mut text = String::from("game pushdown\nstart q0 z\nobjective parity\n");
    for state in 0..60 {
        let (owner, next) = (state % 2, (state + 1).min(59));
        writeln!(text, "state q{state}: player {owner}, priority {state}").unwrap();
        writeln!(text, "q{state} z -> q{next} z z\nq{state} z -> q{} z", state / 2).unwrap();
    }
    assert!(wins(&parse(&text)));
}

#[test]
fn an_exhausted_budget_gives_unknown_with_what_was_reached() {
    let game = generate::game("pairs", 100, 0);
    let outcome = solve_with(&game, |options| options.engine = Some("claims".into()));
    assert_eq!(outcome.verdict, Verdict::Unknown);
    let reason = outcome.reason.unwrap();
    assert!(reason.contains("memory") && reason.contains("vertices of the claim game"), "{reason}");
    let outcome =
        solve_with(&game, |options| options.budget = Budget::default().with_timeout(Duration::ZERO));
    assert!(outcome.reason.unwrap().contains("time limit"));
}
