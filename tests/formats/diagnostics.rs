//! Bad input is refused with its place and a hint, and never panics.

use recurve::formats::{self, Format};
use recurve::generate;

use crate::support::{FAMILIES, PICK, parse, refusal, run, written};

/// Checks what happens when `good` has its first `from` replaced by `to`. In `to`, `‸` marks where the error must
/// point; `words` must be in its message or hint.
#[track_caller]
fn check(good: &str, format: Format, from: &str, to: &str, words: &str) {
    assert!(good.contains(from), "`{from}` is not in\n{good}");
    let marked = good.replacen(from, to, 1);
    let error = refusal(&marked.replace('‸', ""), format);
    let said = format!("{} / {}", error.message(), error.hint().unwrap_or(""));
    assert!(said.contains(words), "expected `{words}` in\n{error}");
    if let Some((before, _)) = marked.split_once('‸') {
        let column = before.rsplit('\n').next().unwrap().chars().count() + 1;
        assert_eq!(error.position(), Some((before.matches('\n').count() + 1, column)), "{error}");
    }
}

#[test]
fn what_has_no_effect_is_warned_of() {
    for (text, format, words) in [
        (PICK.replace("exit ok", "exit ok: priority 2"), Format::Game, "`ok` has a priority"),
        (PICK.replace("reach", "parity"), Format::Game, "`ok` is in a set"),
        ("p cnf 1 1\n1 0\n%\n0\n-1 0\n".into(), Format::Cnf, "line 5 is not read"),
    ] {
        let warnings = formats::parse_game(&text, format).unwrap().warnings;
        assert!(warnings.len() == 1 && warnings[0].contains(words), "{warnings:?}");
    }
    for (text, format) in [(PICK, Format::Game), ("p cnf 1 1\n1 0\n%\n0\n", Format::Cnf)] {
        assert!(formats::parse_game(text, format).unwrap().warnings.is_empty());
    }
}

