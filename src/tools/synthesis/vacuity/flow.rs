//! What can be read off the instructions: loops, recursion, and who has a say in which condition.
//!
//! These are rough, and only select the questions that are worth putting to an engine. No warning rests on them alone.

use itertools::Itertools;
use recurve_encodings::symbolic::{Place, loop_end};
use recurve_games::parity::Components;
use recurve_games::program::code::{Operation, Procedure, Program};
use recurve_games::program::expr::{Expr, Var};

/// The most passes over the program that influence is spread for.
const MOST_PASSES: usize = 12;

/// A loop, or a call that may lead back to its own procedure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cycle {
    /// The head of the loop, or the call.
    pub head: Place,
    /// The last instruction of the loop, or again the call.
    pub end: usize,
}

impl Cycle {
    /// Whether it is a call.
    pub(super) fn is_recursion(self) -> bool {
        self.head.1 == self.end
    }

    /// The instructions of a loop by which control leaves it.
    pub(super) fn exits(self, program: &Program) -> impl Iterator<Item = usize> {
        let body = &program.procedures[self.head.0].body;
        (self.head.1..=self.end).filter(move |&at| {
            let operation = &body[at].operation;
            matches!(operation, Operation::Return(_)) || operation.successors(at).any(|next| next > self.end)
        })
    }

    /// Whether it is a loop that is written to go on for ever.
    pub(crate) fn is_endless(self, program: &Program) -> bool {
        !self.is_recursion() && self.exits(program).next().is_none()
    }
}

/// Every instruction, with its place.
pub(crate) fn operations(program: &Program) -> impl Iterator<Item = (Place, &Operation)> {
    program.procedures.iter().enumerate().flat_map(|(index, procedure)| {
        procedure.body.iter().enumerate().map(move |(at, own)| (Place(index, at), &own.operation))
    })
}

/// All loops and recursive calls.
pub(crate) fn cycles(program: &Program) -> Vec<Cycle> {
    let callees = |procedure: &Procedure| procedure.callees().map(|callee| callee as u32).collect_vec();
    let calls = program.procedures.iter().map(callees).collect_vec();
    let (all, mut representative) = ((0..).take(calls.len()).collect_vec(), vec![0; calls.len()]);
    Components::new(calls.len()).split(
        &all,
        |caller| &calls[caller as usize],
        |component| {
            for &member in component {
                representative[member as usize] = component[0];
            }
        },
    );
    let mut found = Vec::new();
    for (index, procedure) in program.procedures.iter().enumerate() {
        for (at, end) in loop_end(procedure).into_iter().enumerate() {
            let recurs = matches!(procedure.body[at].operation,
                Operation::Call(callee, ..) if representative[callee] == representative[index]);
            found.extend(end.or(recurs.then_some(at)).map(|end| Cycle { head: Place(index, at), end }));
        }
    }
    found
}

/// Whether some `input` stands in a loop, or outside `main`.
pub(super) fn may_repeat_an_input(program: &Program) -> bool {
    let cycles = cycles(program);
    let is_in_loop = |at| {
        cycles.iter().any(|cycle| cycle.head.0 == program.main && (cycle.head.1..=cycle.end).contains(&at))
    };
    operations(program).any(|(Place(index, at), operation)| {
        matches!(operation, Operation::Input(..)) && (index != program.main || is_in_loop(at))
    })
}

/// The players who have a say in a value.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Say {
    /// It is computed from a choice, or stored on a branch that a choice selects.
    controller: bool,
    /// It is computed from an input.
    environment: bool,
    /// It is computed from an input that a choice may keep from being asked for.
    is_withheld: bool,
}

impl Say {
    fn with(self, other: Self) -> Self {
        Self {
            controller: self.controller || other.controller,
            environment: self.environment || other.environment,
            is_withheld: self.is_withheld || other.is_withheld,
        }
    }
}

/// Who has a say where in one procedure.
#[derive(Clone, PartialEq, Eq)]
struct Says {
    /// In each local.
    locals: Vec<Say>,
    /// In the result.
    result: Say,
    /// In the operands of each instruction.
    operands: Vec<Say>,
    /// For each instruction, whether a choice decides if it runs.
    is_selected: Vec<bool>,
    /// Whether a choice decides if the procedure is called.
    is_optional: bool,
}

/// Who has a say where in a program.
pub(super) struct Influence<'a> {
    program: &'a Program,
    globals: Vec<Say>,
    procedures: Vec<Says>,
}

impl<'a> Influence<'a> {
    /// Spreads influence from the picks along assignments, calls and branches.
    pub(super) fn of(program: &'a Program) -> Self {
        let nobody = |procedure: &Procedure| Says {
            locals: vec![Say::default(); procedure.locals.len()],
            result: Say::default(),
            operands: vec![Say::default(); procedure.body.len()],
            is_selected: vec![false; procedure.body.len()],
            is_optional: false,
        };
        let (globals, procedures) =
            (vec![Say::default(); program.globals.len()], program.procedures.iter().map(nobody).collect());
        let mut influence = Self { program, globals, procedures };
        for _ in 0..MOST_PASSES {
            let before = (influence.globals.clone(), influence.procedures.clone());
            for index in 0..program.procedures.len() {
                influence.spread(index);
            }
            if influence.globals == before.0 && influence.procedures == before.1 {
                break;
            }
        }
        influence
    }

