//! Clauses whose atoms are linear inequalities over the integers: CaDiCaL, with the simplex method as its propagator.
//!
//! Every clause that arithmetic adds comes with its Farkas coefficients. If the values that it ends with are not
//! whole, a new atom splits the space between two integers, and the search goes on.

mod simplex;

use std::cell::RefCell;
use std::rc::Rc;

use cadical_sys::{CaDiCal, ExternalPropagator, Learner, Status, Terminator};
use itertools::Itertools;
use recurve_checker::symbolic::{Lemma, Lemmas};
use recurve_encodings::Lit;
use recurve_encodings::symbolic::{Inequality, Query};
use recurve_games::program::expr::Value;
use rustc_hash::FxHashMap;

use self::simplex::{Overflow, Side, Simplex, Sum, combine};
use super::Model;
use super::environment::without_cadical_variables;
use crate::Budget;
use crate::runtime::work::{Halt, Work};

/// The splits that are made, besides one for each leaf, before the bits are left to decide.
const SPLITS: usize = 24;
/// The work of setting up a solver.
const SETUP: usize = 300;
/// The work of a conflict in a small formula. It grows with the formula.
const CONFLICT: usize = 30;
/// The entries of the tableau that take a unit of work.
const TICKS: usize = 16;

/// Whether the goal of a query can hold.
pub(crate) enum Answer {
    /// It does with these values of the variables, and of the leaves.
    Sat(Model, Vec<Value>),
    /// It cannot, given these lemmas.
    Unsat(Lemmas),
    /// The numbers grew too large, or splitting did not end.
    Open,
}

/// Decides `query`.
pub(crate) fn solve(query: &Query, work: &mut Work) -> Result<Answer, Halt> {
    work.spend(SETUP + query.cnf.len())?;
    let shared = Shared(Rc::new(RefCell::new(Theory::new(query, work))));
    let mut solver = without_cadical_variables(CaDiCal::new);
    if !query.atoms.is_empty() {
        // The bounds are undone level by level, and guesses that ignore them are in vain.
        for option in ["chrono", "lucky"] {
            solver.set(option, 0);
        }
        solver.connect_external_propagator(shared.clone());
    }
    solver.connect_learner(shared.clone());
    solver.connect_terminator(shared.clone());
    for clause in query.cnf.clauses().chain([&[query.goal][..]]) {
        for &literal in clause.iter().chain(&[0]) {
            solver.add(literal);
        }
    }
    let (mut atoms, mut variables) = (query.atoms.clone(), query.cnf.variables().cast_signed());
    loop {
        let Ok(clauses) = shared.0.borrow_mut().add_atoms(&atoms) else { return Ok(Answer::Open) };
        for (variable, _) in atoms.drain(..) {
            solver.add_observed_var(variable);
        }
        for literal in clauses.into_iter().flat_map(|[first, second]| [first, second, 0]) {
            solver.add(literal);
        }
        let status = solver.solve();
        let mut theory = shared.0.borrow_mut();
        work.spend(SETUP / 4 + theory.take_work())?;
        work.budget.check()?;
        theory.allowance = work.left();
        if status == Status::UNSATISFIABLE {
            return Ok(Answer::Unsat(std::mem::take(&mut theory.lemmas)));
        }
        if status == Status::UNKNOWN || theory.has_overflowed {
            return if theory.has_overflowed { Ok(Answer::Open) } else { Err(Halt::Spent) };
        }
        let Some(leaf) = (0..query.leaves.len()).find(|&leaf| !theory.simplex.floor(leaf).1) else {
            let values = (0..query.leaves.len()).map(|leaf| theory.simplex.floor(leaf).0).collect();
            drop(theory);
            let known = solver.vars();
            let model =
                (1..=variables).map(|variable| variable <= known && solver.val(variable) > 0).collect();
            return Ok(Answer::Sat(model, values));
        };
        let has_splits_left = theory.lemmas.splits.len() < SPLITS + query.leaves.len();
        let Some(split) = theory.split(leaf).ok().filter(|_| has_splits_left) else {
            return Ok(Answer::Open);
        };
        theory.lemmas.splits.push(split.clone());
        variables += 1;
        atoms.push((variables, split));
    }
}

/// The atoms that are assigned, as bounds of a simplex.
struct Theory {
    simplex: Simplex,
    /// The sum of leaves that each variable of the simplex stands for.
    sums: indexmap::IndexSet<Sum, rustc_hash::FxBuildHasher>,
    /// The variable of the simplex and the bound of each atom.
    atoms: FxHashMap<Lit, (usize, Value)>,
    /// The literals that are true, in order.
    assigned: Vec<Lit>,
    /// The mark of the simplex before each of those that it has been told.
    marks: Vec<usize>,
    /// How many were assigned when each decision level began.
    levels: Vec<usize>,
    /// The rest of the clause that is being handed over.
    pending: Vec<Lit>,
    lemmas: Lemmas,
    has_overflowed: bool,
    /// The conflicts since the work was last taken, and the work of each.
    conflicts: (usize, usize),
    /// The work that the search may take.
    allowance: u64,
    budget: Budget,
}

impl Theory {
    fn new(query: &Query, work: &Work) -> Self {
        Self {
            simplex: Simplex::new(query.leaves.iter().map(|leaf| leaf.1)),
            sums: (0..query.leaves.len()).map(|leaf| vec![(leaf, 1)]).collect(),
            atoms: FxHashMap::default(),
            assigned: Vec::new(),
            marks: Vec::new(),
            levels: Vec::new(),
            pending: Vec::new(),
            lemmas: Lemmas::default(),
            has_overflowed: false,
            conflicts: (0, CONFLICT + 3 * query.cnf.len().isqrt()),
            allowance: work.left(),
            budget: work.budget.clone(),
        }
    }

