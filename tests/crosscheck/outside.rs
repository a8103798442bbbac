//! Outside solvers, played by small shell scripts.

use std::process::{Command, Stdio};
use std::time::Duration;

use recurve::formats::{Format, parse_game};
use recurve::games::Game;
use serde_json::Value;

use crate::{Folder, LOST, WON, column, json_lines};

/// A configuration with one solver for each name, script and further lines. A script gets its input as `$1`.
fn config(solvers: &[(&str, &str, &str)]) -> String {
    let table = |(name, script, rest): &(&str, &str, &str)| {
        format!(
            "[[solver]]\nname = '{name}'\ncommand = ['sh', '-c', '''{script}''', 'sh', '{{input}}']\n{rest}\n"
        )
    };
    solvers.iter().map(table).collect()
}

/// The record of one game that was given to these solvers.
#[track_caller]
fn examine(name: &str, game: &str, solvers: &[(&str, &str, &str)], code: i32) -> Value {
    let folder = Folder::with(&[(name, game), ("c.toml", &config(solvers))]);
    json_lines(&folder.run(&format!("crosscheck {name} --config c.toml --skip z3 --json"), code).out)
        .remove(0)
}

fn culprits(record: &Value) -> Vec<&str> {
    column(record["wrong"].as_array().unwrap(), "solver")
}

fn answer<'a>(record: &'a Value, solver: &str) -> &'a Value {
    record["answers"].as_array().unwrap().iter().find(|answer| answer["solver"] == solver).unwrap()
}

const PG: &str = "input = 'pgsolver'";
const PG_IN_WORDS: &str = "input = 'pgsolver'\nwin = 'REALIZABLE'\nlose = 'UNREALIZABLE'";

#[test]
fn a_faulty_parity_solver_is_named_and_its_game_shrinks() {
    // It is right but for forgetting that player 1 has choices too.
    let script = format!(
        "sed -E 's/^([0-9]+ [0-9]+ 1 [0-9]+)[0-9,]*;/\\1;/' $1 | {} solve - --from pg --solution - --quiet",
        env!("CARGO_BIN_EXE_recurve")
    );
    let folder = Folder::with(&[("c.toml", &config(&[("forgetful", &script, PG)]))]);
    let run =
        folder.run("crosscheck --random parity --size 40 --seed 1 --config c.toml --save found --json", 1);
    let record = json_lines(&run.out).pop().unwrap();
    assert_eq!(culprits(&record), ["forgetful"]);

    let file = record["shrunk"]["file"].as_str().unwrap();
    let Game::Parity(game) = parse_game(&folder.read(file), Format::Pg).unwrap().game else { unreachable!() };
    assert!(game.graph.len() <= 3, "{game:?}");
    assert!(folder.run(&format!("crosscheck {file} --config c.toml"), 1).out.contains("forgetful is wrong"));
}

#[test]
fn a_faulty_pushdown_solver_is_named_and_its_game_shrinks() {
    let optimist = ("optimist", "echo '{\"verdict\": \"win\"}' ", "input = 'json'");
    let folder = Folder::with(&[("c.toml", &config(&[optimist]))]);
    let record =
        json_lines(&folder.run("crosscheck --random dense --config c.toml --json", 1).out).pop().unwrap();
    assert_eq!(culprits(&record), ["optimist"]);
    let text = folder.read(record["shrunk"]["file"].as_str().unwrap());
    let Game::Pushdown(game) = parse_game(&text, Format::Json).unwrap().game else { unreachable!() };
    assert!(game.states.len() <= 2 && game.rules.len() <= 2, "{text}");
}

#[test]
fn solutions_are_checked_and_not_only_their_verdicts() {
    let solvers = [
        ("right", "echo banner; echo 'paritysol 1; 0 0 0; 1 1 1;'; echo done", PG),
        ("lucky", "echo 'paritysol 1; 0 0 1; 1 1 1;' ", PG),
        ("partial", "echo 'paritysol 1; 0 0 0;' ", PG),
        ("wordy", "echo UNREALIZABLE", PG_IN_WORDS),
        ("terse", "exit 7", "input = 'pg'\nwin = 7\nlose = 8"),
    ];
    let record = examine("g.pg", WON, &solvers, 1);
    assert_eq!(culprits(&record), ["lucky", "partial", "wordy"]);
    assert_eq!(answer(&record, "right")["evidence"], "proved");
    assert_eq!(answer(&record, "terse")["status"], "win");
}

