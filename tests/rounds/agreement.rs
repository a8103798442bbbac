//! The engines against each other, and against the plain definitions.

use std::collections::HashMap;

use recurve::games::dynamic::{Dynamic, Schedule};
use recurve::games::{Game, Goal, Player, Stuck};
use recurve::{Backend, Verdict};

use crate::plain;
use crate::support::{planted, seeds, solve, text};

/// Counts what a property test has met, so that it cannot pass by meeting nothing.
#[derive(Default)]
struct Tally(HashMap<Verdict, usize>);

impl Tally {
    fn note(&mut self, verdict: Verdict) {
        *self.0.entry(verdict).or_default() += 1;
    }

    fn require(&self, verdicts: &[Verdict], least: usize) {
        assert!(verdicts.iter().all(|verdict| self.0.get(verdict) >= Some(&least)), "{:?}", self.0);
    }
}

const EVERY: [Verdict; 3] = [Verdict::Win, Verdict::Lose, Verdict::Unknown];

fn with_rounds(mut game: Dynamic) -> Dynamic {
    if let Schedule::Contexts(bound) = game.schedule {
        game.schedule = Schedule::Rounds(bound);
    }
    game
}

fn solo(mut game: Dynamic) -> Dynamic {
    game.globals.iter_mut().for_each(|global| global.owner = Player::Zero);
    game
}

#[test]
fn exact_engines_agree_with_the_plain_game_and_the_combination() {
    let (mut exact, mut cut) = (Tally::default(), Tally::default());
    for seed in seeds(150) {
        let dynamic = with_rounds(planted(seed));
        let (plain, game) = (plain::dynamic(&dynamic, 4, 2, None), Game::from(dynamic));
        let verdict = solve(&game, "phases", |_| ()).verdict;
        assert!(
            verdict != Verdict::Unknown && [verdict, Verdict::Unknown].contains(&plain),
            "{}",
            text(&game)
        );
        assert_eq!(solve(&game, "combined", |_| ()).verdict, verdict, "{}", text(&game));
        exact.note(verdict);
        cut.note(plain);
    }
    exact.require(&EVERY[..2], 30);
    cut.require(&EVERY, 5);
}

#[test]
fn interfaces_agree_with_phases_and_certify_every_verdict() {
    let mut tally = Tally::default();
    for seed in seeds(150) {
        let game = Game::from(solo(with_rounds(planted(seed))));
        let outcome = solve(&game, "interfaces", |_| ());
        assert_eq!(outcome.verdict, solve(&game, "phases", |_| ()).verdict, "{}", text(&game));
        assert!(outcome.check(&game).is_ok(), "{}", text(&game));
        tally.note(outcome.verdict);
    }
    tally.require(&EVERY[..2], 20);
}

#[test]
fn search_and_combination_find_what_the_plain_game_shows_under_contexts() {
    let mut tally = Tally::default();
    for seed in seeds(200) {
        let mut dynamic = planted(seed);
        dynamic.schedule = Schedule::Contexts(1 + seed as u32 % 3);
        let (plain, game) = (plain::dynamic(&dynamic, 4, 2, None), Game::from(dynamic));
        for engine in ["search", "combined"].into_iter().filter(|_| plain != Verdict::Unknown) {
            assert_eq!(solve(&game, engine, |_| ()).verdict, plain, "{engine} on {}", text(&game));
        }
        tally.note(plain);
    }
    tally.require(&EVERY[..2], 30);
}

