//! Each example has the verdicts that its comments state, with certificates, and each win can be fed back in.

use recurve::StrategyClass::{Global, Modular, Persistent};
use recurve::Verdict::{self, Lose, Unknown, Win};

use crate::support::{assert_closed_and_won, compile, example, printed, report, solve};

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
    check("retry", [Win; 3], "return reply == Busy && retries < PATIENCE;");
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
    assert!(printed(&["solve", "examples/server.prog"], 0).contains("if input && false {"));
}

#[test]
fn the_programs_in_the_manual_are_won() {
    let pages = [include_str!("../../docs/programs.md"), include_str!("../../docs/tutorial.md")];
    let blocks =
        pages.iter().flat_map(|page| page.split("```")).filter_map(|block| block.strip_prefix("prog\n"));
    // The bitmap has no explicit game. The tests of the symbolic engine solve it.
    let (wide, narrow): (Vec<&str>, Vec<&str>) = blocks.partition(|text| example("bitmap").ends_with(text));
    for text in &narrow {
        assert_closed_and_won(&report(text, false, 1)["program"], text);
    }
    assert!(
        wide.len() == 1 && narrow.iter().any(|text| example("lock").ends_with(text)),
        "the tutorial shows the examples as they are"
    );
}
