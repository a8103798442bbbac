//! One game on several threads, or in shards, has one valid certificate.

use std::path::Path;
use std::process::Command;

use recurve::games::Game;
use recurve::{Options, Verdict};

use crate::generated;

/// The smallest of its family that takes long enough to be split.
const HARD: (&str, u32) = ("petersen", 35);

#[test]
fn threads_write_one_proof() {
    let game = Game::from(generated(HARD.0, HARD.1, 0));
    let mut options = Options::default();
    (options.threads, options.certify) = (std::num::NonZeroUsize::new(3), true);
    let outcome = recurve::solve(&game, &options).unwrap();
    assert_eq!(outcome.verdict, Verdict::Lose);
    outcome.check(&game).unwrap();
}

/// Runs the command in `folder`, where it must end with `code` and print `words`.
#[track_caller]
fn expect(folder: &Path, arguments: &str, code: i32, words: &str) {
    let run =
        Command::new(env!("CARGO_BIN_EXE_recurve")).args(arguments.split(' ')).current_dir(folder).output();
    let run = run.unwrap();
    let text = String::from_utf8([run.stdout, run.stderr].concat()).unwrap();
    assert!(run.status.code() == Some(code) && text.contains(words), "`{arguments}`: {}\n{text}", run.status);
}

#[test]
fn refuted_shards_join_to_a_certificate_only_if_all_are_there() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &str, code, words| expect(folder.path(), arguments, code, words);
    run("generate pigeons 8 --output g.json", 0, "");
    for shard in 1..=2 {
        run(&format!("shard g.json {shard}/2 --output {shard}"), 0, "holds no winning strategy");
    }
    run("join g.json 1 --certificate g.cert", 3, "these shards of 2 are missing: 2");
    assert!(!folder.path().join("g.cert").exists());
    run("join g.json 2 1 --certificate g.cert", 0, "lose: player 0 has no winning modular strategy");
    run("check g.json g.cert", 0, "valid");

    run("join g.json 1 1", 2, "as an earlier file does");
    run("join g.json 1 g.json", 2, "g.json is not a file that `recurve shard` wrote");
    run("solve g.json --strategy global --certificate global.cert", 0, "win");
    run("join g.json 1 2 global.cert", 2, "global.cert is not a file that `recurve shard` wrote");
    run("join g.json 1 2 --certificate 2", 2, "would overwrite 2");
    run("shard g.json 3/2 --output 3", 2, "expected I/N");
    run("generate sat3 80 --seed 1 --output other.json", 0, "");
    run("join other.json 1 2", 1, "invalid");
}

#[test]
fn one_winning_shard_decides_the_game() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &str, code, words| expect(folder.path(), arguments, code, words);
    run("generate petersen 6 --output g.json", 0, "");
    run("shard g.json 2/4 --output 2", 0, "holds a winning strategy");
    run("join g.json 2", 0, "win: player 0 has a winning modular strategy");
    run("generate petersen 5 --output lost.json", 0, "");
    run("join lost.json 2", 1, "invalid");
    run("generate counter --output other.json", 0, "");
    run("shard other.json 1/2 --output 1", 2, "only a recursive");
}
