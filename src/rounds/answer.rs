//! From a question to its outcome: one schedule, or the least number of rounds that wins.

use recurve_checker::rounds::processes::Processes;
use recurve_checker::rounds::system::System;
use recurve_checker::rounds::{Claim, Evidence, Grounds, UNLIMITED, counted, in_words};
use recurve_checker::{Certificate, Verdict};
use recurve_games::dynamic::Schedule;
use recurve_games::{Game, Player};

use super::lineup::{Lineup, Subject};
use super::portfolio::race;
use super::race::{BRIEF, Finding, LONG, Open, Scope};
use super::tracking;
use crate::{Error, Options, Outcome};

/// Answers the question that `options` asks about a valid game, and has the checker confirm the evidence.
pub(super) fn solve(game: &Game, options: &Options, lineup: Lineup) -> Result<Outcome, Error> {
    let question = Question { options, lineup };
    let outcome = match game {
        Game::MultiPushdown(_) if options.rounds.is_set() => {
            let fault = "a multi-pushdown game has phases, and takes no flags about rounds or processes";
            return Err(Error::Usage(fault.into()));
        }
        Game::MultiPushdown(game) => match question.decide(Subject::Stacks(game), None, BRIEF)? {
            Ok(finding) => {
                let outcome = question.verdict(vec![(None, finding)]);
                let note =
                    format!("Player 0 {}s with {}.", outcome.verdict, counted(game.phases.into(), "phase"));
                outcome.with_note(note)
            }
            Err(open) => Outcome::unknown(open.reason),
        },
        _ => {
            let dynamic = options.rounds.dynamic_game(game)?;
            let (system, schedule) =
                (System::new(&dynamic), options.rounds.schedule().unwrap_or(dynamic.schedule));
            match options.rounds.max_rounds.is_some() || schedule == UNLIMITED {
                true if system.is_solo() => question.least_for_one(&system, schedule)?,
                true => question.least_for_two(&system, schedule)?,
                false => question.fixed(&system, schedule)?,
            }
        }
    };
    if outcome.is_certified() { outcome.checked(game) } else { Ok(outcome) }
}

struct Question<'a> {
    /// What is asked.
    options: &'a Options,
    /// Who answers.
    lineup: Lineup,
}

