//! Spreads a race over threads.
//!
//! Most races are over in milliseconds, so all begin on one thread. The engines that are still running after that are
//! dealt out to teams, and the first team with a verdict stops the others. Together they do the work that the turns
//! would have done. An engine cannot move between threads, so a new team builds its own, and they start again.

use std::thread;

use itertools::Itertools;

use super::lineup::{Lineup, Subject};
use super::race::{Finding, Leftovers, Open, Race};
use crate::{Budget, Error, Options};

/// The longest turn that is taken before the teams are formed.
const TOGETHER: u64 = 1 << 17;
/// The stack of a team's thread: what the main thread usually has.
const STACK: usize = 8 << 20;

/// How one team's race ended.
type Ending = (Result<Option<Finding>, Error>, Leftovers);

/// Gives each engine turns of up to `longest` steps. With `None`, those that are sure to end have no limit.
pub(super) fn race(
    subject: Subject,
    lineup: Lineup,
    longest: Option<u64>,
    options: &Options,
) -> Result<Result<Finding, Open>, Error> {
    let options = &Options { budget: options.budget.child(), ..options.clone() };
    let (begin, budget) = (|| Race::new(lineup.field(subject, options), longest), &options.budget);
    let mut first = begin();
    let mut own = first.running.clone();
    match first.run(TOGETHER, budget) {
        Ok(None) if !first.running.is_empty() => {}
        result => return conclude(vec![(result, first.leftovers(&own))]),
    }
    let (running, steps) = (first.running.clone(), first.steps);
    let teams = options.thread_count().min(running.len());
    thread::scope(|scope| {
        let mut others = Vec::new();
        for team in 1..teams {
            let places = running.iter().copied().skip(team).step_by(teams).collect_vec();
            let members = places.clone();
            let work = move || {
                let mut race = begin();
                (race.running, race.steps) = (members.clone(), steps);
                finish(race, &members, budget)
            };
            // Where no thread is to be had, its engines stay here.
            if let Ok(other) = thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work) {
                others.push(other);
                [&mut own, &mut first.running]
                    .into_iter()
                    .for_each(|kept| kept.retain(|place| !places.contains(place)));
            }
        }
        let mut endings = vec![finish(first, &own, budget)];
        endings.extend(others.into_iter().map(|other| other.join().expect("an engine does not panic")));
        conclude(endings)
    })
}

/// Runs one team, whose engines are at `places`, to the end.
fn finish(mut race: Race, places: &[usize], budget: &Budget) -> Ending {
    let result = race.run(u64::MAX, budget);
    if !matches!(result, Ok(None) | Err(Error::Stopped(_))) {
        budget.cancel();
    }
    (result, race.leftovers(places))
}

fn conclude(endings: Vec<Ending>) -> Result<Result<Finding, Open>, Error> {
    let (mut findings, mut stopped, mut left) = (Vec::new(), None, Leftovers::default());
    for (result, leftovers) in endings {
        match result {
            Ok(finding) => findings.extend(finding),
            Err(Error::Stopped(stop)) => stopped = stopped.or(Some(stop)),
            Err(error) => return Err(error),
        }
        left = left.and(leftovers);
    }
    findings.iter().try_for_each(|finding| findings[0].agree_with(finding))?;
    Ok(findings.into_iter().min_by_key(|finding| finding.grounds.is_none()).ok_or_else(|| left.open(stopped)))
}
