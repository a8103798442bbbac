//! Further questions about a program, each put as a rewritten program.

use std::sync::Arc;

use recurve_encodings::symbolic::Place;
use recurve_games::Goal;
use recurve_games::program::code::{Instruction, Operation, Program};
use recurve_games::program::expr::Expr;
use recurve_games::program::liveness;

use super::flow::{self, Cycle};
use crate::formats::prog;

/// The condition that ends a play in either player's favour.
const FALSE: Expr = Expr::Constant(0);

/// A program whose instructions or goal differ from its text. Its variables and its spans are those of the text.
pub(crate) struct Variant(Program);

impl Variant {
    /// `program` as it is written.
    pub(crate) fn of(program: &Program) -> Self {
        Self(prog::with_syntax(&program.text.whole, |_, own, _| own).expect("the text has been read before"))
    }

    /// The game that is won exactly if nothing overflows and no play, whatever is chosen, comes to one of `places`.
    pub(crate) fn avoiding(self, places: &[Place]) -> Self {
        self.cooperative(|place, _| places.contains(&place).then(|| vec![Operation::Assert(FALSE)]))
    }

    /// The same for getting past the assumption at `place`.
    pub(super) fn never_granting(self, place: Place) -> Self {
        self.cooperative(|own, operation| match operation {
            Operation::Assume(condition) if own == place => {
                Some(vec![Operation::Assert(condition.clone().negated()), Operation::Assume(FALSE)])
            }
            _ => None,
        })
    }

    /// The controller loses if one of these `assumptions` is false.
    pub(super) fn keeping(self, assumptions: &[Place]) -> Self {
        self.rewritten(|place, operation| match operation {
            Operation::Assume(condition) if assumptions.contains(&place) => {
                vec![Operation::Assert(condition)]
            }
            other => vec![other],
        })
    }

    /// The same, and no assertion counts. Nothing need follow `assert false`, so the play ends there in her favour.
    pub(super) fn only_keeping(self, assumptions: &[Place]) -> Self {
        self.rewritten(|place, operation| match operation {
            Operation::Assume(condition) if assumptions.contains(&place) => {
                vec![Operation::Assert(condition)]
            }
            Operation::Assert(FALSE) => vec![Operation::Assume(FALSE)],
            Operation::Assert(_) => vec![Operation::Jump(place.1 + 1)],
            other => vec![other],
        })
        .with_goal(Goal::Avoid)
    }

    /// The goal is that `main` returns.
    pub(super) fn returning(self) -> Self {
        self.with_goal(Goal::Reach)
    }

    /// The goal is never to hang: a play ends, or goes on taking inputs, or stays in a loop that has no way out and is
    /// not among the `steered`.
    pub(crate) fn responsive(self, steered: &[Cycle]) -> Self {
        let (main, mut servers) = (self.0.main, flow::cycles(&self.0));
        servers.retain(|cycle| cycle.is_endless(&self.0) && !steered.contains(cycle));
        if servers.is_empty() && !flow::may_repeat_an_input(&self.0) {
            return self.returning();
        }
        self.with_goal(Goal::Buchi).rewritten(|place, operation| match operation {
            Operation::Return(_) if place.0 == main => vec![Operation::Assume(FALSE), operation],
            Operation::Input(..) => vec![Operation::Step(Some(0)), operation],
            _ if servers.iter().any(|server| server.head == place) => {
                vec![Operation::Step(Some(0)), operation]
            }
            _ => vec![operation],
        })
    }

    /// The variant, ready for an engine.
    pub(crate) fn finished(mut self) -> Arc<Program> {
        self.0.needs = liveness::analyse(&self.0);
        Arc::new(self.0)
    }

    /// Hands every choice to the environment, and lets a failed assertion merely end the play. The instructions that
    /// are `special` get that replacement instead.
    fn cooperative(mut self, special: impl Fn(Place, &Operation) -> Option<Vec<Operation>>) -> Self {
        let mut holes = Vec::new();
        for procedure in &mut self.0.procedures {
            holes.push(std::mem::take(&mut procedure.holes));
            procedure.sketch = None;
        }
        self.with_goal(Goal::Avoid).rewritten(|place, operation| {
            special(place, &operation).unwrap_or_else(|| match operation {
                Operation::Choose(var, hole) => vec![Operation::Input(var, holes[place.0][hole].ty)],
                Operation::Assert(condition) => vec![Operation::Assume(condition)],
                other => vec![other],
            })
        })
    }

    /// Replaces the goal, and forgets the labels of the old one.
    fn with_goal(mut self, goal: Goal) -> Self {
        (self.0.objective, self.0.plain_priority) = (goal.into(), 0);
        self.0.counters.clear();
        self.0.joined = None;
        self.rewritten(|_, operation| match operation {
            Operation::Step(_) => vec![Operation::Step(None)],
            other => vec![other],
        })
    }

    /// Replaces each instruction by one or more. Their jumps go by the old indices.
    fn rewritten(mut self, replacement: impl Fn(Place, Operation) -> Vec<Operation>) -> Self {
        for (index, procedure) in self.0.procedures.iter_mut().enumerate() {
            let mut moved_to = Vec::new();
            for (at, Instruction { operation, span }) in
                std::mem::take(&mut procedure.body).into_iter().enumerate()
            {
                moved_to.push(procedure.body.len());
                let operations = replacement(Place(index, at), operation).into_iter();
                procedure.body.extend(operations.map(|operation| Instruction { operation, span }));
            }
            for instruction in &mut procedure.body {
                if let Operation::Jump(to) | Operation::Unless(_, to) = &mut instruction.operation {
                    *to = moved_to[*to];
                }
            }
            for hole in &mut procedure.holes {
                hole.at = moved_to[hole.at];
            }
        }
        self
    }
}
