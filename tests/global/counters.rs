//! Counters, against the timing conditions that they can express, and against each other.

use std::cell::Cell;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use recurve::formats::{self, Format};
use recurve::games::pushdown::{Counter, Pushdown};
use recurve::games::{Connective, Game, Goal, Growth, StateId, TimingMode};
use recurve::{StrategyClass, Verdict};
use serde_json::json;

use crate::arbitrary::{STATES, for_all, unwinding_games};
use crate::certificates::{certificate, check, neighbours};
use crate::support::{
    example, least_bound, options, parse, solve, solve_with, text, wins, with_stack, with_timing,
};

/// Games with one or two counters, each of which grows at the request that pops.
fn counting_games() -> impl Strategy<Value = Pushdown> {
    let states = || vec((0..STATES).prop_map(StateId), 0..=2);
    let goals = select(&[Goal::True, Goal::Buchi, Goal::CoBuchi, Goal::Parity][..]);
    (unwinding_games(), goals, vec((states(), states()), 1..=2)).prop_map(|(mut game, goal, counters)| {
        game.objective.goal = goal;
        for ((mut increment, reset), name) in counters.into_iter().zip(["m", "n"]) {
            increment.push(StateId(1));
            game.counters.push(Counter::new(name, increment, reset));
        }
        game
    })
}

fn with_bound(game: &Pushdown, bound: u32) -> Game {
    let mut game = game.clone();
    for counter in &mut game.counters {
        counter.bound = Some(bound);
    }
    game.into()
}

fn verdict(game: &Game) -> Verdict {
    solve_with(game, |options| options.global.max_bound = Some(8)).verdict
}

#[test]
fn counting_the_steps_outside_a_set_is_timing_it() {
    let by_milestones = Cell::new(0);
    for_all(120, unwinding_games(), |mut game| {
        game.objective.goal = Goal::Buchi;
        let timed = Game::from(game.clone());
        let (reset, increment) = (0..STATES).map(StateId).partition(|&state| game.states[state].marked);
        (game.objective.goal, game.counters) = (Goal::True, vec![Counter::new("wait", increment, reset)]);
        let within_2 = with_timing(&timed, Some((TimingMode::BoundedUniform, Some(2))));
        assert_eq!(wins(&with_bound(&game, 2)), wins(&within_2), "{}", text(&timed));
        let game = Game::from(game);
        assert_eq!(
            wins(&game),
            wins(&with_timing(&timed, Some((TimingMode::Bounded, None)))),
            "{}",
            text(&game)
        );
        by_milestones
            .update(|count| count + u32::from(certificate(&game).to_string().contains("milestones")));
    });
    assert!(by_milestones.get() >= 5, "{by_milestones:?}");
}

#[test]
fn verdicts_lie_between_a_given_bound_and_no_counters() {
    let won = Cell::new(0);
    for_all(120, counting_games(), |game| {
        let mut uncounted = game.clone();
        uncounted.counters.clear();
        let (free, bounded) = (Game::from(game.clone()), with_bound(&game, 3));
        let low = with_stack(&free, Some((Connective::And, Growth::Bounded)));
        let found = verdict(&free);
        assert!(found == Verdict::Win || !(wins(&bounded) || wins(&low)), "{}", text(&free));
        assert!(found == Verdict::Lose || wins(&uncounted.into()), "{}", text(&free));
        // On finitely many configurations, and few, a counter that stays bounded stays small.
        let low_and_small = with_stack(&with_bound(&game, 10), Some((Connective::And, Growth::Bounded)));
        assert_eq!(wins(&low), wins(&low_and_small), "{}", text(&free));
        won.update(|count| count + u32::from(found == Verdict::Win));
    });
    assert!((15..105).contains(&won.get()), "{won:?}");
}

#[test]
fn a_changed_certificate_proves_nothing_false() {
    let promises = [json!({}), json!({"milestones": 1}), json!({"bound": 0}), json!({"stack": "bounded"})];
    for_all(40, counting_games(), |game| {
        let game = Game::from(game);
        let (stored, claimed) = (certificate(&game), verdict(&game));
        let mut changed = vec![stored.clone(); promises.len() + 1];
        for (certificate, promise) in changed.iter_mut().zip(&promises) {
            certificate["evidence"]["global"]["strategies"][0]["promise"] = promise.clone();
        }
        for other in neighbours(&game) {
            let is_proved = changed.iter().any(|certificate| check(&other, certificate).is_ok());
            assert!(!is_proved || verdict(&other) == claimed, "{}", text(&other));
        }
    });
}

