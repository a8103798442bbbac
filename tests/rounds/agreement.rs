//! The engines against each other, and against the plain definitions.

use recurve::Verdict::{Lose, Unknown, Win};
use recurve::games::dynamic::Schedule;
use recurve::games::{Game, Goal, Player, Stuck};
use recurve::{Backend, Verdict};

use crate::plain;
use crate::random::{for_all, multi_pushdown, planted, planted_with_rounds};
use crate::support::{solve, text};

#[test]
fn exact_engines_agree_with_the_plain_game_and_the_combination() {
    let met = for_all(150, planted_with_rounds(), |dynamic| {
        let (plain, game) = (plain::dynamic(&dynamic, 4, 2, None), Game::from(dynamic));
        let verdict = solve(&game, "phases", |_| ()).verdict;
        assert!(verdict != Unknown && [verdict, Unknown].contains(&plain), "{}", text(&game));
        assert_eq!(solve(&game, "combined", |_| ()).verdict, verdict, "{}", text(&game));
        plain
    });
    met.require(&[Win, Lose, Unknown], 5);
}

#[test]
fn interfaces_agree_with_phases_and_certify_every_verdict() {
    let met = for_all(150, planted_with_rounds(), |mut dynamic| {
        for global in &mut dynamic.globals {
            global.owner = Player::Zero;
        }
        let game = Game::from(dynamic);
        let outcome = solve(&game, "interfaces", |_| ());
        assert_eq!(outcome.verdict, solve(&game, "phases", |_| ()).verdict, "{}", text(&game));
        assert!(outcome.check(&game).is_ok(), "{}", text(&game));
        outcome.verdict
    });
    met.require(&[Win, Lose], 20);
}

#[test]
fn search_and_combination_find_what_the_plain_game_shows_under_contexts() {
    let met = for_all(200, planted(), |mut dynamic| {
        dynamic.schedule = Schedule::Contexts(dynamic.schedule.parts().0);
        let (plain, game) = (plain::dynamic(&dynamic, 4, 2, None), Game::from(dynamic));
        for engine in ["search", "combined"].into_iter().filter(|_| plain != Unknown) {
            assert_eq!(solve(&game, engine, |_| ()).verdict, plain, "{engine} on {}", text(&game));
        }
        plain
    });
    met.require(&[Win, Lose], 30);
}

/// Checks that a back end gives just the verdict of the game that is cut off in the same way.
fn compare_constraints(backend: Backend, cases: u32) {
    let met =
        for_all(cases, (planted(), 1..=3u32, 0..3u32, 4..8u32), |(dynamic, processes, height, steps)| {
            let plain = plain::dynamic(&dynamic, processes as usize, height as usize, Some(steps));
            let game = Game::from(dynamic);
            let outcome = solve(&game, "constraints", |options| {
                let bounds = &mut options.rounds;
                (bounds.processes, bounds.stack_height, bounds.steps) =
                    (Some(processes), Some(height), Some(steps));
                (options.backend, options.certify) = (backend, true);
            });
            assert_eq!(outcome.verdict, plain, "{}", text(&game));
            assert!(plain == Unknown || outcome.is_certified());
            plain
        });
    met.require(&[Win, Lose, Unknown], 1);
}

#[test]
fn constraints_on_cadical_decide_exactly_the_bounded_game() {
    compare_constraints(Backend::Cadical, 200);
}

#[test]
fn constraints_on_varisat_decide_exactly_the_bounded_game() {
    compare_constraints(Backend::Varisat, 60);
}

#[test]
#[cfg_attr(not(feature = "z3"), ignore = "needs z3")]
fn constraints_on_z3_decide_exactly_the_bounded_game() {
    compare_constraints(Backend::Z3, 45);
}

#[test]
fn deepening_finds_every_win() {
    let met = for_all(60, planted_with_rounds(), |dynamic| {
        let game = Game::from(dynamic);
        let verdict = solve(&game, "combined", |_| ()).verdict;
        if verdict == Win {
            assert_eq!(solve(&game, "constraints", |_| ()).verdict, Win, "{}", text(&game));
        }
        verdict
    });
    met.require(&[Win], 10);
}

#[test]
fn the_least_number_of_rounds_is_the_first_that_wins() {
    let met = for_all(60, planted(), |dynamic| {
        let game = Game::from(dynamic);
        let wins = |&rounds: &u32| {
            solve(&game, "phases", |options| options.rounds.rounds = Some(rounds)).verdict == Win
        };
        let least = (1..=3).find(wins);
        let outcome = solve(&game, "combined", |options| options.rounds.max_rounds = Some(3));
        assert_eq!(outcome.verdict, Verdict::of(least.is_some()), "{}", text(&game));
        assert_eq!(outcome.field("rounds"), least.map(Into::into).as_ref(), "{}", text(&game));
        assert_eq!(outcome.field("least"), least.map(|_| true.into()).as_ref());
        least
    });
    met.require(&[None, Some(1), Some(2)], 1);
}

#[test]
fn phases_agree_with_the_plain_multi_pushdown_game_and_certify_every_verdict() {
    let met = for_all(80, multi_pushdown(), |stacks| {
        let (plain, game) = (plain::multi_pushdown(&stacks, 3), Game::from(stacks));
        let outcome = solve(&game, "phases", |options| options.certify = true);
        assert!(outcome.verdict != Unknown && [outcome.verdict, Unknown].contains(&plain), "{}", text(&game));
        assert!(outcome.is_certified(), "{}", text(&game));
        if plain != Unknown {
            assert_eq!(solve(&game, "search", |_| ()).verdict, plain, "{}", text(&game));
        }
        plain
    });
    met.require(&[Win, Lose, Unknown], 5);
}

/// Reachability and parity take different paths through the exact solver, also where no cut-off decides.
#[test]
fn exactly_one_player_wins_a_game_and_its_dual_as_a_parity_game() {
    let met = for_all(100, multi_pushdown(), |mut game| {
        (game.objective, game.stuck) = (Goal::True.into(), Stuck::Loses);
        // Without loops at state 0, every infinite play of the dual has least priority 1.
        game.rules.retain(|rule| rule.from.index() != 0 || rule.to.index() != 0);
        let mut dual = game.clone();
        dual.objective = Goal::Parity.into();
        for (number, state) in dual.states.iter_mut().enumerate() {
            (state.owner, state.priority) = (state.owner.opponent(), if number == 0 { 2 } else { 1 });
        }
        let [verdict, other] = [game.clone(), dual].map(|game| solve(&game.into(), "phases", |_| ()).verdict);
        assert_eq!(other, Verdict::of(verdict == Lose), "{}", text(&game.into()));
        verdict
    });
    met.require(&[Win, Lose], 10);
}
