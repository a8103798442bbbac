//! Engines for rounds questions.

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

/// The options for rounds questions.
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
