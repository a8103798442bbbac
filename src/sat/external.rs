//! Any solver that reads DIMACS and answers as in the SAT Competition.

use std::ffi::OsString;
use std::process::Command;

use recurve_encodings::{Cnf, Lit};

use super::Model;
use crate::process::{self, Finished};
use crate::{Error, Options, output};

/// Runs the solver command on `formula`. The command is split into words, and no shell sees it.
pub(super) fn solve(formula: &Cnf, options: &Options) -> Result<Option<Model>, Error> {
    let command = options.solver_command.as_deref().unwrap_or_default();
    let mut words = shlex::split(command).filter(|words| !words.is_empty()).ok_or_else(|| {
        Error::Usage(format!("the solver command `{command}` is empty or has an open quote"))
    })?;
    if !words.iter().any(|word| word.contains("{}")) {
        words.push("{}".into());
    }
    let file = output::temporary_file(".cnf", |out| Ok(formula.write_dimacs(out)?))?;
    let with_file =
        |word: &String| word.split("{}").map(OsString::from).collect::<Vec<_>>().join(file.as_os_str());
    let finished =
        process::run(Command::new(&words[0]).args(words[1..].iter().map(with_file)), &options.budget)?;
    read_answer(&finished, formula.variables()).map_err(|why| Error::Solver(format!("`{}` {why}", words[0])))
}

fn read_answer(finished: &Finished, variables: u32) -> Result<Option<Model>, String> {
    let says = |word| finished.stdout.lines().any(|line| line.trim().trim_start_matches("s ").trim() == word);
    match (says("SATISFIABLE"), says("UNSATISFIABLE"), finished.status.code()) {
        (true, false, Some(0 | 10)) => {}
        (false, true, Some(0 | 20)) => return Ok(None),
        _ => {
            let complaint = finished.stderr.lines().next_back().map(|line| format!(": {line}"));
            return Err(format!(
                "gave no clear answer ({}){}",
                finished.status,
                complaint.unwrap_or_default()
            ));
        }
    }
    let mut values = vec![false; variables as usize];
    for word in
        finished.stdout.lines().filter_map(|line| line.strip_prefix("v ")).flat_map(str::split_whitespace)
    {
        let literal: Lit = word.parse().map_err(|_| format!("printed `{word}` in its model"))?;
        if let Some(value) = values.get_mut((literal.unsigned_abs() as usize).wrapping_sub(1)) {
            *value = literal > 0;
        }
    }
    Ok(Some(Model(values)))
}
