//! Finds the next assignment that satisfies the lemmas so far, near the last one if it can.
//!
//! Local search goes first, and then keeps running beside CaDiCaL. Its share grows while it finds the models, and
//! fades over a long call, which is likely to end in a refutation.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::rc::Rc;

use recurve_encodings::{Cnf, Lit};

use crate::backends::proof::Proof;
use crate::backends::sat;
use crate::backends::sat::{Answer, CubeSolver, Finding, Model, Varisat, Walker};
use crate::engines::modular::theory::Theory;
use crate::runtime::work::{Halt, Work};
use crate::{Backend, Error, Options};

/// The walker's effort on its own, per literal of the lemmas.
const FIRST_EFFORT: u64 = 100;
/// The most effort on its own.
const MOST_FIRST_EFFORT: u64 = 1 << 22;
/// Its extra effort per conflict of CaDiCaL, as a call begins.
const FIRST_SHARE: u64 = 4000;
/// The number of conflicts after which half of that is left.
const HALF_LIFE: u64 = 2000;
/// Its effort per conflict in the long run.
const LEAST_SHARE: u64 = 200;
/// All these are scaled by the trust in the walker, over this number.
const FIRST_TRUST: u64 = 16;
/// The effort of the walker that counts as a unit of work.
const EFFORT_PER_UNIT: u64 = 32;
/// The greatest trust.
const MOST_TRUST: u64 = 256;

/// The complete solver.
enum Solver {
    Cadical(Box<CubeSolver>),
    Varisat(Box<Varisat<'static>>),
}

/// The solvers, and how much of the theory each has seen.
pub(super) struct Oracle<'a> {
    /// The question's options.
    options: &'a Options,
    /// Holds the current assignment, whichever solver found it.
    walker: Rc<RefCell<Walker>>,
    /// How many lemmas the walker has.
    walked: usize,
    /// The complete solver, once it has been needed.
    solver: Option<Solver>,
    /// How many lemmas that has.
    solved: usize,
    /// How well the walker has done lately.
    trust: u64,
}

impl<'a> Oracle<'a> {
    pub(super) fn new(options: &'a Options) -> Self {
        Self { options, walker: Rc::default(), walked: 0, solver: None, solved: 0, trust: FIRST_TRUST }
    }

    /// How many variables it has taken in.
    pub(super) fn variables(&self) -> usize {
        self.walker.borrow().variables()
    }

    /// Whether propagation alone refutes the lemmas.
    pub(super) fn is_refuted(&self) -> bool {
        self.walker.borrow().is_refuted()
    }

    /// The literals that follow from the lemmas by propagation, unless that refutes them.
    pub(super) fn units(&self) -> Option<Vec<Lit>> {
        let walker = self.walker.borrow();
        let literals = (1..=walker.variables() as Lit).flat_map(|variable| [variable, -variable]);
        (!walker.is_refuted())
            .then(|| literals.filter(|&literal| walker.fixed(literal) == Some(true)).collect())
    }

    /// Takes in the new variables, with their values in the candidate, and the new lemmas.
    pub(super) fn catch_up(&mut self, theory: &Theory) {
        let (mut walker, known) = (self.walker.borrow_mut(), &theory.refutation);
        for &vertex in &known.variables[walker.variables()..] {
            walker.add_variable(theory.candidate[vertex] == Some(true));
        }
        for lemma in &known.lemmas[self.walked..] {
            walker.add_clause(&lemma.0);
        }
        self.walked = known.lemmas.len();
    }

    /// Starts again from the candidate.
    pub(super) fn adopt(&mut self, theory: &Theory) {
        for literal in candidate_literals(theory) {
            self.walker.borrow_mut().set(literal);
        }
    }

    /// The literals that may have changed since this was last asked.
    pub(super) fn take_changes(&mut self) -> Vec<Lit> {
        self.walker.borrow_mut().take_flipped().collect()
    }

    /// The work of the walker since this was last asked.
    pub(super) fn take_work(&mut self) -> usize {
        (self.walker.borrow_mut().take_effort() / EFFORT_PER_UNIT) as usize
    }

