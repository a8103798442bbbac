//! The flags of `solve` that concern programs and explanations.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use crate::formats::Input;
use crate::formats::prog::emit::{self, Language};
use crate::runtime::output::write_file;
use crate::tools::report::{Report, UNWRITTEN};
use crate::tools::synthesis::{self, Code, Request, vacuity};
use crate::{Error, Options, Outcome, Verdict};

/// The flags of `solve` that choose what is shown.
#[derive(Clone, Debug, Default, clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Programs and explanations")]
pub(super) struct Flags {
    /// Widen the contracts of a program's holes until none can allow more
    #[arg(long, conflicts_with = "quiet")]
    pub widen: bool,
    /// List up to N solutions of a program, no two of which behave alike
    #[arg(long, value_name = "N", conflicts_with = "quiet")]
    pub solutions: Option<NonZeroUsize>,
    /// Write the filled-in program to a file
    #[arg(long, value_name = "OUT")]
    pub filled: Option<PathBuf>,
    /// Write the filled-in program as C or Rust, to a file that ends in .c or .rs. May be repeated
    #[arg(long, value_name = "OUT", value_parser = source_file)]
    pub emit: Vec<(PathBuf, Language)>,
    /// Explain a loss, however long that takes
    #[arg(long, conflicts_with = "quiet")]
    pub explain: bool,
}

/// The file that `--emit` names, and the language that its extension stands for.
fn source_file(name: &str) -> Result<(PathBuf, Language), &'static str> {
    match name.rsplit_once('.') {
        Some((_, "c")) => Ok((name.into(), Language::C)),
        Some((_, "rs")) => Ok((name.into(), Language::Rust)),
        _ => Err("the name must end in `.c` or `.rs`"),
    }
}

impl Flags {
    /// What these flags ask for.
    pub(super) fn request(&self) -> Request {
        Request { widen: self.widen, solutions: self.solutions, explain: self.explain }
    }

    /// Writes the files that these flags ask for. Unless it `is_quiet`, adds code or an explanation to the `report`.
    pub(super) fn describe(
        &self,
        input: &Input,
        options: &Options,
        outcome: &Outcome,
        is_quiet: bool,
        report: &mut Report,
    ) -> Result<(), Error> {
        let has_files = outcome.verdict == Verdict::Win && (self.filled.is_some() || !self.emit.is_empty());
        if is_quiet && !has_files {
            return Ok(());
        }
        let shown = if is_quiet { &mut Report::new(outcome, false) } else { &mut *report };
        let code = synthesis::describe(input, options, &self.request(), outcome, shown)?;
        match code {
            _ if !has_files => Ok(()),
            Some(Code { text, is_checked }) => {
                if !is_checked {
                    report.warn(
                        "unchecked",
                        "the strategy was checked, but the code that was written could not be",
                    );
                }
                self.write(&text)
            }
            None => {
                report.warn(UNWRITTEN, "the program was not filled in, so no code was written");
                Ok(())
            }
        }
    }

    /// Writes a filled-in program, and source code that is made from that very `text`.
    fn write(&self, text: &str) -> Result<(), Error> {
        if let Some(path) = &self.filled {
            write_file(path, |out| Ok(out.write_all(text.as_bytes())?))?;
        }
        for (path, language) in &self.emit {
            let code = emit::source_code(text, *language)?;
            write_file(path, |out| Ok(out.write_all(code.as_bytes())?))?;
        }
        Ok(())
    }
}

/// The JSON report of `solve` on the code or the conflict of a program, so that other commands show the very same.
pub(super) fn findings(
    input: &Input,
    options: &Options,
    outcome: &Outcome,
) -> Result<serde_json::Value, Error> {
    let review = vacuity::review_outcome(input, options, outcome);
    let (input, outcome) = review.stricter.as_ref().map_or((input, outcome), |(game, win)| (game, win));
    let (mut report, mut text) = (Report::new(outcome, true), Vec::new());
    synthesis::describe(input, options, &Request::default(), outcome, &mut report)?;
    report.write(&mut text)?;
    Ok(serde_json::from_slice(&text).expect("a JSON report is JSON"))
}
