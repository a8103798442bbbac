//! A clausal proof, kept in memory while it is small and in a temporary file after that.

use std::io::{self, BufRead, BufReader, Seek, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use itertools::Itertools;
use recurve_checker::lrat::{Step, Steps};
use recurve_encodings::{Cnf, Lit};
use rustc_hash::FxHashMap;
use tempfile::SpooledTempFile;

use crate::Error;
use crate::runtime::output::{make_folder, write_file};

/// The size at which a proof moves to a file.
const MOST_IN_MEMORY: usize = 32 << 20;

/// An LRAT proof in the binary encoding.
#[derive(Debug)]
pub(crate) struct Proof(Mutex<SpooledTempFile>);

impl Default for Proof {
    fn default() -> Self {
        Self(Mutex::new(SpooledTempFile::new(MOST_IN_MEMORY)))
    }
}

impl Proof {
    /// Hands the proof, from its beginning, to `reader`.
    pub(crate) fn read<T>(&self, reader: impl FnOnce(&mut dyn BufRead) -> T) -> io::Result<T> {
        let mut file = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        file.rewind()?;
        Ok(reader(&mut BufReader::with_capacity(1 << 16, &mut *file)))
    }
}

impl Write for Proof {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Appends a number in the binary encoding: seven bits to a byte, the lowest first, and the lowest of all is the sign.
#[inline]
pub(crate) fn put_number(bytes: &mut Vec<u8>, magnitude: u64, is_negative: bool) {
    let mut code = 2 * magnitude + u64::from(is_negative);
    while code >= 0x80 {
        bytes.push(code as u8 | 0x80);
        code >>= 7;
    }
    bytes.push(code as u8);
}

/// Writes `formula.cnf`, `proof.lrat` and `proof.drat` into `folder`, all as text, for other checkers.
pub(crate) fn export(formula: &Cnf, proof: &Proof, folder: &Path) -> Result<(), Error> {
    make_folder(folder)?;
    let Some(place) = formula.clauses().position(<[_]>::is_empty) else {
        return proof.read(|proof| write_files(formula, proof, folder))?;
    };
    // `rate` crashes on a formula with an empty clause, so two contradicting units stand for it.
    let (mut spelled_out, fresh) = (Cnf::default(), [formula.variables().cast_signed() + 1]);
    for clause in formula.clauses().map(|clause| if clause.is_empty() { &fresh } else { clause }) {
        spelled_out.add(clause.iter().copied());
    }
    spelled_out.add([-fresh[0]]);
    let step = format!("{} 0 {} {} 0", spelled_out.len() + 1, place + 1, spelled_out.len());
    write_files(&spelled_out, &mut step.as_bytes(), folder)
}

fn write_files(formula: &Cnf, proof: &mut dyn BufRead, folder: &Path) -> Result<(), Error> {
    write_file(&folder.join("formula.cnf"), |out| Ok(formula.write_dimacs(out)?))?;
    write_file(&folder.join("proof.lrat"), |lrat| {
        write_file(&folder.join("proof.drat"), |drat| transcribe(formula, proof, lrat, drat))
    })
}

/// Writes a proof as text, numbering its clauses on from the formula's without gaps.
fn transcribe(
    formula: &Cnf,
    proof: &mut dyn BufRead,
    lrat: &mut dyn Write,
    drat: &mut dyn Write,
) -> Result<(), Error> {
    let unreadable = |error| Error::Solver(format!("the solver's proof is unreadable: {error}"));
    let originals = formula.clauses().zip(1u64..).map(|(clause, id)| (id, (id, clause.to_vec())));
    let mut live: FxHashMap<u64, (u64, Vec<Lit>)> = originals.collect();
    let (mut steps, mut step, mut last) =
        (Steps::new(proof).map_err(unreadable)?, Step::default(), formula.len() as u64);
    let words = |clause: &[Lit]| clause.iter().chain(&[0]).join(" ");
    while steps.read(&mut step).map_err(unreadable)? {
        let Some(id) = step.id else {
            // DRAT checkers disagree on what deleting a unit means, so units stay.
            let deleted = step.hints.iter().filter_map(|id| live.remove(&id.unsigned_abs())).collect_vec();
            writeln!(lrat, "{last} d {}", deleted.iter().map(|entry| entry.0).chain([0]).format(" "))?;
            let mut longer = deleted.iter().filter(|entry| entry.1.len() > 1);
            longer.try_for_each(|entry| writeln!(drat, "d {}", words(&entry.1)))?;
            continue;
        };
        last += 1;
        let renumbered =
            |hint: &i64| hint.signum() * live.get(&hint.unsigned_abs()).map_or(0, |entry| entry.0 as i64);
        writeln!(
            lrat,
            "{last} {} {}",
            words(&step.clause),
            step.hints.iter().map(renumbered).chain([0]).format(" ")
        )?;
        writeln!(drat, "{}", words(&step.clause))?;
        if step.clause.is_empty() {
            return Ok(());
        }
        live.insert(id, (last, step.clause.clone()));
    }
    Ok(())
}
