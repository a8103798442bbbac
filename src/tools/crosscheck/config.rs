//! The descriptions of outside solvers: the configuration file and the presets.

use std::path::Path;
use std::process::Command;

use itertools::Itertools;
use serde::Deserialize;

use crate::formats::{ReadOptions, Source};
use crate::runtime::diagnostic::suggest;
use crate::runtime::process;
use crate::{Budget, Error};

/// What an outside solver reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Language {
    /// A finite parity game.
    #[serde(alias = "pg")]
    Pgsolver,
    /// A pushdown game in PDSolver's format.
    #[serde(alias = "pdsolver")]
    Pdg,
    /// A JSON game.
    Json,
    /// A game in recurve's text format.
    Game,
    /// A CNF formula.
    #[serde(alias = "cnf")]
    Dimacs,
    /// An SMT-LIB 2 script.
    Smtlib,
    /// A quantified CNF formula.
    Qdimacs,
    /// A SyGuS problem.
    Sygus,
    /// Constrained Horn clauses in SMT-LIB.
    Chc,
}

impl Language {
    /// The extension of its files, by which some solvers tell what they read.
    pub(super) fn extension(self) -> &'static str {
        match self {
            Self::Pgsolver => "pg",
            Self::Pdg => "pdg",
            Self::Json => "json",
            Self::Game => "game",
            Self::Dimacs => "cnf",
            Self::Smtlib | Self::Chc => "smt2",
            Self::Qdimacs => "qdimacs",
            Self::Sygus => "sl",
        }
    }
}

/// How an outside solver answers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Reply {
    /// In the way that is usual for what it reads.
    Usual,
    /// By one of two signs: the first for `win`, the second for `lose`.
    Signs(Sign, Sign),
}

/// How a solver shows a verdict.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(untagged, expecting = "expected words that the solver prints, or its exit code")]
pub(super) enum Sign {
    /// It prints these words.
    Words(String),
    /// It exits with this code.
    Exit(i32),
}

/// An outside solver.
#[derive(Clone, Debug)]
pub(crate) struct Solver {
    /// What reports call it.
    pub name: String,
    /// The program and its arguments, in which `{input}`, `{output}` and `{proof}` stand for files.
    pub(super) command: Vec<String>,
    /// What it reads.
    pub(super) input: Language,
    /// How it answers.
    pub(super) reply: Reply,
}

/// Each preset's name, what it reads, and its command. Those with no program take one from the user.
const PRESETS: &[(&str, Language, &[&str])] = &[
    ("oink", Language::Pgsolver, &["oink", "{input}", "{output}"]),
    ("pgsolver", Language::Pgsolver, &["pgsolver", "-global", "recursive", "--printsolonly", "{input}"]),
    ("pdsolver", Language::Pdg, &["pdsolver", "-np", "{input}"]),
    ("cadical", Language::Dimacs, &["cadical", "-q", "{input}"]),
    ("z3", Language::Smtlib, &["z3", "{input}"]),
    ("depqbf", Language::Qdimacs, &["depqbf", "{input}"]),
    ("cvc5", Language::Sygus, &["cvc5", "--lang=sygus2", "{input}"]),
    ("cvc5-python", Language::Sygus, &["python3", "-c", include_str!("cvc5_sygus.py"), "{input}"]),
    ("spacer", Language::Chc, &["z3", "fp.engine=spacer", "{input}"]),
    ("sygus", Language::Sygus, &[]),
    ("chc", Language::Chc, &[]),
    ("dimacs", Language::Dimacs, &[]),
    ("smtlib", Language::Smtlib, &[]),
    ("qdimacs", Language::Qdimacs, &[]),
];

/// The configuration file.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    /// Its `[[solver]]` tables.
    solver: Vec<toml::Spanned<Entry>>,
}

/// A solver as the user describes it.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    /// What reports call it; by default, the program's name.
    name: Option<String>,
    /// The preset that supplies what is not given.
    preset: Option<String>,
    /// The command.
    command: Option<Words>,
    /// What it reads.
    input: Option<Language>,
    /// How it shows a win.
    win: Option<Sign>,
    /// How it shows a loss.
    lose: Option<Sign>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a command: a list of words, or one string")]
enum Words {
    /// The words themselves.
    Split(Vec<String>),
    /// A line to split at spaces outside quotes.
    Line(String),
}

