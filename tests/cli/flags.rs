//! No flag is ignored: each flag of each command, on each kind of game, is obeyed, refused or warned of by name.
//!
//! The flags come from the definition of the command line, so a new one fails here until it has a sample.

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

use clap::{Args, FromArgMatches};
use serde_json::Value;

use crate::Desk;

/// How one can tell that a flag is obeyed.
#[derive(Clone, Copy, PartialEq)]
enum Sign {
    /// The report, the output or the files are not what they are without it.
    Difference,
    /// It chooses the means, or bounds what a small game never reaches. The verdict stays.
    SameVerdict,
    /// It does not depend on the game, and other tests cover it.
    Elsewhere,
}
use Sign::{Difference, Elsewhere, SameVerdict};

/// Each flag, with what follows it on the command line.
#[rustfmt::skip]
const SAMPLES: &[(&str, &str, Sign)] = &[
    ("strategy", "persistent --states 1", Difference), ("objective", "true", Difference), ("set", "nosuch", Difference),
    ("stack", "and-diverging", Difference), ("timing", "uniform --bound 1", Difference), ("bound", "1", Difference),
    ("stuck", "OTHER-RULE", Difference), ("on-empty", "nosuch", Difference), ("start", "nosuch", Difference),
    ("rounds", "5", Difference), ("max-rounds", "1", Difference), ("contexts", "5", Difference),
    ("target", "'0|0'", Difference), ("init", "'1|1'", Difference),
    ("processes", "3", SameVerdict), ("stack-height", "3", SameVerdict), ("steps", "0", Difference),
    ("engine", "nosuch", Difference), ("backend", "varisat", SameVerdict),
    ("solver-command", "./nosuch", Difference), ("max-bound", "9", Difference), ("states", "2", Difference),
    ("controller", "out", Difference),
    ("region", "", Difference), ("solution", "out", Difference), ("certificate", "", Elsewhere),
    ("proof-dir", "out", SameVerdict), ("explain", "", SameVerdict), ("widen", "", SameVerdict),
    ("solutions", "2", Difference), ("filled", "out", Difference), ("sat-exit-codes", "", Difference),
    ("threads", "1", SameVerdict), ("memory", "4G", SameVerdict), ("timeout", "", Elsewhere),
    ("initial", "nosuch", Difference), ("final", "nosuch", Difference),
    ("encoding", "nosuch", Difference), ("from", "", Elsewhere), ("to", "", Elsewhere), ("output", "out", Difference),
    ("json", "", Elsewhere), ("quiet", "", Elsewhere), ("kind", "", Elsewhere), ("plain", "", Elsewhere),
    ("game", "", Elsewhere), ("emit", "", Elsewhere),
    ("module", "nosuch", Difference), ("strict", "", Difference), ("save", "out", Difference),
    ("jobs", "", Elsewhere), ("shard", "", Elsewhere), ("results", "", Elsewhere), ("resume", "", Elsewhere),
    ("config", "", Elsewhere), ("solver", "", Elsewhere), ("skip", "", Elsewhere), ("shrink", "", Elsewhere),
    ("random", "", Elsewhere), ("seed", "", Elsewhere), ("count", "", Elsewhere), ("size", "", Elsewhere),
    ("keep-going", "", Elsewhere), ("letters", "", Elsewhere), ("automaton", "", Elsewhere),
    ("completions", "", Elsewhere), ("pages", "", Elsewhere),
];

/// A small game of each kind: its file, its text, its encoding, and the rule for stuck plays that it does not have.
#[rustfmt::skip]
const GAMES: &[(&str, &str, &str, &str)] = &[
    ("examples/pick.game", "", "dimacs", "loses"),
    ("tiny.prog", "proc main() { var b: bool = choose; assert b; }\n", "dimacs", "ends"),
    ("examples/detour.pg", "", "pgsolver", "ends"),
    ("one.cnf", "p cnf 1 1\n1 0\n", "dimacs", "loses"),
    ("stack.game", "game pushdown\nstate p\np a -> p a a\nstart p a\nobjective parity\n", "pgsolver", "ends"),
    ("threads.tts", "4 3\n0 0 -> 1 1\n1 0 -> 2 0\n2 1 -> 3 2\n", "dimacs", "loses"),
    ("system.pds", "3\nPDA 0 1\n1 0 -> 2 1\nPDA 0 1\n0 0 -> 1 1\n", "dimacs", "loses"),
    ("examples/arbiter.ehoa", "", "pgsolver", "ends"),
    ("pdaaal.json", include_str!("../stored/v2/pdaaal-instance.json"), "pgsolver", "loses"),
    ("dynamic.json", r#"{"version": 1, "kind": "dynamic", "globals": [{"name": "s"}, {"name": "t"}],
        "start": {"global": "s", "local": "new"}, "rules": [{"from": ["s", "new"], "to": ["t", "done"]}],
        "final": {"globals": ["t"]}, "schedule": {"rounds": 2}}"#, "dimacs", "loses"),
    ("stacks.json", r#"{"version": 1, "kind": "multi-pushdown", "stacks": 2, "phases": 2, "states": [{"name": "p"}],
        "start": "p", "rules": [{"from": "p", "to": "p", "op": "int"}], "objective": {"type": "parity"}}"#, "dimacs", "loses"),
];

