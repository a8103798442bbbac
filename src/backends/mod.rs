//! The SAT and SMT solvers, and their proofs. They know nothing of games.

pub(crate) mod proof;
pub(crate) mod sat;
pub(crate) mod smt;

use std::fmt;

use clap::ValueEnum;

use crate::Budget;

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

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}

/// A back end, with all that it needs to run.
#[derive(Clone, Copy)]
pub(crate) struct Solver<'a> {
    /// Which one it is.
    pub backend: Backend,
    /// The command of an external one.
    pub command: Option<&'a str>,
    /// What it may spend.
    pub budget: &'a Budget,
}
