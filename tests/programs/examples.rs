//! Each example has the verdicts that its comments state, with certificates, and each win can be fed back in.

use recurve::StrategyClass::{Global, Modular, Persistent};
use recurve::Verdict::{self, Lose, Unknown, Win};

use crate::support::{assert_closed_and_won, compile, example, printed, recurve, report, solve};

/// Checks the verdicts for modular, persistent and global strategies, and the `code` in the filled-in program.
fn check(name: &str, verdicts: [Verdict; 3], code: &str) {
    let (text, input) = (example(name), compile(&example(name)));
    for (class, verdict) in [Modular, Persistent, Global].into_iter().zip(verdicts) {
        let outcome = solve(&input.game, class);
        assert_eq!(outcome.verdict, verdict, "{class}");
        assert!(verdict != Win || class == Global || outcome.check(&input.game).is_ok());
    }
    if verdicts[0] == Win {
        let program = &report(&text, false, 1)["program"];
        assert_closed_and_won(program, &text);
        assert!(program.as_str().unwrap().contains(code), "{program}");
    }
}

#[test]
fn lock() {
    check("lock", [Win; 3], "if !retrying {\n    unlock();\n  }");
}

#[test]
fn lock_conflict() {
    check("lock-conflict", [Lose, Unknown, Win], "");
}

#[test]
fn retry() {
    check("retry", [Win; 3], "return reply == Busy && retries < 3;");
}

#[test]
fn allocator() {
    check("allocator", [Win; 3], "return Medium;");
}

#[test]
fn traversal() {
    check("traversal", [Win; 3], "style = old(style);");
}

#[test]
fn codec() {
    check("codec", [Win; 3], "if symbol < 2 {");
}

#[test]
fn overrun() {
    check("overrun", [Lose; 3], "");
}

#[test]
fn double_buffer() {
    check("double-buffer", [Lose, Win, Win], "");
}

#[test]
fn server() {
    assert!(printed(&["solve", "examples/server.prog", "--strategy", "global"], 0).starts_with("win\n"));
    let unasked = recurve(&["solve", "examples/server.prog"]);
    assert!(String::from_utf8_lossy(&unasked.stderr).contains("--strategy global"));
}

#[test]
fn the_programs_in_the_manual_are_won() {
    let pages = [include_str!("../../docs/programs.md"), include_str!("../../docs/tutorial.md")];
    let blocks =
        pages.iter().flat_map(|page| page.split("```")).filter_map(|block| block.strip_prefix("prog\n"));
    let blocks: Vec<&str> = blocks.collect();
    blocks.iter().for_each(|text| assert_closed_and_won(&report(text, false, 1)["program"], text));
    assert!(
        blocks.iter().any(|text| example("lock").ends_with(text)),
        "the tutorial shows the example as it is"
    );
}
