//! `recurve play`.

use recurve::formats::Format;
use recurve::generate;

use crate::support::{Run, output, run, written};

/// Plays the game `text` with these `answers`.
fn play(text: &str, flags: &[&str], answers: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("game");
    std::fs::write(&path, text).unwrap();
    run(&[&["play", path.to_str().unwrap()], flags].concat(), answers)
}

/// Checks that `pieces` occur in `text` in this order.
#[track_caller]
fn in_order(text: &str, pieces: &[&str]) {
    pieces.iter().fold(text, |rest, piece| {
        rest.split_once(piece).unwrap_or_else(|| panic!("no `{piece}` in\n{text}")).1
    });
}

/// Player 1 chooses within a call, and wins by `right`.
const DEEP: &str = "game recursive\nstart Main.in\nobjective reach Main.ok\n\
    module Main\nentry in\nexit ok\nbox b calls Mid\nin -> b.in\nb.left -> ok\n\
    module Mid\nentry in\nexit left, right\nbox c calls Pick\nin -> c.in\nc.left -> left\nc.right -> right\n\
    module Pick\nentry in: player 1\nexit left, right\nin -> left, right\n";

#[test]
fn the_stack_is_shown_and_a_move_can_be_undone() {
    let game = DEEP.replace("b.left -> ok", "b.left, b.right -> ok");
    for class in ["modular", "global"] {
        let result = play(&game, &["--strategy", class], "u\n7\nleft\n1\nu\n2\n");
        let position = "at Pick.in\nstack: Mid.c Main.b\n";
        let end = "at Main.ok\nstack: empty\nThe play is decided: player 0 has won it.";
        in_order(
            &result.out,
            &[
                "You are player 1",
                position,
                "nothing to undo",
                "b.left -> ok",
                end,
                position,
                "b.right -> ok",
                end,
            ],
        );
        assert_eq!(result.code, Some(0));
    }
}

#[test]
fn where_player_1_wins_the_person_is_player_0() {
    let result = play(DEEP, &[], "");
    in_order(
        &result.out,
        &["You are player 0", "computer: in -> right", "at Main.b.right", "player 1 has won"],
    );
}

#[test]
fn a_loss_that_is_only_modular_has_no_strategy_to_play_against() {
    let result = run(&["play", "examples/lock-conflict.prog"], "");
    assert!(result.code == Some(2) && result.err.contains("--strategy global"), "{}", result.err);
    assert!(
        output(&["play", "examples/lock-conflict.prog", "--strategy", "global"], "q\n")
            .contains("You are player 1")
    );
}

#[test]
fn an_endless_play_pauses() {
    let result =
        play("game pushdown\nstate p\nstart p z\nobjective true\np z -> p a z\np a -> p a a\n", &[], "\n");
    in_order(&result.out, &["a a z\nEnter to go on>", "a a and 18 more\nEnter to go on>"]);
    assert_eq!(result.code, Some(0));
}

#[test]
fn random_answers_are_met_in_every_kind_of_game() {
    let mut rng = fastrand::Rng::with_seed(5);
    let mut finished = 0;
    for (family, seed) in
        itertools::iproduct!(["recursive", "global", "stack", "parity", "dynamic", "multi-pushdown"], 0..12)
    {
        let format = if family == "parity" { Format::Pg } else { Format::Game };
        let class = if family == "recursive" { "modular" } else { "global" };
        let answers: String =
            (0..30).map(|_| rng.choice(["1\n", "2\n", "3\n", "\n", "u\n"]).unwrap()).collect();
        let game = written(&generate::game(family, 3, seed), format);
        let result = play(&game, &["--strategy", class, "--timeout", "1"], &answers);
        assert!(result.code == Some(0) || result.err.contains("strategy"), "{family} {seed}: {}", result.err);
        let Some(last) =
            result.out.split("The play is decided").next().filter(|_| result.out.contains("is decided"))
        else {
            continue;
        };
        // A play of a modular `reach` game that player 0 has won stops at a target.
        if let (true, Some(set)) =
            (class == "modular" && last.contains("You are player 1"), game.split("objective reach").nth(1))
        {
            let node = last.rsplit("\nat ").next().unwrap().lines().next().unwrap();
            let set = set.split("module").next().unwrap();
            assert!(set.contains(node) || set.contains("stuck loses"), "{seed}: {}", result.out);
        }
        finished += 1;
    }
    assert!(finished >= 20, "{finished}");
}

#[test]
fn a_program_is_played_by_line_and_value() {
    let out = output(&["play", "examples/lock.prog"], "1\n2\n");
    in_order(&out, &["while input {", "the input is false", "unlock is called", "player 0 has won"]);
}

#[test]
fn a_wide_input_is_typed() {
    let text = "proc main() { var n: 0..99 = input; var half: 0..99 = choose; assert half == n / 2; }";
    let result = play(text, &["--from", "prog"], "100\n0x10\n").out;
    in_order(&result, &["= n / 2;", "your input, 0 to 99> 100", "the input is 16", "half = 8", "has won"]);
}

#[test]
fn a_persistent_strategy_remembers_between_calls() {
    let game = DEEP
        .replace("entry in: player 1", "entry in")
        .replace("b.left -> ok", "box again calls Mid\nb.left -> again.in\nagain.right -> ok");
    let result = play(&game, &["--strategy", "persistent"], "");
    in_order(&result.out, &["computer: in -> left", "computer: in -> right", "at Main.ok"]);
}
