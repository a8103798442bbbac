//! The checker refuses certificates that do not prove their verdict.

use std::cell::Cell;

use recurve::games::{Connective, Game, Growth, TimingMode};
use serde_json::{Value, json};

use crate::arbitrary::{for_all, generated};
use crate::support::{example, games, parse, solve, text, wins, with_stack, with_timing};

/// Player 0 wins by returning through `good` each time.
const LOOP: &str = "\
game pushdown
start main z
objective buchi good
state main, good, bad, dead
state call: player 1
state pick
main z -> call a z
call a -> pick a
call a -> good
pick a -> good
pick a -> pick a
pick a -> bad
pick a -> dead a
good z -> main z
bad z -> main z
";

pub fn certificate(game: &Game) -> Value {
    let mut stored = Vec::new();
    solve(game).write_certificate(&mut stored).unwrap();
    serde_json::from_slice(&stored).unwrap()
}

pub fn check(game: &Game, certificate: &Value) -> Result<String, String> {
    recurve::check(game, certificate.to_string().as_bytes()).map_err(|error| error.to_string())
}

fn strategy(certificate: &mut Value) -> &mut Value {
    &mut certificate["evidence"]["global"]["strategies"][0]
}

#[track_caller]
fn assert_refused(game: &Game, certificate: &Value, why: &str) {
    let fault = check(game, certificate).unwrap_err();
    assert!(fault.contains(why), "{fault}");
}

#[test]
fn each_fault_in_a_strategy_is_named() {
    let (game, mut stored) = (parse(LOOP), certificate(&parse(LOOP)));
    // Step 11 is the start's own symbol, which is a call too. Steps 9 and 10 are there for the faults to use.
    let steps = json!([
        {"pick": [0, 11]}, {"pick": [0, 2]}, {"call": [3, [[5, 6]]]}, {"await": [4, 5]}, {"pick": [0, 5]}, "exit",
        {"pick": [0, 7]}, {"pick": [0, 8]}, {"call": [3, [[5, 6]]]}, "exit", {"pick": [0, 10]}, {"call": [1, []]}
    ]);
    *strategy(&mut stored) = json!({"player": 0, "promise": {}, "starts": [[0, 0]], "steps": steps});
    assert!(check(&game, &stored).unwrap().starts_with("player 0 wins `buchi`"));
    for (step, change, why) in [
        (4, json!({"pick": [1, 4]}), "lies on a cycle that player 0 loses"),
        (4, json!({"pick": [2, 9]}), "can return by step 9, and has no answer"),
        (4, json!({"pick": [2, 5]}), "step 5 is used at two different positions"),
        (4, json!({"pick": [3, 10]}), "player 0 has lost at step 10"),
        (4, json!({"pick": [4, 5]}), "makes choice 4, and there are 4"),
        (4, json!({"pick": [0, 99]}), "there is no step 99"),
        (3, json!({"await": [4]}), "answers 1 choices, and the opponent has 2"),
        (3, json!({"pick": [1, 5]}), "needs a step of the kind `await`"),
        (2, json!("exit"), "needs a step of the kind `call`"),
        (2, json!({"call": [3, [[5, 6], [5, 7]]]}), "has two answers"),
    ] {
        let mut faulty = stored.clone();
        strategy(&mut faulty)["steps"][step] = change;
        assert_refused(&game, &faulty, why);
    }
}

#[test]
fn a_question_that_does_not_fit_is_refused() {
    let game = parse(LOOP);
    for question in [
        json!({"set": [9]}),
        json!({"on_empty": [9]}),
        json!({"starts": [{"state": 0, "stack": [u32::MAX]}]}),
        json!({"objective": {"type": "reach", "timing": {"mode": "finitary"}}}),
    ] {
        let mut stored = certificate(&game);
        stored["evidence"]["global"]["question"] = question;
        assert_refused(&game, &stored, "the question does not fit the game");
    }
}

