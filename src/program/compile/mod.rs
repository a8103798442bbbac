//! The game of a program, and what each of its parts stands for.
//!
//! Procedure `i` is module `i`. An entry is a valuation of what the procedure can see, and an exit a valuation of
//! what it hands back. Between them, a node or a box is a [`State`]; instructions at which nobody decides anything
//! are executed while compiling, and leave no trace. States of different entries are kept apart, so that a modular
//! strategy is simply one move for each node.
//!
//! Stored certificates refer to nodes, boxes and edges by number, so the order in which `explore` finds them, and
//! all that decides which of them exist, must never change. Their names may.

mod explore;
mod names;
mod valuations;

use recurve_games::recursive::Recursive;
use recurve_games::{ModuleId, NodeId};
pub(crate) use valuations::Valuation;
use valuations::Valuations;

use super::code::{Instruction, Operation, Procedure, Program};
use super::expr::{Failure, Type, Var};
use super::liveness::{self, Needs};
use super::{Fault, Text};

/// What a game keeps of the program that it was compiled from.
#[derive(Debug)]
pub(crate) struct Compiled {
    /// The program as it was written.
    pub text: Text,
    /// The program as instructions.
    pub program: Program,
    /// The variables that each procedure needs.
    pub needs: Vec<Needs>,
    /// What the parts of each module stand for.
    pub legends: Vec<Legend>,
    /// The values that the legends refer to.
    valuations: Valuations,
}

/// What the parts of one module stand for.
#[derive(Debug, Default)]
pub(crate) struct Legend {
    /// The meaning of each node.
    pub places: Vec<Place>,
    /// The state at each box.
    pub calls: Vec<State>,
    /// For each node of a `choose` or an `input`, the index of the edge that each value leads to.
    pub outcomes: Vec<u32>,
    /// For each entry, the positions of the exits that some play reaches.
    pub exits: Vec<Vec<u32>>,
}

/// A procedure, stopped before an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct State {
    /// The position of the entry by which it was called.
    pub entry: u32,
    /// The index of the instruction.
    pub at: u32,
    /// The values of the variables that are live there.
    pub values: Valuation,
}

/// What a node stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Place {
    /// An entry, with the values of [`Needs::entry`].
    Entry(Valuation),
    /// A `choose` or an `input`, and where its [`Legend::outcomes`] begin.
    Pick(State, u32),
    /// A label, or the head of a loop.
    Step(State),
    /// An exit, with the values of [`Needs::exit`] and then the result.
    Exit(Valuation),
    /// A failure at the instruction with this index, with the values of the variables that it reads.
    Failed(u32, Failure, Valuation),
    /// A false assumption at the instruction with this index.
    Excused(u32),
}

/// Builds the part of the game of `program` that can be reached.
pub(super) fn build(text: Text, program: Program) -> Result<(Recursive, Compiled), Fault> {
    let needs = liveness::analyse(&program);
    let (mut game, legends, valuations) = explore::explore(&program, &needs)?;
    let compiled = Compiled { text, program, needs, legends, valuations };
    names::bestow(&compiled, &mut game);
    Ok((game, compiled))
}

impl Compiled {
    /// The procedure that a module stands for.
    pub fn procedure(&self, module: ModuleId) -> &Procedure {
        &self.program.procedures[module]
    }

    /// The instruction of a module's procedure with the index `at`.
    pub fn instruction(&self, module: ModuleId, at: u32) -> &Instruction {
        &self.procedure(module).body[at as usize]
    }

    /// The line of that instruction.
    pub fn line(&self, module: ModuleId, at: u32) -> usize {
        self.text.line(self.instruction(module, at).span)
    }

    /// The live variables of a state, with their values.
    pub fn live_values(&self, module: ModuleId, state: State) -> impl Iterator<Item = (Var, i64)> {
        self.needs[module].live[state.at as usize].ones().zip(self.valuations.values(state.values))
    }

    /// The variables that a node fixes, with their values.
    pub fn values_at(&self, module: ModuleId, node: NodeId) -> Vec<(Var, i64)> {
        let needs = &self.needs[module];
        match self.legends[module].places[node] {
            Place::Entry(values) => needs.entry.ones().zip(self.valuations.values(values)).collect(),
            Place::Exit(values) => needs.exit.ones().zip(self.valuations.values(values)).collect(),
            Place::Pick(state, _) | Place::Step(state) => self.live_values(module, state).collect(),
            Place::Failed(at, _, values) => {
                let read = explore::read_by(&self.instruction(module, at).operation);
                read.into_iter().zip(self.valuations.values(values)).collect()
            }
            Place::Excused(_) => Vec::new(),
        }
    }

    /// The result at an exit, if the procedure has one.
    pub fn result_at(&self, module: ModuleId, exit: NodeId) -> Option<i64> {
        let Place::Exit(values) = self.legends[module].places[exit] else { return None };
        self.procedure(module).result.and_then(|_| self.valuations.values(values).last())
    }

    /// At an overflow, the value that did not fit and the type that it did not fit in.
    pub fn misfit(&self, module: ModuleId, node: NodeId) -> Option<(i64, Type)> {
        let Place::Failed(at, Failure::Overflow, _) = self.legends[module].places[node] else { return None };
        let (procedure, operation) = (self.procedure(module), &self.instruction(module, at).operation);
        let mut memory = vec![0; self.program.globals.len() + procedure.locals.len()];
        self.values_at(module, node).into_iter().for_each(|(var, value)| memory[var] = value);
        let types = match *operation {
            Operation::Assign(var, _) => vec![self.program.variable(procedure, var).ty],
            Operation::Call(callee, ..) => {
                self.program.procedures[callee].locals.iter().map(|local| local.ty).collect()
            }
            Operation::Return(_) => procedure.result.into_iter().collect(),
            _ => Vec::new(),
        };
        let values = operation.operands().iter().map_while(|operand| operand.evaluate(&memory).ok());
        values.zip(types).find(|&(value, ty)| ty.position(value).is_none())
    }

    /// The type that is picked from at a node, and the edge for each of its values.
    pub fn outcomes(&self, module: ModuleId, node: NodeId) -> Option<(Type, &[u32])> {
        let Place::Pick(state, first) = self.legends[module].places[node] else { return None };
        let ty = match self.instruction(module, state.at).operation {
            Operation::Choose(_, hole) => self.procedure(module).holes[hole].ty,
            Operation::Input(_, ty) => ty,
            _ => return None,
        };
        Some((ty, &self.legends[module].outcomes[first as usize..][..ty.size() as usize]))
    }
}
