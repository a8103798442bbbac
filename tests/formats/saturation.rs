//! Reachability in PDAAAL's files by the textbook saturation, on the JSON itself and with nothing of recurve.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

/// An edge: its source, its symbol or "", and its target.
type Edge = (String, String, String);

fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), String::from)
}

/// The members of an object, or the elements of a list under their positions.
fn members(value: &Value) -> Vec<(String, &Value)> {
    match value {
        Value::Object(object) => object.iter().map(|(key, value)| (key.clone(), value)).collect(),
        Value::Array(list) => {
            list.iter().enumerate().map(|(index, value)| (index.to_string(), value)).collect()
        }
        _ => Vec::new(),
    }
}

#[derive(Default)]
struct Automaton {
    /// The targets of the edges, by source and symbol.
    edges: BTreeMap<(String, String), BTreeSet<String>>,
    accepting: BTreeSet<String>,
}

impl Automaton {
    /// Every edge leads to a primed copy of its target, as saturation needs that none enters a control state.
    fn read(automaton: &Value) -> Self {
        let triple = |(_, edge): (String, &Value)| (text(&edge[0]), text(&edge[1]), text(&edge[2]));
        let mut edges: Vec<Edge> = members(&automaton["edges"]).into_iter().map(triple).collect();
        let mut accepting: Vec<_> =
            members(&automaton["accepting"]).into_iter().map(|(_, state)| text(state)).collect();
        for (name, state) in members(&automaton["states"]) {
            for (_, edge) in members(&state["edges"]) {
                edges.push((name.clone(), text(&edge["label"]), text(&edge["to"])));
            }
            accepting.extend((state["accepting"] == true).then_some(name));
        }
        let mut read = Self::default();
        for prime in ["", "'"] {
            read.accepting.extend(accepting.iter().map(|state| format!("{state}{prime}")));
            for (from, symbol, to) in &edges {
                read.edges
                    .entry((format!("{from}{prime}"), symbol.clone()))
                    .or_default()
                    .insert(format!("{to}'"));
            }
        }
        read
    }

    fn step(&self, states: &BTreeSet<String>, symbol: &str) -> BTreeSet<String> {
        states
            .iter()
            .filter_map(|state| self.edges.get(&(state.clone(), symbol.into())))
            .flatten()
            .cloned()
            .collect()
    }

    /// The states that `word` leads to from `state`.
    fn after(&self, state: &str, word: &[String]) -> BTreeSet<String> {
        let closure = |mut states: BTreeSet<String>| loop {
            let more = self.step(&states, "");
            if more.is_subset(&states) {
                break states;
            }
            states.extend(more);
        };
        word.iter().fold(closure([state.into()].into()), |states, symbol| closure(self.step(&states, symbol)))
    }

    fn accepts_empty_word(&self, state: &str) -> bool {
        !self.after(state, &[]).is_disjoint(&self.accepting)
    }
}

/// Whether a configuration of `initial` reaches one of `target` in the system `pda`.
pub fn reaches(pda: &Value, initial: &Value, target: &Value) -> bool {
    let (initial, mut target) = (Automaton::read(initial), Automaton::read(target));
    let mut symbols: BTreeSet<String> =
        initial.edges.keys().chain(target.edges.keys()).map(|(_, symbol)| symbol.clone()).collect();
    let (mut controls, mut written) = (BTreeSet::new(), Vec::new());
    for (from, state) in members(&pda["states"]) {
        controls.insert(from.clone());
        for (top, rules) in members(state) {
            for rule in rules.as_array().map_or(std::slice::from_ref(rules), Vec::as_slice) {
                controls.insert(text(&rule["to"]));
                symbols.extend(
                    [&rule["swap"], &rule["push"]].into_iter().filter_map(Value::as_str).map(String::from),
                );
                symbols.insert(top.clone());
                written.push((from.clone(), top.clone(), rule));
            }
        }
    }
    symbols.retain(|symbol| !["", "*"].contains(&symbol.as_str()));

    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for (from, pattern, rule) in &written {
            for top in symbols.iter().filter(|&top| pattern == "*" || pattern == top) {
                let word = match (rule["swap"].as_str(), rule["push"].as_str()) {
                    (Some("*"), _) => vec![top.clone()],
                    (Some(symbol), _) => vec![symbol.into()],
                    (_, Some(symbol)) => vec![symbol.into(), top.clone()],
                    _ => vec![],
                };
                for end in target.after(&text(&rule["to"]), &word) {
                    has_grown |= target.edges.entry((from.clone(), top.clone())).or_default().insert(end);
                }
            }
        }
    }

    let mut waiting: Vec<_> = controls.into_iter().map(|state| (state.clone(), state)).collect();
    let mut seen = BTreeSet::new();
    while let Some((left, right)) = waiting.pop() {
        if initial.accepts_empty_word(&left) && target.accepts_empty_word(&right) {
            return true;
        }
        for word in symbols.iter().map(std::slice::from_ref) {
            let pairs =
                itertools::iproduct!(initial.after(&left, word), Vec::from_iter(target.after(&right, word)));
            waiting.extend(pairs.filter(|pair| seen.insert(pair.clone())));
        }
    }
    false
}
