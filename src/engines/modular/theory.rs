//! The variables and lemmas of the search, and the candidate that it is testing.

use itertools::Itertools;
use recurve_checker::modular::{Lemma, Loser, Reason, Refutation};
use recurve_encodings::Lit;
use recurve_encodings::modular::{Arena, ByVertex, Instance, Kind, Vertex};

use super::evaluate::{Assumptions, Evaluator};

/// The most exits of a selector, which has a clause for each pair of them.
const MOST_SELECTED: usize = 32;

/// How an instance's exits are represented.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ExitCoding {
    /// Each exit has a variable.
    General,
    /// It must return and has one exit, which therefore needs no variable.
    OneExit,
    /// It must return, and can leave by either of its two exits without any call. It is one Boolean decision: the
    /// variable of its first exit. So the game of a formula gives back that very formula.
    Switch,
    /// It must return, and player 0 alone picks one of a few exits. At most one of their variables is true, so a
    /// caller can ask for the exits that suit it, where else it has to forbid each of the others.
    Selector,
}

impl ExitCoding {
    /// Whether the instance wins with any one exit, so that it needs no rules and no variable for its entry.
    pub(super) fn is_free_choice(self) -> bool {
        matches!(self, Self::Switch | Self::Selector)
    }
}

/// What the search knows and what it currently guesses.
pub(super) struct Theory<'a> {
    /// The arena.
    pub arena: &'a Arena,
    /// The candidate: a value for each entry, each exit and each other vertex that has a variable.
    pub candidate: Assumptions,
    /// Which vertices must win if the root does.
    pub forced: ByVertex<bool>,
    /// Which vertices lose whichever exits are chosen.
    pub dead: ByVertex<bool>,
    /// How each instance's exits are represented.
    pub codings: Vec<ExitCoding>,
    /// The variables, and every clause so far with its witness.
    pub refutation: Refutation,
    /// The variable of each vertex, or 0.
    variable_of: ByVertex<Lit>,
    /// For each instance, whether the lemmas on its number of exits are there.
    has_exit_lemmas: Vec<bool>,
}

impl<'a> Theory<'a> {
    /// Finds the dead vertices and the switches.
    pub(super) fn new(evaluator: &mut Evaluator<'a>) -> Self {
        let arena = evaluator.arena;
        let mut candidate = arena.table(None);
        evaluator.globally(&candidate);
        let dead = arena.vertices().map(|vertex| !evaluator.wins(vertex)).collect();
        let refutation = Refutation { dead: dead_witness(evaluator), ..Refutation::default() };
        let mut coding_of = |instance: &Instance| match instance.exits().len() {
            1 if instance.must_return => ExitCoding::OneExit,
            2 if instance.must_return && is_switch(evaluator, instance, &mut candidate) => ExitCoding::Switch,
            3..=MOST_SELECTED if instance.must_return && instance.is_solitaire => ExitCoding::Selector,
            _ => ExitCoding::General,
        };
        let codings = arena.instances.iter().map(&mut coding_of).collect();
        let mut this = Self {
            arena,
            candidate,
            forced: arena.forced(),
            dead,
            codings,
            refutation,
            variable_of: arena.table(0),
            has_exit_lemmas: vec![false; arena.instances.len()],
        };

        let mut switches = Vec::new();
        for (instance, &coding) in arena.instances.iter().zip(&this.codings) {
            this.candidate[instance.entry] = Some(coding.is_free_choice());
            for exit in instance.exits() {
                this.candidate[exit] = Some(coding != ExitCoding::General && exit == instance.vertices.start);
            }
            switches
                .extend((coding == ExitCoding::Switch).then_some((instance.module, instance.vertices.start)));
        }
        switches.sort_unstable();
        for (_, exit) in switches {
            this.variable(exit);
        }
        this
    }

    /// How the exits of the instance that holds `vertex` are represented.
    pub(super) fn coding(&self, vertex: Vertex) -> ExitCoding {
        self.codings[self.arena.instance_number(vertex)]
    }

    /// The variable that says that `vertex` wins, made if need be.
    pub(super) fn variable(&mut self, vertex: Vertex) -> Lit {
        if self.variable_of[vertex] == 0 {
            self.refutation.variables.push(vertex);
            self.variable_of[vertex] = self.refutation.variables.len() as Lit;
        }
        self.variable_of[vertex]
    }

