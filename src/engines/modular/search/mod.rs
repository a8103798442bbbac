//! The method of lemmas: guess the exits by SAT, test the guess, and learn from each failure.
//!
//! Once it is fixed which instances are entered and which exits they may use, the rest is a fixed point that takes
//! linear time. So the solver sees little more than those decisions. An instance that fails under a candidate yields
//! a short lemma about its own exits and its callees', and a group that recurses for ever yields one about the
//! group. An instance whose lemmas would cost more than its rules has those written out instead. Every clause is
//! made with the witness that the checker will want.

mod cautious;
mod explain;
mod greedy;
mod oracle;
mod recursion;

use itertools::Itertools;
use recurve_encodings::Lit;
use recurve_encodings::modular::Arena;
use recurve_games::parity::Components;
use recurve_games::recursive::Recursive;

use self::explain::Explainer;
use self::oracle::Oracle;
use super::evaluate::Evaluator;
use super::expand::Body;
use super::theory::Theory;
use crate::runtime::work::{Halt, Work};
use crate::{Error, Options, Outcome, Stop};

/// An instance's rules are written out after this many lemmas for each of its vertices.
const LEMMAS_PER_VERTEX: usize = 2;
/// How many vertices are evaluated in a unit of work.
const VERTICES_PER_UNIT: usize = 4;
/// The work of a round, apart from evaluating and solving.
const ROUND_COST: usize = 20;

/// Decides the game by this method alone.
pub(super) fn solve(game: &Recursive, arena: &Arena, options: &Options) -> Result<Outcome, Error> {
    Ok(Search::new(game, arena, options).advance(&mut Work::new(&options.budget, u64::MAX))?)
}

/// What the search has done about one instance.
#[derive(Clone, Copy, Default)]
struct InstanceState {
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

/// The search, which can be paused between two candidates or inside the solver.
pub(super) struct Search<'a> {
    /// The game.
    game: &'a Recursive,
    /// The lemmas and the candidate.
    theory: Theory<'a>,
    /// Tests candidates.
    evaluator: Evaluator<'a>,
    /// Explains failures.
    explainer: Explainer,
    /// Proposes candidates.
    oracle: Oracle<'a>,
    /// The state of each instance.
    states: Vec<InstanceState>,
    /// The instances to test again, since the candidate changed for them or for a callee.
    touched: Vec<usize>,
    /// Whether every instance's body has been looked at.
    knows_all: bool,
    /// Whether the first candidate has been made.
    has_begun: bool,
    /// Whether the complete solver was paused in the middle of a call.
    is_solving: bool,
    /// How many candidates have failed.
    round: u64,
    /// The question's options.
    options: &'a Options,
}

impl<'a> Search<'a> {
    pub(super) fn new(game: &'a Recursive, arena: &'a Arena, options: &'a Options) -> Self {
        let mut evaluator = Evaluator::new(arena);
        let theory = Theory::new(&mut evaluator);
        Self {
            game,
            explainer: Explainer::default(),
            theory,
            evaluator,
            oracle: Oracle::new(options),
            states: vec![InstanceState::default(); arena.instances.len()],
            touched: Vec::new(),
            knows_all: false,
            has_begun: false,
            is_solving: false,
            round: 0,
            options,
        }
    }

    /// Goes on until it has the answer. The first candidate takes linear time, and is not counted as work.
    pub(super) fn advance(&mut self, work: &mut Work) -> Result<Outcome, Halt> {
        if !std::mem::replace(&mut self.has_begun, true) {
            if cautious::wins(&self.theory, &mut self.evaluator, &self.options.budget)? {
                return Ok(super::win(&self.evaluator));
            }
            self.explainer = Explainer::new(&self.theory);
            self.begin()?;
            self.evaluator.effort = 0;
        }
        while self.next_candidate(work)? {
            if self.test_touched() && self.test_whole() {
                return Ok(super::win(&self.evaluator));
            }
            self.round += 1;
            if self.round.is_power_of_two() || self.round.is_multiple_of(1024) {
                self.report();
            }
            let evaluations = std::mem::take(&mut self.evaluator.effort) / VERTICES_PER_UNIT;
            work.spend(ROUND_COST + evaluations + self.oracle.take_work())?;
        }
        Ok(super::loss(self.game, &mut self.theory, self.options, |formula| self.oracle.proof(formula))?)
    }

    /// Stops the other threads until it goes on.
    pub(super) fn rest(&mut self) {
        self.oracle.rest();
    }

