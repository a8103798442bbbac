//! Running a command on many games: jobs, shards and resumption.

mod results;
mod solve;

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc;

use indicatif::ProgressBar;
use itertools::Itertools;
use serde_json::{Map, Value};

use self::results::Results;
pub(super) use self::solve::solve;
use super::limits::{self, Progress};
use super::{Exit, complain, flags};
use crate::runtime::diagnostic::printable;
use crate::runtime::output::write_stdout;
use crate::runtime::watch;
use crate::{Budget, Error, Stop};

/// The flags that do not change what is asked, and so may differ when a run is resumed.
const INCIDENTAL: &[&str] = &[
    "jobs",
    "shard",
    "results",
    "resume",
    "json",
    "quiet",
    "timeout",
    "memory",
    "threads",
    "count",
    "seed",
    "keep-going",
    "save",
];
/// What is said when a batch ends early.
const UNFINISHED: &str = "some games are left";

#[derive(clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Many games")]
pub(super) struct Flags {
    /// How many games to work on at once [default: 1]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Take only every Nth game, beginning with the Ith; I counts from 1
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<(usize, usize)>,
    /// Add a line of JSON to this file as each game is done
    #[arg(long, value_name = "FILE")]
    results: Option<PathBuf>,
    /// Skip the games that the file of `--results` has already
    #[arg(long, requires = "results")]
    resume: bool,
}

fn shard(text: &str) -> Result<(usize, usize), String> {
    let numbers =
        text.split_once('/').and_then(|(i, n)| Some((i.trim().parse().ok()?, n.trim().parse().ok()?)));
    let valid = numbers.filter(|&(index, count)| (1..=count).contains(&index));
    valid.ok_or_else(|| "expected I/N with I from 1 to N, such as 2/8".into())
}

impl Flags {
    /// Whether these flags ask for a batch even with one file.
    pub(super) fn is_requested(&self) -> bool {
        self.jobs.is_some() || self.shard.is_some() || self.results.is_some()
    }

    /// How many games are worked on at once.
    pub(super) fn jobs(&self) -> usize {
        self.jobs.map_or(1, usize::from)
    }
}

/// What became of one game.
pub(super) struct Record {
    /// The fields of its line of JSON.
    pub fields: Map<String, Value>,
    /// What to print in place of that line. It may be empty.
    pub text: String,
    /// How a run on this game alone would end.
    pub exit: Exit,
}

impl Record {
    /// The record of a game that could not be read, or asked about in this way.
    pub(super) fn error(name: &str, message: &str) -> Self {
        let fields = Map::from_iter([("error".into(), message.into())]);
        Self { fields, text: format!("{name}: {message}"), exit: Exit::BadInput }
    }
}

/// A list of games, and the work to do on each.
pub(super) trait Batch: Sync {
    /// How many games there are.
    fn len(&self) -> usize;

    /// The name under which the game at `index` is recorded.
    fn name(&self, index: usize) -> String;

    /// Does the work. An error ends the whole batch.
    fn run(&self, index: usize) -> Result<Record, Error>;

    /// Whether the games not yet begun should be left.
    fn is_over(&self) -> bool {
        false
    }
}

/// The more serious of two ways to end.
fn worse(one: Exit, other: Exit) -> Exit {
    let order = [Exit::Refuted, Exit::BadInput, Exit::Unknown];
    order.into_iter().find(|&exit| exit == one || exit == other).unwrap_or(Exit::Success)
}

/// Works through this shard of `batch`. Results are recorded as they come, and printed in the batch's order.
///
/// The batch ends when `budget` does, and what that cut short is not recorded.
pub(super) fn run(batch: &dyn Batch, flags: &Flags, json: bool, budget: &Budget) -> Result<Exit, Error> {
    let last_words = |stop| {
        complain(format_args!("{stop}: {UNFINISHED}"));
        Exit::Unknown
    };
    limits::watched(budget, Progress::Hidden, last_words, || work_through(batch, flags, json, budget))
}

/// The flags that say what is asked, as results record them.
fn question() -> Value {
    let asking = flags::given().iter().filter(|flag| !INCIDENTAL.contains(&flag.name.as_str()));
    asking.map(|flag| flag.spell().to_string_lossy().into_owned()).collect()
}

