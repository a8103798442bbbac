//! The right-hand sides of the equations for a node's claims.

use std::borrow::Cow;

use recurve_games::Player;
use recurve_reductions::global::{Node, NodeIndex};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::antichain::{Antichain, Sieve, implies};
use super::claim::{Claim, Scale};
use super::system::System;
use crate::runtime::work::Halt;

/// Values that must all be met, each behind a step of some level.
type Factors = SmallVec<[(Antichain, u32); 4]>;

/// The right-hand sides for one player (Etessami, *Analysis of Recursive Game Graphs Using Data Flow Equations*).
///
/// At her own choice she has the claims of any successor, and at the opponent's those of all. At a call she picks a
/// claim of the entry, and must then win after each return that it allows.
#[derive(Clone, Copy)]
pub(super) struct Equations<'a> {
    /// The dependencies.
    pub system: &'a System<'a>,
    /// Whose claims these are.
    pub player: Player,
    /// How she sees the priorities.
    pub scale: &'a Scale,
}

impl Equations<'_> {
    /// The claims of `node` that do not follow from `known`. `read` gives a node's value behind a step of a level.
    ///
    /// Claims with a stamp below `since` were there at an evaluation whose result is in `known`, so whatever is made
    /// of them alone is passed over.
    pub fn evaluate(
        self,
        node: NodeIndex,
        known: &[Claim],
        since: u32,
        read: &mut impl FnMut(NodeIndex, u32) -> Antichain,
        sieve: &mut Sieve,
    ) -> Result<Vec<Claim>, Halt> {
        let (arena, scale) = (self.system.arena, self.scale);
        sieve.compare(16)?;
        let steps = arena.steps(node).iter().map(|&(to, priority)| (to, scale.level(priority)));
        match &arena.nodes[node] {
            Node::Exit => {
                Ok([self.exit_claim(node)].into_iter().filter(|claim| !implies(known, claim)).collect())
            }
            Node::Choice { owner, .. } if *owner == self.player => {
                let mut claims = Vec::new();
                for (to, level) in steps {
                    for claim in read(to, level).iter().filter(|claim| claim.stamp >= since) {
                        sieve.compare(8 + known.len())?;
                        claims
                            .extend(Some(claim.before(level, scale)).filter(|claim| !implies(known, claim)));
                    }
                }
                sieve.least(claims, &[])
            }
            Node::Choice { .. } => {
                self.all_of(steps.map(|(to, level)| (read(to, level), level)).collect(), known, since, sieve)
            }
            Node::Call { entry, priority, returns } => {
                let (mut found, mut all_known) = (Vec::new(), Cow::Borrowed(known));
                for claim in read(*entry, scale.level(*priority)).iter() {
                    let factor = |(exit, level)| (read(self.system.after(returns, exit), level), level);
                    let factors = claim.thresholds(scale).into_iter().map(factor);
                    let Some(factors) = factors.map(|f| (!f.0.is_empty()).then_some(f)).collect() else {
                        continue;
                    };
                    let product =
                        self.all_of(factors, &all_known, if claim.stamp < since { since } else { 0 }, sieve)?;
                    if !product.is_empty() {
                        found.extend_from_slice(&product);
                        all_known = sieve.merge(&all_known, product, &[])?.into();
                    }
                }
                sieve.least(found, &[])
            }
        }
    }

    /// The claims that follow from every factor, except those that `known` implies or crowds out.
    fn all_of(
        self,
        mut factors: Factors,
        known: &[Claim],
        since: u32,
        sieve: &mut Sieve,
    ) -> Result<Vec<Claim>, Halt> {
        sieve.compare(factors.iter().map(|(value, _)| 8 + value.len()).sum())?;
        let is_new = |claim: &&Claim| claim.stamp >= since;
        let mut changed = factors.iter_mut().filter(|(value, _)| value.iter().any(|claim| is_new(&claim)));
        match (changed.next(), changed.next()) {
            _ if since == 0 => {}
            (None, _) => return Ok(vec![]),
            (Some((value, _)), None) => *value = value.iter().filter(is_new).cloned().collect(),
            _ => {}
        }
        factors.sort_by_key(|(value, _)| value.len());
        if factors.first().is_some_and(|(value, _)| value.is_empty()) {
            return Ok(vec![]);
        }
        let (forced, free) = factors.split_at(factors.partition_point(|(value, _)| value.len() == 1));
        let forced: SmallVec<[_; 4]> =
            forced.iter().map(|(value, level)| value[0].before(*level, self.scale)).collect();
        let mut product = vec![Claim::union_of(&forced)];
        sieve.compare(known.len())?;
        product.retain(|claim| !implies(known, claim));
        for (value, level) in free {
            if product.is_empty() {
                break;
            }
            let shifted: Vec<Claim> = value.iter().map(|claim| claim.before(*level, self.scale)).collect();
            product = sieve.both(&product, &shifted, known)?;
        }
        Ok(product)
    }

    /// A claim of `node` within `goal`, if there is one. Unlike the least claims, this takes no products.
    pub fn witness(
        self,
        node: NodeIndex,
        goal: &Claim,
        read: &mut impl FnMut(NodeIndex, u32) -> Antichain,
    ) -> Option<Claim> {
        let (arena, scale) = (self.system.arena, self.scale);
        let entered = match &arena.nodes[node] {
            Node::Call { entry, priority, .. } => read(*entry, scale.level(*priority)),
            _ => Antichain::default(),
        };
        let mut left: SmallVec<[(u32, Claim); 4]> = SmallVec::new();
        let mut behind = |to: NodeIndex, level: u32| {
            let index = left.iter().position(|(known, _)| *known == level).unwrap_or_else(|| {
                left.push((level, goal.after(level, scale)));
                left.len() - 1
            });
            read(to, level)
                .iter()
                .find(|claim| claim.is_within(&left[index].1))
                .map(|claim| claim.before(level, scale))
        };
        let mut steps = arena.steps(node).iter().map(|&(to, priority)| (to, scale.level(priority)));
        match &arena.nodes[node] {
            Node::Exit => Some(self.exit_claim(node)).filter(|claim| claim.is_within(goal)),
            Node::Choice { owner, .. } if *owner == self.player => {
                steps.find_map(|(to, level)| behind(to, level))
            }
            Node::Choice { .. } => Some(Claim::union_of(
                &steps.map(|(to, level)| behind(to, level)).collect::<Option<Vec<_>>>()?,
            )),
            Node::Call { returns, .. } => {
                let mut answers = FxHashMap::default();
                let mut answer = |&(exit, level): &(u32, u32)| {
                    answers
                        .entry((exit, level))
                        .or_insert_with(|| behind(self.system.after(returns, exit), level))
                        .is_some()
                };
                let mut all = entered.iter().map(|claim| claim.thresholds(scale));
                let thresholds = all.find(|thresholds| thresholds.iter().all(&mut answer))?;
                Some(Claim::union_of(thresholds.iter().flat_map(|threshold| &answers[threshold])))
            }
        }
    }

    fn exit_claim(self, node: NodeIndex) -> Claim {
        Claim::exit(self.system.exit_number(node), self.scale.grade(self.scale.last))
    }
}
