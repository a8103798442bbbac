//! A run that cannot finish ends with `unknown`. Without the limit, each of these would run for years.

use std::io::Write;
use std::process::{Command, Stdio};

use crate::Desk;

#[test]
fn a_timeout_stops_every_modular_solver() {
    let desk = Desk::new();
    desk.expect("recurve generate pigeons 18 > hard.json", 0, "");
    for solver in ["", "--backend varisat", "--engine formula", "--engine labels"] {
        let run = desk.expect(
            &format!("recurve solve hard.json --timeout 0.3 --json --certificate c {solver}"),
            3,
            "",
        );
        assert!(run.json()["reason"].as_str().unwrap().contains("time limit"), "{}", run.out);
        assert_eq!(run.json()["certified"], false);
    }
    assert_eq!(desk.run("ls -A").out, "examples\nhard.json\n");
}

#[test]
fn a_timeout_stops_the_library_too() {
    let game = recurve::generate::game("pigeons", 18, 0);
    for backend in [recurve::Backend::Cadical, recurve::Backend::Varisat] {
        let mut options = recurve::Options::default();
        options.backend = backend;
        options.budget = recurve::Budget::default().with_timeout(std::time::Duration::from_millis(200));
        assert_eq!(recurve::solve(&game, &options).unwrap().verdict, recurve::Verdict::Unknown);
    }
}

#[test]
fn the_memory_budget_stops_a_run() {
    Desk::new().expect("recurve generate pigeons 18 | recurve solve - --memory 1M", 3, "memory budget");
}

#[test]
fn ctrl_c_gives_unknown() {
    let desk = Desk::new();
    let game = desk.expect("recurve generate pigeons 18", 0, "").out;
    let mut child =
        desk.shell("exec recurve solve -").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    // This is more than a pipe holds, so once it is written the command has begun to read, with its handler set.
    assert!(game.len() > 1 << 16);
    child.stdin.take().unwrap().write_all(game.as_bytes()).unwrap();
    let kill = Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status();
    assert!(kill.unwrap().success());
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(3));
    assert!(output.stdout.starts_with(b"unknown: interrupted"));
}
