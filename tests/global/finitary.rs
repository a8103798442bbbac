//! Timing conditions with no bound, against the games with a bound, which have no checkpoints.

use std::cell::Cell;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use recurve::games::{Connective, Game, Growth, TimingMode};
use recurve::{Outcome, Verdict};
use serde_json::{Value, json};

use crate::arbitrary::{for_all, stack_conditions, unwinding_games};
use crate::certificates::{check, neighbours, numbers};
use crate::support::{example, least_bound, parse, solve, solve_with, text, wins, with_stack, with_timing};

/// The largest bound that is searched for.
const MOST: u32 = 12;

/// The outcome with no help from a bound above 0, and its certificate.
fn decided(game: &Game) -> (Outcome, Value) {
    let outcome = solve_with(game, |options| options.global.max_bound = Some(0));
    let mut stored = Vec::new();
    outcome.write_certificate(&mut stored).unwrap_or_else(|_| panic!("{outcome:?} for\n{}", text(game)));
    (outcome, serde_json::from_slice(&stored).unwrap())
}

fn has_checkpoints(certificate: &Value) -> bool {
    certificate["evidence"]["global"]["strategies"][0]["promise"]["checkpoints"] == true
}

fn timed_games(modes: &'static [TimingMode]) -> impl Strategy<Value = (Game, TimingMode)> {
    (unwinding_games(), select(modes), stack_conditions()).prop_map(|(game, mode, stack)| {
        (with_stack(&with_timing(&game.into(), Some((mode, None))), stack), mode)
    })
}

#[test]
fn a_win_has_a_uniform_bound_and_a_loss_has_none() {
    use TimingMode::*;
    let (by_checkpoints, out_of_reach) = ([Cell::new(0), Cell::new(0)], Cell::new(0));
    for_all(250, timed_games(&[Finitary, Bounded, Uniform, BoundedUniform]), |(game, mode)| {
        let (outcome, certificate) = decided(&game);
        let won = outcome.verdict == Verdict::Win;
        by_checkpoints[usize::from(won)].update(|count| count + u32::from(has_checkpoints(&certificate)));
        let uniform = if mode == BoundedUniform { mode } else { Uniform };
        let wins_within = |bound| wins(&with_timing(&game, Some((uniform, Some(bound)))));
        if !won {
            // `bounded` also asks for every answer, which `uniform` does not.
            let is_stricter = mode == Bounded && text(&game).contains("objective parity");
            assert!(is_stricter || !wins_within(4), "{}", text(&game));
        } else if mode.is_uniform() || !text(&game).contains("or unbounded") {
            let game = with_timing(&game, Some((uniform, None)));
            let searched = solve_with(&game, |options| options.global.max_bound = Some(MOST));
            assert_eq!(searched.verdict, Verdict::Win, "{}", text(&game));
            match least_bound(&searched) {
                Some(least) => assert!(wins_within(least) && !least.checked_sub(1).is_some_and(wins_within)),
                None => out_of_reach.update(|count| count + 1),
            }
        }
    });
    assert!(by_checkpoints.iter().all(|count| count.get() >= 10), "{by_checkpoints:?}");
    assert_eq!(out_of_reach.get(), 0, "these games are too small to need a bound above {MOST}");
}

#[test]
fn a_changed_certificate_proves_nothing_false() {
    let promises =
        [json!({}), json!({"checkpoints": true}), json!({"every_bound": true}), json!({"bound": 1})];
    let refused = Cell::new(0);
    let changes = (timed_games(TimingMode::ALL), any::<Index>(), 0..3u64);
    for_all(60, changes, |((game, _), place, number)| {
        let (outcome, stored) = decided(&game);
        let mut changed = vec![stored.clone(); 2];
        let mut found = vec![];
        numbers(&mut changed[1]["evidence"], &mut found);
        *found.swap_remove(place.index(found.len())) = json!(number);
        for promise in &promises {
            changed.push(stored.clone());
            changed.last_mut().unwrap()["evidence"]["global"]["strategies"][0]["promise"] = promise.clone();
        }
        let modes = TimingMode::ALL.iter().map(|&mode| with_timing(&game, Some((mode, None))));
        let stacks = itertools::iproduct!(Connective::ALL, Growth::ALL)
            .map(|(&op, &is)| with_stack(&game, Some((op, is))));
        for other in neighbours(&game).into_iter().chain(modes).chain(stacks) {
            if changed.iter().any(|certificate| check(&other, certificate).is_ok()) {
                assert_eq!(decided(&other).0.verdict, outcome.verdict, "{}", text(&other));
            } else {
                refused.update(|count| count + 1);
            }
        }
    });
    assert!(refused.get() > 100);
}

#[test]
fn each_stack_condition_has_its_verdict_on_waits_that_grow_with_the_stack() {
    use {Connective::*, Growth::*};
    // Player 1 may push for ever, or keep the stack low, or unwind ever higher stacks.
    let game = parse(&example("cf-1"));
    for (&op, &is) in itertools::iproduct!(Connective::ALL, Growth::ALL) {
        assert_eq!(wins(&with_stack(&game, Some((op, is)))), (op, is) == (Or, Unbounded), "{op} {is}");
    }
    // He beats each one bound with a stack that stays bounded.
    let uniform = with_timing(&with_stack(&game, Some((Or, Unbounded))), Some((TimingMode::Uniform, None)));
    assert!(!wins(&uniform));
}

#[test]
fn a_low_stack_excuses_no_long_wait_in_a_play_that_ends() {
    let game = parse(
        "game pushdown\nstart wait z\nobjective buchi\ntiming bounded-uniform\nstack or bounded\n\
         state wait, stuck: player 1\nwait z -> wait z\nwait z -> stuck z\n",
    );
    assert!(!wins(&game));
    assert!(wins(&with_timing(&game, Some((TimingMode::Finitary, None)))));
}

#[test]
fn a_bound_that_holds_only_in_the_limit_is_said_to() {
    let game = parse(
        "game pushdown\nstart one z\nobjective buchi up\ntiming bounded\nstate one, two, up\n\
         one z -> two z\ntwo z -> up z\nup z -> up z z\n",
    );
    let outcome = solve(&game);
    assert_eq!(
        (least_bound(&outcome), outcome.field("bound_holds")),
        (Some(0), Some(&json!("in the limit")))
    );
    assert!(outcome.check(&game).unwrap().ends_with("the least bound 0 in the limit"));
    let throughout = solve(&with_timing(&game, Some((TimingMode::BoundedUniform, None))));
    assert_eq!(
        (least_bound(&throughout), throughout.field("bound_holds")),
        (Some(2), Some(&json!("throughout")))
    );
    let excused = with_stack(&game, Some((Connective::Or, Growth::Bounded)));
    assert!(solve(&excused).check(&excused).unwrap().ends_with("in the limit unless the stack is bounded"));
}
