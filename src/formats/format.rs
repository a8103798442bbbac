//! What is known of a file format, and how a file's name or content gives its format away.

use std::fmt;
use std::io::Write;
use std::sync::LazyLock;

use clap::builder::PossibleValue;
use itertools::Itertools;
use recurve_games::Game;

use super::table::TABLE;
use super::{Input, InputError, ReadOptions, Source};
use crate::Error;

/// A file format for games.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// A JSON game
    Json,
    /// A game in recurve's text format
    Game,
    /// A program with holes
    Prog,
    /// A DIMACS formula
    Cnf,
    /// A PGSolver parity game
    Pg,
    /// A PDSolver pushdown game
    Pdg,
    /// A thread transition system
    Tts,
    /// A parity automaton in SYNTCOMP's extended HOA
    Hoa,
    /// A pushdown system of PDAAAL, with sets of initial and final configurations
    Pdaaal,
    /// A concurrent pushdown system of CUBA
    Pds,
}

/// A format's row in the table.
pub(super) struct Row {
    /// The format.
    pub format: Format,
    /// What `--from` and `--to` call it: its name, then any aliases.
    pub names: &'static [&'static str],
    /// The extensions of its files, in lower case.
    pub extensions: &'static [&'static str],
    /// Its line in `--help`.
    pub summary: &'static str,
    /// How much a text looks like it.
    pub likeness: fn(&Opening) -> Likeness,
    /// Its reader.
    pub read: fn(&Source, &ReadOptions) -> Result<Input, Error>,
    /// Its writer, unless it is only read.
    pub write: Option<Writer>,
}

/// Writes a valid game, or refuses one that the format cannot hold.
type Writer = fn(&Game, &mut dyn Write) -> Result<(), Error>;

/// How much a text looks like a format.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Likeness {
    /// Not at all.
    Unlike,
    /// Enough to read it so, if its name says nothing.
    Plausible,
    /// Enough to doubt a name that says otherwise.
    Unmistakable,
}

impl Likeness {
    /// `Plausible` if `holds`.
    pub(super) fn plausible(holds: bool) -> Self {
        if holds { Self::Plausible } else { Self::Unlike }
    }

    /// `Unmistakable` if `holds`.
    pub(super) fn unmistakable(holds: bool) -> Self {
        if holds { Self::Unmistakable } else { Self::Unlike }
    }
}

/// A text, with the words that it begins with.
pub(super) struct Opening<'a> {
    /// The whole text.
    pub text: &'a str,
    /// Up to four words of the first line other than a comment. `:` and `;` part words as spaces do.
    pub words: Vec<&'a str>,
}

impl<'a> Opening<'a> {
    fn of(text: &'a str) -> Self {
        let is_comment = |line: &str| {
            line.starts_with('#') || line.starts_with("//") || line.split_whitespace().next() == Some("c")
        };
        let line = text.lines().map(str::trim).find(|line| !line.is_empty() && !is_comment(line));
        let code = line.and_then(|line| line.split('#').next()).unwrap_or("");
        let words = code.split([' ', '\t', ':', ';']).filter(|word| !word.is_empty()).take(4).collect();
        Self { text, words }
    }

    /// Whether the first words are `expected`, in either case.
    pub(super) fn starts_with(&self, expected: &[&str]) -> bool {
        self.words.len() >= expected.len()
            && self.words.iter().zip(expected).all(|(word, expected)| word.eq_ignore_ascii_case(expected))
    }

    /// Whether there is a word at `position`, and it is all digits.
    pub(super) fn is_number(&self, position: usize) -> bool {
        self.words.get(position).is_some_and(|word| word.bytes().all(|byte| byte.is_ascii_digit()))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.row().names[0])
    }
}

impl clap::ValueEnum for Format {
    fn value_variants<'a>() -> &'a [Self] {
        static ALL: LazyLock<Vec<Format>> = LazyLock::new(|| TABLE.iter().map(|row| row.format).collect());
        &ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let Row { names, summary, .. } = self.row();
        Some(PossibleValue::new(names[0]).aliases(&names[1..]).help(summary))
    }
}

impl Format {
    pub(super) fn row(self) -> &'static Row {
        TABLE.iter().find(|row| row.format == self).expect("every format has a row")
    }

    /// Whether the extension of `name` is one of this format's, in any case and under that of a compressor.
    fn has_extension_of(self, name: &str) -> bool {
        let Some((_, extension)) = uncompressed_name(name).rsplit_once('.') else { return false };
        self.row().extensions.iter().any(|known| known.eq_ignore_ascii_case(extension))
    }

    /// The format that the extension of `name` stands for.
    pub(crate) fn of_name(name: &str) -> Option<Self> {
        TABLE.iter().map(|row| row.format).find(|format| format.has_extension_of(name))
    }

    /// The format of `source`: by its name, else by its content, which also decides where an extension is shared.
    pub(super) fn of(source: &Source) -> Result<Self, InputError> {
        let all = TABLE.iter().map(|row| row.format);
        let named = all.clone().filter(|format| format.has_extension_of(source.name())).collect_vec();
        let found = match named[..] {
            // Files that were told by their content before these formats had the extensions still are.
            [only @ (Self::Hoa | Self::Pds)] => Self::evident_in(source.text()).or(Some(only)),
            [only] => Some(only),
            [] => Self::likeliest(all.clone(), source.text(), Likeness::Plausible),
            [first, ..] => Self::likeliest(named, source.text(), Likeness::Plausible).or(Some(first)),
        };
        found.ok_or_else(|| {
            let start = source.text().len() - source.text().trim_start().len();
            let error = source.error(start..start + 1, "cannot tell the format of this file");
            error.with_hint(format!("name it with `--from`: {}", all.format(", ")))
        })
    }

    /// The format whose unmistakable start `text` has.
    pub(super) fn evident_in(text: &str) -> Option<Self> {
        Self::likeliest(TABLE.iter().map(|row| row.format), text, Likeness::Unmistakable)
    }

    /// The last of the `candidates` that `text` looks most like, if that likeness is `enough`.
    fn likeliest(candidates: impl IntoIterator<Item = Self>, text: &str, enough: Likeness) -> Option<Self> {
        let opening = Opening::of(text);
        let rated = candidates.into_iter().map(|format| (format, (format.row().likeness)(&opening)));
        let (format, likeness) = rated.max_by_key(|&(_, likeness)| likeness)?;
        (likeness >= enough).then_some(format)
    }
}

/// `name` without the extension of a compressor.
pub(crate) fn uncompressed_name(name: &str) -> &str {
    let is_compressor =
        |extension: &str| ["gz", "bz2", "xz"].iter().any(|known| known.eq_ignore_ascii_case(extension));
    name.rsplit_once('.').filter(|(_, extension)| is_compressor(extension)).map_or(name, |(stem, _)| stem)
}
