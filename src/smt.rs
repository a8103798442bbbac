//! Z3: linked with the `z3` feature, and otherwise run from the PATH.

use itertools::Itertools;
use recurve_encodings::Cnf;

use crate::sat::Model;
use crate::{Budget, Error};

/// Decides a formula in conjunctive normal form.
pub(crate) fn solve_cnf(formula: &Cnf, budget: &Budget) -> Result<Option<Model>, Error> {
    let names = (1..=formula.variables()).map(|variable| format!("x{variable}")).collect_vec();
    let mut script = Vec::new();
    formula.write_assertions(&mut script)?;
    Ok(solve(&String::from_utf8_lossy(&script), &names, budget)?.map(Model::from_iter))
}

/// Decides a script of declarations and assertions. If it is satisfiable, gives the `wanted` Boolean constants.
#[cfg(feature = "z3")]
pub(crate) fn solve(script: &str, wanted: &[String], budget: &Budget) -> Result<Option<Vec<bool>>, Error> {
    use std::sync::mpsc::{self, RecvTimeoutError};
    use std::time::Duration;

    use z3::ast::Bool;
    use z3::{Config, Context, SatResult, Solver};

    // A context of its own, so that an interrupt reaches no other call.
    z3::with_z3_config(&Config::new(), || {
        let (context, solver) = (Context::thread_local(), Solver::new());
        solver.from_string(script.replace('\0', " "));
        let (running, finished) = mpsc::channel::<()>();
        let handle = context.handle();
        let result = std::thread::scope(|scope| {
            scope.spawn(move || {
                while finished.recv_timeout(Duration::from_millis(10)) == Err(RecvTimeoutError::Timeout) {
                    if budget.check().is_err() {
                        handle.interrupt();
                    }
                }
            });
            let result = solver.check();
            drop(running);
            result
        });
        budget.check()?;
        if result == SatResult::Unsat {
            return Ok(None);
        }
        let model = solver.get_model().filter(|_| result == SatResult::Sat).ok_or_else(|| {
            Error::Solver(format!("Z3 gave up: {}", solver.get_reason_unknown().unwrap_or_default()))
        })?;
        let holds = |name: &String| model.eval(&Bool::new_const(name.as_str()), true)?.as_bool();
        Ok(Some(wanted.iter().map(|name| holds(name).unwrap_or(false)).collect()))
    })
}

/// Decides a script of declarations and assertions. If it is satisfiable, gives the `wanted` Boolean constants.
#[cfg(not(feature = "z3"))]
pub(crate) fn solve(script: &str, wanted: &[String], budget: &Budget) -> Result<Option<Vec<bool>>, Error> {
    let file = crate::output::temporary_file(".smt2", |out| {
        writeln!(out, "{script}\n(check-sat)")?;
        if !wanted.is_empty() {
            writeln!(out, "(get-value ({}))", wanted.join(" "))?;
        }
        Ok(())
    })?;
    let finished = match crate::process::run(std::process::Command::new("z3").arg(&file), budget) {
        Err(Error::Io { source, .. }) if source.kind() == std::io::ErrorKind::NotFound => {
            return Err(Error::Usage(
                "`--backend z3` needs `z3` on the PATH (`apt install z3`, `brew install z3` or \
                 `pip install z3-solver`), or a build of recurve with `--features z3`"
                    .into(),
            ));
        }
        finished => finished?,
    };
    let (status, rest) = finished.stdout.split_once('\n').unwrap_or((&finished.stdout, ""));
    let words = rest.split(|c: char| c.is_whitespace() || c == '(' || c == ')');
    let values = words.filter_map(|word| word.parse().ok()).collect_vec();
    match status.trim() {
        "unsat" => Ok(None),
        "sat" if values.len() == wanted.len() => Ok(Some(values)),
        other => Err(Error::Solver(format!("z3 gave no answer ({}): {other}", finished.status))),
    }
}
