//! Engines for modular strategies (Alur, La Torre and Madhusudan, *Modular Strategies for Recursive Game Graphs*).
//!
//! Each engine only has to find exits with which the root of the arena wins. The strategy is read off from those
//! and checked against the game. A loss is certified by the lemmas of the default engine, whichever found it.

mod describe;
mod evaluate;
mod export;
mod extract;
mod labels;
pub(crate) mod satisfiability;
mod search;
mod whole;

use std::time::Duration;

use recurve_checker::modular::{Evidence, modular_game};
use recurve_encodings::modular::{Arena, Vertex};
use recurve_games::Game;
use recurve_games::recursive::Recursive;

pub(crate) use self::describe::describe;
use self::evaluate::Evaluator;
pub(crate) use self::export::{encode, refuted_formula};
use crate::engine::Engine;
use crate::{Backend, Error, Options, Outcome, StrategyClass, Verdict};

/// How long the default engine tries to contradict an external solver.
const SECOND_OPINION: Duration = Duration::from_secs(1);

pub(crate) const ENGINES: &[Engine] = &[
    Engine {
        name: "sat",
        summary: "guesses the exits, tests the guess and learns lemmas",
        class: StrategyClass::Modular,
        backends: &[Backend::Cadical, Backend::Varisat],
        supports,
        solve: |game, options| on_arena(game, options, search::solve),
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
                conclude(game, arena, options, labels::winning_exits(arena, &options.budget)?)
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
    let Some(exits) = exits else { return confirm_loss(game, arena, options) };
    let (mut evaluator, mut allowed) = (Evaluator::new(arena), vec![Some(false); arena.vertices().len()]);
    exits.into_iter().for_each(|exit| allowed[exit as usize] = Some(true));
    if !evaluator.globally(&allowed) {
        return Err(Error::Solver("the exits that the engine chose do not win".into()));
    }
    Ok(win(&evaluator))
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
    match search::solve(game, arena, &own) {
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
