//! The report of one run, as text or as one JSON object.

use std::io::Write;

use indexmap::IndexMap;
use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};

use crate::{Error, Outcome};

/// A report under construction. It collects either text or fields, and ignores the other.
pub(crate) struct Report {
    /// Whether it is JSON.
    json: bool,
    /// The text so far.
    text: String,
    /// The fields so far, in order.
    fields: IndexMap<String, Box<RawValue>>,
}

impl Report {
    /// Begins with the verdict and whatever the engine noted.
    pub(crate) fn new(outcome: &Outcome, json: bool) -> Self {
        let mut report = Self { json, text: String::new(), fields: IndexMap::new() };
        report.field("verdict", outcome.verdict);
        match &outcome.reason {
            Some(reason) => {
                report.field("reason", reason);
                report.line(format_args!("{}: {reason}", outcome.verdict));
            }
            None => report.line(outcome.verdict),
        }
        report.field("certified", false);
        outcome.fields.iter().for_each(|(name, value)| report.field(name, value));
        outcome.notes.iter().for_each(|note| report.line(note));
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

    /// Writes the report. Control characters in names are escaped, so that they cannot steer a terminal.
    pub(crate) fn write(&self, out: &mut dyn Write) -> Result<(), Error> {
        if self.json {
            let mut object = serde_json::Serializer::new(&mut *out);
            serde::Serializer::collect_map(&mut object, &self.fields).map_err(std::io::Error::from)?;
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
