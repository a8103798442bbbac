//! The header of an automaton.

use biodivine_lib_bdd::BddVariable;

use super::acceptance::{Conditions, Priorities};
use super::expression;
use super::labels::Labels;
use super::lexer::Lexer;
use crate::formats::{InputError, Parsed, Source};

/// The most propositions of an automaton.
const MOST_PROPOSITIONS: u16 = 1024;
/// The items that say nothing about the language.
const REMARKS: [&str; 3] = ["name:", "tool:", "properties:"];
/// The items that are read, in the order in which they depend on each other.
const ITEMS: [&str; 8] =
    ["HOA:", "States:", "Start:", "AP:", "controllable-AP:", "Alias:", "acc-name:", "Acceptance:"];

/// What the header says.
pub(super) struct Header {
    /// The number of states, if it is given.
    pub states: Option<u32>,
    /// A bound on the numbers of states. Each has a line, so a file cannot have more of them than bytes.
    pub most_states: usize,
    /// The initial state.
    pub start: u32,
    /// The name of each proposition, as it is written.
    pub propositions: Vec<String>,
    /// The propositions that the controller sets, ascending.
    pub outputs: Vec<BddVariable>,
    /// The number of acceptance sets.
    pub sets: usize,
    /// The acceptance condition.
    pub priorities: Priorities,
    /// The offset just after `--BODY--`.
    pub body: usize,
}

/// The items of a header, which may come in any order.
struct Items<'a> {
    /// The file.
    source: &'a Source,
    /// The name of each item, and a lexer at its values.
    found: Vec<(&'a str, Lexer<'a>)>,
}

impl<'a> Items<'a> {
    /// Reads the values of each item called `name`.
    fn each<T>(&self, name: &str, mut read: impl FnMut(&mut Lexer<'a>) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut values = Vec::new();
        for (_, lexer) in self.found.iter().filter(|(found, _)| *found == name) {
            let mut lexer = lexer.clone();
            values.push(read(&mut lexer)?);
            if !lexer.is_at_item_end() {
                return Err(lexer.expected(self.source, &format!("the end of `{name}`")));
            }
        }
        Ok(values)
    }

    /// Reads the values of the item called `name`, of which there is at most one.
    fn optional<T>(&self, name: &str, read: impl FnMut(&mut Lexer<'a>) -> Parsed<T>) -> Parsed<Option<T>> {
        match self.second(name) {
            Some(second) => Err(self.source.error_at(second, format!("`{name}` is given twice"))),
            None => Ok(self.each(name, read)?.pop()),
        }
    }

    /// Reads the values of the one item called `name`.
    fn required<T>(&self, name: &str, read: impl FnMut(&mut Lexer<'a>) -> Parsed<T>) -> Parsed<T> {
        let missing = || InputError::in_file(self.source.name(), format!("the header has no `{name}`"));
        self.optional(name, read)?.ok_or_else(missing)
    }

    fn second(&self, name: &str) -> Option<&'a str> {
        self.found.iter().map(|&(found, _)| found).filter(|&found| found == name).nth(1)
    }
}

/// Reads the header, with the aliases that it defines.
pub(super) fn read<'a>(source: &'a Source, warnings: &mut Vec<String>) -> Parsed<(Header, Labels<'a>)> {
    let (items, body) = items(source, warnings)?;
    items.required("HOA:", |lexer| match lexer.advance() {
        "v1" | "v1.1" => Ok(()),
        other => Err(source.error_at(other, format!("version `{other}` of HOA is not known; `v1` is"))),
    })?;
    let (sets, priorities) = acceptance(&items, warnings)?;
    let states = items.optional("States:", |lexer| lexer.number(source, "the number of states"))?;
    let most_states = source.text().len().min(states.map_or(usize::MAX, |states| states as usize));
    let starts = items.each("Start:", |lexer| target(source, lexer, most_states))?;
    if let Some(second) = items.second("Start:") {
        let message = "nondeterministic automata are not supported, and this is a second initial state";
        return Err(source.error_at(second, message).with_hint(super::game::DETERMINISE));
    }
    let start =
        *starts.first().ok_or_else(|| InputError::in_file(source.name(), "the header has no `Start:`"))?;
    let propositions = items.optional("AP:", |lexer| propositions(source, lexer))?.unwrap_or_default();
    let outputs = outputs(&items, propositions.len(), warnings)?;
    let mut labels = Labels::new(propositions.len() as u16);
    items.each("Alias:", |lexer| labels.define_alias(source, lexer))?;
    Ok((Header { states, most_states, start, propositions, outputs, sets, priorities, body }, labels))
}

/// Reads the state that a run begins in or goes on to.
pub(super) fn target(source: &Source, lexer: &mut Lexer, most_states: usize) -> Parsed<u32> {
    let state = lexer.index(source, "state", most_states)?;
    if lexer.token == "&" {
        let error = source.error_at(lexer.token, "alternating automata are not supported");
        return Err(error.with_hint(super::game::DETERMINISE));
    }
    Ok(state)
}

/// Finds the items, and the offset of the body.
fn items<'a>(source: &'a Source, warnings: &mut Vec<String>) -> Parsed<(Items<'a>, usize)> {
    let mut lexer = Lexer::new(source.text(), 0);
    if lexer.token != "HOA:" {
        return Err(lexer.expected(source, "`HOA: v1`"));
    }
    if !source.text().contains("--END--") {
        return Err(source.error_at("", "the file is cut off: the automaton has no `--END--`"));
    }
    let mut found = Vec::new();
    while lexer.token != "--BODY--" {
        if !lexer.token.ends_with(':') || lexer.token == "State:" {
            return Err(lexer.expected(source, "a header item or `--BODY--`"));
        }
        let name = lexer.advance();
        if ITEMS.contains(&name) {
            found.push((name, lexer.clone()));
        } else if !REMARKS.contains(&name) {
            // HOA lets a reader skip an item that it does not know, unless that begins with a capital. Spot's
            // `state-player` makes the file a game of another kind, and a misspelt `controllable-AP` another question.
            let is_misspelt = ITEMS
                .iter()
                .any(|known| strsim::osa_distance(&known.to_lowercase(), &name.to_lowercase()) <= 1);
            if name.starts_with(char::is_uppercase) || name.ends_with("state-player:") || is_misspelt {
                let error = source.error_at(name, format!("the header item `{name}` is not supported"));
                return Err(error.with_nearest(name, ITEMS));
            }
            warnings.push(format!("the header item `{name}` is not known, and has no effect"));
        }
        while !lexer.is_at_item_end() {
            lexer.advance();
        }
    }
    Ok((Items { source, found }, lexer.end))
}

