//! Engines for finite parity games.

mod attractor;
mod improvement;
mod tangles;

use std::io::Write;

use recurve_checker::Evidence;
pub(crate) use recurve_checker::parity::Solution;
use recurve_games::parity::Parity;
use recurve_games::{Game, Player};
pub(crate) use tangles::solve;

use crate::formats::pgsolver;
use crate::question::Encoding;
use crate::question::engine::Engine;
use crate::{Budget, Error, Outcome, Stop, StrategyClass};

pub(crate) const ENGINES: &[Engine] = &[
    Engine {
        name: "tangles",
        summary: "finite parity games, by tangle learning",
        class: StrategyClass::Global,
        backends: &[],
        supports: |game, options| matches!(game, Game::Parity(_)) && !options.global.is_rephrased(),
        solve: |game, options| answer(game, options, solve),
    },
    Engine {
        name: "improvement",
        summary: "finite parity games, by strategy improvement",
        class: StrategyClass::Global,
        backends: &[],
        supports: |game, options| matches!(game, Game::Parity(_)) && !options.global.is_rephrased(),
        solve: |game, options| answer(game, options, improvement::solve),
    },
];

fn answer(
    game: &Game,
    options: &crate::Options,
    solve: fn(&Parity, &Budget) -> Result<Solution, Stop>,
) -> Result<Outcome, Error> {
    let Game::Parity(game) = game else { unreachable!("the engine supports parity games only") };
    let solution = solve(game, &options.budget)?;
    let (winner, [won, lost]) = (solution.winners[game.start as usize], solution.regions());
    let start = game.id(game.start);
    Ok(Outcome::proved(winner == Player::Zero, Evidence::Parity(solution))
        .with_field("regions", [won, lost])
        .with_note(format!("Vertex {start} is won by {winner}."))
        .with_note(format!("Of the {} vertices, player 0 wins {won} and player 1 wins {lost}.", won + lost)))
}

/// Writes the question in another solver's format.
pub(crate) fn encode(
    game: &Game,
    _: &crate::Options,
    to: Encoding,
    out: &mut dyn Write,
) -> Result<(), Error> {
    match (game, to) {
        (Game::Parity(game), Encoding::Pgsolver) => Ok(pgsolver::write(game, out)?),
        _ => Err(Error::Usage("a finite parity game has one encoding: use `--to pgsolver`".into())),
    }
}
