//! The games of the two hardness proofs.

mod formula;
mod machine;
mod sentence;

use std::path::Path;

use recurve_games::dynamic::{Dynamic, Op, Rule, Schedule};
use recurve_games::{Game, LocalId, Name, Player, Position, StateId};
use recurve_reductions::rounds::dfa::Numbered;

use crate::Error;
use crate::formats::{ReadOptions, Source};

/// The local state of a new process.
const NEW: &str = "new";

/// The game of a first-order sentence, on words over its own letters and these.
pub fn sentence_game(sentence: &str, letters: &[String]) -> Result<Game, Error> {
    Ok(sentence::game(&Source::new("<sentence>", sentence), letters)?.into())
}

/// The game of a two-counter machine.
pub fn machine_game(instructions: &str) -> Result<Game, Error> {
    Ok(machine::game(&Source::new("<machine>", instructions))?.into())
}

/// The game of the two-counter machine in a file.
pub(crate) fn machine_game_in(file: &Path) -> Result<Game, Error> {
    Ok(machine::game(&Source::open(file, &ReadOptions::default())?)?.into())
}

/// Whether `word` is fit to be part of a name.
fn is_word(word: &str) -> bool {
    !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || c == '_')
}

/// A game without stacks, written down by name. The first rule begins at the start.
#[derive(Default)]
struct Sketch {
    /// The global states.
    globals: Numbered<Name>,
    /// Those of player 1.
    his: Numbered<Name>,
    /// The local states.
    locals: Numbered<Name>,
    /// The rules.
    rules: Numbered<Rule>,
}

impl Sketch {
    fn rule(&mut self, from: (&str, &str), to: (&str, &str)) {
        let [from, to] = [from, to].map(|(global, local)| {
            let global = StateId::new(self.globals.insert_full(global.into()).0);
            (global, LocalId::new(self.locals.insert_full(local.into()).0))
        });
        self.rules.insert(Rule { from, to, op: Op::Internal });
    }

    /// Gives a global state to player 1.
    fn give(&mut self, global: &str) {
        self.his.insert(global.into());
    }

    fn finish(mut self, finals: &[&str], schedule: Schedule) -> Dynamic {
        self.globals.extend(finals.iter().map(|&name| Name::from(name)));
        let position = |name: &Name| {
            let owner = if self.his.contains(name) { Player::One } else { Player::Zero };
            Position::new(name.clone(), owner).with_mark(finals.contains(&name.as_str()))
        };
        let (globals, start) = (self.globals.iter().map(position).collect(), self.rules[0].from);
        Dynamic::new(
            globals,
            Vec::from_iter(self.locals),
            Vec::new(),
            Vec::from_iter(self.rules),
            start,
            schedule,
        )
    }
}