    /// Takes on `atoms`, and gives the clauses that order those with one sum.
    fn add_atoms(&mut self, atoms: &[(Lit, Inequality)]) -> Result<Vec<[Lit; 2]>, Overflow> {
        let mut ordered = Vec::new();
        for (literal, Inequality(sum, bound)) in atoms {
            let (variable, is_new) = self.sums.insert_full(sum.iter().copied().sorted().collect());
            if is_new {
                self.simplex.define(sum)?;
            }
            self.atoms.insert(*literal, (variable, bound.checked_add(1).ok_or(Overflow)? - 1));
            ordered.push((variable, *bound, *literal));
        }
        let neighbours =
            ordered.into_iter().sorted().tuple_windows().filter(|(lower, upper)| lower.0 == upper.0);
        let clauses = neighbours.map(|(lower, upper)| [-lower.2, upper.2]).collect_vec();
        self.lemmas.clauses.extend(clauses.iter().map(|clause| clause.map(|literal| (literal, 1)).to_vec()));
        Ok(clauses)
    }

    /// An atom that the present values of the leaves neither satisfy nor falsify, since `leaf` has a fraction.
    ///
    /// Splitting on a leaf can creep along a thin strip for ever, so every other split is Gomory's.
    fn split(&self, leaf: usize) -> Result<Inequality, Overflow> {
        if self.lemmas.splits.len().is_multiple_of(2) {
            return Ok(Inequality(vec![(leaf, 1)], self.simplex.floor(leaf).0));
        }
        let (variables, floor) = self.simplex.gomory_split(leaf)?;
        let add =
            |sum: Sum, (variable, factor): (usize, Value)| combine(1, &sum, factor, &self.sums[variable]);
        Ok(Inequality(variables.into_iter().try_fold(Sum::new(), add)?, floor))
    }

    fn conflict(&mut self) -> Result<Option<Lemma>, Overflow> {
        while let Some(&literal) = self.assigned.get(self.marks.len()) {
            let ((variable, bound), mark) = (self.atoms[&literal.abs()], self.simplex.mark());
            let (side, value) = if literal > 0 { (Side::Upper, bound) } else { (Side::Lower, bound + 1) };
            if let Some(lemma) = self.simplex.restrict(variable, side, value, literal)? {
                return Ok(Some(lemma));
            }
            self.marks.push(mark);
        }
        self.simplex.check()
    }

    /// Whether there is a clause against the assignment.
    fn objects(&mut self) -> bool {
        if self.pending.is_empty() && !self.has_overflowed {
            match self.conflict() {
                Ok(None) => {}
                Ok(Some(lemma)) => {
                    self.pending = [0].into_iter().chain(lemma.iter().map(|entry| entry.0)).collect();
                    self.lemmas.clauses.push(lemma);
                }
                Err(Overflow) => self.has_overflowed = true,
            }
        }
        !self.pending.is_empty()
    }

    fn work(&self) -> usize {
        self.conflicts.0 * self.conflicts.1 + self.simplex.ticks / TICKS
    }

    fn take_work(&mut self) -> usize {
        let work = self.work();
        (self.conflicts.0, self.simplex.ticks) = (0, 0);
        work
    }
}

/// A handle on the theory for each of the solver's callbacks.
#[derive(Clone)]
struct Shared(Rc<RefCell<Theory>>);

impl ExternalPropagator for Shared {
    fn notify_assignment(&mut self, literals: &[Lit]) {
        // After it has compacted its variables, CaDiCaL may report a fixed atom again under another variable's name.
        let Theory { assigned, atoms, .. } = &mut *self.0.borrow_mut();
        assigned.extend(literals.iter().filter(|literal| atoms.contains_key(&literal.abs())));
    }

    fn notify_new_decision_level(&mut self) {
        let theory = &mut *self.0.borrow_mut();
        theory.levels.push(theory.assigned.len());
    }

    fn notify_backtrack(&mut self, level: usize) {
        let theory = &mut *self.0.borrow_mut();
        let Some(&kept) = theory.levels.get(level) else { return };
        if let Some(&mark) = theory.marks.get(kept) {
            theory.simplex.retract(mark);
        }
        theory.levels.truncate(level);
        theory.assigned.truncate(kept);
        theory.marks.truncate(kept);
    }

    fn cb_check_found_model(&mut self, _model: &[Lit]) -> bool {
        !self.0.borrow_mut().objects()
    }

    fn cb_has_external_clause(&mut self, is_forgettable: &mut bool) -> bool {
        *is_forgettable = false;
        self.0.borrow_mut().objects()
    }

    fn cb_add_external_clause_lit(&mut self) -> Lit {
        self.0.borrow_mut().pending.pop().unwrap_or(0)
    }
}

impl Learner for Shared {
    fn learning(&mut self, _size: i32) -> bool {
        self.0.borrow_mut().conflicts.0 += 1;
        false
    }

    fn learn(&mut self, _literal: Lit) {}
}

impl Terminator for Shared {
    fn terminated(&mut self) -> bool {
        let theory = self.0.borrow();
        theory.has_overflowed || theory.work() as u64 > theory.allowance || theory.budget.check().is_err()
    }
}
