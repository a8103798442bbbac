//! Checks the statements of one procedure, and writes its instructions.

use super::Checker;
use super::scope::{self, Meaning};
use crate::program::code::{Hole, Instruction, Operation, Procedure, Sketched, Variable};
use crate::program::expr::{Expr, Operator, Type, Var};
use crate::program::syntax::{self, Action, Declaration, Expression, Form, Statement, Word};
use crate::program::{Fault, Span, limits};

/// A procedure whose instructions are being written.
pub(super) struct Body<'c, 'a> {
    /// The rest of the program.
    pub checker: &'c mut Checker<'a>,
    /// The procedure so far.
    pub procedure: Procedure,
    /// The names of its variables that are in scope, oldest first.
    in_scope: Vec<&'a str>,
    /// For each loop that is open, the jumps that leave it.
    loops: Vec<Vec<usize>>,
    /// The locals that hold intermediate results. Every statement uses them anew.
    temporaries: Vec<Var>,
    /// How many of them this statement has taken.
    temporaries_taken: usize,
    /// The instructions that are set aside for this statement's choices.
    pub reserved: std::ops::Range<usize>,
    /// The operands of this statement that set aside instructions for their choices by themselves.
    pub fresh_starts: Vec<Span>,
    /// Whether this statement has made a call or taken an input yet.
    pub had_effect: bool,
}

impl<'c, 'a> Body<'c, 'a> {
    /// A body for checking types and constants outside any procedure.
    pub fn detached(checker: &'c mut Checker<'a>) -> Self {
        Self {
            checker,
            procedure: Procedure::default(),
            in_scope: Vec::new(),
            loops: Vec::new(),
            temporaries: Vec::new(),
            temporaries_taken: 0,
            reserved: 0..0,
            fresh_starts: Vec::new(),
            had_effect: false,
        }
    }

    /// Checks the procedure with this index, whose signature is known, and completes it.
    pub fn check(
        checker: &'c mut Checker<'a>,
        index: usize,
        written: &syntax::Procedure<'a>,
    ) -> Result<(), Fault> {
        let mut body = Self::detached(checker);
        let declared = &body.checker.program.procedures[index];
        let parameters = declared.locals.clone();
        body.procedure = Procedure {
            name: declared.name.clone(),
            parameters: parameters.len(),
            result: declared.result,
            signature: declared.signature,
            ..Procedure::default()
        };
        for ((name, _), parameter) in written.parameters.iter().zip(parameters) {
            body.declare(*name, parameter.ty)?;
        }
        body.procedure.reads =
            written.reads.iter().map(|&name| body.checker.global(name)).collect::<Result<_, _>>()?;
        match (&written.body, written.writes.iter().chain(&written.calls).next()) {
            (None, _) => body.sketch(written)?,
            (Some(statements), None) => body.block(statements)?,
            (Some(_), Some(name)) => {
                let fault = Fault::new(name.span, "`writes` and `calls` are for a procedure with no body");
                return Err(fault.hint("a body shows by itself what it writes and calls"));
            }
        }
        body.finish(index, written.end)
    }

    fn finish(mut self, index: usize, end: Span) -> Result<(), Fault> {
        if self.procedure.result.is_some() && self.runs_past_the_end() {
            let message = format!("`{}` can get here without returning a value", self.procedure.name);
            return Err(Fault::new(end, message).hint("end it with `return`"));
        }
        self.emit(Operation::Return(None), end);
        self.close_scope(0);
        self.checker.instructions += self.procedure.body.len();
        if self.checker.instructions > limits::INSTRUCTIONS {
            return Err(Fault::new(end, format!("a program may have {} instructions", limits::INSTRUCTIONS)));
        }
        self.checker.program.procedures[index] = self.procedure;
        Ok(())
    }

