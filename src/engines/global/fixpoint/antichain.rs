//! Upward-closed sets of claims, each given by its least members.

use std::rc::Rc;

use itertools::Itertools;

use super::claim::Claim;
use crate::runtime::work::{Halt, Work};

/// How many comparisons of two claims make a unit of work.
const COMPARISONS_PER_UNIT: usize = 4;

/// Claims of which none is within another. With no claim the player wins nothing; with the empty one, everything.
pub(super) type Antichain = Rc<[Claim]>;

/// Whether `claim` follows from one of `claims`.
#[inline]
pub(super) fn implies(claims: &[Claim], claim: &Claim) -> bool {
    claims.iter().any(|known| known.is_within(claim))
}

/// Whether all of `others` follow from `claims`.
pub(super) fn implies_all(claims: &[Claim], others: &[Claim]) -> bool {
    std::ptr::eq(claims, others) || others.iter().all(|claim| implies(claims, claim))
}

/// Forms unions and intersections, and keeps only the lightest claims of each.
///
/// Dropping claims loses wins and never invents one.
pub(super) struct Sieve<'a, 'b> {
    /// How many claims to keep.
    pub width: usize,
    /// Whether a claim has been dropped.
    pub has_dropped: bool,
    /// What pays for the work.
    pub work: &'a mut Work<'b>,
}

impl Sieve<'_, '_> {
    /// Pays for so many comparisons of two claims.
    #[inline]
    pub fn compare(&mut self, comparisons: usize) -> Result<(), Halt> {
        self.work.spend(comparisons.div_ceil(COMPARISONS_PER_UNIT))
    }

    /// The least of `claims`, lightest first, and beyond the width one within each of `wanted`.
    pub fn least(&mut self, mut claims: Vec<Claim>, wanted: &[&Claim]) -> Result<Vec<Claim>, Halt> {
        if claims.len() < 2 {
            return Ok(claims);
        }
        claims.sort_by_key(|claim| claim.weight);
        let mut kept = Vec::with_capacity(claims.len().min(self.width));
        for claim in claims {
            self.compare(8 + kept.len())?;
            if !implies(&kept, &claim) && self.has_room(&kept, &claim, wanted) {
                kept.push(claim);
            }
        }
        Ok(kept)
    }

    /// As [`least`](Self::least), for an antichain, lightest first, and `new` claims that it does not imply. Among
    /// equals in weight the old ones stay, so that a value changes only for the better.
    pub fn merge(&mut self, old: &[Claim], new: Vec<Claim>, wanted: &[&Claim]) -> Result<Vec<Claim>, Halt> {
        let new = self.least(new, wanted)?;
        self.compare(old.len() * (4 + new.len()))?;
        let mut kept = Vec::with_capacity(old.len() + new.len());
        let old = old.iter().filter(|claim| !implies(&new, claim));
        for claim in old.merge_by(&new, |old, new| old.weight <= new.weight) {
            if self.has_room(&kept, claim, wanted) {
                kept.push(claim.clone());
            }
        }
        Ok(kept)
    }

    fn has_room(&mut self, kept: &[Claim], claim: &Claim, wanted: &[&Claim]) -> bool {
        let has_room = kept.len() < self.width
            || wanted.iter().any(|goal| claim.is_within(goal) && !implies(kept, goal));
        self.has_dropped |= !has_room;
        has_room
    }

    /// The claims that follow from both sets, except those that `known`, lightest first, implies or crowds out.
    ///
    /// These are the unions of a claim from each. They are only weighed at first, and made lightest first until the
    /// width is reached.
    pub fn both(&mut self, left: &[Claim], right: &[Claim], known: &[Claim]) -> Result<Vec<Claim>, Halt> {
        let mut kept = Vec::new();
        for (_, a, b) in self.pairs(left, right, known)? {
            self.compare(8 + kept.len() + known.len())?;
            let claim = a.union(b);
            if implies(&kept, &claim) || implies(known, &claim) {
                continue;
            }
            if kept.len() == self.width {
                self.has_dropped = true;
                break;
            }
            kept.push(claim);
        }
        Ok(kept)
    }

    /// The pairs whose unions may be among the least, with their weights, lightest first. A claim that follows from
    /// one of the other set is the least of its unions, and needs no further partner.
    fn pairs<'c>(
        &mut self,
        left: &'c [Claim],
        right: &'c [Claim],
        known: &[Claim],
    ) -> Result<Vec<(u32, &'c Claim, &'c Claim)>, Halt> {
        if left.len() * right.len() > 1 << 20 {
            self.work.budget.check_room(48 * (left.len() * right.len()) as u64)?;
        }
        let too_heavy = known.get(self.width - 1).map_or(u32::MAX, |claim| claim.weight);
        let mut partners: Vec<&Claim> = right.iter().filter(|b| !implies(known, b)).collect();
        let mut alone = Vec::new();
        let mut candidates = Vec::with_capacity(left.len() + partners.len());
        for a in left {
            self.compare(4 * partners.len() + known.len())?;
            let (row, mut index) = (candidates.len(), 0);
            while let Some(&b) = partners.get(index) {
                let weight = a.union_weight(b);
                if weight == a.weight {
                    candidates.truncate(row);
                    index = usize::MAX;
                } else if weight == b.weight {
                    alone.push((weight, b, b));
                    partners.swap_remove(index);
                    continue;
                } else {
                    index += 1;
                }
                if weight < too_heavy {
                    candidates.push((weight, a, b));
                } else {
                    self.has_dropped = true;
                }
            }
        }
        candidates.append(&mut alone);
        candidates.sort_by_key(|&(weight, ..)| weight);
        Ok(candidates)
    }
}
