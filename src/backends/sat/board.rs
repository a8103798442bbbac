//! How the threads of a [`CubeSolver`](super::CubeSolver) divide the search and pass on clauses.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use recurve_encodings::Lit;

use super::cadical::{Cadical, Progress};
use super::cubes::{Finding, SLICE};
use super::trace::Derived;
use crate::Stop;

/// What the threads tell each other.
#[derive(Default)]
pub(super) struct Board {
    /// For each thread, its cube while that is not refuted.
    seats: Vec<Option<Seat>>,
    /// For each thread, whether there is news that should not wait for the end of its slice.
    alerts: Vec<Arc<AtomicBool>>,
    /// The shared clauses, each with the stream of the solver that has it already, if one does.
    clauses: Vec<(Option<u32>, Derived)>,
    /// What a helper has found.
    pub finding: Option<Finding>,
}

/// The part of the search that one thread has.
#[derive(Clone, Default)]
struct Seat {
    /// The literals that it assumes.
    cube: Vec<Lit>,
    /// The variables on which to split it, the best first.
    splits: Vec<Lit>,
}

impl Board {
    /// Makes room for so many threads, and gives the whole search to the first.
    pub(super) fn begin(&mut self, threads: usize) {
        self.seats = vec![None; threads];
        self.alerts = (0..threads).map(|_| Arc::default()).collect();
        self.seats[0] = Some(Seat::default());
    }

    /// The cube of the thread at `seat`, which takes half of another's if it has none.
    fn cube_for(&mut self, seat: usize) -> Vec<Lit> {
        if let Some(own) = &self.seats[seat] {
            return own.cube.clone();
        }
        let mut own = Seat::default();
        let busy = self
            .seats
            .iter_mut()
            .zip(&self.alerts)
            .filter_map(|(other, alert)| Some((other.as_mut()?, alert)));
        if let Some((widest, alert)) = busy.min_by_key(|(other, _)| other.cube.len()) {
            own = widest.clone();
            if let Some(variable) = unassumed(&own.splits, &own.cube) {
                widest.cube.push(variable);
                own.cube.push(-variable);
                alert.store(true, Relaxed);
            }
        }
        self.seats[seat].insert(own).cube.clone()
    }

    /// Shares the clause that refutes a cube, and frees every thread whose cube it refutes.
    fn refute(&mut self, clause: Derived) {
        let is_refuted =
            |seat: &mut Seat| clause.literals.iter().all(|literal| seat.cube.contains(&-literal));
        for (seat, alert) in self.seats.iter_mut().zip(&self.alerts) {
            if seat.take_if(is_refuted).is_some() {
                alert.store(true, Relaxed);
            }
        }
        self.clauses.push((None, clause));
    }
}

/// The answer, if a solver has come to one. A refuted cube goes to the board.
pub(super) fn conclude(progress: Progress, board: &Mutex<Board>) -> Option<Finding> {
    match progress {
        Progress::Paused => None,
        Progress::Model(model) => Some(Finding::Model(model)),
        Progress::Refuted => Some(Finding::Refuted),
        Progress::CubeRefuted(clause) => {
            lock(board).refute(clause);
            None
        }
    }
}

/// The first of the `variables` that is not in `cube`.
pub(super) fn unassumed(variables: &[Lit], cube: &[Lit]) -> Option<Lit> {
    variables.iter().copied().find(|&variable| cube.iter().all(|literal| literal.abs() != variable))
}

pub(super) fn lock(board: &Mutex<Board>) -> MutexGuard<'_, Board> {
    board.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The solver of one thread.
pub(super) struct Worker {
    /// The solver itself.
    pub solver: Cadical,
    /// Its place on the board.
    seat: usize,
    /// The number that keeps its clauses' ids apart from the others'.
    stream: u32,
    /// How many of the shared clauses it has seen.
    read: usize,
}

impl Worker {
    pub(super) fn new(solver: Cadical, seat: usize, stream: u32) -> Self {
        Self { solver, seat, stream, read: 0 }
    }

    /// Works on cubes until there is an answer or the budget ends.
    pub(super) fn help(mut self, board: &Mutex<Board>, variables: u32) {
        while lock(board).finding.is_none() {
            match self.work_on_cube(board, variables, after(SLICE)) {
                Ok(None) => {}
                Ok(finding) => {
                    let mut board = lock(board);
                    board.finding = finding;
                    board.alerts[0].store(true, Relaxed);
                    return;
                }
                Err(_) => return,
            }
        }
    }

    /// Takes in what the others have shared, solves until `pause` says so or its cube changes, and shares in turn.
    pub(super) fn work_on_cube(
        &mut self,
        board: &Mutex<Board>,
        variables: u32,
        mut pause: impl FnMut(u64) -> bool + 'static,
    ) -> Result<Option<Finding>, Stop> {
        let (cube, news, alert) = {
            let mut board = lock(board);
            let alert = board.alerts[self.seat].clone();
            alert.store(board.finding.is_some(), Relaxed);
            (board.cube_for(self.seat), board.clauses[self.read..].to_vec(), alert)
        };
        self.read += news.len();
        for (_, clause) in news.iter().filter(|(holder, _)| *holder != Some(self.stream)) {
            self.solver.import(clause);
        }
        let pause = move |conflicts| pause(conflicts) || alert.load(Relaxed);
        let progress = self.solver.solve_cube(&cube, variables, pause)?;
        self.report(board);
        Ok(conclude(progress, board))
    }

    /// Shares its best new clauses, and says where its cube is best split.
    pub(super) fn report(&mut self, board: &Mutex<Board>) {
        let harvest = self.solver.harvest();
        let mut board = lock(board);
        board.clauses.extend(harvest.clauses.into_iter().map(|clause| (Some(self.stream), clause)));
        if let Some(seat) = &mut board.seats[self.seat]
            && !harvest.busiest.is_empty()
        {
            seat.splits = harvest.busiest;
        }
    }
}

/// Asks a solver to pause after this many conflicts.
pub(super) fn after(mut conflicts: u64) -> impl FnMut(u64) -> bool {
    move |spent| {
        conflicts = conflicts.saturating_sub(spent);
        conflicts == 0
    }
}
