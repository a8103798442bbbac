//! The table of engines, which `solve`, `crosscheck` and `--help` all read.

use clap::ValueEnum;
use itertools::Itertools;
use recurve_games::Game;

use crate::{Backend, Error, Options, Outcome, StrategyClass, global, modular, parity, persistent, rounds};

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

/// Every engine. The first that supports a question is its default.
pub(crate) fn all() -> impl Iterator<Item = &'static Engine> {
    [modular::ENGINES, parity::ENGINES, global::ENGINES, persistent::ENGINES, rounds::ENGINES]
        .into_iter()
        .flatten()
}

/// The engines that answer this question, whichever one `options` names.
pub(crate) fn applicable<'a>(
    game: &'a Game,
    options: &'a Options,
) -> impl Iterator<Item = &'static Engine> + 'a {
    all().filter(move |engine| engine.class == options.class(game) && (engine.supports)(game, options))
}

/// Decides whether player 0 wins `game`.
///
/// A run that exhausts its budget is no error: its verdict is `unknown`, with the reason.
pub fn solve(game: &Game, options: &Options) -> Result<Outcome, Error> {
    game.validate()?;
    let engine = select(game, options)?;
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

fn select(game: &Game, options: &Options) -> Result<&'static Engine, Error> {
    if (options.backend == Backend::External) != options.solver_command.is_some() {
        return Err(Error::Usage("`--backend external` and `--solver-command` go together".into()));
    }
    let has_rounds = matches!(game, Game::Dynamic(_) | Game::MultiPushdown(_) | Game::Threads(_));
    if options.rounds.is_set() && !has_rounds {
        let kind = game.kind();
        return Err(Error::Usage(format!(
            "a {kind} game has no rounds or processes, so it takes no bounds on them"
        )));
    }
    let mut engines = applicable(game, options).collect_vec();
    if engines.is_empty() {
        return Err(unsupported(game, options));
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
fn unsupported(game: &Game, options: &Options) -> Error {
    let works = |class: &&StrategyClass| {
        applicable(game, &Options { strategy: Some(**class), ..options.clone() }).next().is_some()
    };
    let others = StrategyClass::value_variants().iter().filter(works);
    let advice = match others.map(|class| format!("`--strategy {class}`")).join(" or ") {
        none if none.is_empty() => "no class is, with these options".into(),
        some => format!("use {some}"),
    };
    let (class, kind) = (options.class(game), game.kind());
    let question = match game {
        Game::Recursive(game) => format!("the objective `{}` with these options", game.objective),
        _ => format!("this {kind} game"),
    };
    Error::Usage(format!("{class} strategies are not supported for {question}: {advice}"))
}
