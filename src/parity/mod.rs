//! Engines for finite parity games.

mod attractor;
mod improvement;
mod tangles;

use recurve_checker::Evidence;
pub(crate) use recurve_checker::parity::Solution;
use recurve_games::parity::Parity;
use recurve_games::{Game, Player};
pub(crate) use tangles::solve;

use crate::engine::Engine;
use crate::formats::Input;
use crate::report::Report;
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

/// Adds this family's part to the report. Outcomes of other families add nothing.
pub(crate) fn describe(
    _input: &Input,
    _options: &crate::Options,
    _outcome: &Outcome,
    _report: &mut Report,
) -> Result<(), Error> {
    Ok(())
}

/// The options for parity questions.
#[derive(Clone, Debug, Default, clap::Args)]
#[group(skip)]
#[non_exhaustive]
pub struct Options {}

/// Writes the question in another solver's format.
pub(crate) fn encode(
    _game: &recurve_games::Game,
    _options: &crate::Options,
    _to: crate::cli::Encoding,
    _out: &mut dyn std::io::Write,
) -> Result<(), Error> {
    Err(Error::Usage("this encoding is not supported yet".into()))
}

/// What tests reach.
pub mod internals {}

/// Checks a PGSolver solution. The inner result is what it proves, or why it is invalid.
pub(crate) fn check_solution_file(
    _game: &recurve_games::parity::Parity,
    _solution: &mut dyn std::io::BufRead,
) -> Result<Result<String, String>, Error> {
    Err(Error::Usage("solutions are not supported yet".into()))
}
