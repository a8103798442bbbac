//! The flags, the regions and the exported claim game, through the command line.

use std::process::{Command, Output};

use itertools::Itertools;
use recurve::games::{Game, TimingMode};
use serde_json::{Value, json};
use tempfile::NamedTempFile;

use crate::support::{example, games, parse, text, wins, with_timing};

const CALLS: &str = "\
game recursive
start Main.in
objective reach Main.ok
module Main
  entry in: player 1
  exit ok, bad
  box l calls Pick
  box r calls Pick
  in -> l.in, r.in
  l.left -> ok
  l.right -> bad
  r.right -> ok
module Pick
  entry in
  exit left, right
  in -> left, right
";

fn run(command: &str, game: &str, flags: &[&str]) -> Output {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, game).unwrap();
    Command::new(env!("CARGO_BIN_EXE_recurve")).arg(command).arg(file.path()).args(flags).output().unwrap()
}

fn report(game: &str, flags: &[&str]) -> Value {
    let output = run("solve", game, &[&["--json", "--strategy", "global"], flags].concat());
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn a_certificate_records_the_overrides() {
    let (game, certificate) = (example("bsw-8-1"), NamedTempFile::new().unwrap());
    let path = certificate.path().to_str().unwrap();
    let flags =
        ["--objective", "reach", "--set", "p", "--start", "q z", "--start", "q a", "--certificate", path];
    let queries =
        json!([{"configuration": "q z", "verdict": "lose"}, {"configuration": "q a", "verdict": "win"}]);
    assert_eq!(report(&game, &flags)["queries"], queries);
    let proved = String::from_utf8(run("check", &game, &[path]).stdout).unwrap();
    assert!(
        ["loses `reach`", "the set {p}", "the start `q z`"].iter().all(|part| proved.contains(part)),
        "{proved}"
    );
}

#[test]
fn a_recursive_game_starts_anywhere_under_any_calls() {
    for (start, verdict) in [("Pick.left Main.l", "win"), ("Pick.right Main.l", "lose"), ("Pick.in", "lose")]
    {
        assert_eq!(report(CALLS, &["--start", start])["verdict"], verdict, "from {start}");
    }
    assert_eq!(report(CALLS, &["--start", "Pick.in", "--on-empty", "Pick.left"])["verdict"], "win");
    assert_eq!(report(CALLS, &[])["memory"], "stack");
}

#[test]
fn flags_that_make_no_sense_are_explained() {
    for (flags, why) in [
        (&["--set", "Main.oj"][..], "the nearest is `Main.ok`"),
        (&["--start", "Main.in Main.l"], "`Main.l` does not call `Main`"),
        (&["--stack", "or-bounded"], "goes with `buchi`, `cobuchi`, `parity` or `true`"),
        (&["--objective", "cobuchi", "--timing", "finitary"], "goes with `buchi` or `parity`"),
        (&["--bound", "3"], "needs `--timing uniform`"),
        (&["--objective", "parity", "--set", "Main.ok"], "has no set"),
    ] {
        let output = run("solve", CALLS, &[&["--strategy", "global"], flags].concat());
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(2) && message.contains(why), "{flags:?}: {message}");
    }
}

#[test]
fn the_region_of_a_recursive_game_is_its_least_exit_sets() {
    let entries = json!([{"entry": "Main.in", "sets": [[]]}, {"entry": "Pick.in", "sets": [["Pick.left"], ["Pick.right"]]}]);
    assert_eq!(report(CALLS, &["--region"])["region"]["entries"], entries);
}

fn accepts(region: &Value, state: &Value, stack: &[&str]) -> bool {
    let list = |value: &'_ Value| value.as_array().unwrap().clone();
    let Some((top, below)) = stack.split_first() else { return list(&region["accepting"]).contains(state) };
    let transitions = list(&region["transitions"]);
    let transition = transitions.iter().find(|it| it["state"] == *state && it["symbol"] == *top).unwrap();
    list(&transition["sets"]).iter().any(|set| list(set).iter().all(|next| accepts(region, next, below)))
}

/// Random games of every objective, and some whose waits can grow as the stack unwinds.
fn varied_games(count: u64) -> impl Iterator<Item = Game> {
    let unwinding = ["cf-1", "cf-6", "cf-7"].into_iter().cartesian_product(TimingMode::ALL);
    let random = ["pushdown", "stack", "timing"].into_iter().flat_map(move |family| games(family, count));
    random.chain(unwinding.map(|(name, &mode)| with_timing(&parse(&example(name)), Some((mode, None)))))
}

#[test]
fn the_automaton_accepts_exactly_the_configurations_that_are_won() {
    for game in varied_games(15) {
        let Game::Pushdown(pushdown) = &game else { continue };
        let used =
            pushdown.rules.iter().map(|rule| pushdown.symbols[rule.top].as_str()).unique().collect_vec();
        let stacks =
            (0..3).flat_map(|height| vec![used.clone(); height].into_iter().multi_cartesian_product());
        let starts =
            pushdown.states.iter().map(|state| state.name.as_str()).cartesian_product(stacks.collect_vec());
        let flags =
            starts.clone().map(|(state, stack)| format!("--start={state} {}", stack.join(" "))).collect_vec();
        let report =
            report(&text(&game), &flags.iter().map(String::as_str).chain(["--region"]).collect_vec());
        for ((state, stack), query) in starts.zip_eq(report["queries"].as_array().unwrap()) {
            assert_eq!(
                accepts(&report["region"], &json!(state), &stack),
                query["verdict"] == "win",
                "{query}\n{}",
                text(&game)
            );
        }
    }
}

#[test]
fn the_exported_claim_game_has_the_same_winner() {
    for game in varied_games(18).step_by(6) {
        let encoded = run("encode", &text(&game), &["--strategy", "global", "--to", "pgsolver"]).stdout;
        let verdict = &report(&String::from_utf8(encoded).unwrap(), &["--from", "pg"])["verdict"];
        assert_eq!(verdict == "win", wins(&game), "{}", text(&game));
    }
}

#[test]
fn flags_bound_the_counters_or_drop_them_and_the_certificate_says_so() {
    let (game, certificate) = (example("two-inks"), NamedTempFile::new().unwrap());
    let path = certificate.path().to_str().unwrap();
    for (flags, proved) in [
        (["--bound", "2"], r#"loses `true` (counters: "letters" at most 2)"#),
        (["--objective", "true"], "wins `true` with global strategies (asked with no counters)"),
    ] {
        report(&game, &[&flags[..], &["--certificate", path]].concat());
        let sentence = String::from_utf8(run("check", &game, &[path]).stdout).unwrap();
        assert!(sentence.contains(proved), "{sentence}");
    }
    for (command, flags) in [("solve", &["--region"][..]), ("encode", &["--to", "pgsolver"])] {
        let output = run(command, &game, flags);
        assert!(
            output.status.code() == Some(2) && String::from_utf8_lossy(&output.stderr).contains("counters")
        );
    }
}
