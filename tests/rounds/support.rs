//! What the tests of this folder share.

use std::path::Path;
use std::process::Command;

use fastrand::Rng;
use recurve::formats::{self, Format, ReadOptions};
use recurve::games::dynamic::{Dynamic, Op, Rule, Schedule};
use recurve::games::{Game, LocalId, Name, Player, Position, StateId, Stuck, SymbolId};
use recurve::{Options, Outcome};

/// The seeds of a property test. `RECURVE_SEEDS` multiplies their number, for a longer hunt.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("RECURVE_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

/// The game in a file of `examples/`.
pub fn example(name: &str) -> Game {
    formats::read_game(&Path::new("examples").join(name), &ReadOptions::default()).unwrap().game
}

/// The game in a text of the `.game` format.
pub fn parse(text: &str) -> Game {
    formats::parse_game(text, Format::Game).unwrap_or_else(|error| panic!("{error}")).game
}

/// `game` in the `.game` format.
pub fn text(game: &Game) -> String {
    let mut out = Vec::new();
    formats::write_game(game, Format::Game, &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

/// The example of the lock, with these global states given to player 1.
pub fn lock(hostile: &[&str]) -> Game {
    let Game::Dynamic(mut game) = example("readers-lock.game") else { panic!("the lock is a dynamic game") };
    for global in &mut game.globals {
        global.owner = if hostile.contains(&global.name.as_str()) { Player::One } else { Player::Zero };
    }
    game.into()
}

/// The outcome of one engine, with options that `adjust` sets. The solver checks its own certificates.
pub fn solve(game: &Game, engine: &str, adjust: impl FnOnce(&mut Options)) -> Outcome {
    let mut options = Options::default();
    options.engine = Some(engine.into());
    adjust(&mut options);
    let outcome = recurve::solve(game, &options).unwrap();
    let reason = outcome.reason.as_deref().unwrap_or("");
    assert!(
        !["checker", "disagree", "not exist"].iter().any(|word| reason.contains(word)),
        "{reason} in {game:?}"
    );
    outcome
}

/// The exit code, output and complaints of the command.
pub fn command(arguments: &[&str]) -> (i32, String, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_recurve")).args(arguments).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

/// A small game with a planted run of a few processes, so that the schedule matters, and some stray rules.
pub fn planted(seed: u64) -> Dynamic {
    let mut rng = Rng::with_seed(seed);
    let (length, locals, symbols, two_players) = (rng.u32(3..=6), rng.u32(3..=6), rng.u32(..3), rng.bool());
    let symbol = |rng: &mut Rng| (symbols > 0 && rng.u32(..5) < 2).then(|| SymbolId(rng.u32(..symbols)));
    let (mut processes, mut rules) = (vec![(LocalId(0), Vec::new()); 3], Vec::new());
    for step in 0..length {
        let (local, stack) = &mut processes[rng.usize(..3)];
        let op = match (symbol(&mut rng), stack.last()) {
            (Some(pushed), _) => Op::Push(pushed),
            (None, Some(&top)) if rng.u32(..3) > 0 => Op::Pop(top),
            _ => Op::Internal,
        };
        match op {
            Op::Push(pushed) => stack.push(pushed),
            Op::Pop(_) => drop(stack.pop()),
            Op::Internal => {}
        }
        let before = std::mem::replace(local, LocalId(rng.u32(1..locals)));
        rules.push(Rule { from: (StateId(step), before), to: (StateId(step + 1), *local), op });
    }
    for _ in 0..rng.u32(..7) {
        let from = (StateId(rng.u32(..=length)), LocalId(rng.u32(..locals)));
        let to = (StateId(rng.u32(..=length.min(from.0.0 + 1))), LocalId(rng.u32(..locals)));
        let op = symbol(&mut rng).map_or(Op::Internal, if rng.bool() { Op::Push } else { Op::Pop });
        rules.push(Rule { from, to, op });
    }
    let global = |number| {
        let owner = if two_players && rng.u32(..5) < 2 { Player::One } else { Player::Zero };
        Position::new(format!("s{number}"), owner).with_mark(number == length)
    };
    let globals = (0..=length).map(global).collect();
    let names = |stem: &str, count| (0..count).map(|number| Name::from(format!("{stem}{number}"))).collect();
    let schedule =
        if rng.u32(..4) > 0 { Schedule::Rounds(rng.u32(1..=3)) } else { Schedule::Contexts(rng.u32(1..=3)) };
    let start = (StateId(0), LocalId(0));
    let mut game = Dynamic::new(globals, names("l", locals), names("A", symbols), rules, start, schedule);
    game.final_locals = rng.bool().then(|| (0..locals).filter(|_| rng.u32(..5) > 0).map(LocalId).collect());
    game.stuck = if rng.u32(..4) == 0 { Stuck::Loses } else { Stuck::Ends };
    game
}
