//! From a question to its outcome: one schedule, or the least number of rounds that wins.

use std::time::Duration;

use recurve_checker::rounds::{Claim, Evidence, Grounds};
use recurve_checker::{Certificate, Verdict};
use recurve_games::dynamic::Schedule;
use recurve_games::multi_pushdown::MultiPushdown;
use recurve_games::{Game, Goal, Player};
use recurve_reductions::rounds::processes::Processes;
use recurve_reductions::rounds::question::{Overrides, Posed, UNLIMITED, counted, in_words};
use recurve_reductions::rounds::system::System;

use super::finding::{Finding, Open, Scope};
use super::lineup::{Lineup, Subject};
use super::{phases, tracking};
use crate::runtime::race::LONG_TURN;
use crate::runtime::work::{Halt, Work};
use crate::{Error, Options, Outcome};

/// The longest turn for work that would be nice to have.
const BRIEF_TURN: u64 = 1 << 19;
/// The most time for a proof by phases, unless the run has a time limit of its own.
const TIME_FOR_STAGES: Duration = Duration::from_secs(10);

/// Answers the question that `options` asks about a valid game, and has the checker confirm the evidence.
pub(super) fn solve(game: &Game, options: &Options, lineup: Lineup) -> Result<Outcome, Error> {
    let asked = options.rephrased(game)?;
    let request = Request { options, lineup, overrides: options.overrides(game)?, asked: &asked };
    let outcome = match options.posed(game)? {
        Posed::Stacks(game) => request.phases(&game)?,
        Posed::Processes(game) => {
            let system = System::new(&game);
            match options.rounds.max_rounds.is_some() || game.schedule == UNLIMITED {
                true if system.is_solo() => request.least_for_one(&system, game.schedule)?,
                true => request.least_for_two(&system, game.schedule)?,
                false => request.fixed(&system, game.schedule)?,
            }
        }
    };
    if outcome.is_certified() { outcome.checked(game) } else { Ok(outcome) }
}

/// A question, and the means to answer it.
struct Request<'a> {
    /// The options.
    options: &'a Options,
    /// Who answers.
    lineup: Lineup,
    /// How the question differs from the game's own.
    overrides: Overrides,
    /// The game with those changes.
    asked: &'a Game,
}

/// A finding, with its schedule unless that is the game's own.
type Scheduled = (Option<Schedule>, Finding);

