//! Games as CNF, SMT-LIB and QDIMACS formulas, by pure functions. No solver lives here.
//!
//! A refutation is checked against the formula that these functions rebuild from the game, so they belong to
//! the trusted base, and the formulas that stored certificates refer to never change.
//!
//! Only [`Cnf`] and [`Lit`] are public API. The hidden modules are shared with the checker and the solver.
#![forbid(unsafe_code)]

#[doc(hidden)]
pub mod liveness;
#[doc(hidden)]
pub mod modular;
#[doc(hidden)]
pub mod rounds;
#[doc(hidden)]
pub mod symbolic;

#[doc(inline)]
pub use recurve_games::cnf::{Cnf, Lit};
