//! Contenders that take turns at one question until one of them has an answer.
//!
//! No method is best everywhere: a search finds most answers at once and may never end, while an exact method
//! always ends and may take far longer. Turns double in length, so the answer costs a small multiple of what the
//! best contender needs alone, even if that one starts afresh in each turn. Turns are counted in [`Work`], so on one
//! thread the same contender wins every time.
//!
//! Most races are over in milliseconds, so all begin on one thread. The contenders that are still running after that
//! are dealt out to teams, and the first team with an answer stops the others. A contender need not be able to move
//! between threads: a new team builds its own, and they start again.

use std::{mem, panic, thread};

use itertools::Itertools;

use super::budget::{Budget, Stop};
use super::error::Error;
use super::watch::STACK;
use super::work::{Halt, Work};

/// The longest turn of a contender that may never end, unless there is a time limit to end it.
pub(crate) const LONG_TURN: u64 = 1 << 25;

/// One method at work on one question. It looks for an `Answer`, and may have a `Partial` result without one.
pub(crate) trait Contender<Answer, Partial = ()> {
    /// Its name.
    fn name(&self) -> &'static str;

    /// Whether it is sure to end, given the time and memory. If so, its turns have no limit once it is alone.
    fn ends(&self) -> bool;

    /// Takes a turn. [`Halt::Spent`] asks for a longer one, in which it may resume or start again, and `None` means
    /// that it will never have an answer. Only the budget of `work` tells it that another contender has won.
    fn advance(&mut self, work: &mut Work) -> Result<Option<Answer>, Halt>;

    /// What it has established so far, in words.
    fn covered(&self) -> Option<String> {
        None
    }

    /// What it has to show when it leaves the race with no answer.
    fn take_partial(&mut self) -> Option<Partial> {
        None
    }
}

/// A contender that cannot resume, and starts again in each turn.
pub(crate) struct Restarting<Attempt> {
    /// Its name.
    pub name: &'static str,
    /// See [`Contender::ends`].
    pub ends: bool,
    /// One try from the start, as in [`Contender::advance`]. If it cannot count, it can use [`Work::timed`].
    pub attempt: Attempt,
}

impl<Answer, Partial, Attempt> Contender<Answer, Partial> for Restarting<Attempt>
where
    Attempt: FnMut(&mut Work) -> Result<Option<Answer>, Halt>,
{
    fn name(&self) -> &'static str {
        self.name
    }

    fn ends(&self) -> bool {
        self.ends
    }

    fn advance(&mut self, work: &mut Work) -> Result<Option<Answer>, Halt> {
        (self.attempt)(work)
    }
}

/// The contenders for one question, in the order of their turns.
pub(crate) type Field<'a, Answer, Partial = ()> = Vec<Box<dyn Contender<Answer, Partial> + 'a>>;

/// The terms of a race. Turns are measured in units of [`Work`].
#[derive(Clone, Copy)]
pub(crate) struct Race<'a> {
    /// The limits of the whole run.
    pub budget: &'a Budget,
    /// The most threads to use.
    pub threads: usize,
    /// The first turn.
    pub first_turn: u64,
    /// The longest turn before the teams are formed.
    pub longest_together: u64,
    /// The longest turn of all. With `None`, only contenders that may never end have a limit: [`LONG_TURN`].
    pub longest_turn: Option<u64>,
}

/// How a race ended.
pub(crate) struct Finish<Answer, Partial = ()> {
    /// The answers, with their contenders' names. There are several if teams finished at the same moment.
    pub answers: Vec<(&'static str, Answer)>,
    /// What the other contenders have to show.
    pub partials: Vec<Partial>,
    /// The limit of the budget that stopped a contender, if one did.
    pub stop: Option<Stop>,
    /// What the contenders established, in words, each with its place in the field.
    covered: Vec<(usize, String)>,
    /// Whether a contender was taken out for the length of its turns.
    has_run_out: bool,
}

impl<Answer, Partial> Finish<Answer, Partial> {
    /// Why there is no answer, and what was established.
    pub(crate) fn reason(&self) -> String {
        let why = match self.stop {
            Some(stop) => stop.to_string(),
            None if self.has_run_out => {
                "the search ran out; with `--timeout` it goes on until the time is up".into()
            }
            None => "nothing was decided within the bounds".into(),
        };
        let covered = self.covered.iter().sorted().map(|(_, words)| words).join("; ");
        if covered.is_empty() { why } else { format!("{why} ({covered})") }
    }

