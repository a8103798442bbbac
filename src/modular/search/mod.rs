//! The default modular engine: guess the exits by SAT, test the guess, and learn from each failure.
//!
//! Once it is fixed which instances are entered and which exits they may use, the rest is a fixed point that takes
//! linear time. So the solver sees little more than those decisions. An instance that fails under a candidate yields
//! a short lemma about its own exits and its callees', and a group that recurses for ever yields one about the
//! group. An instance whose lemmas would cost more than its rules has those written out instead. Every clause is
//! made with the witness that the checker will want.

mod cautious;
mod expand;
mod explain;
mod greedy;
mod oracle;
mod recursion;
mod theory;

use itertools::Itertools;
use recurve_checker::modular::Evidence;
use recurve_encodings::Lit;
use recurve_encodings::modular::Arena;
use recurve_games::recursive::Recursive;

use self::expand::Body;
use self::explain::Explainer;
use self::oracle::Oracle;
use self::theory::{Shape, Theory};
use super::evaluate::Evaluator;
use crate::{Error, Options, Outcome, Stop, Verdict};

/// An instance's rules are written out after this many lemmas for each of its vertices.
const LEMMAS_PER_VERTEX: usize = 2;

/// Decides the game whose arena this is.
pub(super) fn solve(game: &Recursive, arena: &Arena, options: &Options) -> Result<Outcome, Error> {
    let mut evaluator = Evaluator::new(arena);
    let theory = Theory::new(&mut evaluator);
    if cautious::wins(&theory, &mut evaluator, &options.budget)? {
        return Ok(super::win(&evaluator));
    }
    let mut search = Search {
        explainer: Explainer::new(&theory),
        theory,
        evaluator,
        oracle: Oracle::new(options),
        states: vec![State::default(); arena.instances.len()],
        touched: Vec::new(),
        knows_all: false,
        options,
    };
    if search.run()? {
        return Ok(super::win(&search.evaluator));
    }
    let refutation = search.theory.refutation;
    // The lemmas are checked even when no certificate is wanted: then only the SAT solver is taken on trust.
    let formula = refutation
        .formula(game, arena)
        .map_err(|error| Error::Solver(format!("a lemma is wrong: {error}")))?;
    if !options.certify {
        return Ok(Outcome::new(Verdict::Lose));
    }
    let mut outcome =
        Outcome::proved(false, recurve_checker::Evidence::Modular(Evidence::Refutation(refutation)));
    outcome.proof = search.oracle.proof(&formula)?;
    Ok(outcome)
}

/// What the search has done about one instance.
#[derive(Clone, Copy, Default)]
struct State {
    /// How often it has failed.
    failures: usize,
    /// Whether its body has been looked at, and written out if it has no loop.
    is_known: bool,
    /// Whether its rules are written out.
    is_expanded: bool,
    /// Whether its clauses say all that it needs, so that it cannot fail on its own.
    is_exact: bool,
    /// Whether it is among the touched instances.
    is_touched: bool,
}

struct Search<'a> {
    /// The lemmas and the candidate.
    theory: Theory<'a>,
    /// Tests candidates.
    evaluator: Evaluator<'a>,
    /// Explains failures.
    explainer: Explainer,
    /// Proposes candidates.
    oracle: Oracle<'a>,
    /// The state of each instance.
    states: Vec<State>,
    /// The instances to test again, since the candidate changed for them or for a callee.
    touched: Vec<usize>,
    /// Whether every instance's body has been looked at.
    knows_all: bool,
    /// The question's options.
    options: &'a Options,
}

