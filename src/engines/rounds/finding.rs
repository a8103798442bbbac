//! What a race of the round engines finds.

use recurve_checker::rounds::Grounds;
use recurve_encodings::rounds::Bounds;
use recurve_games::Player;

use crate::Error;
use crate::backends::proof::Proof;
use crate::runtime::race::Finish;

/// What a verdict says about other schedules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scope {
    /// Nothing.
    Asked,
    /// This many rounds win, and no fewer.
    Least(u32),
    /// Player 0 loses under every schedule.
    Always,
}

/// A verdict.
pub(super) struct Finding {
    /// Who wins.
    pub winner: Player,
    /// What the checker needs, if the engine has it.
    pub grounds: Option<Grounds>,
    /// What it says about other schedules.
    pub scope: Scope,
    /// The engine that found it, once the race is over.
    pub engine: &'static str,
}

/// Bounds within which no run wins, with the proof.
pub(super) type NoRun = (Bounds, Proof);

/// What is known when there is no verdict.
pub(super) struct Open {
    /// Why the engines stopped, and what they covered.
    pub reason: String,
    /// The largest bounds that were refuted.
    pub no_run: Option<NoRun>,
}

impl Finding {
    pub(super) fn new(winner: Player, grounds: Option<Grounds>, scope: Scope) -> Self {
        Self { winner, grounds, scope, engine: "" }
    }

    /// The verdict of a race, with evidence if an engine has some.
    pub(super) fn of_race(mut finish: Finish<Self, NoRun>) -> Result<Result<Self, Open>, Error> {
        let open = Open { reason: finish.reason(), no_run: finish.partials.pop() };
        let findings: Vec<Self> =
            finish.answers.into_iter().map(|(engine, finding)| Self { engine, ..finding }).collect();
        for finding in &findings {
            findings[0].agree_with(finding)?;
        }
        Ok(findings.into_iter().min_by_key(|finding| finding.grounds.is_none()).ok_or(open))
    }

    /// Fails unless `other` has the same winner.
    pub(super) fn agree_with(&self, other: &Self) -> Result<(), Error> {
        if self.winner == other.winner {
            return Ok(());
        }
        Err(Error::Solver(format!("the engines `{}` and `{}` disagree", self.engine, other.engine)))
    }
}
