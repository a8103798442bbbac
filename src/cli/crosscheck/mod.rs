//! `recurve crosscheck`.

mod games;
mod text;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use recurve_games::Game;
use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use self::games::{Games, Random};
use self::text::Tally;
use super::batch::{self, Batch, Record};
use super::limits::{self, Limits};
use super::{Exit, flags, generate};
use crate::formats::ReadOptions;
use crate::runtime::output::{make_folder, write_file, write_stdout};
use crate::tools::crosscheck::{Finding, Panel, Solver};
use crate::{Error, Options, Stop, Verdict, Warning};

/// The time that each solver has for each game, unless `--timeout` says otherwise.
const USUAL_TIMEOUT: Duration = Duration::from_secs(10);

/// Compare engines and outside solvers, and say who is wrong
#[derive(clap::Args)]
#[group(skip)]
#[command(mut_arg("timeout", |flag| flag.help("The time that each solver has for each game [default: 10]")))]
#[command(mut_arg("engine", |flag| flag.help("Of recurve's engines, run only this one")))]
#[command(mut_arg("backend", |flag| flag.hide(true)), mut_arg("solution", |flag| flag.hide(true)))]
pub(super) struct Args {
    /// The games; `-` is standard input
    #[arg(value_name = "FILE", required_unless_present = "random", conflicts_with = "random")]
    files: Vec<PathBuf>,
    /// A TOML file that describes outside solvers
    #[arg(long, value_name = "FILE")]
    config: Vec<PathBuf>,
    /// Add an outside solver: oink, pgsolver, pdsolver, cadical, z3, depqbf, cvc5 or spacer, or any of dimacs,
    /// smtlib, qdimacs, sygus or chc with its command
    #[arg(long, value_name = "PRESET[=CMD]")]
    solver: Vec<String>,
    /// Leave out these engines or back ends of recurve
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    skip: Vec<String>,
    /// Count it as a fault when an outside solver hangs, crashes or gives no answer
    #[arg(long)]
    strict: bool,
    /// Shrink each file that shows a fault, as is done for random games
    #[arg(long)]
    shrink: bool,
    /// The folder for shrunk games
    #[arg(long, value_name = "DIR", default_value = ".")]
    save: PathBuf,
    /// Print one line of JSON for each game, and nothing else
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    random: Random,
    #[command(flatten)]
    read: ReadOptions,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    batch: batch::Flags,
}

pub(super) fn run(args: &Args) -> Result<Exit, Error> {
    let budget = Limits { timeout: None, ..args.limits.clone() }.budget();
    limits::cancel_on_signals(&budget);
    let mut outside =
        args.solver.iter().map(|flag| Solver::from_flag(flag)).collect::<Result<Vec<_>, _>>()?;
    for path in &args.config {
        outside.extend(Solver::from_file(path)?);
    }
    let share =
        NonZeroUsize::new(args.options.thread_count() / args.batch.jobs()).or(Some(NonZeroUsize::MIN));
    let options =
        Options { budget: budget.clone(), threads: args.options.threads.or(share), ..args.options.clone() };
    let mut panel = Panel::new(options, args.limits.timeout.unwrap_or(USUAL_TIMEOUT), &args.skip, outside)?;
    panel.is_strict = args.strict;

    let games = Games::new(&args.files, &args.read, &args.random)?;
    if games.is_random() {
        if let Some(flag) = flags::names().into_iter().find(|flag| ["initial", "final"].contains(flag)) {
            return Err(Error::Usage(format!("`--{flag}` does not apply: generated games are not read")));
        }
        flags::warn_of(&["from", "encoding"], "generated games are not read");
    }
    let (tally, has_fault, warned) = Default::default();
    let comparison = Comparison { args, games, panel, tally, has_fault, warned };
    // An engine that reaches the memory limit stops by itself. Only going well past it ends the comparison.
    let overall = budget.clone().with_memory((budget.memory_limit() / 8).saturating_mul(9));
    let exit = batch::run(&comparison, &args.batch, args.json, &overall)?;
    if !args.json && args.files.len() != 1 {
        let tally = comparison.tally.into_inner().unwrap_or_else(PoisonError::into_inner);
        match write_stdout(|out| Ok(write!(out, "{tally}")?)) {
            Err(error) if error.is_closed_pipe() => {}
            written => written?,
        }
    }
    Ok(exit)
}

struct Comparison<'a> {
    /// The command line.
    args: &'a Args,
    /// The games.
    games: Games<'a>,
    /// The solvers.
    panel: Panel,
    /// What each solver has done so far.
    tally: Mutex<Tally>,
    /// Whether some game has shown a fault.
    has_fault: AtomicBool,
    /// The warnings that have been printed.
    warned: Mutex<FxHashSet<String>>,
}

