//! The functions that a proof about a program has to define, and what each may depend on.

use std::collections::BTreeSet;

use recurve_games::program::code::{Operation, Procedure, Program};
use recurve_games::program::expr::{Type, Var};
use recurve_games::{Goal, Player};
use serde::{Deserialize, Serialize};

use super::Error;

/// An instruction: the index of its procedure, and its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Place(pub usize, pub usize);

/// A function of some slots of a procedure.
///
/// If the procedure has `n` variables, globals included, slot `v` is the present value of variable `v`, slot `n + v`
/// its value at the entry, and slot `2n` the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Symbol {
    /// The value of a `choose` or an `input`.
    Pick(Place),
    /// Whether the code for that value gives one of the right type.
    Valid(Place),
    /// The invariant of the loop with this head.
    Loop(Place),
    /// What holds whenever this procedure is entered.
    Entry(usize),
    /// What holds whenever it returns.
    Exit(usize),
}

impl Symbol {
    /// The index of the procedure that it is about.
    pub fn procedure(self) -> usize {
        let (Self::Pick(Place(index, _))
        | Self::Valid(Place(index, _))
        | Self::Loop(Place(index, _))
        | Self::Entry(index)
        | Self::Exit(index)) = self;
        index
    }

    /// What must be cut for an invariant to count: an exit goes with its entry.
    pub fn cut(self) -> Self {
        if let Self::Exit(index) = self { Self::Entry(index) } else { self }
    }

    /// Its arguments.
    ///
    /// Those of a pick are the entry and the live variables: a node of the explicit game, where a winning modular
    /// strategy for `safe` or `terminate` needs no memory. Ghosts are among them, since a choice might work them
    /// out from what its invocation has seen, unless it has seen nothing but its entry.
    pub fn slots(self, program: &Program) -> Vec<usize> {
        let (procedure, needs) = (&program.procedures[self.procedure()], &program.needs[self.procedure()]);
        let count = program.globals.len() + procedure.locals.len();
        let mut slots: Vec<usize> = needs.entry.ones().map(|var| count + var).collect();
        match self {
            Self::Entry(_) => {}
            Self::Exit(_) => slots.extend(needs.exit.ones().chain(procedure.result.map(|_| 2 * count))),
            Self::Loop(Place(_, at)) => slots.extend(needs.live[at].ones()),
            Self::Pick(Place(_, at)) | Self::Valid(Place(_, at)) => {
                slots.extend(needs.live[at].ones());
                let is_ghost = |slot: &usize| program.variable(procedure, slot % count).ghost;
                if slots.iter().any(is_ghost) && has_seen_only_entry(procedure, at) {
                    slots.retain(|slot| !is_ghost(slot));
                }
            }
        }
        slots
    }
}

fn has_seen_only_entry(procedure: &Procedure, at: usize) -> bool {
    procedure.body.iter().enumerate().all(|(index, instruction)| match instruction.operation {
        Operation::Input(..) | Operation::Call(..) => index > at,
        Operation::Jump(to) => to > index || to > at || index < at,
        _ => true,
    })
}

impl Place {
    /// Who picks here, the variable that takes the value, and its type.
    pub fn pick(self, program: &Program) -> Option<(Player, Var, Type)> {
        let procedure = &program.procedures[self.0];
        match procedure.body[self.1].operation {
            Operation::Choose(var, hole) => Some((Player::Zero, var, procedure.holes[hole].ty)),
            Operation::Input(var, ty) => Some((Player::One, var, ty)),
            _ => None,
        }
    }
}

/// For each instruction that is the head of a loop, the last one that jumps back to it.
pub fn loop_end(procedure: &Procedure) -> Vec<Option<usize>> {
    let mut ends = vec![None; procedure.body.len()];
    for (at, instruction) in procedure.body.iter().enumerate() {
        match instruction.operation {
            Operation::Jump(to) if to <= at => ends[to] = Some(at),
            _ => {}
        }
    }
    ends
}

/// What a goal says of plays that never end: the controller wins if the least priority that recurs is even.
#[derive(Clone, Debug)]
pub struct Priorities {
    /// The priority of code with no label. No label has a greater one.
    pub plain: u32,
    /// The priority of every label, unless each has its own.
    pub label: Option<u32>,
    /// All that occur.
    pub all: BTreeSet<u32>,
    /// Who loses when `main` returns.
    pub return_loses: Player,
}

impl Priorities {
    /// Those of the goal of `program`.
    pub fn of(program: &Program) -> Result<Self, Error> {
        let goal = program.objective.goal;
        let (plain, label) = match goal {
            _ if program.objective != goal.into() || !program.counters.is_empty() => return Err(Error::Goal),
            Goal::Avoid | Goal::True => (0, Some(0)),
            Goal::Reach => (1, Some(1)),
            Goal::Buchi => (1, Some(0)),
            Goal::CoBuchi => (2, Some(1)),
            Goal::Parity => (program.plain_priority, None),
            _ => return Err(Error::Goal),
        };
        let mut all = BTreeSet::from([plain]);
        for instruction in program.procedures.iter().flat_map(|procedure| &procedure.body) {
            if let Operation::Step(Some(own)) = instruction.operation {
                all.insert(label.unwrap_or(own));
            }
        }
        let return_loses = if matches!(goal, Goal::Avoid | Goal::Reach) { Player::One } else { Player::Zero };
        Ok(Self { plain, label, all, return_loses })
    }

    /// The priorities with which `player` would lose.
    pub fn bad_for(&self, player: Player) -> impl Iterator<Item = u32> {
        self.all.iter().copied().filter(move |priority| (priority % 2 == 0) != (player == Player::Zero))
    }
}
