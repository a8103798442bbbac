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
pub(crate) mod ghosts;
mod names;
mod valuations;

use std::sync::Arc;

use recurve_games::recursive::{ExpandedFrom, Recursive};
use recurve_games::{ModuleId, NodeId};
pub use valuations::Valuation;
use valuations::Valuations;

use recurve_games::program::Fault;
use recurve_games::program::code::{Instruction, Operation, Procedure, Program};
use recurve_games::program::expr::{Failure, Type, Value, Var};

/// What a game keeps of the program that it was compiled from.
#[derive(Clone, Debug)]
pub struct Compiled {
    /// The program.
    pub program: Arc<Program>,
    /// What the parts of each module stand for.
    pub legends: Vec<Legend>,
    /// The values that the legends refer to.
    valuations: Valuations,
}

/// What the parts of one module stand for.
#[derive(Clone, Debug, Default)]
pub struct Legend {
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
pub struct State {
    /// The position of the entry by which it was called.
    pub entry: u32,
    /// The index of the instruction.
    pub at: u32,
    /// The values of the variables that are live there.
    pub values: Valuation,
}

/// What a node stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    /// An entry, with the values of the variables of the procedure's entry.
    Entry(Valuation),
    /// A `choose` or an `input`, and where its [`Legend::outcomes`] begin.
    Pick(State, u32),
    /// A label, or the head of a loop.
    Step(State),
    /// An exit, with the values of the variables of the procedure's exit and then the result.
    Exit(Valuation),
    /// A failure at the instruction with this index, with the values of the variables that it reads.
    Failed(u32, Failure, Valuation),
    /// A false assumption at the instruction with this index.
    Excused(u32),
}

/// Builds the part of the game of `program` that can be reached, unless that is past the limits.
///
/// Every few thousand instructions and moves, `go_on` is told how many there have been. It fails if that says no.
pub fn expand(
    program: &Arc<Program>,
    go_on: &mut dyn FnMut(u64) -> bool,
) -> Result<(Recursive, Compiled), Fault> {
    ghosts::require_unseen(program)?;
    let (mut game, legends, valuations) = explore::explore(program, go_on)?;
    game.expanded_from = ExpandedFrom(Some(Arc::clone(program)));
    game.counters = program
        .counters
        .iter()
        .map(|counter| counter.translated(|steps| nodes_of(steps, &legends)))
        .collect();
    let compiled = Compiled { program: Arc::clone(program), legends, valuations };
    names::bestow(&compiled, &mut game);
    Ok((game, compiled))
}

/// The nodes of some steps, each given by its procedure and its instruction.
fn nodes_of(steps: &[(usize, usize)], legends: &[Legend]) -> Vec<(ModuleId, NodeId)> {
    let steps: rustc_hash::FxHashSet<_> = steps.iter().collect();
    let mut nodes = Vec::new();
    for (module, legend) in legends.iter().enumerate() {
        for (node, place) in legend.places.iter().enumerate() {
            if matches!(place, Place::Step(state) if steps.contains(&(module, state.at as usize))) {
                nodes.push((ModuleId::new(module), NodeId::new(node)));
            }
        }
    }
    nodes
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
        self.program.text.line(self.instruction(module, at).span)
    }

    /// The live variables of a state, with their values.
    pub fn live_values(&self, module: ModuleId, state: State) -> impl Iterator<Item = (Var, Value)> {
        self.program.needs[module].live[state.at as usize].ones().zip(self.valuations.values(state.values))
    }

    /// The variables that a node fixes, with their values.
    pub fn values_at(&self, module: ModuleId, node: NodeId) -> Vec<(Var, Value)> {
        let needs = &self.program.needs[module];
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
    pub fn result_at(&self, module: ModuleId, exit: NodeId) -> Option<Value> {
        let Place::Exit(values) = self.legends[module].places[exit] else { return None };
        self.procedure(module).result.and_then(|_| self.valuations.values(values).last())
    }

    /// At an overflow, the value that did not fit and the type that it did not fit in.
    pub fn misfit(&self, module: ModuleId, node: NodeId) -> Option<(Value, Type)> {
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
        let values = operation
            .operands()
            .iter()
            .map_while(|operand| operand.evaluate(&memory, self.program.arithmetic).ok());
        values.zip(types).find(|&(value, ty)| !ty.contains(value))
    }

    /// The type that is picked from at a node, and the edge for each of its values.
    pub fn outcomes(&self, module: ModuleId, node: NodeId) -> Option<(Type, &[u32])> {
        let Place::Pick(state, first) = self.legends[module].places[node] else { return None };
        let ty = self.procedure(module).picked_type(state.at as usize)?;
        Some((ty, &self.legends[module].outcomes[first as usize..][..ty.size() as usize]))
    }
}
