//! Vacuous wins, and the repair of programs that fail.

mod planted;
mod repairs;
mod vacuity;

use std::process::Command;

use serde_json::Value;

/// The JSON report of `recurve COMMAND FILE --json FLAGS`, where the file holds `program`.
fn report(command: &str, program: &str, flags: &[&str]) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("test.prog");
    std::fs::write(&file, program).unwrap();
    let output = recurve().arg(command).arg(&file).arg("--json").args(flags).output().unwrap();
    let complaints = String::from_utf8_lossy(&output.stderr);
    serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{complaints}\nfor\n{program}"))
}

fn recurve() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_recurve"));
    command.current_dir(env!("CARGO_MANIFEST_DIR"));
    command
}

/// The message of the report's warning `vacuous`.
fn vacuous(report: &Value) -> Option<&str> {
    let warning =
        report["warnings"].as_array().unwrap().iter().find(|warning| warning["kind"] == "vacuous")?;
    warning["message"].as_str()
}

fn example(name: &str) -> String {
    std::fs::read_to_string(format!("{}/examples/{name}.prog", env!("CARGO_MANIFEST_DIR"))).unwrap()
}
