//! Modular strategies for a joined goal, whose monitor a choice must not see.
//!
//! Each invocation runs a monitor of its own, and its claims speak of the colours that it sees. That arena differs from
//! the real question in two ways: a caller sees which colours its callee saw, and no monitor follows a recursion that
//! never ends. With both in player 0's favour, a loss is a real one. A win counts once the checker has accepted the
//! strategy in which callers assume the worst. In between there is no verdict.

use std::collections::BTreeMap;

use recurve_checker::liveness::{
    self, Evidence, Monitored, MonitoredStrategy, coloured_game, exposed_monitor,
};
use recurve_encodings::liveness::{ClaimArena, Monitor, Place, Unrestricted, Via};
use recurve_games::recursive::Recursive;
use recurve_games::{Game, Player};

use super::evaluate::{Evaluation, Evaluator};
use super::{Decide, Decision, lay_out};
use crate::{Budget, Error, Options, Outcome};

/// Whether the game is that of a program with a joined goal, in which a choice could see the monitor.
pub(super) fn is_asked(game: &Game) -> bool {
    matches!(game, Game::Recursive(game) if Monitor::supports(game) && exposed_monitor(game).is_some())
}

/// Answers for such a game.
pub(super) fn answer(game: &Game, options: &Options, decide: Decide) -> Result<Outcome, Error> {
    let budget = &options.budget;
    let coloured = coloured_game(game, &mut |_| budget.check().is_ok());
    budget.check()?;
    let (coloured, joined) = coloured.map_err(|error| match error {
        liveness::Error::Edited => Error::Usage(error.to_string()),
        _ => Error::Solver(error.to_string()),
    })?;
    for favoured in [Player::Zero, Player::One] {
        let arena =
            lay_out(&coloured, Monitor::joined(&coloured, joined, Some(favoured)), &Unrestricted, budget)?;
        match decide(&coloured, &arena, options)? {
            Decision::Lost(loss) if favoured == Player::Zero => {
                return Ok(loss.into_outcome(Evidence::ColouredRefutation));
            }
            Decision::Lost(_) => {}
            Decision::Won(won) => {
                let strategy = blind_strategy(&coloured, &arena, &won, budget)?;
                if let Some(strategy) = strategy.filter(|strategy| strategy.check(&coloured, joined).is_ok())
                {
                    return Ok(Outcome::proved(
                        true,
                        recurve_checker::Evidence::Liveness(Evidence::Monitored(strategy)),
                    ));
                }
            }
        }
    }
    // If even choices that see the monitor lose, so do those that do not.
    let Game::Recursive(monitored) = game else { unreachable!("a coloured game comes from a recursive one") };
    Ok(match decide(monitored, &super::arena(monitored, budget)?, options)? {
        Decision::Lost(loss) => loss.into_outcome(Evidence::Refutation),
        Decision::Won(_) => Outcome::unknown(
            "the goal is met if choices may see which labels other invocations have passed, and no way was found \
             without that; `--strategy global` allows it",
        ),
    })
}

/// A strategy in which a caller takes each exit to come with the worst of the colours that it comes with in `won`.
fn blind_strategy(
    game: &Recursive,
    arena: &ClaimArena,
    won: &Evaluation,
    budget: &Budget,
) -> Result<Option<MonitoredStrategy>, Error> {
    let (monitor, mut claims) = (&arena.monitor, BTreeMap::new());
    for (vertex, _) in won.visited(&[0]) {
        let (point, instance) = (&arena.points[vertex], arena.instance(vertex));
        if let Place::Exit(exit) = point.place {
            let claimed = claims.entry((instance.module, instance.entry, exit)).or_insert(point.memory);
            *claimed = monitor.worst_of(*claimed, point.memory);
        }
    }
    let blinded = Monitored { monitor, claims: claims.clone().into_iter().collect(), moves: None };
    let arena = lay_out(game, monitor.clone(), &blinded, budget)?;
    let is_claimed = |vertex| {
        let (point, instance) = (&arena.points[vertex], arena.instance(vertex));
        let Place::Exit(exit) = point.place else { return None };
        Some(claims.get(&(instance.module, instance.entry, exit)) == Some(&point.memory))
    };
    let assumed = arena.vertices().map(is_claimed).collect();
    let evaluation = Evaluator::new(&arena, budget).evaluate(&[ClaimArena::ROOT], &assumed, |_| true)?;
    if !evaluation.is_won() {
        return Ok(None);
    }
    let mut strategy = MonitoredStrategy { claims: claims.into_iter().collect(), moves: Vec::new() };
    for (vertex, position) in evaluation.visited(&[0]) {
        let (point, instance) = (&arena.points[vertex], arena.instance(vertex));
        if let Some(Via::Edge(edge)) = position.map(|position| point.moves[position].via) {
            strategy.moves.push((instance.module, instance.entry, point.memory, edge));
        }
    }
    strategy.moves.sort_unstable();
    Ok(Some(strategy))
}