fn propositions(source: &Source, lexer: &mut Lexer) -> Parsed<Vec<String>> {
    let place = lexer.token;
    let count = lexer.number(source, "the number of propositions")?;
    if count > MOST_PROPOSITIONS.into() {
        return Err(
            source.error_at(place, format!("{count} propositions are past the limit of {MOST_PROPOSITIONS}"))
        );
    }
    let mut names = Vec::new();
    while lexer.is_at_string() {
        let name = lexer.advance();
        if names.len() <= count as usize && names.iter().any(|earlier| earlier == name) {
            return Err(source.error_at(name, format!("the proposition {name} is named twice")));
        }
        names.push(name.to_owned());
    }
    if names.len() != count as usize {
        return Err(source
            .error_at(place, format!("`AP:` announces {count} propositions, and names {}", names.len())));
    }
    Ok(names)
}

fn outputs(items: &Items, propositions: usize, warnings: &mut Vec<String>) -> Parsed<Vec<BddVariable>> {
    let listed = items.optional("controllable-AP:", |lexer| {
        let mut indices = Vec::new();
        while lexer.is_at_number() {
            indices.push(lexer.number(items.source, "the number of a proposition")? as usize);
        }
        Ok(indices)
    })?;
    let Some(listed) = listed else {
        warnings.push("there is no `controllable-AP:`, so the environment sets every proposition".into());
        return Ok(Vec::new());
    };
    if let Some(index) = listed.iter().find(|&&index| index >= propositions) {
        let message =
            format!("`controllable-AP:` lists {index}, but the {propositions} propositions count from 0");
        warnings.push(message);
    }
    Ok((0..propositions).filter(|index| listed.contains(index)).map(BddVariable::from_index).collect())
}

/// The number of acceptance sets, and the condition on them.
fn acceptance(items: &Items, warnings: &mut Vec<String>) -> Parsed<(usize, Priorities)> {
    let name = items.optional("acc-name:", |lexer| {
        Ok(std::iter::from_fn(|| (!lexer.is_at_item_end()).then(|| lexer.advance())).collect::<Vec<_>>())
    })?;
    let (sets, condition) = items.required("Acceptance:", |lexer| {
        let (place, sets) = (lexer.token, lexer.number(items.source, "the number of acceptance sets")? as usize);
        let condition = expression::read(&Conditions(sets), items.source, lexer).map_err(|error| {
            if error.message() != <Conditions as expression::Algebra>::FAILURE {
                return error;
            }
            let named = name.as_ref().map(|name| format!("`{}` acceptance is not supported", name.join(" ")));
            named.map_or(error, |message| items.source.error_at(place, message)).with_hint(
                "it must be a parity condition, such as Buchi, co-Buchi, or one Rabin or Streett pair; Spot's \
                 `autfilt --parity` converts others",
            )
        })?;
        Ok((sets, condition))
    })?;
    if let Some(name) = name.filter(|name| condition.is_named(name) == Some(false)) {
        let message =
            format!("`acc-name: {}` is not what `Acceptance:` says, and only that counts", name.join(" "));
        warnings.push(message);
    }
    Ok((sets, condition.priorities()))
}
