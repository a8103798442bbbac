//! Many files: jobs, shards, results and resumption.

use crate::{Folder, LOST, WON, column, json_lines};

const ALL: &str = "a.pg b.pg c.pg d.pg e.pg";

fn five_games() -> Folder {
    Folder::with(&[("a.pg", WON), ("b.pg", LOST), ("c.pg", WON), ("d.pg", LOST), ("e.pg", WON)])
}

#[test]
fn results_come_in_the_order_of_the_files() {
    for command in ["solve", "crosscheck"] {
        let lines = json_lines(&five_games().run(&format!("{command} {ALL} --jobs 3 --json"), 0).out);
        assert_eq!(column(&lines, "file").join(" "), ALL);
        assert_eq!(column(&lines, "verdict"), ["win", "lose", "win", "lose", "win"]);
    }
    assert_eq!(five_games().run("solve a.pg b.pg", 0).out, "a.pg: win\nb.pg: lose\n");
}

#[test]
fn flags_reach_each_file_and_outputs_go_to_folders() {
    let folder = Folder::with(&[("a.pg", WON), ("-b c.pg", LOST)]);
    let run = folder
        .run("solve --engine improvement --certificate proofs --solution=s --json -- a.pg '-b c.pg'", 0);
    assert_eq!(column(&json_lines(&run.out), "engine"), ["improvement"; 2]);
    folder.run("check a.pg proofs/a.pg.cert", 0);
    folder.run("check -- '-b c.pg' 's/-b c.pg.sol'", 0);
    assert!(
        folder.run("solve a.pg ./a.pg --certificate proofs", 2).err.contains("two games are called a.pg")
    );
}

#[test]
fn a_bad_file_costs_one_result() {
    let folder = Folder::with(&[("a.pg", WON), ("bad.pg", "0 0 0 7;")]);
    for command in ["solve", "crosscheck"] {
        let lines = json_lines(&folder.run(&format!("{command} bad.pg missing.pg a.pg --json"), 2).out);
        assert_eq!(column(&lines, "verdict"), ["-", "-", "win"]);
        assert!(column(&lines, "error")[0].contains("the successor 7 is not defined"));
        assert!(column(&lines, "error")[1].contains("cannot read missing.pg"));
    }
}

#[test]
fn shards_split_the_files() {
    let folder = five_games();
    let shard = |shard| {
        let lines = json_lines(&folder.run(&format!("solve {ALL} --json --shard {shard}"), 0).out);
        column(&lines, "file").join(" ")
    };
    assert_eq!(["1/3", "2/3", "3/3", "6/6"].map(shard), ["a.pg d.pg", "b.pg e.pg", "c.pg", ""]);
    assert!(folder.run("solve a.pg --shard 0/3", 2).err.contains("from 1 to N"));
}

#[test]
fn a_run_resumes_after_a_torn_line() {
    let folder = five_games();
    folder.run("solve a.pg b.pg c.pg --results r.jsonl", 0);
    let results = folder.read("r.jsonl");
    folder.write("r.jsonl", &results[..results.len() - 20]);
    let resumed = folder.run(&format!("solve {ALL} --results r.jsonl --resume --timeout 60"), 0);
    assert_eq!(resumed.out, "c.pg: win\nd.pg: lose\ne.pg: win\n");
    assert_eq!(column(&json_lines(&folder.read("r.jsonl")), "file").join(" "), ALL);
}

#[test]
fn a_resumed_run_keeps_the_earlier_exit_code() {
    let folder = Folder::with(&[("a.pg", WON), ("bad.pg", "x")]);
    folder.run("crosscheck bad.pg --results r.jsonl", 2);
    folder.run("crosscheck bad.pg a.pg --results r.jsonl --resume", 2);
    assert_eq!(json_lines(&folder.read("r.jsonl")).len(), 2);
}

#[test]
fn results_are_never_lost_or_mixed() {
    let folder = five_games();
    folder.run("solve a.pg --results r.jsonl", 0);
    let before = folder.read("r.jsonl");
    assert!(folder.run("solve b.pg --results r.jsonl", 2).err.contains("--resume"));
    assert!(
        folder
            .run("solve b.pg --results r.jsonl --resume --engine improvement", 2)
            .err
            .contains("other flags")
    );
    assert!(folder.run("solve b.pg --results a.pg --resume", 2).err.contains("is not a result"));
    assert_eq!((folder.read("r.jsonl"), folder.read("a.pg")), (before, WON.into()));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    assert!(
        five_games().run("solve a.pg b.pg --results /dev/full", 2).err.contains("cannot write /dev/full")
    );
}
