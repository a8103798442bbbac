//! Proposes the next candidate that satisfies the lemmas, near the last one.
//!
//! A new lemma is most often mended by a flip or two, which leaves nearly every instance as it was tested. So local
//! search goes first, and a complete solver is asked only when that fails.

use recurve_checker::liveness::Lemma;
use recurve_encodings::Lit;

use super::lemmas::Lemmas;
use crate::backends::proof::Proof;
use crate::backends::sat::{self, Answer, Cadical, Varisat, Walker};
use crate::{Backend, Error, Options};

/// The effort of local search, per literal of the lemmas.
const EFFORT: u64 = 200;
/// Its greatest effort.
const MOST_EFFORT: u64 = 1 << 22;

/// A solver that also finds out when there is no candidate.
enum Complete {
    Cadical(Cadical),
    Varisat(Box<Varisat<'static>>),
}

/// The solvers, and how many of the lemmas each has seen.
pub(super) struct Proposer<'a> {
    /// The question's options.
    options: &'a Options,
    /// Local search. It holds the current assignment, whichever solver found it.
    walker: Walker,
    /// How many lemmas it has.
    walked: usize,
    /// The complete solver, once it has been needed.
    complete: Option<Complete>,
    /// How many lemmas that has.
    solved: usize,
}

impl<'a> Proposer<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self { options, walker: Walker::default(), walked: 0, complete: None, solved: 0 }
    }

    /// The literals that the next candidate changes, unless the lemmas are unsatisfiable.
    pub fn next(&mut self, lemmas: &Lemmas) -> Result<Option<Vec<Lit>>, Error> {
        let known = &lemmas.refutation;
        for &vertex in &known.variables[self.walker.variables()..] {
            self.walker.add_variable(lemmas.candidate[vertex] == Some(true));
        }
        for lemma in &known.lemmas[self.walked..] {
            self.walker.add_clause(&lemma.clause);
        }
        self.walked = known.lemmas.len();
        let effort = (EFFORT * self.walker.size() as u64).min(MOST_EFFORT);
        let is_found = self.walker.walk(effort) || self.solve(lemmas)?;
        Ok(is_found.then(|| self.walker.take_flipped().collect()))
    }

    /// Whether the lemmas are satisfiable. If so, local search takes over the model.
    fn solve(&mut self, lemmas: &Lemmas) -> Result<bool, Error> {
        let (budget, known) = (&self.options.budget, &lemmas.refutation);
        let fresh: &[Lemma] = &known.lemmas[self.solved..];
        self.solved = known.lemmas.len();
        let model = match self.complete.get_or_insert_with(|| match self.options.backend {
            Backend::Varisat => Complete::Varisat(Box::new(Varisat::new(budget))),
            _ if self.options.certify => Complete::Cadical(Cadical::with_proof(budget)),
            _ => Complete::Cadical(Cadical::new(budget)),
        }) {
            Complete::Varisat(solver) => solver.solve_with(fresh.iter().map(|lemma| &lemma.clause[..]))?,
            Complete::Cadical(solver) => {
                for lemma in fresh {
                    solver.add_clause(&lemma.clause);
                }
                for (&vertex, variable) in known.variables.iter().zip(1..) {
                    solver.prefer(if lemmas.candidate[vertex] == Some(true) { variable } else { -variable });
                }
                solver.solve(&[])?.then(|| solver.model(known.variables.len() as u32))
            }
        };
        let Some(model) = model else { return Ok(false) };
        for (_, variable) in known.variables.iter().zip(1..) {
            self.walker.set(if model.holds(variable) { variable } else { -variable });
        }
        Ok(true)
    }

    /// After the lemmas were found unsatisfiable: the proof.
    pub fn proof(self, lemmas: &Lemmas) -> Result<Option<Proof>, Error> {
        if let Some(Complete::Cadical(mut solver)) = self.complete {
            return solver.take_proof();
        }
        // varisat proves only what it solves in one go.
        match sat::solve(&lemmas.refutation.formula(), self.options.solver(), true)? {
            Answer::Unsat(proof) => Ok(proof),
            Answer::Sat(_) => Err(Error::Solver("the lemmas were refuted once, and then satisfied".into())),
        }
    }
}
