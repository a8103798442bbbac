//! The flags that this process was given: to hold them to their table, and to hand them on to children.

use std::ffi::OsString;
use std::sync::OnceLock;

use clap::parser::ValueSource;
use clap::{ArgMatches, Command};
use recurve_games::Game;

use super::complain;
use crate::formats::{Input, Origin};
use crate::question::engine;
use crate::question::flags::{self, Asked};
use crate::{Error, Options, Warning, engines};

/// The running subcommand and its flags, in the order of their definition.
static GIVEN: OnceLock<(String, Vec<Given>)> = OnceLock::new();

/// One use of a flag.
#[derive(Clone)]
pub(super) struct Given {
    /// Its long name.
    pub name: String,
    /// Its value, if it has one.
    pub value: Option<OsString>,
    /// Whether the value names a file or folder to write.
    pub is_output: bool,
}

impl Given {
    /// `--name` or `--name=value`.
    pub(super) fn spell(&self) -> OsString {
        let mut word = OsString::from(format!("--{}", self.name));
        word.extend(self.value.iter().flat_map(|value| ["=".as_ref(), value.as_os_str()]));
        word
    }
}

/// Notes the flags of the command line.
pub(super) fn record(command: &Command, matches: &ArgMatches) {
    let Some((subcommand, matches)) = matches.subcommand() else { return };
    let mut given = Vec::new();
    for flag in command.find_subcommand(subcommand).into_iter().flat_map(Command::get_arguments) {
        let id = flag.get_id().as_str();
        let Some(name) = flag.get_long().filter(|_| matches.ids().any(|used| used == id)) else { continue };
        if matches.value_source(id) != Some(ValueSource::CommandLine) {
            continue;
        }
        let is_output = flag.get_value_names().is_some_and(|names| names[0] == "OUT" || names[0] == "DIR");
        let with = |value| Given { name: name.into(), value, is_output };
        match matches.get_raw(id).filter(|values| flag.get_action().takes_values() && values.len() > 0) {
            Some(values) => given.extend(values.map(|value| with(Some(value.into())))),
            None => given.push(with(None)),
        }
    }
    GIVEN.get_or_init(|| (subcommand.into(), given));
}

fn subcommand() -> &'static str {
    GIVEN.get().map_or("", |(subcommand, _)| subcommand)
}

/// The flags of the running subcommand.
pub(super) fn given() -> &'static [Given] {
    GIVEN.get().map_or(&[], |(_, flags)| flags)
}

/// Their names.
pub(super) fn names() -> Vec<&'static str> {
    given().iter().map(|flag| flag.name.as_str()).collect()
}

/// Refuses or warns of the flags that the subcommand takes and does not use.
pub(super) fn review_command() -> Result<(), Error> {
    flags::review_command(subcommand(), &names()).map(warn)
}

/// Refuses the flags that do not apply to this question, and returns the warnings about those that have no effect.
///
/// The game is validated first.
pub(super) fn review_question(input: &Input, options: &Options) -> Result<Vec<Warning>, Error> {
    input.game.validate()?;
    review_origin(input, options)?;
    let (game, is_program) =
        (&input.game, matches!(input.origin, Origin::Program(_)) || matches!(input.game, Game::Program(_)));
    let engine = match subcommand() {
        // It runs them all, so a solver is used if any of them can use one.
        "crosscheck" => {
            engine::applicable(engines::TABLE, game, options).max_by_key(|engine| engine.backends.len())
        }
        _ => engine::select(engines::TABLE, game, options).ok(),
    };
    flags::review_question(subcommand(), &names(), &Asked { game, is_program, options, engine })
}

/// Refuses the flags that do not fit what the game was made from.
fn review_origin(input: &Input, options: &Options) -> Result<(), Error> {
    if options.parity.controller.is_some() && !matches!(input.origin, Origin::Automaton(_)) {
        return Err(Error::Usage(
            "`--controller` does not apply: it needs an automaton in extended HOA".into(),
        ));
    }
    // These are read as games with further states, and another question about those would mean nothing.
    let read_as_game = match input.origin {
        Origin::Automaton(_) => "an automaton",
        Origin::RegularSets(_) => "a game with regular sets",
        _ => return Ok(()),
    };
    match options.global.rephrasing_flag() {
        Some(flag) => {
            Err(Error::Usage(format!("`--{flag}` does not apply: {read_as_game} states its own question")))
        }
        None => Ok(()),
    }
}

/// Warns that these flags, if given, have no effect.
pub(super) fn warn_of(idle: &[&str], why: &str) {
    warn(
        names().into_iter().filter(|name| idle.contains(name)).map(|name| flags::unused(name, why)).collect(),
    );
}

/// Prints warnings, for a command that has no report to hold them.
pub(super) fn warn(warnings: Vec<Warning>) {
    for warning in warnings {
        complain(format_args!("warning: {}", warning.message));
    }
}