#[test]
fn a_strategy_for_a_weaker_condition_is_refused() {
    // Without a stack condition, never forgetting for good does not bound the waiting.
    let finitary = parse(&example("cf-1"));
    let mut stored = certificate(&with_stack(&finitary, Some((Connective::Or, Growth::Unbounded))));
    assert_eq!(stored["verdict"], "win");
    assert_refused(&finitary, &stored, "does not decide the objective");
    // Beating one bound is not beating all.
    stored = certificate(&with_timing(&finitary, Some((TimingMode::Uniform, Some(3)))));
    strategy(&mut stored)["promise"] = json!({"bound": 3});
    assert_refused(&finitary, &stored, "does not decide the objective");
    // That the stack does not diverge does not make it bounded.
    let unbounded = parse(&example("bsw-8-1"));
    stored = certificate(&with_stack(&unbounded, Some((Connective::And, Growth::Diverging))));
    strategy(&mut stored)["promise"] = json!({"stack": "diverging"});
    assert_refused(&unbounded, &stored, "does not go with the objective");
}

#[test]
fn a_bound_is_called_least_only_with_a_strategy_against_the_next() {
    let game = parse(&example("cf-9"));
    let mut stored = certificate(&game);
    stored["evidence"]["global"]["below"]["promise"]["bound"] = json!(4);
    assert_refused(&game, &stored, "against the next smaller");
    stored["evidence"]["global"]["below"] = Value::Null;
    assert!(check(&game, &stored).unwrap().ends_with("with the bound 6"));
}

/// The games that differ from `game` in one owner, mark or priority.
pub fn neighbours(game: &Game) -> Vec<Game> {
    let Game::Pushdown(game) = game else { return vec![] };
    let changed = |(state, change): (usize, u32)| {
        let mut game = game.clone();
        let state = &mut game.states[state];
        match change {
            0 => state.owner = state.owner.opponent(),
            _ if game.objective.goal.has_set() => state.marked = !state.marked,
            _ => state.priority ^= 1,
        }
        game.into()
    };
    itertools::iproduct!(0..game.states.len(), 0..2).map(changed).collect()
}

#[test]
fn no_certificate_proves_the_wrong_verdict() {
    let refused = Cell::new(0);
    for_all(200, generated(&["pushdown", "stack"]), |game| {
        let (stored, won) = (certificate(&game), wins(&game));
        let mut flipped = stored.clone();
        flipped["verdict"] = json!(if won { "lose" } else { "win" });
        assert_refused(&game, &flipped, "no strategy");
        strategy(&mut flipped)["player"] = json!(u8::from(won));
        assert!(check(&game, &flipped).is_err(), "{}", text(&game));
        for other in neighbours(&game).iter().filter(|other| wins(other) != won) {
            assert!(check(other, &stored).is_err(), "{}", text(other));
            refused.update(|count| count + 1);
        }
    });
    assert!(refused.get() > 100);
}

pub fn numbers<'a>(value: &'a mut Value, found: &mut Vec<&'a mut Value>) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| numbers(item, found)),
        Value::Object(fields) => fields.values_mut().for_each(|field| numbers(field, found)),
        Value::Number(_) => found.push(value),
        _ => {}
    }
}

#[test]
fn a_changed_number_is_nearly_always_refused_and_never_panics() {
    let (mut rng, mut refused) = (fastrand::Rng::with_seed(1), 0);
    for game in games("global", 100).chain(games("stack", 100)) {
        let mut stored = certificate(&game);
        let mut found = vec![];
        numbers(strategy(&mut stored), &mut found);
        let number = found.swap_remove(rng.usize(..found.len()));
        *number = json!(if rng.bool() { number.as_u64().unwrap() + 1 } else { u32::MAX.into() });
        refused += usize::from(check(&game, &stored).is_err());
    }
    assert!(refused > 190, "{refused}");
}
