//! Modular strategies: the engines against a brute-force search, and the checkers against corrupted evidence.

mod agreement;
mod brute;
mod cores;
mod corruption;
mod formulas;
mod games;
mod lrat;
mod order;

use recurve::formats::{Format, parse_game};
use recurve::games::Game;
use recurve::games::recursive::Recursive;
use recurve::{Backend, Options, Outcome};

fn generated(family: &str, size: u32, seed: u64) -> Recursive {
    match recurve::generate::game(family, size, seed) {
        Game::Recursive(game) => game,
        other => panic!("`{family}` made a {} game", other.kind()),
    }
}

fn parsed(text: &str) -> Recursive {
    match parse_game(text, Format::Game).unwrap().game {
        Game::Recursive(game) => game,
        other => panic!("the text holds a {} game", other.kind()),
    }
}

/// Solves on one thread with a certificate, which must pass the checker.
fn solve_on(game: &Recursive, engine: &str, backend: Backend) -> Outcome {
    let mut options = Options::default();
    (options.engine, options.backend, options.certify) = (Some(engine.into()), backend, true);
    options.threads = Some(std::num::NonZeroUsize::MIN);
    options.solver_command = (backend == Backend::External).then(|| "cadical -q".into());
    let game = Game::from(game.clone());
    let outcome = recurve::solve(&game, &options).unwrap();
    if let Err(error) = recurve::check(&game, &stored(&outcome)[..]) {
        panic!("{engine} on {backend}: {error}\n{game:?}");
    }
    outcome
}

fn solve(game: &Recursive) -> Outcome {
    solve_on(game, "sat", Backend::Cadical)
}

fn stored(outcome: &Outcome) -> Vec<u8> {
    assert_eq!(outcome.reason, None);
    let mut bytes = Vec::new();
    outcome.write_certificate(&mut bytes).unwrap();
    bytes
}
