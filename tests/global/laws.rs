//! Laws that relate the engines, the players and the conditions, on random games.

use std::cell::Cell;

use proptest::prelude::*;
use recurve::games::{Connective, Game, Goal, Growth, Player, StateId, Stuck, TimingMode};
use recurve::internals::global::solve_side_by_side;
use recurve::{Options, Verdict, generate};

use crate::arbitrary::{for_all, generated, stack_conditions};
use crate::support::{
    games, least_bound, objective, options, solve, solve_with, text, wins, with_stack, with_timing,
};

#[test]
fn the_two_engines_agree() {
    for family in ["global", "pushdown", "stack", "timing", "parity"] {
        let mut wins = 0;
        for mut game in
            (0..100).map(|seed| generate::game(family, if family == "parity" { 12 } else { 2 }, seed))
        {
            // The claim game is exponential in the exits, which each monitor multiplies.
            if family == "timing" {
                let objective = objective(&mut game);
                objective.stack.take_if(|stack| (stack.op, stack.is) != (Connective::And, Growth::Bounded));
                objective.timing.iter_mut().for_each(|timing| timing.bound = timing.bound.min(Some(2)));
            }
            let [fixpoint, claims] = ["fixpoint", "claims"].map(|engine| {
                solve_with(&game, |options| {
                    (options.engine, options.global.max_bound) = (Some(engine.into()), Some(2))
                })
            });
            assert_eq!(fixpoint.verdict, claims.verdict, "{}", text(&game));
            assert_eq!(fixpoint.field("regions"), claims.field("regions"));
            assert_eq!(fixpoint.is_certified(), claims.is_certified(), "{}", text(&game));
            wins += usize::from(fixpoint.verdict == Verdict::Win);
        }
        assert!((10..90).contains(&wins), "{wins} wins in {family}");
    }
}

/// The game with the players' roles swapped, where the formats can say so.
fn dual(game: &Game) -> Option<Game> {
    let Game::Pushdown(mut game) = game.clone() else { return None };
    let objective = &mut game.objective;
    if game.stuck == Stuck::Ends && !matches!(objective.goal, Goal::Reach | Goal::Avoid) {
        return None;
    }
    for state in &mut game.states {
        state.owner = state.owner.opponent();
        state.priority = if objective.goal == Goal::True { 1 } else { state.priority + 1 };
    }
    objective.goal = match objective.goal {
        Goal::Reach => Goal::Avoid,
        Goal::Avoid => Goal::Reach,
        Goal::Buchi => Goal::CoBuchi,
        Goal::CoBuchi => Goal::Buchi,
        _ => Goal::Parity,
    };
    if let Some(stack) = &mut objective.stack {
        stack.op = if stack.op == Connective::And { Connective::Or } else { Connective::And };
        stack.is = match stack.is {
            Growth::Bounded => Growth::Unbounded,
            Growth::Unbounded => Growth::Bounded,
            _ => return None,
        };
    }
    let states = (0..game.states.len()).map(StateId::new);
    game.on_empty = game.on_empty.map(|won| states.filter(|state| !won.contains(state)).collect());
    Some(game.into())
}

#[test]
fn exactly_one_player_wins_a_game_and_its_dual() {
    let dense = any::<u64>().prop_map(|seed| generate::game("dense", 9, seed));
    let compared = Cell::new(0);
    for_all(700, prop_oneof![60 => generated(&["pushdown", "stack"]), 1 => dense], |game| {
        let Some(dual) = dual(&game) else { return };
        assert_ne!(wins(&game), wins(&dual), "{}", text(&game));
        compared.update(|count| count + 1);
    });
    assert!(compared.get() > 300);
}

#[test]
fn a_thread_for_each_player_proves_the_same() {
    let sized = |family, size| any::<u64>().prop_map(move |seed| generate::game(family, size, seed));
    let games = prop_oneof![10 => generated(&["global", "pushdown", "stack"]), 2 => sized("dense", 12), 1 => sized("crowded", 6)];
    for_all(300, (games, any::<bool>()), |(game, certify)| {
        let (alone, mut options) = (solve(&game), options());
        options.certify = certify;
        let apart = solve_side_by_side(&game, &options).unwrap();
        assert_eq!(
            (apart.verdict, apart.field("queries")),
            (alone.verdict, alone.field("queries")),
            "{}",
            text(&game)
        );
        if certify {
            let mut stored = Vec::new();
            apart.write_certificate(&mut stored).unwrap();
            assert!(recurve::check(&game, &stored[..]).is_ok(), "{}", text(&game));
        }
    });
}

