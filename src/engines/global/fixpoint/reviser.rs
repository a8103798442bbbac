//! Changes the value of one node.

use std::rc::Rc;

use recurve_reductions::global::NodeIndex;

use super::antichain::{Antichain, Sieve, implies, implies_all};
use super::claim::Claim;
use super::equations::Equations;
use super::journal::Journal;
use crate::runtime::work::Halt;

/// The stamp of a claim that has been derived and is no fact yet.
const UNRECORDED: u32 = u32::MAX;

/// What one pass for one player works with.
///
/// Besides its lightest claims a value keeps one within each of the node's *goals*: its contexts, and the claims that
/// an outer greatest fixed point assumes. Without the latter, dropping claims would wear those assumptions away.
pub(super) struct Reviser<'a, 'b> {
    /// The right-hand sides.
    pub equations: Equations<'a>,
    /// The contexts of each node, or of none.
    pub contexts: &'a [Vec<Rc<Claim>>],
    /// Where facts go.
    pub journal: &'a mut Journal,
    /// What forms the values. If it drops a claim, the result may be less than the fixed point.
    pub sieve: Sieve<'a, 'b>,
}

impl<'a> Reviser<'a, '_> {
    fn goals<'c>(&self, node: NodeIndex, assumed: &'c [Claim]) -> Vec<&'c Claim>
    where
        'a: 'c,
    {
        self.contexts.get(node.index()).into_iter().flatten().map(Rc::as_ref).chain(assumed).collect()
    }

    /// The claims of `node` that `known` lacks: the lightest, and one within each of `goals` that has one.
    fn derive(
        &mut self,
        node: NodeIndex,
        known: &[Claim],
        goals: &[&Claim],
        since: u32,
        read: &mut impl FnMut(NodeIndex, u32) -> Antichain,
    ) -> Result<Vec<Claim>, Halt> {
        let had_dropped = std::mem::take(&mut self.sieve.has_dropped);
        let mut found = self.equations.evaluate(node, known, since, read, &mut self.sieve)?;
        if self.sieve.has_dropped {
            for goal in goals.iter().filter(|goal| !implies(known, goal)) {
                self.sieve.compare(16 * self.sieve.width)?;
                if !implies(&found, goal) {
                    found.extend(
                        self.equations.witness(node, goal, read).filter(|claim| !implies(known, claim)),
                    );
                }
            }
        }
        self.sieve.has_dropped |= had_dropped;
        Ok(found)
    }

    /// `value` with the claims that `node` has besides, if there are any, which are recorded as facts.
    pub fn raise(
        &mut self,
        node: NodeIndex,
        value: &[Claim],
        assumed: &[Claim],
        since: u32,
        read: &mut impl FnMut(NodeIndex, u32) -> Antichain,
    ) -> Result<Option<Antichain>, Halt> {
        let goals = self.goals(node, assumed);
        let mut found = self.derive(node, value, &goals, since, read)?;
        if found.is_empty() {
            return Ok(None);
        }
        for claim in &mut found {
            claim.stamp = UNRECORDED;
        }
        let (mut grown, before) = (self.sieve.merge(value, found, &goals)?, self.journal.next_stamp());
        for claim in grown.iter_mut().filter(|claim| claim.stamp == UNRECORDED) {
            self.journal.record(node, claim);
        }
        Ok((self.journal.next_stamp() > before).then(|| grown.into()))
    }

    /// `value` with the `facts` of `node`, if that is more.
    pub fn adopt(
        &mut self,
        node: NodeIndex,
        value: &[Claim],
        facts: &[Claim],
        assumed: &[Claim],
    ) -> Result<Option<Antichain>, Halt> {
        if implies_all(value, facts) {
            return Ok(None);
        }
        let new = facts.iter().filter(|claim| !implies(value, claim)).cloned().collect();
        let grown = self.sieve.merge(value, new, &self.goals(node, assumed))?;
        Ok((!implies_all(value, &grown)).then(|| grown.into()))
    }

    /// `value` with those of its claims weakened that `node` does not have, if there are any.
    pub fn lower(
        &mut self,
        node: NodeIndex,
        floor: &[Claim],
        value: &[Claim],
        read: &mut impl FnMut(NodeIndex, u32) -> Antichain,
    ) -> Result<Option<Antichain>, Halt> {
        self.sieve.compare(16 * value.len() * value.len())?;
        let holds =
            |claim: &Claim| implies(floor, claim) || self.equations.witness(node, claim, read).is_some();
        let (held, failed): (Vec<_>, Vec<_>) = value.iter().cloned().partition(holds);
        if failed.is_empty() {
            return Ok(None);
        }
        let mut found = self.derive(node, &held, &self.goals(node, &[]), 0, read)?;
        found.extend_from_slice(floor);
        self.weaken(node, &held, &failed, &found).map(Some)
    }

    /// The claims `held`, and those that follow both from one that `failed` and from one that was `found`.
    pub fn weaken(
        &mut self,
        node: NodeIndex,
        held: &[Claim],
        failed: &[Claim],
        found: &[Claim],
    ) -> Result<Antichain, Halt> {
        let goals = self.goals(node, &[]);
        let mut claims = self.sieve.both(failed, found, held)?;
        for goal in goals.iter().filter(|goal| !implies(held, goal)) {
            let [failed, found] =
                [failed, found].map(|claims| claims.iter().find(|claim| claim.is_within(goal)));
            claims.extend(failed.zip(found).map(|(failed, found)| failed.union(found)));
        }
        Ok(self.sieve.merge(held, claims, &goals)?.into())
    }
}
