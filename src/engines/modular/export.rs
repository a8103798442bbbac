//! Modular games as formulas for other tools.

use std::io::{self, Write};

use itertools::Itertools;
use recurve_checker::modular::{Evidence, modular_game};
use recurve_encodings::Cnf;
use recurve_encodings::modular::Formula;
use recurve_games::Game;

use super::asp;
use crate::question::Encoding;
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
        Encoding::Dimacs => Formula::new(&arena).write_dimacs(game, out),
        Encoding::Qdimacs => write_qdimacs(&Formula::new(&arena).to_cnf(), out),
        Encoding::Asp => asp::write_derivation(&arena, out),
        Encoding::AspAcyclic => asp::write_acyclic(&arena, out),
        Encoding::Smtlib => Formula::new(&arena).write_smtlib(game, out),
        _ => return Err(refuse("a modular game is encoded as `dimacs`, `smtlib` or `asp`")),
    }?)
}

/// Writes a formula with no empty clause as one existential block. The standard wants each quantified variable to
/// occur, and some solvers refuse a clause that has a variable twice.
pub(crate) fn write_qdimacs(formula: &Cnf, out: &mut dyn Write) -> io::Result<()> {
    let clauses = formula.clauses().map(|clause| clause.iter().copied().unique().collect_vec());
    let proper =
        clauses.filter(|clause| clause.iter().map(|literal| literal.abs()).all_unique()).collect_vec();
    let variables = proper.iter().flatten().map(|literal| literal.abs()).sorted_unstable().dedup();
    writeln!(
        out,
        "c True exactly when player 0 has a winning modular strategy. `--to dimacs` names the variables."
    )?;
    writeln!(out, "p cnf {} {}\ne {} 0", formula.variables(), proper.len(), variables.format(" "))?;
    for clause in &proper {
        writeln!(out, "{} 0", clause.iter().format(" "))?;
    }
    Ok(())
}

/// The formula that the proof of a modular loss refutes.
pub(crate) fn refuted_formula(outcome: &Outcome) -> Option<Cnf> {
    let Some(recurve_checker::Evidence::Modular(Evidence::Refutation(refutation))) = outcome.evidence()
    else {
        return None;
    };
    let mut formula = Cnf::default();
    for lemma in &refutation.lemmas {
        formula.add(lemma.0.iter().copied());
    }
    Some(formula)
}
