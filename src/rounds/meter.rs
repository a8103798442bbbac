//! Work counted in steps, so that engines can take turns in a way that is the same on every run.

use std::time::Duration;

use crate::{Budget, Error, Stop};

/// How many steps lie between two looks at the budget.
const POLL: u64 = 1 << 12;

/// How long a step is taken to be, where a solver cannot count them.
const NANOS_PER_STEP: u64 = 100;
/// The least time that such a solver gets.
const SHORTEST_SLICE: Duration = Duration::from_millis(200);

/// Why an engine broke off.
#[derive(Debug)]
pub(super) enum Halt {
    /// Its turn is over, and it can go on with more steps.
    Spent,
    /// The run is over.
    Failed(Error),
}

impl<E: Into<Error>> From<E> for Halt {
    fn from(error: E) -> Self {
        Self::Failed(error.into())
    }
}

/// The steps that an engine may take in one turn. A step is about a tenth of a microsecond.
pub(super) struct Meter<'a> {
    /// The limits of the whole run.
    pub budget: &'a Budget,
    /// The steps that are left.
    left: u64,
    /// The steps since the budget was looked at.
    unpolled: u64,
}

impl<'a> Meter<'a> {
    pub(super) fn new(budget: &'a Budget, steps: u64) -> Self {
        Self { budget, left: steps, unpolled: POLL }
    }

    /// Sets `steps` aside for an attempt that may fail.
    pub(super) fn share(&mut self, steps: usize) -> Result<Self, Halt> {
        self.spend(steps).map(|()| Self::new(self.budget, steps as u64))
    }

    /// Runs a solver that cannot count its steps, for as long as those that are left would take.
    pub(super) fn timed<T>(&self, solver: impl FnOnce(&Budget) -> Result<T, Error>) -> Result<T, Halt> {
        let slice = Duration::from_nanos(self.left.saturating_mul(NANOS_PER_STEP)).max(SHORTEST_SLICE);
        match solver(&self.budget.clone().with_timeout(slice)) {
            Err(Error::Stopped(Stop::Timeout)) if self.budget.check().is_ok() => Err(Halt::Spent),
            result => Ok(result?),
        }
    }

    /// Asks for `steps` more.
    #[inline]
    pub(super) fn spend(&mut self, steps: usize) -> Result<(), Halt> {
        self.left = self.left.checked_sub(steps as u64).ok_or(Halt::Spent)?;
        self.unpolled += steps as u64;
        if self.unpolled >= POLL {
            self.unpolled = 0;
            self.budget.check()?;
        }
        Ok(())
    }

    /// Asks for the time and room to fill a table of bytes with these dimensions, and returns its size.
    pub(super) fn table(&mut self, dimensions: impl IntoIterator<Item = usize>) -> Result<usize, Halt> {
        let size = dimensions.into_iter().fold(1, usize::saturating_mul);
        self.spend(size / 16)?;
        if size > 1 << 20 {
            self.budget.check_room(size as u64)?;
        }
        if size > u32::MAX as usize { Err(Stop::Memory.into()) } else { Ok(size) }
    }
}
