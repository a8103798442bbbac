//! What the tests of this folder share.

use std::path::Path;
use std::process::Command;

use recurve::formats::{self, Format, ReadOptions};
use recurve::games::{Game, Player};
use recurve::{Options, Outcome};

/// The game in a file of `examples/`.
pub fn example(name: &str) -> Game {
    formats::read_game(&Path::new("examples").join(name), &ReadOptions::default()).unwrap().game
}

/// The game in a text of the `.game` format.
pub fn parse(text: &str) -> Game {
    formats::parse_game(text, Format::Game).unwrap_or_else(|error| panic!("{error}")).game
}

/// `game` in the `.game` format.
pub fn text(game: &Game) -> String {
    let mut out = Vec::new();
    formats::write_game(game, Format::Game, &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

/// The example of the lock, with these global states given to player 1.
pub fn lock(hostile: &[&str]) -> Game {
    let Game::Dynamic(mut game) = example("readers-lock.game") else { panic!("the lock is a dynamic game") };
    for global in &mut game.globals {
        global.owner = if hostile.contains(&global.name.as_str()) { Player::One } else { Player::Zero };
    }
    game.into()
}

/// The outcome of one engine, with options that `adjust` sets. The solver checks its own certificates.
pub fn solve(game: &Game, engine: &str, adjust: impl FnOnce(&mut Options)) -> Outcome {
    let mut options = Options::default();
    options.engine = Some(engine.into());
    adjust(&mut options);
    let outcome = recurve::solve(game, &options).unwrap();
    let reason = outcome.reason.as_deref().unwrap_or("");
    assert!(
        !["checker", "disagree", "not exist"].iter().any(|word| reason.contains(word)),
        "{reason} in {game:?}"
    );
    outcome
}

/// The exit code, output and complaints of the command.
pub fn command(arguments: &[&str]) -> (i32, String, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_recurve")).args(arguments).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}