impl Solver {
    /// The solver of `--solver PRESET` or `--solver PRESET=COMMAND`.
    pub(crate) fn from_flag(flag: &str) -> Result<Self, Error> {
        let (preset, command) =
            flag.split_once('=').map_or((flag, None), |(preset, line)| (preset, Some(line)));
        let command = command.map(|line| Words::Line(line.into()));
        let entry = Entry { preset: Some(preset.into()), command, ..Entry::default() };
        entry.resolve(Path::new("")).map_err(|fault| Error::Usage(format!("`--solver {flag}`: {fault}")))
    }

    /// The solvers in a configuration file.
    pub(crate) fn from_file(path: &Path) -> Result<Vec<Self>, Error> {
        // TOML has no other encoding, so none is guessed.
        let source =
            Source::open(path, &ReadOptions { encoding: Some("utf-8".into()), ..ReadOptions::default() })?;
        let file: File = toml::from_str(source.text())
            .map_err(|error| source.error(error.span().unwrap_or_default(), error.message()))?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let resolve = |entry: toml::Spanned<Entry>| {
            let span = entry.span();
            Ok(entry.into_inner().resolve(folder).map_err(|fault| source.error(span, fault))?)
        };
        file.solver.into_iter().map(resolve).collect()
    }

    /// Whether the command has a place for this file.
    pub(super) fn mentions(&self, placeholder: &str) -> bool {
        self.command.iter().any(|word| word.contains(placeholder))
    }
}

impl Entry {
    /// Fills in what is left out. A program given by a relative path is taken from `folder`.
    fn resolve(self, folder: &Path) -> Result<Solver, String> {
        // A preset's own program is reported under the preset's name.
        let name = self.name.filter(|name| !name.is_empty());
        let name = name.or_else(|| self.preset.clone().filter(|_| self.command.is_none()));
        let preset = match self.preset.as_deref() {
            Some("cvc5") if self.command.is_none() && !process::exists("cvc5") => Some(cvc5_module()?),
            other => other.map(preset).transpose()?,
        };
        let input = self.input.or(preset.map(|(input, _)| input));
        let input = input.ok_or("a solver needs `input`, or a `preset`")?;
        let mut command = command(self.command, preset.map_or(&[], |(_, words)| words))?;
        if command[0].contains(std::path::is_separator) {
            command[0] = folder.join(&command[0]).to_string_lossy().into_owned();
        }
        if !process::exists(&command[0]) {
            return Err(format!("cannot find the program `{}`", command[0]));
        }
        let reply = match (self.win, self.lose) {
            (None, None) => Reply::Usual,
            (Some(win), Some(lose)) if win != lose => Reply::Signs(win, lose),
            _ => return Err("`win` and `lose` go together, and must differ".into()),
        };
        let program =
            || Path::new(&command[0]).file_name().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Solver { name: name.unwrap_or_else(program), command, input, reply })
    }
}

fn preset(name: &str) -> Result<(Language, &'static [&'static str]), String> {
    let found = PRESETS.iter().find(|preset| preset.0 == name).map(|&(_, input, words)| (input, words));
    let hint = || suggest(name, PRESETS.iter().map(|preset| preset.0)).unwrap_or_default();
    found.ok_or_else(|| format!("there is no preset `{name}`; {}", hint()))
}

/// The preset that runs cvc5 through its Python module, if that is installed.
fn cvc5_module() -> Result<(Language, &'static [&'static str]), String> {
    let probe = process::run(
        Command::new("python3").args(["-c", "import sys; del sys.path[0]; import cvc5"]),
        &Budget::default(),
    );
    match probe {
        Ok(finished) if finished.status.success() => preset("cvc5-python"),
        _ => Err("cannot find the program `cvc5`, nor its module for `python3` (`pip install cvc5`)".into()),
    }
}

/// The words of a command. One that does not place `{input}` is followed by the preset's arguments, or by that.
fn command(given: Option<Words>, preset: &[&str]) -> Result<Vec<String>, String> {
    let mut words = match given {
        Some(Words::Split(words)) => words,
        Some(Words::Line(line)) => shlex::split(&line).ok_or("the command has an open quote")?,
        None => preset.iter().take(1).map(|&program| program.into()).collect_vec(),
    };
    if words.is_empty() {
        return Err("the solver needs a command".into());
    }
    if !words.iter().any(|word| word.contains("{input}")) {
        words.extend(preset.get(1..).unwrap_or(&["{input}"]).iter().map(|&word| word.into()));
    }
    Ok(words)
}
