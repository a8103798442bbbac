//! Synthesised programs win, and their contracts and alternatives are what they claim to be.

use itertools::Itertools;
use serde_json::{Value, json};

use recurve::generate::narrow::{self, Forms};

use crate::support::{assert_closed_and_won, example, printed, report, text_report};

#[test]
fn every_synthesised_program_wins_with_no_choices_left() {
    let mut won = 0;
    for seed in 0..300 {
        let text =
            narrow::program(seed, Forms { sketches: true, extended: seed % 2 == 1, ghosts: false }).text;
        let report = report(&text, seed % 4 == 0, if seed % 4 == 1 { 3 } else { 1 });
        if report["verdict"] == "win" {
            let solutions = report["solutions"].as_array().unwrap();
            solutions.iter().for_each(|solution| assert_closed_and_won(&solution["program"], &text));
            assert!(solutions.iter().map(|solution| solution["program"].as_str()).all_unique(), "{text}");
            assert!(solutions.iter().all(|solution| solution["program_checked"] == true), "{text}");
            won += 1;
        }
    }
    assert!(won > 75, "only {won} programs were won");
}

/// The program for `text`, which must win when it is fed back.
fn filled(text: &str) -> String {
    let program = report(text, false, 1)["program"].clone();
    assert_closed_and_won(&program, text);
    program.as_str().unwrap().into()
}

#[test]
fn the_code_is_what_a_person_would_write() {
    let cases = [
        ("f(a: 0..6, b: 0..6) -> 0..12", "f(a, b) == a + b", "return a + b;"),
        ("f(a: 0..6, b: 0..6) -> 0..6", "f(a, b) == (a + 1) % 7", "return (a + 1) % 7;"),
        (
            "f(a: 0..6, b: 0..6) -> 0..6",
            "f(a, b) == (a < b ? b : a)",
            "if a < b {\n    return b;\n  }\n  return a;",
        ),
        ("f(a: 0..6, b: 0..6) -> bool", "f(a, b) == (a == 2 || b > 4)", "return b >= 5 || a == 2;"),
        ("f(a: 0..6, b: 0..6) -> 0..99", "f(a, b) == 10 * b + 7", "return b * 10 + 7;"),
        ("f(a: 0..6, b: 0..6) -> 0..6", "f(a, b) + a == 6", "return 6 - a;"),
        ("f(a: 0..6, b: 0..6) -> 0..6", "f(a, b) >= a", "return 6;"),
    ];
    for (signature, condition, code) in cases {
        let main = format!("proc main() {{ var a: 0..6 = input; var b: 0..6 = input; assert {condition}; }}");
        let program = filled(&format!("proc {signature};\n{main}"));
        assert!(program.contains(code), "{program}");
    }
}

#[test]
fn code_fits_into_the_text_around_it() {
    let program = filled(
        "var n: 0..3; proc f(x: 0..3) -> bool { return(choose); }
         proc main() { n = input; assert f(n) == (n > 1); assert 2 * choose(0..4) == 2 * n + 2; }",
    );
    assert!(program.contains("return x >= 2;") && program.contains("2 * (n + 1) =="), "{program}");
}

#[test]
fn a_missing_body_calls_writes_and_leaves_alone() {
    let program = filled(
        "var level: 0..3; var dirty = false; var spare = false;
         proc set(to: 0..3) { level = to; }
         proc adjust(wanted: 0..3, reset: bool) calls set writes dirty, spare;
         proc main() {
           dirty = input; spare = input;
           var was = dirty; var kept = spare; var wanted: 0..3 = input; var reset: bool = input;
           adjust(wanted, reset);
           assert level == wanted && dirty == (was && !reset) && spare == kept;
         }",
    );
    assert!(program.contains("{\n  set(wanted);\n  dirty = !reset && dirty;\n}"), "{program}");
}

#[test]
fn a_loop_is_filled_so_that_it_ends() {
    let program = filled("goal terminate; proc main() { var n: 0..9 = input; while n != 4 { n = choose; } }");
    assert!(program.contains("n = 4;"), "{program}");
}