    fn absorb(&mut self, other: Self) {
        self.answers.extend(other.answers);
        self.partials.extend(other.partials);
        self.covered.extend(other.covered);
        self.stop = self.stop.or(other.stop);
        self.has_run_out |= other.has_run_out;
    }
}

impl<'a> Race<'a> {
    /// A race on the usual terms.
    pub(crate) fn new(budget: &'a Budget, threads: usize) -> Self {
        Self { budget, threads, first_turn: 1 << 14, longest_together: 1 << 17, longest_turn: None }
    }

    /// Runs the race. Each team calls `field`, so that should be cheap, and give the same contenders every time.
    pub(crate) fn run<'f, Answer: Send, Partial: Send>(
        self,
        field: impl Fn() -> Field<'f, Answer, Partial> + Sync,
    ) -> Result<Finish<Answer, Partial>, Error> {
        let budget = self.budget.child();
        let race = Race { budget: &budget, ..self };
        let mut first = Team::new(race, field(), race.first_turn);
        first.take_turns(race.longest_together)?;
        let places = first.running.iter().map(|(place, _)| *place).collect_vec();
        let teams = race.threads.min(places.len());
        thread::scope(|scope| {
            let mut others = Vec::new();
            for number in 1..teams {
                let members = places.iter().copied().skip(number).step_by(teams).collect_vec();
                let (field, turn, own) = (&field, first.turn, members.clone());
                let run_team = move || {
                    let mut team = Team::new(race, field(), turn);
                    team.running.retain(|(place, _)| own.contains(place));
                    team.run_to_end()
                };
                // Where no thread is to be had, its contenders stay here.
                if let Ok(other) = thread::Builder::new().stack_size(STACK).spawn_scoped(scope, run_team) {
                    others.push(other);
                    first.running.retain(|(place, _)| !members.contains(place));
                }
            }
            let mut finish = first.run_to_end()?;
            for other in others {
                finish.absorb(other.join().unwrap_or_else(|payload| panic::resume_unwind(payload))?);
            }
            Ok(finish)
        })
    }
}

/// A contender, with its place in the field.
type Entry<'f, Answer, Partial> = (usize, Box<dyn Contender<Answer, Partial> + 'f>);

/// Contenders that take turns on one thread.
struct Team<'a, 'f, Answer, Partial> {
    /// The terms.
    race: Race<'a>,
    /// Those that are still in the race.
    running: Vec<Entry<'f, Answer, Partial>>,
    /// The length of the next turn.
    turn: u64,
    /// What the others have left.
    finish: Finish<Answer, Partial>,
}

impl<'a, 'f, Answer, Partial> Team<'a, 'f, Answer, Partial> {
    fn new(race: Race<'a>, field: Field<'f, Answer, Partial>, turn: u64) -> Self {
        let (answers, partials, covered) = Default::default();
        let finish = Finish { answers, partials, stop: None, covered, has_run_out: false };
        Self { race, running: field.into_iter().enumerate().collect(), turn, finish }
    }

    /// Gives turns until no contender is left. An answer or an error stops the other teams.
    fn run_to_end(mut self) -> Result<Finish<Answer, Partial>, Error> {
        let result = self.take_turns(u64::MAX);
        if result.is_err() || !self.finish.answers.is_empty() {
            self.race.budget.cancel();
        }
        result.map(|()| self.finish)
    }

    /// Gives turns until no contender is left, or the turns are longer than `pause`.
    fn take_turns(&mut self, pause: u64) -> Result<(), Error> {
        while !self.running.is_empty() && self.turn <= pause {
            if let ([(_, only)], None) = (&self.running[..], self.race.longest_turn)
                && only.ends()
            {
                self.turn = u64::MAX;
            }
            for entry in mem::take(&mut self.running) {
                self.give_turn(entry)?;
            }
            let covered = self.running.iter().filter_map(|(_, contender)| contender.covered()).join("; ");
            if !covered.is_empty() {
                self.race.budget.set_progress(covered);
            }
            self.lengthen_turns();
        }
        Ok(())
    }