impl Batch for Comparison<'_> {
    fn len(&self) -> usize {
        self.games.len()
    }

    fn name(&self, index: usize) -> String {
        self.games.name(index)
    }

    fn run(&self, index: usize) -> Result<Record, Error> {
        let name = self.name(index);
        let panel =
            self.games.class(index).map_or_else(|| self.panel.clone(), |class| self.panel.preferring(class));
        let loaded = self.games.load(index, &panel.limits()).and_then(|input| panel.expand(input));
        let reviewed = loaded.and_then(|input| Ok((flags::review_question(&input, panel.options())?, input)));
        let game = match reviewed {
            Ok((unused, input)) => {
                self.warn_once(unused);
                Arc::new(input.game)
            }
            Err(error @ Error::Stopped(Stop::Cancelled)) => return Err(error),
            Err(Error::Stopped(stop)) => return Ok(self.unread(&name, stop)),
            Err(error @ Error::Input(_)) => return Ok(Record::error(&name, &error.to_string())),
            Err(error) => return Ok(Record::error(&name, &format!("error: {error}"))),
        };
        let finding = match panel.examine(&game) {
            Err(error @ (Error::Usage(_) | Error::Game(_))) => {
                return Ok(Record::error(&name, &format!("error: {error}")));
            }
            finding => finding?,
        };
        self.tally.lock().unwrap_or_else(PoisonError::into_inner).add(&finding);
        self.has_fault.fetch_or(finding.is_faulty(), Relaxed);
        let mut record = self.record(&name, &finding);
        if finding.is_faulty() && (self.args.shrink || self.games.is_random()) {
            let (smallest, again) = panel.shrink(&game, &finding);
            let path = save(&smallest, &self.args.save, &self.games.stem(index))?.display().to_string();
            record.text += &format!("\n{}", text::finding(&format!("shrunk to {path}"), &again, false));
            record.fields.insert("shrunk".into(), json!({ "file": path, "wrong": again.wrong }));
        }
        Ok(record)
    }

    fn is_over(&self) -> bool {
        self.games.is_random() && !self.args.random.keep_going && self.has_fault.load(Relaxed)
    }
}

impl Comparison<'_> {
    fn warn_once(&self, mut warnings: Vec<Warning>) {
        let mut warned = self.warned.lock().unwrap_or_else(PoisonError::into_inner);
        warnings.retain(|warning| warned.insert(warning.message.clone()));
        flags::warn(warnings);
    }

    /// The record of a game that could not be read within the limits.
    fn unread(&self, name: &str, stop: Stop) -> Record {
        let (finding, reason) = (Finding::default(), format!("{stop} while the game was read"));
        self.tally.lock().unwrap_or_else(PoisonError::into_inner).add(&finding);
        let Record { mut fields, exit, .. } = self.record(name, &finding);
        fields.insert("reason".into(), reason.as_str().into());
        Record { fields, text: format!("{name}: unknown; {reason}"), exit }
    }

    fn record(&self, name: &str, finding: &Finding) -> Record {
        let Value::Object(fields) = json!(finding) else { unreachable!("a finding is a struct") };
        let is_random = self.games.is_random();
        let text = match is_random && !finding.is_faulty() {
            true => String::new(),
            false => text::finding(name, finding, self.args.files.len() == 1),
        };
        let exit = match finding.verdict {
            _ if finding.is_faulty() => Exit::Refuted,
            // Nobody wants the verdict on a random game for its own sake.
            Verdict::Unknown if !is_random => Exit::Unknown,
            _ => Exit::Success,
        };
        Record { fields, text, exit }
    }
}

/// Writes `game` into `folder`, under a name that no other game has there.
fn save(game: &Game, folder: &Path, stem: &str) -> Result<PathBuf, Error> {
    let (format, mut text) = (generate::usual_format(game), Vec::new());
    generate::write(game, format, &mut text)?;
    make_folder(folder)?;
    let suffixes = std::iter::once(String::new()).chain((2..).map(|number| format!("-{number}")));
    let mut paths = suffixes.map(|suffix| folder.join(format!("shrunk-{stem}{suffix}.{format}")));
    let is_free = |path: &PathBuf| !path.exists() || std::fs::read(path).is_ok_and(|old| old == text);
    let path = paths.find(is_free).expect("some name is free");
    write_file(&path, |out| Ok(out.write_all(&text)?))?;
    Ok(path)
}
