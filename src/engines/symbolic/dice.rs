//! Random plays, which find most counterexamples without a solver.

use recurve_encodings::symbolic::Terms;
use recurve_games::program::expr::Value;
use rustc_hash::FxHashMap;

use super::circuit::Leaf;
use super::sketch::Sketch;
use super::specification::Specification;

/// Makes up the opponent's picks.
pub(super) struct Dice {
    rng: fastrand::Rng,
    /// The numbers that the program mentions.
    constants: Vec<Value>,
}

impl Dice {
    pub fn new(sketch: &Sketch) -> Self {
        Self {
            rng: fastrand::Rng::with_seed(1),
            constants: sketch.constants.iter().copied().chain([0]).collect(),
        }
    }

    /// Any value within `bounds`, each as likely as the next.
    pub fn uniform(&mut self, (low, high): (Value, Value)) -> Value {
        self.rng.i128(low..=high)
    }

    /// Whether an event happens that has one chance in `count`.
    pub fn chance(&mut self, count: usize) -> bool {
        self.rng.usize(..count.max(1)) == 0
    }

    /// The leaves of one random play of `sketch`. Early plays have values from all over, which say the most about
    /// arithmetic. Later ones favour small values, the ends of ranges, the program's numbers and near misses.
    pub fn play<'a>(
        &'a mut self,
        terms: &'a Terms,
        sketch: &'a Sketch,
        specification: &'a Specification,
        number: usize,
    ) -> impl FnMut(Leaf) -> Value + 'a {
        let (mut habits, mut earlier) = (FxHashMap::default(), vec![0]);
        move |leaf| {
            let term = match leaf {
                Leaf::Apply(_, symbol, arguments) => return sketch.value(symbol, arguments),
                Leaf::Unknown(term) => term,
            };
            let ((low, high), rng) = (terms.bounds(term), &mut self.rng);
            if high == low + 1 {
                // Each site has its own habit, so that one loop can run long while a branch in it goes both ways.
                let site =
                    specification.positions.get(&term).map(|&at| specification.unfolding.picks[at].place);
                let (habit, last, count) = habits.entry(site).or_insert_with(|| (rng.u8(..7), rng.bool(), 0));
                *count += 1;
                *last = match habit {
                    0 | 1 => rng.bool(),
                    2 | 3 => true,
                    4 => rng.u8(..10) > 0,
                    5 if *count <= 3 => rng.bool(),
                    _ => *last != (rng.u8(..40) == 0),
                };
                return low + Value::from(*last);
            }
            let near =
                |centre: Value, rng: &mut fastrand::Rng| centre.saturating_add([0, 0, 1, -1][rng.usize(..4)]);
            let value = match if number < 4 { 0 } else { rng.u8(..7) } {
                0 | 1 => rng.i128(low..=high),
                2 => rng.i128(low..=high) >> rng.u32(..=high.abs_diff(low).ilog2()),
                3 => rng.i128(-3..=9),
                4 => near([low, high][rng.usize(..2)], rng),
                5 => near(self.constants[rng.usize(..self.constants.len())], rng),
                _ => near(earlier[rng.usize(..earlier.len())], rng),
            };
            earlier.push(value.clamp(low, high));
            value.clamp(low, high)
        }
    }
}
