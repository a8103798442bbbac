//! A proof that no run wins within some bounds: a refutation of their formula.
//!
//! The formula is built from three numbers, so a few bytes could ask for gigabytes. Its gates alone are satisfiable,
//! so a refutation must use the last clause. A short proof that names no clause so late is refused before the build.

use std::io::{BufRead, Read};

use recurve_encodings::rounds::{BoundedGame, Unrolling};
use rustc_hash::FxHashSet;

use super::Error;
use crate::lrat::{self, Step, Steps};

/// A proof of fewer bytes is read before its formula is built.
const SHORT: usize = 1 << 20;

/// Checks that `proof` refutes the formula of `bounded`.
pub(super) fn check(bounded: &BoundedGame, proof: &mut dyn BufRead) -> Result<(), Error> {
    let mut beginning = Vec::new();
    proof.take(SHORT as u64).read_to_end(&mut beginning).map_err(lrat::Error::Io)?;
    if beginning.len() < SHORT && greatest_hint(&mut &beginning[..])? <= bounded.fewest_clauses() {
        return Err(Error::ShortProof(bounded.bounds));
    }
    lrat::check(&Unrolling::new(bounded).cnf(), &mut beginning.chain(proof))?;
    Ok(())
}

/// The greatest id of a clause of the formula that `proof` uses, up to its empty clause.
fn greatest_hint(proof: &mut dyn BufRead) -> Result<u64, lrat::Error> {
    let (mut steps, mut step) = (Steps::new(proof)?, Step::default());
    let (mut derived, mut greatest) = (FxHashSet::default(), 0);
    while steps.read(&mut step)? {
        let Some(id) = step.id else { continue };
        let hints = step.hints.iter().map(|hint| hint.unsigned_abs());
        greatest = hints.filter(|hint| !derived.contains(hint)).fold(greatest, u64::max);
        if step.clause.is_empty() {
            break;
        }
        derived.insert(id);
    }
    Ok(greatest)
}
