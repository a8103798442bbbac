//! The reader of programs.

use recurve_games::recursive::Recursive;

use super::Source;
use crate::Error;
use crate::program::{self, Compiled};

/// Compiles the program in `source`.
pub(super) fn read(source: &Source, _options: &super::ReadOptions) -> Result<(Recursive, Compiled), Error> {
    program::compile(source.text()).map_err(|fault| {
        let error = source.error(fault.span.range(), fault.message);
        fault.hint.into_iter().fold(error, |error, hint| error.with_hint(hint)).into()
    })
}
