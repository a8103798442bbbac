//! Reports what the symbolic engine found: code and contracts, the reason for a loss, or how far it got.

mod formulas;
mod plays;

use std::sync::Arc;

use recurve_checker::Evidence;
use recurve_checker::symbolic::Argument;
use recurve_encodings::symbolic::{Annotations, Place, Symbol};
use recurve_games::Game;
use recurve_games::program::code::Program;
use recurve_games::program::expr::Expr;

pub(super) use self::formulas::{Contract, contracts};
pub(super) use self::plays::{explain, line, tell_attempt};
use crate::engines::symbolic;
use crate::formats::prog::{self, print};
use crate::runtime::race::{LONG_TURN, Race};
use crate::{Error, Options, Outcome};

/// The argument of an outcome of the symbolic engine.
pub(crate) fn argument(outcome: &Outcome) -> Option<&Argument> {
    if let Evidence::Symbolic(evidence) = outcome.evidence()? { Some(&evidence.argument) } else { None }
}

/// An expression over the arguments of `symbol`, as one over the slots of its procedure.
fn in_slots(program: &Program, symbol: Symbol, expr: &Expr) -> Expr {
    let slots = symbol.slots(program);
    expr.substituted(&|position| Expr::Variable(slots[position]))
}

/// The code of each hole, by procedure, as the printer takes it.
pub(crate) fn code(program: &Program, definitions: &[(Symbol, Vec<Expr>)]) -> Vec<Vec<Expr>> {
    let definitions: rustc_hash::FxHashMap<_, _> =
        definitions.iter().map(|(symbol, own)| (*symbol, own)).collect();
    let procedures = program.procedures.iter().enumerate();
    let holes = procedures.map(|(index, procedure)| {
        procedure.holes.iter().map(move |hole| Symbol::Pick(Place(index, hole.at)))
    });
    holes
        .map(|symbols| symbols.map(|symbol| in_slots(program, symbol, &definitions[&symbol][0])).collect())
        .collect()
}

/// The annotations with which the symbolic engine wins `program` within `work`, if it does. The checker has passed them.
pub(crate) fn win_within(
    program: &Arc<Program>,
    options: &Options,
    work: u64,
) -> Result<Option<Annotations>, Error> {
    let (game, race) = (Game::Program(Arc::clone(program)), symbolic::race(program, options));
    if !symbolic::supports(&game, options) {
        return Ok(None);
    }
    let race = Race { threads: 1, first_turn: race.first_turn.min(work), longest_turn: Some(work), ..race };
    let field = || symbolic::contenders(program, options).into_iter().take(1).collect();
    let outcome = match symbolic::conclude(race.run(field)?, &game) {
        Err(Error::Solver(_)) => return Ok(None),
        other => other?,
    };
    options.budget.check()?;
    Ok(if let Some(Argument::Controller(annotations)) = argument(&outcome) {
        Some(annotations.clone())
    } else {
        None
    })
}

/// A program with code in its holes.
pub(super) struct Written {
    /// Its text.
    pub text: String,
    /// That text as a program, with the argument that it wins, if the checker has passed one.
    pub checked: Option<(Arc<Program>, Annotations)>,
}

/// Prints the code of `annotations` into `program`, and proves the very text that is shown.
pub(super) fn write(
    program: &Arc<Program>,
    annotations: &Annotations,
    options: &Options,
) -> Result<Written, Error> {
    if !program.has_holes() {
        return Ok(Written {
            text: program.text.whole.clone(),
            checked: Some((Arc::clone(program), annotations.clone())),
        });
    }
    let text = print::filled(program, &code(program, &annotations.definitions));
    let Ok(filled) = prog::parse(&text) else { return Ok(Written { text, checked: None }) };
    let proof = match win_within(&filled, options, LONG_TURN.max(symbolic::race(program, options).first_turn))
    {
        Err(Error::Stopped(_)) => None,
        other => other?,
    };
    Ok(Written { text, checked: proof.map(|proof| (filled, proof)) })
}