fn results(contract: &Value, entry: Value) -> Vec<&Value> {
    let case = contract.as_array().unwrap().iter().find(|case| case["entry"] == entry).unwrap();
    case["exits"]
        .as_array()
        .unwrap()
        .iter()
        .map(|exit| &exit["result"])
        .sorted_by_key(|v| v.to_string())
        .collect()
}

#[test]
fn a_widened_contract_allows_exactly_what_works() {
    let report = report(&example("allocator"), true, 1);
    for bytes in 1..=32 {
        let pools = [("Large", 32), ("Medium", 16), ("Small", 8)].into_iter();
        let fitting = pools.filter(|&(_, size)| size >= bytes && size <= 2 * bytes + 8).map(|(name, _)| name);
        assert_eq!(results(&report["contracts"]["pool_for"], json!({"bytes": bytes})), fitting.collect_vec());
    }
}

#[test]
fn widening_makes_the_callers_cope_but_keeps_two_contracts_compatible() {
    let copes = report(
        "proc f() -> 0..2; proc main() { var x = f(); var y: 0..2 = choose; assert x == y; }",
        true,
        1,
    );
    assert_eq!(results(&copes["contracts"]["f"], json!({})), [0, 1, 2]);
    assert!(copes["program"].as_str().unwrap().contains("var y: 0..2 = x;"));

    let rivals =
        report("proc f() -> 0..3; proc g() -> 0..3; proc main() { assert f() + g() <= 3; }", true, 1);
    let [f, g] = ["f", "g"].map(|name| results(&rivals["contracts"][name], json!({})).len());
    assert_eq!((f - 1) + (g - 1), 3, "each allows 0 up to its greatest, and those add up to the limit");
}

#[test]
fn all_solutions_are_listed_once() {
    // Three colours for two callers that must differ.
    let text = "proc f(x: bool) -> 0..2; proc main() { assert f(false) != f(true); }";
    let listing = report(text, false, 10);
    let solutions = listing["solutions"].as_array().unwrap();
    assert_eq!(solutions.iter().map(|solution| solution["contracts"].to_string()).unique().count(), 6);
    assert_eq!((solutions.len(), &listing["all_solutions"]), (6, &json!(true)));
    // A choice that is never made tells no two solutions apart.
    let optional = report("proc f() -> bool; proc main() { if choose { f(); } }", false, 10);
    assert_eq!(optional["solutions"].as_array().unwrap().len(), 3);
}

#[test]
fn a_contract_joins_entries_with_the_same_promise() {
    let text = text_report("proc f(n: 0..7) -> 0..1 { return n < 3 ? input : 0; } proc main() { f(input); }");
    assert!(text.contains("when n = 0..2") && text.contains("when n = 3..7"), "{text}");
}

#[test]
fn a_contract_is_a_formula_where_that_is_shorter() {
    let text = text_report(&example("retry"));
    assert!(text.contains("should_retry  ensures result == ("), "{text}");
}

#[test]
fn the_benchmark_program_is_filled_at_once_and_written_to_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let [source, filled] = ["in.prog", "out.prog"].map(|name| folder.path().join(name).display().to_string());
    printed(&["generate", "program", "10", "--output", &source], 0);
    assert!(printed(&["solve", &source, "--filled", &filled], 0).starts_with("win\n"));
    let program = std::fs::read_to_string(filled).unwrap();
    assert_closed_and_won(&program.as_str().into(), "the benchmark");
    assert!(program.lines().count() < 140, "{program}");
}

#[test]
fn a_choice_after_a_connective_sees_what_the_call_before_it_did() {
    let program = filled(
        "var n: 0..3; proc poll() -> bool { n = input; return n > 0; }
         proc main() { if poll() && choose { assert n == 2; } else { assert n != 2; } }",
    );
    assert!(program.contains("if poll() && (n == 2) {"), "{program}");
}
