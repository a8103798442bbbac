//! What one solver said about one game.

use std::fmt;

use serde::Serialize;
use serde_json::Value;

use crate::Verdict;

/// How a solver's run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// With a verdict, which may be `unknown`.
    Answered(Verdict),
    /// It was stopped at the time limit.
    Timeout,
    /// It failed.
    Crashed,
    /// It ended normally, with no answer that could be read.
    Unreadable,
    /// It was not run, since it does not take this question.
    Skipped,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Answered(verdict) => verdict.fmt(f),
            Self::Timeout => f.pad("timeout"),
            Self::Crashed => f.pad("crashed"),
            Self::Unreadable => f.pad("unreadable"),
            Self::Skipped => f.pad("skipped"),
        }
    }
}

impl Serialize for Status {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// What the checker made of a solver's certificate, solution, model or proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Support {
    /// There was none.
    None,
    /// It proves the answer about the game.
    Proved,
    /// It proves the answer about the encoding that the solver was given.
    ProvedForEncoding,
    /// It is invalid.
    Refused,
}

/// One solver's answer.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Answer {
    /// The solver's name.
    pub solver: String,
    /// How the run ended.
    pub status: Status,
    /// What stands behind the answer.
    pub evidence: Support,
    /// Why the evidence was refused, or why there is no verdict.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub detail: Option<String>,
    /// The wall time of the run, without the check.
    pub seconds: f64,
    /// Each thing that the answer speaks of, such as `the verdict` or `query 3`, with what it says of it.
    #[serde(skip)]
    pub claims: Vec<(String, String)>,
}

impl Answer {
    /// An answer with no name and no evidence yet.
    pub(super) fn new(status: Status) -> Self {
        let answer = Self {
            solver: String::new(),
            status,
            evidence: Support::None,
            detail: None,
            seconds: 0.0,
            claims: vec![],
        };
        match status {
            Status::Answered(verdict @ (Verdict::Win | Verdict::Lose)) => {
                answer.claiming("the verdict", verdict)
            }
            _ => answer,
        }
    }

    /// A win or a loss.
    pub(super) fn decided(won: bool) -> Self {
        Self::new(Status::Answered(Verdict::of(won)))
    }

    /// Whether it is a win or a loss.
    pub(crate) fn is_decided(&self) -> bool {
        matches!(self.status, Status::Answered(Verdict::Win | Verdict::Lose))
    }

    pub(super) fn because(self, detail: impl Into<String>) -> Self {
        Self { detail: Some(detail.into()), ..self }
    }

    fn claiming(mut self, subject: impl Into<String>, claim: impl fmt::Display) -> Self {
        self.claims.push((subject.into(), claim.to_string()));
        self
    }

    /// Adds the verdicts on a game's listed configurations, in order.
    pub(super) fn with_queries(self, verdicts: impl IntoIterator<Item = Verdict>) -> Self {
        let known = (1..).zip(verdicts).filter(|&(_, verdict)| verdict != Verdict::Unknown);
        known.fold(self, |answer, (number, verdict)| answer.claiming(format!("query {number}"), verdict))
    }

    /// Adds what the fields `regions` and `queries` of a report say.
    pub(super) fn with_report<'a>(self, field: impl Fn(&str) -> Option<&'a Value>) -> Self {
        let verdict =
            |query: &Value| serde_json::from_value(query["verdict"].clone()).unwrap_or(Verdict::Unknown);
        let answer =
            self.with_queries(field("queries").and_then(Value::as_array).into_iter().flatten().map(verdict));
        field("regions").into_iter().fold(answer, |answer, regions| answer.claiming("the regions", regions))
    }

    /// Records the result of checking the evidence, which gives `support` if it is valid.
    pub(super) fn checked<T>(self, support: Support, result: Result<T, impl fmt::Display>) -> Self {
        match result {
            Ok(_) => Self { evidence: support, ..self },
            Err(fault) => Self { evidence: Support::Refused, ..self.because(fault.to_string()) },
        }
    }
}
