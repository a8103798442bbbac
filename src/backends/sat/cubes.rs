//! One growing formula on many cores, with one proof.
//!
//! A call that is not over soon is split: each thread has a CaDiCaL of its own and assumes a *cube*, a few literals.
//! A thread whose cube is refuted halves the widest cube of another, on the variable that is busiest in that one's
//! learnt clauses. Splitting alone does well on random formulas, and sharing short clauses alone on structured ones
//! (Le Frioux, Baarir, Sopena and Kordon, *Modular and Efficient Divide-and-Conquer SAT Solver on Top of the Painless
//! Framework*), so the threads do both. Cubes are assumptions, so every learnt clause holds for all.
//!
//! The refutation of a cube is a clause too, and is shared. When no cube is left, any solver derives the empty clause
//! from those. So the answer never rests on the cubes covering everything.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::rc::Rc;
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use recurve_encodings::{Cnf, Lit};

use super::Model;
use super::board::{Board, Worker, conclude, lock};
use super::cadical::Cadical;
use super::trace::SharedProof;
use crate::backends::proof::Proof;
use crate::runtime::work::{Halt, Work};
use crate::{Budget, Error};

/// The conflicts of a call before more threads join in.
const ALONE: u64 = 20_000;
/// The conflicts between two looks at the board.
pub(super) const SLICE: u64 = 2_000;
/// The work of a conflict on a small formula.
const CONFLICT_COST: u64 = 200;
/// About how many bytes a solver needs for each clause.
const BYTES_PER_CLAUSE: u64 = 400;

/// An incremental SAT solver that can be paused, and uses more threads on long calls.
pub(crate) struct CubeSolver {
    /// The solver of the calling thread.
    lead: Worker,
    /// What it may spend.
    budget: Budget,
    /// The most threads.
    threads: usize,
    /// Whether the solvers keep to their stable mode.
    is_stable: bool,
    /// The clauses, if other threads may need them.
    formula: Arc<Cnf>,
    /// The greatest variable.
    variables: u32,
    /// The proof of all threads, if one is wanted.
    proof: Option<Arc<SharedProof>>,
    /// What the threads tell each other.
    board: Arc<Mutex<Board>>,
    /// The other threads of the current call, and the budget that stops them.
    helpers: Option<(Vec<JoinHandle<()>>, Budget)>,
    /// How many solvers there have been. Each numbers its clauses apart from the others'.
    streams: u32,
    /// The conflicts of the calling thread in the current call.
    conflicts: u64,
}

/// How a call ended.
pub(crate) enum Finding {
    /// The clauses are satisfiable.
    Model(Model),
    /// They are not.
    Refuted,
    /// The search beside the solver was done first.
    Overtaken,
}

/// What has happened on the calling thread since its solver last paused.
#[derive(Clone, Copy, Default)]
struct Slice {
    /// The solver's conflicts.
    conflicts: u64,
    /// The work of the solver and its rival.
    units: u64,
    /// Whether the rival is done.
    is_overtaken: bool,
}

impl CubeSolver {
    /// A solver with no clauses.
    pub(crate) fn new(budget: &Budget, threads: usize, wants_proof: bool) -> Self {
        let proof = wants_proof.then(Arc::default);
        let solver = match threads {
            1 if wants_proof => Cadical::with_proof(budget),
            1 => Cadical::new(budget),
            _ => Cadical::sharing(budget, 0, proof.clone()),
        };
        Self {
            lead: Worker::new(solver, 0, 0),
            budget: budget.clone(),
            threads,
            is_stable: false,
            formula: Arc::default(),
            variables: 0,
            proof: proof.filter(|_| threads > 1),
            board: Arc::default(),
            helpers: None,
            streams: 1,
            conflicts: 0,
        }
    }

    /// Before the first clause: see [`Cadical::keep_stable`].
    pub(crate) fn keep_stable(&mut self) {
        self.is_stable = true;
        self.lead.solver.keep_stable();
    }

    /// Adds a clause.
    pub(crate) fn add_clause(&mut self, clause: &[Lit]) {
        self.dismiss_helpers();
        self.lead.solver.add_clause(clause);
        self.variables = clause.iter().fold(self.variables, |most, literal| most.max(literal.unsigned_abs()));
        if self.threads > 1 {
            Arc::make_mut(&mut self.formula).add(clause.iter().copied());
        }
    }

    /// Makes the calling thread try `literal` whenever it decides its variable.
    pub(crate) fn prefer(&mut self, literal: Lit) {
        self.lead.solver.prefer(literal);
    }

