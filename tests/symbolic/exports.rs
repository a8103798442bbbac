//! The exports ask other solvers the same question.

use recurve::Verdict;
use recurve::generate::narrow::{self, Forms};

use crate::{Desk, game, solve};

#[test]
fn each_export_says_what_it_cannot_take() {
    let holes = Desk::new("proc main() { assert choose; }");
    assert!(holes.recurve("encode p.prog --to chc", 2).contains("no holes"));
    assert!(holes.recurve("encode p.prog --to sygus --strategy global", 2).contains("modular"));
    assert!(
        Desk::new("goal terminate; proc main() {}").recurve("encode p.prog --to chc", 2).contains("`safe`")
    );
}

#[test]
fn sygus_has_a_function_for_each_hole_invariant_and_ranking() {
    let desk = Desk::new(
        "goal terminate; proc f(n: u32) -> u32; proc main() { var n: u32 = input; while n > 0 { n = f(n); } }",
    );
    let problem = desk.recurve("encode p.prog --to sygus", 0);
    let functions: Vec<_> =
        problem.lines().filter_map(|line| line.strip_prefix("(synth-fun ")?.split('_').next()).collect();
    assert_eq!(functions, ["hole", "invariant", "rank"], "{problem}");
}

#[test]
#[ignore = "needs z3"]
fn z3_agrees_on_the_horn_clauses_of_random_programs() {
    let mut answers = [0; 2];
    for seed in 0..80 {
        let text =
            narrow::program(seed, Forms { sketches: false, extended: seed % 4 == 1, ghosts: false }).text;
        let text = text.replace("choose", "input").replace("goal terminate", "goal safe");
        let desk = Desk::new(&text);
        desk.recurve("encode p.prog --to chc -o p.smt2", 0);
        let is_safe = solve(&game(&text), None, 600).verdict == Verdict::Win;
        match desk.run("z3", "-T:1 p.smt2").1.trim() {
            "timeout" | "unknown" => continue,
            answer => assert_eq!(answer, if is_safe { "sat" } else { "unsat" }, "seed {seed}:\n{text}"),
        }
        answers[usize::from(is_safe)] += 1;
    }
    assert!(answers[0] > 5 && answers[1] > 5, "{answers:?}");
}
