//! A P-automaton, in either of PDAAAL's layouts: a list of `edges`, or the older `states` that each hold theirs.

use std::ops::Range;

use recurve_games::{Name, StateId, SymbolId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Instance, Vocabulary};
use crate::formats::Parsed;
use crate::formats::convert::regular::PAutomaton;
use crate::formats::json::scan::{ObjectKeys, Scanner};

/// Reads the object of an automaton.
pub(super) fn read(json: &mut Scanner, instance: &mut Instance) -> Parsed<PAutomaton> {
    let names = &mut instance.names;
    let automaton = PAutomaton { states: names.controls.iter().cloned().collect(), ..PAutomaton::default() };
    let mut reader = Reader { names, automaton, inner: FxHashMap::default(), initial: None };
    let shape =
        ObjectKeys { what: "a P-automaton", keys: &["accepting", "edges", "initial", "states"], required: 0 };
    let mut given = Vec::new();
    let brace = json.object(&shape, |json, key| {
        given.push(key);
        match key {
            "accepting" => {
                json.list(|json| reader.state(json).map(|state| reader.automaton.accepting.push(state)))
            }
            "edges" => json.list(|json| reader.triple(json)),
            "initial" => {
                reader.initial.get_or_insert_default();
                json.list(|json| {
                    let (state, span) = json.spanned(|json| reader.state(json))?;
                    reader.mark_initial(json, state, span)
                })
            }
            _states => reader.states(json),
        }
    })?;
    if let Some(key) = shape.keys[..2].iter().find(|key| !given.contains(key) && !given.contains(&"states")) {
        return Err(json.missing(brace, shape.what, key));
    }
    let (doubt, automaton) = (reader.doubt(given.contains(&"states")), reader.automaton);
    if let Some(doubt) = doubt {
        instance.warn(json, doubt);
    }
    Ok(automaton)
}

struct Reader<'a> {
    /// The names of the system.
    names: &'a mut Vocabulary,
    /// The automaton so far.
    automaton: PAutomaton,
    /// Its other states, by whether a string names them, and by that string or number.
    inner: FxHashMap<(bool, Name), StateId>,
    /// The states that are said to be initial, if any such thing is said.
    initial: Option<FxHashSet<StateId>>,
}

impl Reader<'_> {
    /// Reads a reference to a state.
    fn state(&mut self, json: &mut Scanner) -> Parsed<StateId> {
        if json.peek() != b'"' {
            return json.number().map(|number| self.numbered(number as usize));
        }
        let word = json.word()?;
        if self.names.is_indexed {
            return Err(json.words.error(word, "the system numbers its states, so a state is a number"));
        }
        Ok(self.find(true, json.words.name(word).clone()))
    }

    fn numbered(&mut self, number: usize) -> StateId {
        self.find(false, format_args!("{number}").into())
    }

    /// Only a reference of the system's own sort, string or number, can mean a control state.
    fn find(&mut self, is_string: bool, name: Name) -> StateId {
        if let Some(control) =
            self.names.controls.get_index_of(&name).filter(|_| is_string != self.names.is_indexed)
        {
            return StateId::new(control);
        }
        let states = &mut self.automaton.states;
        *self.inner.entry((is_string, name)).or_insert_with_key(|(_, name)| {
            states.push(name.clone());
            StateId::new(states.len() - 1)
        })
    }

    fn label(&mut self, json: &mut Scanner) -> Parsed<Option<SymbolId>> {
        let word = json.word()?;
        Ok(Some(json.words.name(word)).filter(|name| !name.is_empty()).map(|name| self.names.symbol(name)))
    }

    fn triple(&mut self, json: &mut Scanner) -> Parsed<()> {
        json.expect(b'[', "an edge as `[from, symbol, to]`")?;
        let from = self.state(json)?;
        json.expect(b',', "`,` and a symbol")?;
        let symbol = self.label(json)?;
        json.expect(b',', "`,` and a state")?;
        let to = self.state(json)?;
        self.automaton.edges.push((from, symbol, to));
        json.expect(b']', "`]` after the three parts of an edge")
    }

    fn mark_initial(&mut self, json: &Scanner, state: StateId, span: Range<usize>) -> Parsed<()> {
        if state.index() >= self.names.controls.len() {
            let name = &self.automaton.states[state];
            let error =
                json.words.source.error(span, format!("the initial state `{name}` is no control state"));
            return Err(error.with_nearest(name, self.names.controls.iter().map(Name::as_str)));
        }
        self.initial.get_or_insert_default().insert(state);
        Ok(())
    }

    /// Reads the older layout.
    fn states(&mut self, json: &mut Scanner) -> Parsed<()> {
        if !self.names.is_indexed {
            return json.members("the states", |json, name| {
                let state = self.find(true, json.words.name(name).clone());
                self.described_state(json, state)
            });
        }
        let mut count = 0;
        json.list(|json| {
            let state = self.numbered(count);
            count += 1;
            self.described_state(json, state)
        })
    }

    fn described_state(&mut self, json: &mut Scanner, from: StateId) -> Parsed<()> {
        let shape = ObjectKeys { what: "a state", keys: &["edges", "initial", "accepting"], required: 0 };
        let read = json.object(&shape, |json, key| match key {
            "edges" => json.list(|json| self.described_edge(json, from)),
            "accepting" => {
                json.boolean().map(|accepts| self.automaton.accepting.extend(accepts.then_some(from)))
            }
            _initial => match json.spanned(Scanner::boolean)? {
                (true, span) => self.mark_initial(json, from, span),
                (false, _) => Ok(()),
            },
        });
        read.map(drop)
    }

    fn described_edge(&mut self, json: &mut Scanner, from: StateId) -> Parsed<()> {
        let (mut symbol, mut to) = (None, from);
        json.object(&ObjectKeys { what: "an edge", keys: &["label", "to"], required: 2 }, |json, key| {
            match key {
                "label" => self.label(json).map(|label| symbol = label),
                _to => self.state(json).map(|state| to = state),
            }
        })?;
        self.automaton.edges.push((from, symbol, to));
        Ok(())
    }

    /// Where the automaton may not mean what was intended. As in PDAAAL, the initial states are exactly the
    /// control states, so a misspelt one is silently an inner state that nothing leads to.
    fn doubt(&self, declares_states: bool) -> Option<String> {
        let PAutomaton { states, edges, accepting } = &self.automaton;
        let entered: FxHashSet<StateId> = edges.iter().map(|&(.., to)| to).collect();
        let is_control = |state: &StateId| state.index() < self.names.controls.len();
        let used = || edges.iter().map(|&(from, ..)| from).chain(accepting.iter().copied());
        if let Some(initial) = &self.initial
            && let Some(state) = used().find(|state| is_control(state) && !initial.contains(state))
        {
            return Some(format!("`{}` is not listed as initial, but every control state is", states[state]));
        }
        let stray =
            used().find(|state| !declares_states && !is_control(state) && !entered.contains(state))?;
        Some(format!("`{}` is no control state, and no edge leads to it", states[stray]))
    }
}
