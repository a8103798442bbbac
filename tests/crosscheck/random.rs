//! A seeded slice of the comparison of all engines on random games.

use itertools::Itertools;
use recurve::generate::RANDOM;

use crate::{Folder, column, json_lines};

#[test]
fn engines_agree_on_random_games_of_every_kind() {
    let command = "crosscheck --random all --count 500 --seed 1 --jobs 2 --timeout 0.1 --skip z3 --json";
    let lines = json_lines(&Folder::with(&[]).run(command, 0).out);
    assert_eq!(lines.len(), 500);
    for family in RANDOM {
        let is_member =
            |line: &&serde_json::Value| column([*line], "file")[0].split(' ').next() == Some(family.name);
        let verdicts = column(lines.iter().filter(is_member), "verdict").into_iter().counts();
        let is_common = |verdict| verdicts.get(verdict).is_some_and(|&count| count >= 3);
        assert!(is_common("win") && is_common("lose"), "{}: {verdicts:?}", family.name);
    }
}

#[test]
fn a_game_is_named_by_the_command_that_generates_it() {
    let folder = Folder::with(&[]);
    for line in
        json_lines(&folder.run("crosscheck --random pushdown,parity --count 10 --seed 7 --json", 0).out)
    {
        folder.run(&format!("generate {} --output game", column([&line], "file")[0]), 0);
        assert_eq!(json_lines(&folder.run("solve game --json", 0).out)[0]["verdict"], line["verdict"]);
    }
}

#[test]
fn engines_and_back_ends_can_be_left_out() {
    let folder = Folder::with(&[]);
    let solvers = |flags: &str| {
        let lines =
            json_lines(&folder.run(&format!("crosscheck --random parity --count 1 --json {flags}"), 0).out);
        column(lines[0]["answers"].as_array().unwrap(), "solver").join(" ")
    };
    assert_eq!(solvers("--skip claims,fixpoint"), "tangles improvement");
    assert_eq!(solvers("--engine improvement"), "improvement");
    assert!(folder.run("crosscheck --random parity --skip tangle", 2).err.contains("tangles"));
}

#[test]
fn the_symbolic_and_the_explicit_engines_agree_on_random_programs() {
    let command =
        "crosscheck --random scalars,arrays --count 20 --timeout 1 --skip z3,varisat,formula,labels --json";
    let lines = json_lines(&Folder::with(&[]).run(command, 0).out);
    let is_proved_by_both = |line: &&serde_json::Value| {
        let proofs =
            line["answers"].as_array().unwrap().iter().filter(|answer| answer["evidence"] == "proved");
        let provers = column(proofs, "solver");
        provers.contains(&"sat/cadical") && provers.contains(&"symbolic/cadical")
    };
    assert!(lines.iter().filter(is_proved_by_both).count() >= 5);
}
