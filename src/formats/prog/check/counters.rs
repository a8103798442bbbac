//! Finds the instructions that the labels of counters stand for.

use recurve_games::Objective;
use recurve_games::program::Fault;
use recurve_games::pushdown::Counter;
use rustc_hash::{FxHashMap, FxHashSet};

use super::super::syntax::{CounterDeclaration, Word};

/// The counters of a program, and where their labels have been seen.
#[derive(Default)]
pub(super) struct Counters<'a> {
    /// The declarations, in order.
    declared: Vec<CounterDeclaration<'a>>,
    /// For each label that one of them lists, the procedure and the instruction of each statement that has it.
    places: FxHashMap<&'a str, Vec<(usize, usize)>>,
    /// The procedure that is being checked.
    pub procedure: usize,
}

impl<'a> Counters<'a> {
    pub fn declare(&mut self, counter: &CounterDeclaration<'a>) {
        self.places.extend(counter.increment.iter().chain(&counter.reset).map(|label| (label.text, vec![])));
        self.declared.push(counter.clone());
    }

    /// Notes that `label` is at the instruction `at`, and says whether a counter lists it.
    pub fn place(&mut self, label: &str, at: usize) -> bool {
        self.places.get_mut(label).map(|places| places.push((self.procedure, at))).is_some()
    }

    /// Forgets the labels of the procedure that is being checked.
    pub fn forget_procedure(&mut self) {
        for places in self.places.values_mut() {
            places.retain(|place| place.0 != self.procedure);
        }
    }

    /// The counters, once all procedures have been checked.
    pub fn finish(&self, objective: Objective) -> Result<Vec<Counter<(usize, usize)>>, Fault> {
        let (mut counters, mut names) = (Vec::new(), FxHashSet::default());
        for CounterDeclaration { name, increment, reset, bound } in &self.declared {
            objective.validate_with_counters().map_err(|error| {
                Fault::new(name.span, error.to_string())
                    .hint("the plainest goal for counters is `goal forever;`")
            })?;
            if !names.insert(name.text) {
                return Err(Fault::new(name.span, format!("the counter `{}` is declared twice", name.text)));
            }
            let mut counter = Counter::new(name.text, self.find(increment)?, self.find(reset)?);
            counter.bound = *bound;
            counters.push(counter);
        }
        Ok(counters)
    }

    fn find(&self, labels: &[Word]) -> Result<Vec<(usize, usize)>, Fault> {
        let mut found = Vec::new();
        for label in labels {
            let places = &self.places[label.text];
            if places.is_empty() {
                let fault = Fault::new(label.span, format!("no statement has the label `{}`", label.text));
                return Err(fault.hint(format!("write `{}:` before a statement", label.text)));
            }
            found.extend(places);
        }
        Ok(found)
    }
}
