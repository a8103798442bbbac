//! The nested fixed point of one strongly connected component.
//!
//! Each level has a value for each node: a greatest fixed point for an even level, and a least one for an odd level.
//! A step reads the value of its level. As in Zielonka's algorithm, a level first closes its value as if all inner
//! levels shared it, which is an attractor and needs only a worklist, and then lets the inner levels work between
//! its value and that of the next outer level. It goes round again only if that changes a value that they read.

use std::collections::VecDeque;
use std::rc::Rc;

use fixedbitset::FixedBitSet;

use super::antichain::{Antichain, Sieve, implies, implies_all};
use super::claim::Claim;
use super::journal::Journal;
use super::system::Equations;
use crate::Stop;
use crate::global::effort::Effort;

/// The values of one level, by each node's place in the component.
#[derive(Clone)]
struct Layer {
    /// The values.
    values: Vec<Antichain>,
    /// Which of them an inner level has read in this round.
    read: FixedBitSet,
}

impl Layer {
    fn new(values: Vec<Antichain>) -> Self {
        Self { read: FixedBitSet::with_capacity(values.len()), values }
    }
}

/// What solving one component works with.
pub(super) struct Nest<'a, 'b> {
    /// The right-hand sides.
    pub equations: Equations<'a>,
    /// The number of the component.
    pub component: u32,
    /// What has been proved of each node of the arena.
    pub proved: &'a [Antichain],
    /// How many claims a value may have.
    pub width: usize,
    /// The contexts of each node, or of none.
    pub contexts: &'a [Vec<Rc<Claim>>],
    /// Where facts go.
    pub journal: &'a mut Journal,
    /// What pays for the work.
    pub effort: &'a mut Effort<'b>,
    /// Whether a claim has been dropped, so that the result may be less than the fixed point.
    pub has_dropped: bool,
}

