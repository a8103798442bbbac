//! The command line: one file per subcommand.

mod batch;
mod check;
mod convert;
mod crosscheck;
mod draw;
mod encode;
mod generate;
mod limits;
mod manual;
mod play;
mod solve;

use std::io::{ErrorKind, Write};

use clap::{Parser, Subcommand};

pub(crate) use encode::Encoding;

use crate::Error;

/// A certifying solver for two-player games on recursive programs
#[derive(Parser)]
#[command(name = "recurve", version, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

// Only the chosen subcommand's flags are built, which is a third of the work on a small game. Its
// `Args` must repeat the summary, or the doc comment of a struct that it flattens would head its help.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Decide whether player 0 wins a game
    #[command(after_long_help = solve::engine_table())]
    Solve(Box<solve::Args>),
    /// Check a certificate, or a PGSolver solution, against a game
    Check(check::Args),
    /// Check an LRAT proof that a formula is unsatisfiable
    CheckProof(check::ProofArgs),
    /// Write a game as a problem for another solver
    Encode(Box<encode::Args>),
    /// Write a game in another format, or as another kind
    Convert(Box<convert::Args>),
    /// Draw a game as SVG or DOT
    Draw(Box<draw::Args>),
    /// Play the losing side against the computed strategy
    Play(Box<play::Args>),
    /// Compare engines and outside solvers, and say who is wrong
    Crosscheck(Box<crosscheck::Args>),
    /// Write a random game, or one of a hard family
    Generate(Box<generate::Args>),
    /// Write the manual pages or a shell's completions
    Manual(Box<manual::Args>),
}

/// How a command ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Exit {
    /// A verdict, or a valid certificate.
    Success = 0,
    /// An invalid certificate, or solvers that disagree.
    Refuted = 1,
    /// Bad input or usage.
    BadInput = 2,
    /// No verdict.
    Unknown = 3,
    /// `win`, under `--sat-exit-codes`.
    Satisfiable = 10,
    /// `lose`, under `--sat-exit-codes`.
    Unsatisfiable = 20,
}

/// Runs the command on the process's arguments, and returns its exit code.
pub fn main() -> u8 {
    let result = match Cli::parse().command {
        Command::Solve(args) => solve::run(&args),
        Command::Check(args) => check::run(&args),
        Command::CheckProof(args) => check::run_proof(&args),
        Command::Encode(args) => encode::run(&args),
        Command::Convert(args) => convert::run(&args),
        Command::Draw(args) => draw::run(&args),
        Command::Play(args) => play::run(&args),
        Command::Crosscheck(args) => crosscheck::run(&args),
        Command::Generate(args) => generate::run(&args),
        Command::Manual(args) => manual::run(&args),
    };
    result.unwrap_or_else(|error| fail(&error)) as u8
}

fn fail(error: &Error) -> Exit {
    match error {
        // The reader has seen enough, as with `| head`.
        Error::Io { source, .. } if source.kind() == ErrorKind::BrokenPipe => return Exit::Success,
        Error::Input(diagnostic) => complain(diagnostic),
        _ => complain(format_args!("error: {error}")),
    }
    if matches!(error, Error::Stopped(_) | Error::Solver(_)) { Exit::Unknown } else { Exit::BadInput }
}

/// Prints a line on standard error. If that is closed, there is nobody left to tell.
fn complain(line: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "{line}");
}
