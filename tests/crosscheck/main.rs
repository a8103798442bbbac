//! `crosscheck`, `generate`, `manual` and runs on many files, through the command line.

mod batch;
mod families;
mod manual;
#[cfg(unix)]
mod outside;
mod random;

use std::process::Command;

use serde_json::Value;

/// A parity game that player 0 wins from its first vertex, although its greatest priority is odd.
const WON: &str = "0 2 0 0,1;\n1 3 1 1;\n";
/// A parity game that she loses.
const LOST: &str = "0 1 0 0;\n";

/// An empty folder to run commands in.
struct Folder(tempfile::TempDir);

/// What a command did.
#[derive(Debug)]
struct Run {
    /// Its exit code.
    code: i32,
    /// Its standard output.
    out: String,
    /// Its standard error.
    err: String,
}

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn has(&self, name: &str) -> bool {
        self.0.path().join(name).exists()
    }

    /// The command `recurve` with these words, which are split as a shell would.
    fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_recurve"));
        command.current_dir(self.0.path()).args(shlex::split(words).unwrap());
        command
    }

    /// Runs that command, which must end with `code`.
    #[track_caller]
    fn run(&self, words: &str, code: i32) -> Run {
        let output = self.command(words).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let run =
            Run { code: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) };
        assert_eq!(run.code, code, "recurve {words}\n{}{}", run.out, run.err);
        run
    }
}

fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The texts under `field` in each of `records`.
fn column<'a>(records: impl IntoIterator<Item = &'a Value>, field: &str) -> Vec<&'a str> {
    records.into_iter().map(|record| record[field].as_str().unwrap_or("-")).collect()
}
