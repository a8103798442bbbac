//! Where each flag applies. A new flag needs one row here, and one sample in `tests/cli/flags.rs`.

use recurve_games::Game;
use recurve_reductions::rounds::system::System;

use super::Otherwise::{Refuse, Warn};
use super::{Asked, LIBRARY, Need, Otherwise, Row};
use crate::{Backend, Options, StrategyClass};

/// The commands that ask a question.
const ASKING: &[&str] = &[LIBRARY, "solve", "encode", "draw", "play", "crosscheck"];
/// Those, and `convert`, which writes the game that is asked about.
const CONVERTING: &[&str] = &[LIBRARY, "solve", "encode", "draw", "play", "crosscheck", "convert"];
/// Those that can ask another question than the file's. A picture shows the game as it is written.
const REPHRASING: &[&str] = &[LIBRARY, "solve", "encode", "play", "crosscheck"];
/// Those that run engines.
const SOLVING: &[&str] = &[LIBRARY, "solve", "draw", "play", "crosscheck"];
/// Those that run one engine.
const SOLVING_ONCE: &[&str] = &[LIBRARY, "solve", "draw", "play"];

/// The family of engines that poses the question obeys the flag, or refuses it by name.
const POSED: Need = Need::Nothing;
const ONE_STACK: &[&str] = &["recursive", "pushdown", "parity"];
const REGIONS: Need =
    Need::Question(|asked| asked.is_program || asked.is_one_of(ONE_STACK), "a game with at most one stack");
const PROCESSES: Need = Need::Question(has_processes, "a game with rounds and processes");
const SAT_SOLVER: Need = Need::Question(uses_backend, "an engine that can use that solver on the game");
const OPEN_BOUND: Need = Need::Question(searches_for_bound, "a condition whose bound is searched for");
const PERSISTENT: Need =
    Need::Question(|asked| asked.class() == StrategyClass::Persistent, "`--strategy persistent`");
const FINITE_SOLVER: Need = Need::Question(
    |asked| {
        !asked.is_program
            && asked.engine.is_none_or(|engine| matches!(engine.name, "tangles" | "improvement"))
    },
    "a finite parity game as it is written, with the engine `tangles` or `improvement`",
);
/// The command line refuses the flag by name unless the file is an automaton, which the game does not show.
const AUTOMATON: Need = Need::Nothing;
const REFUTATIONS: Need = Need::Question(
    |asked| asked.class() == StrategyClass::Modular || has_processes(asked),
    "modular strategies, or a game with rounds",
);
const FILLING: Need = Need::Question(
    |asked| asked.is_program && asked.class() == StrategyClass::Modular,
    "a program and `--strategy modular`",
);
const CALLS: Need = Need::Question(
    |asked| asked.is_program || asked.is_one_of(&["recursive"]),
    "a recursive game or a program",
);

