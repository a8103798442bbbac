//! A procedure under construction: its instructions, its locals, and the bookkeeping of the current statement.

use recurve_games::program::code::{Instruction, Operation, Procedure, Variable};
use recurve_games::program::expr::{Operator, Type, Var};
use recurve_games::program::{Fault, Span, limits};

use super::Checker;
use super::scope::{Meaning, Storage};
use crate::formats::prog::layout::Layout;
use crate::formats::prog::syntax::{Expression, Form, Word};

/// A procedure whose instructions are being written.
pub(super) struct Body<'c, 'a> {
    /// The rest of the program.
    pub checker: &'c mut Checker<'a>,
    /// The procedure so far.
    pub procedure: Procedure,
    /// The names of its variables that are in scope, oldest first.
    pub in_scope: Vec<&'a str>,
    /// The loops that are open, outermost first.
    pub loops: Vec<Loop>,
    /// How `return` hands over a result.
    pub exit: Exit,
    /// For the first variable of each `x` that has an `old(x)`, where that is kept.
    pub old_values: Vec<(Var, Storage)>,
    /// The locals that hold intermediate results, real and ghost. Every statement uses them anew.
    temporaries: [Temporaries; 2],
    /// The instructions that are set aside for this statement's choices.
    pub reserved: std::ops::Range<usize>,
    /// The operands of this statement that set aside instructions for their choices by themselves.
    pub fresh_starts: Vec<Span>,
    /// Whether this statement has made a call or taken an input yet.
    pub had_effect: bool,
    /// Whether a ghost decides if the current code runs.
    pub is_under_ghost: bool,
    /// Whether the value that is being computed goes into a ghost.
    pub feeds_ghost: bool,
}

/// A loop that is open.
#[derive(Default)]
pub(super) struct Loop {
    /// The jumps that leave it.
    pub breaks: Vec<usize>,
    /// The jumps to its next round.
    pub continues: Vec<usize>,
    /// Whether a ghost decides if its body runs.
    pub is_under_ghost: bool,
}

/// How a procedure is left.
#[derive(Default)]
pub(super) struct Exit {
    /// The type of its result.
    pub layout: Option<Layout>,
    /// With `ensures`: the jumps to those checks, which come last.
    pub jumps: Option<Vec<usize>>,
    /// With `ensures`: where the result waits meanwhile.
    pub result: Option<Storage>,
}

/// Locals for intermediate results.
#[derive(Default)]
struct Temporaries {
    /// All of them.
    locals: Vec<Var>,
    /// How many this statement has taken.
    taken: usize,
}

impl<'c, 'a> Body<'c, 'a> {
    /// A body for checking types and constants outside any procedure.
    pub fn detached(checker: &'c mut Checker<'a>) -> Self {
        Self {
            checker,
            procedure: Procedure::default(),
            in_scope: Vec::new(),
            loops: Vec::new(),
            exit: Exit::default(),
            old_values: Vec::new(),
            temporaries: Default::default(),
            reserved: 0..0,
            fresh_starts: Vec::new(),
            had_effect: false,
            is_under_ghost: false,
            feeds_ghost: false,
        }
    }

    /// Begins a statement that evaluates these expressions, in this order.
    pub fn begin_statement<'e>(&mut self, written: impl IntoIterator<Item = &'e Expression<'a>>)
    where
        'a: 'e,
    {
        for temporaries in &mut self.temporaries {
            temporaries.taken = 0;
        }
        self.fresh_starts.clear();
        self.feeds_ghost = false;
        self.reserve_choices(written);
    }

    /// The choices in a statement are made before anything else in it, when every value that they could depend
    /// on still has a name. This sets their instructions aside.
    pub fn reserve_choices<'e>(&mut self, written: impl IntoIterator<Item = &'e Expression<'a>>)
    where
        'a: 'e,
    {
        let first = self.here();
        let mut written = written.into_iter().peekable();
        let mut is_first = true;
        while let Some(expression) = written.next() {
            let is_alone = std::mem::take(&mut is_first) && written.peek().is_none();
            let holes = if is_alone { self.leading_holes(expression) } else { self.holes(expression) };
            for _ in 0..holes {
                self.emit(Operation::Step(None), expression.span);
            }
        }
        (self.reserved, self.had_effect) = (first..self.here(), false);
    }

