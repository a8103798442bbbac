//! `recurve repair`.

use std::path::PathBuf;

use super::Exit;
use super::limits::{self, Limits, Progress};
use crate::formats::{self, Format, ReadOptions};
use crate::runtime::output::write_stdout;
use crate::tools::repair::{self, Request};
use crate::tools::report::Report;
use crate::{Error, Outcome, Verdict};

/// Find the smallest change to one expression that makes a failing program win
#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Args {
    /// The program; `-` is standard input
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// Write the repaired program to a file
    #[arg(long, value_name = "OUT")]
    filled: Option<PathBuf>,
    /// Print one JSON object and nothing else
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(args: &Args) -> Result<Exit, Error> {
    super::outputs::spare(&args.file, &[])?;
    let budget = args.limits.budget();
    limits::cancel_on_signals(&budget);
    let unknown = |stop| (Report::new(&Outcome::unknown(budget.reason(stop)), args.json), Verdict::Unknown);
    let last_words = |stop| finish(&unknown(stop)).unwrap_or_else(|error| super::fail(&error));
    let name = args.file.display().to_string();
    let request = Request { name: &name, filled: args.filled.as_deref(), json: args.json };
    let result = limits::watched(&budget, Progress::Shown, last_words, || {
        let from = (name == "-").then_some(Format::Prog);
        let input = formats::read_game(
            &args.file,
            &ReadOptions { from, keeps_programs: true, ..ReadOptions::default() },
        )?;
        repair::repair(input, &request, &budget)
    });
    match result {
        Err(Error::Stopped(stop)) => finish(&unknown(stop)),
        result => finish(&result?),
    }
}

fn finish((report, verdict): &(Report, Verdict)) -> Result<Exit, Error> {
    write_stdout(|out| report.write(out))?;
    report.warning_lines().for_each(super::complain);
    Ok(if *verdict == Verdict::Unknown { Exit::Unknown } else { Exit::Success })
}