impl<'a, 'b> Nest<'a, 'b> {
    fn members(&self) -> &'a [u32] {
        self.equations.system.components.successors(self.component)
    }

    fn sieve(&mut self, node: u32) -> Sieve<'_, 'b> {
        let contexts = self.contexts.get(node as usize).map_or(&[][..], Vec::as_slice);
        Sieve { width: self.width, contexts, has_dropped: &mut self.has_dropped, effort: self.effort }
    }

    /// The value of a node that does not depend on itself.
    pub fn solve_alone(&mut self, node: u32) -> Result<Antichain, Stop> {
        let (proved, equations) = (self.proved, self.equations);
        let known = &proved[node as usize];
        let found = equations.evaluate(
            node,
            known,
            &mut |to, _| proved[to as usize].clone(),
            &mut self.sieve(node),
        )?;
        Ok(self.prove(node, known, found)?.unwrap_or_else(|| known.clone()))
    }

    /// The values of the members, which are known to be at most `ceiling`.
    pub fn solve(&mut self, ceiling: Vec<Antichain>) -> Result<Vec<Antichain>, Stop> {
        let floor = self.members().iter().map(|&node| self.proved[node as usize].clone()).collect();
        let (first, last) = (self.equations.scale.first, self.equations.scale.last | 1);
        // The layer of a level is two places after its number, and starts from the layer at its number.
        let mut layers = vec![Layer::new(ceiling), Layer::new(floor)];
        layers.extend_from_within(..=first as usize);
        loop {
            let level = layers.len() as u32 - 3;
            self.close(level, &mut layers)?;
            let (floor, ceiling) = bounds(&layers, level);
            if level < last && !floor.iter().zip(ceiling).all(|(floor, ceiling)| implies_all(floor, ceiling))
            {
                layers[level as usize + 2].read.clear();
                self.journal.begin_round(level);
                layers.push(Layer::new(layers[level as usize + 1].values.clone()));
                continue;
            }
            let mut result = floor.to_vec();
            loop {
                layers.pop();
                if layers.len() as u32 == first + 2 {
                    return Ok(result);
                }
                let level = layers.len() as u32 - 3;
                if self.absorb(level, &mut layers[level as usize + 2], &mut result)? {
                    break;
                }
            }
        }
    }

    /// Takes in the result of the inner levels, and says whether the level needs another round.
    fn absorb(&mut self, level: u32, layer: &mut Layer, result: &mut [Antichain]) -> Result<bool, Stop> {
        let members = self.members();
        if level % 2 == 1 {
            self.journal.end_round();
            let mut again = false;
            for (place, value) in layer.values.iter_mut().enumerate() {
                let new = result[place].iter().filter(|claim| !implies(value, claim)).cloned().collect();
                if let Some(grown) = self.grow(members[place], value, new)? {
                    again |= layer.read[place];
                    *value = grown;
                }
                result[place] = value.clone();
            }
            return Ok(again);
        }
        if layer.read.ones().all(|place| implies_all(&result[place], &layer.values[place])) {
            self.journal.end_round();
            return Ok(false);
        }
        self.journal.undo_round();
        for (place, value) in layer.values.iter_mut().enumerate() {
            if let Some(shrunk) = self.shrink(members[place], value, &result[place])? {
                *value = shrunk;
            }
        }
        Ok(true)
    }

    /// Moves the values of `level`, the innermost layer, towards those of the next outer one until they are stable.
    fn close(&mut self, level: u32, layers: &mut [Layer]) -> Result<(), Stop> {
        let (members, system) = (self.members(), self.equations.system);
        let mut queue: VecDeque<usize> = (0..members.len()).collect();
        let mut waiting = vec![true; members.len()];
        while let Some(place) = queue.pop_front() {
            waiting[place] = false;
            let Some(value) = self.revise(level, layers, place)? else { continue };
            layers[level as usize + 2].values[place] = value;
            for &reader in system.readers.successors(members[place]) {
                let (component, place) = system.places[reader as usize];
                if component == self.component && !std::mem::replace(&mut waiting[place as usize], true) {
                    queue.push_back(place as usize);
                }
            }
        }
        Ok(())
    }

    /// The next value of the member at `place`, if it changes.
    fn revise(&mut self, level: u32, layers: &mut [Layer], place: usize) -> Result<Option<Antichain>, Stop> {
        let (floor, ceiling) = bounds(layers, level);
        let (floor, ceiling) = (floor[place].clone(), ceiling[place].clone());
        self.effort.spend(4 + floor.len() as u64)?;
        if implies_all(&floor, &ceiling) {
            return Ok(None);
        }
        let (node, equations, proved, own) =
            (self.members()[place], self.equations, self.proved, self.component);
        let mut read = |to: u32, step_level: u32| {
            let (component, place) = equations.system.places[to as usize];
            if component != own {
                return proved[to as usize].clone();
            }
            let layer = &mut layers[step_level.min(level) as usize + 2];
            layer.read.insert(place as usize);
            layer.values[place as usize].clone()
        };
        let mut found = equations.evaluate(node, &floor, &mut read, &mut self.sieve(node))?;
        if level % 2 == 1 {
            return self.prove(node, &floor, found);
        }
        found.extend_from_slice(&floor);
        self.shrink(node, &ceiling, &found)
    }

    /// `value` with the claims `found`, if that is more, which are recorded as facts.
    fn prove(&mut self, node: u32, value: &[Claim], found: Vec<Claim>) -> Result<Option<Antichain>, Stop> {
        let grown = self.grow(node, value, found)?;
        for claim in grown.iter().flat_map(|grown| grown.iter()).filter(|claim| !implies(value, claim)) {
            self.journal.record(node, claim.clone());
        }
        Ok(grown)
    }

    /// `value` with the claims `found`, if that is more.
    fn grow(&mut self, node: u32, value: &[Claim], found: Vec<Claim>) -> Result<Option<Antichain>, Stop> {
        if found.is_empty() {
            return Ok(None);
        }
        let grown = self.sieve(node).least(value.iter().cloned().chain(found).collect())?;
        Ok((!implies_all(value, &grown)).then(|| grown.into()))
    }

    /// What of `value` follows from `found`, if that is less.
    fn shrink(&mut self, node: u32, value: &[Claim], found: &[Claim]) -> Result<Option<Antichain>, Stop> {
        if implies_all(found, value) {
            return Ok(None);
        }
        Ok(Some(self.sieve(node).both(value, found, &[])?.into()))
    }
}

/// The values between which `level` and the levels inside it work, the lower first.
fn bounds(layers: &[Layer], level: u32) -> (&[Antichain], &[Antichain]) {
    let (outer, own) = (&layers[level as usize + 1].values, &layers[level as usize + 2].values);
    if level % 2 == 1 { (own, outer) } else { (outer, own) }
}
