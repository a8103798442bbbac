//! CUBA's concurrent pushdown systems: their files, and their meaning.

use std::collections::HashSet;
use std::fs;

use itertools::Itertools;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use recurve::Verdict;
use recurve::formats::{self, Format, ReadOptions};
use recurve::games::Game;
use recurve::games::concurrent::{Action, Concurrent};
use recurve::games::threads::Target;

use crate::random::for_all;
use crate::support::{command, example, parse, solve, text};

/// A shared state, and the stacks with their tops last.
type Configuration = (u32, Vec<Vec<u32>>);

/// The highest stack that the plain search follows.
const HIGHEST: usize = 5;

/// What is visible of the configurations after each of `rounds` rounds, and whether no stack was cut off.
fn visible_by_round(
    system: &Concurrent,
    start: Configuration,
    rounds: usize,
) -> (Vec<HashSet<Target>>, bool) {
    let (mut reached, mut visible, mut is_whole) = (HashSet::from([start]), Vec::new(), true);
    for _ in 0..rounds {
        for (thread, actions) in system.threads.iter().enumerate() {
            let mut open = reached.iter().cloned().collect_vec();
            while let Some((shared, stacks)) = open.pop() {
                for action in actions.iter().filter(|action| action.from == shared) {
                    let mut after = stacks.clone();
                    if after[thread].pop() != action.top {
                        continue;
                    }
                    after[thread].extend(action.write.iter().rev());
                    if after[thread].len() > HIGHEST {
                        is_whole = false;
                    } else if reached.insert((action.to, after.clone())) {
                        open.push((action.to, after));
                    }
                }
            }
        }
        let top = |stack: &Vec<u32>| stack.last().copied().unwrap_or(Target::EMPTY_STACK);
        let tops = |(shared, stacks): &Configuration| Target {
            shared: *shared,
            threads: stacks.iter().map(top).collect(),
        };
        visible.push(reached.iter().map(tops).collect());
    }
    (visible, is_whole)
}

fn systems() -> impl Strategy<Value = (Concurrent, Configuration)> {
    let action = (0..3u32, prop::option::weighted(0.85, 0..2u32), 0..3u32, vec(0..2u32, 0..=2));
    let actions = vec(action.prop_map(|(from, top, to, write)| Action::new(from, top, to, write)), 3..8);
    vec((actions, vec(0..2u32, 0..=3)), 2..=3).prop_map(|threads| {
        let (threads, stacks): (_, Vec<Vec<u32>>) = threads.into_iter().unzip();
        let mut system = Concurrent::new(3, threads);
        let words =
            stacks.iter().map(|stack| if stack.is_empty() { "-".into() } else { stack.iter().join(".") });
        system.start = Some(format!("0|{}", words.format(",")).parse().unwrap());
        (system, (0, stacks))
    })
}

#[test]
fn the_least_rounds_are_those_of_threads_that_take_turns_in_order() {
    let met = for_all(200, (systems(), any::<Index>()), |((mut system, start), pick)| {
        let (visible, is_whole) = visible_by_round(&system, start, 3);
        // The targets that need the most rounds say the most.
        let newest =
            [2, 1].map(|round| &visible[round] - &visible[round - 1]).into_iter().find(|new| !new.is_empty());
        let targets =
            newest.unwrap_or(visible[0].clone()).into_iter().sorted_by_key(Target::to_string).collect_vec();
        let target = pick.get(&targets).clone();
        let expected =
            visible[..2].iter().position(|seen| seen.contains(&target)).map(|round| round as u64 + 1);
        system.target = Some(target);
        let game = Game::from(system);
        let outcome = solve(&game, "combined", |options| options.rounds.max_rounds = Some(2));
        let least = outcome.field("rounds").and_then(|rounds| rounds.as_u64());
        assert!(outcome.verdict != Verdict::Unknown && outcome.check(&game).is_ok());
        assert!(least == expected || !is_whole && least.unwrap_or(3) < expected.unwrap_or(3), "{least:?}");
        (least, is_whole)
    });
    met.require(&[(Some(1), true), (Some(2), true), (None, true)], 3);
}

#[test]
fn a_system_is_written_as_it_was_read_and_as_its_dynamic_game() {
    let game = example("handshake.pds");
    let mut written = Vec::new();
    formats::write_game(&game, Format::Pds, &mut written).unwrap();
    let again = formats::read_bytes("unnamed", &written, &ReadOptions::default()).unwrap().game;
    let (Game::Concurrent(first), Game::Concurrent(second)) = (&game, &again) else {
        panic!("both are systems")
    };
    assert_eq!((first.shared, &first.threads), (second.shared, &second.threads));

    let dynamic = parse(&text(&game));
    for game in [game, dynamic] {
        assert_eq!(solve(&game, "combined", |_| ()).field("rounds"), Some(&2.into()));
    }
}

#[test]
fn the_start_and_the_target_come_from_flags_or_else_the_files_beside() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.pds");
    fs::write(&path, "2 # shared\r\nPDA 1 2\r\n0 1 -> 0 -\r\n0 2->1 2").unwrap();
    let ask = |init: Option<&str>| {
        let game =
            formats::read_game(&path, &ReadOptions::default()).map_err(|error| error.to_string())?.game;
        let mut options = recurve::Options::default();
        options.rounds.init = init.map(String::from);
        Ok::<_, String>(
            recurve::solve(&game, &options).map_err(|error| error.to_string())?.check(&game).unwrap(),
        )
    };
    assert!(ask(None).unwrap_err().contains("`--init`"));
    fs::write(path.with_extension("init"), "0|1\n").unwrap();
    assert!(ask(None).unwrap_err().contains("`.spec`"));
    fs::write(path.with_extension("spec"), "1|2").unwrap();
    assert!(ask(None).unwrap().starts_with("to reach 1|2 from 0|1, player 0 loses"));
    assert_eq!(ask(Some("0|2.1")).unwrap(), "to reach 1|2 from 0|2.1, player 0 wins with 1 round");
    fs::write(path.with_extension("spec"), "1|2,2").unwrap();
    assert!(ask(None).unwrap_err().contains("a.spec"));
}

#[test]
fn faults_are_named() {
    for (text, words) in [
        ("2", "at least one thread"),
        ("PDA 0 1", "number of states"),
        ("2\n0 0 -> 1 1", "before its actions"),
        ("2\nPDA 0", "first and last symbol"),
        ("2\nPDA 0 1\n0 0 -> 2 1", "no shared state `2`"),
        ("2\nPDA 0 1\n0 0 -> 1", "expected an action"),
        ("2\nPDA 0 1\n0 0 -> 1 1 1 1", "expected an action"),
        ("2\nPDA 0 1\n0 0 -> 1 - 1", "expected a stack symbol"),
        ("2\nPDA 0 1\n0 4294967295 -> 1 1", "expected a stack symbol"),
    ] {
        let error = formats::parse_game(text, Format::Pds).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn convert_writes_the_game_that_the_flags_ask_about() {
    let verdict = |flags: &[&str]| {
        let (code, out, complaint) =
            command(&[&["convert", "examples/handshake.pds", "--to", "game"], flags].concat());
        assert_eq!(code, 0, "{complaint}");
        solve(&parse(&out), "combined", |_| ()).verdict
    };
    assert_eq!(verdict(&["--rounds=1"]), Verdict::Lose);
    assert_eq!(verdict(&["--rounds=1", "--init=0|2,5"]), Verdict::Win);
    assert_eq!(verdict(&["--rounds=1", "--target=2|1,5"]), Verdict::Win);
}
