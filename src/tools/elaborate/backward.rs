//! Finds the hints of the lemmas that a refutation needs.
//!
//! A forward pass adds the clauses unchecked, until unit propagation alone finds a conflict. A backward pass then
//! undoes the steps, and checks only the lemmas that a later one has used; most of a solver's lemmas are never used.
//! The first use that it meets is the last in the proof, so the clause is deleted there. A literal that holds without
//! assumptions gets a unit clause of its own, so that no lemma repeats the chain that forces it.
//!
//! Solvers delete a clause that is the reason for such a literal, and go on to rely on the literal. So, as in
//! DRAT-trim, that clause is kept. This can only harm a RAT step, and if it does, all is done again with every
//! deletion obeyed.

use super::Fault;
use super::drat::{Change, ClauseId, Drat, Literal};
use super::propagation::Propagator;
use crate::backends::proof::put_number;

/// The binary LRAT proof for `drat`, or its first bad step.
pub(super) fn elaborate(drat: &Drat) -> Result<Vec<u8>, Fault> {
    let mut lenient = Elaborator::new(drat, false);
    match lenient.run() {
        Err(_) if lenient.kept_clause_has_harmed => Elaborator::new(drat, true).run(),
        result => result,
    }
}

/// What contradicts the assumptions.
#[derive(Clone, Copy)]
enum Conflict {
    /// This clause is false.
    Clause(ClauseId),
    /// This literal was to be assumed false, and is true.
    Literal(Literal),
}

struct Elaborator<'a> {
    /// The formula and the proof.
    drat: &'a Drat,
    /// The clauses at the current step.
    propagator: Propagator<'a>,
    /// Whether a deleted reason goes, with all that it has forced.
    obeys_all_deletions: bool,
    /// Whether each clause is still there after its deletion.
    is_kept: Vec<bool>,
    /// Whether a RAT step has failed on a kept clause.
    kept_clause_has_harmed: bool,
    /// The clauses of one literal, which no watch finds.
    unit_clauses: Vec<ClauseId>,
    /// The clauses that hold each literal, from the first RAT step on.
    occurrences: Vec<Vec<ClauseId>>,
    /// For each variable: whether a step uses the unit clause for its value.
    is_unit_used: Vec<bool>,
    /// For each variable: whether the current analysis has met it.
    is_met: Vec<bool>,
    /// The hints of the current step.
    hints: Vec<i64>,
    /// The ids that the current step is the last to use.
    last_used: Vec<i64>,
    /// The steps from the current one on, as binary LRAT with the last byte first.
    reversed: Vec<u8>,
}

impl<'a> Elaborator<'a> {
    fn new(drat: &'a Drat, obeys_all_deletions: bool) -> Self {
        Self {
            drat,
            propagator: Propagator::new(drat),
            obeys_all_deletions,
            is_kept: vec![false; drat.clauses.len()],
            kept_clause_has_harmed: false,
            unit_clauses: Vec::new(),
            occurrences: Vec::new(),
            is_unit_used: vec![false; drat.variables.len()],
            is_met: vec![false; drat.variables.len()],
            hints: Vec::new(),
            last_used: Vec::new(),
            reversed: Vec::new(),
        }
    }

    fn run(&mut self) -> Result<Vec<u8>, Fault> {
        let (trail_lengths, conflict) = self.forward();
        let done = &self.drat.changes[..trail_lengths.len()];
        let mut fault = None;
        match conflict {
            Some(clause) => {
                self.analyse(Conflict::Clause(clause), self.propagator.trail().len());
                self.emit(self.unit_id_after(self.drat.variables.len()), []);
            }
            None => fault = Some(Fault::Unfinished),
        }
        for (&change, &length) in done.iter().zip(&trail_lengths).rev() {
            match change {
                Change::Original(_) => break,
                Change::Deletion(clause) => self.undo_deletion(clause),
                Change::Lemma(clause, pivot, place) => {
                    self.undo_addition(clause, length);
                    // A bad lemma makes later ones fail too. So after one fault all are checked, to find the first.
                    if (self.propagator.is_core(clause) || fault.is_some()) && !self.justify(clause, pivot) {
                        fault = Some(if pivot.is_some() {
                            Fault::NotRedundant(place)
                        } else {
                            Fault::NoConflict(place)
                        });
                    }
                }
            }
        }
        self.retract_to(0);
        // A clause that is never used must not count as a candidate in a RAT step.
        for change in &self.drat.changes {
            if let Change::Original(clause) = *change
                && !self.propagator.is_core(clause)
            {
                self.last_used.push(id_of(clause));
            }
        }
        self.emit_deletion();
        self.reversed.reverse();
        fault.map_or(Ok(std::mem::take(&mut self.reversed)), Err)
    }

