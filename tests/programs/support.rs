//! What the tests of this folder share.

use std::process::{Command, Output};

use recurve::formats::{self, Format, Input};
use recurve::games::Game;
use recurve::internals::program;
use recurve::{Options, Outcome, StrategyClass, Verdict};
use serde_json::Value;

/// The compiled program.
pub fn compile(text: &str) -> Input {
    formats::parse_game(text, Format::Prog).unwrap_or_else(|error| panic!("{error}\nin\n{text}"))
}

/// The text of a program in `examples/`.
pub fn example(name: &str) -> String {
    std::fs::read_to_string(format!("{}/examples/{name}.prog", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// Solves for `class`, with at most two states of static memory.
pub fn solve(game: &Game, class: StrategyClass) -> Outcome {
    let mut options = Options::default();
    (options.strategy, options.threads) = (Some(class), Some(1.try_into().unwrap()));
    options.persistent.states = (class == StrategyClass::Persistent).then_some(2);
    recurve::solve(game, &options).unwrap()
}

/// Whether `class` wins, which must be decided.
pub fn wins(game: &Game, class: StrategyClass) -> bool {
    let outcome = solve(game, class);
    assert_ne!(outcome.verdict, Verdict::Unknown, "{:?}", outcome.reason);
    outcome.verdict == Verdict::Win
}

/// The JSON report on a program, with up to this many solutions.
pub fn report(text: &str, widen: bool, solutions: usize) -> Value {
    serde_json::from_str(&program::report(&compile(text), true, widen, solutions).unwrap()).unwrap()
}

/// The text report on a program.
pub fn text_report(text: &str) -> String {
    program::report(&compile(text), false, false, 0).unwrap()
}

/// Asserts that a synthesised program has no choices left, and still wins.
pub fn assert_closed_and_won(filled: &Value, original: &str) {
    let filled = filled.as_str().unwrap_or_else(|| panic!("no program for\n{original}"));
    let input = compile(filled);
    let Game::Recursive(game) = &input.game else { panic!("a program is a recursive game") };
    for module in &game.modules {
        let choice = module.edges.iter().find(|edge| module.owner(edge.0) == recurve::games::Player::Zero);
        assert_eq!(choice, None, "a choice is left in\n{filled}");
    }
    assert!(wins(&input.game, StrategyClass::Global), "{filled}\nloses, and came from\n{original}");
}

/// Runs the command in the repository's root.
pub fn recurve(arguments: &[&str]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_recurve"));
    command.args(arguments).current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap()
}

/// What the command prints, which must end with `code`.
pub fn printed(arguments: &[&str], code: i32) -> String {
    let output = recurve(arguments);
    assert_eq!(output.status.code(), Some(code), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}
