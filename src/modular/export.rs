//! Modular games as formulas for other tools.

use std::io::Write;

use recurve_checker::modular::{Evidence, modular_game};
use recurve_encodings::Cnf;
use recurve_encodings::modular::Formula;
use recurve_games::Game;

use crate::cli::Encoding;
use crate::{Error, Options, Outcome};

/// Writes a formula that is satisfiable exactly when a modular strategy wins.
pub(crate) fn encode(game: &Game, options: &Options, to: Encoding, out: &mut dyn Write) -> Result<(), Error> {
    let refuse = |why: &str| {
        Error::Usage(format!("{why}; for a finite parity game use `--strategy global --to pgsolver`"))
    };
    let game = modular_game(game)
        .ok_or_else(|| refuse("modular strategies need a recursive `reach` or `avoid` game"))?;
    let arena = super::arena(game, options)?;
    Ok(match to {
        // A formula with no quantifier line is existential in QDIMACS.
        Encoding::Dimacs | Encoding::Qdimacs => Formula::new(&arena).write_dimacs(game, out),
        Encoding::Smtlib => Formula::new(&arena).write_smtlib(game, out),
        Encoding::Pgsolver => return Err(refuse("a modular game is encoded as `dimacs` or `smtlib`")),
    }?)
}

/// The formula that the proof of a modular loss refutes.
pub(crate) fn refuted_formula(outcome: &Outcome) -> Option<Cnf> {
    let Some(recurve_checker::Evidence::Modular(Evidence::Refutation(refutation))) = outcome.evidence()
    else {
        return None;
    };
    let mut formula = Cnf::default();
    refutation.lemmas.iter().for_each(|lemma| formula.add(lemma.0.iter().copied()));
    Some(formula)
}
