//! Running an outside solver.
//!
//! It gets the question in a file with a fixed name in a folder of its own, so no name that a user chose ever
//! reaches its command line, and no shell is involved.

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use recurve_games::Game;
use recurve_games::parity::Parity;
use recurve_games::program::code::Program;

use super::answer::{Answer, Status};
use super::config::{Language, Solver};
use super::reply;
use crate::formats::{self, Format, pgsolver};
use crate::question::{Encoding, has_several_stacks};
use crate::runtime::output::{temporary_folder, write_file};
use crate::runtime::{process, watch};
use crate::{Budget, Error, Options, Stop, StrategyClass, Verdict};

/// The question as an outside solver has it.
pub(super) struct Posed {
    /// The file that it reads.
    pub input: PathBuf,
    /// The file that it may write its answer to.
    pub output: PathBuf,
    /// The file that it may write an LRAT or DRAT proof to.
    pub proof: PathBuf,
    /// The finite parity game in `input`, if it holds one.
    pub finite: Option<Parity>,
    /// Whether `input` holds the game itself, and not an encoding.
    pub is_direct: bool,
}

/// Writes the question, runs `solver` and checks its answer, each under a budget that `limits` makes.
pub(super) fn run(
    solver: &Solver,
    game: &Arc<Game>,
    options: &Options,
    limits: impl Fn() -> Budget,
) -> Result<Answer, Error> {
    let (folder, writing) = (temporary_folder()?, limits());
    let (language, path, shared) = (solver.input, folder.path().to_owned(), Arc::clone(game));
    let options = Options { budget: writing.clone(), ..options.clone() };
    let posed = match watch::within(&writing, move || pose(language, &shared, &options, &path)) {
        Err(error @ (Error::Io { .. } | Error::Stopped(Stop::Cancelled))) => return Err(error),
        Err(error) => return Ok(Answer::new(Status::Skipped).because(error.to_string())),
        Ok(posed) => posed,
    };
    let started = std::time::Instant::now();
    let result = process::run(&mut command(solver, &posed), &limits().without_memory_limit());
    let seconds = started.elapsed().as_secs_f64();
    let answer = match result {
        Ok(finished) => {
            let solver = solver.clone();
            let read = watch::within(&limits(), move || Ok(reply::read(&solver, &posed, finished)));
            read.unwrap_or_else(|error| {
                Answer::new(Status::Answered(Verdict::Unknown))
                    .because(format!("its answer is unchecked: {error}"))
            })
        }
        Err(Error::Stopped(Stop::Timeout)) => Answer::new(Status::Timeout),
        Err(Error::Solver(reason)) => Answer::new(Status::Crashed).because(reason),
        Err(error) => return Err(error),
    };
    Ok(Answer { seconds, ..within_bounds(answer, game, solver.input) })
}

/// Some encodings hold only a part of the strategies, so that a loss there decides nothing.
fn within_bounds(answer: Answer, game: &Game, input: Language) -> Answer {
    let limit = match input {
        _ if answer.status != Status::Answered(Verdict::Lose) => return answer,
        Language::Json | Language::Game | Language::Chc => return answer,
        // Where a choice cannot see all of the state, a strategy may have to remember its past.
        Language::Sygus if game.program().is_some_and(|program| has_ghosts(program)) => {
            "no code without memory wins"
        }
        _ if has_several_stacks(game) => "no win within the bounds of the encoding",
        _ => return answer,
    };
    let detail = answer.detail.unwrap_or_else(|| limit.into());
    Answer { evidence: answer.evidence, ..Answer::new(Status::Answered(Verdict::Unknown)).because(detail) }
}

fn has_ghosts(program: &Program) -> bool {
    let locals = program.procedures.iter().flat_map(|procedure| &procedure.locals);
    program.globals.iter().chain(locals).any(|variable| variable.ghost)
}

/// Writes the question into `folder`.
fn pose(language: Language, game: &Game, options: &Options, folder: &Path) -> Result<Posed, Error> {
    let input = folder.join("input").with_extension(language.extension());
    if matches!(game, Game::Program(_)) && !matches!(language, Language::Sygus | Language::Chc) {
        return Err(Error::Usage("the program's explicit game was not built".into()));
    }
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
        crate::engines::encode(game, options, Encoding::Pgsolver, &mut text)?;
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
        Language::Pgsolver => return crate::engines::encode(game, options, Encoding::Pgsolver, out),
        Language::Dimacs => return crate::engines::encode(game, options, Encoding::Dimacs, out),
        Language::Smtlib => return crate::engines::encode(game, options, Encoding::Smtlib, out),
        Language::Qdimacs => return crate::engines::encode(game, options, Encoding::Qdimacs, out),
        Language::Sygus => return crate::engines::encode(game, options, Encoding::Sygus, out),
        Language::Chc => return crate::engines::encode(game, options, Encoding::Chc, out),
        _ if options.global.is_rephrased() || options.rounds.is_set() => {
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
