//! Engines for modular strategies with goals about infinite plays (Alur, La Torre and Madhusudan, *Modular Strategies
//! for Infinite Games on Recursive Graphs*).
//!
//! An engine only has to find claims with which player 0 wins the arena. The strategy is read off from those and
//! checked against the game. A loss is certified by the lemmas of the default engine, whichever found it.

mod evaluate;
mod extract;
mod greedy;
mod joined;
mod lemmas;
mod proposer;
mod search;

use std::io::Write;

use itertools::Itertools;
use recurve_checker::liveness::{Evidence, Refutation, liveness_game};
use recurve_encodings::Cnf;
use recurve_encodings::liveness::{ClaimArena, Formula, Monitor, Restriction, Unrestricted};
use recurve_games::Game;
use recurve_games::recursive::Recursive;

use self::evaluate::{Evaluation, Evaluator};
use super::modular::write_qdimacs;
use crate::backends::proof::Proof;
use crate::backends::sat::{self, Answer};
use crate::backends::smt;
use crate::question::Encoding;
use crate::question::engine::Engine;
use crate::{Backend, Budget, Error, Options, Outcome, StrategyClass, Verdict};

pub(crate) const ENGINES: &[Engine] = &[
    Engine {
        name: "claims",
        summary: "goals about infinite plays: guesses the claims, tests the guess and learns lemmas",
        class: StrategyClass::Modular,
        backends: &[Backend::Cadical, Backend::Varisat],
        supports,
        solve: |game, options| answer(game, options, search::decide),
    },
    Engine {
        name: "formula",
        summary: "goals about infinite plays: solves the self-contained formula that `encode` writes",
        class: StrategyClass::Modular,
        backends: &[Backend::Cadical, Backend::Varisat, Backend::Z3, Backend::External],
        supports,
        solve: |game, options| answer(game, options, decide_by_formula),
    },
];

/// What an engine has found out about an arena.
enum Decision {
    /// Player 0 wins at the root, as this evaluation shows.
    Won(Box<Evaluation>),
    /// No claims let her win there.
    Lost(Loss),
}

/// A way to decide an arena.
type Decide = fn(&Recursive, &ClaimArena, &Options) -> Result<Decision, Error>;

/// The grounds for a loss.
enum Loss {
    /// These lemmas are refuted by this proof.
    Refuted(Refutation, Option<Proof>),
    /// This back end says so.
    Reported(Backend),
}

impl Loss {
    /// The outcome, in which a refutation is this `kind` of evidence.
    fn into_outcome(self, kind: fn(Refutation) -> Evidence) -> Outcome {
        match self {
            Self::Refuted(refutation, proof) => Outcome {
                proof,
                ..Outcome::proved(false, recurve_checker::Evidence::Liveness(kind(refutation)))
            },
            Self::Reported(Backend::External) => {
                Outcome::new(Verdict::Lose).with_note("This rests on the external solver's word.")
            }
            Self::Reported(_) => Outcome::new(Verdict::Lose),
        }
    }
}

/// Whether these engines answer the question.
pub(crate) fn supports(game: &Game, options: &Options) -> bool {
    (liveness_game(game).is_some() || joined::is_asked(game)) && !options.global.is_rephrased()
}

fn answer(game: &Game, options: &Options, decide: Decide) -> Result<Outcome, Error> {
    let Some(recursive) = liveness_game(game) else { return joined::answer(game, options, decide) };
    let arena = arena(recursive, &options.budget)?;
    match decide(recursive, &arena, options)? {
        Decision::Lost(loss) => Ok(loss.into_outcome(Evidence::Refutation)),
        Decision::Won(evaluation) => {
            let evidence = extract::positional(recursive, &arena, &evaluation, &options.budget)?;
            Outcome::proved(true, evidence).checked(game)
        }
    }
}

/// The arena of a game that these engines support.
pub(crate) fn arena(game: &Recursive, budget: &Budget) -> Result<ClaimArena, Error> {
    lay_out(game, Monitor::new(game).expect("the engine supports the game"), &Unrestricted, budget)
}

