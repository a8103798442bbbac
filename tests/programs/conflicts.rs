//! A conflict is lost, is won without any one of its parts, and is told in the source's terms.

use fastrand::Rng;
use itertools::Itertools;
use recurve::StrategyClass::{Global, Modular};
use recurve::formats::Input;
use recurve::games::recursive::{Module, Recursive, Source, Target};
use recurve::games::{Game, Goal, ModuleId, Player, Position, Stuck};
use recurve::generate;
use recurve::internals::program::{self, conflict_games};
use serde_json::json;

use crate::support::{compile, example, printed, report, text_report, wins};

/// Checks the conflict of `game`, and says whether it has one. Any other loss must get its explanation too.
fn check(game: Game) -> bool {
    if wins(&game, Modular) {
        return false;
    }
    let has_conflict = wins(&game, Global);
    if has_conflict {
        let verdicts = conflict_games(&game).unwrap().iter().map(|game| wins(game, Modular)).collect_vec();
        assert!(verdicts.len() > 1 && !verdicts[0] && verdicts[1..].iter().all(|&won| won), "{verdicts:?}");
    }
    let text = program::report(&Input::from(game), false, false, 0).unwrap();
    assert!(
        text.contains(if has_conflict { "need incompatible things" } else { "The environment wins" }),
        "{text}"
    );
    has_conflict
}

/// Modules with two entries, in which the controller picks exits and the environment picks calls, recursive or not.
fn contest(rng: &mut Rng) -> Game {
    let mut modules = Vec::new();
    for index in 0..3 {
        let mut module = Module::new(format!("M{index}"));
        let mut node = |name: &str, owner| module.add_node(Position::new(name, owner));
        let entries =
            [node("in0", if index == 0 { Player::One } else { Player::Zero }), node("in1", Player::One)];
        let (exits, mark) =
            ([node("out0", Player::Zero), node("out1", Player::Zero)], node("mark", Player::Zero));
        module.nodes[mark].marked = true;
        (module.entries, module.exits) = (entries.into(), exits.into());
        exits.iter().filter(|_| index > 0).for_each(|&exit| module.add_edge(entries[0], exit));
        for site in 0..3 - index {
            let callee = ModuleId(if rng.u8(..6) == 0 { rng.u32(..3) } else { rng.u32(index.min(1) + 1..3) });
            let site = module.add_box(format!("b{site}"), callee, Player::Zero);
            module.add_edge(entries[usize::from(index > 0)], Target::Call(site, rng.u32(..3) / 2));
            (0..2).for_each(|exit| {
                module.add_edge(Source::Return(site, exit), [exits[0], exits[1], mark][rng.usize(..3)])
            });
        }
        modules.push(module);
    }
    let mut game =
        Recursive::new(modules, Default::default(), if rng.bool() { Goal::Reach } else { Goal::Avoid });
    game.stuck = if rng.bool() { Stuck::Ends } else { Stuck::Loses };
    game.into()
}

#[test]
fn conflicts_of_games_are_minimal() {
    let mut rng = Rng::with_seed(2);
    let conflicts = (0..800).filter(|_| check(contest(&mut rng))).count();
    assert!(conflicts >= 20, "only {conflicts} conflicts");
    (0..300).for_each(|seed| _ = check(generate::game("recursive", 2 + seed as u32 % 4, seed)));
    for (family, size) in [("pigeons", 2), ("clash", 6), ("sat3", 5)] {
        assert!((0..8).filter(|&seed| check(generate::game(family, size, seed))).count() > 0, "{family}");
    }
}

/// Random demands on two holes, one of which is reached through a procedure in between.
fn demands(rng: &mut Rng) -> String {
    let mut call = || {
        let callee = ["f(true)", "f(false)", "g()", "through()", "f(secret)"][rng.usize(..5)];
        format!("{callee} {} {}", ["==", "!="][rng.usize(..2)], ["0", "1", "2", "g()"][rng.usize(..4)])
    };
    let checks =
        (0..4).map(|_| format!("  if input {{ assert {} || secret && {}; }}", call(), call())).join("\n");
    format!(
        "proc f(x: bool) -> 0..2;\nproc g() -> 0..2;\nproc through() -> 0..2 {{ return 2 - f(true); }}
         proc main() {{\n  var secret: bool = input;\n{checks}\n}}"
    )
}

#[test]
fn conflicts_of_programs_are_minimal_and_come_with_plays() {
    let (mut rng, mut conflicts) = (Rng::with_seed(6), 0);
    for text in (0..60).map(|_| demands(&mut rng)).filter(|text| check(compile(text).game)) {
        let report = report(&text, false, 0);
        for contested in report["conflict"]["contested"].as_array().unwrap() {
            let calls = contested["calls"].as_array().unwrap();
            assert!(calls.len() > 1 && calls.iter().all(|call| call["line"].is_u64()), "{report:#}");
            assert!(calls.iter().any(|call| call["play"].is_array()), "{text}\n{report:#}");
        }
        conflicts += 1;
    }
    assert!(conflicts > 15, "only {conflicts} conflicts");
}

/// This removes the parts from the text, and so rests on none of the code that found them.
#[test]
fn the_lines_of_a_conflict_are_lost_together_and_won_apart() {
    let checks = ["f() != 0", "g() == 1", "f() != 1", "f() < 9", "f() != 2", "g() > 0"];
    let program = |kept: &[u64]| {
        let line =
            |(check, line)| if kept.contains(&line) { format!("assert {check};") } else { String::new() };
        format!(
            "proc f() -> 0..2; proc g() -> 0..2; proc main() {{\n{}\n}}",
            checks.iter().zip(2..).map(line).join("\n")
        )
    };
    let conflict = report(&program(&[2, 3, 4, 5, 6, 7]), false, 0)["conflict"].clone();
    let calls = conflict["contested"][0]["calls"].as_array().unwrap();
    let lines = calls.iter().map(|call| call["line"].as_u64().unwrap()).collect_vec();
    assert_eq!(lines, [2, 4, 6]);
    assert_eq!(calls[0]["needs"], json!(["return(1)", "return(2)"]));
    assert!(!wins(&compile(&program(&lines)).game, Modular));
    assert!(lines.into_iter().combinations(2).all(|fewer| wins(&compile(&program(&fewer)).game, Modular)));
}

#[test]
fn a_conflict_says_what_the_callee_cannot_see() {
    let text = text_report(&example("double-buffer"));
    assert!(text.contains("(where on_screen = Front) needs it to return Back"), "{text}");
    assert!(text.contains("(where on_screen = Back) needs it to return Front"), "{text}");
}

#[test]
fn the_environment_s_win_ends_in_a_failure_or_a_loop() {
    let overrun = report(&example("overrun"), false, 0);
    assert_eq!((&overrun["global"], &overrun["environment"]["complete"]), (&json!("lose"), &json!(true)));
    assert!(text_report(&example("overrun")).contains("is not in 0..4"));
    let endless = text_report("goal terminate; proc main() { while input { skip; } }");
    assert!(endless.contains("the input is true") && endless.contains("back where it was"), "{endless}");
}

#[test]
fn a_script_gets_the_conflict_of_a_game_only_if_it_asks() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("lock.json").display().to_string();
    printed(&["convert", "examples/lock-conflict.prog", "--output", &path], 0);
    let plain = printed(&["solve", &path, "--json"], 0);
    assert!(plain.contains(r#""global":"win""#) && !plain.contains("conflict"), "{plain}");
    assert!(printed(&["solve", &path, "--json", "--explain"], 0).contains(r#""conflict":"#));
    assert!(printed(&["solve", &path], 0).contains("need incompatible things of `finish."));
}
