//! The reader of programs.

use recurve_games::recursive::Recursive;

use super::Source;
use crate::Error;

/// Reads the game in `source`.
pub(super) fn read(
    source: &Source,
    _options: &super::ReadOptions,
) -> Result<(Recursive, crate::program::Compiled), Error> {
    Err(source.error(0..0, "programs are not supported yet").into())
}
