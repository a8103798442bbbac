//! The table of engines, which `solve`, `crosscheck` and `--help` all read.

use std::io::Write;

use recurve_encodings::Cnf;
use recurve_games::Game;

use super::{global, liveness, modular, parity, persistent, rounds, symbolic};
use crate::question::engine::{self, Table};
use crate::question::{Encoding, flags};
use crate::{Error, Options, Outcome, StrategyClass};

/// Every engine.
pub(crate) const TABLE: Table = &[
    modular::ENGINES,
    liveness::ENGINES,
    parity::ENGINES,
    global::ENGINES,
    persistent::ENGINES,
    rounds::ENGINES,
    symbolic::ENGINES,
];

/// Decides whether player 0 wins `game`.
///
/// A run that exhausts its budget is no error: its verdict is `unknown`, with the reason. An option that does not
/// apply is an error if it would change the question, and otherwise one of the outcome's warnings.
pub fn solve(game: &Game, options: &Options) -> Result<Outcome, Error> {
    game.validate()?;
    let warnings = flags::review_options(TABLE, game, options)?;
    let outcome = engine::run_on_valid(TABLE, game, options)?;
    Ok(warnings
        .into_iter()
        .fold(outcome, |outcome, unused| outcome.with_warning(unused.kind, unused.message)))
}

/// The formula that the proof of `outcome` refutes.
pub(crate) fn refuted_formula(game: &Game, outcome: &Outcome) -> Option<Cnf> {
    modular::refuted_formula(outcome)
        .or_else(|| liveness::refuted_formula(outcome))
        .or_else(|| rounds::refuted_formula(game, outcome))
        .or_else(|| symbolic::refuted_formula(game, outcome))
}

/// Writes the question that `options` asks about `game`, for another solver.
pub(crate) fn encode(game: &Game, options: &Options, to: Encoding, out: &mut dyn Write) -> Result<(), Error> {
    if let Encoding::Sygus | Encoding::Chc = to {
        return symbolic::encode(game, options, to, out);
    }
    let family = match (options.class(game), game) {
        (StrategyClass::Modular, _) if liveness::supports(game, options) => liveness::encode,
        (StrategyClass::Modular, _) => modular::encode,
        (StrategyClass::Persistent, _) => {
            return Err(Error::Usage("only modular and global strategies have an encoding".into()));
        }
        (_, Game::Parity(_)) if !options.global.is_rephrased() => parity::encode,
        (_, Game::Recursive(_) | Game::Pushdown(_) | Game::Parity(_)) => global::encode,
        _ => rounds::encode,
    };
    family(game, options, to, out)
}
