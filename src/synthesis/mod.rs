//! What is shown beyond a verdict and a strategy: filled-in programs, contracts, and the reasons for a loss.

pub(crate) mod conflict;
mod contracts;
mod environment;
mod fill;
pub(crate) mod internals;
mod loss;
mod oracle;
mod story;
mod words;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use recurve_checker::modular::Strategy;
use recurve_games::{Game, Goal};
use serde::Serialize;
pub(crate) use story::{choice_in_words, move_in_words};

use self::fill::{Filled, Solutions};
use self::words::Words;
use crate::formats::{Input, Origin};
use crate::output::write_file;
use crate::program::Compiled;
use crate::report::Report;
use crate::{Budget, Error, Options, Outcome, StrategyClass, Verdict};

/// The flags of `solve` that choose what is shown.
#[derive(Clone, Debug, Default, clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Programs and explanations")]
pub(crate) struct Flags {
    /// Widen the contracts of a program's holes until none can allow more
    #[arg(long, conflicts_with = "quiet")]
    pub widen: bool,
    /// List up to N solutions of a program, no two of which behave alike
    #[arg(long, value_name = "N", conflicts_with = "quiet")]
    pub solutions: Option<NonZeroUsize>,
    /// Write the filled-in program to a file
    #[arg(long, value_name = "OUT", conflicts_with = "quiet")]
    pub filled: Option<PathBuf>,
    /// Explain a loss, however long that takes
    #[arg(long, conflicts_with = "quiet")]
    pub explain: bool,
}

/// A solution in a JSON report.
#[derive(Serialize)]
struct Listed<'a> {
    /// The filled-in program.
    program: &'a str,
    /// Whether it was compiled again and checked.
    program_checked: bool,
    /// Its contracts.
    contracts: serde_json::Value,
}

/// Adds programs, contracts and explanations to the report.
pub(crate) fn describe(
    input: &Input,
    options: &Options,
    flags: &Flags,
    outcome: &Outcome,
    report: &mut Report,
) -> Result<(), Error> {
    let compiled = if let Origin::Program(compiled) = &input.origin { Some(&**compiled) } else { None };
    let fills = compiled.is_some() && options.class(&input.game) == StrategyClass::Modular;
    if !fills && (flags.widen || flags.solutions.is_some() || flags.filled.is_some()) {
        let message = "`--widen`, `--solutions` and `--filled` go with a program and `--strategy modular`";
        return Err(Error::Usage(message.into()));
    }
    let Game::Recursive(game) = &input.game else { return Ok(()) };
    let words = Words { game, compiled };
    match (outcome.verdict, compiled.zip(outcome.modular_strategy())) {
        (Verdict::Lose, _) => loss::explain(input, words, options, flags.explain, outcome, report),
        (_, Some((compiled, strategy))) => {
            synthesise(&words, compiled, strategy, flags, &options.budget, report)
        }
        _ => Ok(()),
    }
}

/// Adds as many solutions as were asked for, or as there are, or as there is time for.
fn synthesise(
    words: &Words,
    compiled: &Compiled,
    strategy: &Strategy,
    flags: &Flags,
    budget: &Budget,
    report: &mut Report,
) -> Result<(), Error> {
    let mut solutions = Solutions::new(compiled, words.game, strategy, flags.widen, budget);
    let mut found = Vec::new();
    let closing = loop {
        if found.len() == flags.solutions.map_or(1, usize::from) {
            break None;
        }
        match solutions.next() {
            Ok(Some(filled)) => found.push(filled),
            Ok(None) => break Some(Ok("There is no other solution.")),
            Err(Error::Stopped(stop)) => break Some(Err(stop)),
            Err(error) => return Err(error),
        }
    };
    if let Some((path, first)) = flags.filled.as_ref().zip(found.first()) {
        write_file(path, |out| Ok(out.write_all(first.program.as_bytes())?))?;
    }
    if report.is_json() {
        add_fields(compiled, &found, flags, report);
    } else {
        found.iter().zip(1..).for_each(|(filled, number)| {
            add_text(words, compiled, filled, flags.solutions.map(|_| number), report);
        });
    }
    match closing {
        None => {}
        Some(Ok(all)) => {
            report.field("all_solutions", true);
            report.line(format_args!("\n{all}"));
        }
        Some(Err(stop)) => {
            report.field("unfinished", stop.to_string());
            report.line(format_args!("\nFilling in the program was cut short: {stop}."));
        }
    }
    Ok(())
}

fn add_fields(compiled: &Compiled, found: &[Filled], flags: &Flags, report: &mut Report) {
    let listed = found.iter().map(|filled| Listed {
        program: &filled.program,
        program_checked: filled.is_checked,
        contracts: contracts::json(compiled, &filled.contracts),
    });
    let listed: Vec<_> = listed.collect();
    if let Some(first) = listed.first() {
        report.field("program", first.program);
        report.field("program_checked", first.program_checked);
        report.field("contracts", &first.contracts);
    }
    if flags.solutions.is_some() {
        report.field("solutions", &listed);
    }
}

fn add_text(words: &Words, compiled: &Compiled, filled: &Filled, number: Option<usize>, report: &mut Report) {
    if let Some(number) = number {
        report.line(format_args!("\nSolution {number}:"));
    }
    report.line(match (filled.is_checked, words.game.objective.goal) {
        (true, Goal::Reach) => {
            "This program was checked: whatever the input, it terminates and nothing fails."
        }
        (true, _) => "This program was checked: whatever the input, nothing fails.",
        (false, _) => "The strategy was checked against the game, but this text of it could not be.",
    });
    report.line(format_args!("\n{}", filled.program.trim()));
    if !filled.contracts.is_empty() {
        report.line(format_args!("\nContracts:\n{}", contracts::text(words, compiled, &filled.contracts)));
    }
}
