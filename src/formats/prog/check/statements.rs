//! Checks statements, and writes their instructions.

use recurve_games::program::code::Operation;
use recurve_games::program::expr::{Expr, Operator, Type};
use recurve_games::program::{Fault, Span};

use super::body::{Body, Loop};
use super::scope::{self, Meaning, Storage};
use crate::formats::prog::bounds;
use crate::formats::prog::syntax::{Action, Declaration, Expression, Form, Statement, Word};

impl<'a> Body<'_, 'a> {
    /// Checks statements in a scope of their own.
    pub fn block(&mut self, statements: &[Statement<'a>]) -> Result<(), Fault> {
        let outer = self.in_scope.len();
        for statement in statements {
            self.statement(statement)?;
        }
        self.close_scope(outer);
        Ok(())
    }

    fn statement(&mut self, &Statement { ref action, span }: &Statement<'a>) -> Result<(), Fault> {
        let operation = match action {
            Action::Declare(declaration) => return self.declaration(declaration, span),
            Action::Assign(name, indices, value) => return self.assignment(*name, indices, value, span),
            Action::Call(call) => return self.call_statement(call),
            Action::If(arms, otherwise) => return self.conditional(arms, otherwise),
            Action::While(condition, statements) => return self.while_loop(condition, statements, span),
            Action::For(counter, ends, statements) => return self.for_loop(*counter, ends, statements, span),
            Action::Return(value) => return self.leave(value.as_ref(), span),
            Action::Break => self.loop_jump("`break`", |open| &mut open.breaks, span)?,
            Action::Continue => self.loop_jump("`continue`", |open| &mut open.continues, span)?,
            Action::Assert(condition) => Operation::Assert(self.condition(condition)?),
            Action::Assume(condition) => Operation::Assume(self.condition(condition)?),
            Action::Label(label) => {
                let at = self.here();
                let is_counted = self.checker.counters.place(label.text, at);
                let priority = self.checker.labels.get_mut(label.text).map(|(priority, placed)| {
                    *placed = true;
                    *priority
                });
                if priority.is_none() && !is_counted {
                    self.checker.other_labels.push(label.text);
                    return Ok(());
                }
                self.require_real("a label of the goal", &[], span)?;
                if let Some(priority) = priority {
                    return self.label(priority, is_counted, span);
                }
                Operation::Step(None)
            }
            Action::Skip => return Ok(()),
        };
        self.emit(operation, span);
        Ok(())
    }

    /// Checks the condition that is the one expression of a statement.
    pub fn condition(&mut self, written: &Expression<'a>) -> Result<Expr, Fault> {
        self.begin_statement([written]);
        Ok(self.stored(written, &Type::BOOL.into())?.remove(0))
    }

    fn declaration(&mut self, declaration: &Declaration<'a>, span: Span) -> Result<(), Fault> {
        let declared = declaration.ty.as_ref().map(|ty| self.resolve(ty)).transpose()?;
        self.begin_statement(&declaration.value);
        self.feeds_ghost = declaration.ghost;
        let (values, layout) = match (&declaration.value, declared) {
            (Some(value), Some(layout)) => (self.stored(value, &layout)?, layout),
            (None, Some(layout)) => (vec![Expr::Constant(layout.element.low); layout.size()], layout),
            (Some(written), None) => {
                let (values, found) = self.values(written, None)?;
                // A choice will be replaced by an expression, which has no range of its own.
                let has_range = found.element != Type::WIDE_NUMBER && !written.is_chosen();
                let element =
                    self.checker.whole_type(found.element.sort).or(has_range.then_some(found.element));
                (values, found.with_element(element.ok_or_else(|| scope::needs_type(declaration.name))?))
            }
            (None, None) => return Err(scope::needs_type(declaration.name)),
        };
        let storage = self.declare(declaration.name, &layout, declaration.ghost)?;
        self.store(&storage, values, span)
    }

    fn assignment(
        &mut self,
        name: Word<'a>,
        indices: &[Expression<'a>],
        written: &Expression<'a>,
        span: Span,
    ) -> Result<(), Fault> {
        let storage = self.checker.variable(name)?;
        if storage.is_counter {
            let fault = Fault::new(name.span, format!("`{}` counts the rounds of a `for`", name.text));
            return Err(fault.hint("to step in another way, use `while`"));
        }
        self.note_use(&storage);
        self.begin_statement(indices.iter().chain([written]));
        self.feeds_ghost = self.variable(storage.first).ghost;
        let target = self.target(storage, indices)?;
        let values = self.stored(written, &target.layout)?;
        if matches!(written.form, Form::Choose(_)) {
            self.free_last_holes(values.len(), target.offset.is_none().then_some(target.within.first));
        }
        self.store_at(&target, values, span)
    }

    fn call_statement(&mut self, call: &Expression<'a>) -> Result<(), Fault> {
        let Form::Call(name, arguments) = &call.form else {
            return Err(Fault::new(call.span, "the value of this expression is not used"));
        };
        self.begin_statement([call]);
        self.call(*name, arguments, None, call.span)
    }

    fn conditional(
        &mut self,
        arms: &[(Expression<'a>, Vec<Statement<'a>>)],
        otherwise: &[Statement<'a>],
    ) -> Result<(), Fault> {
        let (was_under_ghost, mut ends) = (self.is_under_ghost, Vec::new());
        for (condition, statements) in arms {
            let test = self.condition(condition)?;
            self.is_under_ghost |= self.reads_ghost(&test);
            let skip = self.emit(Operation::Unless(test, 0), condition.span);
            self.block(statements)?;
            ends.push(self.emit(Operation::Jump(0), condition.span));
            self.land([skip]);
        }
        self.block(otherwise)?;
        self.land(ends);
        self.is_under_ghost = was_under_ghost;
        Ok(())
    }

    /// Every round of a loop must be a step of the game, or compiling a loop that never ends would not end.
    fn while_loop(
        &mut self,
        condition: &Expression<'a>,
        statements: &[Statement<'a>],
        span: Span,
    ) -> Result<(), Fault> {
        let was_under_ghost = self.is_under_ghost;
        // From the second round on, the condition itself runs only if the ghost lets it.
        self.is_under_ghost |= self.mentions_ghost(condition);
        let head = self.loop_head(span);
        if !matches!(condition.form, Form::Choose(_) | Form::Input(_)) {
            self.emit(Operation::Step(None), span);
        }
        let test = self.condition(condition)?;
        let exit = self.emit(Operation::Unless(test, 0), condition.span);
        let breaks = self.loop_body(statements)?;
        self.emit(Operation::Jump(head), span);
        self.land(breaks.into_iter().chain([exit]));
        self.is_under_ghost = was_under_ghost;
        Ok(())
    }

    /// The ends are evaluated once. The counter is compared before it grows, so it never leaves them.
    fn for_loop(
        &mut self,
        name: Word<'a>,
        ends: &[Expression<'a>; 2],
        statements: &[Statement<'a>],
        span: Span,
    ) -> Result<(), Fault> {
        let (was_under_ghost, outer, span) =
            (self.is_under_ghost, self.in_scope.len(), span.to(ends[1].span));
        self.begin_statement(ends);
        let (mut first, first_range) = self.loop_end(&ends[0])?;
        if ends[1].has_effects() {
            first = self.saved(first, ends[0].span)?;
        }
        let (mut last, last_range) = self.loop_end(&ends[1])?;
        self.is_under_ghost |= self.reads_ghost(&first) || self.reads_ghost(&last);
        let is_kept = self.may_change(&ends[1], statements);
        if is_kept {
            let kept = self.add_local("", &last_range.into(), self.is_under_ghost, span)?.first;
            self.emit(Operation::Assign(kept, std::mem::replace(&mut last, Expr::Variable(kept))), span);
        }
        let empty = self
            .emit(Operation::Unless(Expr::binary(first.clone(), Operator::AtMost, last.clone()), 0), span);
        let range = Type::range(first_range.low, last_range.high.max(first_range.low));
        let counter = Storage { is_counter: true, ..self.declare(name, &range.into(), false)? };
        self.checker.names.insert(name.text, Meaning::Variable(counter.clone()));
        self.emit(Operation::Assign(counter.first, first), span);
        let (head, holes) = (self.loop_head(span), self.procedure.holes.len());
        self.emit(Operation::Step(None), span);
        let breaks = self.loop_body(statements)?;
        if is_kept && self.procedure.holes.len() > holes {
            let fault = Fault::new(ends[1].span, "a loop with a `choose` needs an end that stays as it is");
            return Err(fault.hint("store the end in a variable first, so that the choice can name it"));
        }
        let value = Expr::Variable(counter.first);
        let exit = self.emit(Operation::Unless(Expr::binary(value.clone(), Operator::Less, last), 0), span);
        self.emit(
            Operation::Assign(counter.first, Expr::binary(value, Operator::Add, Expr::Constant(1))),
            span,
        );
        self.emit(Operation::Jump(head), span);
        self.land(breaks.into_iter().chain([empty, exit]));
        self.close_scope(outer);
        self.is_under_ghost = was_under_ghost;
        Ok(())
    }

    /// An end of a `for`, and a range for it that a program could write.
    fn loop_end(&mut self, written: &Expression<'a>) -> Result<(Expr, Type), Fault> {
        let (value, ty) = self.expression(written, None)?;
        self.require(&Type::NUMBER.into(), &ty.into(), written.span)?;
        let value = self.folded(value);
        let range = bounds::of_expression(&value, &|var| self.variable(var).ty);
        let greatest = self.checker.program.arithmetic.high.min(u64::MAX.into());
        let [low, high] =
            [range.low.max(ty.low), range.high.min(ty.high)].map(|end| end.clamp(i64::MIN.into(), greatest));
        Ok((value, Type::range(low, high.max(low))))
    }

    /// Whether evaluating `end` again after `statements` might give another value.
    fn may_change(&self, end: &Expression<'a>, statements: &[Statement<'a>]) -> bool {
        end.has_part(&|form| match form {
            Form::Name(name) => self.checker.storage(*name).is_some_and(|storage| {
                let is_global = storage.first < self.checker.program.globals.len();
                statements.iter().any(|statement| statement.may_write(name.text, is_global))
            }),
            _ => matches!(form, Form::Choose(_) | Form::Input(_) | Form::Call(..)),
        })
    }

    /// The index for the head of a loop. Jumps from earlier code land before it, so only its own rounds lead there.
    fn loop_head(&mut self, span: Span) -> usize {
        self.emit(Operation::Jump(self.here() + 1), span) + 1
    }

    /// Checks the body of a loop, and returns the jumps that leave the loop.
    fn loop_body(&mut self, statements: &[Statement<'a>]) -> Result<Vec<usize>, Fault> {
        self.loops.push(Loop { is_under_ghost: self.is_under_ghost, ..Loop::default() });
        self.block(statements)?;
        let Loop { breaks, continues, .. } = self.loops.pop().expect("the loop is open");
        self.land(continues);
        Ok(breaks)
    }

    /// The jump of a `break` or a `continue`, which is added to those `jumps` of the innermost loop.
    fn loop_jump(
        &mut self,
        keyword: &str,
        jumps: fn(&mut Loop) -> &mut Vec<usize>,
        span: Span,
    ) -> Result<Operation, Fault> {
        let here = self.here();
        let open =
            self.loops.last_mut().ok_or_else(|| Fault::new(span, format!("{keyword} is outside a loop")))?;
        jumps(open).push(here);
        if !open.is_under_ghost {
            self.require_real(keyword, &[], span)?;
        }
        Ok(Operation::Jump(0))
    }
}
