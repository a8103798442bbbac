//! Persistent strategies: the search, its certificates, and the game of two teammates.

use fastrand::Rng;
use itertools::Itertools;
use recurve::StrategyClass::{Global, Modular, Persistent};
use recurve::games::Game;
use recurve::{Backend, Options, Verdict, generate};
use serde_json::{Value, json};

use crate::support::{compile, example, printed, solve, wins};

#[test]
fn persistent_strategies_lie_between_modular_and_global_ones() {
    for seed in 0..500 {
        let game = generate::game("recursive", 2 + seed as u32 % 4, seed);
        let outcome = solve(&game, Persistent);
        assert_eq!(outcome.field("states") == Some(&json!(1)), wins(&game, Modular), "seed {seed}");
        assert_eq!(outcome.verdict == Verdict::Lose, !wins(&game, Global), "seed {seed}");
        assert!(outcome.verdict == Verdict::Unknown || outcome.check(&game).is_ok(), "seed {seed}");
    }
}

/// A random automaton that talks to the hole `answer`, and may fail, go on, recurse or stop.
fn conversation(rng: &mut Rng) -> String {
    let mut step = || match rng.u8(..9) {
        0 | 1 => "assert false;".into(),
        2 => "return;".into(),
        3 => format!("talk({}); return;", rng.u8(..3)),
        _ => format!("state = {};", rng.u8(..3)),
    };
    let turn = |state| {
        let [a, b, c, d] = [step(), step(), step(), step()];
        format!(
            "if state == {state} {{ if input {{ if answer(true) {{ {a} }} else {{ {b} }} }} else if answer(false) {{ {c} }} else {{ {d} }} }}"
        )
    };
    let turns = (0..3).map(turn).join(" else ");
    let goal = if rng.bool() { "safe" } else { "terminate" };
    format!("goal {goal}; proc talk(state: 0..2) {{ while true {{ {turns} }} }} proc main() {{ talk(0); }}")
}

/// A global that only the hole touches is static memory, so the modular engine gives a second opinion.
#[test]
fn two_states_win_exactly_when_a_private_bit_does() {
    let (mut rng, mut needed) = (Rng::with_seed(3), [0; 2]);
    for _ in 0..400 {
        let talk = conversation(&mut rng);
        let game = compile(&format!("proc answer(x: bool) -> bool; {talk}")).game;
        let with_bit =
            compile(&format!("var bit = false; proc answer(x: bool) -> bool writes bit; {talk}")).game;
        let outcome = solve(&game, Persistent);
        assert_eq!(outcome.verdict == Verdict::Win, wins(&with_bit, Modular), "{talk}");
        needed[0] += usize::from(outcome.field("states") == Some(&json!(2)));
        needed[1] += usize::from(outcome.verdict == Verdict::Unknown);
    }
    assert!(needed.iter().all(|&count| count >= 3), "{needed:?}");
}

#[test]
fn a_back_end_that_is_not_incremental_finds_the_machine_too() {
    let mut options = Options::default();
    (options.strategy, options.backend) = (Some(Persistent), Backend::Varisat);
    let outcome = recurve::solve(&compile(&example("double-buffer")).game, &options).unwrap();
    assert_eq!((outcome.verdict, outcome.field("states")), (Verdict::Win, Some(&json!(2))));
}

fn certificate(game: &Game, class: recurve::StrategyClass) -> Value {
    let (mut options, mut stored) = (Options::default(), Vec::new());
    (options.strategy, options.certify) = (Some(class), true);
    recurve::solve(game, &options).unwrap().write_certificate(&mut stored).unwrap();
    serde_json::from_slice(&stored).unwrap()
}

fn refusal(game: &Game, certificate: &Value) -> String {
    recurve::check(game, certificate.to_string().as_bytes()).unwrap_err().to_string()
}

#[test]
fn a_damaged_strategy_is_refused() {
    let game = compile(&example("double-buffer")).game;
    let valid = certificate(&game, Persistent);
    assert!(recurve::check(&game, valid.to_string().as_bytes()).unwrap().contains("2 states"));
    let with = |damage: &dyn Fn(&mut Vec<Value>)| {
        let mut damaged = valid.clone();
        damage(damaged["evidence"]["persistent"]["strategy"]["rules"].as_array_mut().unwrap());
        refusal(&game, &damaged)
    };
    let each = |damage: fn(&mut Value)| with(&|rules| rules.iter_mut().for_each(|rule| damage(&mut rule[1])));
    assert!(each(|action| action["memory"] = json!(0)).contains("forbidden node"));
    assert!(each(|action| action["memory"] = json!(2)).contains("does not have"));
    assert!(each(|action| action["edge"] = json!(999)).contains("no valid move"));
    assert!(with(&|rules| rules.clear()).contains("no valid move"));
    assert!(with(&|rules| rules.push(rules[0].clone())).contains("same situation"));
    let mut flipped = valid.clone();
    flipped["verdict"] = json!("lose");
    assert!(refusal(&game, &flipped).contains("opposite verdict"));
}

#[test]
fn a_strategy_that_plays_for_ever_does_not_reach() {
    for body in ["while choose {}", "if choose { f(); }"] {
        let game = compile(&format!("goal terminate; proc f() {{ {body} }} proc main() {{ f(); }}")).game;
        let mut damaged = certificate(&game, Persistent);
        let edge = &mut damaged["evidence"]["persistent"]["strategy"]["rules"][0][1]["edge"];
        *edge = json!(edge.as_u64().unwrap() + 1);
        assert!(refusal(&game, &damaged).contains("for ever"), "{body}");
    }
}

#[test]
fn a_global_loss_of_another_question_proves_nothing() {
    let game = compile(&example("lock")).game;
    let mut options = Options::default();
    (options.strategy, options.certify) = (Some(Global), true);
    options.global.objective = Some(recurve::games::Goal::True);
    let (outcome, mut stored) = (recurve::solve(&game, &options).unwrap(), Vec::new());
    assert_eq!(outcome.verdict, Verdict::Lose);
    outcome.write_certificate(&mut stored).unwrap();
    let mut forged: Value = serde_json::from_slice(&stored).unwrap();
    forged["evidence"] = json!({"persistent": forged["evidence"]});
    assert!(refusal(&game, &forged).contains("another question"));
}

#[test]
fn a_teammate_that_must_count_needs_as_many_states() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("team.json").display().to_string();
    let solved = |flags: &[&str], code| -> Value {
        serde_json::from_str(&printed(
            &[&["solve", &path, "--strategy", "persistent", "--json"], flags].concat(),
            code,
        ))
        .unwrap()
    };
    printed(&["generate", "team", "4", "--output", &path], 0);
    assert_eq!(solved(&[], 0)["states"], 4);
    assert_eq!(solved(&["--states", "3"], 3)["states_refuted"], 3);
    printed(&["generate", "team", "--automaton", "examples/team.automaton", "--output", &path], 0);
    // Alpha has heard nothing yet, or `a`, or `b`.
    assert_eq!(solved(&[], 0)["states"], 3);
}
