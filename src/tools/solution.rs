//! PGSolver solutions: writing the one that an engine found, and checking one from elsewhere.

use std::io::{BufRead, Read};

use recurve_checker::Evidence;
use recurve_checker::parity::check_solution;
use recurve_games::Game;
use recurve_games::parity::Parity;

use crate::formats::{Input, ReadOptions, Source, pgsolver};
use crate::runtime::output::write_file;
use crate::{Error, Options, Outcome, Verdict};

/// The most bytes of a solution that are read: just past the limit on any input, so that more is refused.
const LARGEST_SOLUTION: u64 = (1 << 30) + 1;

/// Writes the solution, if that was asked for.
pub(crate) fn write(input: &Input, options: &Options, outcome: &Outcome) -> Result<(), Error> {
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

/// Checks a PGSolver solution. The inner result is what it proves, or why it is invalid.
pub(crate) fn check(game: &Parity, solution: &mut dyn BufRead) -> Result<Result<String, String>, Error> {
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