/// The long flags of `command` and of its subcommands.
fn flags_of(command: &clap::Command) -> BTreeSet<String> {
    let own = command.get_arguments().filter_map(clap::Arg::get_long).map(String::from);
    let all = own.chain(command.get_subcommands().flat_map(flags_of));
    all.filter(|flag| flag != "help" && flag != "version").collect()
}

fn definition() -> clap::Command {
    let mut definition = recurve::cli::definition();
    definition.build();
    definition
}

fn desk() -> Desk {
    let desk = Desk::new();
    for (file, text, ..) in GAMES.iter().filter(|game| !game.1.is_empty()) {
        desk.write(file, text);
    }
    desk.write("threads.prop", "3|2\n");
    desk.write("system.init", "0|0,0\n");
    desk.write("system.spec", "2|1,1\n");
    desk
}

/// What a command did, but for the time that it took.
#[derive(Debug, PartialEq)]
struct Effect {
    code: i32,
    printed: String,
    verdict: Option<Value>,
    has_written: bool,
    evidence: Option<Vec<u8>>,
}

fn effect(desk: &Desk, line: &str) -> (Effect, String) {
    let (written, certificate) = (desk.0.path().join("out"), desk.0.path().join("question"));
    let mut command = Command::new(env!("CARGO_BIN_EXE_recurve"));
    let output = command.args(shlex::split(line).unwrap()).current_dir(desk.0.path()).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    let report: Option<Value> = serde_json::from_str(&out).ok();
    let mut pieces = out.split("\"seconds\":");
    let mut printed = pieces.next().unwrap_or_default().to_string();
    printed.extend(
        pieces.map(|rest| rest.trim_start_matches(|c: char| c.is_ascii_digit() || ".e-".contains(c))),
    );
    let warnings = report.as_ref().map(|report| format!("{} {}", report["warnings"], report["error"]));
    let verdict = report.and_then(|report| report.get("verdict").cloned());
    let has_written = fs::remove_file(&written).or_else(|_| fs::remove_dir_all(&written)).is_ok();
    let evidence = fs::read(&certificate).ok().inspect(|_| fs::remove_file(&certificate).unwrap());
    (
        Effect { code: output.status.code().unwrap_or(-1), printed, verdict, has_written, evidence },
        err + &warnings.unwrap_or_default(),
    )
}

#[test]
fn every_flag_is_classified_and_has_a_sample() {
    let flags = flags_of(&definition());
    let unclassified: Vec<_> = flags.iter().filter(|flag| !recurve::cli::is_classified(flag)).collect();
    assert!(unclassified.is_empty(), "src/question/flags/table.rs lacks {unclassified:?}");
    let sampled: BTreeSet<String> = SAMPLES.iter().map(|sample| sample.0.into()).collect();
    let odd: Vec<_> = flags.symmetric_difference(&sampled).collect();
    assert!(odd.is_empty(), "the samples lack {odd:?}, or have them in vain");
}

