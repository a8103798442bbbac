//! Guesses code that only moves bits about: it packs and unpacks fields, rotates, or swaps bytes.
//!
//! Such code is too long to be found by listing expressions. But each bit of its result is one bit of a variable, and
//! a few samples tell which.

use itertools::Itertools;
use recurve_encodings::symbolic::width;
use recurve_games::program::expr::{Expr, Operator, Sort, Type, Value};

use crate::engines::symbolic::sketch::Hole;

/// With fewer samples, most bits agree with some variable's by chance.
pub(super) const FEWEST_SAMPLES: usize = 8;
/// The most fields in a result.
const MOST_FIELDS: usize = 8;
/// The most bits of a variable or a result.
const WIDEST: i32 = 64;

/// Some bits of a variable, at their place in the result.
#[derive(Clone, Copy)]
struct Field {
    column: usize,
    /// How far they move to the left.
    distance: i32,
    /// The bits of the result that they make up.
    mask: Value,
}

/// Code for `hole` that gives the result of each sample at its view.
pub(super) fn guess(hole: &Hole, samples: &[(&[Value], Value)]) -> Option<Expr> {
    let is_word = |ty: Type| ty.sort == Sort::Number && ty.low >= 0 && ty.high >> WIDEST == 0;
    if samples.len() < FEWEST_SAMPLES || !is_word(hole.ty) {
        return None;
    }
    let columns = hole.columns.iter().copied().filter(|&column| is_word(hole.types[column]));
    let candidates = columns.cartesian_product((1 - WIDEST..WIDEST).sorted_by_key(|own| own.abs()));
    let candidates = candidates.map(|(column, distance)| {
        let possible = moved(all_bits(hole.types[column]), distance) & all_bits(hole.ty);
        let differing = samples.iter().map(|&(view, result)| moved(view[column], distance) ^ result);
        Field { column, distance, mask: differing.fold(possible, |mask, bits| mask & !bits) }
    });
    let candidates = candidates.collect_vec();

    let always_set = samples.iter().fold(-1, |bits, sample| bits & sample.1);
    let ever_set = samples.iter().fold(0, |bits, sample| bits | sample.1);
    let (mut missing, mut fields) = (ever_set & !always_set, Vec::new());
    let mut taken = 0;
    while missing != 0 {
        // Of equals, this takes the first, which moves the least.
        let best = candidates.iter().rev().max_by_key(|field| (field.mask & missing).count_ones())?;
        if best.mask & missing == 0 || fields.len() == MOST_FIELDS {
            return None;
        }
        fields.push(Field { mask: best.mask & !taken, ..*best });
        (missing, taken) = (missing & !best.mask, taken | best.mask);
    }
    fields.sort_by_key(|field| field.mask.leading_zeros());
    let constant = (always_set & !taken != 0).then_some(Expr::Constant(always_set & !taken));
    let parts = fields.iter().map(|field| field.expr(hole.types[field.column])).chain(constant);
    parts.reduce(|left, right| Expr::binary(left, Operator::BitOr, right))
}

impl Field {
    /// The field of a variable of type `ty`. The mask stands on the side of the shift where it is the smaller number.
    fn expr(self, ty: Type) -> Expr {
        let (variable, places) = (Expr::Variable(self.column), Expr::Constant(self.distance.abs().into()));
        match self.distance {
            0 => masked(variable, self.mask, all_bits(ty)),
            1.. => {
                let bits = masked(variable, self.mask >> self.distance, all_bits(ty));
                Expr::binary(bits, Operator::ShiftLeft, places)
            }
            _ => {
                let shifted = Expr::binary(variable, Operator::ShiftRight, places);
                masked(shifted, self.mask, moved(all_bits(ty), self.distance))
            }
        }
    }
}

/// The bits `kept` of `expr`, which has no others than the `possible` ones.
fn masked(expr: Expr, kept: Value, possible: Value) -> Expr {
    match possible & !kept {
        0 => expr,
        dropped if dropped < kept / 0x100 => Expr::binary(expr, Operator::BitAnd, Expr::Constant(!dropped)),
        _ => Expr::binary(expr, Operator::BitAnd, Expr::Constant(kept)),
    }
}

/// The bits that a value of `ty` can have set.
fn all_bits(ty: Type) -> Value {
    (1 << (width((0, ty.high)) - 1)) - 1
}

fn moved(bits: Value, distance: i32) -> Value {
    if distance < 0 { bits >> -distance } else { bits << distance }
}