#[test]
fn a_solver_gets_a_plain_game_and_is_judged_at_the_start_vertex() {
    let solver = ("plain", "grep -q -e start -e 70 $1 || echo '0 0 0; 1 1 1;' ", PG);
    let record = examine("g.pg", "start 70; 5 2 0 5,70; 70 3 1 70;", &[solver], 0);
    assert_eq!(answer(&record, "plain")["status"], "lose");
}

#[test]
fn every_query_is_compared() {
    let game = "Rules:\np # -> p #;\nq # -> q #;\nControl States:\np Eloise 0;\nq Eloise 1;\n\
                Interesting Configurations:\np #;\nq #;\n";
    let says = |second| format!("printf 'Interesting Configurations:\\n\\np # : true\\nq # : {second}\\n' ");
    let (right, wrong) = (says(false), says(true));
    let record =
        examine("g.pdg", game, &[("right", &right, "input = 'pdg'"), ("wrong", &wrong, "input = 'pdg'")], 1);
    assert_eq!(culprits(&record), ["wrong"]);
    assert!(record["wrong"][0]["why"].as_str().unwrap().contains("query 2"));
}

#[test]
fn formula_solvers_are_read_and_their_models_checked() {
    let solvers = [
        ("right", "echo 's UNSATISFIABLE'; exit 20", "preset = 'dimacs'"),
        ("modelled", "echo 's SATISFIABLE'; echo 'v 1 0'; exit 10", "preset = 'dimacs'"),
        ("smt", "echo sat", "preset = 'smtlib'"),
        ("confused", "echo '(error \"line 1\")'; echo sat", "preset = 'smtlib'"),
    ];
    let record = examine("f.cnf", "p cnf 1 2\n1 0\n-1 0\n", &solvers, 1);
    assert_eq!(culprits(&record), ["modelled", "smt"]);
    assert_eq!(answer(&record, "modelled")["evidence"], "refused");
    assert_eq!(answer(&record, "confused")["status"], "unreadable");
}

#[test]
fn crashes_are_recorded_and_count_only_when_strict() {
    let solvers = [
        ("signalled", "echo REALIZABLE; kill -KILL $$", PG_IN_WORDS),
        ("failing", "echo 'out of cheese' >&2; exit 1", PG),
        ("mute", "true", PG),
    ];
    let record = examine("g.pg", LOST, &solvers, 0);
    let statuses = solvers.map(|(name, ..)| answer(&record, name)["status"].as_str().unwrap());
    assert_eq!(statuses, ["crashed", "crashed", "unreadable"]);
    assert!(answer(&record, "failing")["detail"].as_str().unwrap().contains("out of cheese"));
    Folder::with(&[("g.pg", LOST), ("c.toml", &config(&solvers))])
        .run("crosscheck g.pg --config c.toml --strict", 1);
}

/// A solver that ignores requests to stop, with a child that holds a lock on the file `alive` while it lives.
#[cfg(target_os = "linux")]
fn with_hanging_solver() -> Folder {
    let script = "trap '' TERM; flock alive sh -c 'touch started; sleep 600' & wait";
    Folder::with(&[("g.pg", WON), ("c.toml", &config(&[("hanging", script, PG)]))])
}

#[cfg(target_os = "linux")]
fn assert_cleaned_up(folder: &Folder) {
    assert!(folder.has("started"));
    let lock =
        Command::new("flock").current_dir(folder.0.path()).args(["-w", "20", "alive", "true"]).status();
    assert!(lock.unwrap().success(), "the solver's child is still running");
}

#[cfg(target_os = "linux")]
#[test]
fn a_hanging_solver_is_stopped_with_its_children() {
    let folder = with_hanging_solver();
    let lines = json_lines(&folder.run("crosscheck g.pg --config c.toml --timeout 2 --json", 0).out);
    assert_eq!(answer(&lines[0], "hanging")["status"], "timeout");
    assert_cleaned_up(&folder);
}

