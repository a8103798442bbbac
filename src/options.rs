//! The question to answer, and the means to answer it with.

use std::fmt;

use clap::ValueEnum;
use recurve_games::Game;
use serde::Serialize;

use crate::{Budget, global, parity, persistent, rounds};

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

/// The solver behind the engines that work on formulas.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, ValueEnum)]
#[non_exhaustive]
pub enum Backend {
    /// CaDiCaL, built in.
    #[default]
    Cadical,
    /// varisat, built in.
    Varisat,
    /// Z3: linked with the `z3` feature, else run from the PATH.
    Z3,
    /// Any DIMACS solver, run by its command.
    External,
}

macro_rules! display_as_flag_value {
    ($($name:ty),*) => {$(
        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.to_possible_value().ok_or(fmt::Error)?.get_name())
            }
        }
    )*};
}

display_as_flag_value!(StrategyClass, Backend);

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
    pub global: global::Options,
    /// The options for finite parity games.
    #[command(flatten)]
    pub parity: parity::Options,
    /// The options for persistent strategies.
    #[command(flatten)]
    pub persistent: persistent::Options,
    /// The options for round-bounded games.
    #[command(flatten)]
    pub rounds: rounds::Options,
}

impl Options {
    /// The class of strategies that is asked about on `game`.
    pub(crate) fn class(&self, game: &Game) -> StrategyClass {
        let usual =
            if matches!(game, Game::Recursive(_)) { StrategyClass::Modular } else { StrategyClass::Global };
        self.strategy.unwrap_or(usual)
    }

    /// The most threads to use.
    pub(crate) fn thread_count(&self) -> usize {
        self.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from)
    }
}
