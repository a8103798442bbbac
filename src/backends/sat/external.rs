//! Any solver that reads DIMACS and answers as in the SAT Competition.

use std::ffi::OsString;
use std::fmt::Display;
use std::process::Command;

use recurve_encodings::Cnf;

use super::Model;
use super::reply::{self, Claim};
use crate::Error;
use crate::backends::Solver;
use crate::runtime::output;
use crate::runtime::process;

/// Runs the solver command on `formula`. The command is split into words, and no shell sees it.
pub(super) fn solve(formula: &Cnf, solver: Solver) -> Result<Option<Model>, Error> {
    let command = solver.command.unwrap_or_default();
    let mut words = shlex::split(command).filter(|words| !words.is_empty()).ok_or_else(|| {
        Error::Usage(format!("the solver command `{command}` is empty or has an open quote"))
    })?;
    if !words.iter().any(|word| word.contains("{}")) {
        words.push("{}".into());
    }
    let file = output::temporary_file(".cnf", |out| Ok(formula.write_dimacs(out)?))?;
    let with_file = |word: &String| {
        word.split("{}").map(OsString::from).collect::<Vec<_>>().join(file.path().as_os_str())
    };
    let finished =
        process::run(Command::new(&words[0]).args(words[1..].iter().map(with_file)), solver.budget)?;
    let blame = |why: &dyn Display| Error::Solver(format!("`{}` {why}", words[0]));
    let exit_code = finished.status.code().filter(|code| matches!(code, 0 | 10 | 20));
    match exit_code.and_then(|code| reply::claim(&finished.stdout, code)) {
        Some(Claim::Satisfiable) => {
            reply::model(&finished.stdout, formula).map(Some).map_err(|why| blame(&why))
        }
        Some(Claim::Unsatisfiable) => Ok(None),
        Some(Claim::Unknown) => Err(blame(&"gave up")),
        None => Err(blame(&format_args!("gave no clear answer: {}", finished.failure()))),
    }
}
