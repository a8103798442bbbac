//! A proof that no run wins within some bounds: a refutation of their formula.
//!
//! The formula is built from three numbers, so a few bytes could ask for gigabytes. A real refutation of a large
//! formula is long, if only to propagate the start, and so a large formula is built only for a long proof.

use std::io::{BufRead, Read};

use recurve_encodings::rounds::{BoundedGame, Unrolling};

use super::Error;
use crate::lrat;

/// The size of a formula that is built for any proof. That takes a fraction of a second.
const SMALL: u64 = 1 << 19;
/// How much larger a formula may be for each byte of its proof.
const SIZE_PER_BYTE: u64 = 64;

/// Checks that `proof` refutes the formula of `bounded`.
pub(super) fn check(bounded: &BoundedGame, proof: &mut dyn BufRead) -> Result<(), Error> {
    let least_length = bounded.formula_size().saturating_sub(SMALL) / SIZE_PER_BYTE;
    let mut beginning = Vec::new();
    let length = proof.take(least_length).read_to_end(&mut beginning).map_err(Error::Unreadable)?;
    if (length as u64) < least_length {
        return Err(Error::ShortProof(bounded.bounds));
    }
    lrat::check(&Unrolling::new(bounded).cnf(), &mut beginning.chain(proof))?;
    Ok(())
}
