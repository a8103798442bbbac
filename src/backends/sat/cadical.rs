//! CaDiCaL: incremental, interruptible, and with LRAT proofs.

use std::cell::{Cell, RefCell, RefMut};
use std::rc::Rc;
use std::sync::Arc;

use cadical_sys::{CaDiCal, Learner, Status, Terminator};
use recurve_encodings::{Cnf, Lit};

use super::Model;
use super::environment::without_cadical_variables;
use super::harvest::Harvest;
use super::trace::{Derived, SharedProof, Trace};
use crate::backends::proof::Proof;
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

/// How far a solver has come with a cube.
pub(super) enum Progress {
    /// It was asked to pause.
    Paused,
    /// It has a model.
    Model(Model),
    /// The cube falsifies this clause.
    CubeRefuted(Derived),
    /// It has derived the empty clause.
    Refuted,
}

impl Cadical {
    /// A solver with no clauses.
    pub(crate) fn new(budget: &Budget) -> Self {
        Self { solver: without_cadical_variables(CaDiCal::new), budget: budget.clone(), trace: None }
    }

    /// A solver that proves its refutation of the clauses, numbered in the order that they are added.
    pub(crate) fn with_proof(budget: &Budget) -> Self {
        Self::traced(budget, Trace::alone())
    }

    /// A solver that exchanges clauses with others on the same formula, and adds its steps to their `proof`. Each
    /// needs a `stream` of its own.
    pub(super) fn sharing(budget: &Budget, stream: u32, proof: Option<Arc<SharedProof>>) -> Self {
        Self::traced(budget, Trace::sharing(stream, proof))
    }

    fn traced(budget: &Budget, trace: Trace) -> Self {
        let (mut this, wants_hints) = (Self::new(budget), trace.is_recording());
        let trace = Rc::new(RefCell::new(trace));
        this.solver.connect_proof_tracer1(trace.clone(), wants_hints, false);
        this.trace = Some(trace);
        this
    }

    /// Keeps a new solver in its stable mode, with its saved phases. It is then about a third faster on formulas
    /// that order the vertices of a graph.
    pub(super) fn keep_stable(&mut self) {
        for (option, value) in [("stabilizeonly", 1), ("rephase", 0), ("target", 0)] {
            assert!(self.solver.set(option, value), "CaDiCaL has the option `{option}`");
        }
    }

    /// Adds a clause.
    pub(crate) fn add_clause(&mut self, clause: &[Lit]) {
        clause.iter().for_each(|&literal| self.solver.add(literal));
        self.solver.add(0);
    }

    /// Adds a clause that a sharing solver has derived.
    pub(super) fn import(&mut self, clause: &Derived) {
        self.shared_trace().expect_import(clause.id);
        self.add_clause(&clause.literals);
    }

    /// The pick of what this sharing solver has learnt since it was last asked.
    pub(super) fn harvest(&mut self) -> Harvest<Derived> {
        self.shared_trace().harvest()
    }

    fn shared_trace(&self) -> RefMut<'_, Trace> {
        self.trace.as_ref().expect("a sharing solver is traced").borrow_mut()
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

    /// Solves with `cube` assumed, until `pause` returns true. That is told the conflicts since it was last asked.
    /// Only a sharing solver takes a cube that is not empty.
    pub(super) fn solve_cube(
        &mut self,
        cube: &[Lit],
        variables: u32,
        pause: impl FnMut(u64) -> bool + 'static,
    ) -> Result<Progress, Stop> {
        for &literal in cube {
            self.solver.assume(literal);
        }
        Ok(match self.solve_beside(pause)? {
            None => Progress::Paused,
            Some(true) => Progress::Model(self.model(variables)),
            // Asking makes the solver derive the clause.
            Some(false) if cube.iter().any(|&literal| self.failed(literal)) => {
                Progress::CubeRefuted(self.shared_trace().take_core().expect("a failed cube has a clause"))
            }
            Some(false) => Progress::Refuted,
        })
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
        Ok(proof.map_err(Error::io("cannot store the proof"))?.flatten())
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