impl Request<'_> {
    /// Races the engines, and then looks for the evidence that the verdict lacks.
    fn decide(&self, subject: Subject, for_a_win: u64) -> Result<Result<Finding, Open>, Error> {
        match self.lineup.race(subject, None, self.options)? {
            Ok(finding) => self.with_evidence(subject, finding, for_a_win).map(Ok),
            open => Ok(open),
        }
    }

    /// `finding`, with such evidence as can be had.
    ///
    /// A strategy can be shown and played, so the engines that find one come first: with turns of up to `for_a_win`
    /// to show a win, and with brief ones to certify a loss. Who asks for `phases` by name gets its own proof of a loss.
    fn with_evidence(
        &self,
        subject: Subject,
        mut finding: Finding,
        for_a_win: u64,
    ) -> Result<Finding, Error> {
        if finding.grounds.is_some() {
            return Ok(finding);
        }
        let (is_won, certify) = (finding.winner == Player::Zero, self.options.certify);
        let phases_first = self.lineup == Lineup::Phases && !is_won;
        if certify && phases_first {
            finding.grounds = self.prove_by_phases(subject, finding.winner)?;
        }
        if finding.grounds.is_none() && (is_won || certify) {
            let turn = if is_won { for_a_win } else { BRIEF_TURN };
            if let Ok(second) = Lineup::Certifying.race(subject, Some(turn), self.options)? {
                finding.agree_with(&second)?;
                finding = Finding { engine: finding.engine, ..second };
            }
        }
        if finding.grounds.is_none() && certify && !phases_first {
            finding.grounds = self.prove_by_phases(subject, finding.winner)?;
        }
        Ok(finding)
    }

    /// A proof by phases, if there is time and room for one. The verdict stands without it.
    fn prove_by_phases(&self, subject: Subject, winner: Player) -> Result<Option<Grounds>, Error> {
        let budget = match self.options.budget.clone() {
            limited if limited.has_deadline() => limited,
            unlimited => unlimited.with_timeout(TIME_FOR_STAGES),
        };
        let work = &mut Work::new(&budget, u64::MAX);
        let proof = subject.on_stacks(work).and_then(|game| match game {
            Some(game) => phases::prove(&game, winner, work),
            None => Ok(None),
        });
        match proof {
            Ok(stages) => Ok(stages.map(|stages| Grounds::Stages(Box::new(stages)))),
            Err(Halt::Spent | Halt::Failed(Error::Stopped(_))) => Ok(None),
            Err(Halt::Failed(error)) => Err(error),
        }
    }

    fn under(&self, system: &System, schedule: Schedule) -> Result<Result<Finding, Open>, Error> {
        self.decide(Subject::Processes(system, schedule), LONG_TURN)
    }

    /// The same on the way to a least number of rounds. A loss gets no evidence yet, as a win may make that needless.
    fn probe(
        &self,
        system: &System,
        rounds: u32,
        longest: Option<u64>,
    ) -> Result<Result<Finding, Open>, Error> {
        let subject = Subject::Processes(system, Schedule::Rounds(rounds));
        match self.lineup.race(subject, longest, self.options)? {
            Ok(win) if win.winner == Player::Zero => self.with_evidence(subject, win, LONG_TURN).map(Ok),
            other => Ok(other),
        }
    }

    fn phases(&self, game: &MultiPushdown) -> Result<Outcome, Error> {
        // Where plays may be infinite, few wins have a finite strategy.
        let for_a_win = if game.objective.goal == Goal::Reach { BRIEF_TURN } else { BRIEF_TURN / 16 };
        Ok(match self.decide(Subject::Stacks(game), for_a_win)? {
            Ok(finding) => self.verdict(vec![(None, finding)], &counted(game.phases, "phase")),
            Err(open) => Outcome::unknown(open.reason),
        })
    }

    fn fixed(&self, system: &System, schedule: Schedule) -> Result<Outcome, Error> {
        let asked = self.options.rounds.schedule();
        let outcome = match self.under(system, schedule)? {
            Ok(finding) if finding.winner == Player::Zero => {
                self.verdict(vec![(asked, finding)], &in_words(schedule))
            }
            Ok(finding) => self.loss(vec![(asked, finding)], &in_words(schedule)),
            Err(open) => self.unknown(open),
        };
        Ok(outcome.with_field("schedule", schedule))
    }

    /// Alone, player 0 can only gain from more rounds. So any win gives a ceiling, which is then pushed down.
    fn least_for_one(&self, system: &System, most: Schedule) -> Result<Outcome, Error> {
        let mut best = match self.under(system, most)? {
            Ok(finding) if finding.winner == Player::Zero => finding,
            Ok(finding) => {
                // Every run fits into some number of rounds.
                let scope = if most == UNLIMITED { Scope::Always } else { finding.scope };
                return Ok(self.loss(vec![(Some(most), Finding { scope, ..finding })], &up_to(most)));
            }
            Err(open) => return Ok(self.unknown(open)),
        };
        let mut rounds = most.parts().0;
        let longest = (!self.options.budget.has_deadline()).then_some(2 * LONG_TURN);
        let is_least = loop {
            match (best.scope, &best.grounds) {
                (Scope::Least(least), _) => rounds = least,
                (_, Some(Grounds::Strategy(run))) => {
                    rounds = tracking::last_round(&Processes::new(system, most), run)
                }
                _ => {}
            }
            if rounds == 1 || matches!(best.scope, Scope::Least(_)) {
                break true;
            }
            match self.probe(system, rounds - 1, longest)? {
                Ok(finding) if finding.winner == Player::Zero => (best, rounds) = (finding, rounds - 1),
                lower => break lower.is_ok(),
            }
        };
        Ok(self.least(best, rounds, is_least))
    }

    /// Another round serves player 1 as well, so each number of rounds is a question of its own.
    fn least_for_two(&self, system: &System, most: Schedule) -> Result<Outcome, Error> {
        let (mut losses, mut doubt) = (Vec::new(), None);
        for rounds in 1..=most.parts().0 {
            let schedule = Schedule::Rounds(rounds);
            match self.probe(system, rounds, None)? {
                Ok(finding) if finding.winner == Player::Zero => {
                    return Ok(self.least(finding, rounds, doubt.is_none()));
                }
                Ok(finding) if finding.scope == Scope::Always => {
                    (losses, doubt) = (vec![(schedule, finding)], None);
                    break;
                }
                Ok(finding) => losses.push((schedule, finding)),
                Err(open) => _ = doubt.get_or_insert(format!("with {}, {}", in_words(schedule), open.reason)),
            }
            if doubt.is_some() && self.options.budget.check().is_err() {
                break;
            }
        }
        if let Some(reason) = doubt {
            return Ok(Outcome::unknown(reason));
        }
        let mut proved = Vec::new();
        for (schedule, finding) in losses {
            let finding = self.with_evidence(Subject::Processes(system, schedule), finding, LONG_TURN)?;
            if finding.scope == Scope::Always {
                proved = vec![(Some(schedule), finding)];
                break;
            }
            proved.push((Some(schedule), finding));
        }
        Ok(self.loss(proved, &up_to(most)))
    }

    fn least(&self, finding: Finding, rounds: u32, is_least: bool) -> Outcome {
        let fewer = match (rounds, is_least) {
            (1, _) => "",
            (_, true) => ", and not with fewer",
            (_, false) => "; whether fewer would do is open",
        };
        let terms = format!("{}{fewer}", counted(rounds, "round"));
        let outcome = self.verdict(vec![(Some(Schedule::Rounds(rounds)), finding)], &terms);
        outcome.with_field("rounds", rounds).with_field("least", is_least)
    }

    fn loss(&self, findings: Vec<Scheduled>, schedules: &str) -> Outcome {
        let is_always = findings.iter().any(|(_, finding)| finding.scope == Scope::Always);
        let schedules = if is_always { "any number of rounds or contexts" } else { schedules };
        let has_any_number = match self.asked {
            Game::Threads(system) => !system.start.unbounded.is_empty(),
            other => matches!(other, Game::Dynamic(_)),
        };
        let processes = if has_any_number { ", however many processes there are" } else { "" };
        self.verdict(findings, &format!("{schedules}{processes}")).with_field("any_schedule", is_always)
    }

    /// The outcome of findings that have the same winner, of which there is at least one, on these `terms`.
    fn verdict(&self, findings: Vec<Scheduled>, terms: &str) -> Outcome {
        let last = &findings[findings.len() - 1].1;
        let (verdict, engine) = (Verdict::of(last.winner == Player::Zero), last.engine);
        let unproved =
            findings.iter().find(|(_, finding)| finding.grounds.is_none()).map(|(_, finding)| finding.engine);
        let mut outcome = Outcome { engine, ..Outcome::new(verdict) }
            .with_note(format!("Player 0 {verdict}s with {terms}."));
        match unproved {
            None => {
                let claim = |(schedule, finding): Scheduled| Some(Claim { schedule, grounds: finding.grounds? });
                outcome.certificate = Some(self.certificate(verdict, findings.into_iter().filter_map(claim).collect()));
                outcome
            }
            Some(engine) if self.options.certify => outcome.with_field("trusted_engine", engine).with_note(format!(
                "No proof was found that is small enough to check, so the engine `{engine}` must be trusted."
            )),
            Some(_) => outcome,
        }
    }

    fn unknown(&self, open: Open) -> Outcome {
        let mut outcome = Outcome::unknown(open.reason);
        if let Some((bounds, proof)) = open.no_run {
            let claim = Claim { schedule: self.options.rounds.schedule(), grounds: Grounds::NoRun(bounds) };
            outcome.certificate = Some(self.certificate(Verdict::Unknown, vec![claim]));
            outcome.proof = Some(proof);
            let note = format!("The proof shows only that no run wins within {bounds}.");
            outcome = outcome.with_field("no_run_within", bounds).with_note(note);
        }
        outcome
    }

    fn certificate(&self, verdict: Verdict, claims: Vec<Claim>) -> Certificate {
        let evidence = Evidence { overrides: self.overrides.clone(), claims };
        Certificate::new(verdict, recurve_checker::Evidence::Rounds(evidence))
    }
}

fn up_to(most: Schedule) -> String {
    if most == UNLIMITED { "any number of rounds".into() } else { format!("up to {}", in_words(most)) }
}
