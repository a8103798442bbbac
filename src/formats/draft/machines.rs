//! Resolving the names of the games that have control states: pushdown, dynamic and multi-pushdown.

use std::ops::Range;

use recurve_games::dynamic::{self, Dynamic, Schedule};
use recurve_games::multi_pushdown::{self, MultiPushdown};
use recurve_games::pushdown::{self, Configuration, Pushdown};
use recurve_games::{LocalId, Name, Position, StateId, Stuck, SymbolId};
use smallvec::SmallVec;

use super::{PositionDraft, Scope, Winning, Word, Words, declare};
use crate::formats::Parsed;

/// A pushdown game as a file spells it.
#[derive(Default)]
pub(in crate::formats) struct PushdownDraft {
    /// The control states.
    pub states: Vec<PositionDraft>,
    /// The moves.
    pub rules: Vec<PushdownRule>,
    /// Where play begins.
    pub start: ConfigurationDraft,
    /// The configurations that are asked about.
    pub queries: Vec<ConfigurationDraft>,
    /// The states in which an empty stack wins.
    pub on_empty: Option<Vec<Word>>,
}

/// A state with a word of stack symbols.
#[derive(Clone, Default)]
pub(in crate::formats) struct ConfigurationDraft {
    /// The state.
    pub state: Word,
    /// The symbols, top first.
    pub stack: SmallVec<[Word; 2]>,
}

/// A move of a pushdown game.
#[derive(Default)]
pub(in crate::formats) struct PushdownRule {
    /// The state before.
    pub from: Word,
    /// The symbol that is replaced.
    pub top: Word,
    /// The state after, and what replaces the symbol.
    pub to: ConfigurationDraft,
}

/// A dynamic game as a file spells it.
#[derive(Default)]
pub(in crate::formats) struct DynamicDraft {
    /// The global states.
    pub globals: Vec<PositionDraft>,
    /// The moves.
    pub rules: Vec<DynamicRule>,
    /// The first global state, and the local state of a new process.
    pub start: (Word, Word),
    /// The final local states, unless all are final.
    pub final_locals: Option<Vec<Word>>,
}

/// A move of a dynamic game.
#[derive(Default)]
pub(in crate::formats) struct DynamicRule {
    /// The global and local state before.
    pub from: (Word, Word),
    /// The global and local state after.
    pub to: (Word, Word),
    /// The symbol that is pushed.
    pub push: Option<Word>,
    /// The symbol that is popped, if none is pushed.
    pub pop: Option<Word>,
}

/// A multi-pushdown game as a file spells it.
#[derive(Default)]
pub(in crate::formats) struct MultiDraft {
    /// The control states.
    pub states: Vec<PositionDraft>,
    /// The moves.
    pub rules: Vec<MultiRule>,
    /// Where play begins.
    pub start: Word,
    /// The number of stacks.
    pub stacks: u32,
    /// The greatest number of phases.
    pub phases: u32,
}

/// A move of a multi-pushdown game.
#[derive(Default)]
pub(in crate::formats) struct MultiRule {
    /// The state before.
    pub from: Word,
    /// The state after.
    pub to: Word,
    /// What it does.
    pub op: StackOp,
    /// The stack that it works on, from 1, and where the file says so. Unused by an internal move.
    pub stack: (u32, Range<usize>),
    /// The symbol that is pushed or popped. Unused by other moves.
    pub symbol: Word,
}

/// What a move of a multi-pushdown game does.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::formats) enum StackOp {
    /// Nothing.
    #[default]
    Internal,
    /// Pushes a symbol.
    Push,
    /// Pops a symbol.
    Pop,
    /// Requires an empty stack.
    Zero,
}

impl StackOp {
    /// The operation that `word` names.
    pub fn named(word: Word, words: &Words) -> Parsed<Self> {
        words.choose(word, "operation", &[Self::Push, Self::Pop, Self::Zero, Self::Internal], |op| match op {
            Self::Internal => "int",
            Self::Push => "push",
            Self::Pop => "pop",
            Self::Zero => "zero",
        })
    }

    /// Whether it names a symbol.
    pub fn has_symbol(self) -> bool {
        matches!(self, Self::Push | Self::Pop)
    }
}

/// The control states of a game, which are declared, and its stack symbols, which are not.
struct Control<'a> {
    /// The names of the file.
    words: &'a Words<'a>,
    /// What messages call a state.
    what: &'static str,
    /// The states.
    states: Scope,
    /// The symbols so far.
    symbols: Scope,
}

impl<'a> Control<'a> {
    /// Declares the states `drafts`, and marks those of `set`.
    fn new(
        drafts: &[PositionDraft],
        set: &[Word],
        what: &'static str,
        words: &'a Words,
    ) -> Parsed<(Self, Vec<Position>)> {
        let mut control = Self { words, what, states: Scope::default(), symbols: Scope::default() };
        let mut positions = declare(drafts, what, &mut control.states, words)?;
        for &word in set {
            positions[control.state(word)?].marked = true;
        }
        Ok((control, positions))
    }

    fn state(&self, word: Word) -> Parsed<StateId> {
        self.states.find(word, self.what, self.words).map(StateId)
    }

    fn symbol(&mut self, word: Word) -> SymbolId {
        SymbolId(self.symbols.number(word))
    }

