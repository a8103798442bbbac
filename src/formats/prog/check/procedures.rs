//! Checks a procedure as a whole: its entry, its contract, a missing body, and the ways out.

use recurve_games::program::code::{Operation, Procedure, Sketched};
use recurve_games::program::expr::{Expr, Type, Var};
use recurve_games::program::{Fault, Span};

use super::body::{Body, Exit};
use super::scope::{Meaning, Storage};
use super::{Checker, Signature};
use crate::formats::prog::layout::Layout;
use crate::formats::prog::syntax::{self, Clause, Expression, Word};

/// Checks the procedure with this index, whose signature is known, and completes it.
///
/// Instructions are set aside for choices before their types are known. So a procedure that turns out to choose a
/// whole array is checked a second time, when the size of that array is known.
pub(super) fn check<'a>(
    checker: &mut Checker<'a>,
    index: usize,
    written: &syntax::Procedure<'a>,
) -> Result<(), Fault> {
    loop {
        let (chosen_arrays, size) = (checker.chosen_arrays.len(), checker.size);
        let procedure = Body::detached(checker).procedure(index, written)?;
        if checker.chosen_arrays.len() == chosen_arrays {
            checker.program.procedures[index] = procedure;
            return Ok(());
        }
        checker.size = size;
        checker.counters.forget_procedure();
    }
}

