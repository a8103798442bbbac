//! Z3: linked with the `z3` feature, and otherwise run from the PATH.

use itertools::Itertools;
use recurve_encodings::Cnf;

use crate::backends::sat::Model;
use crate::{Budget, Error};

/// Decides a formula in conjunctive normal form.
pub(crate) fn solve_cnf(formula: &Cnf, budget: &Budget) -> Result<Option<Model>, Error> {
    let names = (1..=formula.variables()).map(|variable| format!("x{variable}")).collect_vec();
    // Any logic holds the Booleans. This one sends them to Z3's SAT solver.
    let mut script = b"(set-logic QF_BV)\n".to_vec();
    formula.write_assertions(&mut script)?;
    Ok(solve(&String::from_utf8_lossy(&script), &names, budget)?.map(Model::from_iter))
}

/// Decides a script of a logic, declarations and assertions. If it is satisfiable, gives the `wanted` Boolean constants.
pub(crate) fn solve(script: &str, wanted: &[String], budget: &Budget) -> Result<Option<Vec<bool>>, Error> {
    run(script, wanted, false, budget)?.map(|text| values(&text, wanted.len())).transpose()
}

/// The same for constants that are integers.
pub(crate) fn solve_integers(
    script: &str,
    wanted: &[String],
    budget: &Budget,
) -> Result<Option<Vec<i128>>, Error> {
    run(script, wanted, true, budget)?.map(|text| values(&text, wanted.len())).transpose()
}

/// The `count` values in what Z3 wrote.
fn values<T: std::str::FromStr>(text: &str, count: usize) -> Result<Vec<T>, Error> {
    let text = text.replace("(- ", "(-");
    let words = text.split(|c: char| c.is_whitespace() || c == '(' || c == ')');
    let values = words.filter_map(|word| word.parse().ok()).collect_vec();
    if values.len() == count { Ok(values) } else { Err(Error::Solver("z3 gave no whole model".into())) }
}

/// If `script` is satisfiable, gives text that holds the values of the `wanted` constants in order.
#[cfg(feature = "z3")]
fn run(
    script: &str,
    wanted: &[String],
    are_integers: bool,
    budget: &Budget,
) -> Result<Option<String>, Error> {
    use std::sync::mpsc::{self, RecvTimeoutError};
    use std::time::Duration;

    use z3::ast::{Bool, Int};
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
        let value = |name: &String| match are_integers {
            true => model.eval(&Int::new_const(name.as_str()), true).map(|value| value.to_string()),
            false => model.eval(&Bool::new_const(name.as_str()), true).map(|value| value.to_string()),
        };
        Ok(Some(wanted.iter().filter_map(value).join(" ")))
    })
}

/// If `script` is satisfiable, gives text that holds the values of the `wanted` constants in order.
#[cfg(not(feature = "z3"))]
fn run(
    script: &str,
    wanted: &[String],
    _are_integers: bool,
    budget: &Budget,
) -> Result<Option<String>, Error> {
    use super::sat::reply::{self, Claim};

    let file = crate::runtime::output::temporary_file(".smt2", |out| {
        writeln!(out, "(set-option :produce-models true)\n{script}\n(check-sat)")?;
        if !wanted.is_empty() {
            writeln!(out, "(get-value ({}))", wanted.join(" "))?;
        }
        Ok(())
    })?;
    let finished =
        match crate::runtime::process::run(std::process::Command::new("z3").arg(file.path()), budget) {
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
    match reply::claim(status, 0) {
        Some(Claim::Unsatisfiable) => Ok(None),
        Some(Claim::Satisfiable) => Ok(Some(rest.into())),
        _ => Err(Error::Solver(format!("z3 gave no answer ({}): {}", finished.status, status.trim()))),
    }
}
