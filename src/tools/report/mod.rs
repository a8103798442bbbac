//! The report of one run, as text or as one JSON object.

pub(crate) mod modular;
pub(crate) mod region;
pub(crate) mod rounds;

use std::io::Write;

use indexmap::IndexMap;
use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};

use crate::runtime::diagnostic::printable;
use crate::{Error, Outcome, Warning};

/// The kind of a warning about what had to be assumed to read the input.
pub(crate) const INPUT_WARNING: &str = "input";
/// The kind of a warning about a file that was asked for, and may be missing.
pub(crate) const UNWRITTEN: &str = "unwritten";

/// A report under construction. It collects either text or fields, and ignores the other.
pub(crate) struct Report {
    /// Whether it is JSON.
    json: bool,
    /// The text so far.
    text: String,
    /// The fields so far, in order.
    fields: IndexMap<String, Box<RawValue>>,
    /// The warnings so far.
    warnings: Vec<Warning>,
}

impl Report {
    /// Begins with the verdict and whatever the engine noted.
    pub(crate) fn new(outcome: &Outcome, json: bool) -> Self {
        let mut report =
            Self { json, text: String::new(), fields: IndexMap::new(), warnings: outcome.warnings.clone() };
        report.field("verdict", outcome.verdict);
        match &outcome.reason {
            Some(reason) => {
                report.field("reason", reason);
                report.line(format_args!("{}: {reason}", outcome.verdict));
            }
            None => report.line(outcome.verdict),
        }
        report.field("certified", false);
        for (name, value) in &outcome.fields {
            report.field(name, value);
        }
        for note in &outcome.notes {
            report.line(note);
        }
        report
    }

    /// Whether fields are wanted, and not text.
    pub(crate) fn is_json(&self) -> bool {
        self.json
    }

    /// Sets a field of a JSON report.
    pub(crate) fn field(&mut self, name: &str, value: impl Serialize) {
        if self.json {
            self.fields.insert(name.into(), to_raw_value(&value).expect("report fields have string keys"));
        }
    }

    /// Appends a line, or several, to a text report.
    pub(crate) fn line(&mut self, line: impl std::fmt::Display) {
        use std::fmt::Write;
        if !self.json {
            writeln!(self.text, "{line}").expect("a string takes any text");
        }
    }

    /// Adds a warning: an entry of the field `warnings`, or one of the [`warning_lines`](Self::warning_lines).
    pub(crate) fn warn(&mut self, kind: &'static str, message: impl Into<String>) {
        self.warnings.push(Warning { kind, message: message.into() });
    }

    /// The warnings of a text report, for standard error. The reader has printed those about the input already.
    pub(crate) fn warning_lines(&self) -> impl Iterator<Item = String> {
        let unprinted = self.warnings.iter().filter(|warning| !self.json && warning.kind != INPUT_WARNING);
        unprinted.map(|warning| format!("warning: {}", printable(&warning.message)))
    }

    /// Writes the report. Control characters in names are escaped, so that they cannot steer a terminal.
    pub(crate) fn write(&self, out: &mut dyn Write) -> Result<(), Error> {
        if self.json {
            let mut object = serde_json::Serializer::new(&mut *out);
            let warnings = to_raw_value(&self.warnings).map_err(std::io::Error::from)?;
            let fields = self.fields.iter().map(|(name, value)| (name.as_str(), value));
            serde::Serializer::collect_map(&mut object, fields.chain([("warnings", &warnings)]))
                .map_err(std::io::Error::from)?;
            return Ok(writeln!(out)?);
        }
        let is_hazard = |c: char| c.is_control() && c != '\n' && c != '\t';
        for piece in self.text.split_inclusive(is_hazard) {
            match piece.chars().next_back().filter(|&last| is_hazard(last)) {
                Some(last) => {
                    write!(out, "{}{}", &piece[..piece.len() - last.len_utf8()], last.escape_default())?
                }
                None => out.write_all(piece.as_bytes())?,
            }
        }
        Ok(())
    }
}
