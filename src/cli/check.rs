//! `recurve check` and `recurve check-proof`.

use std::fmt::Display;
use std::io::BufRead;
use std::path::PathBuf;

use recurve_games::Game;

use super::{Exit, complain};
use crate::formats::{self, ReadOptions};
use crate::output::write_stdout;
use crate::{Error, parity};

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
}

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct ProofArgs {
    /// The formula, in DIMACS
    formula: PathBuf,
    /// The proof, in text or binary LRAT
    proof: PathBuf,
}

pub(super) fn run(args: &Args) -> Result<Exit, Error> {
    let input = formats::read_game(&args.file, &args.read)?;
    let mut stored = formats::open_stream(&args.certificate)?;
    let is_ours = stored.fill_buf()?.iter().take(8).any(|&byte| byte == b'{');
    match &input.game {
        Game::Parity(game) if !is_ours => conclude(parity::check_solution_file(game, &mut stored)?),
        game => conclude(crate::check(game, stored)),
    }
}

pub(super) fn run_proof(args: &ProofArgs) -> Result<Exit, Error> {
    let formula = formats::read_cnf(&args.formula)?;
    let refuted = recurve_checker::lrat::check(&formula, &mut formats::open_stream(&args.proof)?);
    conclude(refuted.map(|()| "the formula is unsatisfiable".into()))
}

fn conclude(result: Result<String, impl Display>) -> Result<Exit, Error> {
    match result {
        Ok(proved) => write_stdout(|out| Ok(writeln!(out, "valid: {proved}")?)).map(|()| Exit::Success),
        Err(fault) => {
            complain(format_args!("invalid: {fault}"));
            Ok(Exit::Refuted)
        }
    }
}
