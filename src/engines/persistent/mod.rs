//! Persistent strategies: each module has static memory, and sees only its own part of the play.
//!
//! The question is undecidable (Alur, La Torre and Madhusudan, Theorem 13), so this is a search between two decidable
//! ones. A modular strategy is a persistent one with a single state, and a persistent strategy is a global one. In
//! between, machines are sought with 2, 3, … states.

mod search;

use std::time::Duration;

use recurve_checker::modular::{self, modular_game};
use recurve_checker::persistent::{Action, Evidence, PersistentStrategy, Situation};
use recurve_encodings::modular::Edges;
use recurve_games::Game;
use recurve_games::recursive::Recursive;

use crate::question::engine::{self, Engine};
use crate::{Backend, Budget, Error, Options, Outcome, Stop, StrategyClass, Verdict};

/// The most states that are tried unless `--states` says otherwise.
const USUAL_STATES: u32 = 8;
/// How long the search lasts with neither `--states` nor `--timeout`.
const PATIENCE: Duration = Duration::from_secs(20);
/// How long the global game gets before the search. If that is too short, it gets the rest of the time afterwards.
const FIRST_LOOK: Duration = Duration::from_secs(1);

pub(crate) const ENGINES: &[Engine] = &[Engine {
    name: "machines",
    summary: "recursive games, by SAT over machines with more and more states",
    class: StrategyClass::Persistent,
    backends: &[Backend::Cadical, Backend::Varisat, Backend::Z3, Backend::External],
    supports: |game, options| modular_game(game).is_some() && !options.global.is_rephrased(),
    solve,
}];

fn solve(game: &Game, options: &Options) -> Result<Outcome, Error> {
    let recursive = modular_game(game).expect("the engine supports the game");
    let first_look =
        ask(game, StrategyClass::Global, options, options.budget.child().with_timeout(FIRST_LOOK))?;
    if first_look.verdict == Verdict::Lose {
        // The look may have been too short for the strategy that certifies the loss.
        if options.certify && !first_look.is_certified() {
            let second = ask(game, StrategyClass::Global, options, options.budget.clone())?;
            return Ok(lost(if second.is_certified() { second } else { first_look }));
        }
        return Ok(lost(first_look));
    }
    let is_limited = options.persistent.states.is_some() || options.budget.has_deadline();
    let budget =
        if is_limited { options.budget.clone() } else { options.budget.child().with_timeout(PATIENCE) };
    let (searching, mut covered) = (Options { budget, ..options.clone() }, 0);
    let mut is_cut_short = false;
    while !is_cut_short && covered < options.persistent.states.unwrap_or(USUAL_STATES) {
        match with_states(game, recursive, covered + 1, &searching) {
            Ok(Some(strategy)) => return won(game, strategy),
            Ok(None) => covered += 1,
            Err(Error::Stopped(_)) => is_cut_short = true,
            Err(error) => return Err(error),
        }
        options.budget.set_progress(refuted(covered));
    }
    let global = match first_look.verdict {
        Verdict::Unknown if options.budget.check().is_ok() => {
            ask(game, StrategyClass::Global, options, options.budget.clone())?
        }
        _ => first_look,
    };
    let cause = match (options.budget.check(), global.verdict) {
        (_, Verdict::Lose) => return Ok(lost(global)),
        (Err(stop), _) => stop.to_string(),
        (Ok(()), _) if is_cut_short => "the search with one more state reached its own limits".into(),
        (Ok(()), _) => "the question is undecidable, and `--states` sets how far to look".into(),
    };
    let outcome =
        Outcome::unknown(format!("{}; {cause}", refuted(covered))).with_field("states_refuted", covered);
    Ok(if global.verdict == Verdict::Win {
        outcome.with_note("A global strategy would win.")
    } else {
        outcome
    })
}

/// The outcome for another class of strategies.
fn ask(game: &Game, class: StrategyClass, options: &Options, budget: Budget) -> Result<Outcome, Error> {
    // A loss that is reported must not rest on an external solver's word.
    let certify = class == StrategyClass::Global || options.backend == Backend::External;
    engine::run(
        &[super::modular::ENGINES, super::global::ENGINES],
        game,
        &Options { strategy: Some(class), engine: None, certify, budget, ..options.clone() },
    )
}

/// A winning strategy with this many `states`, if there is one.
fn with_states(
    game: &Game,
    recursive: &Recursive,
    states: u32,
    options: &Options,
) -> Result<Option<PersistentStrategy>, Error> {
    if states > 1 {
        return search::find(recursive, states, options);
    }
    let outcome = ask(game, StrategyClass::Modular, options, options.budget.clone())?;
    match (outcome.evidence(), outcome.reason.clone()) {
        (Some(recurve_checker::Evidence::Modular(modular::Evidence::Strategy(found))), _) => {
            Ok(Some(memoryless(recursive, found)))
        }
        (_, Some(reason)) => {
            Err(options.budget.check().map_or_else(|stop: Stop| stop.into(), |()| Error::Solver(reason)))
        }
        (_, None) => Ok(None),
    }
}

/// A modular strategy as a persistent one.
fn memoryless(game: &Recursive, strategy: &modular::Strategy) -> PersistentStrategy {
    let (edges, mut rules) = (Edges::new(game), Vec::new());
    for &modular::Plan { module, entry, ref moves, .. } in &strategy.instances {
        for &edge in moves {
            let source = game.modules[module].edges[edge as usize].0;
            if edges.from(module, source).len() > 1 {
                let situation = Situation { module, entry, at: source.into(), memory: 0 };
                rules.push((situation, Action { memory: 0, edge: Some(edge) }));
            }
        }
    }
    PersistentStrategy { states: 1, rules }
}

fn won(game: &Game, mut strategy: PersistentStrategy) -> Result<Outcome, Error> {
    strategy.rules.sort_by_key(|rule| rule.0);
    let states = strategy.states;
    let evidence = recurve_checker::Evidence::Persistent(Evidence::Strategy(strategy));
    Outcome::proved(true, evidence).with_field("states", states).checked(game)
}

/// The loss that follows from a `global` one.
fn lost(global: Outcome) -> Outcome {
    let outcome = match global.certificate.map(|certificate| certificate.evidence) {
        Some(recurve_checker::Evidence::Global(evidence)) => {
            Outcome::proved(false, recurve_checker::Evidence::Persistent(Evidence::Global(evidence)))
        }
        _ => Outcome::new(Verdict::Lose),
    };
    outcome.with_note("No persistent strategy wins, because no global one does.")
}

fn refuted(states: u32) -> String {
    match states {
        0 => "no strategy was found or ruled out".into(),
        1 => "no strategy without static memory wins".into(),
        _ => format!("no strategy with up to {states} states of static memory per module wins"),
    }
}
