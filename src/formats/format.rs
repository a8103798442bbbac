//! The file formats, and how a file's name or content gives its format away.

use std::fmt;

use clap::ValueEnum;

use super::{InputError, Source};

/// A file format for games.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// A JSON game
    Json,
    /// A game in recurve's text format
    #[value(alias = "text")]
    Game,
    /// A program with holes
    #[value(alias = "program")]
    Prog,
    /// A DIMACS formula
    #[value(alias = "dimacs")]
    Cnf,
    /// A PGSolver parity game
    #[value(alias = "gm", alias = "pgsolver")]
    Pg,
    /// A PDSolver pushdown game
    #[value(alias = "pdsolver")]
    Pdg,
    /// A thread transition system
    Tts,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}

impl Format {
    /// The format that the extension of `name` stands for, in any case and under that of a compressor.
    pub(crate) fn of_name(name: &str) -> Option<Self> {
        match uncompressed_name(name).rsplit_once('.')?.1 {
            extension if extension.eq_ignore_ascii_case("text") => None,
            extension => Self::from_str(extension, true).ok(),
        }
    }

    /// The format of `source`: by its name, else by its content.
    pub(super) fn of(source: &Source) -> Result<Self, InputError> {
        Self::of_name(source.name()).or_else(|| Self::of_text(source.text())).ok_or_else(|| {
            let start = source.text().len() - source.text().trim_start().len();
            let error = source.error(start..start + 1, "cannot tell the format of this file");
            error.with_hint("name it with `--from`: json, game, prog, cnf, pg, pdg or tts")
        })
    }

    /// The format that the first line other than a comment belongs to.
    pub(super) fn of_text(text: &str) -> Option<Self> {
        if text.trim_start().starts_with(['{', '[']) {
            return Some(Self::Json);
        }
        let is_comment = |line: &str| {
            line.starts_with('#') || line.starts_with("//") || line.split_whitespace().next() == Some("c")
        };
        let line = text.lines().map(str::trim).find(|line| !line.is_empty() && !is_comment(line))?;
        let code = line.split('#').next().unwrap_or(line).to_ascii_lowercase();
        let words: Vec<&str> =
            code.split([' ', '\t', ':', ';']).filter(|word| !word.is_empty()).take(4).collect();
        let is_number = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
        match words[..] {
            ["p", "cnf", ..] => Some(Self::Cnf),
            ["game", ..] => Some(Self::Game),
            ["rules", ..] | ["control", "states", ..] | ["interesting", "configurations", ..] => {
                Some(Self::Pdg)
            }
            ["parity" | "start", number, ..] if is_number(number) => Some(Self::Pg),
            [shared, local] if is_number(shared) && is_number(local) => Some(Self::Tts),
            [id, _, _, ..] if is_number(id) => text.contains(';').then_some(Self::Pg),
            ["proc" | "var" | "const" | "type" | "enum" | "goal", ..] => Some(Self::Prog),
            _ if text.contains("\np cnf") => Some(Self::Cnf),
            _ => None,
        }
    }
}

/// `name` without the extension of a compressor.
pub(crate) fn uncompressed_name(name: &str) -> &str {
    let is_compressor =
        |extension: &str| ["gz", "bz2", "xz"].iter().any(|known| known.eq_ignore_ascii_case(extension));
    name.rsplit_once('.').filter(|(_, extension)| is_compressor(extension)).map_or(name, |(stem, _)| stem)
}
