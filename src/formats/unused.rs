//! What a game's own formats can say and its objective does not look at.

use recurve_games::{Game, Goal, Position};

use super::{Input, Source};

/// `game`, with a warning for a set or for priorities that have no effect.
pub(super) fn with_warnings(game: Game, source: &Source) -> Input {
    let (goal, lists): (Goal, Vec<&[Position]>) = match &game {
        Game::Recursive(game) => {
            (game.objective.goal, game.modules.iter().map(|module| &*module.nodes).collect())
        }
        Game::Pushdown(game) => (game.objective.goal, vec![&game.states]),
        Game::MultiPushdown(game) => (game.objective.goal, vec![&game.states]),
        Game::Dynamic(game) => (Goal::Reach, vec![&game.globals]),
        _ => return game.into(),
    };
    let first =
        |is_idle: fn(&Position) -> bool| lists.iter().copied().flatten().find(|position| is_idle(position));
    let mut warnings = Vec::new();
    if goal != Goal::Parity
        && let Some(Position { name, .. }) = first(|position| position.priority != 0)
    {
        warnings.push(format!("`{name}` has a priority, which the objective `{goal}` does not use"));
    }
    if !goal.has_set()
        && let Some(Position { name, .. }) = first(|position| position.marked)
    {
        warnings.push(format!("`{name}` is in a set, which the objective `{goal}` does not use"));
    }
    let mut input = Input::from(game);
    for warning in warnings {
        input.warn(source, warning);
    }
    input
}
