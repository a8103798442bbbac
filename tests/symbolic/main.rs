//! The symbolic engine: against the explicit one, on wide programs, and its certificates and exports.

mod agreement;
mod arithmetic;
mod exports;
mod wide;

use std::time::Duration;

use recurve::formats::{self, Format};
use recurve::games::Game;
use recurve::{Budget, Options, Outcome};
use serde_json::Value;

fn game(text: &str) -> Game {
    formats::parse_game(text, Format::Prog).unwrap_or_else(|error| panic!("{error}\nin\n{text}")).game
}

/// What `engine` says. The limit only ends a search that would never end.
fn solve(game: &Game, engine: Option<&str>, seconds: u64) -> Outcome {
    let mut options = Options::default();
    (options.engine, options.threads, options.certify) =
        (engine.map(String::from), Some(1.try_into().unwrap()), true);
    options.budget = Budget::default().with_timeout(Duration::from_secs(seconds));
    recurve::solve(game, &options).unwrap()
}

fn certificate(outcome: &Outcome) -> Vec<u8> {
    let mut bytes = Vec::new();
    outcome.write_certificate(&mut bytes).unwrap();
    bytes
}

/// A folder with a program in `p.prog`.
struct Desk(tempfile::TempDir);

impl Desk {
    fn new(program: &str) -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        std::fs::write(desk.0.path().join("p.prog"), program).unwrap();
        desk
    }

    /// The exit code of a command, and all that it prints.
    fn run(&self, program: &str, line: &str) -> (i32, String) {
        let mut command = std::process::Command::new(program);
        let output = command.args(line.split(' ')).current_dir(self.0.path()).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    }

    /// What recurve prints, which must end with `code`.
    #[track_caller]
    fn recurve(&self, line: &str, code: i32) -> String {
        let (found, printed) = self.run(env!("CARGO_BIN_EXE_recurve"), line);
        assert_eq!(found, code, "`{line}` printed:\n{printed}");
        printed
    }

    /// The report on the program, whose certificate has been checked.
    #[track_caller]
    fn proved(&self, flags: &str) -> Value {
        let printed =
            self.recurve(&format!("solve p.prog --json --threads 1 --certificate p.cert{flags}"), 0);
        assert!(self.recurve("check p.prog p.cert", 0).starts_with("valid"));
        serde_json::from_str(printed.lines().next().unwrap()).unwrap()
    }
}
