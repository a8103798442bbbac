//! The checker refuses certificates that are no longer valid, and says why.

use proptest::prelude::*;
use proptest::sample::Index;
use recurve::formats::{self, Format};
use recurve::games::dynamic::Schedule;
use recurve::games::{Game, Player, StateId, Stuck};
use recurve::internals::rounds::sentence_game;
use recurve::{Options, Verdict};
use recurve_encodings::rounds::{BoundedGame, Bounds, Unrolling};
use serde_json::{Value, json};

use crate::random::{for_all, multi_pushdown, planted};
use crate::support::{example, lock, parse, solve};

/// A certificate: its first line, and the proof that follows.
#[derive(Clone)]
struct Stored(Value, Vec<u8>);

impl Stored {
    fn of(game: &Game, engine: &str, adjust: impl FnOnce(&mut Options)) -> Self {
        let mut bytes = Vec::new();
        solve(game, engine, adjust).write_certificate(&mut bytes).unwrap();
        let proof = bytes.split_off(bytes.iter().position(|&byte| byte == b'\n').unwrap());
        let stored = Self(serde_json::from_slice(&bytes).unwrap(), proof);
        stored.check(game).unwrap();
        stored
    }

    fn check(&self, game: &Game) -> Result<String, String> {
        recurve::check(game, &[self.0.to_string().as_bytes(), &self.1].concat()[..])
            .map_err(|error| error.to_string())
    }

    fn claim(&mut self) -> &mut Value {
        &mut self.0["evidence"]["rounds"]["claims"][0]
    }

    fn grounds(&mut self, kind: &str) -> &mut Vec<Value> {
        self.claim()["grounds"][kind].as_array_mut().unwrap()
    }

    /// Checks that the certificate is refused in these words once `edit` has changed it.
    #[track_caller]
    fn refuse(&self, game: &Game, words: &str, edit: impl FnOnce(&mut Self)) {
        let mut edited = self.clone();
        edit(&mut edited);
        let reason = edited.check(game).unwrap_err();
        assert!(reason.contains(words), "{reason}");
    }
}

#[test]
fn a_strategy_must_be_legal_complete_and_winning() {
    let game = lock(&["locked"]);
    let stored = Stored::of(&game, "search", |_| ());
    stored.refuse(&game, "cannot take rule 4", |stored| stored.grounds("strategy")[0] = json!([[4, 0, 1]]));
    stored.refuse(&game, "no move is given", |stored| stored.grounds("strategy")[1] = json!([]));
    stored.refuse(&game, "has no node 99", |stored| stored.grounds("strategy")[0][0][2] = json!(99));
    stored.refuse(&game, "two different positions", |stored| stored.grounds("strategy")[1][0][2] = json!(1));
    stored.refuse(&game, "there is no answer", |stored| {
        stored.grounds("strategy").iter_mut().for_each(|node| node.as_array_mut().unwrap().truncate(1));
    });
    stored.refuse(&game, "of the strategy", |stored| stored.claim()["schedule"] = json!({"rounds": 1}));
    stored.refuse(&game, "of the strategy", |stored| stored.0["verdict"] = json!("lose"));
    stored.refuse(&game, "do not prove `unknown`", |stored| stored.0["verdict"] = json!("unknown"));
    stored.refuse(&game, "no claim", |stored| stored.0["evidence"]["rounds"]["claims"] = json!([]));
    stored.refuse(&lock(&["locked", "written"]), "there is no answer", |_| ());
}

#[test]
fn a_cycle_must_be_good_for_the_winner() {
    let game = |goal: &str| {
        parse(&format!(
            "game multi-pushdown\nstacks 1\nphases 1\nstart p\nobjective {goal}\nstate p, q\np -> q: push 1 A\nq -> p: pop 1 A\n"
        ))
    };
    let stored = Stored::of(&game("buchi q"), "search", |_| ());
    stored.refuse(&game("cobuchi q"), "a cycle", |_| ());
    stored.refuse(&game("avoid q"), "player 0 has lost", |_| ());
}

