//! How far a program is unfolded, and what comes of it.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Formula, Place, Symbol, Term};

/// How far to unroll.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Horizon {
    /// The most rounds of a loop, and the most invocations of a procedure that are open at once.
    pub depth: usize,
    /// The loops that get another number of rounds.
    pub rounds: Vec<(Place, usize)>,
    /// The loops and entries that are cut.
    pub cuts: BTreeSet<Symbol>,
}

/// A way in which a play can go wrong.
#[derive(Clone, Copy, Debug)]
pub struct Violation {
    /// When it does.
    pub when: Formula,
    /// Where.
    pub place: Place,
    /// How many picks come before it.
    pub picks: usize,
}

/// One execution of a `choose` or an `input`.
#[derive(Clone, Copy, Debug)]
pub struct Pick {
    /// When it is reached.
    pub guard: Formula,
    /// Where.
    pub place: Place,
    /// The call that it is reached through.
    pub caller: Option<Place>,
    /// An application of [`Symbol::Pick`] if it is the prover's, and else an unknown.
    pub value: Term,
}

/// A way from a cut to the same loop's head, or from the entry of a cut procedure to a call of one.
#[derive(Clone, Copy, Debug)]
pub struct Lap {
    /// When it is taken.
    pub guard: Formula,
    /// The invariant where it begins, with its arguments.
    pub from: Term,
    /// The one where it ends.
    pub to: Term,
    /// For a loop, the least priority on the way.
    pub least: Option<Term>,
}

/// A program, as the formulas that say when the prover loses.
#[derive(Debug, Default)]
pub struct Unfolding {
    /// When the prover has lost. Each disregards that an earlier one may have ended the play.
    pub violations: Vec<Violation>,
    /// When the head of a loop, an entry or an exit is reached, with its invariant applied to the values there.
    pub visits: Vec<(Formula, Term)>,
    /// When a play goes beyond the horizon.
    pub cutoffs: Vec<Violation>,
    /// When a loop or a recursion comes back to a state that it was in.
    pub repeats: Vec<Violation>,
    /// The picks of both players, in an order that agrees with that of every play.
    pub picks: Vec<Pick>,
    /// What a ranking must go down along.
    pub laps: Vec<Lap>,
}
