//! CaDiCaL: incremental, interruptible, and with LRAT proofs.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use cadical_sys::{CaDiCal, Learner, Status, Terminator};
use recurve_encodings::{Cnf, Lit};

use super::Model;
use super::trace::Trace;
use crate::proof::Proof;
use crate::{Budget, Error, Stop};

/// An incremental SAT solver.
pub(crate) struct Cadical {
    /// The solver itself.
    solver: CaDiCal,
    /// What it may spend.
    budget: Budget,
    /// The proof so far, if one is wanted.
    trace: Option<Rc<RefCell<Trace>>>,
}

impl Cadical {
    /// A solver with no clauses.
    pub(crate) fn new(budget: &Budget) -> Self {
        Self { solver: CaDiCal::new(), budget: budget.clone(), trace: None }
    }

    /// A solver that proves its refutation of the clauses, numbered in the order that they are added.
    pub(crate) fn with_proof(budget: &Budget) -> Self {
        let (mut this, trace) = (Self::new(budget), Rc::new(RefCell::new(Trace::default())));
        this.solver.connect_proof_tracer1(trace.clone(), true, false);
        this.trace = Some(trace);
        this
    }

    /// Adds a clause.
    pub(crate) fn add_clause(&mut self, clause: &[Lit]) {
        clause.iter().for_each(|&literal| self.solver.add(literal));
        self.solver.add(0);
    }

    /// Adds every clause of `formula`.
    pub(crate) fn add_formula(&mut self, formula: &Cnf) {
        formula.clauses().for_each(|clause| self.add_clause(clause));
    }

    /// Makes the solver try `literal` whenever it decides its variable.
    pub(crate) fn prefer(&mut self, literal: Lit) {
        self.solver.phase(literal);
    }

    /// Whether the clauses are satisfiable with the assumed literals true.
    pub(crate) fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, Stop> {
        assumptions.iter().for_each(|&literal| self.solver.assume(literal));
        self.solve_beside(|_| false)?.ok_or(Stop::Cancelled)
    }

    /// Solves while `rival` takes turns, and gives `None` as soon as that returns true.
    ///
    /// The rival is told the number of conflicts since its last turn. It runs inside the solver's check for
    /// termination, so the solver's search is the same with and without it, and both are reproducible.
    pub(crate) fn solve_beside(
        &mut self,
        rival: impl FnMut(u64) -> bool + 'static,
    ) -> Result<Option<bool>, Stop> {
        self.budget.check()?;
        let (conflicts, stop) = (Rc::new(Cell::new(0)), Rc::new(Cell::new(None)));
        let budget = self.budget.clone();
        self.solver.connect_learner(ConflictCounter(conflicts.clone()));
        self.solver.connect_terminator(Turn { budget, conflicts, stop: stop.clone(), rival });
        let status = self.solver.solve();
        self.solver.disconnect_terminator();
        self.solver.disconnect_learner();
        match status {
            Status::SATISFIABLE => Ok(Some(true)),
            Status::UNSATISFIABLE => Ok(Some(false)),
            Status::UNKNOWN => stop.get().map_or(Ok(None), Err),
        }
    }

    /// After a satisfiable call: whether `literal` is true. A variable in no clause is false.
    pub(crate) fn holds(&mut self, literal: Lit) -> bool {
        let variable = literal.abs();
        (variable <= self.solver.vars() && self.solver.val(variable) > 0) == (literal > 0)
    }

    /// After a satisfiable call: the values of the variables up to `variables`.
    pub(crate) fn model(&mut self, variables: u32) -> Model {
        (1..=variables.cast_signed()).map(|variable| self.holds(variable)).collect()
    }

    /// After an unsatisfiable call: whether the refutation used the assumed `literal`.
    pub(crate) fn failed(&mut self, literal: Lit) -> bool {
        self.solver.failed(literal)
    }

    /// After an unsatisfiable call without assumptions: the proof, if one was wanted.
    pub(crate) fn take_proof(&mut self) -> Result<Option<Proof>, Error> {
        let proof = self.trace.take().map(|trace| trace.borrow_mut().finish()).transpose();
        proof.map_err(Error::io("cannot store the proof"))
    }
}

/// Counts the clauses that the solver learns.
struct ConflictCounter(Rc<Cell<u64>>);

impl Learner for ConflictCounter {
    fn learning(&mut self, _size: i32) -> bool {
        self.0.set(self.0.get() + 1);
        false
    }

    fn learn(&mut self, _literal: i32) {}
}

/// What happens each time that the solver asks whether to stop.
struct Turn<F> {
    /// What the solver may spend.
    budget: Budget,
    /// The conflicts since the last turn.
    conflicts: Rc<Cell<u64>>,
    /// Why the budget stopped the solver, if it did.
    stop: Rc<Cell<Option<Stop>>>,
    /// The search that runs beside the solver.
    rival: F,
}

impl<F: FnMut(u64) -> bool> Terminator for Turn<F> {
    fn terminated(&mut self) -> bool {
        self.stop.set(self.stop.get().or(self.budget.check().err()));
        self.stop.get().is_some() || (self.rival)(self.conflicts.take())
    }
}