/// Checks that a back end gives just the verdict of the game that is cut off in the same way.
fn compare_constraints(backend: Backend, count: u64) {
    let mut tally = Tally::default();
    for seed in seeds(count) {
        let (processes, height, steps) = (1 + seed as u32 % 3, seed as u32 / 3 % 3, 4 + seed as u32 / 9 % 4);
        let dynamic = planted(seed);
        let plain = plain::dynamic(&dynamic, processes as usize, height as usize, Some(steps));
        let game = Game::from(dynamic);
        let outcome = solve(&game, "constraints", |options| {
            let bounds = &mut options.rounds;
            (bounds.processes, bounds.stack_height, bounds.steps) =
                (Some(processes), Some(height), Some(steps));
            (options.backend, options.certify) = (backend, true);
        });
        assert_eq!(outcome.verdict, plain, "seed {seed} on {}", text(&game));
        assert!(plain == Verdict::Unknown || outcome.is_certified());
        tally.note(plain);
    }
    tally.require(&EVERY, 1);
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
    let games = seeds(60).map(|seed| Game::from(with_rounds(planted(seed))));
    let won: Vec<Game> =
        games.filter(|game| solve(game, "combined", |_| ()).verdict == Verdict::Win).collect();
    assert!(won.len() > 10);
    for game in won {
        assert_eq!(solve(&game, "constraints", |_| ()).verdict, Verdict::Win, "{}", text(&game));
    }
}

#[test]
fn the_least_number_of_rounds_is_the_first_that_wins() {
    let mut answers = Vec::new();
    for seed in seeds(60) {
        let game = Game::from(planted(seed));
        let wins = |&rounds: &u32| {
            solve(&game, "phases", |options| options.rounds.rounds = Some(rounds)).verdict == Verdict::Win
        };
        let least = (1..=3).find(wins);
        let outcome = solve(&game, "combined", |options| options.rounds.max_rounds = Some(3));
        assert_eq!(outcome.verdict, Verdict::of(least.is_some()), "{}", text(&game));
        assert_eq!(outcome.field("rounds"), least.map(Into::into).as_ref(), "{}", text(&game));
        assert_eq!(outcome.field("least"), least.map(|_| true.into()).as_ref());
        answers.push(least);
    }
    assert!([None, Some(1), Some(2)].iter().all(|answer| answers.contains(answer)));
}

#[test]
fn phases_agree_with_the_plain_multi_pushdown_game() {
    let mut tally = Tally::default();
    for seed in seeds(200) {
        let game = recurve::generate::game("multi-pushdown", 3 + seed as u32 % 4, seed);
        let Game::MultiPushdown(stacks) = &game else { panic!("the family is of that kind") };
        let (plain, verdict) = (plain::multi_pushdown(stacks, 4), solve(&game, "phases", |_| ()).verdict);
        assert!(
            verdict != Verdict::Unknown && [verdict, Verdict::Unknown].contains(&plain),
            "{}",
            text(&game)
        );
        if plain != Verdict::Unknown {
            assert_eq!(solve(&game, "search", |_| ()).verdict, plain, "{}", text(&game));
        }
        tally.note(plain);
    }
    tally.require(&EVERY, 10);
}

/// Reachability and parity take different paths through the exact solver, also where no cut-off decides.
#[test]
fn exactly_one_player_wins_a_game_and_its_dual_as_a_parity_game() {
    let mut tally = Tally::default();
    for seed in seeds(100) {
        let Game::MultiPushdown(mut game) = recurve::generate::game("multi-pushdown", 5, seed) else {
            panic!()
        };
        (game.objective, game.stuck) = (Goal::True.into(), Stuck::Loses);
        // Without loops at state 0, every infinite play of the dual has least priority 1.
        let mut dual = game.clone();
        dual.objective = Goal::Parity.into();
        for (number, state) in dual.states.iter_mut().enumerate() {
            (state.owner, state.priority) = (state.owner.opponent(), if number == 0 { 2 } else { 1 });
        }
        let loops =
            |rule: &recurve::games::multi_pushdown::Rule| rule.from.index() == 0 && rule.to.index() == 0;
        game.rules.retain(|rule| !loops(rule));
        dual.rules.retain(|rule| !loops(rule));
        let [verdict, other] = [game.clone(), dual].map(|game| solve(&game.into(), "phases", |_| ()).verdict);
        assert_eq!(other, Verdict::of(verdict == Verdict::Lose), "{}", text(&game.into()));
        tally.note(verdict);
    }
    tally.require(&EVERY[..2], 10);
}
