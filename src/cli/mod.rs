//! The command line: one file per subcommand.

/// Lets a flag take the variants of an enum from another layer, each by a word and with a line of help.
macro_rules! flag_values {
    ($name:ident { $($variant:ident: $word:literal, $help:literal;)* }) => {
        impl clap::ValueEnum for $name {
            fn value_variants<'a>() -> &'a [Self] {
                &[$(Self::$variant),*]
            }

            fn to_possible_value(&self) -> Option<clap::builder::PossibleValue> {
                Some(match self {
                    $(Self::$variant => clap::builder::PossibleValue::new($word).help($help),)*
                })
            }
        }
    };
}

mod allocator;
mod batch;
mod check;
mod convert;
mod crosscheck;
mod draw;
mod encode;
mod flags;
mod generate;
mod limits;
mod manual;
mod outputs;
mod play;
mod repair;
mod shards;
mod solve;
mod synthesis;

use std::io::Write;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

pub use self::allocator::Allocator;
use crate::Error;
use crate::runtime::process;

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
    /// Find the smallest change to one expression that makes a failing program win
    Repair(Box<repair::Args>),
    /// Check a certificate, or a PGSolver solution, against a game
    Check(check::Args),
    /// Check an LRAT or DRAT proof that a formula is unsatisfiable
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
    /// Solve one part of a hard modular game, for `join`
    Shard(Box<shards::ShardArgs>),
    /// Join the shards of a modular game to one checked verdict
    Join(Box<shards::JoinArgs>),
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
    allocator::catch_all_failures();
    let mut definition = definition();
    let mut matches = definition.get_matches_mut();
    flags::record(&definition, &matches);
    let cli =
        Cli::from_arg_matches_mut(&mut matches).unwrap_or_else(|error| error.format(&mut definition).exit());
    flags::review_command().and_then(|()| run(cli.command)).unwrap_or_else(|error| fail(&error)) as u8
}

/// Ends the process, faster than a return from `main` would, and without waiting for work that was left behind.
pub fn exit(code: u8) -> ! {
    // The commands have reported any failure to write.
    _ = std::io::stdout().flush();
    process::exit(code.into())
}

/// The definition of the command line, for tests to walk.
pub fn definition() -> clap::Command {
    Cli::command()
}

/// Whether it is written down where the flag with this long name applies.
pub fn is_classified(flag: &str) -> bool {
    crate::question::flags::is_classified(flag)
}

fn run(command: Command) -> Result<Exit, Error> {
    match command {
        Command::Solve(args) => solve::run(&args),
        Command::Repair(args) => repair::run(&args),
        Command::Check(args) => check::run(&args),
        Command::CheckProof(args) => check::run_proof(&args),
        Command::Encode(args) => encode::run(&args),
        Command::Convert(args) => convert::run(&args),
        Command::Draw(args) => draw::run(&args),
        Command::Play(args) => play::run(&args),
        Command::Crosscheck(args) => crosscheck::run(&args),
        Command::Shard(args) => shards::run_shard(&args),
        Command::Join(args) => shards::run_join(&args),
        Command::Generate(args) => generate::run(&args),
        Command::Manual(args) => manual::run(&args),
    }
}

fn fail(error: &Error) -> Exit {
    match error {
        _ if error.is_closed_pipe() => return Exit::Success,
        Error::Input(diagnostic) => complain(diagnostic),
        Error::Stopped(stop) => complain(format_args!("unknown: {stop}")),
        _ => complain(format_args!("error: {error}")),
    }
    if matches!(error, Error::Stopped(_) | Error::Solver(_)) { Exit::Unknown } else { Exit::BadInput }
}

/// Prints a line on standard error. If that is closed, there is nobody left to tell.
fn complain(line: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "{line}");
}