#[test]
fn interfaces_must_be_closed_and_cover_every_round() {
    let game = lock(&[]);
    let stored = Stored::of(&game, "interfaces", |options| options.rounds.rounds = Some(1));
    stored.refuse(&game, "too few", |stored| stored.claim()["schedule"] = json!({"rounds": 2}));
    stored.refuse(&game, "too few", |stored| stored.claim()["schedule"] = json!({"contexts": 2}));
    stored.refuse(&game, "round 1 are not closed", |stored| {
        _ = stored.grounds("interfaces")[0].as_array_mut().unwrap().pop()
    });
    stored.refuse(&game, "do not prove `win`", |stored| stored.0["verdict"] = json!("win"));
    stored.refuse(&game, "round 2 hold a final configuration", |stored| {
        let places = itertools::iproduct!(0..4, 0..9).map(|place| json!(place)).chain([json!(null)]);
        let everything: Vec<Value> = itertools::iproduct!(places, 0..4).map(|cut| json!(cut)).collect();
        stored.grounds("interfaces").push(json!([everything]));
    });
    let Game::Dynamic(mut harsher) = lock(&["locked"]) else { panic!("the lock is a dynamic game") };
    harsher.stuck = Stuck::Loses;
    stored.refuse(&harsher.into(), "do not prove `lose`", |_| ());
}

#[test]
fn cones_must_be_closed_and_exclude_the_start() {
    // There is one main thread, and each round it can spawn one more worker, so no search closes.
    let game = formats::parse_game("2 3\n0 0 -> 1 1\n1 1 +> 1 2", Format::Tts).unwrap().game;
    let stored = Stored::of(&game, "combined", |options| options.rounds.target = "1|1,1".parse().ok());
    stored.refuse(&game, "the cones are not closed", |stored| _ = stored.grounds("cones").pop());
    stored.refuse(&game, "holds the start", |stored| stored.grounds("cones").push(json!([0, []])));
    stored.refuse(&game, "malformed", |stored| stored.grounds("cones").push(json!([99, []])));
    stored.refuse(&game, "", |stored| stored.0["evidence"]["rounds"]["target"]["threads"] = json!([1, 2]));
}

#[test]
fn a_spotlight_strategy_proves_nothing_in_a_game_that_is_won() {
    let game = lock(&["locked", "written"]);
    let mut stored = Stored::of(&game, "combined", |options| options.rounds.contexts = Some(9));
    assert!(!stored.grounds("spotlight").is_empty());
    stored.refuse(&lock(&["locked"]), "of the strategy", |_| ());
}

#[test]
fn a_proof_that_no_run_is_short_is_no_loss() {
    let game = example("racy-flag.tts");
    let stored =
        Stored::of(&game, "constraints", |options| (options.rounds.steps, options.certify) = (Some(6), true));
    stored.refuse(&game, "do not prove `lose`", |stored| stored.0["verdict"] = json!("lose"));
    stored.refuse(&game, "", |stored| stored.claim()["grounds"]["no-run"]["steps"] = json!(12));
    stored
        .refuse(&game, "too large", |stored| stored.claim()["grounds"]["no-run"]["steps"] = json!(u32::MAX));
    stored.refuse(&game, "", |stored| stored.1.truncate(stored.1.len() / 2));
}

#[test]
fn a_short_proof_gets_no_large_formula_built() {
    let game = example("racy-flag.tts");
    let stored =
        Stored::of(&game, "constraints", |options| (options.rounds.steps, options.certify) = (Some(2), true));
    for (bound, value) in
        [("processes", 4_000), ("processes", 1_000_000), ("stack", 30_000_000), ("steps", 20_000)]
    {
        stored.refuse(&game, "too large", |stored| stored.claim()["grounds"]["no-run"][bound] = json!(value));
    }
}

#[test]
fn a_short_proof_of_a_large_formula_is_valid() {
    let game = parse(
        "game dynamic\nstart s new\nfinal globals t\nschedule rounds 1\nglobal s, t\ns new -> s done\n",
    );
    let stored = Stored::of(&game, "constraints", |options| {
        (options.rounds.steps, options.rounds.processes, options.certify) = (Some(2), Some(900), true);
    });
    assert!(stored.1.len() < 100 && stored.check(&game).unwrap().contains("no run wins"));
}

#[test]
fn no_formula_has_fewer_clauses_than_the_checker_counts_on() {
    let met = for_all(200, (planted(), 0..9u32, 0..3u32, 0..4u32), |(game, processes, stack, steps)| {
        let bounds = Bounds { processes, stack, steps };
        let bounded = BoundedGame::certified(&game, game.schedule, bounds, Player::One).unwrap();
        assert!(bounded.fewest_clauses() < Unrolling::new(&bounded).cnf().len() as u64);
        bounded.fewest_clauses() > 0
    });
    met.require(&[true], 100);
}