fn work_through(batch: &dyn Batch, flags: &Flags, json: bool, budget: &Budget) -> Result<Exit, Error> {
    let question = question();
    let mut results = flags.results.as_deref().map(|path| Results::open(path, flags.resume)).transpose()?;
    let earlier = results.as_mut().map(|results| results.read(&question)).transpose()?.unwrap_or_default();
    let (shard, shards) = flags.shard.unwrap_or((1, 1));
    let (mut exit, mut todo, mut skipped) = (Exit::Success, Vec::new(), 0);
    for index in (shard - 1..batch.len()).step_by(shards) {
        match earlier.get(&batch.name(index)) {
            Some(&recorded) => (exit, skipped) = (worse(exit, recorded), skipped + 1),
            None => todo.push(index),
        }
    }
    if skipped > 0 {
        complain(format_args!("{skipped} games are done already, and {} are left", todo.len()));
    }
    let mut printer = Printer { waiting: BTreeMap::new(), next: 0, bar: ProgressBar::new(todo.len() as u64) };
    let worked = in_parallel(batch, &todo, flags.jobs(), budget, |position, record| {
        exit = worse(exit, record.exit);
        let mut fields = Map::from_iter([("file".into(), batch.name(todo[position]).into())]);
        fields.extend(record.fields);
        fields.extend([("flags".into(), question.clone()), ("exit".into(), (record.exit as u8).into())]);
        let line = Value::Object(fields).to_string();
        results.as_mut().map_or(Ok(()), |results| results.append(&line))?;
        printer.print(position, if json { line } else { record.text.lines().map(printable).join("\n") })
    });
    match printer.finish().and(worked) {
        // A fault that has been found counts, though nobody reads of it.
        Err(error) if error.is_closed_pipe() => Ok(exit),
        Err(Error::Stopped(stop)) => {
            complain(format_args!("{stop}: {UNFINISHED}"));
            Ok(worse(exit, Exit::Unknown))
        }
        other => other.map(|()| exit),
    }
}

/// Runs the games `todo` on `jobs` threads, and hands each record to `done` on this one.
fn in_parallel(
    batch: &dyn Batch,
    todo: &[usize],
    jobs: usize,
    budget: &Budget,
    mut done: impl FnMut(usize, Record) -> Result<(), Error>,
) -> Result<(), Error> {
    let (next, (sender, receiver)) = (&AtomicUsize::new(0), mpsc::channel());
    std::thread::scope(|scope| {
        let mut started = Ok(());
        for sender in std::iter::repeat_n(sender, jobs.min(todo.len())) {
            let work = move || {
                while !batch.is_over() {
                    let position = next.fetch_add(1, Relaxed);
                    let Some(&index) = todo.get(position) else { return };
                    if sender.send((position, batch.run(index))).is_err() {
                        return;
                    }
                }
            };
            started = started.and_then(|()| {
                std::thread::Builder::new().stack_size(watch::STACK).spawn_scoped(scope, work).map(drop)
            });
        }
        let started = started.map_err(Error::io("cannot start that many jobs"));
        let mut records = receiver.into_iter();
        let result =
            started.and_then(|()| records.try_for_each(|(position, record)| done(position, record?)));
        match result {
            // The other jobs are ending too.
            Err(Error::Stopped(Stop::Cancelled)) => records.for_each(drop),
            Err(_) => budget.cancel(),
            Ok(()) => {}
        }
        result
    })
}

/// Prints lines in the order of their positions, above a progress bar.
struct Printer {
    /// The lines that came before their turn.
    waiting: BTreeMap<usize, String>,
    /// Whose turn it is.
    next: usize,
    /// The bar, which shows only on a terminal.
    bar: ProgressBar,
}

impl Printer {
    fn print(&mut self, position: usize, line: String) -> Result<(), Error> {
        self.bar.inc(1);
        self.waiting.insert(position, line);
        while let Some(line) = self.waiting.remove(&self.next) {
            self.next += 1;
            self.write(&line)?;
        }
        Ok(())
    }

    /// Prints what still waits for a game that will not be done.
    fn finish(self) -> Result<(), Error> {
        self.bar.finish_and_clear();
        self.waiting.values().try_for_each(|line| self.write(line))
    }

    fn write(&self, line: &str) -> Result<(), Error> {
        if line.is_empty() {
            return Ok(());
        }
        self.bar.suspend(|| write_stdout(|out| Ok(writeln!(out, "{line}")?)))
    }
}