    fn configuration(&mut self, draft: &ConfigurationDraft) -> Parsed<Configuration> {
        let stack = draft.stack.iter().map(|&word| self.symbol(word)).collect();
        Ok(Configuration { state: self.state(draft.state)?, stack })
    }

    fn symbol_names(&self) -> Vec<Name> {
        self.symbols.names(self.words).cloned().collect()
    }
}

impl PushdownDraft {
    /// The game. Symbols are numbered as they occur in the rules, the start and the queries, in this order.
    pub fn resolve(&self, winning: &Winning, words: &Words) -> Parsed<Pushdown> {
        let (mut control, states) = Control::new(&self.states, &winning.set, "state", words)?;
        let resolve = |rule: &PushdownRule| {
            let (from, top) = (control.state(rule.from)?, control.symbol(rule.top));
            let Configuration { state, stack } = control.configuration(&rule.to)?;
            Ok(pushdown::Rule { from, top, to: state, write: stack })
        };
        let rules = self.rules.iter().map(resolve).collect::<Parsed<_>>()?;
        let start = control.configuration(&self.start)?;
        let queries = self.queries.iter().map(|query| control.configuration(query)).collect::<Parsed<_>>()?;
        let mut game = Pushdown::new(states, control.symbol_names(), rules, start, winning.objective(words)?);
        game.queries = queries;
        game.counters =
            winning.counters(words, |names| names.iter().map(|&name| control.state(name)).collect())?;
        if let Some(states) = &self.on_empty {
            game.on_empty = Some(states.iter().map(|&state| control.state(state)).collect::<Parsed<_>>()?);
        }
        game.stuck = winning.stuck.unwrap_or(Stuck::Loses);
        Ok(game)
    }
}

impl DynamicDraft {
    /// The game, whose final global states are the set of `winning`. Local states are numbered as they occur in
    /// the start, the rules and the final list, in this order; symbols as they occur in the rules.
    pub fn resolve(&self, schedule: Schedule, winning: &Winning, words: &Words) -> Parsed<Dynamic> {
        let (mut control, globals) = Control::new(&self.globals, &winning.set, "global state", words)?;
        let mut locals = Scope::default();
        let mut pair =
            |control: &Control, (global, local)| Ok((control.state(global)?, LocalId(locals.number(local))));
        let start = pair(&control, self.start)?;
        let resolve = |rule: &DynamicRule| {
            let op = match (rule.push, rule.pop) {
                (Some(symbol), _) => dynamic::Op::Push(control.symbol(symbol)),
                (_, Some(symbol)) => dynamic::Op::Pop(control.symbol(symbol)),
                _ => dynamic::Op::Internal,
            };
            Ok(dynamic::Rule { from: pair(&control, rule.from)?, to: pair(&control, rule.to)?, op })
        };
        let rules = self.rules.iter().map(resolve).collect::<Parsed<_>>()?;
        let number_all = |list: &Vec<Word>| list.iter().map(|&local| LocalId(locals.number(local))).collect();
        let final_locals = self.final_locals.as_ref().map(number_all);
        let local_names = locals.names(words).cloned().collect();
        let mut game = Dynamic::new(globals, local_names, control.symbol_names(), rules, start, schedule);
        game.final_locals = final_locals;
        game.stuck = winning.stuck.unwrap_or(Stuck::Ends);
        Ok(game)
    }
}

impl MultiDraft {
    /// The game. Symbols are numbered as they occur in the rules.
    pub fn resolve(&self, winning: &Winning, words: &Words) -> Parsed<MultiPushdown> {
        if let Some(counter) = winning.counters.first() {
            return Err(words.error(counter.name, "only recursive and pushdown games take counters"));
        }
        let (mut control, states) = Control::new(&self.states, &winning.set, "state", words)?;
        let resolve = |rule: &MultiRule| {
            let op = match rule.op {
                StackOp::Internal => multi_pushdown::Op::Internal,
                StackOp::Push => {
                    multi_pushdown::Op::Push(self.stack(rule, words)?, control.symbol(rule.symbol))
                }
                StackOp::Pop => {
                    multi_pushdown::Op::Pop(self.stack(rule, words)?, control.symbol(rule.symbol))
                }
                StackOp::Zero => multi_pushdown::Op::Zero(self.stack(rule, words)?),
            };
            Ok(multi_pushdown::Rule { from: control.state(rule.from)?, to: control.state(rule.to)?, op })
        };
        let rules = self.rules.iter().map(resolve).collect::<Parsed<_>>()?;
        let (start, symbols, goal) =
            (control.state(self.start)?, control.symbol_names(), winning.objective.goal);
        let mut game = MultiPushdown::new(states, symbols, rules, start, self.stacks, self.phases, goal);
        game.objective = winning.objective;
        game.stuck = winning.stuck.unwrap_or(Stuck::Ends);
        game.validate().map_err(|error| words.source.error(winning.span.clone(), error.to_string()))?;
        Ok(game)
    }

    /// The stack of `rule`, counting from 0.
    fn stack(&self, rule: &MultiRule, words: &Words) -> Parsed<u32> {
        let (number, span) = rule.stack.clone();
        if (1..=self.stacks).contains(&number) {
            return Ok(number - 1);
        }
        let error = words.source.error(span, format!("there is no stack {number}"));
        Err(error.with_hint(format!("the stacks count from 1 to {}", self.stacks)))
    }
}
