//! Dynamic pushdown games (Bollig, Lehaut and Sznajder, *Round- and Context-Bounded Control of Dynamic Pushdown
//! Systems*, Definition 2.1).

use serde::{Deserialize, Serialize};

use crate::error::require;
use crate::{GameError, LocalId, Name, Position, StateId, Stuck, SymbolId};

/// A game on a global state and any number of processes, each with a local state and a stack.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dynamic {
    /// The global states, by [`StateId`]. The marked ones are final.
    pub globals: Vec<Position>,
    /// The local states, by [`LocalId`].
    pub locals: Vec<Name>,
    /// The stack symbols, by [`SymbolId`].
    pub symbols: Vec<Name>,
    /// The moves.
    pub rules: Vec<Rule>,
    /// The first global state, and the local state of each new process.
    pub start: (StateId, LocalId),
    /// The final local states. With `None`, all are final.
    pub final_locals: Option<Vec<LocalId>>,
    /// The bound on the schedule.
    pub schedule: Schedule,
    /// What happens when a player cannot move.
    pub stuck: Stuck,
}

/// One step of one process.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rule {
    /// The global and local state before.
    pub from: (StateId, LocalId),
    /// The global and local state after.
    pub to: (StateId, LocalId),
    /// What it does to the stack of the process.
    pub op: Op,
}

/// What a rule does to a stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// Nothing.
    Internal,
    /// Pushes the symbol.
    Push(SymbolId),
    /// Pops the symbol, which must be on top.
    Pop(SymbolId),
}

/// The bound on the order in which processes act.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Schedule {
    /// At most this many rounds.
    Rounds(u32),
    /// At most this many contexts.
    Contexts(u32),
}

impl Schedule {
    /// The bound, and whether it counts contexts.
    #[doc(hidden)]
    pub fn parts(self) -> (u32, bool) {
        match self {
            Self::Rounds(bound) => (bound, false),
            Self::Contexts(bound) => (bound, true),
        }
    }
}

impl Dynamic {
    /// A game in which every local state is final, and a play ends when a player cannot move.
    pub fn new(
        globals: Vec<Position>,
        locals: Vec<Name>,
        symbols: Vec<Name>,
        rules: Vec<Rule>,
        start: (StateId, LocalId),
        schedule: Schedule,
    ) -> Self {
        Self { globals, locals, symbols, rules, start, final_locals: None, schedule, stuck: Stuck::Ends }
    }

    /// Checks that every reference exists and that the bound is positive.
    pub fn validate(&self) -> Result<(), GameError> {
        if matches!(self.schedule, Schedule::Rounds(0) | Schedule::Contexts(0)) {
            return Err(GameError::Range("a schedule needs at least one round or context".into()));
        }
        let local = |local: LocalId| require(&self.locals, local.index(), || "a local state".into());
        for (global, state) in self.rules.iter().flat_map(|rule| [rule.from, rule.to]).chain([self.start]) {
            require(&self.globals, global.index(), || "a global state".into())?;
            local(state)?;
        }
        for rule in &self.rules {
            if let Op::Push(symbol) | Op::Pop(symbol) = rule.op {
                require(&self.symbols, symbol.index(), || "a symbol of a rule".into())?;
            }
        }
        self.final_locals.iter().flatten().copied().try_for_each(local)
    }
}
