//! What `recurve repair` offers, and what it refuses to.

use serde_json::{Value, json};

use crate::{example, recurve, report, vacuous};

/// The old and the new text of the repair of `program`, which must win without a warning.
fn change(program: &str) -> [String; 2] {
    let repaired = report("repair", program, &[]);
    let text = repaired["program"].as_str().unwrap_or_else(|| panic!("{program}\n{repaired}"));
    let solved = report("solve", text, &["--quiet"]);
    assert_eq!((solved["verdict"].as_str(), vacuous(&solved)), (Some("win"), None), "{text}");
    ["old", "new"].map(|key| repaired["repair"][key].as_str().unwrap().into())
}

fn codes(sites: &Value) -> Vec<&str> {
    sites.as_array().unwrap().iter().map(|site| site["code"].as_str().unwrap()).collect()
}

#[test]
fn the_binary_search_loses_its_off_by_one() {
    assert_eq!(change(&example("search-off-by-one")), ["low + 1 >= high", "low >= high"]);
}

#[test]
fn a_binary_search_that_never_ends_is_mended() {
    let endless = example("search-off-by-one").replace("low + 1 >=", "low >=").replace("mid + 1,", "mid,");
    assert_eq!(change(&format!("goal terminate; {endless}")), ["mid", "mid + 1"]);
}

#[test]
fn a_repair_is_right_at_every_call() {
    let program = "proc step(x: u8) -> u16 { return x + 1; }
                   proc main() { assert step(1) == 3; assert step(200) == 202; }";
    assert_eq!(change(program), ["x + 1", "x + 2"]);
}

#[test]
fn a_fault_on_one_input_in_billions_is_found() {
    let program = "proc is_large(x: u32) -> bool { return x > 123456789; }
                   proc main() { var x: u32 = input; assert is_large(x) == (x >= 123456789); }";
    assert_eq!(change(program), ["x > 123456789", "x >= 123456789"]);
}

#[test]
fn every_kind_of_site_is_tried() {
    for (program, old, new) in [
        ("var on = true; proc main() { assert !on; }", "true", "false"),
        ("var n: 0..9 = 5; proc up() { n -= 1; } proc main() { up(); assert n == 6; }", "n -= 1", "n += 1"),
        ("var a: [0..3; 2]; proc main() { a[0] = 3; assert a[1] == 3; }", "0", "1"),
        ("proc main() { var a: [bool; 4]; for i in 0..4 { assert !a[i]; } }", "4", "3"),
        ("goal terminate; proc f(n: 0..9) { if n > 0 { f(n); } } proc main() { f(input); }", "n", "0"),
    ] {
        assert_eq!(change(program), [old, new], "{program}");
    }
}

#[test]
fn synthesis_takes_over_where_no_edit_is_near() {
    let program = "proc larger(a: u8, b: u8) -> u8 { return 0; }
                   proc main() { var a: u8 = input; var b: u8 = input; assert larger(a, b) == max(a, b); }";
    assert_eq!(change(program)[0], "0");
}

#[test]
fn the_holes_of_a_program_stay_open() {
    let faulty = example("lock").replace("finish(false)", "finish(true)");
    let repaired = report("repair", &faulty, &[]);
    assert!(repaired["program"].as_str().unwrap().contains("calls unlock;"), "{repaired}");
    assert_eq!(change(&faulty)[0], "true");
}

#[test]
fn doing_less_is_no_repair() {
    for program in [
        // It would stop calling the failing code.
        "proc bad(x: 0..9) { assert x > 9; } proc main() { var on = true; if on { bad(input); } }",
        // It would try fewer inputs.
        "proc check(x: 0..9) { assert x < 5; } proc main() { var x: 0..9 = input; if x <= 5 { check(x); } }",
        "proc check(x: 0..9) { assert x < 5; } proc main() { var x: 0..9 = input; check(x); }",
        "proc check(x: 0..9) { assert x < 5; } proc main() { for i in 0..5 { check(0 + i); assert i < 5; } }",
        // It would hang, or break the assumption.
        "proc wait(x: 0..9) { while x > 9 {} } proc main() { var x: 0..9 = input; wait(x); assert x < 9; }",
        "proc ok(x: 0..9) -> bool { return x <= 9; } proc main() { var x: 0..9 = input; assume ok(x); assert x < 9; }",
    ] {
        let report = report("repair", program, &[]);
        assert_eq!(report["verdict"], "unknown", "{program}\n{report}");
        assert!(!codes(&report["open"]).is_empty());
    }
}