    /// A model of the clauses, if there is one. After [`Halt::Spent`], the next call goes on from there.
    pub(crate) fn solve(&mut self, work: &mut Work) -> Result<Option<Model>, Halt> {
        match self.solve_beside(work, |_, _| ControlFlow::Continue(0))? {
            Finding::Model(model) => Ok(Some(model)),
            Finding::Refuted => Ok(None),
            Finding::Overtaken => unreachable!("this rival never answers"),
        }
    }

    /// Solves while `rival` takes turns on the calling thread. That is told the conflicts since its last turn and
    /// those of the whole call, and says that it is done, or else how much work it took.
    pub(crate) fn solve_beside(
        &mut self,
        work: &mut Work,
        rival: impl Fn(u64, u64) -> ControlFlow<(), u64> + Clone + 'static,
    ) -> Result<Finding, Halt> {
        let conflict_cost = CONFLICT_COST + u64::from(self.variables) / 16;
        loop {
            work.spend(self.variables as usize)?;
            if self.threads > 1 && self.conflicts >= ALONE && self.helpers.is_none() {
                self.start_helpers();
            }
            let before = self.conflicts;
            let (most_conflicts, most_units) = match (self.threads, &self.helpers) {
                (1, _) => (u64::MAX, work.left()),
                (_, None) => (ALONE - before, work.left()),
                (_, Some(_)) => (SLICE, u64::MAX),
            };
            let slice = Rc::new(Cell::new(Slice::default()));
            let (tally, rival) = (slice.clone(), rival.clone());
            let pause = move |conflicts| {
                let mut so_far = tally.get();
                so_far.conflicts += conflicts;
                match rival(conflicts, before + so_far.conflicts) {
                    ControlFlow::Break(()) => so_far.is_overtaken = true,
                    ControlFlow::Continue(units) => so_far.units += units + conflicts * conflict_cost,
                }
                tally.set(so_far);
                so_far.is_overtaken || so_far.conflicts >= most_conflicts || so_far.units > most_units
            };
            let found = if self.helpers.is_some() {
                self.lead.work_on_cube(&self.board, self.variables, pause)?
            } else {
                let progress = self.lead.solver.solve_cube(&[], self.variables, pause)?;
                conclude(progress, &self.board)
            };
            let Slice { conflicts, units, is_overtaken } = slice.get();
            self.conflicts += conflicts;
            let spending = work.spend(usize::try_from(units).unwrap_or(usize::MAX));
            let found = found.or_else(|| lock(&self.board).finding.take());
            if let Some(finding) = found.or(is_overtaken.then_some(Finding::Overtaken)) {
                self.dismiss_helpers();
                return Ok(finding);
            }
            spending?;
        }
    }

    /// After the clauses were refuted: the proof, if one was wanted.
    pub(crate) fn take_proof(&mut self) -> Result<Option<Proof>, Error> {
        self.lead.solver.take_proof()
    }

    fn start_helpers(&mut self) {
        let (budget, mut handles) = (self.budget.child(), Vec::new());
        lock(&self.board).begin(self.threads);
        self.lead.report(&self.board);
        for seat in 1..self.threads {
            if budget.check_room(seat as u64 * self.formula.len() as u64 * BYTES_PER_CLAUSE).is_err() {
                break;
            }
            let (budget, stream, variables, is_stable) =
                (budget.clone(), self.streams, self.variables, self.is_stable);
            let (formula, proof, board) = (self.formula.clone(), self.proof.clone(), self.board.clone());
            self.streams += 1;
            let help = move || {
                let mut solver = Cadical::sharing(&budget, stream, proof);
                if is_stable {
                    solver.keep_stable();
                }
                solver.add_formula(&formula);
                Worker::new(solver, seat, stream).help(&board, variables);
            };
            // Where no thread is to be had, the others do its part.
            handles.extend(thread::Builder::new().spawn(help));
        }
        self.helpers = Some((handles, budget));
    }

    /// Stops the other threads, which else work on while this one pauses. The clauses that they have shared stay.
    pub(crate) fn dismiss_helpers(&mut self) {
        self.conflicts = 0;
        let Some((handles, budget)) = self.helpers.take() else { return };
        budget.cancel();
        for handle in handles {
            if let (Err(panic), false) = (handle.join(), thread::panicking()) {
                std::panic::resume_unwind(panic);
            }
        }
        lock(&self.board).finding = None;
    }
}

impl Drop for CubeSolver {
    fn drop(&mut self) {
        self.dismiss_helpers();
    }
}
