//! Games as files spell them, by name, and their resolution into the models, by index.
//!
//! The readers of JSON, `.game` and `.pdg` only fill these drafts, so they agree on what is an error and on how
//! things are numbered. Certificates refer to those numbers, which therefore never change: what is declared is
//! numbered in the order of its declarations, and the rest as each `resolve` says.

mod machines;
mod recursive;
mod words;

use std::ops::Range;

pub(super) use machines::{
    ConfigurationDraft, DynamicDraft, DynamicRule, MultiDraft, MultiRule, PushdownDraft, PushdownRule,
    StackOp,
};
pub(super) use recursive::{BoxDraft, Linker, ModuleDraft};
use recurve_games::pushdown::Counter;
use recurve_games::{Goal, Objective, Player, Position, Stuck};
pub(super) use words::{Scope, Word, Words};

use super::Parsed;

/// The kinds of game that JSON and `.game` files hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// Modules that call each other.
    Recursive,
    /// One stack.
    Pushdown,
    /// Any number of processes.
    Dynamic,
    /// Several stacks.
    MultiPushdown,
}

impl Kind {
    /// The kind that `word` names.
    pub fn named(word: Word, words: &Words) -> Parsed<Self> {
        let all = [Self::Recursive, Self::Pushdown, Self::Dynamic, Self::MultiPushdown];
        words.choose(word, "kind of game", &all, |kind| match kind {
            Self::Recursive => "recursive",
            Self::Pushdown => "pushdown",
            Self::Dynamic => "dynamic",
            Self::MultiPushdown => "multi-pushdown",
        })
    }
}

/// The declaration of a node or a state.
#[derive(Clone, Copy, Default)]
pub(super) struct PositionDraft {
    /// Its name.
    pub name: Word,
    /// Who moves there.
    pub owner: Player,
    /// Its priority.
    pub priority: u32,
}

/// A counter as a file spells it.
#[derive(Default)]
pub(super) struct CounterDraft {
    /// Its name.
    pub name: Word,
    /// Where it grows.
    pub increment: Vec<Word>,
    /// Where it goes back to 0.
    pub reset: Vec<Word>,
    /// The most that it may be.
    pub bound: Option<u32>,
}

/// What decides a play.
pub(super) struct Winning {
    /// The objective.
    pub objective: Objective,
    /// Where the file states it.
    pub span: Range<usize>,
    /// The positions that it speaks of.
    pub set: Vec<Word>,
    /// What must stay bounded.
    pub counters: Vec<CounterDraft>,
    /// What happens when a player cannot move, if the file says.
    pub stuck: Option<Stuck>,
}

impl Default for Winning {
    fn default() -> Self {
        Self {
            objective: Goal::Parity.into(),
            span: 0..0,
            set: Vec::new(),
            counters: Vec::new(),
            stuck: None,
        }
    }
}

impl Winning {
    fn objective(&self, words: &Words) -> Parsed<Objective> {
        self.objective
            .validate()
            .map_err(|error| words.source.error(self.span.clone(), error.to_string()))?;
        Ok(self.objective)
    }

    /// The counters, with the places that `find` gives for each list of names.
    fn counters<Place>(
        &self,
        words: &Words,
        find: impl Fn(&[Word]) -> Parsed<Vec<Place>>,
    ) -> Parsed<Vec<Counter<Place>>> {
        let (mut counters, mut names) = (Vec::new(), Scope::default());
        for draft in &self.counters {
            self.objective
                .validate_with_counters()
                .map_err(|error| words.error(draft.name, error.to_string()))?;
            names.declare(draft.name, "counter", words)?;
            let mut counter =
                Counter::new(words.name(draft.name).clone(), find(&draft.increment)?, find(&draft.reset)?);
            counter.bound = draft.bound;
            counters.push(counter);
        }
        Ok(counters)
    }
}

/// Declares each of `drafts` as a `what` in `scope`.
fn declare(drafts: &[PositionDraft], what: &str, scope: &mut Scope, words: &Words) -> Parsed<Vec<Position>> {
    let mut positions = Vec::with_capacity(drafts.len());
    for draft in drafts {
        scope.declare(draft.name, what, words)?;
        positions
            .push(Position::new(words.name(draft.name).clone(), draft.owner).with_priority(draft.priority));
    }
    Ok(positions)
}
