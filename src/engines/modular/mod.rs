//! Engines for modular strategies (Alur, La Torre and Madhusudan, *Modular Strategies for Recursive Game Graphs*).
//!
//! Each engine only has to find exits with which the root of the arena wins. The strategy is read off from those
//! and checked against the game. A loss is certified by lemmas, whichever engine found it.

mod asp;
mod evaluate;
mod expand;
mod export;
mod extract;
mod labels;
mod order;
mod race;
mod search;
pub(crate) mod shards;
mod theory;
mod whole;

use std::time::Duration;

pub(super) use self::export::write_qdimacs;
use recurve_checker::modular::{Evidence, modular_game};
use recurve_encodings::Cnf;
use recurve_encodings::modular::{Arena, Vertex};
use recurve_games::Game;
use recurve_games::recursive::Recursive;

use self::evaluate::{Assumptions, Evaluator};
pub(crate) use self::export::{encode, refuted_formula};
use self::theory::Theory;
use crate::backends::proof::Proof;
use crate::question::engine::Engine;
use crate::runtime::work::Work;
use crate::{Backend, Error, Options, Outcome, StrategyClass, Verdict};

/// How long the default engine tries to contradict an external solver.
const SECOND_OPINION: Duration = Duration::from_secs(1);

pub(crate) const ENGINES: &[Engine] = &[
    Engine {
        name: "sat",
        summary: "races the four methods below, and splits long searches over all threads",
        class: StrategyClass::Modular,
        backends: &[Backend::Cadical, Backend::Varisat],
        supports,
        // varisat cannot be paused, so it cannot take turns.
        solve: |game, options| match options.backend {
            Backend::Varisat => on_arena(game, options, search::solve),
            _ => on_arena(game, options, race::solve),
        },
    },
    Engine {
        name: "lemmas",
        summary: "guesses the exits, tests the guess and learns lemmas",
        class: StrategyClass::Modular,
        backends: &[Backend::Cadical, Backend::Varisat],
        supports,
        solve: |game, options| on_arena(game, options, search::solve),
    },
    Engine {
        name: "order",
        summary: "states all lemmas at once, with an order against loops and recursion",
        class: StrategyClass::Modular,
        backends: &[Backend::Cadical],
        supports,
        solve: |game, options| on_arena(game, options, order::solve),
    },
    Engine {
        name: "formula",
        summary: "solves the self-contained formula that `encode` writes",
        class: StrategyClass::Modular,
        backends: &[Backend::Cadical, Backend::Varisat, Backend::Z3, Backend::External],
        supports,
        solve: |game, options| {
            on_arena(game, options, |game, arena, options| {
                conclude(game, arena, options, whole::winning_exits(arena, options)?)
            })
        },
    },
    Engine {
        name: "labels",
        summary: "the labelling algorithm REACH, exponential in the number of exits",
        class: StrategyClass::Modular,
        backends: &[],
        supports,
        solve: |game, options| {
            on_arena(game, options, |game, arena, options| {
                let exits = labels::winning_exits(arena, &mut Work::new(&options.budget, u64::MAX))?;
                conclude(game, arena, options, exits)
            })
        },
    },
];

fn supports(game: &Game, options: &Options) -> bool {
    modular_game(game).is_some() && !options.global.is_rephrased()
}

/// Runs `engine` on the arena of a supported game, and has the checker confirm a win.
fn on_arena(
    game: &Game,
    options: &Options,
    engine: impl FnOnce(&Recursive, &Arena, &Options) -> Result<Outcome, Error>,
) -> Result<Outcome, Error> {
    let recursive = modular_game(game).expect("the engine supports the game");
    let outcome = engine(recursive, &arena(recursive, options)?, options)?;
    if outcome.verdict == Verdict::Win { outcome.checked(game) } else { Ok(outcome) }
}

fn arena(game: &Recursive, options: &Options) -> Result<Arena, Error> {
    let mut stop = Ok(());
    let arena = Arena::new(game, &mut || {
        stop = options.budget.check();
        stop.is_ok()
    });
    stop?;
    arena.ok_or_else(|| {
        Error::Solver("with a copy of each module per entry, the game has over 2^30 edges".into())
    })
}

/// The outcome for an engine that found these exits, or that there are none.
fn conclude(
    game: &Recursive,
    arena: &Arena,
    options: &Options,
    exits: Option<Vec<Vertex>>,
) -> Result<Outcome, Error> {
    match exits {
        Some(exits) => win_with_exits(arena, exits),
        None => confirm_loss(game, arena, options),
    }
}

/// The outcome for exits that an engine says win.
fn win_with_exits(arena: &Arena, exits: Vec<Vertex>) -> Result<Outcome, Error> {
    let mut allowed = arena.table(Some(false));
    for exit in exits {
        allowed[exit] = Some(true);
    }
    win_with(&mut Evaluator::new(arena), &allowed)
}

/// The same, with a value for every exit.
fn win_with(evaluator: &mut Evaluator, allowed: &Assumptions) -> Result<Outcome, Error> {
    if !evaluator.globally(allowed) {
        return Err(Error::Solver("the exits that the engine chose do not win".into()));
    }
    Ok(win(evaluator))
}

/// The outcome for lemmas that a solver has refuted. `proof` gives its proof for their formula.
///
/// The lemmas are checked even when no certificate is wanted: then only the SAT solver is taken on trust.
fn loss(
    game: &Recursive,
    theory: &mut Theory,
    options: &Options,
    proof: impl FnOnce(&Cnf) -> Result<Option<Proof>, Error>,
) -> Result<Outcome, Error> {
    let refutation = std::mem::take(&mut theory.refutation);
    let formula = refutation
        .formula(game, theory.arena)
        .map_err(|error| Error::Solver(format!("a lemma is wrong: {error}")))?;
    if !options.certify {
        return Ok(Outcome::new(Verdict::Lose));
    }
    let evidence = recurve_checker::Evidence::Modular(Evidence::Refutation(refutation));
    Ok(Outcome { proof: proof(&formula)?, ..Outcome::proved(false, evidence) })
}

/// Has the default engine prove a loss that another engine found, if a certificate is wanted.
///
/// An external solver may have run on a cluster, so its `UNSAT` is otherwise taken on trust, after a short try.
fn confirm_loss(game: &Recursive, arena: &Arena, options: &Options) -> Result<Outcome, Error> {
    let mut own = Options { backend: Backend::Cadical, ..options.clone() };
    match (options.certify, options.backend) {
        (true, _) => {}
        (false, Backend::External) => own.budget = own.budget.with_timeout(SECOND_OPINION),
        (false, _) => return Ok(Outcome::new(Verdict::Lose)),
    }
    match race::solve(game, arena, &own) {
        Ok(outcome) if outcome.verdict == Verdict::Win => {
            Err(Error::Solver("the solver found a loss, but the search for its proof found a win".into()))
        }
        Err(Error::Stopped(_)) if !options.certify => {
            Ok(Outcome::new(Verdict::Lose).with_note("This rests on the external solver's word."))
        }
        other => other,
    }
}

/// The outcome for a global evaluation in which the root wins.
fn win(evaluator: &Evaluator) -> Outcome {
    Outcome::proved(
        true,
        recurve_checker::Evidence::Modular(Evidence::Strategy(extract::strategy(evaluator))),
    )
}
