//! The reader of PGSolver files.

use recurve_games::parity::Parity;

use super::Source;
use crate::Error;

/// Reads the game in `source`.
pub(super) fn read(source: &Source) -> Result<Parity, Error> {
    Err(source.error(0..0, "PGSolver files are not supported yet").into())
}