    /// Jumps forward lead to code that follows, and jumps back to code that was reached already, so one pass
    /// finds all that can run.
    fn runs_past_the_end(&self) -> bool {
        let mut reached = vec![false; self.here() + 1];
        reached[0] = true;
        for (at, instruction) in self.procedure.body.iter().enumerate() {
            if reached[at] {
                instruction.operation.successors(at).for_each(|next| reached[next] = true);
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
            let wanted = self.sketched_hole(Type::BOOL, None, name.span)?;
            let skip = self.emit(Operation::Unless(wanted, 0), name.span);
            let signature = &self.checker.program.procedures[callee];
            let types: Vec<Type> =
                signature.locals[..signature.parameters].iter().map(|local| local.ty).collect();
            let arguments = types.into_iter().map(|ty| self.sketched_hole(ty, None, name.span));
            let call = Operation::Call(callee, arguments.collect::<Result<_, _>>()?, None);
            self.emit(call, name.span);
            self.land(skip);
            parts.push(Sketched::Call(callee));
        }
        for &name in &written.writes {
            let global = self.checker.global(name)?;
            let value = self.sketched_hole(self.type_of(global), Some(global), name.span)?;
            self.emit(Operation::Assign(global, value), name.span);
            parts.push(Sketched::Write(global));
        }
        if let Some(ty) = self.procedure.result {
            let value = self.sketched_hole(ty, None, written.name.span)?;
            self.emit(Operation::Return(Some(value)), written.name.span);
            parts.push(Sketched::Return);
        }
        self.procedure.sketch = Some((Span { start: written.signature.end, end: written.end.end }, parts));
        Ok(())
    }

    fn sketched_hole(&mut self, ty: Type, assigns: Option<Var>, span: Span) -> Result<Expr, Fault> {
        let at = self.emit(Operation::Step(None), span);
        self.open_hole(Hole { at, ty, stands_alone: true, assigns }, span)
    }

    fn block(&mut self, statements: &[Statement<'a>]) -> Result<(), Fault> {
        let outer = self.in_scope.len();
        statements.iter().try_for_each(|statement| self.statement(statement))?;
        self.close_scope(outer);
        Ok(())
    }

    fn statement(&mut self, &Statement { ref action, span }: &Statement<'a>) -> Result<(), Fault> {
        let operation = match action {
            Action::Declare(declaration) => self.declaration(declaration)?,
            Action::Assign(name, value) => self.assignment(*name, value)?,
            Action::Call(call) => return self.call_statement(call),
            Action::If(arms, otherwise) => return self.conditional(arms, otherwise),
            Action::While(condition, statements) => return self.repetition(condition, statements, span),
            Action::Break => {
                let jump = self.here();
                self.loops
                    .last_mut()
                    .ok_or_else(|| Fault::new(span, "`break` is outside a loop"))?
                    .push(jump);
                Operation::Jump(0)
            }
            Action::Return(value) => self.leave(value.as_ref(), span)?,
            Action::Assert(condition) => Operation::Assert(self.whole(condition, Type::BOOL)?),
            Action::Assume(condition) => Operation::Assume(self.whole(condition, Type::BOOL)?),
            Action::Label(label) => match self.checker.labels.get_mut(label.text) {
                Some((priority, placed)) => {
                    *placed = true;
                    Operation::Step(Some(*priority))
                }
                None => {
                    self.checker.other_labels.push(label.text);
                    return Ok(());
                }
            },
            Action::Skip => return Ok(()),
        };
        self.emit(operation, span);
        Ok(())
    }

    fn declaration(&mut self, declaration: &Declaration<'a>) -> Result<Operation, Fault> {
        let declared = declaration.ty.as_ref().map(|ty| self.resolve(ty)).transpose()?;
        let (value, ty) = match (&declaration.value, declared) {
            (Some(value), Some(ty)) => (self.whole(value, ty)?, ty),
            (None, Some(ty)) => (Expr::Constant(ty.low), ty),
            (Some(written), None) => {
                self.begin_statement(written);
                let (value, ty) = self.expression(written, None)?;
                // A choice will be replaced by an expression, which has no range of its own.
                let has_range = ty != Type::NUMBER && !matches!(written.form, Form::Choose(_));
                let ty = self.checker.whole_type(ty.sort).or(has_range.then_some(ty));
                (value, ty.ok_or_else(|| scope::needs_type(declaration.name))?)
            }
            (None, None) => return Err(scope::needs_type(declaration.name)),
        };
        Ok(Operation::Assign(self.declare(declaration.name, ty)?, value))
    }

    fn assignment(&mut self, name: Word<'a>, written: &Expression<'a>) -> Result<Operation, Fault> {
        let var = self.checker.variable(name)?;
        let value = self.whole(written, self.type_of(var))?;
        if let (Form::Choose(_), Some(hole)) = (&written.form, self.procedure.holes.last_mut()) {
            hole.assigns = Some(var);
        }
        Ok(Operation::Assign(var, value))
    }

    fn call_statement(&mut self, call: &Expression<'a>) -> Result<(), Fault> {
        let Form::Call(name, arguments) = &call.form else {
            return Err(Fault::new(call.span, "the value of this expression is not used"));
        };
        self.begin_statement(call);
        self.call(*name, arguments, None, call.span)
    }

    fn conditional(
        &mut self,
        arms: &[(Expression<'a>, Vec<Statement<'a>>)],
        otherwise: &[Statement<'a>],
    ) -> Result<(), Fault> {
        let mut ends = Vec::new();
        for (condition, statements) in arms {
            let test = self.whole(condition, Type::BOOL)?;
            let skip = self.emit(Operation::Unless(test, 0), condition.span);
            self.block(statements)?;
            ends.push(self.emit(Operation::Jump(0), condition.span));
            self.land(skip);
        }
        self.block(otherwise)?;
        ends.into_iter().for_each(|jump| self.land(jump));
        Ok(())
    }

    /// Every round of a loop must be a step of the game, or compiling a loop that never ends would not end.
    fn repetition(
        &mut self,
        condition: &Expression<'a>,
        statements: &[Statement<'a>],
        span: Span,
    ) -> Result<(), Fault> {
        let head = self.here();
        if !matches!(condition.form, Form::Choose(_) | Form::Input(_)) {
            self.emit(Operation::Step(None), span);
        }
        let test = self.whole(condition, Type::BOOL)?;
        let exit = self.emit(Operation::Unless(test, 0), condition.span);
        self.loops.push(vec![exit]);
        self.block(statements)?;
        self.emit(Operation::Jump(head), span);
        self.loops.pop().into_iter().flatten().for_each(|jump| self.land(jump));
        Ok(())
    }

    fn leave(&mut self, value: Option<&Expression<'a>>, span: Span) -> Result<Operation, Fault> {
        let name = &self.procedure.name;
        match (value, self.procedure.result) {
            (Some(value), Some(ty)) => Ok(Operation::Return(Some(self.whole(value, ty)?))),
            (None, None) => Ok(Operation::Return(None)),
            (Some(value), None) => Err(Fault::new(value.span, format!("`{name}` has no result"))
                .hint("declare one with `-> type` after the parameters")),
            (None, Some(ty)) => {
                Err(Fault::new(span, format!("`{name}` must return {}", self.checker.describe(ty.sort))))
            }
        }
    }

    /// Checks the one expression of a statement.
    fn whole(&mut self, written: &Expression<'a>, ty: Type) -> Result<Expr, Fault> {
        self.begin_statement(written);
        self.stored(written, ty)
    }

    fn begin_statement(&mut self, written: &Expression<'a>) {
        self.temporaries_taken = 0;
        self.fresh_starts.clear();
        self.reserve_choices(written);
    }

    /// The choices in an expression are made before anything else in it, when every value that they could depend
    /// on still has a name. This sets their instructions aside.
    pub fn reserve_choices(&mut self, written: &Expression<'a>) {
        let first = self.here();
        for _ in 0..self.leading_choices(written) {
            self.emit(Operation::Step(None), written.span);
        }
        (self.reserved, self.had_effect) = (first..self.here(), false);
    }

    /// Counts the choices that are made first. In a chain of `&&` and `||`, nothing nameless is left of an operand once
    /// the next one starts, so a choice may wait until after an earlier operand's calls and inputs.
    fn leading_choices(&mut self, written: &Expression<'a>) -> usize {
        match &written.form {
            Form::Binary(Operator::And | Operator::Or, operands) if operands[0].has_effects() => {
                self.fresh_starts.extend((operands[1].choices() > 0).then_some(operands[1].span));
                self.leading_choices(&operands[0])
            }
            Form::Binary(Operator::And | Operator::Or, operands) => {
                operands[0].choices() + self.leading_choices(&operands[1])
            }
            _ => written.choices(),
        }
    }

    /// The index of the next instruction.
    pub fn here(&self) -> usize {
        self.procedure.body.len()
    }

    /// Appends an instruction, and returns its index.
    pub fn emit(&mut self, operation: Operation, span: Span) -> usize {
        self.procedure.body.push(Instruction { operation, span });
        self.here() - 1
    }

    /// Makes the jump with this index lead to the next instruction.
    pub fn land(&mut self, jump: usize) {
        let here = self.here();
        if let Operation::Jump(to) | Operation::Unless(_, to) = &mut self.procedure.body[jump].operation {
            *to = here;
        }
    }

    /// The type of a variable.
    pub fn type_of(&self, var: Var) -> Type {
        self.checker.program.variable(&self.procedure, var).ty
    }

    /// A local that nothing else in this statement uses.
    pub fn temporary(&mut self, span: Span) -> Result<Var, Fault> {
        if self.temporaries_taken == self.temporaries.len() {
            let var = self.add_local(String::new(), Type::NUMBER, span)?;
            self.temporaries.push(var);
        }
        self.temporaries_taken += 1;
        Ok(self.temporaries[self.temporaries_taken - 1])
    }

    /// A new local, in no scope.
    pub fn add_local(&mut self, name: String, ty: Type, span: Span) -> Result<Var, Fault> {
        if self.procedure.locals.len() == limits::VARIABLES {
            return Err(Fault::new(span, format!("a procedure may have {} locals", limits::VARIABLES)));
        }
        self.procedure.locals.push(Variable { name, ty });
        Ok(self.checker.program.globals.len() + self.procedure.locals.len() - 1)
    }

    fn declare(&mut self, name: Word<'a>, ty: Type) -> Result<Var, Fault> {
        let var = self.add_local(name.text.into(), ty, name.span)?;
        self.checker.define(name, Meaning::Variable(var))?;
        self.in_scope.push(name.text);
        Ok(var)
    }

    /// Forgets all but the first `kept` names of this procedure.
    fn close_scope(&mut self, kept: usize) {
        for name in self.in_scope.drain(kept..) {
            self.checker.names.remove(name);
        }
    }
}
