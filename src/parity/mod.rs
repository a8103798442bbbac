//! Engines for finite parity games.

mod attractor;
mod improvement;
mod tangles;

use std::io::{BufRead, Read, Write};
use std::path::PathBuf;

use recurve_checker::Evidence;
pub(crate) use recurve_checker::parity::Solution;
use recurve_checker::parity::check_solution;
use recurve_games::parity::Parity;
use recurve_games::{Game, Player};
pub(crate) use tangles::solve;

use crate::cli::Encoding;
use crate::engine::Engine;
use crate::formats::{Input, ReadOptions, Source, pgsolver};
use crate::output::write_file;
use crate::report::Report;
use crate::{Budget, Error, Outcome, Stop, StrategyClass, Verdict};

/// The most bytes of a solution that are read: just past the limit on any input, so that more is refused.
const LARGEST_SOLUTION: u64 = (1 << 30) + 1;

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

/// The options for finite parity games.
#[derive(Clone, Debug, Default, clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Finite parity games")]
#[non_exhaustive]
pub struct Options {
    /// Write both regions and both strategies as a PGSolver solution
    #[arg(long, value_name = "OUT")]
    pub(crate) solution: Option<PathBuf>,
}

/// Writes the solution, if one was asked for.
pub(crate) fn describe(
    input: &Input,
    options: &crate::Options,
    outcome: &Outcome,
    _report: &mut Report,
) -> Result<(), Error> {
    match (&options.parity.solution, &input.game, outcome.evidence()) {
        (Some(path), Game::Parity(game), Some(Evidence::Parity(solution))) => {
            write_file(path, |out| Ok(pgsolver::write_solution(game, solution, out)?))
        }
        (Some(_), ..) if outcome.verdict != Verdict::Unknown => Err(Error::Usage(
            "`--solution` needs a finite parity game and the engine `tangles` or `improvement`".into(),
        )),
        _ => Ok(()),
    }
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

/// Checks a PGSolver solution. The inner result is what it proves, or why it is invalid.
pub(crate) fn check_solution_file(
    game: &Parity,
    solution: &mut dyn BufRead,
) -> Result<Result<String, String>, Error> {
    let mut bytes = Vec::new();
    solution.take(LARGEST_SOLUTION).read_to_end(&mut bytes).map_err(Error::io("cannot read the solution"))?;
    let read = Source::from_bytes("the solution", bytes, &ReadOptions::default())
        .and_then(|source| Ok(pgsolver::read_solution(&source, game)?));
    match read {
        Ok(solution) => Ok(check_solution(game, &solution).map_err(|fault| fault.to_string())),
        Err(Error::Input(fault)) => Ok(Err(match fault.position() {
            Some((line, column)) => format!("{} (line {line}, column {column})", fault.message()),
            None => fault.message().into(),
        })),
        Err(other) => Err(other),
    }
}

/// What tests reach.
pub mod internals {
    /// Checks the text of a PGSolver solution, and returns what it proves or why it is invalid.
    pub fn check_solution(game: &super::Parity, mut solution: &[u8]) -> Result<String, String> {
        super::check_solution_file(game, &mut solution).map_err(|error| error.to_string())?
    }
}
