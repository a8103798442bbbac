//! Reads what a SAT, SMT or QBF solver has printed.

use recurve_encodings::{Cnf, Lit};

use super::Model;

/// What a solver says of a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Claim {
    /// It is satisfiable, or true.
    Satisfiable,
    /// It is unsatisfiable, or false.
    Unsatisfiable,
    /// The solver gave up.
    Unknown,
}

/// The claim of the status line, or failing that of the competitions' exit codes. There is none if these disagree.
pub(crate) fn claim(text: &str, exit_code: i32) -> Option<Claim> {
    let mut found = match exit_code {
        10 => Some(Claim::Satisfiable),
        20 => Some(Claim::Unsatisfiable),
        _ => None,
    };
    let mut has_status_line = false;
    for line in text.lines().filter(|line| !line.starts_with("v ") && !line.starts_with("c ")) {
        let line = line.to_ascii_lowercase();
        let claim = match line.split_whitespace().take(3).collect::<Vec<_>>()[..] {
            ["sat" | "satisfiable"] | ["s", "satisfiable"] | ["s", "cnf", "1"] => Claim::Satisfiable,
            ["unsat" | "unsatisfiable"] | ["s", "unsatisfiable"] | ["s", "cnf", "0"] => Claim::Unsatisfiable,
            ["unknown"] | ["s", "unknown"] | ["s", "cnf", "-1"] => Claim::Unknown,
            // An SMT solver goes on after a command that it cannot read, and then answers another question.
            ["(error", ..] if !has_status_line => return None,
            _ => continue,
        };
        if found.is_some_and(|earlier| earlier != claim) {
            return None;
        }
        (found, has_status_line) = (Some(claim), true);
    }
    found
}

/// Why a solver's output holds no model of a formula.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum ModelError {
    #[error("printed no model (lines that begin with `v`)")]
    Missing,
    #[error("printed only the beginning of a model")]
    CutOff,
    #[error("printed `{0}` in its model")]
    Unreadable(String),
    #[error("gave a wrong model: the model falsifies clause {0}")]
    Falsifies(usize),
}

/// The model in the `v` lines, checked against `formula`. Variables that they leave out are false.
pub(crate) fn model(text: &str, formula: &Cnf) -> Result<Model, ModelError> {
    let value_lines = text.lines().filter_map(|line| line.strip_prefix('v')?.strip_prefix([' ', '\t']));
    let mut values = vec![false; formula.variables() as usize];
    let (mut count, mut is_ended) = (0, false);
    for word in value_lines.flat_map(str::split_whitespace) {
        let literal: Lit = word.parse().map_err(|_| ModelError::Unreadable(word.into()))?;
        let index = (literal.unsigned_abs() as usize).checked_sub(1);
        if let Some(value) = index.and_then(|index| values.get_mut(index)) {
            *value = literal > 0;
        }
        (count, is_ended) = (count + 1, literal == 0);
    }
    let is_whole = is_ended || count >= values.len();
    let model = Model(values);
    match model.first_false_clause(formula) {
        None => Ok(model),
        Some(_) if count == 0 => Err(ModelError::Missing),
        Some(_) if !is_whole => Err(ModelError::CutOff),
        Some(number) => Err(ModelError::Falsifies(number)),
    }
}
