//! Programs as formulas over whole numbers, with no valuation listed.
//!
//! [`unfold()`] runs a program on unknowns. Code and invariants stay [`Symbol`]s until [`Annotations`] define them.
//! What is left to refute is a [`Formula`], and a [`Query`] holds its clauses. Stored certificates refer to the
//! variables of those clauses by number, so no simplification here may change.

mod bits;
mod claims;
mod meaning;
mod nodes;
mod query;
mod symbols;
mod terms;
mod unfold;
mod unfolding;

pub use claims::{Annotations, Play, Plays, Ranking};
pub use meaning::Partial;
pub use nodes::{Formula, Node, Substitution, Term};
pub use query::{Inequality, Query};
pub use symbols::{Place, Priorities, Symbol, loop_end};
pub use terms::{Terms, width};
pub use unfold::unfold;
pub use unfolding::{Horizon, Lap, Pick, Unfolding, Violation};

/// Why a program has no formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("the program is too large when it is unrolled")]
    TooLarge,
    #[error("the range of an intermediate result cannot be bounded within 128 bits")]
    TooWide,
    #[error("the goal has conditions that formulas do not cover")]
    Goal,
    #[error("an expression uses the variable {0}, which it cannot see")]
    Unseen(usize),
}
