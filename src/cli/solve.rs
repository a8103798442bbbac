//! `recurve solve`.

use std::path::PathBuf;
use std::sync::Mutex;

use itertools::Itertools;

use super::limits::{self, Limits, Progress};
use super::{Exit, batch, flags, outputs};
use crate::engines;
use crate::formats::{self, Input, Origin, ReadOptions};
use crate::question::engine::Engine;
use crate::runtime::output::{write_file, write_stdout};
use crate::tools::report::{self, Report};
use crate::tools::synthesis::vacuity::{self, Review};
use crate::tools::{controller, solution, synthesis};
use crate::{Error, Options, Outcome, Verdict};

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
    pub synthesis: super::synthesis::Flags,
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
    outputs::spare(file, &[])?;
    let certify = args.certificate.is_some() || args.proof_dir.is_some();
    let options = Options { certify, budget: args.limits.budget(), ..args.options.clone() };
    limits::cancel_on_signals(&options.budget);

    // What to print if the run has to be cut short, once there is a verdict.
    let fallback: Mutex<Option<(Report, Verdict)>> = Mutex::new(None);
    let fall_back_on = |report, verdict| {
        *fallback.lock().expect("the watcher has not panicked") =
            Some((without_late_files(report, verdict), verdict));
    };
    let unknown =
        |stop| (Report::new(&Outcome::unknown(options.budget.reason(stop)), args.json), Verdict::Unknown);
    let last_words = |stop| {
        let so_far = fallback.lock().expect("the run has not panicked").take();
        let (report, verdict) = so_far.unwrap_or_else(|| unknown(stop));
        finish(args, &report, verdict).unwrap_or_else(|error| super::fail(&error))
    };
    let (report, verdict) = limits::watched(&options.budget, Progress::Shown, last_words, || {
        let input = match formats::read_game(file, &ReadOptions { keeps_programs: true, ..args.read.clone() })
        {
            Err(Error::Stopped(stop)) => return Ok(unknown(stop)),
            input => input?,
        };
        let unused = flags::review_question(&input, &options)?;
        let needs_game = args.synthesis.request().needs_game() || options.global.region;
        let (input, mut outcome) = synthesis::decide(input, &options, needs_game)?;
        outcome.warnings.extend(unused);
        if let (Origin::RegularSets(automata), Some(certificate)) = (&input.origin, &mut outcome.certificate)
        {
            certificate.automata.clone_from(automata);
        }
        let summary = |certified| summary(args, &input, &options, &outcome, certified);
        if options.certify {
            let mut cut_short = summary(false);
            cut_short
                .warn(report::UNWRITTEN, "a limit was reached before the certificate or proof was written");
            fall_back_on(cut_short, outcome.verdict);
        }
        let certified = write_files(args, &input, &outcome)?;
        fall_back_on(summary(certified), outcome.verdict);
        let review = vacuity::review_outcome(&input, &options, &outcome);
        fall_back_on(review.added_to(summary(certified)), outcome.verdict);
        let mut report = review.added_to(summary(certified));
        match describe(args, &input, &options, &outcome, &review, &mut report) {
            Ok(()) => {}
            // The verdict stands even if there is no time left to explain it.
            Err(Error::Stopped(_)) => report = without_late_files(report, outcome.verdict),
            Err(error) => return Err(error),
        }
        // The process is about to end, and frees these faster than their destructors would.
        let verdict = outcome.verdict;
        std::mem::forget((input, outcome));
        Ok((report, verdict))
    })?;
    finish(args, &report, verdict)
}

/// The flags for files that are written last, as far as this verdict has them.
fn late_files(verdict: Verdict) -> Vec<&'static str> {
    let wanted: &[&str] = match verdict {
        Verdict::Win => &["solution", "controller", "filled", "emit"],
        Verdict::Lose => &["solution"],
        _ => &[],
    };
    flags::names().into_iter().filter(|name| wanted.contains(name)).dedup().collect()
}

/// `report`, for a run that a limit has stopped before those files were sure to exist.
fn without_late_files(mut report: Report, verdict: Verdict) -> Report {
    for flag in late_files(verdict) {
        report
            .warn(report::UNWRITTEN, format!("a limit was reached, so `--{flag}` may not have been written"));
    }
    report
}

/// Writes the files that were asked for, and says whether a certificate is among them.
fn write_files(args: &Args, input: &Input, outcome: &Outcome) -> Result<bool, Error> {
    if let (Some(folder), Some(proof)) = (&args.proof_dir, &outcome.proof)
        && let Some(formula) = engines::refuted_formula(&input.game, outcome)
    {
        crate::backends::proof::export(&formula, proof, folder)?;
    }
    let Some(path) = args.certificate.as_ref().filter(|_| outcome.is_certified()) else { return Ok(false) };
    write_file(path, |out| outcome.write_certificate(out))?;
    Ok(true)
}

/// The part of the report that every question has.
fn summary(args: &Args, input: &Input, options: &Options, outcome: &Outcome, certified: bool) -> Report {
    let mut report = Report::new(outcome, args.json);
    report.field("certified", certified);
    // A program stands for a recursive game, whether or not that was built.
    report.field("kind", if input.game.program().is_some() { "recursive" } else { input.game.kind() });
    report.field("class", options.class(&input.game));
    report.field("engine", outcome.engine);
    report.field("seconds", options.budget.elapsed().as_micros() as f64 / 1e6);
    for message in &input.warnings {
        report.warn(report::INPUT_WARNING, message);
    }
    if args.certificate.is_some() && !outcome.is_certified() && outcome.verdict != Verdict::Unknown {
        report.line("No certificate was written: this verdict has none.");
    }
    report
}

fn describe(
    args: &Args,
    input: &Input,
    options: &Options,
    outcome: &Outcome,
    review: &Review,
    report: &mut Report,
) -> Result<(), Error> {
    controller::write(input, options, outcome)?;
    solution::write(input, options, outcome)?;
    let stricter = review.stricter.as_ref().filter(|_| !args.synthesis.request().needs_game());
    let (filled, filling) = stricter.map_or((input, outcome), |(game, win)| (game, win));
    if args.quiet {
        args.synthesis.describe(filled, options, filling, true, report)?;
        return report::region::describe(input, options, outcome, report);
    }
    for family in [
        report::modular::describe,
        report::region::describe,
        synthesis::persistent::describe,
        report::rounds::describe,
    ] {
        family(input, options, outcome, report)?;
    }
    args.synthesis.describe(filled, options, filling, false, report)
}

fn finish(args: &Args, report: &Report, verdict: Verdict) -> Result<Exit, Error> {
    match write_stdout(|out| report.write(out)) {
        Err(error) if error.is_closed_pipe() => {}
        written => written?,
    }
    report.warning_lines().for_each(super::complain);
    Ok(match (verdict, args.sat_exit_codes) {
        (Verdict::Win, true) => Exit::Satisfiable,
        (Verdict::Lose, true) => Exit::Unsatisfiable,
        (Verdict::Unknown, false) => Exit::Unknown,
        _ => Exit::Success,
    })
}

/// The engines, for `--help`.
pub(super) fn engine_table() -> String {
    let row = |engine: &Engine| format!("  {:<12}{:<12}{}", engine.name, engine.class, engine.summary);
    format!(
        "Engines, with their strategy class:\n{}",
        engines::TABLE.iter().copied().flatten().map(row).join("\n")
    )
}