#[test]
fn overrides_must_fit_the_game() {
    let game = lock(&["locked"]);
    let stored = Stored::of(&game, "search", |_| ());
    for (key, value, words) in [
        ("goal", json!("avoid"), "does not apply"),
        ("init", json!("0|0"), "does not apply"),
        ("set", json!([99]), "does not exist"),
        ("start", json!([0, 99]), "does not exist"),
        ("set", json!([]), "has lost"),
        ("sets", json!([]), "unknown field"),
    ] {
        stored.refuse(&game, words, |stored| stored.0["evidence"]["rounds"][key] = value);
    }
}

#[test]
fn every_stage_must_be_claimed_and_proved() {
    let game = example("mirror.game");
    let stored = Stored::of(&game, "phases", |options| options.certify = true);
    fn stages(stored: &mut Stored) -> &mut Value {
        &mut stored.claim()["grounds"]["stages"]
    }
    stored.refuse(&game, "phase 0", |stored| stored.0["verdict"] = json!("lose"));
    stored.refuse(&game, "phase 1", |stored| stages(stored)["phases"][1] = json!([]));
    stored.refuse(&game, "has fewer", |stored| {
        stages(stored)["phases"].as_array_mut().unwrap().push(json!([]))
    });
    stored.refuse(&game, "the game lacks", |stored| stages(stored)["phases"][0][0][0]["active"] = json!(2));
    stored.refuse(&game, "another question", |stored| {
        stages(stored)["opening"]["question"]["stuck"] = json!("ends")
    });
}

#[test]
fn the_loss_of_an_unsatisfiable_sentence_is_proved_for_its_rounds_alone() {
    let game = sentence_game("forall x. exists y. x < y", &[]).unwrap();
    let stored = Stored::of(&game, "phases", |options| options.certify = true);
    assert_eq!(stored.check(&game).unwrap(), "player 0 loses with 4 rounds");
    stored.refuse(&game, "phase", |stored| stored.claim()["schedule"] = json!({"rounds": 5}));
    stored.refuse(&game, "do not prove", |stored| stored.claim()["schedule"] = json!({"contexts": 4}));
}

/// Whether `changed` has the other verdict, in which case the certificate for `game` must be refused for it.
fn flips(game: Game, changed: Game, engine: &str) -> bool {
    let outcome = solve(&game, engine, |options| options.certify = true);
    let flips = solve(&changed, engine, |_| ()).verdict == Verdict::of(outcome.verdict == Verdict::Lose);
    assert!(outcome.is_certified() && !(flips && outcome.check(&changed).is_ok()));
    flips
}

#[test]
fn a_certificate_never_proves_a_wrong_verdict_on_a_changed_dynamic_game() {
    let met = for_all(
        300,
        (planted(), 1..=2u32, 0..4, any::<[Index; 2]>()),
        |(mut game, rounds, change, [rule, state])| {
            game.schedule = Schedule::Rounds(rounds);
            let mut changed = game.clone();
            let rule = rule.get_mut(&mut changed.rules);
            match change {
                0 => rule.from.1 = game.start.1,
                1 => rule.to.0 = StateId::new(state.index(game.globals.len())),
                2 => changed.globals[rule.from.0].owner = game.globals[rule.from.0].owner.opponent(),
                _ => changed.schedule = Schedule::Rounds(3 - rounds),
            }
            flips(game.into(), changed.into(), "combined")
        },
    );
    met.require(&[true], 15);
}

#[test]
fn a_certificate_never_proves_a_wrong_verdict_on_a_changed_multi_pushdown_game() {
    let met = for_all(150, (multi_pushdown(), 0..4, any::<[Index; 2]>()), |(game, change, [rule, state])| {
        let (mut changed, state) = (game.clone(), StateId::new(state.index(game.states.len())));
        match change {
            0 => rule.get_mut(&mut changed.rules).to = state,
            1 => changed.states[state].owner = game.states[state].owner.opponent(),
            2 => changed.states[state].priority ^= 1,
            _ => changed.phases = game.phases % 3 + 1,
        }
        flips(game.into(), changed.into(), "phases")
    });
    met.require(&[true], 5);
}
