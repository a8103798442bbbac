//! The flags that change a question are obeyed and recorded, or refused by name.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use recurve::games::{Game, Goal, LocalId, StateId, Stuck};
use recurve::{Options, Verdict};

use crate::random::{for_all, multi_pushdown, planted_with_rounds};
use crate::support::{command, parse, solve};

/// Checks that `game` with the flags has the verdict of the `edited` game, and says whether that is another one.
fn changes_verdict(game: Game, edited: Game, flags: impl FnOnce(&mut Options)) -> bool {
    let outcome = solve(&game, "combined", |options| {
        options.certify = true;
        flags(options);
    });
    assert_eq!(outcome.verdict, solve(&edited, "combined", |_| ()).verdict);
    assert!(outcome.check(&game).unwrap().contains("(asked with "));
    outcome.verdict != solve(&game, "combined", |_| ()).verdict
}

#[test]
fn flags_on_a_multi_pushdown_game_mean_what_the_file_would() {
    let goals = select(&[Goal::Reach, Goal::Avoid, Goal::Buchi, Goal::CoBuchi][..]);
    let values = (multi_pushdown(), goals, select(Stuck::ALL), any::<[Index; 2]>());
    let met = for_all(60, values, |(game, goal, stuck, states)| {
        let [marked, start] = states.map(|state| state.index(game.states.len()));
        let mut edited = game.clone();
        (edited.objective, edited.stuck, edited.start) = (goal.into(), stuck, StateId::new(start));
        for (number, state) in edited.states.iter_mut().enumerate() {
            state.marked = number == marked;
        }
        changes_verdict(game.into(), edited.into(), |options| {
            let flags = &mut options.global;
            (flags.objective, flags.stuck) = (Some(goal), Some(stuck));
            (flags.set, flags.start) = (Some(vec![format!("q{marked}")]), vec![format!("q{start}")]);
        })
    });
    met.require(&[true, false], 10);
}

#[test]
fn flags_on_a_dynamic_game_mean_what_the_file_would() {
    let values = (planted_with_rounds(), select(Stuck::ALL), 0..3usize, 0..3u32, 0..2u32);
    let met = for_all(60, values, |(game, stuck, marked, global, local)| {
        let mut edited = game.clone();
        (edited.stuck, edited.start) = (stuck, (StateId(global), LocalId(local)));
        for (number, state) in edited.globals.iter_mut().enumerate() {
            state.marked = number == marked;
        }
        changes_verdict(game.into(), edited.into(), |options| {
            let flags = &mut options.global;
            (flags.stuck, flags.set) = (Some(stuck), Some(vec![format!("s{marked}")]));
            flags.start = vec![format!("s{global} l{local}")];
        })
    });
    met.require(&[true, false], 10);
}

#[test]
fn the_rule_for_a_stuck_opponent_reaches_the_certificate_and_the_formula() {
    let text = "game dynamic\nstart a new\nfinal globals end\nschedule rounds 2\nglobal a, end\nglobal b: player 1\na new -> b old\n";
    let game = parse(text);
    let outcome = solve(&game, "combined", |options| options.global.stuck = Some(Stuck::Loses));
    assert_eq!(outcome.check(&game).unwrap(), "player 0 wins with 2 rounds (asked with stuck loses)");
    assert_eq!(solve(&game, "combined", |_| ()).verdict, Verdict::Lose);

    let folder = tempfile::tempdir().unwrap();
    let [plain, edited] = [("plain.game", ""), ("edited.game", "stuck loses\n")].map(|(name, more)| {
        let path = folder.path().join(name);
        std::fs::write(&path, format!("{text}{more}")).unwrap();
        path.display().to_string()
    });
    let encode = |rest: &[&str]| command(&[&["encode", "--to", "qdimacs", "--steps", "2"], rest].concat()).1;
    assert_eq!(encode(&[&plain, "--stuck", "loses"]), encode(&[&edited]));
    assert_ne!(encode(&[&plain]), encode(&[&edited]));
}

#[test]
fn a_flag_with_no_meaning_is_refused_by_name_in_every_command() {
    let one_stack = ["--stack=and-bounded", "--timing=finitary", "--bound=3", "--on-empty=", "--region"];
    let of_threads = ["--objective=avoid", "--set=s0", "--start=s0"];
    for (file, own) in [
        ("examples/mirror.game", &["--rounds=2", "--steps=2", "--init=0|0", "--target=0|"][..]),
        ("examples/readers-lock.game", &["--objective=buchi", "--init=0|0", "--target=0|"]),
        ("examples/racy-flag.tts", &of_threads),
        ("examples/handshake.pds", &[&of_threads[..], &["--contexts=2"]].concat()),
    ] {
        for (flag, run) in itertools::iproduct!(
            one_stack.iter().chain(own),
            ["solve", "encode", "play", "draw", "crosscheck"]
        ) {
            let to: &[&str] = if run == "encode" { &["--to", "smtlib"] } else { &[] };
            let (code, out, complaint) = command(&[&[run, file, flag], to].concat());
            let complaint = out + &complaint;
            let name = flag.split('=').next().unwrap();
            assert!(code == 2 && complaint.contains(name), "{run} {file} {flag}: {code}, {complaint}");
        }
    }
}

#[test]
fn a_name_that_the_game_lacks_is_an_error() {
    for (file, flag, words) in [
        ("examples/mirror.game", "--set=p", "`--set`"),
        ("examples/readers-lock.game", "--set=nosuch", "`nosuch`"),
        ("examples/mirror.game", "--start=nosuch", "`nosuch`"),
        ("examples/readers-lock.game", "--start=free nosuch", "local state `nosuch`"),
        ("examples/racy-flag.tts", "--init=0|99", "local state 99"),
        ("examples/racy-flag.tts", "--init=0", "`--init`"),
        ("examples/handshake.pds", "--init=0|1", "each of the 2 threads"),
    ] {
        let (code, _, complaint) = command(&["solve", file, flag]);
        assert!(code == 2 && complaint.contains(words), "{flag}: {complaint}");
    }
}
