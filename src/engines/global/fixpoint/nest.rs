//! The nested fixed point of one strongly connected component.
//!
//! Each level has a value for each node: a greatest fixed point for an even level, and a least one for an odd level.
//! A step reads the value of its level. As in Zielonka's algorithm, a level first closes its value as if all inner
//! levels shared it, which is an attractor and needs only a worklist, and then lets the inner levels work between
//! its value and that of the next outer level. It goes round again only if that changes a value that they read.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;

use recurve_reductions::global::NodeIndex;

use super::antichain::{Antichain, implies, implies_all};
use super::reviser::Reviser;
use crate::runtime::work::Halt;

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
    /// What changes single values.
    pub reviser: Reviser<'a, 'b>,
    /// The number of the component.
    pub component: usize,
    /// What has been proved of each node of the arena.
    pub proved: &'a [Antichain],
}

impl<'a> Nest<'a, '_> {
    fn members(&self) -> &'a [NodeIndex] {
        self.reviser.equations.system.members(self.component)
    }

    /// The value of a node that does not depend on itself.
    pub fn solve_alone(&mut self, node: NodeIndex) -> Result<Antichain, Halt> {
        let proved = self.proved;
        let known = &proved[node];
        let raised = self.reviser.raise(node, known, &[], 0, &mut |to, _| proved[to].clone())?;
        Ok(raised.unwrap_or_else(|| known.clone()))
    }

    /// The values of the members, which are known to be at most `ceiling`.
    pub fn solve(&mut self, ceiling: Vec<Antichain>) -> Result<Vec<Antichain>, Halt> {
        let floor = self.members().iter().map(|&node| self.proved[node].clone()).collect();
        let (first, last) = (self.reviser.equations.scale.first, self.reviser.equations.scale.last | 1);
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
                self.reviser.journal.begin_round(level);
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
                if self.absorb(level, &mut layers, &mut result)? {
                    break;
                }
            }
        }
    }

    /// Takes in the result of the inner levels, and says whether the level needs another round.
    fn absorb(&mut self, level: u32, layers: &mut [Layer], result: &mut [Antichain]) -> Result<bool, Halt> {
        let [.., outer, layer] = layers else { unreachable!("a level has two layers outside it") };
        let members = self.members();
        if level % 2 == 1 {
            self.reviser.journal.end_round();
            let mut again = false;
            for (place, value) in layer.values.iter_mut().enumerate() {
                if let Some(grown) =
                    self.reviser.adopt(members[place], value, &result[place], &outer.values[place])?
                {
                    again |= layer.read[place];
                    *value = grown;
                }
                result[place] = value.clone();
            }
            return Ok(again);
        }
        if layer.read.ones().all(|place| implies_all(&result[place], &layer.values[place])) {
            self.reviser.journal.end_round();
            return Ok(false);
        }
        self.reviser.journal.undo_round();
        for (place, value) in layer.values.iter_mut().enumerate() {
            let (held, failed): (Vec<_>, Vec<_>) =
                value.iter().cloned().partition(|claim| implies(&result[place], claim));
            if !failed.is_empty() {
                *value = self.reviser.weaken(members[place], &held, &failed, &result[place])?;
            }
        }
        Ok(true)
    }

    /// Moves the values of `level`, the innermost layer, towards those of the next outer one until they are stable.
    fn close(&mut self, level: u32, layers: &mut [Layer]) -> Result<(), Halt> {
        let (members, system) = (self.members(), self.reviser.equations.system);
        let mut queue: VecDeque<usize> = (0..members.len()).collect();
        let (mut waiting, mut revised) = (vec![true; members.len()], vec![0; members.len()]);
        while let Some(place) = queue.pop_front() {
            waiting[place] = false;
            let since = std::mem::replace(&mut revised[place], self.reviser.journal.next_stamp());
            let Some(value) = self.revise(level, layers, place, since)? else { continue };
            layers[level as usize + 2].values[place] = value;
            for reader in system.readers(members[place]) {
                let (component, place) = system.place(reader);
                if component == self.component && !std::mem::replace(&mut waiting[place], true) {
                    queue.push_back(place);
                }
            }
        }
        Ok(())
    }

    /// The next value of the member at `place`, if it changes. `since` is the stamp at its last revision.
    fn revise(
        &mut self,
        level: u32,
        layers: &mut [Layer],
        place: usize,
        since: u32,
    ) -> Result<Option<Antichain>, Halt> {
        let (floor, ceiling) = bounds(layers, level);
        let (floor, ceiling) = (floor[place].clone(), ceiling[place].clone());
        self.reviser.sieve.compare(4 + floor.len())?;
        if implies_all(&floor, &ceiling) {
            return Ok(None);
        }
        let (node, equations, proved, own) =
            (self.members()[place], self.reviser.equations, self.proved, self.component);
        let mut read = |to: NodeIndex, step_level: u32| {
            let (component, place) = equations.system.place(to);
            if component != own {
                return proved[to].clone();
            }
            let layer = &mut layers[step_level.min(level) as usize + 2];
            layer.read.insert(place);
            layer.values[place].clone()
        };
        if level % 2 == 1 {
            self.reviser.raise(node, &floor, &ceiling, since, &mut read)
        } else {
            self.reviser.lower(node, &floor, &ceiling, &mut read)
        }
    }
}

/// The values between which `level` and the levels inside it work, the lower first.
fn bounds(layers: &[Layer], level: u32) -> (&[Antichain], &[Antichain]) {
    let (outer, own) = (&layers[level as usize + 1].values, &layers[level as usize + 2].values);
    if level % 2 == 1 { (own, outer) } else { (outer, own) }
}