    /// Counts the holes that are filled first. In a chain of `&&` and `||`, nothing nameless is left of an operand once
    /// the next one starts, so a choice may wait until after an earlier operand's calls and inputs.
    fn leading_holes(&mut self, written: &Expression<'a>) -> usize {
        match &written.form {
            Form::Binary(Operator::And | Operator::Or, operands) if operands[0].has_effects() => {
                self.fresh_starts.extend(operands[1].has_choices().then_some(operands[1].span));
                self.leading_holes(&operands[0])
            }
            Form::Binary(Operator::And | Operator::Or, operands) => {
                self.holes(&operands[0]) + self.leading_holes(&operands[1])
            }
            _ => self.holes(written),
        }
    }

    /// Counts the holes in an expression: one for each single value that is chosen.
    fn holes(&self, written: &Expression<'a>) -> usize {
        match written.form {
            Form::Choose(_) => self.checker.chosen_arrays.get(&written.span.start).copied().unwrap_or(1),
            _ => written.operands().iter().map(|operand| self.holes(operand)).sum(),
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

    /// Makes the jumps with these indices lead to the next instruction.
    pub fn land(&mut self, jumps: impl IntoIterator<Item = usize>) {
        let here = self.here();
        for jump in jumps {
            if let Operation::Jump(to) | Operation::Unless(_, to) = &mut self.procedure.body[jump].operation {
                *to = here;
            }
        }
    }

    /// A global or a local.
    pub fn variable(&self, var: Var) -> &Variable {
        self.checker.program.variable(&self.procedure, var)
    }

    /// A local that nothing else in this statement uses. Under a ghost's control it is always a ghost.
    pub fn temporary(&mut self, ghost: bool, span: Span) -> Result<Var, Fault> {
        let ghost = ghost || self.is_under_ghost;
        let pool = usize::from(ghost);
        if self.temporaries[pool].taken == self.temporaries[pool].locals.len() {
            let storage = self.add_local("", &self.checker.program.arithmetic.into(), ghost, span)?;
            self.temporaries[pool].locals.push(storage.first);
        }
        let Temporaries { locals, taken } = &mut self.temporaries[pool];
        *taken += 1;
        Ok(locals[*taken - 1])
    }

    /// A new local, in no scope.
    pub fn add_local(
        &mut self,
        name: &str,
        layout: &Layout,
        ghost: bool,
        span: Span,
    ) -> Result<Storage, Fault> {
        if self.procedure.locals.len() + layout.size() > limits::VARIABLES {
            let fault = Fault::new(span, format!("a procedure may have {} locals", limits::VARIABLES));
            return Err(fault.hint("each element of an array counts, and so does each intermediate result"));
        }
        let storage = Storage::new(self.checker.program.globals.len() + self.procedure.locals.len(), layout);
        self.procedure.locals.extend(storage.variables(name, ghost));
        Ok(storage)
    }

    /// A new local, in the current scope. Under a ghost's control it is always a ghost.
    pub fn declare(&mut self, name: Word<'a>, layout: &Layout, ghost: bool) -> Result<Storage, Fault> {
        let storage = self.add_local(name.text, layout, ghost || self.is_under_ghost, name.span)?;
        self.checker.define(name, Meaning::Variable(storage.clone()))?;
        self.in_scope.push(name.text);
        Ok(storage)
    }

    /// Forgets all but the first `kept` names of this procedure.
    pub fn close_scope(&mut self, kept: usize) {
        for name in self.in_scope.drain(kept..) {
            self.checker.names.remove(name);
        }
    }

    /// All values of the sort of `ty`. Those of a number are no range that a program can write.
    pub fn widened(&self, ty: Type) -> Type {
        self.checker.whole_type(ty.sort).unwrap_or(Type::WIDE_NUMBER)
    }
}