impl Question<'_> {
    /// Races the engines. If the verdict has no evidence, those that give some get turns of up to `for_a_win`
    /// steps to show a win, and brief ones to certify a loss.
    fn decide(
        &self,
        subject: Subject,
        longest: Option<u64>,
        for_a_win: u64,
    ) -> Result<Result<Finding, Open>, Error> {
        let mut found = race(subject, self.lineup, longest, self.options)?;
        if let Ok(finding) = &mut found
            && finding.grounds.is_none()
            && (finding.winner == Player::Zero || self.options.certify)
        {
            let longest = if finding.winner == Player::Zero { for_a_win } else { BRIEF };
            if let Ok(second) = race(subject, Lineup::Certifying, Some(longest), self.options)? {
                finding.agree_with(&second)?;
                *finding = Finding { engine: finding.engine, ..second };
            }
        }
        Ok(found)
    }

    fn under(
        &self,
        system: &System,
        schedule: Schedule,
        longest: Option<u64>,
    ) -> Result<Result<Finding, Open>, Error> {
        self.decide(Subject::Processes(system, schedule), longest, LONG)
    }

    fn fixed(&self, system: &System, schedule: Schedule) -> Result<Outcome, Error> {
        let asked = self.options.rounds.schedule();
        Ok(match self.under(system, schedule, None)? {
            Ok(finding) if finding.winner == Player::Zero => self
                .verdict(vec![(asked, finding)])
                .with_note(format!("Player 0 wins with {}.", in_words(schedule))),
            Ok(finding) => self.loss(vec![(asked, finding)], in_words(schedule)),
            Err(open) => self.unknown(open),
        }
        .with_field("schedule", schedule))
    }

    /// Alone, player 0 can only gain from more rounds. So any win gives a ceiling, which is then pushed down.
    fn least_for_one(&self, system: &System, most: Schedule) -> Result<Outcome, Error> {
        let mut best = match self.under(system, most, None)? {
            Ok(finding) if finding.winner == Player::Zero => finding,
            Ok(finding) => {
                return Ok(self.loss(vec![(Some(most), finding)], up_to(most)));
            }
            Err(open) => return Ok(self.unknown(open)),
        };
        let (mut rounds, longest) =
            (most.parts().0, (!self.options.budget.has_deadline()).then_some(2 * LONG));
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
            match self.under(system, Schedule::Rounds(rounds - 1), longest)? {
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
            match self.under(system, schedule, None)? {
                Ok(finding) if finding.winner == Player::Zero => {
                    return Ok(self.least(finding, rounds, doubt.is_none()));
                }
                Ok(finding) if finding.scope == Scope::Always => {
                    (losses, doubt) = (vec![(Some(schedule), finding)], None);
                    break;
                }
                Ok(finding) => losses.push((Some(schedule), finding)),
                Err(open) => _ = doubt.get_or_insert(format!("with {}, {}", in_words(schedule), open.reason)),
            }
            if doubt.is_some() && self.options.budget.check().is_err() {
                break;
            }
        }
        Ok(doubt.map_or_else(|| self.loss(losses, up_to(most)), Outcome::unknown))
    }

    fn least(&self, finding: Finding, rounds: u32, is_least: bool) -> Outcome {
        let fewer = match (rounds, is_least) {
            (1, _) => "",
            (_, true) => ", and not with fewer",
            (_, false) => "; whether fewer would do is open",
        };
        let outcome = self.verdict(vec![(Some(Schedule::Rounds(rounds)), finding)]);
        let note = format!("Player 0 wins with {}{fewer}.", counted(rounds.into(), "round"));
        outcome.with_field("rounds", rounds).with_field("least", is_least).with_note(note)
    }

    fn loss(&self, findings: Vec<(Option<Schedule>, Finding)>, schedules: String) -> Outcome {
        let is_always = findings.iter().any(|(_, finding)| finding.scope == Scope::Always);
        let schedules = if is_always { "any number of rounds or contexts".into() } else { schedules };
        let note = format!("Player 0 loses with {schedules}, however many processes there are.");
        self.verdict(findings).with_field("any_schedule", is_always).with_note(note)
    }

    /// The outcome of findings that have the same winner, of which there is at least one.
    fn verdict(&self, findings: Vec<(Option<Schedule>, Finding)>) -> Outcome {
        let last = &findings[findings.len() - 1].1;
        let (verdict, engine) = (Verdict::of(last.winner == Player::Zero), last.engine);
        let claim = |(schedule, finding): (_, Finding)| Some(Claim { schedule, grounds: finding.grounds? });
        let claims: Option<Vec<Claim>> = findings.into_iter().map(claim).collect();
        Outcome {
            engine,
            certificate: claims.map(|claims| self.certificate(verdict, claims)),
            ..Outcome::new(verdict)
        }
    }

    fn unknown(&self, open: Open) -> Outcome {
        let mut outcome = Outcome::unknown(open.reason);
        if let Some((bounds, proof)) = open.no_run {
            let claim = Claim { schedule: self.options.rounds.schedule(), grounds: Grounds::NoRun(bounds) };
            (outcome.certificate, outcome.proof) =
                (Some(self.certificate(Verdict::Unknown, vec![claim])), Some(proof));
            let note = format!("The proof shows only that no run wins within {bounds}.");
            outcome = outcome.with_field("no_run_within", bounds).with_note(note);
        }
        outcome
    }

    fn certificate(&self, verdict: Verdict, claims: Vec<Claim>) -> Certificate {
        let evidence = Evidence { target: self.options.rounds.target.clone(), claims };
        Certificate::new(verdict, recurve_checker::Evidence::Rounds(evidence))
    }
}

fn up_to(most: Schedule) -> String {
    format!("{}{}", if most == UNLIMITED { "" } else { "up to " }, in_words(most))
}