impl Search<'_> {
    /// Whether the root can win. If so, the evaluator shows how; if not, the oracle has refuted the lemmas.
    fn run(&mut self) -> Result<bool, Error> {
        self.begin()?;
        let mut round = 0u64;
        while self.next_candidate()? {
            if self.test_touched() && self.test_whole() {
                return Ok(true);
            }
            round += 1;
            if round.is_power_of_two() || round.is_multiple_of(1024) {
                self.report(round);
            }
            self.options.budget.check()?;
        }
        Ok(false)
    }

    fn report(&self, round: u64) {
        let (variables, clauses) =
            (self.theory.refutation.variables.len(), self.theory.refutation.lemmas.len());
        self.options
            .budget
            .set_progress(format!("{round} candidates failed; {variables} variables, {clauses} clauses"));
    }

    /// States what is cheap to state about the instances that must be entered, and makes the first candidate.
    fn begin(&mut self) -> Result<(), Stop> {
        let arena = self.theory.arena;
        if let Some(&step) = self.theory.refutation.dead.iter().find(|step| step.0 == arena.root()) {
            self.theory.add(arena.root(), vec![], vec![step]);
            return Ok(());
        }
        let is_forced = |&number: &usize| self.theory.forced[arena.instances[number].entry as usize];
        let entered = (0..arena.instances.len()).filter(is_forced).collect_vec();
        for &number in &entered {
            self.get_to_know(number);
            if number.is_multiple_of(256) {
                self.options.budget.check()?;
            }
        }
        self.report(0);
        self.oracle.catch_up(&self.theory);
        let Some(units) = self.oracle.units() else { return Ok(()) };
        greedy::construct(&mut self.theory, &mut self.evaluator, &units, &self.options.budget)?;
        self.oracle.adopt(&self.theory);
        self.apply(units);
        for number in entered {
            if self.theory.candidate[arena.instances[number].entry as usize].replace(true) == Some(false) {
                self.touch(number);
            }
        }
        Ok(())
    }

    /// Makes the candidate satisfy the lemmas, and says whether that is possible.
    fn next_candidate(&mut self) -> Result<bool, Error> {
        // Otherwise taking a callee's last exit away would look like a free way to satisfy a new lemma.
        for index in self.oracle.variables()..self.theory.refutation.variables.len() {
            self.theory
                .require_exit(self.theory.arena.instance_number(self.theory.refutation.variables[index]));
        }
        self.oracle.catch_up(&self.theory);
        if !self.oracle.mend() {
            // A complete solver is about to be needed, and is better off with all the rules that are exact.
            if !self.knows_all && !self.oracle.is_refuted() {
                self.knows_all = true;
                (0..self.states.len()).for_each(|number| self.get_to_know(number));
                self.oracle.catch_up(&self.theory);
            }
            let stay_near = self.states.iter().any(|state| state.is_known && !state.is_exact);
            if !self.oracle.solve(&self.theory, stay_near)? {
                return Ok(false);
            }
        }
        let changes = self.oracle.take_changes();
        self.apply(changes);
        Ok(true)
    }

    /// Changes the candidate, and touches the instances that this concerns.
    fn apply(&mut self, literals: Vec<Lit>) {
        let arena = self.theory.arena;
        for literal in literals {
            let Some(vertex) = self.theory.assign(literal) else { continue };
            let number = arena.instance_number(vertex);
            self.touch(number);
            if vertex <= arena.instances[number].entry {
                for index in 0..self.evaluator.callers(number).len() {
                    self.touch(arena.instance_number(self.evaluator.callers(number)[index]));
                }
            }
        }
    }

    fn touch(&mut self, number: usize) {
        let state = &mut self.states[number];
        if !state.is_exact && !std::mem::replace(&mut state.is_touched, true) {
            self.touched.push(number);
        }
    }

    /// Tests the touched instances, each on the word of its callees, and says whether all pass.
    fn test_touched(&mut self) -> bool {
        let mut all_pass = true;
        for number in std::mem::take(&mut self.touched) {
            self.states[number].is_touched = false;
            all_pass &= self.test(number);
        }
        all_pass
    }

    /// Tests one instance on the word of its callees, and learns from a failure.
    fn test(&mut self, number: usize) -> bool {
        let instance = &self.theory.arena.instances[number];
        if self.states[number].is_exact
            || self.theory.candidate[instance.entry as usize] == Some(false)
            || self.evaluator.locally(instance, &self.theory.candidate)
        {
            return true;
        }
        self.explainer.learn(&mut self.theory, &mut self.evaluator, instance);
        self.states[number].failures += 1;
        self.get_to_know(number);
        let State { failures, is_expanded, .. } = self.states[number];
        if !is_expanded && failures > LEMMAS_PER_VERTEX * instance.vertices.len() {
            self.expand(number, &Body::new(&self.theory, instance));
        }
        false
    }

    /// Tests the whole candidate, taking nobody's word, and learns from a failure.
    fn test_whole(&mut self) -> bool {
        if self.evaluator.globally(&self.theory.candidate) {
            return true;
        }
        let arena = self.theory.arena;
        let entries = arena.instances.iter().map(|instance| instance.entry);
        let believed = entries.filter(|&entry| self.theory.candidate[entry as usize] == Some(true));
        let suspects = believed.filter(|&entry| !self.evaluator.wins(entry)).collect_vec();
        if suspects.iter().filter(|&&entry| !self.test(arena.instance_number(entry))).count() == 0 {
            recursion::learn(&mut self.theory, &mut self.evaluator, &mut self.explainer, &suspects);
        }
        false
    }

    /// Writes out an instance's rules if it has no loop, and says in any case that it needs an exit.
    fn get_to_know(&mut self, number: usize) {
        let instance = &self.theory.arena.instances[number];
        if std::mem::replace(&mut self.states[number].is_known, true) {
            return;
        }
        if self.theory.shapes[number] == Shape::Switch || self.theory.dead[instance.entry as usize] {
            self.states[number].is_exact = true;
            return;
        }
        self.theory.require_exit(number);
        let body = Body::new(&self.theory, instance);
        if !body.has_loop() {
            self.expand(number, &body);
        }
    }

    fn expand(&mut self, number: usize, body: &Body) {
        let (instance, known) =
            (&self.theory.arena.instances[number], self.theory.refutation.variables.len());
        body.expand(&mut self.theory);
        self.states[number].is_expanded = true;
        self.states[number].is_exact = !body.has_loop() || !self.theory.arena.reach;
        // The new variables start out with what is true of their vertices.
        let theory = &mut self.theory;
        let is_unset = |vertex: &u32| theory.candidate[*vertex as usize].is_none();
        let inner = theory.refutation.variables[known..].iter().copied().filter(is_unset).collect_vec();
        if !inner.is_empty() {
            self.evaluator.locally(instance, &theory.candidate);
            inner
                .iter()
                .for_each(|&vertex| theory.candidate[vertex as usize] = Some(self.evaluator.wins(vertex)));
        }
    }
}
