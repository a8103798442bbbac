//! Counters that must stay bounded: the ωB conditions of Chatterjee and Fijalkow, *Infinite-State Games with Finitary
//! Conditions*.

use crate::{Connective, Game, GameError, Goal, Name, Objective};

/// A counter that player 0 must keep bounded, besides meeting the objective. It starts at 0, and each visit to a
/// `Place`, which is a state or a node, may change it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counter<Place> {
    /// What reports call it.
    pub name: Name,
    /// Where it grows by one.
    pub increment: Vec<Place>,
    /// Where it goes back to 0. A place that is in both lists resets it.
    pub reset: Vec<Place>,
    /// The most that it may ever be. With none, the bound may depend on the play.
    pub bound: Option<u32>,
}

impl<Place> Counter<Place> {
    /// A counter whose bound may depend on the play.
    pub fn new(name: impl Into<Name>, increment: Vec<Place>, reset: Vec<Place>) -> Self {
        Self { name: name.into(), increment, reset, bound: None }
    }

    /// The same counter, with each of its two lists translated.
    #[doc(hidden)]
    pub fn translated<Other>(&self, mut translate: impl FnMut(&[Place]) -> Vec<Other>) -> Counter<Other> {
        let (increment, reset) = (translate(&self.increment), translate(&self.reset));
        Counter { name: self.name.clone(), increment, reset, bound: self.bound }
    }

    /// Checks that each place of `counters` exists, and that `objective` takes counters if there are any.
    pub(crate) fn validate_all(
        counters: &[Self],
        objective: Objective,
        exists: impl Fn(&Place) -> bool,
    ) -> Result<(), GameError> {
        for counter in counters {
            objective.validate_with_counters()?;
            if !counter.increment.iter().chain(&counter.reset).all(&exists) {
                return Err(GameError::Dangling(format!("a place of the counter `{}`", counter.name)));
            }
        }
        Ok(())
    }
}

impl Objective {
    /// Checks that counters go with this objective.
    #[doc(hidden)]
    pub fn validate_with_counters(&self) -> Result<(), GameError> {
        let fault = if matches!(self.goal, Goal::Reach | Goal::Avoid) {
            format!("counters go with `buchi`, `cobuchi`, `parity` or `true`, not `{}`", self.goal)
        } else if self.stack.is_some_and(|stack| stack.op == Connective::Or) {
            "counters go with a stack condition under `and`, not under `or`".into()
        } else if self.timing.is_some_and(|timing| timing.bound.is_none()) {
            "counters go with a timing condition only if that has a bound".into()
        } else {
            return Ok(());
        };
        Err(GameError::Objective(fault))
    }
}

impl Game {
    /// Whether player 0 must keep counters bounded. Only global strategies are decided for such a game.
    #[doc(hidden)]
    pub fn has_counters(&self) -> bool {
        match self {
            Self::Recursive(game) => !game.counters.is_empty(),
            Self::Pushdown(game) => !game.counters.is_empty(),
            Self::Program(program) => !program.counters.is_empty(),
            _ => false,
        }
    }
}
