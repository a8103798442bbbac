//! `recurve check` and `recurve check-proof`.

use std::io::BufRead;
use std::path::PathBuf;

use itertools::Itertools;
use recurve_checker::Certificate;
use recurve_games::Game;

use super::limits::Limits;
use super::{Exit, complain};
use crate::Error;
use crate::formats::{self, ReadOptions};
use crate::runtime::output::write_stdout;
use crate::tools::{elaborate, solution};

/// Check a certificate, or a PGSolver solution, against a game
#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Args {
    /// The game
    file: PathBuf,
    /// A certificate of `recurve solve`, or a PGSolver solution
    certificate: PathBuf,
    #[command(flatten)]
    read: ReadOptions,
    #[command(flatten)]
    limits: Limits,
}

/// Check an LRAT or DRAT proof that a formula is unsatisfiable
#[derive(clap::Args)]
#[group(skip)]
pub(super) struct ProofArgs {
    /// The formula, in DIMACS
    formula: PathBuf,
    /// The proof, in LRAT or DRAT, as text or binary
    proof: PathBuf,
    #[command(flatten)]
    limits: Limits,
}

/// What is proved, or why the evidence is invalid.
type Judgement = Result<String, String>;

pub(super) fn run(args: &Args) -> Result<Exit, Error> {
    conclude(args.limits.enforce(|_| judge(args))?)
}

fn judge(args: &Args) -> Result<Judgement, Error> {
    let mut read = ReadOptions { keeps_programs: true, ..args.read.clone() };
    let mut stored = formats::open_stream(&args.certificate)?;
    if !stored.fill_buf()?.iter().take(8).any(|&byte| byte == b'{') {
        return match &formats::read_game(&args.file, &read)?.game {
            Game::Parity(game) => solution::check(game, &mut stored),
            game => Ok(crate::check(game, stored).map_err(|fault| fault.to_string())),
        };
    }
    // The certificate comes first, as it may hold a part of the question.
    let certificate = Certificate::read(&mut stored);
    if let (Ok(certificate), None, None) = (&certificate, &read.initial, &read.final_set) {
        read.recorded.clone_from(&certificate.automata);
    }
    let game = formats::read_game(&args.file, &read)?.game;
    let proved = certificate.and_then(|certificate| recurve_checker::check(&game, &certificate, &mut stored));
    let proviso = match read.recorded.keys().join("` and `--") {
        flags if flags.is_empty() => flags,
        flags => format!(", under the `--{flags}` that the certificate records"),
    };
    Ok(proved.map(|proved| proved + &proviso).map_err(|fault| fault.to_string()))
}

pub(super) fn run_proof(args: &ProofArgs) -> Result<Exit, Error> {
    conclude(args.limits.enforce(|_| judge_proof(args))?)
}

fn judge_proof(args: &ProofArgs) -> Result<Judgement, Error> {
    let formula = formats::read_cnf(&args.formula)?;
    let refuted = elaborate::check_proof(&formula, &mut formats::open_stream(&args.proof)?);
    Ok(refuted.map(|()| "the formula is unsatisfiable".into()).map_err(|fault| fault.to_string()))
}

fn conclude(result: Judgement) -> Result<Exit, Error> {
    match result {
        Ok(proved) => write_stdout(|out| Ok(writeln!(out, "valid: {proved}")?)).map(|()| Exit::Success),
        Err(fault) => {
            complain(format_args!("invalid: {fault}"));
            Ok(Exit::Refuted)
        }
    }
}
