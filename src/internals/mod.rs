//! Internals that this repository's tests, benchmarks and fuzz targets reach. Not public API.

pub mod program;

/// Finding and following a global strategy.
pub mod global {
    pub use crate::engines::global::{Referee, Turn, moves_in_play, solve_side_by_side};
}

/// PGSolver solutions.
pub mod parity {
    use recurve_games::parity::Parity;

    /// Checks the text of a PGSolver solution, and returns what it proves or why it is invalid.
    pub fn check_solution(game: &Parity, mut solution: &[u8]) -> Result<String, String> {
        crate::tools::solution::check(game, &mut solution).map_err(|error| error.to_string())?
    }
}

/// Clausal proofs.
pub mod proof {
    /// Checks a proof in LRAT or DRAT, and says why it is invalid.
    pub fn check(formula: &recurve_encodings::Cnf, mut proof: &[u8]) -> Result<(), String> {
        crate::tools::elaborate::check_proof(formula, &mut proof).map_err(|fault| fault.to_string())
    }
}

/// The games of the hardness proofs.
pub mod rounds {
    pub use crate::tools::generate::rounds::{machine_game, sentence_game};
}