    /// Whether the controller may be able to make the assumption at `place` false, other than by asking for an input.
    pub(super) fn may_break(&self, Place(index, at): Place) -> bool {
        let own = &self.procedures[index];
        let mut earlier = self.program.procedures[index].body[..at].iter().rev().map(|own| &own.operation);
        let last_word = earlier
            .find(|own| matches!(own, Operation::Choose(..) | Operation::Call(..) | Operation::Input(..)));
        let (Say { controller, environment, .. }, is_selected) = (own.operands[at], own.is_selected[at]);
        match last_word {
            _ if !environment => controller || is_selected,
            // An input that is picked after her last choice leaves the last word to the environment.
            Some(Operation::Input(..)) => false,
            Some(Operation::Choose(..)) => controller || is_selected,
            _ => controller,
        }
    }

    /// Whether she may be able to keep a play in `cycle`.
    pub(super) fn steers(&self, cycle: Cycle) -> bool {
        let (Place(index, first), own) = (cycle.head, &self.procedures[cycle.head.0]);
        let body = &self.program.procedures[index].body;
        let is_test = |at: usize| matches!(body[at].operation, Operation::Unless(..));
        let is_hers = |at: usize| {
            own.is_selected[at]
                || is_test(at) && (own.operands[at].controller || own.operands[at].is_withheld)
        };
        if cycle.is_recursion() {
            return (0..=first).any(is_hers);
        }
        own.is_selected[first] || cycle.exits(self.program).any(is_hers)
    }

    fn spread(&mut self, index: usize) {
        let procedure = &self.program.procedures[index];
        let mut selected_until = if self.procedures[index].is_optional { usize::MAX } else { 0 };
        for (at, instruction) in procedure.body.iter().enumerate() {
            let (operation, is_selected) = (&instruction.operation, at < selected_until);
            let says = operation.operands().iter().map(|operand| self.say_in(index, operand)).collect_vec();
            let say = says.iter().copied().fold(Say::default(), Say::with);
            let is_fresh = operation.operands().iter().any(|operand| self.has_fresh_input(index, operand));
            // A fresh input is the environment's alone, wherever it is asked for.
            let selected = Say { controller: is_selected && !is_fresh, ..Say::default() };
            let own = &mut self.procedures[index];
            (own.operands[at], own.is_selected[at]) = (say, is_selected);
            let stored = match *operation {
                Operation::Choose(..) => Say { controller: true, ..Say::default() },
                Operation::Input(..) => {
                    Say { controller: false, environment: true, is_withheld: is_selected }
                }
                Operation::Call(callee, ..) => {
                    let called = &mut self.procedures[callee];
                    called.is_optional |= is_selected;
                    for (parameter, &say) in called.locals.iter_mut().zip(&says) {
                        *parameter = parameter.with(say);
                    }
                    called.result
                }
                Operation::Return(ref value) => {
                    if value.is_some() {
                        own.result = own.result.with(say).with(selected);
                    }
                    // What follows an early return runs only if that was not selected.
                    selected_until = if is_selected { usize::MAX } else { selected_until };
                    continue;
                }
                Operation::Unless(_, to) if say.controller => {
                    let after_else = match procedure.body[to - 1].operation {
                        Operation::Jump(further) => further.max(to),
                        _ => to,
                    };
                    selected_until = selected_until.max(after_else);
                    continue;
                }
                _ => say.with(selected),
            };
            if let Some(var) = operation.target() {
                self.store(index, var, stored);
            }
        }
    }

    fn say_in(&self, index: usize, expr: &Expr) -> Say {
        let mut say = Say::default();
        expr.each_variable(&mut |var| {
            let local = || self.procedures[index].locals[var - self.globals.len()];
            say = say.with(self.globals.get(var).copied().unwrap_or_else(local));
        });
        say
    }

    /// Whether `expr` holds an input that its own statement has asked for, and so keeps in a nameless local.
    fn has_fresh_input(&self, index: usize, expr: &Expr) -> bool {
        let (locals, mut is_fresh) = (&self.program.procedures[index].locals, false);
        expr.each_variable(&mut |var| {
            is_fresh |= var.checked_sub(self.globals.len()).is_some_and(|local| {
                locals[local].name.is_empty() && self.procedures[index].locals[local].environment
            });
        });
        is_fresh
    }

    fn store(&mut self, index: usize, var: Var, say: Say) {
        let Some(local) = var.checked_sub(self.globals.len()) else {
            self.globals[var] = self.globals[var].with(say);
            return;
        };
        // Each statement uses the nameless locals anew.
        let is_nameless = self.program.procedures[index].locals[local].name.is_empty();
        let known = &mut self.procedures[index].locals[local];
        *known = if is_nameless { say } else { known.with(say) };
    }
}
