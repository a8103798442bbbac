//! Reading and writing games.
//!
//! ```
//! use recurve::formats::{Format, parse_game, write_game};
//!
//! let text = "game pushdown
//!             state p
//!             p a -> p a a
//!             start p a
//!             objective true";
//! let input = parse_game(text, Format::Game)?;
//! let mut json = Vec::new();
//! write_game(&input.game, Format::Json, &mut json)?;
//! assert_eq!(parse_game(std::str::from_utf8(&json)?, Format::Json)?.game, input.game);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod convert;
mod cuba;
mod decode;
mod dimacs;
mod draft;
mod format;
pub(crate) mod hoa;
mod json;
mod numbered;
mod pdaaal;
mod pdg;
pub(crate) mod pgsolver;
pub(crate) mod prog;
mod rename;
mod source;
mod table;
mod text;
mod tts;
mod unpack;
mod unused;

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;
use recurve_encodings::Cnf;
use recurve_games::Game;

pub use convert::{to_pushdown, to_recursive};
pub use format::Format;
pub(crate) use format::uncompressed_name;
pub(crate) use source::Source;
pub(crate) use unpack::open_stream;

use crate::Error;
pub use crate::runtime::diagnostic::InputError;
use crate::runtime::diagnostic::printable;

/// What a reader gives.
type Parsed<T> = Result<T, InputError>;

/// A game, with what is known of where it came from.
#[derive(Debug)]
#[non_exhaustive]
pub struct Input {
    /// The game.
    pub game: Game,
    /// What had to be assumed to read it, and what the file says that the game does not use.
    pub warnings: Vec<String>,
    /// What it was made from.
    pub(crate) origin: Origin,
}

impl From<Game> for Input {
    fn from(game: Game) -> Self {
        Self { game, warnings: Vec::new(), origin: Origin::Game }
    }
}

impl Input {
    /// A game of any kind, that was written as one.
    fn of(game: impl Into<Game>) -> Self {
        Self::from(game.into())
    }

    /// Adds a warning about `source`, one of the game's files.
    fn warn(&mut self, source: &Source, message: impl std::fmt::Display) {
        self.warnings.push(format!("{}: {message}", source.name()));
    }

    /// Adds a warning if the encoding of `source`, one of the game's files, had to be assumed.
    fn note_decoding(&mut self, source: &Source) {
        self.warnings.extend(source.warning().map(String::from));
    }
}

/// What a game was made from.
#[derive(Clone, Debug)]
pub(crate) enum Origin {
    /// It was written as a game.
    Game,
    /// A DIMACS formula over this many variables.
    Formula(u32),
    /// A parity automaton.
    Automaton(std::sync::Arc<hoa::Specification>),
    /// A pushdown game with regular sets. These are the automata that came in files of their own, by their flags.
    RegularSets(BTreeMap<String, String>),
    /// A program.
    Program(Box<recurve_reductions::program::Compiled>),
    /// A program that is its own game.
    Unexpanded(prog::Unexpanded),
}

/// How to read a file. Start from the default and set the fields that matter.
#[derive(Clone, Debug, Default, clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Input")]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format of the input [default: by its extension, else by its content]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    pub from: Option<Format>,
    /// The encoding of an input with no byte-order mark, such as windows-1251 or shift_jis [default: utf-8]
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,
    /// Start a pushdown game anywhere in this set of configurations, a P-automaton in PDAAAL's JSON
    #[arg(long, value_name = "AUTOMATON")]
    pub initial: Option<PathBuf>,
    /// Replace the objective of a pushdown game by reaching this set of configurations
    #[arg(long = "final", value_name = "AUTOMATON")]
    pub final_set: Option<PathBuf>,
    /// The texts of those two automata, as a certificate records them. They count if neither file is named.
    #[arg(skip)]
    pub(crate) recorded: BTreeMap<String, String>,
    /// Whether warnings also go to standard error, as they do on the command line.
    #[arg(skip = true)]
    pub(crate) print_warnings: bool,
    /// Whether a program stays a [`Game::Program`], with no try at building its recursive game.
    #[arg(skip)]
    pub(crate) keeps_programs: bool,
}

