//! The states and symbols that can occur in each phase, found by a cheap pass forwards.
//!
//! The solver works backwards, and would otherwise tell apart stacks that no play builds. Above all it pays to
//! know that a stack is empty when a phase begins, for then its contents need no kinds at all.

use std::collections::btree_map::{BTreeMap, Entry};

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use recurve_checker::rounds::stacks::{Effect, Stacks};
use recurve_games::StateId;
use rustc_hash::FxBuildHasher;

use crate::rounds::meter::{Halt, Meter};

/// One phase with one stack to read. Its sets hold all that occurs in a play, and perhaps more.
pub(super) struct Stage {
    /// The stack that it reads. The opening, before the first phase, has none.
    pub active: Option<usize>,
    /// Its states, each with the stacks that may hold something there.
    pub states: IndexMap<StateId, FixedBitSet, FxBuildHasher>,
    /// How many of its first states may read the stack to begin it.
    pub entries: usize,
    /// The symbols on each stack when it begins.
    pub at_entry: Vec<FixedBitSet>,
    /// The symbols on each stack while it lasts.
    pub within: Vec<FixedBitSet>,
}

/// The opening, and the stages of each phase that a play may reach.
pub(super) fn explore(arena: &Stacks, meter: &mut Meter) -> Result<(Stage, Vec<Vec<Stage>>), Halt> {
    let mut opening = Stage::new(arena, None, meter)?;
    opening.visit(arena.game.start, &FixedBitSet::with_capacity(arena.read.len()));
    opening.close(arena, meter)?;
    let mut phases: Vec<Vec<Stage>> = Vec::new();
    while phases.len() < arena.game.phases as usize {
        let mut next =
            following(arena, phases.last().map_or(std::slice::from_ref(&opening), Vec::as_slice), meter)?;
        if next.is_empty() {
            break;
        }
        next.iter_mut().try_for_each(|stage| stage.close(arena, meter))?;
        phases.push(next);
    }
    Ok((opening, phases))
}

/// The stages that those of one phase lead to, with their entries alone.
fn following(arena: &Stacks, stages: &[Stage], meter: &mut Meter) -> Result<Vec<Stage>, Halt> {
    let mut next = BTreeMap::new();
    for stage in stages {
        for (&state, filled) in stage.states.iter().filter(|(state, _)| arena.decided(**state).is_none()) {
            for step in &arena.steps[state] {
                if let Effect::Read(stack, _) = step.effect
                    && Some(stack) != stage.active
                    && stage.allows(filled, step.effect)
                {
                    let entered = match next.entry(stack) {
                        Entry::Vacant(place) => place.insert(Stage::new(arena, Some(stack), meter)?),
                        Entry::Occupied(known) => known.into_mut(),
                    };
                    entered.visit(state, filled);
                    filled.ones().for_each(|stack| entered.at_entry[stack].union_with(&stage.within[stack]));
                }
            }
        }
    }
    Ok(next.into_values().collect())
}

impl Stage {
    fn new(arena: &Stacks, active: Option<usize>, meter: &mut Meter) -> Result<Self, Halt> {
        meter.table([arena.read.len(), 64 + arena.game.symbols.len()])?;
        let at_entry = vec![FixedBitSet::with_capacity(arena.game.symbols.len()); arena.read.len()];
        Ok(Self { active, states: IndexMap::default(), entries: 0, at_entry, within: Vec::new() })
    }

    /// Whether a rule may be possible where only the `filled` stacks may hold something.
    fn allows(&self, filled: &FixedBitSet, effect: Effect) -> bool {
        !matches!(effect, Effect::Read(stack, Some(top)) if !filled[stack] || !self.within[stack][top.index()])
    }

    /// Notes that `state` occurs with these stacks filled, and says whether that is news.
    fn visit(&mut self, state: StateId, filled: &FixedBitSet) -> bool {
        let is_news = self.states.get(&state).is_none_or(|known| !filled.is_subset(known));
        self.states.entry(state).or_default().union_with(filled);
        is_news
    }

    /// Adds all that the entries lead to without reading another stack.
    fn close(&mut self, arena: &Stacks, meter: &mut Meter) -> Result<(), Halt> {
        (self.entries, self.within) = (self.states.len(), self.at_entry.clone());
        let mut is_growing = true;
        while std::mem::take(&mut is_growing) {
            let mut place = 0;
            while let Some((&state, filled)) = self.states.get_index(place) {
                let steps = if arena.decided(state).is_some() { &[][..] } else { &arena.steps[state] };
                let before = filled.clone();
                meter.spend(1 + steps.len())?;
                for step in steps {
                    let mut filled = before.clone();
                    match step.effect {
                        Effect::Read(stack, _) if Some(stack) != self.active => continue,
                        effect if !self.allows(&filled, effect) => continue,
                        Effect::Read(stack, None) => filled.remove(stack),
                        Effect::Push(stack, symbol) => {
                            filled.insert(stack);
                            is_growing |= !self.within[stack].put(symbol.index());
                        }
                        _ => {}
                    }
                    is_growing |= self.visit(step.to, &filled);
                }
                place += 1;
            }
        }
        Ok(())
    }
}