#[test]
fn a_modular_win_is_a_global_win() {
    let is_modular_win =
        |game: &Game| recurve::solve(game, &Options::default()).unwrap().verdict == Verdict::Win;
    let won: Vec<Game> = games("recursive", 300).filter(is_modular_win).collect();
    assert!(won.len() > 50);
    for game in &won {
        assert!(wins(game), "{}", text(game));
    }
}

/// Asserts that once a game of the list is won, all later ones are.
fn assert_weakening(games: &[Game]) {
    let verdicts: Vec<bool> = games.iter().map(wins).collect();
    assert!(verdicts.is_sorted(), "{verdicts:?} for\n{}", text(&games[0]));
}

#[test]
fn stack_conditions_imply_each_other() {
    use {Connective::*, Growth::*};
    for_all(100, generated(&["stack"]), |game| {
        let under =
            |conditions: &[_]| Vec::from_iter(conditions.iter().map(|&stack| with_stack(&game, stack)));
        assert_weakening(&under(&[
            Some((And, Diverging)),
            Some((And, Unbounded)),
            None,
            Some((Or, Diverging)),
        ]));
        assert_weakening(&under(&[Some((And, Bounded)), None, Some((Or, Bounded))]));
        let [diverging, unbounded] =
            [Diverging, Unbounded].map(|is| wins(&with_stack(&game, Some((Or, is)))));
        assert_eq!(diverging, unbounded, "{}", text(&game));
    });
}

#[test]
fn timing_conditions_imply_each_other() {
    use TimingMode::*;
    for_all(60, generated(&["timing"]), |game| {
        let game = with_stack(&game, Some((Connective::And, Growth::Bounded)));
        let under = |timings: &[_]| Vec::from_iter(timings.iter().map(|&timing| with_timing(&game, timing)));
        let [throughout, in_the_limit] =
            [BoundedUniform, Uniform].map(|mode| [0, 1, 3].map(|bound| Some((mode, Some(bound)))));
        assert_weakening(&under(
            &[&throughout[..], &[Some((Bounded, None)), Some((Finitary, None)), None]].concat(),
        ));
        assert_weakening(&under(&[&in_the_limit[..], &[Some((Finitary, None))]].concat()));
        assert_weakening(&under(&[throughout[1], in_the_limit[1]]));
    });
}

#[test]
fn with_a_bounded_stack_some_bound_wins_exactly_if_the_unspecified_one_does() {
    use TimingMode::*;
    for_all(80, generated(&["timing"]), |game| {
        let game = with_stack(&game, Some((Connective::And, Growth::Bounded)));
        for (exact, searched) in [(Finitary, Uniform), (Bounded, BoundedUniform)] {
            let outcome = solve(&with_timing(&game, Some((searched, None))));
            assert_eq!(least_bound(&outcome).is_some(), wins(&with_timing(&game, Some((exact, None)))));
            if let Some(least) = least_bound(&outcome) {
                let wins_within = |bound| wins(&with_timing(&game, Some((searched, Some(bound)))));
                assert!(
                    wins_within(least) && !least.checked_sub(1).is_some_and(wins_within),
                    "{}",
                    text(&game)
                );
            }
        }
    });
}

#[test]
fn finitary_verdicts_lie_between_uniform_and_plain_ones_under_any_stack_condition() {
    for_all(120, (generated(&["timing"]), stack_conditions()), |(game, stack)| {
        let mut game = with_stack(&game, stack);
        let finitary = with_timing(&game, Some((TimingMode::Finitary, None)));
        let verdict = solve_with(&finitary, |options| options.global.max_bound = Some(4)).verdict;
        if wins(&with_timing(&game, Some((TimingMode::Uniform, Some(4))))) {
            assert_eq!(verdict, Verdict::Win, "{}", text(&game));
        }
        objective(&mut game).timing = None;
        assert!(wins(&game) || verdict == Verdict::Lose, "{}", text(&game));
    });
}

#[test]
fn timing_is_exact_on_finite_arenas() {
    for_all(60, any::<u64>(), |seed| {
        let game = generate::game("parity", 6, seed);
        let won = |mode, bound| {
            let outcome =
                solve_with(&game, |options| (options.global.timing, options.global.bound) = (mode, bound));
            assert!(outcome.is_certified());
            outcome.field("regions").unwrap()[Player::Zero.index()].as_u64().unwrap()
        };
        // A request that waits longer than there are vertices and priorities has gone round a cycle.
        let [uniform, throughout] =
            [TimingMode::Uniform, TimingMode::BoundedUniform].map(|mode| won(Some(mode), Some(24)));
        assert_eq!(won(Some(TimingMode::Finitary), None), uniform, "{}", text(&game));
        assert_eq!(won(Some(TimingMode::Bounded), None), throughout, "{}", text(&game));
        assert!(throughout <= uniform && uniform <= won(None, None));
    });
}
