//! Bounded games as problems for other solvers.

use std::io::Write;

use recurve_checker::Evidence;
use recurve_checker::rounds::{Claim, Grounds};
use recurve_encodings::Cnf;
use recurve_encodings::rounds::{BoundedGame, Unrolling};
use recurve_games::{Game, Player};
use recurve_reductions::rounds::question::Posed;
use recurve_reductions::rounds::system::System;

use super::constraints::Constraints;
use crate::question::Encoding;
use crate::runtime::race::{Contender, LONG_TURN};
use crate::runtime::work::{Halt, Work};
use crate::{Backend, Error, Options, Outcome};

/// Writes the formula that is true exactly if player 0 wins within the bounds.
///
/// Without `--steps`, the bounds that are not given are those at which a short deepening decides the game or stops.
pub(crate) fn encode(game: &Game, options: &Options, to: Encoding, out: &mut dyn Write) -> Result<(), Error> {
    let refuse = |fault: &str| Err(Error::Usage(fault.into()));
    let Posed::Processes(dynamic) = options.posed(game)? else {
        return refuse("a multi-pushdown game has no encoding; `recurve solve` decides it");
    };
    let (system, schedule) = (System::new(&dynamic), dynamic.schedule);
    match to {
        Encoding::Pgsolver => {
            return refuse("a dynamic game is infinite: use `--to qdimacs`, `smtlib` or `dimacs`");
        }
        _ if system.is_solo() => {}
        Encoding::Dimacs => {
            return refuse("a game of two players needs quantifiers: use `--to qdimacs` or `smtlib`");
        }
        _ if options.rounds.max_rounds.is_some() => {
            return refuse("a game of two players is encoded for `--rounds N`");
        }
        _ => {}
    }
    let plain = Options { backend: Backend::default(), ..options.clone() };
    let mut deepening = Constraints::new(&system, schedule, &plain, false);
    if !deepening.ends()
        && let Err(Halt::Failed(error)) = deepening.advance(&mut Work::new(&options.budget, LONG_TURN / 4))
    {
        return Err(error);
    }
    let bounded = BoundedGame::new(&dynamic, schedule, deepening.bounds(), Player::One);
    let unrolling = Unrolling::new(&bounded.map_err(|error| Error::Usage(error.to_string()))?);
    Ok(match to {
        Encoding::Dimacs => unrolling.write_dimacs(out),
        Encoding::Qdimacs => unrolling.write_qdimacs(out),
        _ => unrolling.write_smtlib(out).and_then(|()| writeln!(out, "(check-sat)")),
    }?)
}

/// The formula that the proof of `outcome` refutes, if that says that no run wins within some bounds.
pub(crate) fn refuted_formula(game: &Game, outcome: &Outcome) -> Option<Cnf> {
    let Evidence::Rounds(evidence) = outcome.evidence()? else { return None };
    let [Claim { schedule, grounds: Grounds::NoRun(bounds) }] = evidence.claims[..] else { return None };
    let Ok(Posed::Processes(dynamic)) = evidence.overrides.pose(game) else { return None };
    let bounded =
        BoundedGame::new(&dynamic, schedule.unwrap_or(dynamic.schedule), bounds, Player::One).ok()?;
    Some(Unrolling::new(&bounded).cnf())
}
