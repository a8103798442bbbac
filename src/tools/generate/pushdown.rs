//! Pushdown games that are hard for some algorithm.

use fastrand::Rng;
use itertools::Itertools;
use recurve_games::pushdown::{Configuration, Pushdown, Rule};
use recurve_games::{Goal, Name, Player, Position, StateId, SymbolId};

use super::chance::{Draw, names};

/// The symbol at the bottom of the stack.
const BOTTOM: SymbolId = SymbolId(0);
/// The state in which play begins.
const START: StateId = StateId(0);

/// A game with only its first state, which begins on the bottom symbol.
fn empty(symbols: u32, goal: Goal) -> Pushdown {
    let start = Configuration { state: START, stack: vec![BOTTOM] };
    Pushdown::new(vec![Position::new("start", Player::Zero)], names("a", symbols), vec![], start, goal)
}

fn add_state(game: &mut Pushdown, name: impl Into<Name>, owner: Player) -> StateId {
    game.states.push(Position::new(name, owner));
    StateId::new(game.states.len() - 1)
}

fn add_target(game: &mut Pushdown) -> StateId {
    let target = add_state(game, "target", Player::Zero);
    game.states[target].marked = true;
    target
}

fn add_rule(game: &mut Pushdown, from: StateId, top: SymbolId, to: StateId, write: &[SymbolId]) {
    game.rules.push(Rule { from, top, to, write: write.to_vec() });
}

/// Each symbol becomes two of the next, so the one play is exponentially long and must not be walked.
pub(super) fn counter(bits: u32, _: &mut Rng) -> Pushdown {
    let mut game = empty(bits + 1, Goal::Reach);
    let target = add_target(&mut game);
    for bit in 1..bits {
        add_rule(&mut game, START, SymbolId(bit), START, &[SymbolId(bit + 1); 2]);
    }
    add_rule(&mut game, START, SymbolId(bits), START, &[]);
    add_rule(&mut game, START, BOTTOM, target, &[BOTTOM]);
    game.start.stack.insert(0, SymbolId(1));
    game
}

/// Player 0 builds a stack, and player 1 picks a prime that must divide its height. She needs their product.
pub(super) fn primes(count: u32, _: &mut Rng) -> Pushdown {
    let (mut game, unit) = (empty(2, Goal::Reach), SymbolId(1));
    let (target, challenge) = (add_target(&mut game), add_state(&mut game, "challenge", Player::One));
    add_rule(&mut game, START, BOTTOM, START, &[unit, BOTTOM]);
    add_rule(&mut game, START, unit, START, &[unit, unit]);
    add_rule(&mut game, START, unit, challenge, &[unit]);
    let is_prime = |number: &u32| (2..=number.isqrt()).all(|factor| !number.is_multiple_of(factor));
    for prime in (2..).filter(is_prime).take(count as usize) {
        let state = |rest| add_state(&mut game, format_args!("mod{prime}_{rest}"), Player::Zero);
        let rests = (0..prime).map(state).collect_vec();
        add_rule(&mut game, challenge, unit, rests[0], &[unit]);
        add_rule(&mut game, rests[0], BOTTOM, target, &[BOTTOM]);
        for (&rest, &next) in rests.iter().circular_tuple_windows() {
            add_rule(&mut game, rest, unit, next, &[]);
        }
    }
    game
}

/// Player 1 picks a pair of states and player 0 pops into one of the two, of which only one wins. Each way to
/// choose from all pairs is a minimal set of return states.
pub(super) fn pairs(count: u32, rng: &mut Rng) -> Pushdown {
    let (mut game, frame) = (empty(2, Goal::Reach), SymbolId(1));
    let (target, challenge) = (add_target(&mut game), add_state(&mut game, "challenge", Player::One));
    add_rule(&mut game, START, BOTTOM, challenge, &[frame, BOTTOM]);
    for pair in 0..count {
        let choice = add_state(&mut game, format_args!("pair{pair}"), Player::Zero);
        add_rule(&mut game, challenge, frame, choice, &[frame]);
        let good = rng.pick(&["left", "right"]);
        for side in ["left", "right"] {
            let state = add_state(&mut game, format_args!("{side}{pair}"), Player::Zero);
            add_rule(&mut game, choice, frame, state, &[]);
            add_rule(&mut game, state, BOTTOM, if side == good { target } else { START }, &[BOTTOM]);
        }
    }
    game
}

/// A parity game in which nobody is ever stuck, and a call can return to most states.
pub(super) fn dense(size: u32, rng: &mut Rng) -> Pushdown {
    many_pops(size, 4, rng)
}

pub(super) fn crowded(size: u32, rng: &mut Rng) -> Pushdown {
    many_pops(size, 11, rng)
}

/// A random parity game with rules for every state and symbol, a third of which pop. One symbol is the bottom.
fn many_pops(size: u32, symbols: u32, rng: &mut Rng) -> Pushdown {
    let mut game = empty(symbols, Goal::Parity);
    let state = |name| Position::new(name, rng.player()).with_priority(rng.u32(..4));
    game.states = names("q", size).into_iter().map(state).collect();
    for (from, top) in (0..size).map(StateId).cartesian_product((0..symbols).map(SymbolId)) {
        for _ in 0..rng.u32(1..=3) {
            let length = rng.u32(..if top == BOTTOM { 2 } else { 3 });
            let mut write = (0..length).map(|_| SymbolId(rng.u32(1..symbols))).collect_vec();
            write.extend((top == BOTTOM).then_some(BOTTOM));
            add_rule(&mut game, from, top, StateId(rng.u32(..size)), &write);
        }
    }
    game.rules = game.rules.into_iter().unique().collect();
    game
}
