//! The exported formulas, decided by other solvers.

use std::fs;
use std::process::Command;

use recurve::Verdict;
use recurve::formats::{self, Format};
use recurve::games::Player;
use recurve::games::dynamic::Dynamic;

use crate::plain;
use crate::support::{command, planted, seeds, text};

/// Checks that `decide` finds the export true exactly if player 0 wins the game within the same bounds.
fn compare(format: &str, games: impl Iterator<Item = Dynamic>, decide: impl Fn(&str) -> bool) {
    let folder = tempfile::tempdir().unwrap();
    let [file, formula] = ["a.game", "formula"].map(|name| folder.path().join(name).display().to_string());
    let mut answers = Vec::new();
    for game in games {
        let is_won = plain::dynamic(&game, 3, 1, Some(5)) == Verdict::Win;
        fs::write(&file, text(&game.into())).unwrap();
        let bounds = ["--processes", "3", "--stack-height", "1", "--steps", "5"];
        let (code, _, complaint) =
            command(&[&["encode", &file, "--to", format, "-o", &formula], &bounds[..]].concat());
        assert_eq!(code, 0, "{complaint}");
        assert_eq!(decide(&formula), is_won, "{}", fs::read_to_string(&file).unwrap());
        answers.push(is_won);
    }
    assert!(answers.contains(&true) && answers.contains(&false));
}

#[test]
fn dimacs_is_satisfiable_exactly_if_a_run_wins() {
    let solo = |game: &Dynamic| game.globals.iter().all(|global| global.owner == Player::Zero);
    compare("dimacs", seeds(24).map(planted).filter(solo), |path| {
        let formula = formats::parse_game(&fs::read_to_string(path).unwrap(), Format::Cnf).unwrap();
        recurve::solve(&formula.game, &Default::default()).unwrap().verdict == Verdict::Win
    });
}

#[test]
#[ignore = "needs depqbf"]
fn depqbf_agrees_on_qdimacs() {
    compare("qdimacs", seeds(40).map(planted), |path| {
        match Command::new("depqbf").arg(path).output().unwrap().status.code() {
            Some(code @ (10 | 20)) => code == 10,
            other => panic!("depqbf ended with {other:?}"),
        }
    });
}

#[test]
#[ignore = "needs z3"]
fn z3_agrees_on_smtlib() {
    compare("smtlib", seeds(16).map(planted), |path| {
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