#[rustfmt::skip]
pub(super) const TABLE: &[Row] = &[
    // The question.
    option("strategy",       |o| o.strategy.is_some(),            ASKING,       POSED,         Refuse),
    option("objective",      |o| o.global.objective.is_some(),    REPHRASING,   POSED,         Refuse),
    option("set",            |o| o.global.set.is_some(),          REPHRASING,   POSED,         Refuse),
    option("stack",          |o| o.global.stack.is_some(),        REPHRASING,   POSED,         Refuse),
    option("timing",         |o| o.global.timing.is_some(),       REPHRASING,   POSED,         Refuse),
    option("bound",          |o| o.global.bound.is_some(),        REPHRASING,   POSED,         Refuse),
    option("stuck",          |o| o.global.stuck.is_some(),        REPHRASING,   POSED,         Refuse),
    option("on-empty",       |o| o.global.on_empty.is_some(),     REPHRASING,   POSED,         Refuse),
    option("start",          |o| !o.global.start.is_empty(),      REPHRASING,   POSED,         Refuse),
    option("rounds",         |o| o.rounds.rounds.is_some(),       CONVERTING,   PROCESSES,     Refuse),
    option("max-rounds",     |o| o.rounds.max_rounds.is_some(),   ASKING,       PROCESSES,     Refuse),
    option("contexts",       |o| o.rounds.contexts.is_some(),     ASKING,       PROCESSES,     Refuse),
    option("init",           |o| o.rounds.init.is_some(),         CONVERTING,   PROCESSES,     Refuse),
    option("target",         |o| o.rounds.target.is_some(),       CONVERTING,   PROCESSES,     Refuse),
    option("processes",      |o| o.rounds.processes.is_some(),    ASKING,       PROCESSES,     Refuse),
    option("stack-height",   |o| o.rounds.stack_height.is_some(), ASKING,       PROCESSES,     Refuse),
    option("steps",          |o| o.rounds.steps.is_some(),        ASKING,       PROCESSES,     Refuse),
    // The means.
    option("engine",         |o| o.engine.is_some(),              SOLVING,      Need::Nothing, Warn),
    option("backend",        |o| o.backend != Backend::default(), SOLVING_ONCE, SAT_SOLVER,    Warn),
    option("solver-command", |o| o.solver_command.is_some(),      SOLVING,      SAT_SOLVER,    Warn),
    option("max-bound",      |o| o.global.max_bound.is_some(),    SOLVING,      OPEN_BOUND,    Warn),
    option("states",         |o| o.persistent.states.is_some(),   SOLVING,      PERSISTENT,    Warn),
    // The outputs. The library has no report to put a region in, so there the option only gets a warning.
    option("region",         |o| o.global.region,                 &["solve"],   Need::Nothing, Warn),
    option("region",         |_| false,                           &["solve", LIBRARY], REGIONS, Refuse),
    option("solution",       |o| o.parity.solution.is_some(),     &["solve"],   FINITE_SOLVER, Refuse),
    option("controller",     |o| o.parity.controller.is_some(),   &["solve"],   AUTOMATON,     Refuse),
    flag("proof-dir", REFUTATIONS, Warn),
    flag("explain",   CALLS,       Warn),
    flag("widen",     FILLING,     Refuse),
    flag("solutions", FILLING,     Refuse),
    flag("filled",    FILLING,     Refuse),
    flag("emit",      FILLING,     Refuse),
    flag("strict",    Need::AnyOf(&["solver", "config"]), Warn),
    flag("save",      Need::AnyOf(&["shrink", "random"]), Warn),
    // Upper limits, which hold in a run that stays far below them too.
    always("threads"), always("timeout"), always("memory"),
    // Input and output.
    always("from"), always("encoding"), always("to"), always("output"), always("json"), always("quiet"),
    always("certificate"), always("sat-exit-codes"),
    // The reader takes these for a pushdown game, and refuses them for any other.
    always("initial"), always("final"),
    // Many games.
    always("jobs"), always("shard"), always("results"), always("resume"),
    // Those of one command, which obeys them or refuses them by name.
    always("kind"), always("plain"), always("game"), always("module"), always("completions"), always("pages"),
    always("config"), always("solver"), always("skip"), always("shrink"),
    always("random"), always("seed"), always("count"), always("size"), always("keep-going"),
    always("letters"), always("automaton"),
];

/// A field of [`Options`], which these `commands` use.
const fn option(
    flag: &'static str,
    is_set: fn(&Options) -> bool,
    commands: &'static [&'static str],
    need: Need,
    otherwise: Otherwise,
) -> Row {
    Row { flag, is_set: Some(is_set), commands: Some(commands), need, otherwise }
}

/// A flag that only the commands take that use it.
const fn flag(flag: &'static str, need: Need, otherwise: Otherwise) -> Row {
    Row { flag, is_set: None, commands: None, need, otherwise }
}

/// A flag that applies wherever it is taken.
const fn always(name: &'static str) -> Row {
    flag(name, Need::Nothing, Refuse)
}

fn has_processes(asked: &Asked) -> bool {
    !asked.is_program && !asked.is_one_of(ONE_STACK) && !asked.is_one_of(&["multi-pushdown"])
}

fn uses_backend(asked: &Asked) -> bool {
    let Some(engine) = asked.engine else {
        // The engine for a program is chosen later, and none for global strategies has a back end.
        return !(asked.is_program && asked.class() == StrategyClass::Global);
    };
    match asked.game {
        _ if engine.backends.is_empty() => false,
        Game::MultiPushdown(_) => false,
        // With two players the formula has quantifiers, which a DIMACS solver does not read.
        Game::Dynamic(game) if asked.options.solver_command.is_some() => System::new(game).is_solo(),
        _ => true,
    }
}

fn searches_for_bound(asked: &Asked) -> bool {
    let own = match asked.game {
        Game::Recursive(game) => game.objective.timing,
        Game::Pushdown(game) => game.objective.timing,
        Game::Program(program) => program.objective.timing,
        _ => None,
    };
    let global = &asked.options.global;
    let own_is_open = global.objective.is_none() && own.is_some_and(|timing| timing.bound.is_none());
    let has_counters = global.objective.is_none() && asked.game.has_counters();
    has_counters || global.bound.is_none() && (global.timing.is_some() || own_is_open)
}