/// Tries each flag of `command` on each game. `usual` are the arguments that follow the file.
fn walk(command: &str, usual: &str) {
    let (desk, flags) = (desk(), flags_of(definition().find_subcommand(command).unwrap()));
    let (mut faults, mut tried) = (Vec::new(), 0);
    for (file, _, encoding, other_rule) in GAMES {
        if command == "check" {
            desk.expect(&format!("recurve solve {file} --certificate proof"), 0, "");
        }
        let line = format!("{command} {file} {}", usual.replace("ENCODING", encoding));
        let (without, _) = effect(&desk, &line);
        if without.code == 2 {
            continue;
        }
        for &(flag, value, sign) in SAMPLES.iter().filter(|sample| flags.contains(sample.0)) {
            if sign == Elsewhere {
                continue;
            }
            let words = format!("--{flag} {}", value.replace("OTHER-RULE", other_rule));
            let (with, complaints) = effect(&desk, &format!("{line} {words}"));
            let is_named = complaints.contains(&format!("--{flag}")) || complaints.contains("nosuch");
            // These commands show little of the question. They must take it as `solve` does.
            let solved = || effect(&desk, &format!("solve {file} --json {words}")).0;
            let is_sound = match (with.code, sign) {
                // Such a command may find that the question has no encoding, or no strategy to play.
                (2, _) => is_named || complaints.contains(flag) || command != "solve" && solved().code != 2,
                (0 | 3 | 10 | 20, _) if is_named => with.verdict == without.verdict,
                (0, SameVerdict) => with.verdict == without.verdict,
                (0 | 3, _) if command == "crosscheck" => solved().verdict == with.verdict,
                (0 | 3, _) if matches!(command, "play" | "draw" | "encode") => {
                    with != without || solved().code != 2
                }
                (0 | 3 | 10 | 20, _) => with != without,
                _ => false,
            };
            if !is_sound {
                faults.push(format!("`{line} {words}` ends with {}: {complaints}", with.code));
            }
            tried += 1;
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(tried >= GAMES.len());
}

#[test]
fn solve_ignores_no_flag() {
    walk("solve", "--json --certificate question");
}

#[test]
fn encode_ignores_no_flag() {
    walk("encode", "--to ENCODING");
}

#[test]
fn draw_and_play_ignore_no_flag() {
    walk("draw", "--to dot");
    walk("play", "");
}

#[test]
fn crosscheck_ignores_no_flag() {
    walk("crosscheck", "--json --skip z3,varisat,constraints,search,labels,claims");
}

#[test]
fn check_and_convert_ignore_no_flag() {
    walk("check", "proof");
    walk("convert", "");
}

#[test]
fn the_library_refuses_and_warns_as_solve_does() {
    let (desk, parser) = (desk(), recurve::Options::augment_args(clap::Command::new("options")));
    let flags = flags_of(&parser);
    // The library is given a bare game, which does not show that it was read from automata.
    for (file, .., other_rule) in
        GAMES.iter().filter(|game| !["examples/arbiter.ehoa", "pdaaal.json"].contains(&game.0))
    {
        let game = recurve::formats::read_game(&desk.0.path().join(file), &Default::default()).unwrap().game;
        // The library has no outputs but the outcome.
        let shared = SAMPLES
            .iter()
            .filter(|sample| flags.contains(sample.0) && !["region", "solution"].contains(&sample.0));
        for (flag, value, _) in shared {
            let words = format!("--{flag} {}", value.replace("OTHER-RULE", other_rule));
            let matches = parser.clone().get_matches_from(shlex::split(&format!("options {words}")).unwrap());
            let outcome = recurve::solve(&game, &recurve::Options::from_arg_matches(&matches).unwrap());
            let run = desk.run(&format!("recurve solve {file} --json --quiet {words}"));
            assert_eq!(outcome.is_err(), run.code == 2, "{file} {words}");
            if let Ok(outcome) = outcome {
                let has_warning = outcome.warnings.iter().any(|warning| warning.kind == "unused");
                assert_eq!(has_warning, run.out.contains("\"unused\""), "{file} {words}");
            }
        }
    }
}

#[test]
fn a_harmless_flag_only_gets_a_warning() {
    let desk = Desk::new();
    let run = desk.expect("recurve solve examples/detour.pg --backend cadical --threads 2 --quiet", 0, "win");
    assert!(
        run.err.starts_with("warning: `--backend` has no effect") && run.err.lines().count() == 1,
        "{}",
        run.err
    );
    assert_eq!(
        desk.expect("recurve solve examples/pick.game --backend varisat --json", 0, "").json()["warnings"],
        serde_json::json!([])
    );
    desk.expect("recurve generate pigeons 2 --seed 1", 0, "`--seed` has no effect");
    assert_eq!(desk.expect("recurve generate sat3 5 --seed 1", 0, "").err, "");
    desk.expect("recurve draw examples/pick.game --plain --strategy global", 0, "`--strategy` has no effect");
    desk.expect("recurve solve examples/pick.game examples/sites.game --states 2", 0, "warning: `--states`");
    desk.expect(
        "recurve solve examples/pick.game examples/sites.game --region",
        2,
        "`--region` needs `--json`",
    );
    desk.expect("recurve solve examples/pick.game --region --quiet", 0, "sets of exits");
}
