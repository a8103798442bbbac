//! Engines for persistent questions.

use crate::engine::Engine;
use crate::formats::Input;
use crate::report::Report;
use crate::{Error, Outcome};

pub(crate) const ENGINES: &[Engine] = &[];

/// Adds this family's part to the report. Outcomes of other families add nothing.
pub(crate) fn describe(
    _input: &Input,
    _options: &crate::Options,
    _outcome: &Outcome,
    _report: &mut Report,
) -> Result<(), Error> {
    Ok(())
}

/// The options for persistent questions.
#[derive(Clone, Debug, Default, clap::Args)]
#[group(skip)]
#[non_exhaustive]
pub struct Options {}
