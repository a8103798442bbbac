//! Random plays, and the instructions that they come to. What they reach needs no solver.

use fastrand::Rng;
use fixedbitset::FixedBitSet;
use recurve_encodings::symbolic::Place;
use recurve_games::program::code::{Operation, Program};
use recurve_games::program::expr::{Expr, Failure, Type, Value};

use crate::formats::prog::trace::{Event, Machine};

/// The picks of one random play. Ends of ranges, small numbers and near repeats are far likelier than by chance.
pub(crate) struct RandomPicks {
    rng: Rng,
    /// How many of eight truth values are `true`. It differs between plays, so that some loops run long.
    truths: u8,
    /// The number that was picked last.
    last: Value,
}

impl RandomPicks {
    /// The picks of the play with this number, which are the same in every run.
    pub(crate) fn new(play: u64) -> Self {
        Self { rng: Rng::with_seed(play), truths: [4, 6, 2, 7][(play % 4) as usize], last: 0 }
    }

    /// The next pick.
    pub(crate) fn pick(&mut self, ty: Type) -> Value {
        if ty == Type::BOOL {
            return (self.rng.u8(..8) < self.truths).into();
        }
        let value = match self.rng.u8(..8) {
            0 => ty.low,
            1 => ty.high,
            2 => self.rng.i128(-2..=8),
            3 => self.last + self.rng.i128(-1..=1),
            _ => self.rng.i128(ty.values()),
        };
        self.last = value.clamp(ty.low, ty.high);
        self.last
    }
}

/// What some plays have done, when both players' picks are free and a false assertion does not stop them.
pub(crate) struct Coverage<'a> {
    program: &'a Program,
    /// The instructions that were begun, by procedure.
    reached: Vec<FixedBitSet>,
    /// The assumptions that held, and the calls that returned.
    passed: Vec<FixedBitSet>,
    /// Whether a play came to an assertion.
    pub(super) has_asserted: bool,
    /// Whether a play was still going when its steps ran out.
    pub(super) was_cut_short: bool,
}

impl<'a> Coverage<'a> {
    /// That of no play.
    pub(crate) fn new(program: &'a Program) -> Self {
        let nothing = vec![FixedBitSet::new(); program.procedures.len()];
        Self { program, reached: nothing.clone(), passed: nothing, has_asserted: false, was_cut_short: false }
    }

    /// Whether a play came to `place`.
    pub(crate) fn reaches(&self, Place(index, at): Place) -> bool {
        self.reached[index].contains(at)
    }

    /// Whether plays came to the assumption or the call at `place`, and none got past it.
    pub(super) fn stops_at(&self, place: Place) -> bool {
        self.reaches(place) && !self.passed[place.0].contains(place.1)
    }

    /// Adds a play of up to `steps` instructions.
    pub(crate) fn add(&mut self, mut pick: impl FnMut(Type) -> Value, steps: usize) {
        let mut machine = Machine::new(self.program);
        for _ in 0..steps {
            let (index, at, operation) = (machine.index, machine.at, &machine.instruction().operation);
            self.reached[index].grow_and_insert(at);
            self.has_asserted |= matches!(operation, Operation::Assert(_));
            match (machine.step(machine.wanted().map_or(0, &mut pick)), operation) {
                (_, Operation::Assert(Expr::Constant(0))) => return,
                (Event::Failed(Failure::Assertion, _), _) => (machine.at, machine.is_over) = (at + 1, false),
                _ if machine.is_over => return,
                (Event::Returned(..), _) => self.passed[machine.index].grow_and_insert(machine.at - 1),
                (_, Operation::Assume(_)) => self.passed[index].grow_and_insert(at),
                _ => {}
            }
        }
        self.was_cut_short = true;
    }
}
