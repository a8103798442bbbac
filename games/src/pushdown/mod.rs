//! Pushdown games (Bouquet, Serre and Walukiewicz, *Pushdown Games with Unboundedness and Regular Conditions*).

mod counter;

pub use counter::Counter;
use serde::{Deserialize, Serialize};

use crate::error::require;
use crate::{GameError, Name, Objective, Position, StateId, Stuck, SymbolId};

/// A game on a control state and one stack.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pushdown {
    /// The control states, by [`StateId`].
    pub states: Vec<Position>,
    /// The stack symbols, by [`SymbolId`].
    pub symbols: Vec<Name>,
    /// The moves.
    pub rules: Vec<Rule>,
    /// Where play begins.
    pub start: Configuration,
    /// The configurations that a `.pdg` file asks about, in order. The first is also `start`.
    /// If there are any, they are solved in place of `start`: clear them to ask about another.
    pub queries: Vec<Configuration>,
    /// If present, the states in which player 0 wins a play that empties the stack; she loses it in the others.
    pub on_empty: Option<Vec<StateId>>,
    /// What player 0 must achieve.
    pub objective: Objective,
    /// What she must also keep bounded.
    pub counters: Vec<Counter<StateId>>,
    /// What happens when a player cannot move.
    pub stuck: Stuck,
}

/// One step: in state `from`, replace `top` by `write` and go to `to`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rule {
    /// The state before.
    pub from: StateId,
    /// The symbol that is replaced.
    pub top: SymbolId,
    /// The state after.
    pub to: StateId,
    /// What replaces it, top first.
    pub write: Vec<SymbolId>,
}

/// A control state with a stack.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Configuration {
    /// The control state.
    pub state: StateId,
    /// The stack, top first.
    pub stack: Vec<SymbolId>,
}

impl Pushdown {
    /// A game in which a player who cannot move loses.
    pub fn new(
        states: Vec<Position>,
        symbols: Vec<Name>,
        rules: Vec<Rule>,
        start: Configuration,
        objective: impl Into<Objective>,
    ) -> Self {
        let objective = objective.into();
        Self {
            states,
            symbols,
            rules,
            start,
            queries: vec![],
            on_empty: None,
            objective,
            counters: vec![],
            stuck: Stuck::Loses,
        }
    }

    /// Checks that every reference exists.
    pub fn validate(&self) -> Result<(), GameError> {
        self.objective.validate()?;
        Counter::validate_all(&self.counters, self.objective, |state| state.index() < self.states.len())?;
        for rule in &self.rules {
            self.require("a rule", rule.from, &[rule.top])?;
            self.require("a rule", rule.to, &rule.write)?;
        }
        self.on_empty.iter().flatten().try_for_each(|&state| self.require("`on_empty`", state, &[]))?;
        self.queries.iter().chain([&self.start]).try_for_each(|query| self.validate_configuration(query))
    }

    /// Checks that `configuration` is one of this game's.
    pub fn validate_configuration(&self, configuration: &Configuration) -> Result<(), GameError> {
        self.require("a configuration", configuration.state, &configuration.stack)
    }

    fn require(&self, place: &str, state: StateId, word: &[SymbolId]) -> Result<(), GameError> {
        require(&self.states, state.index(), || format!("a state of {place}"))?;
        word.iter()
            .try_for_each(|symbol| require(&self.symbols, symbol.index(), || format!("a symbol of {place}")))
    }
}
