//! The states and transitions of an automaton.

use super::Transition;
use super::header::{self, Header};
use super::labels::Labels;
use super::lexer::Lexer;
use crate::formats::{Parsed, Source};

/// The states, up to the last that the file mentions.
#[derive(Default)]
pub(super) struct States<'a> {
    /// The transitions of each.
    pub transitions: Vec<Vec<Transition>>,
    /// The number after each one's `State:`, as a slice of the text. It is empty if there is no such line.
    pub places: Vec<&'a str>,
}

impl States<'_> {
    fn mention(&mut self, state: u32) {
        let count = self.places.len().max(state as usize + 1);
        self.transitions.resize_with(count, Vec::new);
        self.places.resize(count, "");
    }
}

/// Reads from after `--BODY--` to the end of the file.
pub(super) fn read<'a>(
    source: &'a Source,
    header: &Header,
    labels: &mut Labels<'a>,
    warnings: &mut Vec<String>,
) -> Parsed<States<'a>> {
    let lexer = Lexer::new(source.text(), header.body);
    let mut reader = Reader { source, lexer, header, labels, states: States::default() };
    reader.states.mention(header.start);
    while reader.lexer.eat("State:") {
        reader.state()?;
    }
    let Reader { mut lexer, states, .. } = reader;
    if !lexer.eat("--END--") {
        return Err(lexer.expected(source, "a transition, `State:` or `--END--`"));
    }
    if !lexer.token.is_empty() {
        return Err(lexer.expected(source, "the end of the file").with_hint("a file holds one automaton"));
    }
    let unmentioned =
        (states.places.len() < header.states.unwrap_or(0) as usize).then_some(states.places.len());
    if let Some(state) = states.places.iter().position(|place| place.is_empty()).or(unmentioned) {
        warnings.push(format!("state {state} is not in the body, so it has no transitions"));
    }
    Ok(states)
}

struct Reader<'a, 'b> {
    /// The file.
    source: &'a Source,
    /// How far it has been read.
    lexer: Lexer<'a>,
    /// Its header.
    header: &'b Header,
    /// Its labels.
    labels: &'b mut Labels<'a>,
    /// The states so far.
    states: States<'a>,
}

impl Reader<'_, '_> {
    /// Reads what follows a `State:`. The label and the sets of a state belong to each of its transitions.
    fn state(&mut self) -> Parsed<()> {
        let source = self.source;
        let state_label = self.labels.read(source, &mut self.lexer)?;
        let place = self.lexer.token;
        let state = self.lexer.index(source, "state", self.header.most_states)?;
        self.states.mention(state);
        if !std::mem::replace(&mut self.states.places[state as usize], place).is_empty() {
            return Err(source.error_at(place, format!("state {state} is defined twice")));
        }
        if self.lexer.is_at_string() {
            self.lexer.advance();
        }
        let mut sets = Vec::new();
        self.acceptance_sets(&mut sets)?;
        let of_state = sets.len();

        let (mut transitions, mut unlabelled) = (Vec::new(), 0usize);
        while self.lexer.token == "[" || self.lexer.is_at_number() {
            let first = self.lexer.token;
            let label = match (state_label, self.labels.read(source, &mut self.lexer)?) {
                (Some(_), Some(_)) => return Err(source.error_at(first, "the state has a label already")),
                (Some(label), None) | (None, Some(label)) => label,
                (None, None) => {
                    unlabelled += 1;
                    usize::MAX
                }
            };
            let target = header::target(source, &mut self.lexer, self.header.most_states)?;
            self.states.mention(target);
            sets.truncate(of_state);
            self.acceptance_sets(&mut sets)?;
            transitions.push(Transition {
                label,
                target,
                priority: self.header.priorities.of(&sets),
                vertex: target,
            });
        }
        if unlabelled > 0 {
            let propositions = self.header.propositions.len();
            if unlabelled != transitions.len() || Some(unlabelled) != 1usize.checked_shl(propositions as u32)
            {
                let error = source.error_at(place, format!("state {state} has a transition with no label"));
                return Err(error.with_hint(format!(
                    "label them all, or list one for each of the 2^{propositions} valuations"
                )));
            }
            for (position, transition) in transitions.iter_mut().enumerate() {
                transition.label = self.labels.implicit(position);
            }
        }
        transitions.retain(|transition| !self.labels.is_empty(transition.label));
        self.states.transitions[state as usize] = transitions;
        Ok(())
    }

    /// Appends to `sets` those in braces, if any come next.
    fn acceptance_sets(&mut self, sets: &mut Vec<u32>) -> Parsed<()> {
        if self.lexer.eat("{") {
            while self.lexer.is_at_number() {
                sets.push(self.lexer.index(self.source, "acceptance set", self.header.sets)?);
            }
            self.lexer.expect(self.source, "}")?;
        }
        Ok(())
    }
}
