//! Proves code that has passed its tests: by unrolling if all its plays are short, and else by invariants.

use itertools::Itertools;
use recurve_encodings::symbolic::{Annotations, Horizon, Substitution, Violation};
use recurve_games::Player;

use super::{FIRST_EFFORT, Search, Test, UNROLLING};
use crate::engines::symbolic::prove::{self, Attempt};
use crate::engines::symbolic::specification::Specification;
use crate::engines::symbolic::{horizon, limited};
use crate::runtime::work::{Halt, Work};

/// The multiples of the present depth at which it is asked whether every play has ended.
const LOOK_AHEAD: [usize; 4] = [2, 3, 5, 9];

impl Search<'_> {
    /// Moves the horizon out if that makes invariants needless, and says whether it did.
    ///
    /// A search in a short array is such a case. Its invariant is hard to find, and all its plays soon end.
    pub(super) fn look_ahead(&mut self, work: &mut Work) -> Result<bool, Halt> {
        // Code that was just learnt tends to have a plain invariant, so that is sought first.
        let is_due =
            self.sketch.prover == Player::Zero && (self.sketch.holes.is_empty() || self.doublings > 0);
        if !is_due || self.has_looked_ahead || !self.has_cuts() || !self.isolated.is_empty() {
            return Ok(false);
        }
        let found =
            limited(work, (FIRST_EFFORT / 2) << self.doublings, |work| self.decisive_unfolding(work))?;
        self.has_looked_ahead = true;
        let Some(deeper) = found.flatten() else { return Ok(false) };
        self.tests[Test::Shallow as usize] = Some(deeper);
        Ok(true)
    }

    /// An unfolding beyond the horizon that settles the matter: it holds every play, or one that fails for good.
    fn decisive_unfolding(&mut self, work: &mut Work) -> Result<Option<Specification>, Halt> {
        let Some(shallow) = &self.tests[Test::Shallow as usize] else { return Ok(None) };
        let (present, cutoffs) = (shallow.horizon.clone(), shallow.unfolding.cutoffs.clone());
        if !self.can_happen(&cutoffs, work)? {
            return Ok(None);
        }
        let fuel = (horizon::size(self.sketch.program) + 500) << (self.doublings + 2);
        for multiple in LOOK_AHEAD {
            let horizon = Horizon { depth: present.depth * multiple, ..present.clone() };
            let before = self.oracle.terms.size();
            let deeper = Specification::new(&mut self.oracle.terms, &self.sketch, horizon, fuel);
            work.spend(UNROLLING * (self.oracle.terms.size() - before))?;
            let Ok(deeper) = deeper else { break };
            if !self.can_happen(&deeper.unfolding.cutoffs, work)? {
                self.can_happen(&deeper.unfolding.violations, work)?;
                return Ok(Some(deeper));
            }
            // With holes, the shorter plays are easier to learn from.
            if self.sketch.holes.is_empty() && self.can_happen(&deeper.unfolding.violations, work)? {
                return Ok(Some(deeper));
            }
        }
        Ok(None)
    }

    /// Whether one of `events` can happen with the present code.
    fn can_happen(&mut self, events: &[Violation], work: &mut Work) -> Result<bool, Halt> {
        let mut done = Substitution::default();
        let filled = |event: &Violation| self.sketch.filled(&mut self.oracle.terms, event.when, &mut done);
        let formulas = events.iter().map(filled).collect_vec();
        let any = self.oracle.any(formulas);
        self.oracle.is_possible(any, work)
    }

    pub(super) fn prove(&mut self, work: &mut Work) -> Result<Attempt, Halt> {
        let effort = FIRST_EFFORT << self.doublings;
        if !self.has_cuts() && self.isolated.is_empty() {
            // The one unfolding holds every play, and the code has passed it.
            return Ok(self.proved_within(self.inductive.horizon.clone()));
        }
        if let Some(shallow) =
            self.tests[Test::Shallow as usize].as_ref().filter(|own| own.horizon.cuts.is_empty())
        {
            let (horizon, unfolding) = (shallow.horizon.clone(), &shallow.unfolding);
            let (cutoffs, violations) = (unfolding.cutoffs.clone(), unfolding.violations.clone());
            let is_open =
                |work: &mut Work| Ok(self.can_happen(&cutoffs, work)? || self.can_happen(&violations, work)?);
            if limited(work, effort / 4, is_open)? == Some(false) {
                return Ok(self.proved_within(horizon));
            }
        }
        let sampled =
            self.tests[Test::Deep as usize].as_ref().or(self.tests[Test::Shallow as usize].as_ref());
        let effort = effort * (4 + self.inductive.groups.len() as u64);
        prove::attempt(&self.sketch, &mut self.oracle, &self.inductive, sampled, effort, work)
    }

    /// The proof for code of which no play is lost or goes beyond `horizon`.
    fn proved_within(&self, horizon: Horizon) -> Attempt {
        Attempt::Proved(Annotations { horizon, definitions: self.sketch.definitions(), rankings: Vec::new() })
    }
}
