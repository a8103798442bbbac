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

/// Each command that reads a game, with the arguments that follow the file.
const READERS: [(&str, &str); 8] = [
    ("solve", ""),
    ("check", "examples/pick.game"),
    ("check-proof", "examples/pick.game"),
    ("encode", "--to dimacs"),
    ("convert", "-o out.json"),
    ("draw", "-o out.svg"),
    ("play", ""),
    ("crosscheck", ""),
];

#[test]
fn a_timeout_stops_every_command() {
    let desk = Desk::new();
    // Nobody ever writes to this pipe.
    desk.expect("mkfifo never", 0, "");
    for (command, rest) in READERS {
        desk.expect(&format!("recurve {command} never {rest} --timeout 0.05"), 3, "time limit");
    }
    desk.expect("recurve generate machine never --timeout 0.05", 3, "time limit");
}

#[test]
fn the_memory_budget_stops_every_command() {
    let desk = Desk::new();
    for (command, rest) in READERS {
        desk.expect(&format!("recurve {command} /dev/zero {rest} --memory 60M"), 3, "memory budget");
    }
    desk.expect("recurve generate chain 10000000 --memory 60M", 3, "memory budget");
}

#[test]
#[cfg(target_os = "linux")]
fn a_failed_allocation_is_unknown_and_no_abort() {
    let desk = Desk::new();
    // The budget is far above the cap, so only a failed allocation can stop these.
    for (command, rest) in READERS {
        let line = format!("ulimit -v 250000; recurve {command} /dev/zero {rest} --memory 1T");
        desk.expect(&line, 3, "memory budget");
    }
    let run = desk.expect("ulimit -v 250000; recurve solve /dev/zero --memory 1T --json", 3, "");
    assert_eq!(run.json()["verdict"], "unknown");
}

#[test]
#[cfg(target_os = "linux")]
fn reserved_address_space_is_not_memory_in_use() {
    let desk = Desk::new();
    desk.expect("recurve generate library 300 -o game.json", 0, "");
    for cap in [250_000, 1_200_000, 5_000_000] {
        desk.expect(&format!("ulimit -v {cap}; recurve solve game.json --quiet --memory 150M"), 0, "win");
    }
}

#[test]
fn a_command_that_is_cut_short_leaves_no_file() {
    let desk = Desk::new();
    desk.expect("mkdir tmp; mkfifo never", 0, "");
    let solver = "--solver 'dimacs=sh -c \"ln -s $PWD/never {proof}; exit 20\" {input}'"
        .replace("$PWD", &desk.0.path().display().to_string());
    desk.expect(
        &format!(
            "TMPDIR=tmp recurve crosscheck examples/sites-clash.game --engine sat --timeout 0.5 {solver}"
        ),
        0,
        "unchecked",
    );
    assert_eq!(desk.run("ls -A tmp").out, "");
}
