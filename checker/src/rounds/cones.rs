//! A proof that no final global state is reached under any schedule: a set of configurations closed backwards.

use recurve_reductions::rounds::cones::{Cone, Cones};
use recurve_reductions::rounds::system::System;

use super::Error;

/// Checks that the cones hold every reachable configuration that leads to a final global state, but not the start.
pub(super) fn check(system: &System, listed: &[Cone]) -> Result<(), Error> {
    let (start, first) = system.game.start;
    let mut cones = Cones::new(system);
    for (number, (global, locals)) in listed.iter().enumerate() {
        let is_sound =
            locals.is_sorted() && !locals.contains(&first) && !(*global == start && locals.is_empty());
        let known = cones.by_global.get_mut(global.index()).filter(|_| is_sound);
        known.ok_or(Error::BadCone(number))?.push(locals.clone());
    }
    let steps = listed.iter().flat_map(|(global, locals)| cones.before(*global, locals));
    let escape = cones.targets().chain(steps).find(|cone| !cones.settles(cone));
    escape.map_or(Ok(()), |(global, _)| Err(Error::OpenCones(system.game.globals[global].name.clone())))
}
