//! The views at which one hole is executed in the examples, and which results would do at each.
//!
//! Code is fitted to what the examples allow, and not to the one table that a solver happened to return.

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use recurve_encodings::symbolic::{Place, Symbol};
use recurve_games::program::expr::{Expr, Value};
use rustc_hash::FxHashMap;

use super::Learner;
use super::cases::Piece;
use super::table::look_up;
use crate::engines::symbolic::circuit::{Leaf, OPEN};

/// When a result other than the table's would do at a point.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tolerance {
    /// Unless an example is then lost. A play that comes to a view that the table lacks is hoped to go well.
    Hopeful,
    /// If every example is then survived.
    Careful,
    /// Never. Code that keeps to the table survives whatever the table does.
    Exact,
}

/// A view of a hole.
pub(super) struct Point {
    pub view: Vec<Value>,
    /// The table's result, if it has one.
    pub result: Option<Value>,
    /// The examples that come to it.
    examples: Vec<usize>,
    /// Whether nothing else in them is open.
    pub stands_alone: bool,
    /// For the results so far: whether an example is then lost, or `None` if that is open.
    known: FxHashMap<Value, Option<bool>>,
}

impl Learner<'_, '_> {
    /// The points of the hole at `place`, the newest first, when the open holes go by the table.
    pub(super) fn points(&mut self, place: Place) -> Vec<Point> {
        let (hole, mut points) =
            (&self.sketch.holes[&place], IndexMap::<Vec<Value>, (Vec<usize>, bool)>::new());
        for (index, example) in self.examples.iter_mut().enumerate().rev() {
            let calls = example.calls(&mut |leaf| look_up(self.sketch, self.table, &self.open, leaf));
            let mut open =
                example.picks.iter().filter(|pick| pick.place == place || self.open.contains(&pick.place));
            let first = open.next().map(|pick| pick.value);
            let stands_alone = open.all(|pick| Some(pick.value) == first);
            for view in calls.iter().filter(|call| call.0.place == place).map(|call| hole.view(&call.1)) {
                if !view.contains(&OPEN) {
                    let (examples, is_alone) = points.entry(view).or_insert((Vec::new(), true));
                    examples.extend((examples.last() != Some(&index)).then_some(index));
                    *is_alone &= stands_alone;
                }
            }
        }
        let point = |(view, (examples, stands_alone))| {
            let result = self.table.get(&place).and_then(|rows| rows.get(&view)).copied();
            Point { view, result, examples, stands_alone, known: FxHashMap::default() }
        };
        points.into_iter().map(point).collect()
    }

    /// Whether `result` would do at a point of the hole at `place`.
    pub(super) fn allows(
        &mut self,
        place: Place,
        point: &mut Point,
        result: Value,
        tolerance: Tolerance,
    ) -> bool {
        let hole = &self.sketch.holes[&place];
        if !hole.ty.values().contains(&result) {
            return false;
        }
        if tolerance == Tolerance::Exact {
            return point.result.is_none_or(|own| own == result);
        }
        let is_lost = *point.known.entry(result).or_insert_with(|| {
            let mut leaf = |leaf: Leaf| match leaf {
                Leaf::Apply(_, symbol @ (Symbol::Pick(own) | Symbol::Valid(own)), arguments)
                    if own == place
                        && hole.columns.iter().all(|&column| arguments[column] == point.view[column]) =>
                {
                    if symbol == Symbol::Pick(own) {
                        result
                    } else {
                        1
                    }
                }
                _ => look_up(self.sketch, self.table, &self.open, leaf),
            };
            let mut is_lost = Some(false);
            for &index in &point.examples {
                self.evaluated += self.examples[index].circuit.cost();
                match self.examples[index].is_lost(&mut leaf) {
                    Some(false) => {}
                    None => is_lost = None,
                    lost => return lost,
                }
            }
            is_lost
        });
        is_lost == Some(false) || is_lost.is_none() && tolerance == Tolerance::Hopeful
    }

    /// `term`, with the points at which it would do.
    pub(super) fn covering(
        &mut self,
        place: Place,
        points: &mut [Point],
        term: Expr,
        cost: usize,
        tolerance: Tolerance,
    ) -> Piece {
        let mut covered = FixedBitSet::with_capacity(points.len());
        self.evaluated += points.len() * (2 + term.size()) / 8;
        for (index, point) in points.iter_mut().enumerate() {
            let result = term.evaluate(&point.view, self.sketch.program.arithmetic);
            covered.set(index, result.is_ok_and(|result| self.allows(place, point, result, tolerance)));
        }
        Piece { expr: term, points: covered, cost }
    }

    /// Whether no example is lost with `code` at `place`. The one that is lost is tried first the next time.
    pub(super) fn survives_with(&mut self, place: Place, code: &Expr, first: &mut usize) -> bool {
        let hole = &self.sketch.holes[&place];
        let mut leaf = |leaf: Leaf| match leaf {
            Leaf::Apply(_, symbol @ (Symbol::Pick(own) | Symbol::Valid(own)), arguments) if own == place => {
                self.sketch.value_under(hole, code, symbol, arguments)
            }
            _ => look_up(self.sketch, self.table, &self.open, leaf),
        };
        let count = self.examples.len();
        let lost = (0..count).map(|step| (*first + step) % count).find(|&index| {
            self.evaluated += self.examples[index].circuit.cost().min(40);
            self.examples[index].is_lost(&mut leaf) == Some(true)
        });
        *first = lost.unwrap_or(*first);
        lost.is_none()
    }
}
