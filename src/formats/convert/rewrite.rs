//! Changes to a pushdown game that keep its winners.

use itertools::Itertools;
use recurve_games::pushdown::{Pushdown, Rule};
use recurve_games::{Goal, Player, Position, StateId, Stuck, SymbolId};
use rustc_hash::FxHashSet;

use super::{check_product, loser_if_stuck, losers_if_empty};
use crate::Error;

pub(super) fn add_symbol(game: &mut Pushdown, name: &str) -> SymbolId {
    game.symbols.push(name.into());
    SymbolId::new(game.symbols.len() - 1)
}

pub(super) fn add_state(game: &mut Pushdown, state: Position) -> StateId {
    game.states.push(state);
    StateId::new(game.states.len() - 1)
}

/// Where the owner of a state has no move but is not to lose, lets him move to a state of his stuck opponent.
/// `means_empty` says whether `bottom` on top stands for the empty stack.
pub(super) fn settle_dead_ends(
    game: &mut Pushdown,
    bottom: SymbolId,
    means_empty: bool,
) -> Result<(), Error> {
    let tops = if game.stuck == Stuck::Loses { bottom.0..bottom.0 + 1 } else { 0..game.symbols.len() as u32 };
    check_product(game.states.len(), tops.len())?;
    let movable: FxHashSet<_> = game.rules.iter().map(|rule| (rule.from, rule.top)).collect();
    let (losers, mut sinks) = (losers_if_empty(game), [None; 2]);
    for (from, top) in (0..game.states.len()).map(StateId::new).cartesian_product(tops.map(SymbolId)) {
        let loser = if top == bottom && means_empty { losers[from] } else { loser_if_stuck(game, from) };
        if loser != game.states[from].owner && !movable.contains(&(from, top)) {
            let sink = || add_state(game, Position::new(["lost", "won"][loser.index()], loser));
            let to = *sinks[loser.index()].get_or_insert_with(sink);
            game.rules.push(Rule { from, top, to, write: vec![top] });
        }
    }
    Ok(())
}

/// Gives the states the priorities that the goal means. Where a visit decides the play, its loser is left stuck.
pub(super) fn express_goal(game: &mut Pushdown) {
    let goal = game.objective.goal;
    for state in &mut game.states {
        state.priority = goal.priority(state.marked, state.priority);
    }
    if matches!(goal, Goal::Reach | Goal::Avoid) {
        let loser = if goal == Goal::Reach { Player::One } else { Player::Zero };
        game.states.iter_mut().filter(|state| state.marked).for_each(|state| state.owner = loser);
        game.rules.retain(|rule| !game.states[rule.from].marked);
    }
}
