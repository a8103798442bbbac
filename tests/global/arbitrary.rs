//! Small pushdown games that shrink, and a runner for properties of them.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngAlgorithm, TestError, TestRng, TestRunner};
use recurve::games::pushdown::{Configuration, Pushdown, Rule};
use recurve::games::{Connective, Game, Goal, Growth, Player, Position, StateId, SymbolId};

/// The states of a game.
pub const STATES: u32 = 4;
/// The symbol that is never popped. There are two others.
const BOTTOM: SymbolId = SymbolId(0);

/// Asserts `property` of so many values, the same in every run, and shrinks one that fails.
pub fn for_all<S: Strategy>(cases: u32, values: S, property: impl Fn(S::Value)) {
    let config = Config { cases, failure_persistence: None, max_shrink_iters: 200, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let holds = |value| {
        property(value);
        Ok(())
    };
    // The assertions print their games as text, which is far shorter than the values.
    if let Err(TestError::Fail(reason, _) | TestError::Abort(reason)) = runner.run(&values, holds) {
        panic!("{reason}");
    }
}

/// Games of the families of `recurve generate`, of sizes 2 to 4.
pub fn generated(families: &'static [&'static str]) -> impl Strategy<Value = Game> {
    (select(families), 2..=4u32, any::<u32>())
        .prop_map(|(family, size, seed)| recurve::generate::game(family, size, seed.into()))
}

/// No stack condition as often as one of the six.
pub fn stack_conditions() -> impl Strategy<Value = Option<(Connective, Growth)>> {
    proptest::option::weighted(0.5, (select(Connective::ALL), select(Growth::ALL)))
}

/// Games in which nobody is stuck, and where requests tend to be open while the stack unwinds: state 0 is player 1's,
/// answers all requests and can push, and state 1 is a request that pops. The rest is random.
pub fn unwinding_games() -> impl Strategy<Value = Pushdown> {
    let states = vec((any::<bool>(), 0..4u32), STATES as usize);
    // A move is a target, and 0 to pop, 1 to stay, or 2 or 3 to push a symbol.
    let moves = vec(vec((0..STATES, 0..4u32), 1..=2), 3 * STATES as usize);
    (states, moves, any::<bool>()).prop_map(|(mut states, mut moves, is_buchi)| {
        (states[0], states[1].1) = ((true, 0), 1);
        moves[0].push((0, 2));
        moves[1] = vec![(0, 2), moves[1][0]];
        moves[4][0] = (1, 0);
        let position = |((is_his, priority), number): ((bool, u32), u32)| {
            let owner = if is_his { Player::One } else { Player::Zero };
            Position::new(format_args!("q{number}"), owner)
                .with_priority(priority)
                .with_mark(priority % 2 == 0)
        };
        let mut rules = vec![];
        for (moves, place) in moves.into_iter().zip(0..) {
            let (from, top) = (StateId(place / 3), SymbolId(place % 3));
            for (to, action) in moves {
                let write = match action {
                    0 if top != BOTTOM => vec![],
                    0 | 1 => vec![top],
                    _ => vec![SymbolId(action - 1), top],
                };
                rules.push(Rule { from, top, to: StateId(to), write });
            }
        }
        let (states, symbols) =
            (states.into_iter().zip(0..).map(position).collect(), ["z", "a", "b"].map(Into::into));
        let start = Configuration { state: StateId(0), stack: vec![BOTTOM] };
        Pushdown::new(states, symbols.into(), rules, start, if is_buchi { Goal::Buchi } else { Goal::Parity })
    })
}
