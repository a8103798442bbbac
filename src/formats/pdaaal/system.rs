//! A pushdown system: for each state and top symbol, rules that pop, swap or push.

use std::ops::Range;

use recurve_games::pushdown::{Configuration, Pushdown, Rule};
use recurve_games::{Goal, Name, Player, Position, StateId, SymbolId};

use super::{Instance, Vocabulary};
use crate::Error;
use crate::formats::convert::check_product;
use crate::formats::json::scan::{ObjectKeys, Scanner};
use crate::formats::{InputError, Parsed};

/// In the place of a top symbol, every symbol.
const WILDCARD: &str = "*";

/// What a rule does to the top of the stack.
#[derive(Clone, Copy)]
enum Operation {
    Pop,
    Keep,
    Swap(SymbolId),
    Push(SymbolId),
}

/// The rules of a system. One with no top symbol is for all, even those that only the automata name.
pub(super) struct System(Vec<(StateId, Option<SymbolId>, StateId, Operation)>);

impl Vocabulary {
    pub(super) fn symbol(&mut self, name: &Name) -> SymbolId {
        SymbolId::new(self.symbols.insert_full(name.clone()).0)
    }

    fn named_control(&mut self, name: &Name) -> StateId {
        StateId::new(self.controls.insert_full(name.clone()).0)
    }

    /// The control state with this number. All before it exist too.
    fn indexed_control(&mut self, index: usize) -> StateId {
        for missing in self.controls.len()..=index {
            self.controls.insert(format_args!("{missing}").into());
        }
        StateId::new(index)
    }
}

impl System {
    /// Reads the object that holds the `states`.
    pub(super) fn read(json: &mut Scanner, instance: &mut Instance) -> Parsed<Self> {
        let (mut system, mut has_states) = (Self(Vec::new()), false);
        let ((), span) = json.spanned(|json| {
            json.members("a pushdown system", |json, key| match json.words.name(key).as_str() {
                "states" if has_states => Err(json.words.error(key, "the key `states` is given twice")),
                "states" => {
                    has_states = true;
                    system.states(json, &mut instance.names)
                }
                _ => instance.skip(json, key),
            })
        })?;
        if instance.names.controls.is_empty() {
            return Err(json.words.source.error(span, "a pushdown system needs `states`, with at least one"));
        }
        Ok(system)
    }

    fn states(&mut self, json: &mut Scanner, names: &mut Vocabulary) -> Parsed<()> {
        names.is_indexed = json.peek() == b'[';
        if !names.is_indexed {
            return json.members("the states", |json, name| {
                let from = names.named_control(json.words.name(name));
                self.state(json, from, names)
            });
        }
        let mut count = 0;
        json.list(|json| {
            count += 1;
            self.state(json, names.indexed_control(count - 1), names)
        })
    }

    fn state(&mut self, json: &mut Scanner, from: StateId, names: &mut Vocabulary) -> Parsed<()> {
        json.members("the rules of a state", |json, top| {
            let top = Some(json.words.name(top))
                .filter(|top| top.as_str() != WILDCARD)
                .map(|top| names.symbol(top));
            let is_list = json.peek() == b'[';
            let mut add = |json: &mut Scanner| {
                rule(json, top.is_none(), names)
                    .map(|(to, operation)| self.0.push((from, top, to, operation)))
            };
            if is_list { json.list(add) } else { add(json) }
        })
    }

    /// The game in which player 0 makes every move. Its start and objective are still to be replaced.
    pub(super) fn into_game(self, names: &Vocabulary) -> Result<Pushdown, Error> {
        check_product(self.0.iter().filter(|(_, top, ..)| top.is_none()).count(), names.symbols.len())?;
        let mut rules = Vec::new();
        for (from, top, to, operation) in self.0 {
            let tops = top.map_or(0..names.symbols.len(), |top| top.index()..top.index() + 1);
            for top in tops.map(SymbolId::new) {
                let write = match operation {
                    Operation::Pop => vec![],
                    Operation::Keep => vec![top],
                    Operation::Swap(symbol) => vec![symbol],
                    Operation::Push(symbol) => vec![symbol, top],
                };
                rules.push(Rule { from, top, to, write });
            }
        }
        let states = names.controls.iter().map(|name| Position::new(name.clone(), Player::Zero)).collect();
        let start = Configuration { state: StateId(0), stack: Vec::new() };
        Ok(Pushdown::new(states, names.symbols.iter().cloned().collect(), rules, start, Goal::Reach))
    }
}

fn rule(json: &mut Scanner, is_for_all: bool, names: &mut Vocabulary) -> Parsed<(StateId, Operation)> {
    let source = json.words.source;
    let (mut to, mut operations) = (StateId(0), Vec::new());
    let shape = ObjectKeys { what: "a rule", keys: &["to", "pop", "swap", "push", "weight"], required: 1 };
    let brace = json.object(&shape, |json, key| {
        match key {
            "weight" => {
                let (_, span) = json.spanned(Scanner::skip)?;
                return Err(weights_refused(json, span));
            }
            "to" if names.is_indexed => {
                let (index, span) = json.spanned(Scanner::number)?;
                if index as usize >= source.text().len() {
                    return Err(source.error(span, format!("there is no state {index}")));
                }
                to = names.indexed_control(index as usize);
            }
            _ => {
                let word = json.word()?;
                match (key, json.words.name(word)) {
                    ("to", state) => to = names.named_control(state),
                    ("pop", nothing) if nothing.is_empty() => operations.push(Operation::Pop),
                    ("pop", _) => return Err(json.words.error(word, "the value of `pop` is \"\"")),
                    ("swap", same) if is_for_all && same.as_str() == WILDCARD => {
                        operations.push(Operation::Keep)
                    }
                    ("swap", symbol) => operations.push(Operation::Swap(names.symbol(symbol))),
                    (_push, symbol) => operations.push(Operation::Push(names.symbol(symbol))),
                }
            }
        }
        Ok(())
    })?;
    match operations[..] {
        [operation] => Ok((to, operation)),
        _ => Err(source.error(brace, "a rule has exactly one of `pop`, `swap` and `push`")),
    }
}

pub(super) fn weights_refused(json: &Scanner, span: Range<usize>) -> InputError {
    let error = json.words.source.error(span, "weights are not supported");
    error.with_hint(
        "to ask only whether the target can be reached, remove each `weight` and any `weight-type`",
    )
}
