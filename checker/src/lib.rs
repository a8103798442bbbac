//! Checks certificates against games, without solving them.
//!
//! A verdict depends on this crate, `recurve-games`, `recurve-reductions` and `recurve-encodings`. None of them can
//! call an engine or a SAT solver. Certificates are untrusted: a bad one is refused with the reason.
//!
//! The hidden modules define the evidence for each kind of question. Their stored form is stable, and their Rust
//! types are not public API.
#![forbid(unsafe_code)]

mod certificate;
pub mod lrat;

#[doc(hidden)]
pub mod global;
#[doc(hidden)]
pub mod liveness;
#[doc(hidden)]
pub mod modular;
#[doc(hidden)]
pub mod parity;
#[doc(hidden)]
pub mod persistent;
#[doc(hidden)]
pub mod rounds;
#[doc(hidden)]
pub mod symbolic;

use std::io::BufRead;

use recurve_games::{Game, GameError};
use thiserror::Error;

pub use certificate::{Certificate, Evidence, FORMAT_VERSION, Verdict};

/// Why a certificate proves nothing.
#[derive(Debug, Error)]
#[non_exhaustive]
pub enum CheckError {
    /// The game itself is malformed.
    #[error(transparent)]
    Game(#[from] GameError),
    /// The text is not a certificate.
    #[error("not a certificate: {0}")]
    Unreadable(String),
    /// A later release wrote the certificate.
    #[error("the certificate has format version {0}, and this release reads up to {FORMAT_VERSION}")]
    Version(u64),
    /// The certificate claims `unknown`.
    #[error("the certificate claims no verdict")]
    NoVerdict,
    /// The evidence does not prove the verdict. The error says which step fails.
    #[error(transparent)]
    Evidence(Box<dyn std::error::Error + Send + Sync>),
}

/// Checks that `certificate` proves its verdict on `game`, and returns what it proves, in words.
///
/// `proof` is whatever follows the certificate's first line. It is streamed.
pub fn check(game: &Game, certificate: &Certificate, proof: &mut dyn BufRead) -> Result<String, CheckError> {
    game.validate()?;
    if let Game::Program(program) = game
        && !matches!(certificate.evidence, Evidence::Symbolic(_))
    {
        let (game, _) = recurve_reductions::program::expand(program, &mut |_| true).map_err(|fault| {
            CheckError::Evidence(format!("it is about the explicit game, and {}", fault.message).into())
        })?;
        return check(&game.into(), certificate, proof);
    }
    let (verdict, won) = (certificate.verdict, certificate.verdict == Verdict::Win);
    match &certificate.evidence {
        // Only this family can prove something short of a verdict.
        Evidence::Rounds(evidence) => rounds::check(game, verdict, evidence, proof).map_err(Box::from),
        _ if verdict == Verdict::Unknown => return Err(CheckError::NoVerdict),
        Evidence::Modular(modular::Evidence::Strategy(strategy))
            if liveness::liveness_game(game).is_some() =>
        {
            liveness::check_plans(game, won, strategy).map_err(Box::from)
        }
        Evidence::Liveness(evidence) => liveness::check(game, won, evidence, proof).map_err(Box::from),
        Evidence::Modular(evidence) => modular::check(game, won, evidence, proof).map_err(Box::from),
        Evidence::Persistent(evidence) => persistent::check(game, won, evidence).map_err(Box::from),
        Evidence::Global(evidence) => global::check(game, won, evidence).map_err(Box::from),
        Evidence::Symbolic(evidence) => symbolic::check(game, won, evidence, proof).map_err(Box::from),
        Evidence::Parity(evidence) => parity::check(game, won, evidence).map_err(Box::from),
    }
    .map_err(CheckError::Evidence)
}
