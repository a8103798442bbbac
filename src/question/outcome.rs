//! What an engine found.

use std::io::{self, Write};

use recurve_checker::{Certificate, CheckError, Evidence, Verdict, modular};
use recurve_encodings::symbolic::{Horizon, Play, Symbol};
use recurve_games::Game;
use recurve_games::program::expr::Expr;
use serde::Serialize;

use crate::Error;
use crate::backends::proof::Proof;

/// The answer to one question about a game.
#[derive(Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// Whether player 0 wins.
    pub verdict: Verdict,
    /// Why the verdict is `unknown`.
    pub reason: Option<String>,
    /// The engine that answered.
    pub engine: &'static str,
    /// The evidence for the verdict.
    pub(crate) certificate: Option<Certificate>,
    /// The clausal proof that the evidence refers to.
    pub(crate) proof: Option<Proof>,
    /// Further fields of the JSON report.
    pub(crate) fields: serde_json::Map<String, serde_json::Value>,
    /// Further lines of the text report.
    pub(crate) notes: Vec<String>,
    /// What the asker should know before relying on the verdict.
    pub warnings: Vec<Warning>,
    /// With no verdict on a program, the best code that was tried.
    pub(crate) broken: Option<Box<Broken>>,
}

/// Code, with a play that it loses.
#[derive(Clone, Debug)]
pub(crate) struct Broken {
    /// The code of each hole.
    pub definitions: Vec<(Symbol, Vec<Expr>)>,
    /// How the program was unrolled.
    pub horizon: Horizon,
    /// The environment's picks.
    pub play: Play,
}

/// Something that does not change the verdict, and may mean that it answers another question than was meant.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Warning {
    /// One word for programs to match on, such as `vacuous`.
    pub kind: &'static str,
    /// The same for people.
    pub message: String,
}

impl Outcome {
    /// A verdict with no evidence.
    pub(crate) fn new(verdict: Verdict) -> Self {
        Self {
            verdict,
            reason: None,
            engine: "",
            certificate: None,
            proof: None,
            fields: serde_json::Map::new(),
            notes: Vec::new(),
            warnings: Vec::new(),
            broken: None,
        }
    }

    /// A win or a loss, with its evidence.
    pub(crate) fn proved(won: bool, evidence: Evidence) -> Self {
        let verdict = Verdict::of(won);
        Self { certificate: Some(Certificate::new(verdict, evidence)), ..Self::new(verdict) }
    }

    /// No verdict.
    pub(crate) fn unknown(reason: impl Into<String>) -> Self {
        Self { reason: Some(reason.into()), ..Self::new(Verdict::Unknown) }
    }

    /// Adds a field to the JSON report.
    pub(crate) fn with_field(mut self, name: &str, value: impl Serialize) -> Self {
        self.fields.insert(name.into(), serde_json::to_value(value).expect("report fields have string keys"));
        self
    }

    /// Adds a line to the text report.
    pub(crate) fn with_note(mut self, line: impl Into<String>) -> Self {
        self.notes.push(line.into());
        self
    }

    /// Adds a warning, which every report shows.
    pub(crate) fn with_warning(mut self, kind: &'static str, message: impl Into<String>) -> Self {
        self.warnings.push(Warning { kind, message: message.into() });
        self
    }

    /// The evidence for the verdict.
    pub(crate) fn evidence(&self) -> Option<&Evidence> {
        self.certificate.as_ref().map(|certificate| &certificate.evidence)
    }

    /// What the engine found besides the verdict, under the name that the JSON report gives it.
    pub fn field(&self, name: &str) -> Option<&serde_json::Value> {
        self.fields.get(name)
    }

    /// The winning modular strategy, which has been checked against the game.
    pub fn modular_strategy(&self) -> Option<&modular::Strategy> {
        match self.evidence()? {
            Evidence::Modular(modular::Evidence::Strategy(strategy)) => Some(strategy),
            _ => None,
        }
    }

    /// Whether there is a certificate. Ask for one with [`Options::certify`](crate::Options::certify).
    pub fn is_certified(&self) -> bool {
        self.certificate.is_some()
    }

    /// Writes the certificate, for [`check`](crate::check) to read.
    pub fn write_certificate(&self, mut out: impl Write) -> Result<(), Error> {
        let certificate = self.certificate.as_ref();
        certificate.ok_or_else(|| Error::Usage("this outcome has no certificate".into()))?.write(&mut out)?;
        if let Some(proof) = &self.proof {
            proof.read(|proof| io::copy(proof, &mut out))??;
        }
        Ok(())
    }

    /// Checks the certificate against `game`, and returns what it proves, in words.
    pub fn check(&self, game: &Game) -> Result<String, CheckError> {
        let certificate = self.certificate.as_ref().ok_or(CheckError::NoVerdict)?;
        match &self.proof {
            None => recurve_checker::check(game, certificate, &mut io::empty()),
            Some(proof) => proof
                .read(|proof| recurve_checker::check(game, certificate, proof))
                .map_err(|error| CheckError::Unreadable(error.to_string()))?,
        }
    }

    /// The same outcome, once the checker has accepted it.
    pub(crate) fn checked(self, game: &Game) -> Result<Self, Error> {
        match self.check(game) {
            Ok(_) => Ok(self),
            Err(error) => Err(Error::Solver(format!("the checker refused the engine's answer: {error}"))),
        }
    }
}
