//! Sets of configurations that are closed under adding processes, and the steps that lead into them.

use fixedbitset::FixedBitSet;
use recurve_games::{LocalId, StateId};

use super::system::System;

/// All configurations with this global state and at least these processes, in order of their local states.
/// Processes in the first local state are not listed, since new ones are always at hand.
pub type Cone = (StateId, Vec<LocalId>);

/// A union of cones, in the system without its stacks and owners, which has all the runs of the real one.
pub struct Cones<'a> {
    /// The game.
    system: &'a System<'a>,
    /// The local states that may occur with each global state.
    views: Vec<FixedBitSet>,
    /// The processes of the cones at each global state.
    pub by_global: Vec<Vec<Vec<LocalId>>>,
}

impl<'a> Cones<'a> {
    /// The empty union.
    pub fn new(system: &'a System<'a>) -> Self {
        Self { system, views: system.views(), by_global: vec![Vec::new(); system.game.globals.len()] }
    }

    /// The cones of the final global states.
    pub fn targets(&self) -> impl Iterator<Item = Cone> + use<'a> {
        let game = self.system.game;
        self.system.globals().filter(|&global| game.globals[global].marked).map(|global| (global, Vec::new()))
    }

    /// The cones from which one step leads into the given one.
    pub fn before<'b>(
        &self,
        global: StateId,
        locals: &'b [LocalId],
    ) -> impl Iterator<Item = Cone> + use<'a, 'b> {
        let system: &'a System = self.system;
        system.rules_into(global).iter().map(move |rule| {
            let mut locals = locals.to_vec();
            if let Ok(place) = locals.binary_search(&rule.to.1) {
                locals.remove(place);
            }
            if rule.from.1 != system.game.start.1 {
                locals.insert(locals.partition_point(|&local| local < rule.from.1), rule.from.1);
            }
            (rule.from.0, locals)
        })
    }

    /// Whether the cone lies within the union, or holds no configuration that any run reaches.
    pub fn settles(&self, (global, locals): &Cone) -> bool {
        let view = &self.views[*global];
        view.is_empty()
            || locals.iter().any(|local| !view.contains(local.index()))
            || self.by_global[*global].iter().any(|known| is_among(known, locals))
    }
}

/// Whether the ordered list `few` is part of the ordered list `many`, counting repeats.
pub fn is_among(few: &[LocalId], many: &[LocalId]) -> bool {
    let mut rest = many.iter();
    few.len() <= many.len() && few.iter().all(|local| rest.any(|other| other == local))
}
