//! Upward-closed sets of claims, each given by its least members.

use std::rc::Rc;

use super::claim::Claim;
use crate::Stop;
use crate::global::effort::Effort;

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

/// Forms unions and intersections, and keeps only the most promising claims of each.
///
/// Dropping claims loses wins and never invents one. What is kept is the `width` lightest claims and, for each
/// context in which the node is expected to be asked about, a claim that fits it.
pub(super) struct Sieve<'a, 'b> {
    /// How many claims to keep for their weight.
    pub width: usize,
    /// The contexts to keep a claim for.
    pub contexts: &'a [Rc<Claim>],
    /// Whether a claim has been dropped.
    pub has_dropped: &'a mut bool,
    /// What pays for the work.
    pub effort: &'a mut Effort<'b>,
}

impl Sieve<'_, '_> {
    /// The least of `claims`, lightest first. Among equals in weight the earlier ones stay.
    pub fn least(&mut self, mut claims: Vec<Claim>) -> Result<Vec<Claim>, Stop> {
        if claims.len() < 2 {
            return Ok(claims);
        }
        claims.sort_by_key(|claim| claim.weight);
        let mut kept = Vec::new();
        for claim in claims {
            self.effort.spend(8 + kept.len() as u64)?;
            if implies(&kept, &claim) {
                continue;
            }
            let serves = |context: &Rc<Claim>| claim.is_within(context) && !implies(&kept, context);
            if kept.len() < self.width || self.contexts.iter().any(serves) {
                kept.push(claim);
            } else {
                *self.has_dropped = true;
            }
        }
        Ok(kept)
    }

    /// The claims that follow from every factor, except those that follow from `known`.
    pub fn all_of(&mut self, factors: &mut [Antichain], known: &[Claim]) -> Result<Vec<Claim>, Stop> {
        factors.sort_by_key(|factor| factor.len());
        self.effort.spend(8 * factors.len() as u64 + known.len() as u64)?;
        if factors.first().is_some_and(|factor| factor.is_empty()) {
            return Ok(vec![]);
        }
        let (forced, free) = factors.split_at(factors.partition_point(|factor| factor.len() == 1));
        let mut product = vec![Claim::union_of(forced.iter().map(|factor| &factor[0]))];
        product.retain(|claim| !implies(known, claim));
        for factor in free {
            if product.is_empty() {
                break;
            }
            product = self.both(&product, factor, known)?;
        }
        Ok(product)
    }

    /// The claims that follow from both sets, except those that follow from `known`.
    ///
    /// These are the unions of a claim from each. A claim that follows from the other set is the least of its
    /// unions, so it needs no partner. The other pairs are only weighed at first, and made lightest first until the
    /// width is reached.
    pub fn both(&mut self, left: &[Claim], right: &[Claim], known: &[Claim]) -> Result<Vec<Claim>, Stop> {
        self.effort.spend(((left.len() + known.len()) * right.len()) as u64)?;
        let right_new = right.iter().filter(|claim| !implies(known, claim));
        let (right_alone, right_paired): (Vec<_>, Vec<_>) = right_new.partition(|claim| implies(left, claim));
        let (left_alone, left_paired): (Vec<_>, Vec<_>) =
            left.iter().partition(|claim| implies(right, claim));
        let pairs = left_paired.len() * right_paired.len();
        if pairs > 1 << 20 {
            self.effort.budget.check_room(48 * pairs as u64)?;
        }
        let mut candidates = Vec::with_capacity(pairs + left_alone.len() + right_alone.len());
        candidates
            .extend(left_alone.into_iter().chain(right_alone).map(|claim| (claim.weight, claim, claim)));
        for a in left_paired {
            self.effort.spend(4 * right_paired.len() as u64)?;
            candidates.extend(right_paired.iter().map(|&b| (a.union_weight(b), a, b)));
        }
        candidates.sort_by_key(|&(weight, ..)| weight);
        let mut kept = Vec::new();
        for (_, a, b) in candidates {
            self.effort.spend((8 + kept.len() + known.len()) as u64)?;
            let claim = a.union(b);
            if implies(&kept, &claim) || implies(known, &claim) {
                continue;
            }
            if kept.len() == self.width {
                *self.has_dropped = true;
                self.serve_contexts(&mut kept, left, right);
                break;
            }
            kept.push(claim);
        }
        Ok(kept)
    }

    /// Adds a union for each context that both sets fit and `kept` does not.
    fn serve_contexts(&self, kept: &mut Vec<Claim>, left: &[Claim], right: &[Claim]) {
        for context in self.contexts {
            let fits = |claim: &&Claim| claim.is_within(context);
            if !implies(kept, context)
                && let (Some(a), Some(b)) = (left.iter().find(fits), right.iter().find(fits))
            {
                kept.push(a.union(b));
            }
        }
    }
}
