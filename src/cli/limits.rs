//! `--timeout`, `--memory` and Ctrl-C, and the thread that enforces them and shows progress.

use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;

use crate::{Budget, Stop};

/// How often the watching thread looks at the budget.
const TICK: Duration = Duration::from_millis(20);
/// How long an engine has to notice that its time is up.
const GRACE: Duration = Duration::from_millis(400);
/// How long a run takes before it shows progress.
const QUIET: Duration = Duration::from_secs(1);

/// The flags that limit a run.
#[derive(Clone, Debug, clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Limits")]
pub(super) struct Limits {
    /// Answer `unknown` after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Answer `unknown` past this much memory: megabytes, or a number with K, M, G or T [default: 3/4 of what is free]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    pub memory: Option<u64>,
}

impl Limits {
    /// A budget whose time runs from now.
    pub(super) fn budget(&self) -> Budget {
        let budget = self.timeout.into_iter().fold(Budget::default(), Budget::with_timeout);
        self.memory.into_iter().fold(budget, Budget::with_memory)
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

/// Runs `work` while another thread shows its progress.
///
/// Engines poll the budget, but a parser or a library may not. If `work` is still running shortly after the
/// budget ran out, `overdue` is called on the other thread, and should end the process.
pub(super) fn watched<T>(budget: &Budget, overdue: impl FnOnce(Stop) + Send, work: impl FnOnce() -> T) -> T {
    let (running, finished) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        let watch = move || {
            let (mut spinner, mut stopped_at) = (None, None);
            while finished.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                if budget.elapsed() > QUIET && std::io::stderr().is_terminal() {
                    let spinner = spinner.get_or_insert_with(ProgressBar::new_spinner);
                    spinner.set_message(format!("{} s  {}", budget.elapsed().as_secs(), budget.progress()));
                    spinner.tick();
                }
                let Err(stop) = budget.check() else {
                    stopped_at = None;
                    continue;
                };
                // Memory cannot wait, once it is well past the budget.
                let hard_limit = budget.clone().with_memory(budget.memory_limit() / 8 * 9);
                if stopped_at.get_or_insert_with(Instant::now).elapsed() > GRACE
                    || hard_limit.check() == Err(Stop::Memory)
                {
                    spinner.iter().for_each(ProgressBar::finish_and_clear);
                    return overdue(stop);
                }
            }
            spinner.iter().for_each(ProgressBar::finish_and_clear);
        };
        // Without a second thread, the engines' own polling still enforces the budget.
        let _ = std::thread::Builder::new().stack_size(1 << 18).spawn_scoped(scope, watch);
        let result = work();
        drop(running);
        result
    })
}