#[test]
fn faults_in_recursive_json() {
    let good = written(&parse(PICK, Format::Game), Format::Json);
    let check = |from, to, words| check(&good, Format::Json, from, to, words);
    check(r#""version": 1"#, r#""version": ‸2, "new": 0"#, "version 2");
    check(r#""version": 1,"#, "", "needs the key `version`");
    check("recursive", "‸recursiv", "did you mean `recursive`?");
    check(r#""owner""#, r#"‸"ownr""#, "did you mean `owner`?");
    check(r#""owner": 1"#, r#""owner": ‸2"#, "0 or 1");
    check(r#""owner": 1"#, r#""owner": ‸"1""#, "without quotes");
    check(r#""owner": 1"#, r#""priority": ‸-1"#, "whole number");
    check(r#""owner": 1"#, r#""priority": ‸4294967296"#, "whole number");
    check(r#""owner": 1"#, r#""priority": ‸1.5"#, "whole number");
    check(r#""owner": 1"#, r#""owner": 1, ‸"owner": 0"#, "given twice");
    check(r#""owner": 1"#, r#""owner": 1,‸"#, "remove the comma");
    check(r#""module": "Pick""#, r#""module": "‸pick""#, "did you mean `Pick`?");
    check("b.left", "‸b.lfet", "has no exit `lfet` / did you mean `left`?");
    check("b.in", "‸b.left", "has no entry `left`");
    check("b.in", "‸c.in", "no box `c`");
    check("b.in", "‸b", "it is a box");
    check(r#"["in", "right"]"#, r#"["‸left", "right"]"#, "outgoing edge");
    check(r#"["in", "right"]"#, r#"["in", "right"‸, "left"]"#, "after two names");
    check(r#"{"name": "right"}"#, r#"{"name": "‸left"}"#, "declared twice");
    check(r#"{"name": "right"}"#, r#"{"name": "‸a.b"}"#, "holds a dot");
    check(r#"{"name": "right"}"#, "‸{}", "needs the key `name`");
    check(r#""left", "right"]"#, r#""left", "‸left"]"#, "exit `left` is declared twice");
    check("Main.ok", "‸ok", "did you mean `Main.ok`?");
    check("Main.in", "‸Main.inn", "did you mean `in`?");
    check(r#", "set": ["Main.ok"]"#, "", "needs the key `set`");
    check(r#""reach""#, r#""reach", "timing": {"mode": "finitary"}"#, "goes with `buchi` or `parity`");
    check(r#""Main.in""#, r#"‸"Main\q""#, "malformed escape");
    check(r#""start""#, r#"‸// c"#, "no comments");
    check("\n}\n", "\n}‸{}", "one game");
    check("\n}\n", "‸", "cut off");
}

#[test]
fn faults_in_text() {
    let check = |from, to, words| check(PICK, Format::Game, from, to, words);
    check("game recursive\n", "‸", "kind of game first");
    check("exit ok", "‸exti ok", "did you mean `exit`?");
    check("in: player 1", "in ‸player 1", "expected `:`");
    check("player 1", "player ‸2", "from 0 to 1");
    check("in -> left, right", "in -> é, ‸\"right", "not closed");
    check("in -> b.in", "in ->‸", "end of the line");
    check("in -> b.in", "in -> b.in ‸-> ok", "expected the end of the line");
    check("start Main.in\n", "", "begins with `start`");
    check("start Main.in\n", "start Main.in\n‸start Main.in\n", "given twice");
    check("module Main\n  ", "‸", "belongs in a module");
    check("exit ok", "exit ok, ‸in: priority 1", "first time is on line 6");
    check("module Pick", "module ‸Main", "declared twice");
}

#[test]
fn faults_in_games_with_states() {
    let multi =
        "game multi-pushdown\nstacks 2\nphases 1\nstate p\nstart p\nobjective parity\np -> p: push 2 A\n";
    check(multi, Format::Game, "push 2", "push ‸3", "count from 1 to 2");
    check(multi, Format::Game, "phases 1", "phases ‸0", "from 1");
    let json = written(&parse(multi, Format::Game), Format::Json);
    check(&json, Format::Json, r#""stack": 2"#, r#""stack": ‸0"#, "no stack 0");
    check(&json, Format::Json, r#", "symbol": "A""#, "", "needs the key `symbol`");
    check(&json, Format::Json, r#""to": "p""#, r#""to": "‸q""#, "expected `p`");
    check(
        &json,
        Format::Json,
        r#""parity""#,
        r#""parity", "timing": {"mode": "finitary"}"#,
        "no stack or timing",
    );

    let dynamic =
        "game dynamic\nglobal s\nstart s l\nfinal globals s\nschedule rounds 2\ns l -> s l: push A\n";
    check(dynamic, Format::Game, "final globals s", "final locals l", "`final globals`");
    let json = written(&parse(dynamic, Format::Game), Format::Json);
    check(&json, Format::Json, r#""push": "A""#, r#""push": "A", "pop": "‸A""#, "both `push` and `pop`");
    check(&json, Format::Json, r#""rounds": 2"#, r#""rounds": 2, "contexts": 1"#, "exactly one");
    check(&json, Format::Json, r#""rounds": 2"#, r#""rounds": ‸0"#, "at least 1");
}

#[test]
fn faults_in_dimacs_and_pdg() {
    let cnf = |from, to, words| check("c note\np cnf 3 2\n1 -2 0\n3 0\n", Format::Cnf, from, to, words);
    cnf("p cnf 3 2\n", "‸", "expected the header");
    cnf("cnf 3", "cnf ‸1000000000000", "past the limit");
    cnf("-2", "‸-4", "variable 4 is past the 3");
    cnf("-2", "‸-2147483648", "past the 3");
    cnf("-2", "‸x", "expected a literal");
    cnf("3 0\n", "", "announces 2 clauses, but the file has 1");
    cnf("3 0\n", "‸3", "does not end in 0");
    cnf("3 0\n", "3 0 ‸1 0", "more clauses");

    let good = "Rules:\np # -> p a #;\np a -> p _;\nControl States:\np Eloise 0;\n";
    let pdg = |from, to, words| check(good, Format::Pdg, from, to, words);
    pdg("Eloise", "‸Elise", "did you mean `Eloise`?");
    pdg("-> p _", "-> ‸q _", "no state `q`");
    pdg("p # -> p a #;", "‸p # -> p a #", "`;` missing");
    pdg("Control States", "‸Control State", "did you mean `Control States`?");
    pdg("0;", "‸0", "expected `;`");
}

#[test]
fn the_command_shows_the_place_and_exits_with_2() {
    let result = run(&["solve", "-"], PICK.replace("b.left", "b.lfet"));
    let expected = "\
error: module `Pick` has no exit `lfet`
  --> <stdin>:10:3
   |
10 |   b.lfet -> ok
   |   ^^^^^^
   = hint: did you mean `left`?
";
    assert_eq!((result.code, result.out.as_str(), result.err.as_str()), (Some(2), "", expected));
}

#[test]
fn a_message_stays_short_and_cannot_steer_the_terminal() {
    let name = format!("\\u001b[2J{}", "x".repeat(100_000));
    let text = written(&parse(PICK, Format::Game), Format::Json).replace("b.left", &name).replace('\n', " ");
    let shown = refusal(&text, Format::Json).to_string();
    assert!(shown.len() < 1000 && !shown.contains('\u{1b}'), "{shown}");
}

#[test]
fn deep_nesting_is_refused() {
    let text = format!("{{\"modules\": {}", "[".repeat(100_000));
    assert!(refusal(&text, Format::Json).message().contains("limit of 64 levels"));
}

#[test]
fn damaged_files_are_refused_or_read_as_valid_games() {
    let pieces = [
        "\"",
        "\\",
        "{",
        "]",
        ",",
        ":",
        "->",
        "\n",
        "#",
        ".",
        "é",
        "0",
        "-",
        " ",
        ";",
        "_",
        "\0",
        "9999999999",
    ];
    let mut rng = fastrand::Rng::with_seed(4);
    let mut samples = vec![(Format::Cnf, "c x\np cnf 3 2\n1 -2 0\n3 0\n%\n0\n".to_owned())];
    samples.push((Format::Pdg, written(&generate::game("pushdown", 2, 0), Format::Pdg)));
    for (family, format) in itertools::iproduct!(FAMILIES, [Format::Json, Format::Game]) {
        samples.push((format, written(&generate::game(family, 2, 0), format)));
    }
    for ((format, sample), _) in itertools::iproduct!(&samples, 0..300) {
        let mut text = sample.clone();
        for _ in 0..rng.usize(1..3) {
            let start = text.floor_char_boundary(rng.usize(..=text.len()));
            let length = if rng.u8(..10) == 0 { text.len() } else { rng.usize(..6) };
            text.replace_range(start..text.ceil_char_boundary(start + length), rng.choice(pieces).unwrap());
        }
        match formats::parse_game(&text, *format) {
            Ok(input) => {
                input.game.validate().unwrap();
                let is_json = serde_json::from_str::<serde_json::Value>(text.trim_end_matches('\0')).is_ok();
                assert!(*format != Format::Json || is_json, "{text}");
            }
            Err(error) => assert!(error.to_string().contains("--> <text>"), "{error}"),
        }
    }
}