    /// A contender that runs out of memory leaves the race, which may give the others the room that they need.
    fn give_turn(&mut self, mut entry: Entry<'f, Answer, Partial>) -> Result<(), Error> {
        if !self.finish.answers.is_empty() {
            return Ok(());
        }
        match entry.1.advance(&mut Work::new(self.race.budget, self.turn)) {
            Ok(Some(answer)) => {
                self.finish.answers.push((entry.1.name(), answer));
                self.running.clear();
            }
            Ok(None) => self.retire(entry),
            Err(Halt::Spent) => self.running.push(entry),
            Err(Halt::Failed(Error::Stopped(stop))) => {
                self.finish.stop = Some(stop);
                self.retire(entry);
            }
            Err(Halt::Failed(error)) => return Err(error),
        }
        Ok(())
    }

    /// Doubles the turns, and takes out the contenders that may not have them.
    fn lengthen_turns(&mut self) {
        self.turn = self.turn.saturating_mul(2);
        let some_will_end = self.running.iter().any(|(_, contender)| contender.ends());
        let waits_for_deadline = self.race.budget.has_deadline() && !some_will_end;
        for entry in mem::take(&mut self.running) {
            let may_go_on = match self.race.longest_turn {
                Some(longest) => self.turn <= longest,
                None => self.turn <= LONG_TURN || waits_for_deadline || entry.1.ends(),
            };
            if may_go_on {
                self.running.push(entry);
            } else {
                self.finish.has_run_out = true;
                self.retire(entry);
            }
        }
    }

    fn retire(&mut self, (place, mut contender): Entry<'f, Answer, Partial>) {
        self.finish.covered.extend(contender.covered().map(|words| (place, words)));
        self.finish.partials.extend(contender.take_partial());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A contender that answers with `units` once a turn is that long.
    fn needing(name: &'static str, units: usize, ends: bool) -> Box<dyn Contender<usize>> {
        let attempt = move |work: &mut Work| work.spend(units).map(|()| Some(units));
        Box::new(Restarting { name, ends, attempt })
    }

    /// A contender that works until it is stopped.
    fn endless() -> Box<dyn Contender<usize>> {
        let attempt = |work: &mut Work| loop {
            work.spend(1 << 10)?;
        };
        Box::new(Restarting { name: "endless", ends: true, attempt })
    }

    #[test]
    fn on_one_thread_the_least_work_wins() {
        let field = || vec![needing("slow", 1 << 22, true), needing("quick", 1 << 20, false)];
        let finish = Race::new(&Budget::default(), 1).run(field).unwrap();
        assert_eq!(finish.answers, [("quick", 1 << 20)]);
    }

    #[test]
    fn an_answer_stops_the_other_teams_and_not_the_caller() {
        let budget = Budget::default();
        let field = || vec![endless(), needing("late", 1 << 22, false), endless()];
        assert_eq!(Race::new(&budget, 3).run(field).unwrap().answers, [("late", 1 << 22)]);
        assert_eq!(budget.check(), Ok(()));
    }

    #[test]
    fn only_contenders_that_end_get_turns_of_any_length() {
        let run =
            |ends| Race::new(&Budget::default(), 1).run(|| vec![needing("far", 1 << 30, ends)]).unwrap();
        assert_eq!(run(true).answers.len(), 1);
        assert!(run(false).answers.is_empty() && run(false).reason().starts_with("the search ran out"));
    }

    #[test]
    fn the_race_goes_on_without_a_contender_that_lacks_memory() {
        let greedy =
            || Restarting { name: "greedy", ends: true, attempt: |_: &mut Work| Err(Stop::Memory.into()) };
        let field = || vec![Box::new(greedy()), needing("modest", 1 << 20, true)];
        assert_eq!(Race::new(&Budget::default(), 1).run(field).unwrap().answers, [("modest", 1 << 20)]);
    }
}
