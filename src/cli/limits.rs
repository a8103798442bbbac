//! `--timeout`, `--memory` and Ctrl-C, and the thread that enforces them and shows progress.

use std::io::IsTerminal;
use std::sync::mpsc;
use std::time::Duration;

use indicatif::ProgressBar;

use super::{Exit, allocator, complain};
use crate::runtime::{process, watch};
use crate::{Budget, Stop};

/// How long a run takes before it shows progress.
const QUIET: Duration = Duration::from_secs(1);

/// The flags that limit a run.
#[derive(Clone, Debug, Default, clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Limits")]
pub(super) struct Limits {
    /// Stop with `unknown` after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Stop with `unknown` past this much memory: megabytes, or a number with K, M, G or T [default: 3/4 of what is free]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    pub memory: Option<u64>,
}

impl Limits {
    /// A budget whose time runs from now.
    pub(super) fn budget(&self) -> Budget {
        let budget = self.timeout.into_iter().fold(Budget::default(), Budget::with_timeout);
        self.memory.into_iter().fold(budget, Budget::with_memory)
    }

    /// Runs a command's `work` under these limits. If it outlasts them, the process says why and ends with exit 3.
    pub(super) fn enforce<T>(&self, work: impl FnOnce(&Budget) -> T) -> T {
        let budget = self.budget();
        watched(&budget, Progress::Hidden, |stop| give_up(&budget, stop), || work(&budget))
    }
}

fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a number of seconds, such as 30 or 0.5".into())
}

fn bytes(text: &str) -> Result<u64, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.to_ascii_uppercase().as_str() {
        "K" | "KB" | "KIB" => Some(10),
        "" | "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        "T" | "TB" | "TIB" => Some(40),
        _ => None,
    };
    match (number.trim().parse::<f64>(), shift) {
        (Ok(number), Some(shift)) if number > 0.0 => Ok((number * (1u64 << shift) as f64) as u64),
        _ => Err("expected a size, such as 500M or 2G".into()),
    }
}

/// Makes Ctrl-C and a request to terminate cancel `budget`.
pub(super) fn cancel_on_signals(budget: &Budget) {
    for signal in [signal_hook::consts::SIGINT, signal_hook::consts::SIGTERM] {
        // Where no handler can be set, the signal ends the process as usual.
        let _ = signal_hook::flag::register(signal, budget.own_flag().clone());
    }
}

/// Whether a terminal shows how far a long run has come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Progress {
    /// It does.
    Shown,
    /// It does not, since the work itself may write there.
    Hidden,
}

/// The last words of a command that has no report.
pub(super) fn give_up(budget: &Budget, stop: Stop) -> Exit {
    complain(format_args!("unknown: {}", budget.reason(stop)));
    Exit::Unknown
}

/// Runs `work` while another thread enforces `budget`.
///
/// If `work` is still running shortly after the budget ran out, that thread says the `last_words` and ends the process.
/// Memory gets no such grace once it is well past the budget, or an allocation has failed.
pub(super) fn watched<T>(
    budget: &Budget,
    progress: Progress,
    last_words: impl FnOnce(Stop) -> Exit + Send,
    work: impl FnOnce() -> T,
) -> T {
    let (running, finished) = mpsc::channel::<()>();
    let enforce = move || {
        allocator::become_watcher();
        let mut spinner = None;
        let waited = watch::wait(&finished, budget, || {
            allocator::check()?;
            if progress == Progress::Shown && budget.elapsed() > QUIET && std::io::stderr().is_terminal() {
                let spinner = spinner.get_or_insert_with(ProgressBar::new_spinner);
                spinner.set_message(format!("{} s  {}", budget.elapsed().as_secs(), budget.progress()));
                spinner.tick();
            }
            if budget.is_far_past_its_memory() { Err(Stop::Memory) } else { Ok(()) }
        });
        if let Some(spinner) = spinner {
            spinner.finish_and_clear();
        }
        if let Err(stop) = waited {
            process::exit(last_words(stop) as i32);
        }
    };
    std::thread::scope(|scope| {
        // Without a second thread, the engines' own polling still enforces the budget.
        let _ = std::thread::Builder::new().stack_size(1 << 18).spawn_scoped(scope, enforce);
        let result = work();
        drop(running);
        result
    })
}
