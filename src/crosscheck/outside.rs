//! Running an outside solver.
//!
//! It gets the question in a file with a fixed name in a folder of its own, so no name that a user chose ever
//! reaches its command line, and no shell is involved.

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use recurve_games::Game;
use recurve_games::parity::Parity;

use super::answer::{Answer, Status};
use super::config::{Language, Solver};
use super::reply;
use crate::cli::Encoding;
use crate::formats::{self, Format, pgsolver};
use crate::output::write_file;
use crate::{Budget, Error, Options, Stop, StrategyClass, Verdict, process};

/// The question as an outside solver has it.
pub(super) struct Posed {
    /// The file that it reads.
    pub input: PathBuf,
    /// The file that it may write its answer to.
    pub output: PathBuf,
    /// The file that it may write an LRAT proof to.
    pub proof: PathBuf,
    /// The finite parity game in `input`, if it holds one.
    pub finite: Option<Parity>,
    /// Whether `input` holds the game itself, and not an encoding.
    pub is_direct: bool,
}

/// Runs `solver` under the budget that `limits` makes, once the question is written under that of `options`.
pub(super) fn run(
    solver: &Solver,
    game: &Game,
    options: &Options,
    limits: impl FnOnce() -> Budget,
) -> Result<Answer, Error> {
    let folder = tempfile::Builder::new().prefix("recurve-").tempdir()?;
    let posed = match pose(solver.input, game, options, folder.path()) {
        Err(error @ (Error::Io { .. } | Error::Stopped(Stop::Cancelled))) => return Err(error),
        Err(error) => return Ok(Answer::new(Status::Skipped).because(error.to_string())),
        Ok(posed) => posed,
    };
    let started = std::time::Instant::now();
    let result = process::run(&mut command(solver, &posed), &limits());
    let seconds = started.elapsed().as_secs_f64();
    let answer = match result {
        Ok(finished) => reply::read(solver, &posed, finished),
        Err(Error::Stopped(Stop::Timeout)) => Answer::new(Status::Timeout),
        Err(Error::Solver(reason)) => Answer::new(Status::Crashed).because(reason),
        Err(error) => return Err(error),
    };
    Ok(Answer { seconds, ..within_bounds(answer, game, solver.input) })
}

/// The encodings of games with several stacks are cut off at some bounds, so a loss there decides nothing.
fn within_bounds(answer: Answer, game: &Game, input: Language) -> Answer {
    let is_exact = matches!(game, Game::Recursive(_) | Game::Pushdown(_) | Game::Parity(_))
        || matches!(input, Language::Json | Language::Game);
    if is_exact || answer.status != Status::Answered(Verdict::Lose) {
        return answer;
    }
    let detail = answer.detail.unwrap_or_else(|| "no win within the bounds of the encoding".into());
    Answer { evidence: answer.evidence, ..Answer::new(Status::Answered(Verdict::Unknown)).because(detail) }
}

/// Writes the question into `folder`.
fn pose(language: Language, game: &Game, options: &Options, folder: &Path) -> Result<Posed, Error> {
    let extension = match language {
        Language::Pgsolver => "pg",
        Language::Pdg => "pdg",
        Language::Json => "json",
        Language::Game => "game",
        Language::Dimacs => "cnf",
        Language::Smtlib => "smt2",
        Language::Qdimacs => "qdimacs",
    };
    let input = folder.join("input").with_extension(extension);
    let finite = (language == Language::Pgsolver).then(|| finite_game(game, options)).transpose()?;
    write_file(&input, |out| match &finite {
        Some(finite) => write_plainly(finite, out),
        None => write_question(language, game, options, out),
    })?;
    let is_direct = finite.is_some() && is_finite(game, options);
    Ok(Posed { input, output: folder.join("output"), proof: folder.join("proof.lrat"), finite, is_direct })
}

fn is_finite(game: &Game, options: &Options) -> bool {
    matches!(game, Game::Parity(_)) && !options.global.is_rephrased()
}

fn finite_game(game: &Game, options: &Options) -> Result<Parity, Error> {
    let finite = if is_finite(game, options) {
        game.clone()
    } else {
        let mut text = Vec::new();
        Encoding::Pgsolver.write(game, options, &mut text)?;
        formats::parse_game(&String::from_utf8_lossy(&text), Format::Pg)?.game
    };
    let Game::Parity(finite) = finite else { unreachable!("PGSolver's format holds parity games") };
    Ok(finite)
}

/// The game as every solver can read it: with no gaps between ids, no `start` line and no labels.
pub(super) fn plain(game: &Parity) -> Parity {
    let mut plain = game.clone();
    (plain.ids, plain.start, plain.labels) = (Vec::new(), 0, Vec::new());
    plain
}

fn write_plainly(game: &Parity, out: &mut dyn Write) -> Result<(), Error> {
    Ok(pgsolver::write(&plain(game), out)?)
}

fn write_question(
    language: Language,
    game: &Game,
    options: &Options,
    out: &mut dyn Write,
) -> Result<(), Error> {
    let format = match language {
        Language::Pgsolver => return Encoding::Pgsolver.write(game, options, out),
        Language::Dimacs => return Encoding::Dimacs.write(game, options, out),
        Language::Smtlib => return Encoding::Smtlib.write(game, options, out),
        Language::Qdimacs => return Encoding::Qdimacs.write(game, options, out),
        _ if options.global.is_rephrased() => {
            return Err(Error::Usage("its format cannot carry the flags that change the question".into()));
        }
        Language::Pdg if options.class(game) != StrategyClass::Global => {
            return Err(Error::Usage("it decides global strategies only".into()));
        }
        Language::Pdg => Format::Pdg,
        Language::Json => Format::Json,
        Language::Game => Format::Game,
    };
    formats::write_game(game, format, out)
}

fn command(solver: &Solver, posed: &Posed) -> Command {
    let files = [("{input}", &posed.input), ("{output}", &posed.output), ("{proof}", &posed.proof)];
    let fill = |word: &String| {
        let mut filled = OsString::new();
        for piece in word.split_inclusive('}') {
            match files.iter().find_map(|(mark, file)| Some((piece.strip_suffix(mark)?, file))) {
                Some((before, file)) => filled.extend([before.as_ref(), file.as_os_str()]),
                None => filled.push(piece),
            }
        }
        filled
    };
    let mut command = Command::new(&solver.command[0]);
    command.args(solver.command[1..].iter().map(fill));
    command
}
