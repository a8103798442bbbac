//! Programs whose games cannot be built, as a user solves them.

use serde_json::json;

use crate::Desk;

/// Asserts that `program` is won by code that contains `code`, and that the printed text wins by itself.
#[track_caller]
fn assert_filled(program: &str, code: &str) -> serde_json::Value {
    let report = Desk::new(program).proved("");
    let filled = report["program"].as_str().unwrap();
    assert!(
        filled.contains(code) && !filled.contains("choose") && report["program_checked"] == true,
        "{filled}"
    );
    assert_eq!(Desk::new(filled).proved(" --quiet")["verdict"], "win");
    report
}

fn example(name: &str) -> String {
    std::fs::read_to_string(format!("{}/examples/{name}.prog", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn the_examples_get_a_few_lines() {
    for (name, code) in [
        ("backoff", "2 * delay"),
        ("bitmap", "~map"),
        ("page", "% PAGE"),
        ("zigzag", "code >> 1"),
        ("nested-lock", "if depth == 0 {\n    acquire();"),
    ] {
        let report = assert_filled(&example(name), code);
        assert!(
            report["program"].as_str().unwrap().lines().count() <= example(name).lines().count() + 16,
            "{name}"
        );
    }
}

#[test]
fn holes_that_must_be_constants_are_found_together() {
    assert_filled(&example("sort"), "order(");
}

#[test]
fn a_narrow_program_gets_an_expression_and_not_a_table() {
    let program = "proc mean(x: 0..7, y: 0..7) -> 0..7;
        proc main() { var x: 0..7 = input; var y: 0..7 = input; assert mean(x, y) == (x + y) / 2; }";
    let report = assert_filled(program, "return (x + y) / 2;");
    assert_eq!(report["contract_formulas"]["mean"]["ensures"], json!(["result == (x + y) / 2"]));
    assert_eq!(report["contracts"]["mean"].as_array().unwrap().len(), 64);
    for flag in [" --widen", " --solutions 2"] {
        assert!(
            Desk::new(program).proved(flag)["program"].as_str().unwrap().contains("return (x + y) / 2;"),
            "{flag}"
        );
    }
}

#[test]
fn bits_are_moved_by_shifts_and_masks() {
    let swap = "proc swap(x: u32) -> u32;
        proc main() {
          var x: u32 = input; var y = swap(x);
          for i in 0..3 { assert (y >> (8 * i)) & 0xFF == (x >> (24 - 8 * i)) & 0xFF; }
        }";
    assert_filled(swap, "((x & 0xFF) << 24) | ((x & 0xFF00) << 8) | ((x >> 8) & 0xFF00) | (x >> 24)");
    let field = "proc set(register: u32, mode: 0..7) -> u32;
        proc main() {
          var was: u32 = input; var mode: 0..7 = input; var new = set(was, mode);
          assert (new >> 4) & 7 == mode && new & ~0x70 == was & ~0x70;
        }";
    assert_filled(field, "(register & ~0x70) | (mode << 4)");
}

#[test]
fn a_product_is_undone_by_division() {
    let program = "proc blocks(bytes: u32, size: 1..65535) -> u32;
        proc main() {
          var n: u32 = input; var s: 1..65535 = input; var b = blocks(n, s);
          assert n <= b * s && b * s < n + s;
        }";
    assert_filled(program, "(bytes - 1) / size + 1");
}

#[test]
fn intermediate_results_may_pass_63_bits() {
    let program = "proc fits(n: u32, m: u32) -> bool;
        proc main() { var n: u32 = input; var m: u32 = input; assert fits(n, m) == (n * m <= 0xFFFF_FFFF); }";
    assert_filled(program, "n * m <= 0xFFFFFFFF");
}

#[test]
fn an_i64_keeps_its_range_round_a_loop() {
    let program = "proc may_add(total: i64, amount: i32) -> bool;
        proc main() {
          var total: i64 = input;
          while input {
            var amount: i32 = input;
            if may_add(total, amount) { total += amount; } else { assert abs(total) > 1_000_000; }
          }
        }";
    assert_filled(program, "total");
}

#[test]
fn a_label_may_have_to_be_saved_up_for() {
    let program = "goal buchi(served); var credit: u32;
        proc main() {
          while true {
            if choose { credit -= 100_000; served: skip; } else { credit += input(u8) + 1; }
          }
        }";
    assert_filled(program, "credit >= 100000");
}

#[test]
fn the_environment_may_withhold_a_label_for_ever() {
    let program = "goal buchi(done);
        proc main() { while true { var x: u32 = input; if x != 77777 && choose { done: skip; } } }";
    assert_eq!(Desk::new(program).proved("")["verdict"], "lose");
}

#[test]
fn a_contract_names_the_elements_of_a_result() {
    let program = "proc two(x: 0..1) -> [0..1; 2];
        proc main() { var x: 0..1 = input; var r = two(x); assert r[0] == x && r[1] == 1 - x; }";
    let report = assert_filled(program, "return [x, 1 - x];");
    assert_eq!(
        report["contract_formulas"]["two"]["ensures"],
        json!(["result[0] == x", "result[1] == 1 - x"])
    );
    assert_eq!(report["contracts"]["two"][0]["exits"], json!([{"result": [0, 1], "globals": {}}]));
}

#[test]
fn code_is_written_in_its_plainest_form() {
    let limit = "proc larger(a: u32, b: u32) -> u64;
        proc main() { var a: u32 = input; var b: u32 = input; assert larger(a, b) == (a < b ? b : a) + 1; }";
    assert_filled(limit, "max(a, b)");
    let quotient = "proc is_small(x: u32) -> bool;
        proc main() { var x: u32 = input; assert is_small(x) == (x / 100 / 100 < 7); }";
    assert_filled(quotient, "return x < 70000;");
}

#[test]
fn a_short_recursion_needs_no_invariant() {
    assert_filled(&example("search-off-by-one").replace("low + 1 >=", "low >="), "");
}

#[test]
fn recursion_gets_a_summary_and_a_ranking() {
    let program = "goal terminate;
        proc nodes(n: u32) -> u32 { if n == 0 { return choose; } var below = nodes(n - 1); return below + choose(0..9); }
        proc main() { var n: 0..1000000000 = input; assert nodes(n) == 2 * n + 1; }";
    let report = assert_filled(program, "return below + 2;");
    assert_ne!(report["contract_formulas"]["nodes"]["ensures"], json!([]));
}

#[test]
fn a_fault_that_takes_a_billion_rounds_is_avoided() {
    let program = "const SIZE = 1000000007;
        proc next(slot: 0..SIZE - 1) -> 0..SIZE - 1;
        proc main() { var at: 0..SIZE - 1 = 0; while input { var to = next(at); assert to == at + 1 || at == SIZE - 1; at = to; } }";
    assert_filled(program, "SIZE");
}

#[test]
fn a_goal_with_labels_gets_a_ranking() {
    let server = "goal buchi(idle);
        proc rest(n: u32) -> u32;
        proc main() { while true { var n: u32 = input; while n > 0 { var m = rest(n); assert m + 100 >= n; n = m; } idle: skip; } }";
    assert_filled(server, "n - 1");
    let stalled = Desk::new(&server.replace("m + 100 >= n", "m >= n"));
    assert_eq!(stalled.proved("")["verdict"], "lose");
}

#[test]
fn a_call_with_several_contested_choices_is_listed_once() {
    let desk = Desk::new(
        "var a: bool;
        var b: bool;
        proc odd(x: u32) { a = choose; b = choose; }
        proc main() { var x: u32 = input; odd(x); var p: bool = input; var q: bool = input; assert a != p || b != q; }",
    );
    let report = desk.recurve("solve p.prog", 0);
    assert_eq!(report.lines().filter(|line| line.starts_with("  odd(x = ")).count(), 1, "{report}");
}

#[test]
fn a_loss_is_explained_where_a_minimal_conflict_would_take_long() {
    let desk = Desk::new(
        "proc ahead(a: u8, b: u8) -> bool;
        proc main() {
          var early: u8 = input;
          var late: u8 = (early + input(1..128)) % 256;
          assert ahead(late, early);
          assert !ahead(early, late);
        }",
    );
    let report = desk.recurve("solve p.prog", 0);
    assert!(report.contains("`ahead`") && !report.contains("--explain"), "{report}");
}

#[test]
fn callers_at_odds_are_shown_with_their_values() {
    let desk = Desk::new(
        "proc is_late(age: u32) -> bool;
        proc expire(age: u32) { assert is_late(age) == (age >= 86400000); }
        proc renew(age: u32) { assert is_late(age) == (age > 86400000); }
        proc main() { if input { expire(input); } else { renew(input); } }",
    );
    assert_eq!(desk.proved("")["plays"].as_array().unwrap().len(), 2);
    assert!(desk.recurve("solve p.prog", 0).contains("is_late(age = 86400000) at lines 2, 3"));
    assert!(desk.recurve("check p.prog p.cert", 0).contains("no modular strategy wins"));
    desk.recurve("solve p.prog --proof-dir proof", 0);
    assert!(desk.recurve("check-proof proof/formula.cnf proof/proof.lrat", 0).starts_with("valid"));
}

#[test]
fn an_environment_that_must_react_gets_code() {
    let guessing = |guesses: u32| {
        format!(
            "proc guess(low: u32, high: u32) -> u32;
            proc main() {{
              var low: u32 = 0; var high: u32 = 15; var left: 0..20 = {guesses};
              while low < high {{
                var mid = guess(low, high);
                assert low <= mid && mid < high;
                left -= 1;
                if input {{ high = mid; }} else {{ low = mid + 1; }}
              }}
            }}"
        )
    };
    assert_eq!(Desk::new(&guessing(4)).proved(" --engine symbolic")["verdict"], "win");
    let report = Desk::new(&guessing(3)).proved(" --engine symbolic");
    assert_eq!((&report["verdict"], &report["global"]), (&json!("lose"), &json!("lose")));
    assert!(report["inputs"][0]["input"].as_str().unwrap().contains("mid"), "{report}");
}

#[test]
fn a_program_with_no_holes_is_verified() {
    let counter = |limit: u32| {
        format!(
            "proc main() {{ var n: u32 = 0; while input && n < 40 {{\nn += 1;\nassert n <= {limit}; }} }}"
        )
    };
    assert_eq!(Desk::new(&counter(40)).proved(" --engine symbolic")["verdict"], "win");
    assert_eq!(Desk::new(&counter(39)).proved(" --engine symbolic")["plays"][0]["line"], 3);
}

#[test]
fn a_choice_cannot_see_a_ghost() {
    let guess = |ghost: &str| {
        format!(
            "{ghost}var secret: u32; proc tell() -> u32 reads secret; proc main() {{ secret = input; assert tell() == secret; }}"
        )
    };
    assert_filled(&guess(""), "return secret;");
    assert_eq!(Desk::new(&guess("ghost ").replace(" reads secret", "")).proved("")["verdict"], "lose");
}

#[test]
fn with_no_verdict_the_last_candidate_is_shown() {
    // The square root has no short code.
    let desk = Desk::new(
        "proc root(n: u32) -> u16; proc main() { var n: u32 = input; var r = root(n); assert r * r <= n && n < (r + 1) * (r + 1); }",
    );
    let printed = desk.recurve("solve p.prog --json --timeout 3", 3);
    let report: serde_json::Value = serde_json::from_str(&printed).unwrap();
    assert!(report["reason"].as_str().unwrap().contains("plays learnt from"), "{report}");
    assert!(
        report["candidate"]["program"].is_string() && report["candidate"]["play"]["picks"].is_array(),
        "{report}"
    );
}

#[test]
fn a_flag_that_needs_the_explicit_game_is_named() {
    let printed = Desk::new(&example("backoff")).recurve("solve p.prog --widen", 2);
    assert!(printed.contains("`--widen`, `--solutions` and `--region` need the explicit game"), "{printed}");
    let printed = Desk::new(&example("backoff")).recurve("solve p.prog --strategy global", 2);
    assert!(printed.contains("`--strategy global` needs the explicit game"), "{printed}");
}

#[test]
fn varisat_can_search() {
    assert_eq!(Desk::new(&example("page")).proved(" --backend varisat")["verdict"], "win");
}

#[test]
#[cfg_attr(not(feature = "z3"), ignore = "needs z3")]
fn z3_can_search() {
    for name in ["backoff", "page"] {
        assert_eq!(Desk::new(&example(name)).proved(" --backend z3")["verdict"], "win");
    }
}
