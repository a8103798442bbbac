//! Checks DRAT proofs by turning them into LRAT (Wetzler, Heule and Hunt, *DRAT-trim: Efficient Checking and Trimming
//! Using Expressive Clausal Proofs*).
//!
//! A DRAT proof lists clauses without saying why each holds, and finding the reasons takes a fast unit propagation:
//! too much code to trust. So nothing here is trusted. It only finds the hints, and the LRAT checker has the last word.

mod backward;
mod drat;
mod propagation;

use std::io::{BufRead, Read};

use recurve_checker::lrat;
use recurve_encodings::Cnf;

use self::drat::{Drat, Place};

/// How many bytes of a proof are looked at to tell its format.
const OPENING: u64 = 1 << 16;

/// Why a proof does not refute its formula.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Fault {
    #[error(transparent)]
    Lrat(#[from] lrat::Error),
    #[error("{place} of the proof is malformed: {why}")]
    Malformed { place: Place, why: &'static str },
    #[error("the proof is cut off in {0}")]
    CutOff(Place),
    #[error(
        "{0} of the proof adds a clause that neither follows by unit propagation nor is RAT on its first literal"
    )]
    NotRedundant(Place),
    #[error("{0} of the proof adds the empty clause, but unit propagation finds no conflict there")]
    NoConflict(Place),
    #[error("the proof ends without the empty clause")]
    Unfinished,
}

/// Checks that `proof`, in LRAT or DRAT, as text or binary, shows `formula` to be unsatisfiable.
pub(crate) fn check_proof(formula: &Cnf, proof: &mut dyn BufRead) -> Result<(), Fault> {
    let mut opening = Vec::new();
    (&mut *proof).take(OPENING).read_to_end(&mut opening).map_err(lrat::Error::Io)?;
    // Every binary step ends with a zero byte, which no text has.
    let is_binary = opening.first() == Some(&b'a') || opening.contains(&0);
    let is_drat = has_shape_of_drat(&opening, is_binary) && !holds_as_lrat(formula, &opening);
    let mut proof = opening.chain(proof);
    if !is_drat {
        return Ok(lrat::check(formula, &mut proof)?);
    }
    let hinted = backward::elaborate(&Drat::read(formula, &mut proof, is_binary)?)?;
    Ok(lrat::check(formula, &mut &hinted[..])?)
}

/// Whether steps end at their first zero. In LRAT a list of hints follows it, and a deletion begins with a number.
fn has_shape_of_drat(opening: &[u8], is_binary: bool) -> bool {
    if is_binary {
        return opening.windows(2).all(|pair| !matches!(pair, [0, next] if !b"ad".contains(next)));
    }
    let text = String::from_utf8_lossy(opening);
    let first_line = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('c'));
    match first_line.unwrap_or_default().split_whitespace().collect::<Vec<_>>()[..] {
        [] | [_, "d", ..] => false,
        [first, ..] if first == "0" || first.starts_with(['d', '-']) => true,
        ref words => words.iter().filter(|&&word| word == "0").count() < 2,
    }
}

/// Whether the opening is a sound beginning of an LRAT proof, whose lines may be broken anywhere.
fn holds_as_lrat(formula: &Cnf, opening: &[u8]) -> bool {
    let (mut bytes, mut first) = (opening, lrat::Step::default());
    let is_read = lrat::Steps::new(&mut bytes).and_then(|mut steps| steps.read(&mut first));
    if !matches!(is_read, Ok(true)) || first.id.is_some_and(|id| id <= formula.len() as u64) {
        return false;
    }
    match lrat::check(formula, &mut &opening[..]) {
        Ok(()) => true,
        // A DRAT proof of deletions alone would get as far.
        Err(_) if first.id.is_none() => false,
        Err(lrat::Error::CutOff { step }) => opening.len() as u64 == OPENING && step > 1,
        Err(fault) => opening.len() as u64 == OPENING && matches!(fault, lrat::Error::Unfinished),
    }
}
