//! Evidence about a program that lists no valuation: an argument, and a refutation of the formulas that it leads to.

mod farkas;

use std::io::BufRead;

use recurve_encodings::symbolic::{self, Annotations, Formula, Plays, Query, Terms};
use recurve_encodings::{Cnf, Lit};
use recurve_games::program::code::Program;
use recurve_games::{Game, Goal, Player};
use serde::{Deserialize, Serialize};

pub use self::farkas::{Lemma, Lemmas};
use crate::lrat;

/// An argument, and what it takes to bring each of its formulas down to clauses. The LRAT proof follows.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Evidence {
    /// Why the verdict holds.
    pub argument: Argument,
    /// The lemmas for each of its formulas, in order.
    pub lemmas: Vec<Lemmas>,
}

/// Why a verdict holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Argument {
    /// This code for the holes wins.
    Controller(Annotations),
    /// This code for the inputs beats every strategy.
    Environment(Annotations),
    /// No modular strategy survives all these plays.
    Plays(Plays),
}

/// Why the evidence proves nothing.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message says what its variant and its fields mean")]
pub enum Error {
    #[error("the certificate is about a program, and this game is not that of one")]
    NoProgram,
    #[error("the argument is for the other verdict")]
    OtherVerdict,
    #[error(transparent)]
    Formula(#[from] symbolic::Error),
    #[error("the argument leads to {formulas} formulas, and there are lemmas for {given}")]
    Count { formulas: usize, given: usize },
    #[error("lemma {lemma} of formula {formula} does not follow from its coefficients")]
    Lemma { formula: usize, lemma: usize },
    #[error(transparent)]
    Proof(#[from] lrat::Error),
}

impl Argument {
    /// The formulas that must all be unsatisfiable.
    pub fn formulas(&self, terms: &mut Terms, program: &Program) -> Result<Vec<Formula>, symbolic::Error> {
        match self {
            Self::Controller(annotations) => annotations.obligations(terms, program, Player::Zero),
            Self::Environment(annotations) => annotations.obligations(terms, program, Player::One),
            Self::Plays(plays) => Ok(vec![plays.survival(terms, program)?]),
        }
    }
}

impl Evidence {
    /// The clauses that the proof refutes: those of each formula on variables of its own, and last that one holds.
    pub fn clauses(&self, program: &Program) -> Result<Cnf, Error> {
        let mut terms = Terms::default();
        let formulas = self.argument.formulas(&mut terms, program)?;
        if formulas.len() != self.lemmas.len() {
            return Err(Error::Count { formulas: formulas.len(), given: self.lemmas.len() });
        }
        let (mut all, mut goals) = (Cnf::default(), Vec::new());
        for (index, (formula, lemmas)) in formulas.into_iter().zip(&self.lemmas).enumerate() {
            // A query adds terms, whose order shapes the clauses. The linear one always comes first.
            let linear = Query::new(&mut terms, formula, false)?;
            let mut query = if lemmas.in_bits { Query::new(&mut terms, formula, true)? } else { linear };
            lemmas.admit(&mut query).map_err(|lemma| Error::Lemma { formula: index, lemma })?;
            goals.push(append(&mut all, &query));
        }
        all.add(goals);
        Ok(all)
    }
}

/// Adds the clauses of `query` on new variables, and gives its goal.
pub fn append(all: &mut Cnf, query: &Query) -> Lit {
    let offset = all.variables().cast_signed();
    let moved = |literal: Lit| literal + offset * literal.signum();
    for _ in 0..query.cnf.variables() {
        all.new_variable();
    }
    for clause in query.cnf.clauses() {
        all.add(clause.iter().copied().map(moved));
    }
    moved(query.goal)
}

/// Checks the evidence for a win or a loss, and returns what it proves, in words.
pub fn check(game: &Game, won: bool, evidence: &Evidence, proof: &mut dyn BufRead) -> Result<String, Error> {
    let program = game.program().ok_or(Error::NoProgram)?;
    // A game may have been edited since it was made from its program.
    if let Game::Recursive(game) = game
        && !recurve_reductions::program::expand(program, &mut |_| true).is_ok_and(|(own, _)| own == *game)
    {
        return Err(Error::NoProgram);
    }
    if won != matches!(evidence.argument, Argument::Controller(_)) {
        return Err(Error::OtherVerdict);
    }
    lrat::check(&evidence.clauses(program)?, proof)?;
    let goal = match program.objective.goal {
        _ if program.joined.is_some() => "joined goal".into(),
        Goal::Avoid => "goal `safe`".into(),
        Goal::Reach => "goal `terminate`".into(),
        Goal::True => "goal `forever`".into(),
        other => format!("goal `{other}`"),
    };
    Ok(match evidence.argument {
        Argument::Controller(_) => format!("a modular strategy wins the program's {goal}"),
        Argument::Plays(_) => format!("no modular strategy wins the program's {goal}"),
        Argument::Environment(_) => {
            format!("no strategy, modular or global, wins the program's {goal}")
        }
    })
}
