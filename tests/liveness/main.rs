//! Modular strategies for goals about infinite plays: the engines against a search by the definitions, the checker
//! against changed evidence, and the programs that are printed.

mod agreement;
mod brute;
mod certificates;
mod commands;
mod conflicts;
mod joined;
mod random;

use proptest::test_runner::{Config, RngSeed};
use recurve::games::Game;
use recurve::{Backend, Options, Outcome, StrategyClass, Verdict};

/// The same cases on every run.
fn cases(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(15), failure_persistence: None, ..Config::default() }
}

/// Solves with a certificate, which must pass the checker.
fn solve_on(game: &Game, engine: &str, backend: Backend) -> Outcome {
    let mut options = Options::default();
    (options.engine, options.backend, options.certify) = (Some(engine.into()), backend, true);
    options.solver_command = (backend == Backend::External).then(|| "cadical -q".into());
    let outcome = recurve::solve(game, &options).unwrap();
    assert_eq!(outcome.reason, None);
    recurve::check(game, &stored(&outcome)[..]).unwrap();
    outcome
}

fn solve(game: &Game) -> Outcome {
    solve_on(game, "claims", Backend::Cadical)
}

fn global_verdict(game: &Game) -> Verdict {
    let mut options = Options::default();
    (options.strategy, options.threads) = (Some(StrategyClass::Global), 1.try_into().ok());
    recurve::solve(game, &options).unwrap().verdict
}

fn stored(outcome: &Outcome) -> Vec<u8> {
    let mut bytes = Vec::new();
    outcome.write_certificate(&mut bytes).unwrap();
    bytes
}
