//! The exported formulas, decided by other solvers.

use std::fs;
use std::process::Command;

use itertools::Itertools;
use proptest::strategy::Strategy;
use recurve::Verdict;
use recurve::formats::{self, Format};
use recurve::games::Player;
use recurve::games::dynamic::Dynamic;

use crate::plain;
use crate::random::{for_all, planted};
use crate::support::{command, text};

/// Checks that `decide` finds the export true exactly if player 0 wins the game within the same bounds.
fn compare(format: &str, cases: u32, games: impl Strategy<Value = Dynamic>, decide: impl Fn(&str) -> bool) {
    let met = for_all(cases, games, |game| {
        let is_won = plain::dynamic(&game, 3, 1, Some(5)) == Verdict::Win;
        let formula = tempfile::NamedTempFile::new().unwrap();
        fs::write(&formula, export(format, game)).unwrap();
        assert_eq!(decide(formula.path().to_str().unwrap()), is_won);
        is_won
    });
    met.require(&[true, false], 1);
}

fn export(format: &str, game: Dynamic) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, text(&game.into())).unwrap();
    let bounds = ["--processes", "3", "--stack-height", "1", "--steps", "5"];
    let (code, formula, complaint) =
        command(&[&["encode", file.path().to_str().unwrap(), "--to", format], &bounds[..]].concat());
    assert_eq!(code, 0, "{complaint}");
    formula
}

#[test]
fn qdimacs_quantifies_just_the_variables_that_occur_in_alternating_blocks() {
    let met = for_all(24, planted(), |game| {
        let formula = export("qdimacs", game);
        let lines = formula.lines().filter(|line| !line.starts_with(['c', 'p']));
        let (prefix, clauses): (Vec<&str>, _) = lines.partition(|line| line.starts_with(['a', 'e']));
        let variables = |lines: &[&str]| {
            let literals =
                lines.iter().flat_map(|line| line.split(' ')).filter_map(|word| word.parse::<i32>().ok());
            literals.map(i32::abs).filter(|&variable| variable != 0).sorted().collect_vec()
        };
        assert_eq!(variables(&prefix), variables(&clauses).into_iter().dedup().collect_vec());
        assert!(
            prefix.iter().tuple_windows().all(|(outer, inner)| outer[..1] != inner[..1] && outer.len() > 3)
        );
        prefix.len() > 1
    });
    met.require(&[true, false], 1);
}

#[test]
fn smtlib_sets_a_logic_that_fits_its_quantifiers() {
    let met = for_all(12, planted(), |game| {
        let script = export("smtlib", game);
        let is_quantified = script.contains("(forall");
        let logic = if is_quantified { "(set-logic BV)" } else { "(set-logic QF_BV)" };
        assert_eq!(script.lines().find(|line| !line.starts_with(';')), Some(logic));
        is_quantified
    });
    met.require(&[true, false], 1);
}

#[test]
fn dimacs_is_satisfiable_exactly_if_a_run_wins() {
    let solo = |game: &Dynamic| game.globals.iter().all(|global| global.owner == Player::Zero);
    compare("dimacs", 16, planted().prop_filter("one player", solo), |path| {
        let formula = formats::parse_game(&fs::read_to_string(path).unwrap(), Format::Cnf).unwrap();
        recurve::solve(&formula.game, &Default::default()).unwrap().verdict == Verdict::Win
    });
}

#[test]
#[ignore = "needs depqbf"]
fn depqbf_agrees_on_qdimacs() {
    compare("qdimacs", 40, planted(), |path| {
        match Command::new("depqbf").arg(path).output().unwrap().status.code() {
            Some(code @ (10 | 20)) => code == 10,
            other => panic!("depqbf ended with {other:?}"),
        }
    });
}

#[test]
#[ignore = "needs z3"]
fn z3_agrees_on_smtlib() {
    compare("smtlib", 16, planted(), |path| {
        match &Command::new("z3").args(["-smt2", path]).output().unwrap().stdout[..] {
            b"sat\n" => true,
            b"unsat\n" => false,
            other => panic!("z3 said {}", String::from_utf8_lossy(other)),
        }
    });
}

#[test]
fn no_run_within_bounds_is_unknown_with_a_proof_of_just_that() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name).display().to_string();
    let (game, certificate) = ("examples/racy-flag.tts", at("certificate"));
    let (code, out, _) =
        command(&["solve", game, "--steps", "6", "--certificate", &certificate, "--proof-dir", &at("proof")]);
    assert!(code == 3 && out.starts_with("unknown"), "{out}");
    let (code, out, _) = command(&["check", game, &certificate]);
    assert!(code == 0 && out.contains("steps <= 6; this says nothing of larger runs"), "{out}");
    let file = |extension: &str| {
        let mut files = fs::read_dir(at("proof")).unwrap().map(|entry| entry.unwrap().path());
        files.find(|path| path.extension().is_some_and(|own| own == extension)).unwrap().display().to_string()
    };
    assert_eq!(command(&["check-proof", &file("cnf"), &file("lrat")]).0, 0);
}