#[cfg(target_os = "linux")]
#[test]
fn an_interruption_cleans_up_and_records_nothing() {
    let folder = with_hanging_solver();
    let mut command = folder.command("crosscheck g.pg --config c.toml --timeout 600 --results r.jsonl");
    let mut running = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while !folder.has("started") && running.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(10));
    }
    Command::new("sh").args(["-c", &format!("kill -TERM {}", running.id())]).status().unwrap();
    assert_eq!(running.wait().unwrap().code(), Some(3));
    assert_eq!(folder.read("r.jsonl"), "");
    assert_cleaned_up(&folder);
}

#[test]
fn a_file_s_name_is_never_run() {
    let name = "a; touch ran $(touch ran) {output}.pg";
    let folder = Folder::with(&[(name, LOST), ("c.toml", &config(&[("careless", "eval cat $1", PG)]))]);
    folder.run(&format!("crosscheck '{name}' --config c.toml"), 0);
    folder.run(&format!("solve '{name}' --jobs 2"), 0);
    assert!(!folder.has("ran"));
}

#[test]
fn a_bad_configuration_is_explained() {
    for (text, message) in [
        ("[[solver]]\nname = 'x'\ncomand = 'sh'", "c.toml:3:1"),
        ("[[solver]]\npreset = 'oinck'", "did you mean `oink`?"),
        ("[[solver]]\ncommand = 'sh'", "needs `input`"),
        ("[[solver]]\npreset = 'dimacs'", "needs a command"),
        (
            "[[solver]]\npreset = 'dimacs'\ncommand = 'no-such-solver'",
            "cannot find the program `no-such-solver`",
        ),
        ("[[solver]]\npreset = 'dimacs'\ncommand = 'sh'\nwin = 'yes'", "go together"),
    ] {
        let run = Folder::with(&[("g.pg", WON), ("c.toml", text)]).run("crosscheck g.pg --config c.toml", 2);
        assert!(run.err.contains(message), "{}", run.err);
    }
}

const SYGUS: &str = "input = 'sygus'";
const COPY: &str = "proc main() {\n  var x: 0..3 = input;\n  var y: 0..3 = choose;\n  assert x == y;\n}\n";

#[test]
fn the_answers_of_sygus_and_horn_solvers_are_read() {
    let solvers = [
        ("finds", "grep -q synth-fun $1 && printf '(\\n(define-fun f () Int 0)\\n)'", SYGUS),
        ("denies", "echo infeasible", SYGUS),
        ("tires", "echo fail", SYGUS),
        ("chokes", "echo '(error \"define-fun\")'; true", SYGUS),
        ("horn", "echo sat", "input = 'chc'"),
    ];
    let record = examine("copy.prog", COPY, &solvers, 1);
    let statuses = solvers.map(|(name, ..)| answer(&record, name)["status"].as_str().unwrap());
    assert_eq!(statuses, ["win", "lose", "unknown", "unreadable", "skipped"]);
    assert_eq!(culprits(&record), ["denies"]);
}

#[test]
fn a_program_shrinks_by_lines() {
    let folder =
        Folder::with(&[("copy.prog", COPY), ("c.toml", &config(&[("denies", "echo infeasible", SYGUS)]))]);
    folder.run("crosscheck copy.prog --config c.toml --engine sat --skip varisat --shrink", 1);
    assert_eq!(folder.read("shrunk-copy.prog"), "proc main() {\n}\n");
}

#[test]
fn a_wide_program_goes_to_the_solvers_that_need_no_explicit_game() {
    let wide = COPY.replace("0..3", "u32");
    let record = examine("wide.prog", &wide, &[("sat", "exit 10", "input = 'dimacs'")], 0);
    assert_eq!((&record["verdict"], &record["proved"]), (&"win".into(), &true.into()));
    assert_eq!(answer(&record, "sat")["status"], "skipped");
}

#[test]
#[ignore = "needs z3"]
fn spacer_agrees_on_programs_without_holes() {
    for (claim, verdict) in [("x <= 3", "win"), ("x < 3", "lose")] {
        let folder =
            Folder::with(&[("p.prog", &format!("proc main() {{ var x: 0..3 = input; assert {claim}; }}"))]);
        let record = json_lines(&folder.run("crosscheck p.prog --solver spacer --json", 0).out).remove(0);
        assert_eq!(answer(&record, "spacer")["status"], verdict);
    }
}
