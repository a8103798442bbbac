//! `recurve solve` on many files.
//!
//! Each file gets a process of its own. Its limits are then its own too, and a crash costs one result.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use itertools::Itertools;
use serde_json::{Map, Value};

use super::{Batch, Record};
use crate::cli::flags::{self, Given};
use crate::cli::solve::Args;
use crate::cli::{Exit, limits};
use crate::runtime::{output, process};
use crate::{Budget, Error, Stop};

/// The flags that the parent acts on, and does not hand on.
const OWN_FLAGS: &[&str] = &["jobs", "shard", "results", "resume", "json", "quiet"];
/// The flags that only add to a report, for which a line of text has no room.
const DETAILS: &[&str] = &["region", "explain", "solutions"];
/// How long after its time limit a child is given up for hung.
const PATIENCE: Duration = Duration::from_secs(30);

/// Solves every file of `args`.
pub(in crate::cli) fn solve(args: &Args) -> Result<Exit, Error> {
    if args.sat_exit_codes {
        return Err(Error::Usage("`--sat-exit-codes` goes with one file".into()));
    }
    if args.files.iter().any(|file| file == Path::new("-")) {
        return Err(Error::Usage("standard input cannot be one of many files".into()));
    }
    if !args.synthesis.emit.is_empty() {
        return Err(Error::Usage("`--emit` goes with one file".into()));
    }
    if !args.json && args.batch.results.is_none() && args.synthesis.filled.is_none() {
        flags::warn_of(&["widen"], "with many files, only `--json`, `--results` and `--filled` show code");
    }
    let shown_in_full = flags::names().into_iter().find(|name| DETAILS.contains(name));
    if let Some(name) = shown_in_full.filter(|_| !args.json && args.batch.results.is_none()) {
        return Err(Error::Usage(format!(
            "with many files, `--{name}` needs `--json` or `--results` to show in"
        )));
    }
    let flags =
        flags::given().iter().filter(|flag| !OWN_FLAGS.contains(&flag.name.as_str())).cloned().collect_vec();
    flags.iter().filter(|flag| flag.is_output).try_for_each(|flag| make_folder(flag, &args.files))?;
    let program = std::env::current_exe().map_err(Error::io("cannot find this program"))?;
    // The children watch their own memory.
    let budget = Budget::default().without_memory_limit();
    limits::cancel_on_signals(&budget);
    super::run(&Files { args, program, flags, budget: &budget }, &args.batch, args.json, &budget)
}

/// With many files, a flag that names an output names a folder, in which each game's output bears its name.
fn make_folder(flag: &Given, files: &[PathBuf]) -> Result<(), Error> {
    let (folder, name) = (Path::new(flag.value.as_deref().unwrap_or_default()), &flag.name);
    if folder == Path::new("-") {
        return Err(Error::Usage(format!("with many files, `--{name}` takes a folder")));
    }
    if let Some(twice) = files.iter().filter_map(|file| file.file_name()).duplicates().next() {
        let twice = twice.display();
        return Err(Error::Usage(format!("two games are called {twice}, and would share one `--{name}`")));
    }
    output::make_folder(folder)
}

/// The same flag, naming the place for `file` in its folder.
fn for_file(flag: &Given, file: &Path) -> Given {
    let mut name = file.file_name().unwrap_or_default().to_owned();
    name.push(".");
    name.push(match flag.name.as_str() {
        "certificate" => "cert",
        "solution" => "sol",
        "controller" => "controller.hoa",
        "proof-dir" => "proof",
        other => other,
    });
    let value = flag.value.as_ref().map(|folder| Path::new(folder).join(name).into());
    Given { value, ..flag.clone() }
}

struct Files<'a> {
    /// The command line.
    args: &'a Args,
    /// This program.
    program: PathBuf,
    /// The flags to hand on.
    flags: Vec<Given>,
    /// Cancelled when the batch ends early.
    budget: &'a Budget,
}

impl Files<'_> {
    fn command(&self, file: &Path) -> Command {
        let (args, jobs) = (self.args, self.args.batch.jobs().min(self.args.files.len()));
        let mut command = Command::new(&self.program);
        command.args(["solve", "--json"]);
        let needs_details = |flag: &Given| flag.is_output || flag.name == "widen";
        if args.quiet || !(args.json || args.batch.results.is_some() || self.flags.iter().any(needs_details))
        {
            command.arg("--quiet");
        }
        for flag in &self.flags {
            command.arg(if flag.is_output { for_file(flag, file).spell() } else { flag.spell() });
        }
        // Unless told otherwise, the jobs share the machine evenly.
        if args.limits.memory.is_none() && jobs > 1 {
            command.arg(format!("--memory={}K", Budget::default().memory_limit() / 1024 / jobs as u64));
        }
        if args.options.threads.is_none() {
            command.arg(format!("--threads={}", (args.options.thread_count() / jobs).max(1)));
        }
        command.arg("--").arg(file);
        command
    }
}

impl Batch for Files<'_> {
    fn len(&self) -> usize {
        self.args.files.len()
    }

    fn name(&self, index: usize) -> String {
        self.args.files[index].display().to_string()
    }

    fn run(&self, index: usize) -> Result<Record, Error> {
        self.budget.check()?;
        let limit = self.args.limits.timeout.map(|timeout| timeout.saturating_add(PATIENCE));
        let budget = limit.into_iter().fold(self.budget.clone(), Budget::with_timeout);
        let name = self.name(index);
        let child = match process::run(&mut self.command(&self.args.files[index]), &budget) {
            Err(Error::Stopped(stop @ Stop::Timeout)) => return Ok(unanswered(&name, &stop.to_string())),
            child => child?,
        };
        // A job manager signals every process of a job, so the child may have been interrupted too.
        self.budget.check()?;
        let complaint = child.stderr.trim();
        Ok(match (child.status.code(), serde_json::from_str(&child.stdout)) {
            (Some(0), Ok(fields)) => answered(&name, fields, Exit::Success),
            (Some(3), Ok(fields)) => answered(&name, fields, Exit::Unknown),
            (Some(2), _) => Record::error(&name, complaint),
            _ => unanswered(&name, &child.failure()),
        })
    }
}

fn answered(name: &str, fields: Map<String, Value>, exit: Exit) -> Record {
    let words = ["verdict", "reason"].into_iter().filter_map(|field| fields.get(field)?.as_str()).join(": ");
    let mut text = format!("{name}: {words}");
    let warnings = fields.get("warnings").and_then(Value::as_array).into_iter().flatten();
    for message in warnings.filter_map(|warning| warning["message"].as_str()) {
        text += &format!("\n  warning: {message}");
    }
    Record { text, fields, exit }
}

fn unanswered(name: &str, reason: &str) -> Record {
    let fields = [
        ("verdict", "unknown".into()),
        ("reason", reason.into()),
        ("certified", false.into()),
        ("warnings", Value::Array(Vec::new())),
    ];
    answered(name, fields.into_iter().map(|(field, value)| (field.into(), value)).collect(), Exit::Unknown)
}
