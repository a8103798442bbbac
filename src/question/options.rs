//! The question to answer, and the means to answer it with.

use std::fmt;
use std::path::PathBuf;

use clap::ValueEnum;
use recurve_games::Game;
use serde::Serialize;

use super::{GlobalOptions, RoundsOptions};
use crate::backends::Solver;
use crate::{Backend, Budget};

/// What a strategy for player 0 may remember.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, ValueEnum, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum StrategyClass {
    /// Only the current invocation of the current module.
    Modular,
    /// The whole play.
    Global,
    /// All invocations of the current module, as with static variables.
    Persistent,
}

impl StrategyClass {
    /// Every class.
    pub(crate) const ALL: [Self; 3] = [Self::Modular, Self::Global, Self::Persistent];
}

impl fmt::Display for StrategyClass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}

/// How to solve a game. Start from the default and set the fields that matter.
#[derive(Clone, Debug, Default, clap::Args)]
#[group(skip)]
#[non_exhaustive]
pub struct Options {
    /// What a strategy may remember [default: modular for recursive games, else global]
    #[arg(long, value_name = "CLASS")]
    pub strategy: Option<StrategyClass>,
    /// The engine to use [default: the first that supports the question]
    #[arg(long, value_name = "NAME")]
    pub engine: Option<String>,
    /// The SAT or SMT solver
    #[arg(long, value_name = "SOLVER", default_value_t)]
    pub backend: Backend,
    /// The command of the external solver; `{}` stands for the formula's file, which otherwise comes last
    #[arg(long, value_name = "CMD")]
    pub solver_command: Option<String>,
    /// The most threads to use; with 1, runs are reproducible [default: the number of cores]
    #[arg(long, value_name = "N")]
    pub threads: Option<std::num::NonZeroUsize>,
    /// Whether to build a certificate even where that takes extra work.
    #[arg(skip)]
    pub certify: bool,
    /// The limits on time and memory.
    #[arg(skip)]
    pub budget: Budget,
    /// The options for global strategies.
    #[command(flatten)]
    pub global: GlobalOptions,
    /// The options for finite parity games.
    #[command(flatten)]
    pub parity: ParityOptions,
    /// The options for persistent strategies.
    #[command(flatten)]
    pub persistent: PersistentOptions,
    /// The options for round-bounded games.
    #[command(flatten)]
    pub rounds: RoundsOptions,
}

/// The options for finite parity games.
#[derive(Clone, Debug, Default, clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Finite parity games")]
#[non_exhaustive]
pub struct ParityOptions {
    /// Write both regions and both strategies as a PGSolver solution
    #[arg(long, value_name = "OUT")]
    pub(crate) solution: Option<PathBuf>,
    /// Write a winning controller for an automaton, in HOA
    #[arg(long, value_name = "OUT")]
    pub(crate) controller: Option<PathBuf>,
}

/// The options for persistent questions.
#[derive(Clone, Debug, Default, clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Persistent strategies")]
#[non_exhaustive]
pub struct PersistentOptions {
    /// The most states of static memory that a module may have [default: 8]
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(1..=1024))]
    pub states: Option<u32>,
}

impl Options {
    /// The default options within the same limits, for a further question that the user did not ask.
    pub(crate) fn limits_only(&self) -> Self {
        Self { budget: self.budget.clone(), threads: self.threads, ..Self::default() }
    }

    /// The class of strategies that is asked about on `game`.
    pub(crate) fn class(&self, game: &Game) -> StrategyClass {
        let usual = if matches!(game, Game::Recursive(_) | Game::Program(_)) {
            StrategyClass::Modular
        } else {
            StrategyClass::Global
        };
        self.strategy.unwrap_or(usual)
    }

    /// The SAT or SMT solver that these options ask for.
    pub(crate) fn solver(&self) -> Solver<'_> {
        Solver { backend: self.backend, command: self.solver_command.as_deref(), budget: &self.budget }
    }

    /// The most threads to use.
    pub(crate) fn thread_count(&self) -> usize {
        self.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from)
    }
}
