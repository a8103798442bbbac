//! The flags that this process was given, to hand on to its children and to record with results.

use std::ffi::OsString;

use clap::CommandFactory;
use clap::parser::ValueSource;

use crate::cli::Cli;

/// The flags that do not change what is asked, and so may differ when a run is resumed.
const INCIDENTAL: &[&str] = &[
    "jobs",
    "shard",
    "results",
    "resume",
    "json",
    "quiet",
    "timeout",
    "memory",
    "threads",
    "count",
    "seed",
    "keep-going",
    "save",
];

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

/// The flags of the running subcommand, in the order of its definition.
pub(super) fn flags() -> Vec<Given> {
    let mut command = Cli::command();
    let matches = command.get_matches_mut();
    let (subcommand, matches) = matches.subcommand().expect("a subcommand is running");
    let mut given = Vec::new();
    for flag in command.find_subcommand(subcommand).into_iter().flat_map(clap::Command::get_arguments) {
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
    given
}

/// The flags that say what is asked, as results record them.
pub(super) fn question() -> serde_json::Value {
    let flags = flags().into_iter().filter(|flag| !INCIDENTAL.contains(&flag.name.as_str()));
    flags.map(|flag| flag.spell().to_string_lossy().into_owned()).collect()
}
