//! Comparing answers, and saying who is wrong.

use indexmap::IndexMap;
use itertools::Itertools;
use serde::Serialize;

use super::answer::{Answer, Status, Support};
use crate::Verdict;

/// A solver, or a part of recurve, that is shown to be at fault.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Culprit {
    /// Its name.
    pub solver: String,
    /// What shows it.
    pub why: String,
}

/// What came of giving one game to all solvers.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Finding {
    /// The verdict that is proved, or else that all who answered agree on.
    pub verdict: Verdict,
    /// Whether the checker has accepted evidence for it.
    pub proved: bool,
    /// Who is at fault.
    pub wrong: Vec<Culprit>,
    /// The disagreements that no evidence settles.
    pub disputes: Vec<String>,
    /// What each solver said.
    pub answers: Vec<Answer>,
}

impl Default for Finding {
    /// What is known before any solver has answered.
    fn default() -> Self {
        Self { verdict: Verdict::Unknown, proved: false, wrong: vec![], disputes: vec![], answers: vec![] }
    }
}

impl Finding {
    /// Weighs the answers. A majority counts for nothing: only checked evidence puts anybody in the wrong.
    ///
    /// `must_answer` says which solvers are at fault for ending as they did.
    pub(super) fn new(answers: Vec<Answer>, must_answer: impl Fn(&Answer) -> bool) -> Self {
        let mut finding = Self::default();
        let mut claims: IndexMap<&str, Vec<(&Answer, &str)>> = IndexMap::new();
        for answer in &answers {
            let detail = answer.detail.as_deref().map(|detail| format!(": {detail}")).unwrap_or_default();
            if answer.evidence == Support::Refused {
                finding.blame(&answer.solver, format!("its evidence is refused{detail}"));
                continue;
            } else if must_answer(answer) {
                finding.blame(&answer.solver, format!("{}{detail}", answer.status));
            }
            for (subject, claim) in &answer.claims {
                claims.entry(subject).or_default().push((answer, claim));
            }
        }
        claims.iter().for_each(|(subject, claims)| finding.weigh(subject, claims));
        let standing =
            answers.iter().filter(|answer| answer.is_decided() && answer.evidence != Support::Refused);
        let proofs = standing.clone().filter(|answer| answer.evidence == Support::Proved).collect_vec();
        let best = if proofs.is_empty() { standing.collect() } else { proofs };
        if let Ok(Status::Answered(verdict)) = best.iter().map(|answer| answer.status).all_equal_value() {
            (finding.verdict, finding.proved) = (verdict, best[0].evidence == Support::Proved);
        }
        Self { answers, ..finding }
    }

    /// Whether anybody is wrong, or disagrees.
    pub(crate) fn is_faulty(&self) -> bool {
        !self.wrong.is_empty() || !self.disputes.is_empty()
    }

    /// Whether this shows the fault that `original` showed.
    pub(crate) fn repeats(&self, original: &Self) -> bool {
        match original.wrong.first() {
            Some(culprit) => self.blames(&culprit.solver),
            None => self.is_faulty(),
        }
    }

    /// Whether `solver` is among those at fault.
    pub(crate) fn blames(&self, solver: &str) -> bool {
        self.wrong.iter().any(|culprit| culprit.solver == solver)
    }

    fn blame(&mut self, solver: &str, why: String) {
        if !self.blames(solver) {
            self.wrong.push(Culprit { solver: solver.into(), why });
        }
    }

    /// Compares all that is said about `subject`.
    fn weigh(&mut self, subject: &str, claims: &[(&Answer, &str)]) {
        let Some(&(prover, truth)) = claims.iter().find(|(answer, _)| answer.evidence == Support::Proved)
        else {
            if !claims.iter().map(|&(_, claim)| claim).all_equal() {
                let sides = claims.iter().map(|(answer, claim)| format!("{} says {claim}", answer.solver));
                self.disputes.push(format!("for {subject}, {}", sides.format(", ")));
            }
            return;
        };
        let against = format!("for {subject}, but {} proves {truth}", prover.solver);
        for &(answer, claim) in claims.iter().filter(|&&(_, claim)| claim != truth) {
            let name = &answer.solver;
            match answer.evidence {
                Support::Proved => {
                    self.blame("recurve's checker", format!("{name} proves {claim} {against}"))
                }
                Support::ProvedForEncoding => {
                    self.blame("recurve's encoding", format!("on it {name} proves {claim} {against}"));
                }
                Support::None | Support::Refused => self.blame(name, format!("it says {claim} {against}")),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn judge(answers: &[(&str, bool, Support)]) -> Finding {
        let answer = |&(solver, won, evidence): &(&str, bool, Support)| Answer {
            solver: solver.into(),
            evidence,
            ..Answer::decided(won)
        };
        Finding::new(answers.iter().map(answer).collect(), |_| false)
    }

    fn culprits(finding: &Finding) -> Vec<&str> {
        finding.wrong.iter().map(|culprit| culprit.solver.as_str()).collect()
    }

    #[test]
    fn one_proof_outweighs_a_majority() {
        let finding =
            judge(&[("a", true, Support::None), ("b", true, Support::None), ("c", false, Support::Proved)]);
        assert_eq!(culprits(&finding), ["a", "b"]);
        assert_eq!((finding.verdict, finding.proved), (Verdict::Lose, true));
    }

    #[test]
    fn without_a_proof_nobody_is_named() {
        let finding =
            judge(&[("a", true, Support::None), ("b", true, Support::None), ("c", false, Support::None)]);
        assert!(finding.wrong.is_empty() && finding.is_faulty());
        assert_eq!(finding.verdict, Verdict::Unknown);
    }

    #[test]
    fn a_right_verdict_with_bad_evidence_is_wrong() {
        let finding = judge(&[("a", true, Support::Proved), ("b", true, Support::Refused)]);
        assert_eq!(culprits(&finding), ["b"]);
    }

    #[test]
    fn a_solver_is_not_blamed_for_what_recurve_gave_it() {
        let encoded = judge(&[("a", true, Support::Proved), ("b", false, Support::ProvedForEncoding)]);
        assert_eq!(culprits(&encoded), ["recurve's encoding"]);
        let both = judge(&[("a", true, Support::Proved), ("b", false, Support::Proved)]);
        assert_eq!((culprits(&both), both.verdict), (vec!["recurve's checker"], Verdict::Unknown));
    }
}
