//! Keeps ghosts from having any effect on the real program, where a choice could see it.
//!
//! A ghost may flow into other ghosts, assertions, assumptions and contracts. Code that runs only if a ghost says so may
//! do no more than that either.

use recurve_games::program::expr::Expr;
use recurve_games::program::{Fault, Span};

use super::body::Body;
use crate::formats::prog::syntax::{Expression, Form};

impl<'a> Body<'_, 'a> {
    /// Whether the value of `expr` may depend on a ghost.
    pub fn reads_ghost(&self, expr: &Expr) -> bool {
        let mut found = false;
        expr.each_variable(&mut |var| found |= self.variable(var).ghost);
        found
    }

    /// Whether `written` names a ghost.
    pub fn mentions_ghost(&self, written: &Expression<'a>) -> bool {
        written.has_part(&|form| match form {
            Form::Name(name) | Form::Old(name) => {
                self.checker.storage(*name).is_some_and(|storage| self.variable(storage.first).ghost)
            }
            _ => false,
        })
    }

    /// Refuses `what`, a part of the real program that uses `values`, if a ghost has a say in it.
    pub fn require_real(&self, what: &str, values: &[Expr], span: Span) -> Result<(), Fault> {
        let message = if self.is_under_ghost {
            format!("a ghost cannot decide whether {what} is reached")
        } else if values.iter().any(|value| self.reads_ghost(value)) {
            format!("a ghost cannot flow into {what}")
        } else {
            return Ok(());
        };
        let hint =
            "a ghost may be used in `assert`, `assume`, `requires` and `ensures`, and to set other ghosts";
        Err(Fault::new(span, message).hint(hint))
    }
}
