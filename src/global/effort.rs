//! Counts work, to look at the budget often enough and to end optional searches at the same point in every run.

use crate::{Budget, Stop};

/// The work between two looks at the budget. A unit is about one comparison of two claims.
const BETWEEN_LOOKS: u64 = 1 << 16;

/// The units that it costs to make or look up a position.
pub(super) const POSITION: u64 = 32;

/// The work of one run.
pub(super) struct Effort<'a> {
    /// The run's limits.
    pub budget: &'a Budget,
    /// The units spent.
    spent: u64,
    /// The units at which to look at the limits next.
    next_look: u64,
    /// The units at which the search in hand gives up.
    allowance: u64,
    /// What the run as a whole has reached, in words.
    stage: String,
}

impl<'a> Effort<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self { budget, spent: 0, next_look: 0, allowance: u64::MAX, stage: String::new() }
    }

    /// Says what the run as a whole has reached.
    pub fn set_stage(&mut self, stage: String) {
        self.budget.set_progress(stage.clone());
        self.stage = stage;
    }

    /// Says how far the game in hand has come.
    pub fn note(&self, words: String) {
        self.budget.set_progress(if self.stage.is_empty() {
            words
        } else {
            format!("{}; {words}", self.stage)
        });
    }

    /// Lets `units` more be spent, after which everything stops as if the time had run out.
    pub fn allow(&mut self, units: u64) {
        self.allowance = self.spent.saturating_add(units);
    }

    /// The units spent so far.
    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// Whether the allowance is used up.
    pub fn is_exhausted(&self) -> bool {
        self.spent > self.allowance
    }

    #[inline]
    pub fn spend(&mut self, units: u64) -> Result<(), Stop> {
        self.spent += units;
        if self.spent < self.next_look { Ok(()) } else { self.look() }
    }

    #[cold]
    fn look(&mut self) -> Result<(), Stop> {
        if self.is_exhausted() {
            return Err(Stop::Timeout);
        }
        self.budget.check()?;
        self.next_look = self.spent + BETWEEN_LOOKS;
        Ok(())
    }
}
