//! The variables and lemmas of the search, and the candidate that it is testing.

use recurve_checker::modular::{Lemma, Reason, Refutation, Step};
use recurve_encodings::Lit;
use recurve_encodings::modular::{Arena, Instance, Kind, Vertex};

use crate::modular::evaluate::Evaluator;
use crate::modular::search::explain;

/// How an instance's exits are represented.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    /// Each exit has a variable.
    General,
    /// It must return and has one exit, which therefore needs no variable.
    OneExit,
    /// It must return, and can leave by either of its two exits without any call. It is one Boolean decision: the
    /// variable of its first exit. So the game of a formula gives back that very formula.
    Switch,
}

/// What the search knows and what it currently guesses.
pub(super) struct Theory<'a> {
    /// The arena.
    pub arena: &'a Arena,
    /// The candidate: a value for each entry, each exit and each other vertex that has a variable.
    pub candidate: Vec<Option<bool>>,
    /// Which vertices must win if the root does.
    pub forced: Vec<bool>,
    /// Which vertices lose whichever exits are chosen.
    pub dead: Vec<bool>,
    /// The shape of each instance.
    pub shapes: Vec<Shape>,
    /// The variables, and every clause so far with its witness.
    pub refutation: Refutation,
    /// The variable of each vertex, or 0.
    variable_of: Vec<Lit>,
    /// For each instance, whether a lemma says that it needs an exit.
    requires_exit: Vec<bool>,
}

impl<'a> Theory<'a> {
    /// Finds the dead vertices and the switches.
    pub(super) fn new(evaluator: &mut Evaluator<'a>) -> Self {
        let (arena, size) = (evaluator.arena, evaluator.arena.vertices().len());
        let mut candidate = vec![None; size];
        evaluator.globally(&candidate);
        let dead = arena.vertices().map(|vertex| !evaluator.wins(vertex)).collect();
        let refutation = Refutation { dead: explain::dead_steps(evaluator), ..Refutation::default() };
        let mut shape_of = |instance: &Instance| match instance.exits().len() {
            1 if instance.must_return => Shape::OneExit,
            2 if instance.must_return && is_switch(evaluator, instance, &mut candidate) => Shape::Switch,
            _ => Shape::General,
        };
        let shapes = arena.instances.iter().map(&mut shape_of).collect();
        let mut this = Self {
            arena,
            candidate,
            forced: arena.forced(),
            dead,
            shapes,
            refutation,
            variable_of: vec![0; size],
            requires_exit: vec![false; arena.instances.len()],
        };

        let mut switches = Vec::new();
        for (instance, &shape) in arena.instances.iter().zip(&this.shapes) {
            this.candidate[instance.entry as usize] = Some(shape == Shape::Switch);
            for exit in instance.exits() {
                this.candidate[exit as usize] =
                    Some(shape != Shape::General && exit == instance.vertices.start);
            }
            switches.extend((shape == Shape::Switch).then_some((instance.module, instance.vertices.start)));
        }
        switches.sort_unstable();
        for (_, exit) in switches {
            this.variable(exit);
        }
        this
    }

    /// The shape of the instance that holds `vertex`.
    pub(super) fn shape(&self, vertex: Vertex) -> Shape {
        self.shapes[self.arena.instance_number(vertex)]
    }

    /// The variable that says that `vertex` wins, made if need be.
    pub(super) fn variable(&mut self, vertex: Vertex) -> Lit {
        if self.variable_of[vertex as usize] == 0 {
            self.refutation.variables.push(vertex);
            self.variable_of[vertex as usize] = self.refutation.variables.len() as Lit;
        }
        self.variable_of[vertex as usize]
    }

    /// The vertex that `literal` speaks of.
    pub(super) fn vertex(&self, literal: Lit) -> Vertex {
        self.refutation.variables[literal.unsigned_abs() as usize - 1]
    }

    /// For the return at `position` of a call, which follows `exit`: the reason why the call loses if that return
    /// does, and the literal that is true if the callee does not use the exit.
    pub(super) fn guard(&mut self, position: usize, exit: Vertex) -> (Reason, Option<Lit>) {
        match self.shape(exit) {
            Shape::OneExit => (Reason::Every, None),
            Shape::Switch if position == 2 => (Reason::Every, Some(self.variable(exit - 1))),
            _ => (Reason::Successor(position as u32), Some(-self.variable(exit))),
        }
    }

    /// Adds the lemma that `head`, if it wins, makes one of `literals` true. The steps show that it loses otherwise.
    pub(super) fn add(&mut self, head: Vertex, mut literals: Vec<Lit>, steps: Vec<Step>) {
        if !self.forced[head as usize] {
            literals.push(-self.variable(head));
        }
        self.refutation.lemmas.push(Lemma(literals, steps));
    }

    /// Adds, once, the lemma that an instance which must return uses some exit.
    pub(super) fn require_exit(&mut self, number: usize) {
        let instance = &self.arena.instances[number];
        let applies = instance.must_return && self.shapes[number] == Shape::General;
        if applies && !std::mem::replace(&mut self.requires_exit[number], true) {
            let exits = instance.exits().map(|exit| self.variable(exit)).collect();
            self.add(instance.entry, exits, vec![Step(instance.entry, Reason::NoExit)]);
        }
    }

    /// Makes the candidate agree with `literal`, and gives its vertex if that changed it.
    pub(super) fn assign(&mut self, literal: Lit) -> Option<Vertex> {
        let vertex = self.vertex(literal);
        if self.shape(vertex) == Shape::Switch {
            self.candidate[vertex as usize + 1] = Some(literal < 0);
        }
        (self.candidate[vertex as usize].replace(literal > 0) != Some(literal > 0)).then_some(vertex)
    }
}

/// Whether an instance with two exits calls nothing and can force either exit.
fn is_switch(evaluator: &mut Evaluator, instance: &Instance, unknown: &mut [Option<bool>]) -> bool {
    instance.vertices.clone().all(|vertex| evaluator.arena.kind(vertex) != Kind::Call)
        && instance.exits().all(|exit| {
            unknown[exit as usize] = Some(false);
            let wins = evaluator.locally(instance, unknown);
            unknown[exit as usize] = None;
            wins
        })
}