#[test]
fn she_hides_from_each_reading_alone_and_not_from_both() {
    let both = example("two-inks");
    assert!(!wins(&parse(&both)));
    for reading in ["red_read, ", ", blue_read"] {
        let one = parse(&both.replacen(reading, "", 1));
        assert!(wins(&one));
        assert_eq!(least_bound(&solve(&one)), Some(0));
    }
}

#[test]
fn a_search_that_runs_out_reports_the_largest_bound_refuted() {
    // The stack grows, and so proves nothing, while the counter goes to 5 and back.
    let game = parse(
        "game pushdown\nstart r z\nobjective true\ncounter n: increment a, b, c, d, e\ncounter n: reset r\n\
         state r, a, b, c, d, e\nr z -> a z z\na z -> b z\nb z -> c z\nc z -> d z\nd z -> e z\ne z -> r z\n",
    );
    let outcome = solve_with(&game, |options| options.global.max_bound = Some(3));
    assert_eq!(
        (outcome.verdict, outcome.field("largest_bound_refuted")),
        (Verdict::Unknown, Some(&json!(3)))
    );
    let outcome = solve(&game);
    assert_eq!(least_bound(&outcome), Some(5));
    assert!(
        outcome
            .check(&game)
            .unwrap()
            .ends_with("the least bound 5 on increments between resets in the limit")
    );
}

#[test]
fn files_and_conversions_keep_the_counters_or_refuse() {
    for_all(30, counting_games(), |game| {
        let (bounded, game) = (with_bound(&game, 1), Game::from(game));
        let recursive = Game::from(formats::to_recursive(&game).unwrap());
        let back = Game::from(formats::to_pushdown(&recursive).unwrap());
        let low = |game| wins(&with_stack(game, Some((Connective::And, Growth::Bounded))));
        assert_eq!([low(&recursive), low(&back)], [low(&game); 2], "{}", text(&game));
        for (original, format) in itertools::iproduct!([&bounded, &recursive], [Format::Json, Format::Game]) {
            let mut written = Vec::new();
            formats::write_game(original, format, &mut written).unwrap();
            let read = formats::parse_game(&String::from_utf8(written).unwrap(), format).unwrap().game;
            assert_eq!(text(&read), text(original));
            assert!(text(&read).contains("counter m: increment"));
        }
        assert!(formats::to_recursive(&bounded).is_err());
        assert!(formats::write_game(&game, Format::Pdg, &mut Vec::new()).is_err());
        for class in [StrategyClass::Modular, StrategyClass::Persistent] {
            let mut options = options();
            options.strategy = Some(class);
            let refusal = recurve::solve(&recursive, &options).unwrap_err().to_string();
            assert!(refusal.contains("--strategy global"), "{refusal}");
        }
    });
}

#[test]
fn counters_that_do_not_fit_are_refused_with_the_reason() {
    let game = example("two-inks");
    for (old, new, why) in [
        ("objective true", "objective reach turn", "not `reach`"),
        ("objective true", "objective true\nstack or bounded", "not under `or`"),
        ("objective true", "objective buchi turn\ntiming finitary", "only if that has a bound"),
        ("reset turn", "reset tern", "there is no state `tern`"),
        ("letters: reset", "letters reset", "expected `:`"),
        ("reset turn", "bound 1\ncounter letters: bound 2", "has a bound already"),
    ] {
        let error = formats::parse_game(&game.replace(old, new), Format::Game).err().unwrap().to_string();
        assert!(error.contains(why), "{error}");
    }
}

#[test]
fn a_program_counts_its_labels() {
    let program = |counter: &str| {
        let text = format!(
            "goal forever;\n{counter}\nproc main() {{ while true {{ tried: tried: if input {{ if choose {{ sent: }} }} \
             else {{ dropped: }} }} }}"
        );
        formats::parse_game(&text.replace(": ", ": assert true; "), Format::Prog).map(|input| input.game)
    };
    let wins_with = |counter| wins(&program(counter).unwrap());
    assert!(wins_with("counter n increment(tried) reset(sent, dropped);"));
    assert!(!wins_with("counter n increment(tried) reset(sent);"));
    assert!(wins_with("counter n increment(tried) reset(sent, dropped) within 2;"));
    assert!(!wins_with("counter n increment(tried) reset(sent, dropped) within 1;"));
    assert!(program("counter n increment(tired);").unwrap_err().to_string().contains("the label `tired`"));
}
