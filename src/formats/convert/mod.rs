//! Games as games of another kind, with the same winner under global strategies.

pub(super) mod regular;
mod rewrite;
mod to_pdg;
mod to_pushdown;
mod to_recursive;

use std::borrow::Cow;

use recurve_games::pushdown::Pushdown;
use recurve_games::recursive::Recursive;
use recurve_games::{Game, Player, StateId};
use recurve_reductions::rounds::question::Posed;
pub(super) use to_pdg::write_pdg;

use super::rename::with_distinct_names;
use crate::Error;

/// The most moves that a conversion may add. Some take the product of the states and the symbols.
const MOST_MOVES: usize = 20_000_000;

/// A pushdown game that has the same winner as `game`, a recursive, pushdown or parity game.
///
/// A pushdown game has no modules, so for a recursive game this keeps the verdict of global strategies only.
pub fn to_pushdown(game: &Game) -> Result<Pushdown, Error> {
    as_pushdown(game).map(Cow::into_owned)
}

/// A recursive game that has, under global strategies, the same winner as `game`, a recursive, pushdown or
/// parity game. A pushdown game whose timing condition has a bound is refused, as a return takes two steps.
pub fn to_recursive(game: &Game) -> Result<Recursive, Error> {
    match game {
        Game::Recursive(game) => Ok(game.validate().map(|()| game.clone())?),
        Game::Program(program) => to_recursive(&super::prog::explicit_game(program)?),
        _ => to_recursive::of_pushdown(&*as_pushdown(game)?),
    }
}

/// `game` as JSON and text can hold it: of one of their kinds, and with distinct names.
pub(super) fn to_own_format(game: &Game) -> Result<Game, Error> {
    Ok(match game {
        Game::Parity(_) => with_distinct_names(&to_pushdown(game)?.into()),
        Game::Threads(_) | Game::Concurrent(_) => match Posed::new(game.clone()) {
            Ok(Posed::Processes(game)) => with_distinct_names(&game.into()),
            Ok(Posed::Stacks(game)) => with_distinct_names(&game.into()),
            Err(error) => return Err(Error::Usage(error.to_string())),
        },
        _ => with_distinct_names(game),
    })
}

fn as_pushdown(game: &Game) -> Result<Cow<'_, Pushdown>, Error> {
    game.validate()?;
    match game {
        Game::Pushdown(game) => Ok(Cow::Borrowed(game)),
        Game::Recursive(game) => Ok(Cow::Owned(to_pushdown::of_recursive(game))),
        Game::Program(program) => to_pushdown(&super::prog::explicit_game(program)?).map(Cow::Owned),
        Game::Parity(game) => Ok(Cow::Owned(to_pushdown::of_parity(game))),
        _ => Err(Error::Usage(format!(
            "a {} game has more than one stack; only recursive, pushdown and parity games convert to another kind",
            game.kind()
        ))),
    }
}

/// Who loses where `game` has no move in `state` from a stack that is not empty.
fn loser_if_stuck(game: &Pushdown, state: StateId) -> Player {
    game.stuck.winner(game.states[state].owner, game.objective.goal).opponent()
}

/// For each state of `game`, who loses there with an empty stack.
fn losers_if_empty(game: &Pushdown) -> Vec<Player> {
    let Some(winning) = &game.on_empty else {
        return (0..game.states.len()).map(|state| loser_if_stuck(game, StateId::new(state))).collect();
    };
    let mut losers = vec![Player::Zero; game.states.len()];
    winning.iter().for_each(|&state| losers[state] = Player::One);
    losers
}

/// Refuses a conversion that would add a move for each pair of `rows` and `columns`, if they are too many.
pub(super) fn check_product(rows: usize, columns: usize) -> Result<(), Error> {
    match rows.saturating_mul(columns) {
        moves if moves > MOST_MOVES => Err(Error::Usage(format!(
            "the converted game would have {moves} moves, past the limit of {MOST_MOVES}"
        ))),
        _ => Ok(()),
    }
}
