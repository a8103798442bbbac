//! Asks the engines the follow-up questions that an explanation needs.

use recurve_checker::modular::{self, Strategy};
use recurve_checker::{Evidence, Verdict};
use recurve_games::Game;

use crate::{Budget, Error, Options, Outcome, Stop, StrategyClass};

/// Solves `game` for `class` with the default engine. One thread is used, so that the answer is reproducible.
pub(super) fn decide(
    game: &Game,
    class: StrategyClass,
    certify: bool,
    budget: &Budget,
) -> Result<Outcome, Error> {
    let threads = Some(std::num::NonZeroUsize::MIN);
    let options =
        Options { strategy: Some(class), certify, threads, budget: budget.clone(), ..Options::default() };
    let outcome = crate::solve(game, &options)?;
    if outcome.verdict == Verdict::Unknown {
        return Err(budget.check().err().unwrap_or(Stop::Memory).into());
    }
    Ok(outcome)
}

/// A modular strategy that wins `game`, if there is one.
pub(super) fn win(game: &Game, budget: &Budget) -> Result<Option<Strategy>, Error> {
    budget.check()?;
    let outcome = decide(game, StrategyClass::Modular, false, budget)?;
    Ok(match outcome.certificate.map(|certificate| certificate.evidence) {
        Some(Evidence::Modular(modular::Evidence::Strategy(strategy))) => Some(strategy),
        _ => None,
    })
}