    /// Whether the lemmas are known to say all that there is to say, so that any model of them wins.
    pub(super) fn is_complete(&self) -> bool {
        let arena = self.theory.arena;
        if !self.states.iter().all(|state| state.is_exact) {
            return false;
        }
        let (calls, mut is_recursive) = (&arena.callees, false);
        let callees = |instance| calls.successors(instance);
        Components::new(calls.len()).split(&calls.vertices().collect_vec(), callees, |group| {
            is_recursive |= group.len() > 1 || callees(group[0]).contains(&group[0]);
        });
        !(arena.reach && is_recursive)
    }

    fn report(&self) {
        let (round, known) = (self.round, &self.theory.refutation);
        let (variables, clauses) = (known.variables.len(), known.lemmas.len());
        self.options
            .budget
            .set_progress(format!("{round} candidates failed; {variables} variables, {clauses} clauses"));
    }

    /// States what is cheap to state about the instances that must be entered, and makes the first candidate.
    fn begin(&mut self) -> Result<(), Stop> {
        let arena = self.theory.arena;
        if self.theory.refute_dead_root() {
            return Ok(());
        }
        let is_forced = |&number: &usize| self.theory.forced[arena.instances[number].entry];
        let entered = (0..arena.instances.len()).filter(is_forced).collect_vec();
        for &number in &entered {
            self.get_to_know(number);
            if number.is_multiple_of(256) {
                self.options.budget.check()?;
            }
        }
        self.report();
        self.oracle.catch_up(&self.theory);
        let Some(units) = self.oracle.units() else { return Ok(()) };
        greedy::construct(&mut self.theory, &mut self.evaluator, &units, &self.options.budget)?;
        self.oracle.adopt(&self.theory);
        self.apply(units);
        for number in entered {
            if self.theory.candidate[arena.instances[number].entry].replace(true) == Some(false) {
                self.touch(number);
            }
        }
        Ok(())
    }

    /// Makes the candidate satisfy the lemmas, and says whether that is possible.
    fn next_candidate(&mut self, work: &mut Work) -> Result<bool, Halt> {
        // Otherwise taking a callee's last exit away would look like a free way to satisfy a new lemma.
        for index in self.oracle.variables()..self.theory.refutation.variables.len() {
            self.theory
                .bound_exits(self.theory.arena.instance_number(self.theory.refutation.variables[index]));
        }
        self.oracle.catch_up(&self.theory);
        if self.is_solving || !self.oracle.mend() {
            // A complete solver is about to be needed, and is better off with all the rules that are exact.
            if !self.knows_all && !self.oracle.is_refuted() {
                self.knows_all = true;
                for number in 0..self.states.len() {
                    self.get_to_know(number);
                }
                self.oracle.catch_up(&self.theory);
            }
            let stay_near = self.states.iter().any(|state| state.is_known && !state.is_exact);
            let is_resumed = std::mem::replace(&mut self.is_solving, true);
            if !self.oracle.solve(&self.theory, stay_near && !is_resumed, work)? {
                return Ok(false);
            }
            self.is_solving = false;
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
            || self.theory.candidate[instance.entry] == Some(false)
            || self.evaluator.locally(instance, &self.theory.candidate)
        {
            return true;
        }
        self.explainer.learn(&mut self.theory, &mut self.evaluator, instance);
        self.states[number].failures += 1;
        self.get_to_know(number);
        let InstanceState { failures, is_expanded, .. } = self.states[number];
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
        // A selector that picks no exit loses, but its callers' own tests show that.
        let with_rules = entries.filter(|&entry| !self.theory.coding(entry).is_free_choice());
        let believed = with_rules.filter(|&entry| self.theory.candidate[entry] == Some(true));
        let suspects = believed.filter(|&entry| !self.evaluator.wins(entry)).collect_vec();
        let mut all_pass = true;
        for &entry in &suspects {
            all_pass &= self.test(arena.instance_number(entry));
        }
        if all_pass {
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
        if self.theory.codings[number].is_free_choice() || self.theory.dead[instance.entry] {
            self.states[number].is_exact = true;
            return;
        }
        self.theory.bound_exits(number);
        let body = Body::new(&self.theory, instance);
        if !body.has_loop() {
            self.expand(number, &body);
        }
    }

    fn expand(&mut self, number: usize, body: &Body) {
        let (instance, known) =
            (&self.theory.arena.instances[number], self.theory.refutation.variables.len());
        body.expand(&mut self.theory, None);
        self.states[number].is_expanded = true;
        self.states[number].is_exact = !body.has_loop() || !self.theory.arena.reach;
        // The new variables start out with what is true of their vertices.
        let theory = &mut self.theory;
        let is_unset = |vertex: &u32| theory.candidate[*vertex].is_none();
        let inner = theory.refutation.variables[known..].iter().copied().filter(is_unset).collect_vec();
        if !inner.is_empty() {
            self.evaluator.locally(instance, &theory.candidate);
            for vertex in inner {
                theory.candidate[vertex] = Some(self.evaluator.wins(vertex));
            }
        }
    }
}
