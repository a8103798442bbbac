//! Converting between kinds of game keeps the winner.

use recurve::formats::{Format, to_pushdown, to_recursive};
use recurve::games::Game;
use recurve::{Verdict, generate};

use crate::support::{PICK, global_verdict, parse, run, written};

/// Checks that `convert` keeps the verdict of random games of the `families`, and that both verdicts occur.
fn keeps_the_winner(families: &[&str], convert: impl Fn(&Game) -> Option<Game>) {
    for family in families {
        let (mut wins, mut losses) = (0, 0);
        for seed in 0..120 {
            let game = generate::game(family, 1 + seed as u32 % 3, seed);
            let Some(converted) = convert(&game) else { continue };
            // The file must hold the converted game too, whatever names the conversion made up.
            let converted = parse(&written(&converted, Format::Game), Format::Game);
            match (global_verdict(&game), global_verdict(&converted)) {
                (Verdict::Win, Verdict::Win) => wins += 1,
                (Verdict::Lose, Verdict::Lose) => losses += 1,
                (Verdict::Unknown, _) | (_, Verdict::Unknown) => {}
                _ => panic!("{family} {seed} changes its winner:\n{}", written(&game, Format::Game)),
            }
        }
        assert!(wins >= 5 && losses >= 5, "{family}: {wins} wins and {losses} losses");
    }
}

#[test]
fn to_a_pushdown_game() {
    keeps_the_winner(&["global", "stack", "timing", "parity"], |game| {
        Some(to_pushdown(game).unwrap().into())
    });
}

#[test]
fn to_a_recursive_game() {
    keeps_the_winner(&["pushdown", "stack", "timing", "parity"], |game| {
        to_recursive(game).ok().map(Game::from)
    });
}

#[test]
fn to_pdg() {
    keeps_the_winner(&["global", "pushdown", "parity"], |game| {
        Some(parse(&written(game, Format::Pdg), Format::Pdg))
    });
}

#[test]
fn what_would_change_the_verdict_is_refused() {
    let timed = "game pushdown\nstate p\nstart p a\nobjective buchi p\ntiming uniform 2\np a -> p a\n";
    let dynamic = written(&generate::game("dynamic", 2, 0), Format::Game);
    for (game, flags, words) in [
        (timed, ["--kind", "recursive"], "timing bound"),
        (timed, ["--to", "pdg"], "no stack or timing conditions"),
        (&dynamic, ["--kind", "pushdown"], "more than one stack"),
        (PICK, ["--to", "cnf"], "encode --to dimacs"),
    ] {
        let result = run(&["convert", "-", flags[0], flags[1]], game);
        assert!(
            result.code == Some(2) && result.out.is_empty() && result.err.contains(words),
            "{}",
            result.err
        );
    }
}

#[test]
fn a_change_of_the_default_strategy_class_is_pointed_out() {
    let result = run(&["convert", "-", "--kind", "pushdown"], PICK);
    assert!(
        result.out.contains("\"pushdown\"") && result.err.contains("--strategy global"),
        "{}",
        result.err
    );
}
