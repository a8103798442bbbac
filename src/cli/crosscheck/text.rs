//! What `crosscheck` prints for people.

use std::fmt;

use indexmap::IndexMap;
use itertools::Itertools;

use crate::Verdict;
use crate::runtime::diagnostic::printable;
use crate::tools::crosscheck::{Answer, Finding, Status, Support};

/// A line about a game, who is wrong, and the answers: all with `in_full` or a fault, else the failures.
pub(super) fn finding(name: &str, finding: &Finding, in_full: bool) -> String {
    let decided = finding.answers.iter().filter(|answer| answer.is_decided()).count();
    let standing = match decided {
        _ if !finding.wrong.is_empty() => {
            format!("wrong: {}", finding.wrong.iter().map(|culprit| &culprit.solver).join(", "))
        }
        _ if finding.is_faulty() => "solvers disagree".into(),
        0 => "no solver decides it".into(),
        1 => "1 solver decides it".into(),
        _ => format!("{decided} solvers agree"),
    };
    let proved = if finding.proved { ", proved" } else { "" };
    let mut lines = vec![format!("{name}: {}{proved}; {standing}", finding.verdict)];
    let has_failed = |answer: &Answer| !matches!(answer.status, Status::Answered(_) | Status::Skipped);
    let shown = finding.answers.iter().filter(|answer| in_full || finding.is_faulty() || has_failed(answer));
    let width = shown.clone().map(|answer| answer.solver.chars().count()).max().unwrap_or(0);
    lines.extend(shown.map(|answer| row(answer, width)));
    lines.extend(
        finding.wrong.iter().map(|culprit| format!("  {} is wrong: {}", culprit.solver, culprit.why)),
    );
    lines.extend(finding.disputes.iter().map(|dispute| format!("  no evidence settles this: {dispute}")));
    lines.join("\n")
}

fn row(answer: &Answer, width: usize) -> String {
    let remark = match (answer.evidence, &answer.detail) {
        (Support::Refused, _) => "refused",
        (_, Some(detail)) => detail,
        (Support::Proved, None) => "proved",
        (Support::ProvedForEncoding, None) => "proved for the encoding",
        (Support::None, None) => "",
    };
    format!("  {:width$}  {:10}  {remark}", answer.solver, answer.status).trim_end().into()
}

const COLUMNS: [&str; 8] = ["win", "lose", "proved", "unknown", "timeout", "failed", "skipped", "wrong"];

/// What all games together have shown.
#[derive(Default)]
pub(super) struct Tally {
    /// How many games there were.
    games: usize,
    /// How many of them showed a fault.
    faulty: usize,
    /// How many of the others no solver decided.
    undecided: usize,
    /// For each solver, its counts in the order of `COLUMNS`, and its seconds.
    solvers: IndexMap<String, ([usize; COLUMNS.len()], f64)>,
}

impl Tally {
    pub(super) fn add(&mut self, finding: &Finding) {
        self.games += 1;
        self.faulty += usize::from(finding.is_faulty());
        self.undecided += usize::from(!finding.is_faulty() && finding.verdict == Verdict::Unknown);
        for answer in &finding.answers {
            let holds = [
                answer.status == Status::Answered(Verdict::Win),
                answer.status == Status::Answered(Verdict::Lose),
                answer.is_decided()
                    && matches!(answer.evidence, Support::Proved | Support::ProvedForEncoding),
                answer.status == Status::Answered(Verdict::Unknown),
                answer.status == Status::Timeout,
                matches!(answer.status, Status::Crashed | Status::Unreadable),
                answer.status == Status::Skipped,
                finding.blames(&answer.solver),
            ];
            let (counts, seconds) = self.solvers.entry(printable(&answer.solver)).or_default();
            counts.iter_mut().zip(holds).for_each(|(count, holds)| *count += usize::from(holds));
            *seconds += answer.seconds;
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(width) = self.solvers.keys().map(|name| name.chars().count().max("solver".len())).max() {
            let titles = COLUMNS.iter().format_with("", |title, f| f(&format_args!("{title:>9}")));
            writeln!(f, "{:width$}{titles}  seconds", "solver")?;
            for (name, (counts, seconds)) in &self.solvers {
                let cells = counts.iter().format_with("", |count, f| f(&format_args!("{count:9}")));
                writeln!(f, "{name:width$}{cells}{seconds:9.2}")?;
            }
        }
        writeln!(f, "games: {}, with a fault: {}, undecided: {}", self.games, self.faulty, self.undecided)
    }
}
