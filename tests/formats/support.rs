//! What the tests of this folder share.

use std::io::Write;
use std::process::{Command, Stdio};

use proptest::test_runner::{Config, RngSeed};
use recurve::formats::{self, Format, InputError};
use recurve::games::Game;
use recurve::{Error, Options, StrategyClass, Verdict};

/// The random families whose kinds JSON and text can hold.
pub const FAMILIES: [&str; 7] =
    ["recursive", "global", "pushdown", "stack", "timing", "dynamic", "multi-pushdown"];

/// A small recursive game, won by player 0.
pub const PICK: &str = "\
game recursive
start Main.in
objective reach Main.ok

module Main
  entry in: player 1
  exit ok
  box b calls Pick
  in -> b.in
  b.left -> ok

module Pick
  entry in
  exit left, right
  in -> left, right
";

/// This many cases of a property, the same on every run.
pub fn cases(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// The game in `text`.
pub fn parse(text: &str, format: Format) -> Game {
    formats::parse_game(text, format).unwrap_or_else(|error| panic!("{error}\nin\n{text}")).game
}

/// Why `text` is refused.
pub fn refusal(text: &str, format: Format) -> InputError {
    match formats::parse_game(text, format) {
        Err(Error::Input(error)) => error,
        other => panic!("expected an input error, got {other:?} for\n{text}"),
    }
}

/// `game` as a file.
pub fn written(game: &Game, format: Format) -> String {
    let mut out = Vec::new();
    formats::write_game(game, format, &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

/// The verdict under global strategies.
pub fn global_verdict(game: &Game) -> Verdict {
    let mut options = Options::default();
    options.strategy = Some(StrategyClass::Global);
    recurve::solve(game, &options).unwrap().verdict
}

/// What a run of the command gave.
pub struct Run {
    /// Its exit code.
    pub code: Option<i32>,
    /// Its standard output.
    pub out: String,
    /// Its standard error.
    pub err: String,
}

/// Runs `recurve` in the repository's root, with `input` on standard input.
pub fn run(args: &[&str], input: impl AsRef<[u8]>) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_recurve"));
    command.args(args).current_dir(env!("CARGO_MANIFEST_DIR"));
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // The command may rightly stop without reading all of it.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
}

/// The standard output of a run that must succeed.
pub fn output(args: &[&str], input: impl AsRef<[u8]>) -> String {
    let run = run(args, input);
    assert_eq!(run.code, Some(0), "recurve {args:?}: {}", run.err);
    run.out
}