fn lay_out(
    game: &Recursive,
    monitor: Monitor,
    restriction: &dyn Restriction,
    budget: &Budget,
) -> Result<ClaimArena, Error> {
    let arena = ClaimArena::new(game, monitor, restriction, &mut || budget.check().is_ok());
    budget.check()?;
    arena
        .ok_or_else(|| Error::Solver("with its entries and memories, the game has over 2^30 vertices".into()))
}

/// Solves the self-contained formula in one go: the way for Z3 and for external solvers.
fn decide_by_formula(game: &Recursive, arena: &ClaimArena, options: &Options) -> Result<Decision, Error> {
    let formula = Formula::new(arena);
    let exits = arena.instances.iter().flat_map(|instance| &instance.exits).copied().collect_vec();
    options.budget.set_progress(format!("{} is solving one formula", options.backend));
    let claimed = if options.backend == Backend::Z3 {
        let mut script = b"(set-logic QF_IDL)\n".to_vec();
        formula.write_assertions(&mut script)?;
        let names = exits.iter().map(|&exit| format!("x{}", Formula::wins(exit))).collect_vec();
        smt::solve(&String::from_utf8_lossy(&script), &names, &options.budget)?
    } else if let Answer::Sat(model) = sat::solve(&formula.to_cnf(), options.solver(), false)? {
        Some(exits.iter().map(|&exit| model.holds(Formula::wins(exit))).collect())
    } else {
        None
    };
    let Some(claimed) = claimed else { return confirm_loss(game, arena, options) };
    let mut claims = vec![None; arena.points.len()];
    for (exit, is_claimed) in exits.into_iter().zip(claimed) {
        claims[exit] = Some(is_claimed);
    }
    let evaluation =
        Evaluator::new(arena, &options.budget).evaluate(&[ClaimArena::ROOT], &claims, |_| true)?;
    if !evaluation.is_won() {
        return Err(Error::Solver("the claims that the solver chose do not win".into()));
    }
    Ok(Decision::Won(Box::new(evaluation)))
}

/// Has the default engine prove a loss that a solver found in the formula, if a certificate is wanted.
fn confirm_loss(game: &Recursive, arena: &ClaimArena, options: &Options) -> Result<Decision, Error> {
    if !options.certify {
        return Ok(Decision::Lost(Loss::Reported(options.backend)));
    }
    match search::decide(game, arena, &Options { backend: Backend::Cadical, ..options.clone() })? {
        Decision::Won(_) => {
            Err(Error::Solver("the solver found a loss, where claims were found that win".into()))
        }
        lost => Ok(lost),
    }
}

/// Writes a formula that is satisfiable exactly when a modular strategy wins a game that these engines support.
pub(crate) fn encode(game: &Game, options: &Options, to: Encoding, out: &mut dyn Write) -> Result<(), Error> {
    let game = liveness_game(game).ok_or_else(|| {
        let why =
            "no formula says exactly whether choices that cannot see the monitor of a joined goal meet it";
        Error::Usage(format!("{why}; `--strategy global --to pgsolver` encodes the global question"))
    })?;
    match to {
        Encoding::Dimacs => Formula::new(&arena(game, &options.budget)?).write_dimacs(game, out)?,
        Encoding::Qdimacs => write_qdimacs(&Formula::new(&arena(game, &options.budget)?).to_cnf(), out)?,
        Encoding::Smtlib => Formula::new(&arena(game, &options.budget)?).write_smtlib(game, out)?,
        _ => {
            let advice = "for a finite parity game use `--strategy global --to pgsolver`";
            return Err(Error::Usage(format!("a modular game is encoded as `dimacs` or `smtlib`; {advice}")));
        }
    }
    Ok(())
}

/// The formula that the proof of a loss refutes.
pub(crate) fn refuted_formula(outcome: &Outcome) -> Option<Cnf> {
    match outcome.evidence()? {
        recurve_checker::Evidence::Liveness(
            Evidence::Refutation(refutation) | Evidence::ColouredRefutation(refutation),
        ) => Some(refutation.formula()),
        _ => None,
    }
}