    /// Makes the changes up to the first conflict, and returns the length of the trail before each.
    fn forward(&mut self) -> (Vec<usize>, Option<ClauseId>) {
        let mut trail_lengths = Vec::new();
        for &change in &self.drat.changes {
            trail_lengths.push(self.propagator.trail().len());
            match change {
                Change::Original(clause) | Change::Lemma(clause, Some(_), _) => {
                    if self.drat.clause(clause).len() == 1 {
                        self.unit_clauses.push(clause);
                    }
                    if let Err(conflict) =
                        self.propagator.attach(clause).and_then(|()| self.propagator.propagate())
                    {
                        return (trail_lengths, Some(conflict));
                    }
                }
                // There has been no conflict, so the backward pass will find this step bad.
                Change::Lemma(_, None, _) => {}
                Change::Deletion(clause) if !self.propagator.is_reason(clause) => {
                    self.propagator.detach(clause)
                }
                Change::Deletion(clause) if self.obeys_all_deletions => self.start_over_without(clause),
                Change::Deletion(clause) => self.is_kept[clause.index()] = true,
            }
        }
        (trail_lengths, None)
    }

    fn undo_deletion(&mut self, clause: ClauseId) {
        if !std::mem::take(&mut self.is_kept[clause.index()]) {
            let attached = self.propagator.attach(clause).and_then(|()| self.propagator.propagate());
            attached.expect("the forward pass met no conflict here");
        }
    }

    fn undo_addition(&mut self, clause: ClauseId, trail_length: usize) {
        // With every deletion obeyed the trail is rebuilt now and then, so its old lengths mean nothing.
        if self.obeys_all_deletions && self.propagator.is_reason(clause) {
            return self.start_over_without(clause);
        }
        self.retract_to(if self.obeys_all_deletions { self.propagator.trail().len() } else { trail_length });
        self.propagator.detach(clause);
    }

    /// Removes a clause that is a reason, and propagates the others from nothing.
    fn start_over_without(&mut self, clause: ClauseId) {
        self.retract_to(0);
        self.propagator.detach(clause);
        for &unit in &self.unit_clauses {
            if self.propagator.is_attached(unit) {
                self.propagator.force(unit).expect("fewer clauses give no new conflict");
            }
        }
        self.propagator.propagate().expect("fewer clauses give no new conflict");
    }

    /// Shortens a trail without assumptions, and derives the unit clauses that later steps have used.
    fn retract_to(&mut self, length: usize) {
        for position in (length..self.propagator.trail().len()).rev() {
            let literal = self.propagator.trail()[position];
            if !std::mem::take(&mut self.is_unit_used[literal.variable()]) {
                continue;
            }
            let reason = self.propagator.cause(literal).reason.expect("there are no assumptions");
            for &other in self.drat.clause(reason).iter().filter(|&&other| other != literal) {
                self.hint_unit(other);
            }
            self.hint_clause(reason);
            self.emit(self.unit_id_after(literal.variable()), [literal]);
        }
        self.propagator.backtrack(length);
    }

    /// Emits a lemma with its hints, if it follows by unit propagation or is RAT on `pivot`.
    fn justify(&mut self, lemma: ClauseId, pivot: Option<Literal>) -> bool {
        let (literals, forced) = (self.drat.clause(lemma), self.propagator.trail().len());
        let is_redundant = match self.refute(literals.iter().copied()) {
            Err(conflict) => {
                self.analyse(conflict, forced);
                true
            }
            Ok(()) => pivot.is_some_and(|pivot| self.resolvents_hold(pivot, forced)),
        };
        self.propagator.backtrack(forced);
        let others = literals.iter().copied().filter(|&literal| Some(literal) != pivot);
        self.emit(id_of(lemma), pivot.into_iter().chain(others));
        is_redundant
    }

    /// Assumes that the literals are false, and propagates.
    fn refute(&mut self, literals: impl Iterator<Item = Literal>) -> Result<(), Conflict> {
        for literal in literals {
            if self.propagator.is_true(literal) {
                return Err(Conflict::Literal(literal));
            }
            if !self.propagator.is_true(!literal) {
                self.propagator.assign(!literal, None);
            }
        }
        self.propagator.propagate().map_err(Conflict::Clause)
    }