impl<'a> Body<'_, 'a> {
    fn procedure(mut self, index: usize, written: &syntax::Procedure<'a>) -> Result<Procedure, Fault> {
        let Signature { parameters, result } = self.checker.signatures[index].clone();
        let declared = &self.checker.program.procedures[index];
        self.procedure = Procedure {
            name: declared.name.clone(),
            parameters: declared.parameters,
            result: declared.result,
            array_result: declared.array_result.clone(),
            array_result_names: declared.array_result_names.clone(),
            signature: declared.signature,
            contract: written.contract.iter().map(|clause| clause.span).collect(),
            ..Procedure::default()
        };
        for ((name, _), layout) in written.parameters.iter().zip(&parameters) {
            self.declare(*name, layout, false)?;
        }
        for &name in &written.reads {
            let global = self.checker.global(name)?;
            if self.variable(global.first).ghost {
                return Err(Fault::new(
                    name.span,
                    format!("`{}` is a ghost, which no choice can see", name.text),
                ));
            }
            self.procedure.reads.extend(global.vars());
        }
        if index == self.checker.program.main {
            self.take_initial_inputs()?;
        }
        let (ensures, requires): (Vec<_>, Vec<_>) =
            written.contract.iter().partition(|clause| clause.is_ensured);
        self.assert_clauses(&requires)?;
        self.exit = Exit { layout: result.clone(), ..Exit::default() };
        if !ensures.is_empty() {
            self.exit.jumps = Some(Vec::new());
            let waiting = result.map(|layout| self.add_local("result", &layout, false, written.signature));
            self.exit.result = waiting.transpose()?;
        }
        match (&written.body, written.writes.iter().chain(&written.calls).next()) {
            (None, _) => self.sketch(written)?,
            (Some(statements), None) => self.block(statements)?,
            (Some(_), Some(name)) => {
                let fault = Fault::new(name.span, "`writes` and `calls` are for a procedure with no body");
                return Err(fault.hint("a body shows by itself what it writes and calls"));
            }
        }
        self.finish(&ensures, written.end)
    }

    /// Lets the environment set the globals that are declared `= input`. To `main`, those are their old values.
    fn take_initial_inputs(&mut self) -> Result<(), Fault> {
        for (name, ty, span) in self.checker.initial_inputs.clone() {
            let global = self.checker.global(name)?;
            for var in global.vars() {
                self.emit(Operation::Input(var, ty), span);
            }
            if self.checker.usage.old_names.contains(&name.text) {
                let kept = self.add_old_value(name, &global)?;
                self.store(&kept, global.elements(), span)?;
            }
        }
        Ok(())
    }

    /// Where `old(name)` is kept, for the parameter or global in `storage`.
    pub fn old_value(&mut self, name: Word<'a>, storage: &Storage) -> Result<Storage, Fault> {
        if storage.first >= self.checker.program.parameters(&self.procedure).end {
            let fault = Fault::new(name.span, format!("`{}` has no value at the entry", name.text));
            return Err(
                fault.hint("`old` takes a parameter or a global; an index may follow it, as in `old(a)[i]`")
            );
        }
        if let Some((_, kept)) = self.old_values.iter().find(|known| known.0 == storage.first) {
            return Ok(kept.clone());
        }
        let kept = self.add_old_value(name, storage)?;
        self.procedure.snapshots.extend(kept.vars().zip(storage.vars()));
        Ok(kept)
    }

    fn add_old_value(&mut self, name: Word<'a>, storage: &Storage) -> Result<Storage, Fault> {
        let ghost = self.variable(storage.first).ghost;
        let kept = self.add_local(&format!("old({})", name.text), &storage.layout, ghost, name.span)?;
        self.old_values.push((storage.first, kept.clone()));
        Ok(kept)
    }

    fn assert_clauses(&mut self, clauses: &[&Clause<'a>]) -> Result<(), Fault> {
        for clause in clauses {
            if clause.condition.has_choices() {
                return Err(Fault::new(clause.span, "a contract cannot hold a `choose`"));
            }
            let condition = self.condition(&clause.condition)?;
            self.emit(Operation::Assert(condition), clause.span);
        }
        Ok(())
    }

    /// Checks `return`.
    pub fn leave(&mut self, value: Option<&Expression<'a>>, span: Span) -> Result<(), Fault> {
        let name = &self.procedure.name;
        let values = match (value, self.exit.layout.clone()) {
            (Some(value), Some(layout)) => {
                self.begin_statement([value]);
                self.stored(value, &layout)?
            }
            (None, None) => Vec::new(),
            (Some(value), None) => {
                let fault = Fault::new(value.span, format!("`{name}` has no result"));
                return Err(fault.hint("declare one with `-> type` after the parameters"));
            }
            (None, Some(layout)) => {
                return Err(Fault::new(
                    span,
                    format!("`{name}` must return {}", self.checker.describe(&layout)),
                ));
            }
        };
        self.require_real("a `return`", &values, span)?;
        self.return_values(values, span)
    }

    /// Returns `values`, by way of the checks of `ensures` if there are any.
    fn return_values(&mut self, mut values: Vec<Expr>, span: Span) -> Result<(), Fault> {
        if self.exit.jumps.is_some() {
            if let Some(result) = self.exit.result.clone() {
                self.store(&result, values, span)?;
            }
            let jump = self.emit(Operation::Jump(0), span);
            self.exit.jumps.get_or_insert_default().push(jump);
            return Ok(());
        }
        let result = values.pop_if(|_| self.procedure.result.is_some());
        for (global, value) in self.procedure.array_result.clone().zip(values) {
            self.emit(Operation::Assign(global, value), span);
        }
        self.emit(Operation::Return(result), span);
        Ok(())
    }

    fn finish(mut self, ensures: &[&Clause<'a>], end: Span) -> Result<Procedure, Fault> {
        let jumps = self.exit.jumps.take().unwrap_or_default();
        if self.exit.layout.is_some() && self.runs_past_the_end() {
            let message = format!("`{}` can get here without returning a value", self.procedure.name);
            return Err(Fault::new(end, message).hint("end it with `return`"));
        }
        self.land(jumps);
        let result = self.exit.result.take();
        // In `ensures`, the word means the result even if the program has another use for it.
        let meaning = result.clone().map(Meaning::Variable);
        let hidden = meaning.and_then(|meaning| self.checker.names.insert("result", meaning));
        self.assert_clauses(ensures)?;
        match result {
            Some(result) => {
                self.checker.names.remove("result");
                self.checker.names.extend(hidden.map(|meaning| ("result", meaning)));
                self.return_values(result.elements(), end)?;
            }
            None => _ = self.emit(Operation::Return(None), end),
        }
        self.close_scope(0);
        self.checker.count_instructions(self.here(), end)?;
        self.procedure.reads.sort_unstable();
        self.procedure.reads.dedup();
        Ok(self.procedure)
    }

    /// Jumps forward lead to code that follows, and jumps back to code that was reached already, so one pass
    /// finds all that can run.
    fn runs_past_the_end(&self) -> bool {
        let mut reached = vec![false; self.here() + 1];
        reached[0] = true;
        for (at, instruction) in self.procedure.body.iter().enumerate() {
            if reached[at] {
                for next in instruction.operation.successors(at) {
                    reached[next] = true;
                }
            }
        }
        reached[self.here()]
    }

    /// Writes the body of a procedure that has none: it may make each listed call, then sets the listed globals,
    /// and then returns.
    fn sketch(&mut self, written: &syntax::Procedure<'a>) -> Result<(), Fault> {
        let mut parts = Vec::new();
        for &name in &written.calls {
            let callee = self.checker.callee(name)?;
            self.begin_statement([]);
            let wanted = self.sketched_choice(&Type::BOOL.into(), None, name.span)?.remove(0);
            let skip = self.emit(Operation::Unless(wanted, 0), name.span);
            let mut arguments = Vec::new();
            for layout in self.checker.signatures[callee].parameters.clone() {
                arguments.extend(self.sketched_choice(&layout, None, name.span)?);
            }
            self.emit(Operation::Call(callee, arguments, None), name.span);
            self.land([skip]);
            parts.push(Sketched::Call(callee));
        }
        for &name in &written.writes {
            for global in self.checker.global(name)?.vars() {
                self.begin_statement([]);
                let value = self
                    .sketched_choice(&self.variable(global).ty.into(), Some(global), name.span)?
                    .remove(0);
                self.emit(Operation::Assign(global, value), name.span);
                parts.push(Sketched::Write(global));
            }
        }
        if let Some(layout) = self.exit.layout.clone() {
            self.begin_statement([]);
            let values = self.sketched_choice(&layout, None, written.name.span)?;
            self.return_values(values, written.name.span)?;
            parts.push(Sketched::Return);
        }
        self.procedure.sketch = Some((Span { start: written.signature.end, end: written.end.end }, parts));
        Ok(())
    }

    fn sketched_choice(
        &mut self,
        layout: &Layout,
        assigns: Option<Var>,
        span: Span,
    ) -> Result<Vec<Expr>, Fault> {
        self.reserved = self.here()..self.here() + layout.size();
        for _ in self.reserved.clone() {
            self.emit(Operation::Step(None), span);
        }
        let values = self.open_holes(layout, span)?;
        self.free_last_holes(values.len(), assigns);
        Ok(values)
    }
}
