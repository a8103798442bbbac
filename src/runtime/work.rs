//! The work counter, and the signal that breaks a computation off.
//!
//! A search that is cut off by the clock ends at another point in every run. One that is cut off by counted work
//! does not, and the same count says when it is time to look at the [`Budget`] again.

use std::io;
use std::time::Duration;

use super::budget::{Budget, Stop};
use super::error::Error;

/// The units between two looks at the budget.
const BETWEEN_LOOKS: u64 = 1 << 12;
/// How long a unit is taken to be, where a solver cannot count them.
const NANOS_PER_UNIT: u64 = 100;
/// The least time that such a solver gets.
const SHORTEST_SLICE: Duration = Duration::from_millis(200);

/// Why a computation broke off.
#[derive(Debug)]
pub(crate) enum Halt {
    /// Its allowance is used up. With a larger one it would go on.
    Spent,
    /// The budget ran out, or something went wrong.
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Failed(stop.into())
    }
}

impl From<io::Error> for Halt {
    fn from(error: io::Error) -> Self {
        Self::Failed(error.into())
    }
}

/// For callers that give no second allowance.
impl From<Halt> for Error {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Spent => Self::Solver("the search ran out".into()),
            Halt::Failed(error) => error,
        }
    }
}

/// Counts work against an allowance. A unit is about a tenth of a microsecond.
pub(crate) struct Work<'a> {
    /// The limits of the whole run.
    pub budget: &'a Budget,
    /// The units spent.
    spent: u64,
    /// The most units that may be spent.
    allowance: u64,
    /// The units at which to look at the allowance and the budget next.
    next_look: u64,
}

impl<'a> Work<'a> {
    /// A counter that allows `units`. With `u64::MAX`, only the budget stops it.
    pub(crate) fn new(budget: &'a Budget, units: u64) -> Self {
        Self { budget, spent: 0, allowance: units, next_look: 0 }
    }

    /// The units that may still be spent.
    pub(crate) fn left(&self) -> u64 {
        self.allowance.saturating_sub(self.spent)
    }

    /// Whether only the budget stops it.
    pub(crate) fn is_unlimited(&self) -> bool {
        self.allowance == u64::MAX
    }

    /// Counts `units`, and says whether the computation may go on.
    #[inline]
    pub(crate) fn spend(&mut self, units: usize) -> Result<(), Halt> {
        self.spent = self.spent.saturating_add(units as u64);
        if self.spent < self.next_look { Ok(()) } else { self.look() }
    }

    #[cold]
    fn look(&mut self) -> Result<(), Halt> {
        if self.spent > self.allowance {
            return Err(Halt::Spent);
        }
        self.budget.check()?;
        self.next_look = self.spent.saturating_add(BETWEEN_LOOKS).min(self.allowance);
        Ok(())
    }

    /// Runs a solver that cannot count its work, for as long as the units that are left would take.
    pub(crate) fn timed<T>(&self, solver: impl FnOnce(&Budget) -> Result<T, Error>) -> Result<T, Halt> {
        let slice = Duration::from_nanos(self.left().saturating_mul(NANOS_PER_UNIT)).max(SHORTEST_SLICE);
        match solver(&self.budget.clone().with_timeout(slice)) {
            Err(Error::Stopped(Stop::Timeout)) if self.budget.check().is_ok() => Err(Halt::Spent),
            result => Ok(result?),
        }
    }

    /// Asks for the work and the room to fill a table of bytes with these dimensions, and returns its size.
    pub(crate) fn table(&mut self, dimensions: impl IntoIterator<Item = usize>) -> Result<usize, Halt> {
        let size = dimensions.into_iter().fold(1, usize::saturating_mul);
        self.spend(size / 16)?;
        if size > 1 << 20 {
            self.budget.check_room(size as u64)?;
        }
        if u32::try_from(size).is_ok() { Ok(size) } else { Err(Stop::Memory.into()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_allowance_is_exact() {
        let budget = Budget::default();
        let mut work = Work::new(&budget, 10_000);
        let granted = std::iter::repeat_with(|| work.spend(1)).take_while(Result::is_ok).count();
        assert_eq!(granted, 10_000);
        assert!(matches!(work.spend(0), Err(Halt::Spent)));
    }

    #[test]
    fn a_cancelled_budget_stops_unlimited_work() {
        let budget = Budget::default();
        let mut work = Work::new(&budget, u64::MAX);
        assert!(work.spend(1).is_ok());
        budget.cancel();
        let halt = (0..=BETWEEN_LOOKS).find_map(|_| work.spend(1).err());
        assert!(matches!(halt, Some(Halt::Failed(Error::Stopped(Stop::Cancelled)))));
    }
}