    /// With the lemma assumed false: whether each resolvent on `pivot` leads to a conflict.
    fn resolvents_hold(&mut self, pivot: Literal, forced: usize) -> bool {
        let assumed = self.propagator.trail().len();
        for candidate in self.clauses_with(!pivot) {
            let rest = self.drat.clause(candidate).iter().copied().filter(|&literal| literal != !pivot);
            let Err(conflict) = self.refute(rest) else {
                self.kept_clause_has_harmed |= self.is_kept[candidate.index()];
                return false;
            };
            self.use_clause(candidate);
            self.hints.push(-id_of(candidate));
            self.analyse(conflict, forced);
            self.propagator.backtrack(assumed);
        }
        true
    }

    fn clauses_with(&mut self, literal: Literal) -> Vec<ClauseId> {
        if self.occurrences.is_empty() {
            self.occurrences.resize(2 * self.drat.variables.len(), Vec::new());
            for change in &self.drat.changes {
                let (Change::Original(clause) | Change::Lemma(clause, ..)) = *change else { continue };
                for literal in self.drat.clause(clause) {
                    self.occurrences[literal.index()].push(clause);
                }
            }
        }
        let all = self.occurrences[literal.index()].iter().copied();
        all.filter(|&clause| self.propagator.is_attached(clause)).collect()
    }

    /// Hints the clauses that lead to `conflict`, in the order in which they propagate. The first `forced` literals of
    /// the trail hold without assumptions, and are hinted by their unit clauses.
    fn analyse(&mut self, conflict: Conflict, forced: usize) {
        let mut waiting = match conflict {
            Conflict::Clause(clause) => self.drat.clause(clause).to_vec(),
            Conflict::Literal(literal) => vec![literal],
        };
        let mut met = Vec::new();
        while let Some(literal) = waiting.pop() {
            if std::mem::replace(&mut self.is_met[literal.variable()], true) {
                continue;
            }
            let cause = self.propagator.cause(literal);
            if let Some(reason) = cause.reason.filter(|_| cause.position >= forced) {
                waiting.extend(self.drat.clause(reason));
            }
            met.push((cause, literal));
        }
        met.sort_unstable_by_key(|(cause, _)| cause.position);
        for (cause, literal) in met {
            self.is_met[literal.variable()] = false;
            match cause.reason {
                _ if cause.position < forced => self.hint_unit(literal),
                Some(reason) => self.hint_clause(reason),
                None => {}
            }
        }
        if let Conflict::Clause(clause) = conflict {
            self.hint_clause(clause);
        }
    }

    fn hint_unit(&mut self, literal: Literal) {
        let id = self.unit_id_after(literal.variable());
        if !std::mem::replace(&mut self.is_unit_used[literal.variable()], true) {
            self.last_used.push(id);
        }
        self.hints.push(id);
    }

    fn hint_clause(&mut self, clause: ClauseId) {
        self.use_clause(clause);
        self.hints.push(id_of(clause));
    }

    fn use_clause(&mut self, clause: ClauseId) {
        if !self.propagator.is_core(clause) {
            self.propagator.promote(clause);
            self.last_used.push(id_of(clause));
        }
    }

    /// The id that follows those of all clauses and of the units of so many `variables`.
    fn unit_id_after(&self, variables: usize) -> i64 {
        (self.drat.clauses.len() + variables + 1) as i64
    }

    /// Puts an addition with the current hints before the steps so far, and after it the deletion of what it used last.
    fn emit(&mut self, id: i64, clause: impl IntoIterator<Item = Literal>) {
        self.emit_deletion();
        let literals = clause.into_iter().map(|literal| self.drat.written(literal).into());
        let numbers = [id].into_iter().chain(literals).chain([0]).chain(self.hints.drain(..));
        prepend(&mut self.reversed, b'a', numbers);
    }

    fn emit_deletion(&mut self) {
        if !self.last_used.is_empty() {
            prepend(&mut self.reversed, b'd', self.last_used.drain(..));
        }
    }
}

fn id_of(clause: ClauseId) -> i64 {
    clause.index() as i64 + 1
}

/// Puts a binary step before those in `reversed`.
fn prepend(reversed: &mut Vec<u8>, kind: u8, numbers: impl Iterator<Item = i64>) {
    let start = reversed.len();
    reversed.push(kind);
    for number in numbers.chain([0]) {
        put_number(reversed, number.unsigned_abs(), number < 0);
    }
    reversed[start..].reverse();
}
