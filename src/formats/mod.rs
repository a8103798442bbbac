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
mod decode;
mod diagnostic;
mod dimacs;
mod draft;
mod format;
mod json;
mod pdg;
pub(crate) mod pgsolver;
mod prog;
mod rename;
mod source;
mod text;
pub(crate) mod tts;
mod unpack;

use std::io::{self, Write};
use std::path::Path;

use encoding_rs::Encoding;
use recurve_encodings::Cnf;
use recurve_games::Game;

pub use convert::{to_pushdown, to_recursive};
pub use diagnostic::InputError;
pub(crate) use diagnostic::{printable, suggest};
pub use format::Format;
pub(crate) use format::uncompressed_name;
pub(crate) use source::Source;
pub(crate) use unpack::open_stream;

use crate::Error;
use crate::modular::satisfiability;

/// What a reader gives.
type Parsed<T> = Result<T, InputError>;

/// A game, with what is known of where it came from.
#[derive(Debug)]
#[non_exhaustive]
pub struct Input {
    /// The game.
    pub game: Game,
    /// What had to be assumed to read it.
    pub warnings: Vec<String>,
    /// What it was made from.
    pub(crate) origin: Origin,
}

impl From<Game> for Input {
    fn from(game: Game) -> Self {
        Self { game, warnings: Vec::new(), origin: Origin::Game }
    }
}

/// What a game was made from.
#[derive(Debug)]
pub(crate) enum Origin {
    /// It was written as a game.
    Game,
    /// A DIMACS formula over this many variables.
    Formula(u32),
    /// A program.
    Program(Box<crate::program::Compiled>),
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
    /// Whether warnings also go to standard error, as they do on the command line.
    #[arg(skip = true)]
    pub(crate) print_warnings: bool,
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
    if let Some(warning) = source.warning().filter(|_| options.print_warnings) {
        // A closed standard error is no reason to stop.
        let _ = writeln!(io::stderr(), "warning: {}", printable(warning));
    }
    if source.text().trim_start().is_empty() {
        return Err(InputError::in_file(source.name(), "the file is empty").into());
    }
    let format = options.from.map_or_else(|| Format::of(source), Ok)?;
    let (game, origin) = read_as(format, source, options).map_err(|error| match error {
        Error::Input(error) => suspect_format(error, format, source).into(),
        other => other,
    })?;
    Ok(Input { game, origin, warnings: source.warning().map(String::from).into_iter().collect() })
}

fn read_as(format: Format, source: &Source, options: &ReadOptions) -> Result<(Game, Origin), Error> {
    Ok(match format {
        Format::Json => (json::read(source)?, Origin::Game),
        Format::Game => (text::read(source)?, Origin::Game),
        Format::Pdg => (pdg::read(source)?.into(), Origin::Game),
        Format::Pg => (pgsolver::read(source)?.into(), Origin::Game),
        Format::Tts => (tts::read(source, options)?.into(), Origin::Game),
        Format::Cnf => {
            let formula = dimacs::read(source)?;
            (satisfiability::game(&formula).into(), Origin::Formula(formula.variables()))
        }
        Format::Prog => {
            let (game, compiled) = prog::read(source, options)?;
            (game.into(), Origin::Program(Box::new(compiled)))
        }
    })
}

/// Points to `--from` where a file that failed as `tried` has the unmistakable start of another format.
fn suspect_format(error: InputError, tried: Format, source: &Source) -> InputError {
    match Format::of_text(source.text()) {
        Some(seen @ (Format::Json | Format::Game | Format::Cnf | Format::Pdg)) if seen != tried => {
            error.with_hint(format!("it was read as `{tried}` but looks like `{seen}`: try `--from {seen}`"))
        }
        _ => error,
    }
}

/// Writes `game` as [`Format::Json`], [`Format::Game`] or [`Format::Pdg`], or a parity game as [`Format::Pg`].
///
/// Where the format does not have the game's kind, what is written is its [pushdown game](to_pushdown).
///
/// A file refers to things by name, so a name that is taken already gets a suffix, and a character that the
/// format cannot have in it becomes `_`. A game that was read from JSON or text goes to either unchanged.
pub fn write_game(game: &Game, format: Format, out: &mut dyn Write) -> Result<(), Error> {
    game.validate()?;
    match (format, game) {
        (Format::Json | Format::Game, Game::Parity(_)) => write_game(&to_pushdown(game)?.into(), format, out),
        (Format::Json, _) => json::write(&rename::with_distinct_names(game), out),
        (Format::Game, _) => text::write(&rename::with_distinct_names(game), out),
        (Format::Pdg, Game::Recursive(_) | Game::Pushdown(_) | Game::Parity(_)) => {
            convert::write_pdg(game, out)
        }
        (Format::Pg, Game::Parity(game)) => Ok(pgsolver::write(game, out)?),
        _ => Err(unwritable(game, format)),
    }
}

fn unwritable(game: &Game, format: Format) -> Error {
    let advice = match (format, game) {
        (_, Game::Threads(_)) => "it is only read",
        (Format::Cnf, _) => "`recurve encode --to dimacs` writes its formula",
        (Format::Pg, Game::Recursive(_) | Game::Pushdown(_)) => {
            "`recurve encode --to pgsolver` writes its finite game"
        }
        _ => "`json` and `game` can hold it",
    };
    Error::Usage(format!("a {} game cannot be written as `{format}`; {advice}", game.kind()))
}
