//! A play against a program that has been filled in. It is simply run, so it may be of any width.

use recurve_games::Player;
use recurve_games::program::code::Program;
use recurve_games::program::expr::{Type, Value};

use super::session::{Contest, Turn, stack_line};
use crate::formats::prog::trace::{self, Event, Machine};

/// The most values of an input that are offered as a list. Of more, the person types one.
const MOST_LISTED: u64 = 16;

/// The person is the environment of a program with no holes.
#[derive(Clone)]
pub(crate) struct ProgramContest<'a>(Machine<'a>);

impl<'a> ProgramContest<'a> {
    /// The play at the start of `program`.
    pub fn new(program: &'a Program) -> Self {
        Self(Machine::new(program))
    }

    /// Runs up to the next thing that a reader would notice, or the next round or input, and returns the words for it.
    fn run(&mut self, picked: Value) -> String {
        loop {
            match trace::remark_on_step(&mut self.0, picked) {
                (_, span, Some(remark)) => {
                    return format!("line {}: {remark}", self.0.program.text.line(span));
                }
                (event, ..) if event == Event::Repeated || self.0.wanted().is_some() => return String::new(),
                _ => {}
            }
        }
    }
}

impl Contest for ProgramContest<'_> {
    fn winner(&self) -> Player {
        Player::Zero
    }

    fn position(&self) -> Vec<String> {
        let (machine, text) = (&self.0, &self.0.program.text);
        let span = machine.instruction().span;
        let at = format!(
            "at line {} in {}:  {}",
            text.line(span),
            machine.procedure().name,
            text.code_on_line(span)
        );
        let calls = machine.callers.iter().rev().map(|caller| {
            let procedure = &machine.program.procedures[caller.procedure];
            format!("{}:{}", procedure.name, text.line(procedure.body[caller.at].span))
        });
        let values = trace::settings(machine, machine.live()).map(|values| format!("with {values}"));
        [at].into_iter().chain(values).chain([stack_line(calls)]).collect()
    }

    fn turn(&self) -> Option<Turn> {
        let values = self.0.wanted().map_or(0..=0, Type::values).take(MOST_LISTED as usize);
        (!self.0.is_over)
            .then(|| Turn { options: values.map(|value| self.clone().run(value)).collect(), chosen: None })
    }

    fn advance(&mut self, choice: usize) {
        self.run(self.0.wanted().map_or(0, |ty| ty.low + choice as Value));
    }

    fn range_to_type(&self) -> Option<Type> {
        self.0.wanted().filter(|ty| ty.size() > MOST_LISTED)
    }

    fn enter(&mut self, value: Value) -> String {
        self.run(value)
    }
}
