//! `check-proof` on DRAT, against the definition.

use itertools::Itertools;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::Desk;

type Clause = Vec<i32>;

const FOUR: &str = "p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n";

fn check(formula: &str, proof: impl AsRef<[u8]>) -> (i32, String) {
    let desk = Desk::bare();
    desk.write("formula.cnf", formula);
    std::fs::write(desk.0.path().join("proof"), proof).unwrap();
    let run = desk.run("exec recurve check-proof formula.cnf proof");
    (run.code, run.out + &run.err)
}

#[track_caller]
fn expect(formula: &str, proof: impl AsRef<[u8]>, code: i32, words: &str) {
    let (found, printed) = check(formula, proof);
    assert!(found == code && printed.contains(words), "{found}: {printed}");
}

#[test]
fn text_and_binary_proofs_are_read() {
    for proof in
        ["1 0\n0\n", "c a comment\r\n1 0\r\nd 1 2 0\r\n0", "d 7 0\n1\n0\n", "-1 0 0", "9 -1 0\n1 1 0\n0\n"]
    {
        expect(FOUR, proof, 0, "valid");
    }
    expect(FOUR, b"a\x02\0d\x02\x04\0a\0", 0, "valid");
    expect(FOUR, b"d\x80\x01\0a\x03\0a\0", 0, "valid");
}

#[test]
fn lrat_is_still_told_from_drat() {
    expect(FOUR, "5 1 0 1 2 0\n6 0 5 3 4 0\n", 0, "valid");
    expect(FOUR, "5 1 0\n1 2 0\n6 0\n5 3 4 0\n", 0, "valid");
    expect(FOUR, "5 1 0 1 3 0\n6 0 5 3 4 0\n", 1, "clause 5");
    expect("p cnf 1 2\n1 0\n-1 0\n", "", 1, "without the empty clause");
}

#[test]
fn the_first_bad_step_is_named() {
    expect(FOUR, "0\n", 1, "line 1 of the proof adds the empty clause");
    expect(FOUR, "c\nd 1 2 0\n\n1 0\n0\n", 1, "line 4 of");
    expect(FOUR, b"d\x02\x04\0a\x02\0a\0", 1, "step 2 of");
    expect(FOUR, "3 0\n-3 1 x 0\n", 1, "line 2 of the proof is malformed");
    expect(FOUR, "3 0\n-3 1", 1, "cut off in line 2");
    expect(FOUR, b"a\x06\0a\x02", 1, "cut off in step 2");
    expect(FOUR, "3 0\n", 1, "without the empty clause");
}

#[test]
fn a_deleted_reason_serves_either_way() {
    let formula = "p cnf 3 5\n3 0\n-3 1 2 0\n-3 1 -2 0\n-3 -1 2 0\n-3 -1 -2 0\n";
    expect(formula, "d 3 0\n1 0\n0\n", 0, "valid");
    // The unit -3 is RAT only once the unit 3 is gone.
    expect(&format!("{}3 0\n", FOUR.replace("2 4", "3 5")), "d 3 0\n-3 0\n1 0\n0\n", 0, "valid");
}

/// Whether unit propagation finds a conflict once `assumed` is false.
fn is_implied(clauses: &[Clause], assumed: &[i32]) -> bool {
    let mut false_ones = assumed.to_vec();
    loop {
        if false_ones.iter().any(|literal| false_ones.contains(&-literal)) {
            return true;
        }
        let before = false_ones.len();
        for clause in clauses {
            match clause.iter().filter(|literal| !false_ones.contains(literal)).unique().collect_vec()[..] {
                [] => return true,
                [&unit] if !false_ones.contains(&-unit) => false_ones.push(-unit),
                _ => {}
            }
        }
        if false_ones.len() == before {
            return false;
        }
    }
}

fn is_redundant(clauses: &[Clause], lemma: &[i32]) -> bool {
    let resolves = |pivot: i32| {
        let resolvent =
            |clause: &Clause| clause.iter().filter(|&&l| l != -pivot).chain(lemma).copied().collect_vec();
        clauses
            .iter()
            .filter(|clause| clause.contains(&-pivot))
            .all(|clause| is_implied(clauses, &resolvent(clause)))
    };
    is_implied(clauses, lemma) || lemma.first().is_some_and(|&pivot| resolves(pivot))
}

fn is_satisfiable(clauses: &[Clause]) -> bool {
    let holds = |values: u32, literal: i32| (values >> literal.abs() & 1 == 1) == (literal > 0);
    (0..1 << 8)
        .any(|values| clauses.iter().all(|clause| clause.iter().any(|&literal| holds(values, literal))))
}

fn clause(variables: i32, lengths: std::ops::RangeInclusive<usize>) -> impl Strategy<Value = Clause> {
    prop::collection::vec(
        (1..=variables, any::<bool>()).prop_map(|(variable, sign)| if sign { variable } else { -variable }),
        lengths,
    )
}

fn lines<'a>(clauses: impl IntoIterator<Item = &'a Clause>) -> String {
    clauses.into_iter().map(|clause| format!("{} 0\n", clause.iter().join(" "))).collect()
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    /// The proof takes those of some random steps that keep it valid, with new variables and deletions among them.
    #[test]
    fn valid_proofs_are_accepted_and_no_satisfiable_formula_is(
        formula in prop::collection::vec(prop_oneof![30 => clause(5, 3..=3), 1 => clause(7, 1..=2)], 25..60),
        attempts in prop::collection::vec((clause(9, 1..=3), any::<prop::sample::Index>(), 0..4), 150),
    ) {
        let (mut clauses, mut proof) = (formula.clone(), String::new());
        let satisfiable = is_satisfiable(&formula);
        for (lemma, index, kind) in attempts {
            let place = index.index(clauses.len());
            if kind == 0 && (clauses[place].len() != 3 || place >= formula.len()) {
                proof += &format!("d {}", lines([&clauses.remove(place)]));
            } else if is_redundant(&clauses, &lemma) || satisfiable && kind == 1 {
                proof += &lines([&lemma]);
                clauses.push(lemma);
            }
        }
        let mut cnf = recurve_encodings::Cnf::default();
        for clause in formula {
            cnf.add(clause);
        }
        match recurve::internals::proof::check(&cnf, (proof + "0\n").as_bytes()) {
            Ok(()) => prop_assert!(!satisfiable),
            // A fault that names no line is the LRAT checker's, and so the elaborator's.
            Err(fault) => prop_assert!(fault.contains("line") && (satisfiable || !is_implied(&clauses, &[])), "{fault}"),
        }
    }
}

#[test]
#[ignore = "needs cadical"]
fn cadicals_proofs_are_accepted() {
    let desk = Desk::new();
    for game in ["pigeons 6", "grid 3", "clash 30"] {
        desk.expect(&format!("recurve generate {game} | recurve encode - --to dimacs -o formula.cnf"), 0, "");
        for flag in ["", "--no-binary"] {
            desk.expect(&format!("cadical -q {flag} formula.cnf proof"), 20, "");
            desk.expect("recurve check-proof formula.cnf proof", 0, "valid");
        }
    }
}
