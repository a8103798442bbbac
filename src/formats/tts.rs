//! The reader of thread transition systems.

use recurve_games::threads::Threads;

use super::Source;
use crate::Error;

/// Reads the game in `source`.
pub(super) fn read(source: &Source, _options: &super::ReadOptions) -> Result<Threads, Error> {
    Err(source.error(0..0, "thread transition systems are not supported yet").into())
}
