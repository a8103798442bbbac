//! The stored form of a certificate: one line of JSON, and after it a clausal proof if the evidence needs one.

use std::collections::BTreeMap;
use std::fmt;
use std::io::{self, BufRead, Write};

use serde::{Deserialize, Serialize};

use crate::{CheckError, global, liveness, modular, parity, persistent, rounds, symbolic};

/// The certificate format that this release writes. It reads every earlier one too.
pub const FORMAT_VERSION: u64 = 2;

/// Whether player 0 has a winning strategy of the class that was asked about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// She has one.
    Win,
    /// She has none.
    Lose,
    /// Neither was proved.
    Unknown,
}

impl Verdict {
    /// `Win` if `won`, else `Lose`.
    pub fn of(won: bool) -> Self {
        if won { Self::Win } else { Self::Lose }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Win => "win",
            Self::Lose => "lose",
            Self::Unknown => "unknown",
        })
    }
}

/// The question that a certificate answers, with the grounds for its verdict.
#[doc(hidden)]
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Evidence {
    /// About modular strategies.
    Modular(modular::Evidence),
    /// About modular strategies, for goals about infinite plays.
    Liveness(liveness::Evidence),
    /// About strategies with static memory.
    Persistent(persistent::Evidence),
    /// About global strategies in a game with one stack.
    Global(global::Evidence),
    /// About a finite parity game.
    Parity(parity::Evidence),
    /// About a game with bounded rounds, contexts or phases.
    Rounds(rounds::Evidence),
    /// About a program, by formulas.
    Symbolic(symbolic::Evidence),
}

/// A verdict with the evidence for it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    /// The format version, under a key that also says what the file is.
    #[serde(rename = "recurve-certificate")]
    version: u64,
    /// What is claimed.
    pub verdict: Verdict,
    /// Why it holds.
    #[doc(hidden)]
    pub evidence: Evidence,
    /// The automata that the game was read with, by their flags, for reading it again. No check looks at them.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub automata: BTreeMap<String, String>,
}

impl Certificate {
    /// A certificate in the current format.
    #[doc(hidden)]
    pub fn new(verdict: Verdict, evidence: Evidence) -> Self {
        Self { version: FORMAT_VERSION, verdict, evidence, automata: BTreeMap::new() }
    }

    /// Reads the JSON object that begins a certificate, and leaves `input` at the proof that follows.
    pub fn read(input: &mut dyn BufRead) -> Result<Self, CheckError> {
        /// Just the version, for a certificate whose other fields this release may not know.
        #[derive(Deserialize)]
        struct Stamp {
            #[serde(rename = "recurve-certificate")]
            version: u64,
        }

        let line = read_object(input).map_err(|error| CheckError::Unreadable(error.to_string()))?;
        let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line);
        let is_known = |version| (1..=FORMAT_VERSION).contains(&version);
        match serde_json::from_slice::<Self>(line) {
            Ok(certificate) if is_known(certificate.version) => Ok(certificate),
            Ok(certificate) => Err(CheckError::Version(certificate.version)),
            Err(error) => Err(match serde_json::from_slice(line) {
                Ok(Stamp { version }) if !is_known(version) => CheckError::Version(version),
                _ => CheckError::Unreadable(error.to_string()),
            }),
        }
    }

    /// Writes the first line of a certificate.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut line = serde_json::to_vec(self)?;
        line.push(b'\n');
        out.write_all(&line)
    }
}

/// The lines up to the first that ends in `}` with no indentation: the one that was written, or all that a JSON
/// formatter has made of it.
fn read_object(input: &mut dyn BufRead) -> io::Result<Vec<u8>> {
    let mut text = Vec::new();
    loop {
        let length = input.read_until(b'\n', &mut text)?;
        let line = &text[text.len() - length..];
        if line.first().is_none_or(|first| !first.is_ascii_whitespace() && line.trim_ascii().ends_with(b"}"))
        {
            return Ok(text);
        }
    }
}
