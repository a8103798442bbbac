//! Phase-bounded multi-pushdown games (Bollig, Lehaut and Sznajder, Definition 4.4).

use crate::error::require;
use crate::{GameError, Goal, Name, Objective, Position, StateId, Stuck, SymbolId};

/// A game on a control state and several stacks, all empty at the start.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MultiPushdown {
    /// The control states, by [`StateId`].
    pub states: Vec<Position>,
    /// The stack symbols, by [`SymbolId`].
    pub symbols: Vec<Name>,
    /// The moves.
    pub rules: Vec<Rule>,
    /// Where play begins.
    pub start: StateId,
    /// The number of stacks.
    pub stacks: u32,
    /// The greatest number of phases in a play.
    pub phases: u32,
    /// What player 0 must achieve.
    pub objective: Objective,
    /// What happens when a player cannot move.
    pub stuck: Stuck,
}

/// One step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rule {
    /// The state before.
    pub from: StateId,
    /// The state after.
    pub to: StateId,
    /// What it does to the stacks.
    pub op: Op,
}

/// What a rule does. Stacks count from 0 here, and from 1 in files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// Nothing.
    Internal,
    /// Pushes the symbol on this stack.
    Push(u32, SymbolId),
    /// Pops the symbol, which must be on top of this stack.
    Pop(u32, SymbolId),
    /// Requires this stack to be empty.
    Zero(u32),
}

impl MultiPushdown {
    /// A game in which a play ends when a player cannot move.
    pub fn new(
        states: Vec<Position>,
        symbols: Vec<Name>,
        rules: Vec<Rule>,
        start: StateId,
        stacks: u32,
        phases: u32,
        goal: Goal,
    ) -> Self {
        Self { states, symbols, rules, start, stacks, phases, objective: goal.into(), stuck: Stuck::Ends }
    }

    /// Checks that every reference exists, and that the objective has no stack or timing condition.
    pub fn validate(&self) -> Result<(), GameError> {
        if self.objective != self.objective.goal.into() {
            return Err(GameError::Objective(
                "a multi-pushdown game takes no stack or timing condition".into(),
            ));
        }
        if self.stacks == 0 || self.phases == 0 {
            return Err(GameError::Range(
                "a multi-pushdown game needs at least one stack and one phase".into(),
            ));
        }
        if self.states.iter().any(|state| state.priority == u32::MAX) {
            return Err(GameError::Range(format!("a priority is at most {}", u32::MAX - 1)));
        }
        for state in self.rules.iter().flat_map(|rule| [rule.from, rule.to]).chain([self.start]) {
            require(&self.states, state.index(), || "a control state".into())?;
        }
        for rule in &self.rules {
            if let Op::Push(_, symbol) | Op::Pop(_, symbol) = rule.op {
                require(&self.symbols, symbol.index(), || "a symbol of a rule".into())?;
            }
            if let Op::Push(stack, _) | Op::Pop(stack, _) | Op::Zero(stack) = rule.op
                && stack >= self.stacks
            {
                return Err(GameError::Dangling(format!("stack {}", u64::from(stack) + 1)));
            }
        }
        Ok(())
    }
}
