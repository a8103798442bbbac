//! One folder for each family of questions: a game and options in, a verdict with evidence out.

pub(crate) mod global;
pub(crate) mod liveness;
pub(crate) mod modular;
pub(crate) mod parity;
pub(crate) mod persistent;
pub(crate) mod rounds;
pub(crate) mod symbolic;
mod table;

pub use table::solve;
pub(crate) use table::{TABLE, encode, refuted_formula};
