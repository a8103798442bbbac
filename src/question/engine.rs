//! An engine, and how one is picked from a table and run.

use itertools::Itertools;
use recurve_games::Game;

use super::flags;
use crate::{Backend, Error, Options, Outcome, StrategyClass};

/// One way of answering one family of questions.
pub(crate) struct Engine {
    /// Its name for `--engine`. Engines for different questions may share a name.
    pub name: &'static str,
    /// One line for `--help`.
    pub summary: &'static str,
    /// The strategies that it decides.
    pub class: StrategyClass,
    /// The back ends that it can use; none if it needs no SAT or SMT solver.
    pub backends: &'static [Backend],
    /// Whether it answers this question about a valid game.
    pub supports: fn(&Game, &Options) -> bool,
    /// Answers a question that it supports.
    pub solve: fn(&Game, &Options) -> Result<Outcome, Error>,
}

/// The engines of some families. The first that supports a question is its default.
pub(crate) type Table = &'static [&'static [Engine]];

/// The engines that answer this question, whichever one `options` names.
pub(crate) fn applicable<'a>(
    table: Table,
    game: &'a Game,
    options: &'a Options,
) -> impl Iterator<Item = &'static Engine> + 'a {
    table
        .iter()
        .copied()
        .flatten()
        .filter(|engine| engine.class == StrategyClass::Global || !game.has_counters())
        .filter(move |engine| engine.class == options.class(game) && (engine.supports)(game, options))
}

/// Has an engine of `table` answer the question.
pub(crate) fn run(table: Table, game: &Game, options: &Options) -> Result<Outcome, Error> {
    game.validate()?;
    run_on_valid(table, game, options)
}

/// The same for a game that is known to be valid.
pub(crate) fn run_on_valid(table: Table, game: &Game, options: &Options) -> Result<Outcome, Error> {
    if let Game::Program(program) = game
        && applicable(table, game, options).next().is_none()
    {
        return run(table, &crate::formats::prog::explicit_game(program)?, options);
    }
    let engine = select(table, game, options)?;
    let mut outcome = match (engine.solve)(game, options) {
        Err(Error::Stopped(stop)) => Outcome::unknown(options.budget.reason(stop)),
        Err(Error::Solver(reason)) => Outcome::unknown(reason),
        other => other?,
    };
    if outcome.engine.is_empty() {
        outcome.engine = engine.name;
    }
    Ok(outcome)
}

/// The engine that answers this question.
pub(crate) fn select(table: Table, game: &Game, options: &Options) -> Result<&'static Engine, Error> {
    if (options.backend == Backend::External) != options.solver_command.is_some() {
        return Err(Error::Usage("`--backend external` and `--solver-command` go together".into()));
    }
    let mut engines = applicable(table, game, options).collect_vec();
    if engines.is_empty() {
        return Err(unsupported(table, game, options));
    }
    if let Some(name) = &options.engine {
        let names = engines.iter().map(|engine| engine.name).join(", ");
        engines.retain(|engine| engine.name == name);
        if engines.is_empty() {
            return Err(Error::Usage(format!("no engine `{name}` answers this question; these do: {names}")));
        }
    }
    // A back end is a wish for the engines that use one, and means nothing to the others.
    let fits = |engine: &&&Engine| engine.backends.contains(&options.backend);
    let chosen = if options.backend == Backend::default() { None } else { engines.iter().find(fits) };
    match *chosen.unwrap_or(&engines[0]) {
        engine if engine.backends.is_empty() || fits(&&engine) => Ok(engine),
        engine => Err(Error::Usage(format!(
            "the engine `{}` cannot use the back end `{}`; it can use: {}",
            engine.name,
            options.backend,
            engine.backends.iter().join(", ")
        ))),
    }
}

/// The error for a question that its class does not support, naming the classes that do.
pub(crate) fn unsupported(table: Table, game: &Game, options: &Options) -> Error {
    let works = |class: &&StrategyClass| {
        applicable(table, game, &Options { strategy: Some(**class), ..options.clone() }).next().is_some()
    };
    let others = StrategyClass::ALL.iter().filter(works);
    let advice = match others.map(|class| format!("`--strategy {class}`")).join(" or ") {
        none if none.is_empty() => "no class is, with these options".into(),
        some => format!("use {some}"),
    };
    let (class, kind) = (options.class(game), game.kind());
    let question = match game {
        _ if game.has_counters() => "a game with counters".into(),
        Game::Recursive(game) => format!("the objective `{}`", game.objective),
        _ => format!("this {kind} game"),
    };
    let asking =
        Options { global: options.global.clone(), rounds: options.rounds.clone(), ..Options::default() };
    let question = match flags::set_in(&asking)[..] {
        [] => question,
        ref given => format!("{question} with `--{}`", given.join("` and `--")),
    };
    Error::Usage(format!("{class} strategies are not supported for {question}: {advice}"))
}
