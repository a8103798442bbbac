//! Thread transition systems: their files, and their meaning.

use std::collections::HashSet;
use std::fs;

use proptest::collection::vec;
use proptest::prelude::*;
use recurve::Verdict;
use recurve::formats::{self, Format, ReadOptions};
use recurve::games::threads::{Target, Threads, Transition};

use crate::random::for_all;
use crate::support::{example, solve};

fn least_rounds(system: &str, target: &str) -> Option<u64> {
    let game = formats::parse_game(system, Format::Tts).unwrap().game;
    let outcome = solve(&game, "combined", |options| options.rounds.target = Some(target.parse().unwrap()));
    assert!(outcome.check(&game).unwrap().starts_with(&format!("to cover {target}, ")));
    outcome.field("rounds").and_then(|rounds| rounds.as_u64())
}

#[test]
fn looking_at_the_target_costs_no_round_and_a_second_spawn_costs_one() {
    assert_eq!(least_rounds("2 2", "0|0,0"), Some(1));
    assert_eq!(least_rounds("2 2", "0|"), Some(1));
    assert_eq!(least_rounds("3 3\n0 0 -> 1 2\n1 0 -> 2 1", "2|1,2"), Some(1));
    let spawner = "2 3\n0 0 -> 1 1\n1 1 +> 1 2";
    assert_eq!(
        ["1|1,2", "1|1,2,2", "1|2,2,2", "1|1,1"].map(|target| least_rounds(spawner, target)),
        [Some(1), Some(2), Some(3), None]
    );
}

#[test]
fn the_racy_flag_lets_two_workers_in() {
    let game = example("racy-flag.tts");
    let outcome = solve(&game, "combined", |_| ());
    assert_eq!((outcome.verdict, outcome.field("rounds")), (Verdict::Win, Some(&3.into())));
    assert_eq!(
        solve(&game, "combined", |options| options.rounds.max_rounds = Some(2)).verdict,
        Verdict::Lose
    );
}

#[test]
fn single_threads_of_the_start_cost_no_round_and_are_all_there_is() {
    let game = formats::parse_game("3 3\n0 1 -> 1 2\n1 0 -> 2 2", Format::Tts).unwrap().game;
    let proved = |init: &str, target: &str| {
        let outcome = solve(&game, "combined", |options| {
            (options.rounds.init, options.rounds.target) = (Some(init.into()), target.parse().ok());
        });
        outcome.check(&game).unwrap()
    };
    assert_eq!(proved("0|0,1", "2|2,2"), "to cover 2|2,2 from 0|0,1, player 0 wins with 1 round");
    assert_eq!(proved("0B1U0", "2|0,2"), "to cover 2|0,2 from 0|1/0, player 0 wins with 1 round");
    assert!(proved("0|0,1", "2|0,2").contains("loses"));
    assert!(proved("single", "1|").starts_with("to cover 1| from 0|0, player 0 loses"));
}

/// Whether the target can be covered with at most `most` threads outside the unbounded states, under any schedule.
fn is_coverable(system: &Threads, target: &Target, most: usize) -> bool {
    let unbounded = &system.start.unbounded;
    let (mut seen, mut open) = (HashSet::new(), vec![(system.start.shared, system.start.single.clone())]);
    while let Some((shared, mut threads)) = open.pop() {
        threads.retain(|local| !unbounded.contains(local));
        threads.sort_unstable();
        if threads.len() > most || !seen.insert((shared, threads.clone())) {
            continue;
        }
        let count = |list: &[u32], local| list.iter().filter(|&other| other == local).count();
        let has =
            |local| unbounded.contains(local) || count(&threads, local) >= count(&target.threads, local);
        if shared == target.shared && target.threads.iter().all(has) {
            return true;
        }
        for step in system.transitions.iter().filter(|step| step.from.0 == shared) {
            let mut after = [&threads[..], unbounded].concat();
            let Some(mover) = after.iter().position(|&local| local == step.from.1) else { continue };
            if !step.spawns {
                after.remove(mover);
            }
            after.push(step.to.1);
            open.push((step.to.0, after));
        }
    }
    false
}

#[test]
fn without_a_bound_the_verdict_is_coverability() {
    let pair = || (0..3u32, 0..4u32);
    let step = (pair(), pair(), prop::bool::weighted(0.25)).prop_map(|(from, to, spawns)| Transition {
        from,
        to,
        spawns,
    });
    let start = prop::option::of((0..3u32, vec(0..4u32, 0..=3), vec(0..4u32, 0..=2)));
    let target = (0..3u32, vec(0..4u32, 1..=3)).prop_map(|(shared, threads)| Target { shared, threads });
    let met = for_all(300, (vec(step, 5..12), start, target), |(transitions, start, target)| {
        let mut system = Threads::new(3, 4, transitions);
        if let Some(start) = start.clone() {
            (system.start.shared, system.start.single, system.start.unbounded) = start;
        }
        assert_eq!(system.start.to_string().parse().as_ref(), Ok(&system.start));
        let expected = is_coverable(&system, &target, 10);
        system.target = Some(target);
        let outcome = solve(&system.into(), "combined", |_| ());
        assert_eq!((outcome.verdict, outcome.is_certified()), (Verdict::of(expected), true));
        (start.is_some(), expected)
    });
    met.require(&[(true, true), (true, false), (false, true), (false, false)], 15);
}

#[test]
fn faults_are_named() {
    for (text, words) in [
        ("2 2\n0 0 -> 1 1 0 ~> 1", "transfers (`~>`) are not supported"),
        ("2 2\n0 0 ~> 1 1", "transfers"),
        ("2 2\n0 0 -> 2 1", "there is no shared state `2`"),
        ("2 2\n0 x -> 1 1", "there is no local state `x`"),
        ("2 2\n0 0 -> 1", "expected a transition"),
        ("0 0 -> 1 1", "numbers of shared and local states"),
        ("2 1000000000000", "number of states"),
        ("# nothing", "numbers of shared and local states"),
    ] {
        let error = formats::parse_game(text, Format::Tts).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn the_target_comes_from_the_flag_or_else_the_file_beside() {
    let folder = tempfile::tempdir().unwrap();
    let (path, beside) = (folder.path().join("a.1.tts"), folder.path().join("a.1.prop"));
    fs::write(&path, "# two states\r\n2 4000000000\r\n\r\n0 0->1 7 # once").unwrap();
    let read = || formats::read_game(&path, &ReadOptions::default()).map(|input| input.game);
    let missing = recurve::solve(&read().unwrap(), &Default::default()).unwrap_err();
    assert!(missing.to_string().contains("--target"), "{missing}");

    fs::write(&beside, "1|7").unwrap();
    assert_eq!(solve(&read().unwrap(), "combined", |_| ()).verdict, Verdict::Win);
    let twice = solve(&read().unwrap(), "combined", |options| options.rounds.target = "1|7,7".parse().ok());
    assert_eq!(twice.verdict, Verdict::Lose);

    fs::write(&beside, "1:7").unwrap();
    assert!(read().unwrap_err().to_string().contains("a.1.prop"));
}