impl ReadOptions {
    fn declared_encoding(&self) -> Result<Option<&'static Encoding>, Error> {
        let Some(label) = &self.encoding else { return Ok(None) };
        Encoding::for_label_no_replacement(label.as_bytes()).map(Some).ok_or_else(|| {
            Error::Usage(format!("unknown encoding `{label}`; try utf-8, utf-16, windows-1252 or shift_jis"))
        })
    }
}

/// Reads the game in a file, or on standard input for `-`. The file may be compressed, and in any usual encoding.
pub fn read_game(path: &Path, options: &ReadOptions) -> Result<Input, Error> {
    read(&Source::open(path, options)?, options)
}

/// Reads `bytes` as [`read_game`] would read a file called `name` that holds them.
pub fn read_bytes(name: &str, bytes: &[u8], options: &ReadOptions) -> Result<Input, Error> {
    read(&Source::from_bytes(name, bytes.to_vec(), options)?, options)
}

/// Reads the game in `text`.
pub fn parse_game(text: &str, format: Format) -> Result<Input, Error> {
    source::check_size("<text>", text.len() as u64)?;
    read(&Source::new("<text>", text), &ReadOptions { from: Some(format), ..ReadOptions::default() })
}

/// Reads a DIMACS file, with its clauses exactly as written.
pub(crate) fn read_cnf(path: &Path) -> Result<Cnf, Error> {
    Ok(dimacs::read(&Source::open(path, &ReadOptions::default())?)?)
}

fn read(source: &Source, options: &ReadOptions) -> Result<Input, Error> {
    let print = |warning: &str| {
        if options.print_warnings {
            // A closed standard error is no reason to stop.
            let _ = writeln!(io::stderr(), "warning: {}", printable(warning));
        }
    };
    // This one comes first, as it may explain an error.
    if let Some(warning) = source.warning() {
        print(warning);
    }
    if source.text().trim_start().is_empty() {
        return Err(InputError::in_file(source.name(), "the file is empty").into());
    }
    let format = options.from.map_or_else(|| Format::of(source), Ok)?;
    let mut input = (format.row().read)(source, options).map_err(|error| match error {
        Error::Input(error) => suspect_format(error, format, source).into(),
        other => other,
    })?;
    if !matches!(input.origin, Origin::RegularSets(_)) {
        input = pdaaal::with_sets(input, options)?;
    }
    for warning in &input.warnings {
        print(warning);
    }
    input.note_decoding(source);
    Ok(input)
}

/// Points to `--from` where a file that failed as `tried` has the unmistakable start of another format.
fn suspect_format(error: InputError, tried: Format, source: &Source) -> InputError {
    match Format::evident_in(source.text()) {
        Some(seen) if seen != tried => {
            error.with_hint(format!("it was read as `{tried}` but looks like `{seen}`: try `--from {seen}`"))
        }
        _ => error,
    }
}

/// Writes `game` as [`Format::Json`], [`Format::Game`] or [`Format::Pdg`], a parity game as [`Format::Pg`] or
/// [`Format::Hoa`], or a concurrent system as [`Format::Pds`].
///
/// Where the format does not have the game's kind, what is written is its [pushdown game](to_pushdown).
///
/// A file refers to things by name, so a name that is taken already gets a suffix, and a character that the
/// format cannot have in it becomes `_`. A game that was read from JSON or text goes to either unchanged.
pub fn write_game(game: &Game, format: Format, out: &mut dyn Write) -> Result<(), Error> {
    game.validate()?;
    if let Game::Program(program) = game {
        return write_game(&prog::explicit_game(program)?, format, out);
    }
    let write = format.row().write.ok_or_else(|| unwritable(game, format))?;
    write(game, out)
}

fn unwritable(game: &Game, format: Format) -> Error {
    let advice = match (format, game) {
        (Format::Cnf, _) => "`recurve encode --to dimacs` writes its formula",
        (Format::Pg, Game::Recursive(_) | Game::Pushdown(_)) => {
            "`recurve encode --to pgsolver` writes its finite game"
        }
        _ => "`json` and `game` can hold it",
    };
    Error::Usage(format!("a {} game cannot be written as `{format}`; {advice}", game.kind()))
}