    /// Tries briefly to mend the assignment, and says whether it satisfies the lemmas.
    pub(super) fn mend(&mut self) -> bool {
        let mut walker = self.walker.borrow_mut();
        let effort = (FIRST_EFFORT * walker.size() as u64).min(MOST_FIRST_EFFORT) * self.trust / FIRST_TRUST;
        let mended = walker.walk(if self.options.backend == Backend::Cadical { effort } else { 0 });
        self.trust = (self.trust + u64::from(mended)).min(MOST_TRUST);
        mended
    }

    /// Whether the lemmas are satisfiable. With `stay_near`, the complete solver starts from the candidate.
    pub(super) fn solve(&mut self, theory: &Theory, stay_near: bool, work: &mut Work) -> Result<bool, Halt> {
        let (budget, known) = (&self.options.budget, &theory.refutation);
        let solver = self.solver.get_or_insert_with(|| match self.options.backend {
            Backend::Varisat => Solver::Varisat(Box::new(Varisat::new(budget))),
            _ => Solver::Cadical(Box::new(CubeSolver::new(
                budget,
                self.options.thread_count(),
                self.options.certify,
            ))),
        });
        let fresh = known.lemmas[std::mem::replace(&mut self.solved, known.lemmas.len())..].iter();
        let model: Option<Model> = match solver {
            Solver::Varisat(solver) => solver.solve_with(fresh.map(|lemma| &lemma.0[..]))?,
            Solver::Cadical(solver) => {
                for lemma in fresh {
                    solver.add_clause(&lemma.0);
                }
                for literal in candidate_literals(theory).take_while(|_| stay_near) {
                    solver.prefer(literal);
                }
                let (walker, trust) = (self.walker.clone(), self.trust);
                let rival = move |conflicts: u64, total: u64| {
                    let share = LEAST_SHARE + FIRST_SHARE * HALF_LIFE / (HALF_LIFE + total);
                    let mut walker = walker.borrow_mut();
                    if conflicts > 0 && walker.walk(conflicts * share * trust / FIRST_TRUST) {
                        return ControlFlow::Break(());
                    }
                    ControlFlow::Continue(walker.take_effort() / EFFORT_PER_UNIT)
                };
                let model = match solver.solve_beside(work, rival)? {
                    Finding::Model(model) => Some(model),
                    Finding::Refuted => None,
                    Finding::Overtaken => {
                        self.trust = (self.trust * 2).min(MOST_TRUST);
                        return Ok(true);
                    }
                };
                self.trust = self.trust.div_ceil(4);
                model
            }
        };
        let Some(model) = model else { return Ok(false) };
        let mut walker = self.walker.borrow_mut();
        for variable in 1..=known.variables.len() as Lit {
            walker.set(if model.holds(variable) { variable } else { -variable });
        }
        Ok(true)
    }

    /// Stops the complete solver's other threads.
    pub(super) fn rest(&mut self) {
        if let Some(Solver::Cadical(solver)) = &mut self.solver {
            solver.dismiss_helpers();
        }
    }

    /// After the lemmas, which are `formula`, were found unsatisfiable: the proof.
    pub(super) fn proof(&mut self, formula: &Cnf) -> Result<Option<Proof>, Error> {
        match &mut self.solver {
            Some(Solver::Cadical(solver)) => solver.take_proof(),
            // varisat proves only what it solves in one go.
            _ => match sat::solve(formula, self.options.solver(), true)? {
                Answer::Unsat(proof) => Ok(proof),
                Answer::Sat(_) => Err(Error::Solver("the solver gave two answers on one formula".into())),
            },
        }
    }
}

/// The candidate's value for each variable.
fn candidate_literals(theory: &Theory) -> impl Iterator<Item = Lit> {
    let literal = |(&vertex, variable): (&u32, Lit)| {
        if theory.candidate[vertex] == Some(true) { variable } else { -variable }
    };
    theory.refutation.variables.iter().zip(1..).map(literal)
}
