//! What the commands show of these strategies.

use std::io::Write;
use std::process::{Command, Stdio};

/// The exit code of `program`, and all that it prints for this standard input.
fn run(program: &str, arguments: &str, input: &str) -> (i32, String) {
    let mut command = Command::new(program);
    command.args(arguments.split(' ')).current_dir(env!("CARGO_MANIFEST_DIR"));
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

fn recurve(arguments: &str, input: &str) -> (i32, String) {
    run(env!("CARGO_BIN_EXE_recurve"), arguments, input)
}

#[test]
fn a_play_goes_on_past_the_labels_of_the_goal() {
    let (code, play) = recurve("play examples/server.prog", "2\n2\n2\nq\n");
    assert_eq!((code, play.matches("your move").count()), (0, 4), "{play}");
}

#[test]
fn a_picture_shows_the_strategy_or_the_conflict() {
    let (_, won) = recurve("draw examples/server.prog --game --to dot", "");
    assert_eq!(won.matches("penwidth=2.6").count(), 1, "{won}");
    let (_, lost) = recurve("draw tests/stored/v2/liveness-lost.prog --game --to dot", "");
    assert_eq!(lost.matches("loses if the others are served").count(), 2, "{lost}");
}

#[test]
fn what_would_not_be_exact_is_refused_by_name() {
    for (arguments, named) in [
        ("solve examples/server.prog --widen", "`--widen`"),
        ("solve examples/arbiter.prog --solutions 2", "`--solutions`"),
        ("encode examples/arbiter.prog --to dimacs", "joined goal"),
    ] {
        let (code, message) = recurve(arguments, "");
        assert!(code == 2 && message.contains(named), "{arguments}: {message}");
    }
}

#[test]
#[ignore = "needs z3 and cadical"]
fn the_encodings_are_satisfiable_exactly_when_the_game_is_won() {
    for (file, is_won) in [("examples/server.prog", true), ("tests/stored/v2/liveness-lost.prog", false)] {
        let (_, dimacs) = recurve(&format!("encode {file} --to dimacs"), "");
        assert_eq!(run("cadical", "-q", &dimacs).0, if is_won { 10 } else { 20 });
        let (_, script) = recurve(&format!("encode {file} --to smtlib"), "");
        assert_eq!(run("z3", "-in", &script).1.trim(), if is_won { "sat" } else { "unsat" });
    }
}
