//! The checker refuses certificates that are no longer valid, and says why.

use fastrand::Rng;
use recurve::formats::{self, Format};
use recurve::games::dynamic::Schedule;
use recurve::games::{Game, Stuck};
use recurve::{Options, Verdict};
use serde_json::{Value, json};

use crate::support::{example, lock, parse, planted, seeds, solve};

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

/// Whatever the checker accepts for a neighbouring game must be true of that game.
#[test]
fn a_certificate_never_proves_a_wrong_verdict_on_a_changed_game() {
    let mut flips = 0;
    for seed in seeds(300) {
        let (mut game, mut rng) = (planted(seed), Rng::with_seed(seed));
        game.schedule = Schedule::Rounds(rng.u32(1..=2));
        let outcome = solve(&game.clone().into(), "combined", |_| ());
        let rule = rng.usize(..game.rules.len());
        match rng.u32(..4) {
            0 => game.rules[rule].from.1 = game.start.1,
            1 => game.rules[rule].to.0.0 = rng.u32(..game.globals.len() as u32),
            2 => {
                game.globals[game.rules[rule].from.0].owner =
                    game.globals[game.rules[rule].from.0].owner.opponent()
            }
            _ => game.schedule = Schedule::Rounds(if game.schedule == Schedule::Rounds(1) { 2 } else { 1 }),
        }
        let changed = Game::from(game);
        if solve(&changed, "combined", |_| ()).verdict == Verdict::of(outcome.verdict == Verdict::Lose) {
            assert!(outcome.check(&changed).is_err(), "seed {seed}");
            flips += 1;
        }
    }
    assert!(flips > 15, "{flips}");
}