    /// The vertex that `literal` speaks of.
    pub(super) fn vertex(&self, literal: Lit) -> Vertex {
        self.refutation.variables[literal.unsigned_abs() as usize - 1]
    }

    /// For the return at `position` of a call, which follows `exit`: the reason why the call loses if that return
    /// does, and the literal that is true if the callee does not use the exit.
    pub(super) fn guard(&mut self, position: usize, exit: Vertex) -> (Reason, Option<Lit>) {
        match self.coding(exit) {
            ExitCoding::OneExit => (Reason::Every, None),
            ExitCoding::Switch if position == 2 => (Reason::Every, Some(self.variable(exit - 1))),
            _ => (Reason::Successor(position as u32), Some(-self.variable(exit))),
        }
    }

    /// Adds the lemma that `head`, if it wins, makes one of `literals` true. The witness shows that it loses otherwise.
    pub(super) fn add(&mut self, head: Vertex, mut literals: Vec<Lit>, witness: Vec<Loser>) {
        if !self.forced[head] {
            literals.push(-self.variable(head));
        }
        self.refutation.lemmas.push(Lemma(literals, witness));
    }

    /// Adds the empty clause if the root is dead, and says whether it is.
    pub(super) fn refute_dead_root(&mut self) -> bool {
        let root = self.arena.root();
        let Some(&loser) = self.refutation.dead.iter().find(|loser| loser.0 == root) else { return false };
        self.add(root, vec![], vec![loser]);
        true
    }

    /// Adds, once, the lemmas that a selector uses at most one exit, or that another instance which must return uses
    /// at least one.
    pub(super) fn bound_exits(&mut self, number: usize) {
        let instance = &self.arena.instances[number];
        if std::mem::replace(&mut self.has_exit_lemmas[number], true) {
            return;
        }
        match self.codings[number] {
            ExitCoding::General if instance.must_return => {
                let exits = instance.exits().map(|exit| self.variable(exit)).collect();
                self.add(instance.entry, exits, vec![Loser(instance.entry, Reason::NoExit)]);
            }
            ExitCoding::Selector => {
                for (one, other) in instance.exits().tuple_combinations() {
                    let clause = vec![-self.variable(one), -self.variable(other)];
                    self.refutation.lemmas.push(Lemma(clause, vec![]));
                }
            }
            _ => {}
        }
    }

    /// Makes the candidate agree with `literal`, and gives its vertex if that changed it.
    pub(super) fn assign(&mut self, literal: Lit) -> Option<Vertex> {
        let vertex = self.vertex(literal);
        if self.coding(vertex) == ExitCoding::Switch {
            self.candidate[vertex + 1] = Some(literal < 0);
        }
        (self.candidate[vertex].replace(literal > 0) != Some(literal > 0)).then_some(vertex)
    }
}

/// Whether an instance with two exits calls nothing and can force either exit.
fn is_switch(evaluator: &mut Evaluator, instance: &Instance, unknown: &mut Assumptions) -> bool {
    instance.vertices.clone().all(|vertex| evaluator.arena.kind(vertex) != Kind::Call)
        && instance.exits().all(|exit| {
            unknown[exit] = Some(false);
            let wins = evaluator.locally(instance, unknown);
            unknown[exit] = None;
            wins
        })
}

/// The witness for the vertices that lost in a global evaluation with no assumptions.
fn dead_witness(evaluator: &Evaluator) -> Vec<Loser> {
    let arena = evaluator.arena;
    let explain = |vertex| {
        let lost = arena.successors(vertex).iter().position(|&next| evaluator.follows_from(vertex, next));
        match (arena.kind(vertex), lost) {
            (Kind::Demand, Some(position)) | (Kind::Call, Some(position @ 0)) => {
                Loser(vertex, Reason::Successor(position as u32))
            }
            _ => Loser(vertex, Reason::Every),
        }
    };
    if arena.reach {
        arena.vertices().filter(|&vertex| !evaluator.wins(vertex)).map(explain).collect()
    } else {
        evaluator.attracted().iter().copied().map(explain).collect()
    }
}