#[test]
fn a_loss_needs_every_site_to_be_hopeless() {
    let program = "proc guess() -> 0..3 { return 1; }
                   proc unused() -> 0..3 { return 2; }
                   proc main() { var g: 0..3 = guess(); assert g == input(0..3); }";
    let report = report("repair", program, &[]);
    assert_eq!((&report["verdict"], &report["open"]), (&json!("lose"), &json!([])));
    assert_eq!(codes(&report["hopeless"]), ["1", "guess()", "2"]);
}

#[test]
fn a_site_may_need_a_global_that_its_procedure_never_mentions() {
    let program = "var g: 0..3 = input; proc get() -> 0..3 { return 0; } proc main() { assert get() == g; }";
    assert_eq!(change(program), ["0", "g"]);
}

#[test]
fn the_specification_is_never_changed() {
    let program = "ghost var calls: 0..9;
                   proc f() requires calls == 0 ensures calls == 1 { calls += 2; }
                   proc main() { assume calls < 5; f(); }";
    let report = report("repair", program, &[]);
    assert_eq!((&report["verdict"], &report["hopeless"]), (&json!("lose"), &json!([])));
}

#[test]
fn a_program_that_wins_is_left_alone() {
    let report = report("repair", &example("lock"), &[]);
    assert_eq!((&report["verdict"], &report["repair"]), (&json!("win"), &Value::Null));
    assert_eq!(report["program"], example("lock"));
}

#[test]
fn the_diff_and_the_file_agree_and_the_program_is_spared() {
    let folder = tempfile::tempdir().unwrap();
    let (file, out) = (folder.path().join("in.prog"), folder.path().join("out.prog"));
    let program = "proc main() {\n  var x: 0..3 = 1;\n  assert x == 2;\n}\n";
    std::fs::write(&file, program).unwrap();
    let repair = |to| recurve().arg("repair").arg(&file).arg("--filled").arg(to).output().unwrap();
    let printed = String::from_utf8(repair(&out).stdout).unwrap();
    assert!(printed.ends_with("@@ -2,1 +2,1 @@\n-  var x: 0..3 = 1;\n+  var x: 0..3 = 2;\n"), "{printed}");
    assert_eq!(std::fs::read_to_string(&out).unwrap(), program.replace("= 1", "= 2"));
    assert_eq!(repair(&file).status.code(), Some(2));
    assert_eq!(std::fs::read_to_string(&file).unwrap(), program);
    assert_eq!(recurve().args(["repair", "examples/pick.game"]).output().unwrap().status.code(), Some(2));
}

#[test]
fn no_time_means_unknown() {
    assert_eq!(report("repair", &example("search-off-by-one"), &["--timeout", "0"])["verdict"], "unknown");
}

#[test]
fn a_value_that_gives_a_variable_its_range_is_not_hopeless() {
    let program =
        "proc main() { var a: 0..1 = input; var b: 0..7 = input; assume a <= b; var y = a; assert y == b; }";
    assert_eq!(report("repair", program, &[])["repair"]["new"], "b");
}

#[test]
fn an_expression_whose_calls_could_change_places_is_not_hopeless() {
    let program = "ghost var ready: bool;
                   proc init() -> 0..1 { ready = true; return 0; }
                   proc get() -> 0..1 requires ready { return 1; }
                   proc main() { var x: 0..2 = get() + init(); }";
    assert_eq!(codes(&report("repair", program, &[])["open"]), ["get() + init()"]);
}

#[test]
fn the_last_use_of_an_input_stays_wherever_it_is_and_whatever_else_has_its_name() {
    for program in [
        "proc check(x: 0..9) { assert x < 5; } proc main() { var k: 0..9 = 0; var x: 0..9 = input; check(x); }",
        "proc check(y: 0..9) { assert y < 5; } proc test() { var x: 0..9 = input; check(x); } proc main() { test(); }",
    ] {
        let repair = &report("repair", program, &[])["repair"];
        assert!(repair.is_null() || repair["new"].as_str().unwrap().contains('x'), "{repair}");
    }
}

#[test]
fn a_goal_for_global_strategies_only_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("timed.prog");
    std::fs::write(&file, "goal finitary buchi(ok); proc main() { while true { ok: assert 0 == 1; } }")
        .unwrap();
    let output = crate::recurve().arg("repair").arg(file).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("needs a goal for modular strategies"));
}
