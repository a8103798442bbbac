//! Holds every request to the [table](table::TABLE) of where each flag applies, so that none is ignored.
//!
//! The commands share their structs of options, and a game's kind is not known until it is read, so a parser of
//! command lines cannot tell whether a flag will be used. A flag that would change the question, or asks for an output,
//! is refused where it does not apply. One that only chooses the means gets a warning, so that a script may pass it for
//! every game.

mod table;

use itertools::Itertools;
use recurve_games::Game;

use self::table::TABLE;
use super::engine::{self, Engine, Table};
use crate::{Error, Options, StrategyClass, Warning};

/// The kind of a warning about a flag that had no effect.
const UNUSED: &str = "unused";
/// What stands for the library's `solve` among the commands.
const LIBRARY: &str = "recurve::solve";

/// Where one flag applies.
struct Row {
    /// Its long name.
    flag: &'static str,
    /// Whether it is given, if it is a field of [`Options`].
    is_set: Option<fn(&Options) -> bool>,
    /// The commands that use it, if some that take it do not.
    commands: Option<&'static [&'static str]>,
    /// What else it needs.
    need: Need,
    /// What happens where it does not apply.
    otherwise: Otherwise,
}

/// A condition, with the words for what would meet it.
#[derive(Clone, Copy)]
enum Need {
    /// None.
    Nothing,
    /// One of these other flags.
    AnyOf(&'static [&'static str]),
    /// A property of the question.
    Question(fn(&Asked) -> bool, &'static str),
}

#[derive(Clone, Copy)]
enum Otherwise {
    /// The request fails before any work is done.
    Refuse,
    /// The request goes ahead with a warning.
    Warn,
}

/// A question about a game, as far as the table looks at it.
pub(crate) struct Asked<'a> {
    /// The game.
    pub game: &'a Game,
    /// Whether it was read as a program.
    pub is_program: bool,
    /// The options.
    pub options: &'a Options,
    /// The engine that would answer, if any would.
    pub engine: Option<&'static Engine>,
}

impl Asked<'_> {
    fn class(&self) -> StrategyClass {
        self.options.class(self.game)
    }

    fn is_one_of(&self, kinds: &[&str]) -> bool {
        kinds.contains(&self.game.kind())
    }
}

/// The flags that stand for the fields of `options` that are set.
pub(crate) fn set_in(options: &Options) -> Vec<&'static str> {
    let set = TABLE.iter().filter(|row| row.is_set.is_some_and(|is_set| is_set(options)));
    set.map(|row| row.flag).collect()
}

/// Whether the table has a row for `flag`.
pub(crate) fn is_classified(flag: &str) -> bool {
    TABLE.iter().any(|row| row.flag == flag)
}

/// Judges the `given` flags by the command and by each other, which needs no game.
pub(crate) fn review_command(command: &str, given: &[&str]) -> Result<Vec<Warning>, Error> {
    review(given, |row| match row.need {
        _ if !row.is_used_by(command) => Some(format!("`{command}` does not use it")),
        Need::AnyOf(others) if !others.iter().any(|other| given.contains(other)) => {
            Some(format!("it goes with `--{}`", others.join("` or `--")))
        }
        _ => None,
    })
}

/// Judges those of the `given` flags that `command` uses by the question that is `asked`.
pub(crate) fn review_question(command: &str, given: &[&str], asked: &Asked) -> Result<Vec<Warning>, Error> {
    review(given, |row| match row.need {
        Need::Question(is_met, words) if row.is_used_by(command) && !is_met(asked) => {
            let kind =
                if asked.is_program { "program".into() } else { format!("{} game", asked.game.kind()) };
            Some(format!("it needs {words}, and this is a {kind} under {} strategies", asked.class()))
        }
        _ => None,
    })
}

/// Judges the options of a call to the library, about a valid game.
pub(crate) fn review_options(table: Table, game: &Game, options: &Options) -> Result<Vec<Warning>, Error> {
    let given = set_in(options);
    let is_program = matches!(game, Game::Program(_));
    let asked = Asked { game, is_program, options, engine: engine::select(table, game, options).ok() };
    Ok([review_command(LIBRARY, &given)?, review_question(LIBRARY, &given, &asked)?].concat())
}

/// Acts, for each `given` flag, on its first row that has an `objection`.
fn review(given: &[&str], objection: impl Fn(&Row) -> Option<String>) -> Result<Vec<Warning>, Error> {
    let mut warnings = Vec::new();
    let objections =
        TABLE.iter().filter(|row| given.contains(&row.flag)).filter_map(|row| Some((row, objection(row)?)));
    for (row, why) in objections.unique_by(|(row, _)| row.flag) {
        match row.otherwise {
            Otherwise::Refuse => return Err(Error::Usage(format!("`--{}` does not apply: {why}", row.flag))),
            Otherwise::Warn => warnings.push(unused(row.flag, &why)),
        }
    }
    Ok(warnings)
}

/// The warning that `flag` has no effect, and why.
pub(crate) fn unused(flag: &str, why: &str) -> Warning {
    Warning { kind: UNUSED, message: format!("`--{flag}` has no effect: {why}") }
}

impl Row {
    fn is_used_by(&self, command: &str) -> bool {
        self.commands.is_none_or(|commands| commands.contains(&command))
    }
}
