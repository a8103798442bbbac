//! The ways in which a question may differ from the one that the game's file asks.

use recurve_games::pushdown::Configuration;
use recurve_games::{Game, Objective, StateId, Stuck};
use serde::{Deserialize, Serialize};

use super::Names;

/// Overrides of a game's own question. States and stack symbols are numbered as on a [`Board`](super::Board).
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Question {
    /// Another objective.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub objective: Option<Objective>,
    /// That the game's counters need not stay bounded.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub without_counters: bool,
    /// Another bound for every counter.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub counter_bound: Option<u32>,
    /// Another set for the objective.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub set: Option<Vec<StateId>>,
    /// Another rule for a player who cannot move.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stuck: Option<Stuck>,
    /// Other states in which player 0 wins by emptying the stack.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub on_empty: Option<Vec<StateId>>,
    /// Other configurations to start from. None means the game's own.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub starts: Vec<Configuration>,
}

impl Question {
    /// The overrides, to follow a sentence about the objective. They must fit `game`.
    pub fn in_words(&self, game: &Game) -> String {
        let names = Names::new(game);
        let parts = [
            self.objective.map(|_| "this objective in place of the game's".into()),
            self.without_counters.then(|| "no counters".into()),
            self.set.as_ref().map(|set| format!("the set {}", names.set(set))),
            self.stuck.map(|stuck| format!("stuck {stuck}")),
            self.on_empty.as_ref().map(|set| format!("on_empty {}", names.set(set))),
            self.starts.first().map(|start| format!("the start `{}`", names.configuration(start))),
        ];
        let parts: Vec<String> = parts.into_iter().flatten().collect();
        if parts.is_empty() { String::new() } else { format!(" (asked with {})", parts.join(", ")) }
    }
}
