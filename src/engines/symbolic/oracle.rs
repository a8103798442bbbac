//! Decides formulas: as linear arithmetic where that is enough, and else bit by bit.
//!
//! Bits alone are slow on chains of comparisons, and arithmetic knows nothing of products and masks. So a formula is
//! first solved with those as unknowns. Only if its model does not stand up is it taken down to bits.

use recurve_checker::symbolic::{Argument, Evidence, Lemmas, append};
use recurve_encodings::symbolic::{Formula, Node, Query, Terms};
use recurve_encodings::{Cnf, Lit};
use recurve_games::program::code::Program;
use recurve_games::program::expr::Value;
use rustc_hash::FxHashMap;

use super::circuit::{Assignment, Circuit};
use super::smtlib;
use crate::backends::Solver;
use crate::backends::proof::Proof;
use crate::backends::sat::linear::{self, Answer};
use crate::backends::sat::{self, Cadical, Model};
use crate::runtime::work::{Halt, Work};
use crate::{Backend, Error};

/// The terms of one search, and what is known of them.
pub(super) struct Oracle<'a> {
    pub terms: Terms,
    solver: Solver<'a>,
    /// The answers so far.
    known: FxHashMap<Formula, Option<Assignment>>,
}

impl<'a> Oracle<'a> {
    pub fn new(solver: Solver<'a>) -> Self {
        Self { terms: Terms::default(), solver, known: FxHashMap::default() }
    }

    /// Values for which `formula` holds, if there are any. Applications count as unknowns.
    pub fn satisfy(&mut self, formula: Formula, work: &mut Work) -> Result<Option<Assignment>, Halt> {
        self.terms.confirm().map_err(refusal)?;
        if formula.node == Formula::TRUE.node {
            return Ok((formula == Formula::TRUE).then(Assignment::default));
        }
        if let Some(known) = self.known.get(&formula) {
            work.spend(1)?;
            return Ok(known.clone());
        }
        let found = match self.solver.backend {
            Backend::Cadical => decide(&mut self.terms, formula, work)?.ok(),
            Backend::Z3 => {
                work.spend(smtlib::CALL)?;
                work.timed(|budget| smtlib::satisfy(&self.terms, formula, budget))?
            }
            _ => {
                let mut query = Query::new(&mut self.terms, formula, true).map_err(refusal)?;
                query.cnf.add([query.goal]);
                work.spend(10 * query.cnf.len())?;
                match work.timed(|budget| sat::solve(&query.cnf, Solver { budget, ..self.solver }, false))? {
                    sat::Answer::Sat(model) => Some(from_bits(&self.terms, &query, &model)),
                    sat::Answer::Unsat(_) => None,
                }
            }
        };
        self.known.insert(formula, found.clone());
        Ok(found)
    }

    /// Whether `formula` can hold.
    pub fn is_possible(&mut self, formula: Formula, work: &mut Work) -> Result<bool, Halt> {
        Ok(self.satisfy(formula, work)?.is_some())
    }

    /// The formula that holds where one of `formulas` does.
    pub fn any(&mut self, formulas: impl IntoIterator<Item = Formula>) -> Formula {
        formulas.into_iter().fold(Formula::FALSE, |any, formula| self.terms.or(any, formula))
    }

    /// The formula that holds where all of `formulas` do.
    pub fn all(&mut self, formulas: impl IntoIterator<Item = Formula>) -> Formula {
        !self.any(formulas.into_iter().map(|formula| !formula))
    }
}

/// Why the search cannot go on.
pub(super) fn refusal(error: impl std::fmt::Display) -> Halt {
    Error::Solver(error.to_string()).into()
}

/// A model of `formula`, or the lemmas that refute it.
fn decide(
    terms: &mut Terms,
    formula: Formula,
    work: &mut Work,
) -> Result<Result<Assignment, (Query, Lemmas)>, Halt> {
    let query = Query::new(terms, formula, false).map_err(refusal)?;
    match linear::solve(&query, work)? {
        Answer::Unsat(lemmas) => return Ok(Err((query, lemmas))),
        Answer::Sat(_, values) => {
            let assignment = query.leaves.iter().map(|leaf| leaf.0).zip(values).collect();
            let mut circuit = Circuit::new(terms, [formula.node]);
            circuit.run_on(terms, &assignment);
            work.spend(10 * circuit.cost())?;
            if circuit.holds(formula) {
                return Ok(Ok(assignment));
            }
        }
        Answer::Open => {}
    }
    let query = Query::new(terms, formula, true).map_err(refusal)?;
    Ok(match linear::solve(&query, work)? {
        Answer::Sat(model, _) => Ok(from_bits(terms, &query, &model)),
        _ => Err((query, Lemmas { in_bits: true, ..Lemmas::default() })),
    })
}

fn from_bits(terms: &Terms, query: &Query, model: &Model) -> Assignment {
    let value = |word: &[Lit]| {
        let sign = -Value::from(model.holds(word[word.len() - 1]));
        word.iter().rev().fold(sign, |high, &bit| high << 1 | Value::from(model.holds(bit)))
    };
    let leaves = query
        .words
        .iter()
        .filter(|(term, _)| matches!(terms.node(**term), Node::Unknown(_) | Node::Apply(..)));
    leaves.map(|(&term, word)| (term, value(word))).collect()
}

/// The evidence for `argument` and its proof, unless one of its formulas is satisfiable.
///
/// One solver takes the formulas one after another, so that the proof costs the sum of theirs.
pub(super) fn certify(
    program: &Program,
    argument: Argument,
    work: &mut Work,
) -> Result<Option<(Evidence, Proof)>, Halt> {
    let (mut terms, mut all, mut goals) = (Terms::default(), Cnf::default(), Vec::new());
    let (mut solver, mut evidence) =
        (Cadical::with_proof(work.budget), Evidence { argument, lemmas: Vec::new() });
    let formulas = evidence.argument.formulas(&mut terms, program).map_err(refusal)?;
    for &formula in &formulas {
        let Err((mut query, lemmas)) = decide(&mut terms, formula, work)? else { return Ok(None) };
        lemmas.admit(&mut query).map_err(|_| refusal("a lemma of arithmetic does not hold"))?;
        evidence.lemmas.push(lemmas);
        let (first, goal) = (all.len(), append(&mut all, &query));
        for index in first..all.len() {
            solver.add_clause(all.clause(index));
        }
        if formulas.len() > 1 && solver.solve(&[goal])? {
            return Ok(None);
        }
        goals.push(goal);
    }
    solver.add_clause(&goals);
    Ok(if solver.solve(&[])? { None } else { solver.take_proof()?.map(|proof| (evidence, proof)) })
}
