//! `recurve encode`.

use std::path::PathBuf;

use super::limits::Limits;
use super::{Exit, flags, outputs};
use crate::formats::{self, ReadOptions};
use crate::question::{Encoding, engine};
use crate::runtime::output::write_file;
use crate::{Error, Options, StrategyClass, engines};

flag_values!(Encoding {
    Dimacs: "dimacs", "A CNF formula";
    Smtlib: "smtlib", "An SMT-LIB 2 script";
    Qdimacs: "qdimacs", "A quantified CNF formula";
    Pgsolver: "pgsolver", "A finite parity game";
    Asp: "asp", "An answer-set program, for a modular game";
    AspAcyclic: "asp-acyclic", "The same, with clingo's `#edge` against cycles";
    Sygus: "sygus", "A SyGuS problem, for a program";
    Chc: "chc", "Constrained Horn clauses, for a program with no holes";
});

/// Write a game as a problem for another solver
#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Args {
    /// The game; `-` is standard input
    file: PathBuf,
    /// The format to write
    #[arg(long, value_name = "FORMAT")]
    to: Encoding,
    /// Where to write it
    #[arg(long, short, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    read: ReadOptions,
    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(args: &Args) -> Result<Exit, Error> {
    outputs::spare(&args.file, &[])?;
    args.limits.enforce(|budget| {
        let options = Options { budget: budget.clone(), ..args.options.clone() };
        let input =
            formats::read_game(&args.file, &ReadOptions { keeps_programs: true, ..args.read.clone() })?;
        let input = if let Encoding::Sygus | Encoding::Chc = args.to { input } else { input.explicit()? };
        flags::warn(flags::review_question(&input, &options)?);
        if matches!(args.to, Encoding::Asp | Encoding::AspAcyclic)
            && options.class(&input.game) != StrategyClass::Modular
        {
            return Err(Error::Usage("only modular strategies are encoded as answer-set programs".into()));
        }
        // A question that no engine takes has no encoding either, and the game's own must not stand in for it.
        if engine::applicable(engines::TABLE, &input.game, &options).next().is_none() {
            return Err(engine::unsupported(engines::TABLE, &input.game, &options));
        }
        write_file(&args.output, |out| engines::encode(&input.game, &options, args.to, out))?;
        Ok(Exit::Success)
    })
}
