//! `recurve solve`.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use itertools::Itertools;

use super::limits::{self, Limits};
use super::{Exit, batch};
use crate::formats::{self, Input, ReadOptions};
use crate::output::{write_file, write_stdout};
use crate::report::Report;
use crate::{
    Error, Options, Outcome, Verdict, engine, global, modular, parity, persistent, rounds, synthesis,
};

/// Decide whether player 0 wins a game
#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Args {
    /// The games; `-` is standard input
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// Print one JSON object and nothing else
    #[arg(long)]
    pub json: bool,
    /// Print the verdict without the strategy or explanation
    #[arg(long, short)]
    pub quiet: bool,
    /// Write a certificate for `recurve check`
    #[arg(long, value_name = "OUT")]
    pub certificate: Option<PathBuf>,
    /// If a formula is refuted, write it with its LRAT and DRAT proofs into this folder
    #[arg(long, value_name = "DIR")]
    pub proof_dir: Option<PathBuf>,
    /// Exit with 10 for `win`, 20 for `lose` and 0 for `unknown`
    #[arg(long)]
    pub sat_exit_codes: bool,
    #[command(flatten)]
    pub options: Options,
    #[command(flatten)]
    pub read: ReadOptions,
    #[command(flatten)]
    pub synthesis: synthesis::Flags,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub batch: batch::Flags,
}

pub(super) fn run(args: &Args) -> Result<Exit, Error> {
    let [file] = &args.files[..] else { return batch::solve(args) };
    if args.batch.is_requested() {
        return batch::solve(args);
    }
    spare_the_game(args, file)?;
    let certify = args.certificate.is_some() || args.proof_dir.is_some();
    let options = Options { certify, budget: args.limits.budget(), ..args.options.clone() };
    limits::cancel_on_signals(&options.budget);

    // What to print if the run has to be cut short. It is locked while files are written, so none is cut off.
    let fallback: Mutex<Option<(Report, Verdict)>> = Mutex::new(None);
    let overdue = |stop| {
        let mut fallback = fallback.lock().expect("the run has not panicked");
        let (report, verdict) = fallback.take().unwrap_or_else(|| {
            (Report::new(&Outcome::unknown(options.budget.reason(stop)), args.json), Verdict::Unknown)
        });
        crate::process::kill_all();
        std::process::exit(finish(args, &report, verdict).unwrap_or_else(|error| super::fail(&error)) as i32);
    };
    let (report, verdict) = limits::watched(&options.budget, overdue, || {
        let input = match formats::read_game(file, &args.read) {
            Err(Error::Stopped(stop)) => {
                return Ok((Report::new(&Outcome::unknown(stop.to_string()), args.json), Verdict::Unknown));
            }
            input => input?,
        };
        let outcome = crate::solve(&input.game, &options)?;
        let mut report = {
            let mut fallback = fallback.lock().expect("the watcher has not panicked");
            let certified = write_files(args, &input, &outcome)?;
            let summary = || summary(args, &input, &options, &outcome, certified);
            *fallback = Some((summary(), outcome.verdict));
            summary()
        };
        match describe(args, &input, &options, &outcome, &mut report) {
            // The verdict stands even if there is no time left to explain it.
            Ok(()) | Err(Error::Stopped(_)) => {}
            Err(error) => return Err(error),
        }
        // The process is about to end, and frees these faster than their destructors would.
        let verdict = outcome.verdict;
        std::mem::forget((input, outcome));
        Ok((report, verdict))
    })?;
    finish(args, &report, verdict)
}

/// Refuses an output file that is the game itself.
fn spare_the_game(args: &Args, file: &Path) -> Result<(), Error> {
    let is_game = |path: &PathBuf| {
        path.canonicalize().is_ok_and(|path| file.canonicalize().is_ok_and(|file| file == path))
    };
    if [&args.certificate, &args.options.parity.solution, &args.synthesis.filled]
        .into_iter()
        .flatten()
        .any(is_game)
    {
        return Err(Error::Usage(format!("an output would overwrite the game {}", file.display())));
    }
    Ok(())
}

/// Writes the files that were asked for, and says whether a certificate is among them.
fn write_files(args: &Args, input: &Input, outcome: &Outcome) -> Result<bool, Error> {
    if let (Some(folder), Some(proof)) = (&args.proof_dir, &outcome.proof)
        && let Some(formula) =
            modular::refuted_formula(outcome).or_else(|| rounds::refuted_formula(&input.game, outcome))
    {
        crate::proof::export(&formula, proof, folder)?;
    }
    let Some(path) = args.certificate.as_ref().filter(|_| outcome.is_certified()) else { return Ok(false) };
    write_file(path, |out| outcome.write_certificate(out))?;
    Ok(true)
}

/// The part of the report that every question has.
fn summary(args: &Args, input: &Input, options: &Options, outcome: &Outcome, certified: bool) -> Report {
    let mut report = Report::new(outcome, args.json);
    report.field("certified", certified);
    report.field("kind", input.game.kind());
    report.field("class", options.class(&input.game));
    report.field("engine", outcome.engine);
    report.field("seconds", options.budget.elapsed().as_micros() as f64 / 1e6);
    if args.certificate.is_some() && !certified && outcome.verdict != Verdict::Unknown {
        report.line("No certificate was written: this verdict has none.");
    }
    report
}

fn describe(
    args: &Args,
    input: &Input,
    options: &Options,
    outcome: &Outcome,
    report: &mut Report,
) -> Result<(), Error> {
    // This one also writes `--solution`, so it is never skipped.
    parity::describe(input, options, outcome, report)?;
    if args.quiet {
        return Ok(());
    }
    for family in [modular::describe, global::describe, persistent::describe, rounds::describe] {
        family(input, options, outcome, report)?;
    }
    synthesis::describe(input, options, &args.synthesis, outcome, report)
}

fn finish(args: &Args, report: &Report, verdict: Verdict) -> Result<Exit, Error> {
    match write_stdout(|out| report.write(out)) {
        Err(Error::Io { source, .. }) if source.kind() == std::io::ErrorKind::BrokenPipe => {}
        written => written?,
    }
    Ok(match (verdict, args.sat_exit_codes) {
        (Verdict::Win, true) => Exit::Satisfiable,
        (Verdict::Lose, true) => Exit::Unsatisfiable,
        (Verdict::Unknown, false) => Exit::Unknown,
        _ => Exit::Success,
    })
}

/// The engines, for `--help`.
pub(super) fn engine_table() -> String {
    let row =
        |engine: &engine::Engine| format!("  {:<12}{:<12}{}", engine.name, engine.class, engine.summary);
    format!("Engines, with their strategy class:\n{}", engine::all().map(row).join("\n"))
}
