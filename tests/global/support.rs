//! What the tests of this folder share.

use std::path::Path;

use recurve::formats::{self, Format};
use recurve::games::{Connective, Game, Growth, Objective, StackCondition, Timing, TimingMode};
use recurve::{Options, Outcome, StrategyClass, Verdict, generate};

/// Options for global strategies, with a certificate.
pub fn options() -> Options {
    let mut options = Options::default();
    (options.strategy, options.certify) = (Some(StrategyClass::Global), true);
    options
}

/// The outcome under these changes to [`options`].
pub fn solve_with(game: &Game, change: impl FnOnce(&mut Options)) -> Outcome {
    let mut options = options();
    change(&mut options);
    recurve::solve(game, &options).unwrap()
}

/// The outcome of the default engine.
pub fn solve(game: &Game) -> Outcome {
    solve_with(game, |_| {})
}

/// Whether player 0 wins a game that must get a certified verdict.
pub fn wins(game: &Game) -> bool {
    let outcome = solve(game);
    assert!(outcome.is_certified(), "{outcome:?} for\n{}", text(game));
    outcome.verdict == Verdict::Win
}

/// The least bound that was reported.
pub fn least_bound(outcome: &Outcome) -> Option<u32> {
    outcome.field("least_bound").map(|bound| bound.as_u64().unwrap() as u32)
}

/// So many random games of a family, of sizes 2 to 4.
pub fn games(family: &str, count: u64) -> impl Iterator<Item = Game> {
    (0..count).map(move |seed| generate::game(family, 2 + seed as u32 % 3, seed))
}

/// The game in `.game` text.
pub fn parse(text: &str) -> Game {
    formats::parse_game(text, Format::Game).unwrap_or_else(|error| panic!("{error}")).game
}

/// The game as `.game` text, for messages.
pub fn text(game: &Game) -> String {
    let (mut out, format) =
        (Vec::new(), if matches!(game, Game::Parity(_)) { Format::Pg } else { Format::Game });
    formats::write_game(game, format, &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

/// The text of a game in `examples/`.
pub fn example(name: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("examples/{name}.game")))
        .unwrap()
}

/// The objective of a recursive or pushdown game.
pub fn objective(game: &mut Game) -> &mut Objective {
    match game {
        Game::Recursive(game) => &mut game.objective,
        Game::Pushdown(game) => &mut game.objective,
        _ => panic!("a {} game has no objective of its own", game.kind()),
    }
}

/// `game` with another stack condition.
pub fn with_stack(game: &Game, condition: Option<(Connective, Growth)>) -> Game {
    let mut game = game.clone();
    objective(&mut game).stack = condition.map(|(op, is)| StackCondition { op, is });
    game
}

/// `game` with another timing condition.
pub fn with_timing(game: &Game, timing: Option<(TimingMode, Option<u32>)>) -> Game {
    let mut game = game.clone();
    objective(&mut game).timing = timing.map(|(mode, bound)| Timing { mode, bound });
    game
}
