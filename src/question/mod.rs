//! What is asked, what is answered, and the shape of an engine that leads from one to the other.

pub(crate) mod engine;
pub(crate) mod flags;
mod global;
mod options;
mod outcome;
mod rephrase;
mod rounds;

pub use global::GlobalOptions;
pub use options::{Options, ParityOptions, PersistentOptions, StrategyClass};
pub(crate) use outcome::Broken;
pub use outcome::{Outcome, Warning};
pub(crate) use rephrase::has_several_stacks;
pub use rounds::RoundsOptions;

/// A format that other solvers read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// A CNF formula
    Dimacs,
    /// An SMT-LIB 2 script
    Smtlib,
    /// A quantified CNF formula
    Qdimacs,
    /// A finite parity game
    Pgsolver,
    /// An answer-set program that derives who wins
    Asp,
    /// An answer-set program with clingo's `#edge`
    AspAcyclic,
    /// A SyGuS problem
    Sygus,
    /// Constrained Horn clauses
    Chc,
}
