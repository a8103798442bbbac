//! Which wins get the warning `vacuous`, and which solution is shown. `N` is a narrow type, and then a wide one.

use crate::{example, report, vacuous};

/// Programs, each with a part of its warning.
const VACUOUS: &[(&str, &str)] = &[
    (
        "proc wait() {\nwhile choose {} }\nproc main() { var x: N = input; wait(); assert x > 0; }",
        "loop on line 2",
    ),
    (
        "proc main() {\nwhile choose { var x: N = input; }\nassert false; }",
        "never returning from the loop on line 2",
    ),
    (
        "proc f() {\nif choose { f(); } }\nproc main() { f(); assert input(N) > 0; }",
        "recursive call on line 2",
    ),
    ("proc main() { while true { var x: 0..3 = input;\nwhile choose {}\nassert x > 0; } }", "loop on line 2"),
    ("proc main() { var x: N = input;\nif choose { while true {} } assert x > 0; }", "loop on line 2"),
    ("proc main() { var x: N = input; assume x > 2;\nassume x < 2; assert x == 0; }", "line 2 never holds"),
    ("proc main() {\nassume false; assert input(N) > 0; }", "line 2 never holds"),
    ("proc main() { var x: N = input;\nassume choose; assert x > 0; }", "breaking the assumption on line 2"),
    ("proc main() { var x: N = input;\nif choose { assume false; } assert x > 0; }", "assumption on line 2"),
    (
        "proc main() { var x: N = input; var y: N = choose;\nassume y > x; assert y < x; }",
        "assumption on line 2",
    ),
    (
        "proc main() { var x: N = input;\nif choose { assume x == 0; } assert x == 0; }",
        "assumption on line 2",
    ),
    (
        "var ready: bool; proc poll() { ready = input; } proc step() calls poll;
         proc main() { while !ready { step(); } assert false; }",
        "never returning from the loop on line 2",
    ),
    ("proc main() { var x: N = input; if x < 0 {\nassert x > 0; } }", "reaches the assertion on line 2"),
    ("proc check(x: N) {\nassert x > 0; }\nproc main() { var x: N = input; }", "assertion on line 2"),
    (
        "proc main() { var x: N = input; assert x >= 0; while x >= 0 {}\nassert x > 0; }",
        "assertion on line 2",
    ),
    (
        "proc stall() { while true {} }\nproc main() { stall(); assert false; }",
        "give the loop on line 1 a way out",
    ),
];

const HONEST: &[&str] = &[
    "proc main() { while true { var x: N = input; var y: N = choose; assert x == y; } }",
    "proc main() { var x: N = 0; while true { if choose { x = 1; } assert x <= 1; } }",
    "proc main() { var x: N = input; var y: N = choose; if x != y { assert false; } }",
    "proc fail() { assert false; } proc main() { if input(N) < 0 { fail(); } }",
    "proc main() { var x: N = input; assume x > 0; var y: N = choose; assert y + 1 == x; }",
    "proc main() { var x: N = input; assume x == 77; assert x > 0; }",
    "proc main() { var x: N = input; if x == 0 { assume false; } assert x > 0; }",
    "proc main() { if choose { var x: N = input; assume x > 0; assert x > 0; } else { assert false; } }",
    "proc main() { var limit: N = choose; var x: N = input; assume x <= limit; assert x <= 5 && limit > 2; }",
    "proc main() { var busy: bool = input; while choose { busy = input; } assert !busy; }",
    "proc main() { var x: N = input; if x == 77 { assert x > 0; } }",
    "proc main() { var x: N = input; }",
    "proc get() -> N { return input; } proc main() { if choose { var x = get(); assume x > 0; assert x > 0; } else { assert false; } }",
];

fn at_both_widths(program: &str) -> [String; 2] {
    ["0..99", "u32"].map(|ty| format!("type N = {ty}; {program}"))
}

#[test]
fn a_vacuous_win_stays_a_win_and_says_where() {
    for (program, words) in VACUOUS {
        for program in at_both_widths(program) {
            let report = report("solve", &program, &["--quiet"]);
            assert_eq!(report["verdict"], "win", "{program}");
            assert!(vacuous(&report).is_some_and(|message| message.contains(words)), "{program}\n{report}");
        }
    }
}

#[test]
fn an_honest_win_gets_no_warning() {
    let examples = ["allocator", "codec", "lock", "retry", "server", "traversal"].map(example);
    for program in HONEST.iter().flat_map(|program| at_both_widths(program)).chain(examples) {
        let report = report("solve", &program, &["--quiet"]);
        assert_eq!((report["verdict"].as_str(), vacuous(&report)), (Some("win"), None), "{program}");
    }
}

#[test]
fn the_warning_is_about_the_class_that_was_asked_for() {
    // Only a strategy that sees the caller can return honestly.
    let program = "proc guess() -> bool { while choose {} return choose; }
                   proc main() { var x: bool = input; assert guess() == x; }";
    assert!(vacuous(&report("solve", program, &[])).is_some());
    assert_eq!(vacuous(&report("solve", program, &["--strategy", "global"])), None);
}

#[test]
fn the_solution_returns_and_keeps_the_assumptions_if_any_does() {
    let programs = [
        "proc f(x: N) -> N { while !choose {} return choose; } proc main() { var x: N = input; assert f(x) == x; }",
        "proc f(x: N) -> N; proc main() { var x: N = input; var y = f(x); assume y > 0; assert y >= x; }",
        "proc main() { var n: N = input; while n > 0 { if choose { n -= 1; } } assert n == 0; }",
        "proc main() { var x: N = input; var y: N; if choose { y = x; } else { assume x == 0; } assert y == x; }",
        "proc main() { var x: N = input; var y: N; if choose { y = x; } assume y == x; assert y >= x; }",
    ];
    for program in programs.into_iter().flat_map(at_both_widths) {
        let solved = report("solve", &program, &[]);
        assert_eq!(vacuous(&solved), None, "{program}");
        let strict =
            format!("goal terminate; {}", solved["program"].as_str().unwrap().replace("assume", "assert"));
        assert_eq!(report("solve", &strict, &["--quiet"])["verdict"], "win", "{strict}");
    }
}

#[test]
fn a_warning_that_names_some_loops_admits_to_the_others() {
    let program = "proc main() {\n var n: 0..2 = 0;\n while n < 1 && choose { n += 1; }\n while n < 2 && choose { n += 1; }
                   while n > 0 && choose { n -= 1; }\n while choose {}\n assert false; }";
    assert!(vacuous(&report("solve", program, &[])).unwrap().contains("on line 5 or 1 more"));
}
