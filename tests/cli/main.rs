//! The command as a user runs it: its interface, its limits, the manual's examples and the stored certificates.
#![cfg(unix)]

mod drat;
mod flags;
mod interface;
mod limits;
mod manual;
mod outputs;
mod outside;
mod programs;
mod released;
mod stored;

use std::path::Path;
use std::process::Command;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// An empty folder, but for a copy of `examples`, in which shell commands find `recurve`.
struct Desk(tempfile::TempDir);

/// What a command did.
struct Run {
    code: i32,
    out: String,
    err: String,
}

impl Desk {
    /// One without the examples.
    fn bare() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn new() -> Self {
        let desk = Self::bare();
        let copied =
            Command::new("cp").arg("-R").arg(Path::new(ROOT).join("examples")).arg(desk.0.path()).status();
        assert!(copied.unwrap().success());
        desk
    }

    fn shell(&self, line: &str) -> Command {
        let ours = Path::new(env!("CARGO_BIN_EXE_recurve")).parent().unwrap().to_path_buf();
        let path = std::env::var_os("PATH").unwrap_or_default();
        let mut command = Command::new("sh");
        command.args(["-c", line]).current_dir(self.0.path());
        command.env(
            "PATH",
            std::env::join_paths([ours].into_iter().chain(std::env::split_paths(&path))).unwrap(),
        );
        command
    }

    fn run(&self, line: &str) -> Run {
        let output = self.shell(line).output().unwrap();
        let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
        Run { code: output.status.code().unwrap_or(-1), out: text(output.stdout), err: text(output.stderr) }
    }

    /// Runs a command that must end with `code`, and print `words` on one stream or the other.
    #[track_caller]
    fn expect(&self, line: &str, code: i32, words: &str) -> Run {
        let run = self.run(line);
        let fits = run.code == code && (run.out.contains(words) || run.err.contains(words));
        assert!(fits, "`{line}` ended with {} and printed:\n{}{}", run.code, run.out, run.err);
        run
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }
}

impl Run {
    fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap()
    }
}
