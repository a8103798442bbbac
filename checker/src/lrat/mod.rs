//! A streaming checker for LRAT proofs (Cruz-Filipe, Heule, Hunt, Kaufmann and Schneider-Kamp, *Efficient
//! Certified RAT Verification*). It holds only the live clauses.

mod clauses;
mod steps;

use std::io::{self, BufRead};

use recurve_encodings::Cnf;

use clauses::Clauses;
#[doc(hidden)]
pub use steps::{Step, Steps};

/// Why a proof does not refute its formula.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say what each variant and field means")]
pub enum Error {
    #[error("the proof cannot be read: {0}")]
    Io(io::Error),
    #[error("step {step} of the proof is malformed: {why}")]
    Malformed { step: u64, why: &'static str },
    #[error("the proof is cut off in step {step}")]
    CutOff { step: u64 },
    #[error("the proof ends without the empty clause")]
    Unfinished,
    #[error("clause {id} is added while another clause has that id")]
    IdInUse { id: u64 },
    #[error("clause {id} uses clause {hint}, which was deleted or never added")]
    MissingClause { id: u64, hint: u64 },
    #[error("clause {id} uses clause {hint}, which is not unit at that point")]
    NotUnit { id: u64, hint: u64 },
    #[error("the hints of clause {id} lead to no conflict")]
    NoConflict { id: u64 },
    #[error("clause {id} is not RAT: its resolvent with clause {candidate} leads to no conflict")]
    OpenResolvent { id: u64, candidate: u64 },
}

/// Checks that `proof`, in text or binary LRAT, shows `formula` to be unsatisfiable.
pub fn check(formula: &Cnf, proof: &mut dyn BufRead) -> Result<(), Error> {
    let mut clauses = Clauses::default();
    formula.clauses().zip(1..).for_each(|(clause, id)| clauses.add_original(id, clause));
    let (mut steps, mut step) = (Steps::new(proof)?, Step::default());
    while steps.read(&mut step)? {
        let Some(id) = step.id else {
            step.hints.iter().for_each(|id| clauses.delete(id.unsigned_abs()));
            continue;
        };
        clauses.add_derived(id, &step.clause, &step.hints)?;
        if step.clause.is_empty() {
            return Ok(());
        }
    }
    if formula.clauses().any(<[_]>::is_empty) { Ok(()) } else { Err(Error::Unfinished) }
}
