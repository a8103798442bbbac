//! What is shown beyond a verdict and a strategy: filled-in programs, contracts and conflicts.

use crate::formats::Input;
use crate::report::Report;
use crate::{Error, Options, Outcome};

/// The flags of `solve` that choose what is shown.
#[derive(Clone, Debug, Default, clap::Args)]
#[group(skip)]
pub(crate) struct Flags {}

/// Adds programs, contracts and explanations to the report.
pub(crate) fn describe(
    _input: &Input,
    _options: &Options,
    _flags: &Flags,
    _outcome: &Outcome,
    _report: &mut Report,
) -> Result<(), Error> {
    Ok(())
}
