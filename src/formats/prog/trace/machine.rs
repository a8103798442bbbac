//! A plain interpreter. It lists no valuations, so it runs a program of any width.

use recurve_games::program::code::{Instruction, Operation, Procedure, Program};
use recurve_games::program::expr::{Expr, Failure, Type, Value, Var};

/// What a local holds before anything is stored in it.
const UNSET: Value = Value::MIN;

/// What one instruction did.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    /// Nothing that a reader would notice.
    Passed,
    /// It jumped back to the head of a loop.
    Repeated,
    /// It passed a label of the goal.
    Labelled,
    /// A player picked this value for this variable.
    Picked(Var, Value),
    /// It stored this value in this variable, which changed that or not.
    Stored(Var, Value, bool),
    /// It entered a procedure.
    Called,
    /// The procedure with this index returned these values.
    Returned(usize, Vec<Value>),
    /// `main` returned.
    Ended,
    /// Its assumption is false.
    Excused,
    /// It failed; if by an overflow, perhaps with the value that did not fit and the type that it did not fit in.
    Failed(Failure, Option<(Value, Type)>),
}

impl From<Failure> for Event {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure, None)
    }
}

/// A call that is open.
#[derive(Clone)]
pub(crate) struct Caller {
    /// The index of its procedure.
    pub procedure: usize,
    /// The index of its instruction.
    pub at: usize,
    /// The values of that procedure's locals.
    locals: Vec<Value>,
}

/// A run of a program. A clone goes on independently.
#[derive(Clone)]
pub(crate) struct Machine<'a> {
    /// The program.
    pub program: &'a Program,
    /// The index of the current procedure.
    pub index: usize,
    /// The index of its next instruction.
    pub at: usize,
    /// The values of the globals, and then of its locals.
    pub memory: Vec<Value>,
    /// The open calls, outermost first.
    pub callers: Vec<Caller>,
    /// Whether the run has ended, at that instruction.
    pub is_over: bool,
}

impl<'a> Machine<'a> {
    /// A run that is about to begin.
    pub fn new(program: &'a Program) -> Self {
        let memory = program.initial.clone();
        let mut machine = Self { program, index: 0, at: 0, memory, callers: Vec::new(), is_over: false };
        machine.enter(program.main, Vec::new());
        machine
    }

    /// The current procedure.
    pub fn procedure(&self) -> &'a Procedure {
        &self.program.procedures[self.index]
    }

    /// The next instruction.
    pub fn instruction(&self) -> &'a Instruction {
        &self.procedure().body[self.at]
    }

    /// The type that the next instruction picks from, if it is a `choose` or an `input`.
    pub fn wanted(&self) -> Option<Type> {
        self.procedure().picked_type(self.at).filter(|_| !self.is_over)
    }

    /// The variables that are live and have a value, globals first.
    pub fn live(&self) -> impl Iterator<Item = Var> {
        self.program.needs[self.index].live[self.at].ones().filter(|&var| self.memory[var] != UNSET)
    }

    /// Executes the next instruction. If that picks a value, it is `picked`.
    pub fn step(&mut self, picked: Value) -> Event {
        let event = self.execute(picked).unwrap_or_else(|failed| failed);
        self.is_over = matches!(event, Event::Ended | Event::Excused | Event::Failed(..));
        event
    }

    fn execute(&mut self, picked: Value) -> Result<Event, Event> {
        let (event, next) = match self.instruction().operation {
            Operation::Assign(var, ref value) => {
                let value = self.fitted(value, self.program.variable(self.procedure(), var).ty)?;
                let is_changed = std::mem::replace(&mut self.memory[var], value) != value;
                (Event::Stored(var, value, is_changed), self.at + 1)
            }
            Operation::Choose(var, _) | Operation::Input(var, _) => {
                self.memory[var] = picked;
                (Event::Picked(var, picked), self.at + 1)
            }
            Operation::Call(callee, ref arguments, _) => return self.call(callee, arguments),
            Operation::Return(ref value) => return self.leave(value.as_ref()),
            Operation::Jump(to) => (if to <= self.at { Event::Repeated } else { Event::Passed }, to),
            Operation::Unless(ref condition, to) if !self.holds(condition)? => (Event::Passed, to),
            Operation::Assert(ref condition) if !self.holds(condition)? => {
                return Err(Failure::Assertion.into());
            }
            Operation::Assume(ref condition) if !self.holds(condition)? => return Ok(Event::Excused),
            Operation::Step(Some(_)) => (Event::Labelled, self.at + 1),
            Operation::Unless(..) | Operation::Assert(_) | Operation::Assume(_) | Operation::Step(None) => {
                (Event::Passed, self.at + 1)
            }
        };
        self.at = next;
        Ok(event)
    }

    fn holds(&self, condition: &Expr) -> Result<bool, Event> {
        Ok(self.fitted(condition, Type::BOOL)? == 1)
    }

    fn fitted(&self, expr: &Expr, ty: Type) -> Result<Value, Event> {
        let value = expr.evaluate(&self.memory, self.program.arithmetic)?;
        ty.admit(value).map_err(|failure| Event::Failed(failure, Some((value, ty))))
    }

    fn call(&mut self, callee: usize, arguments: &[Expr]) -> Result<Event, Event> {
        let parameters = arguments.iter().zip(&self.program.procedures[callee].locals);
        let passed =
            parameters.map(|(argument, local)| self.fitted(argument, local.ty)).collect::<Result<_, _>>()?;
        let locals = self.memory.split_off(self.program.globals.len());
        self.callers.push(Caller { procedure: self.index, at: self.at, locals });
        self.enter(callee, passed);
        Ok(Event::Called)
    }

    fn enter(&mut self, callee: usize, arguments: Vec<Value>) {
        (self.index, self.at) = (callee, 0);
        self.memory.extend(arguments);
        self.memory.resize(self.program.globals.len() + self.procedure().locals.len(), UNSET);
        for &(kept, var) in &self.procedure().snapshots {
            self.memory[kept] = self.memory[var];
        }
    }

    fn leave(&mut self, value: Option<&Expr>) -> Result<Event, Event> {
        let (callee, array) = (self.index, self.procedure().array_result.clone());
        let result =
            value.zip(self.procedure().result).map(|(value, ty)| self.fitted(value, ty)).transpose()?;
        let Some(caller) = self.callers.pop() else { return Ok(Event::Ended) };
        self.memory.truncate(self.program.globals.len());
        self.memory.extend(caller.locals);
        (self.index, self.at) = (caller.procedure, caller.at);
        if let Some((var, value)) = self.instruction().operation.target().zip(result) {
            self.memory[var] = value;
        }
        self.at += 1;
        Ok(Event::Returned(callee, result.into_iter().chain(self.memory[array].iter().copied()).collect()))
    }
}
