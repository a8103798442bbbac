//! Turns a joined goal into a parity goal, by running its monitor in a ghost global.

use std::sync::Arc;

use recurve_games::program::code::{Operation, Program};
use recurve_games::program::expr::{Expr, Operator, Type, Value};
use recurve_games::program::joined::{Colours, Joined, MOST_STATES, ZielonkaTree};
use recurve_games::program::{Fault, Span, limits};

use super::Checker;
use super::body::Body;
use crate::formats::prog::syntax::JoinedGoal;

/// What contracts and plays call the monitor's state. No variable can have this name.
const STATE_NAME: &str = "goal-state";

impl<'a> Checker<'a> {
    /// Declares the goal of a program that has been checked once, as `coloured`, or else that of this first check.
    pub(super) fn declare_joined_goal(
        &mut self,
        goal: &JoinedGoal<'a>,
        coloured: Option<Program>,
        span: Span,
    ) -> Result<(), Fault> {
        for (bit, labels) in goal.colours.iter().enumerate() {
            for label in labels {
                self.labels.entry(label.text).or_default().0 |= 1 << bit;
            }
        }
        let Some(coloured) = coloured else { return Ok(()) };
        let tree = ZielonkaTree::new(goal.colours.len(), |recurring| goal.condition.holds(recurring));
        let tree = tree.ok_or_else(|| {
            Fault::new(span, format!("a monitor for this goal would have over {MOST_STATES} states"))
                .hint("put conditions under one `if`, or join fewer")
        })?;
        self.program.plain_priority = tree.plain_priority;
        if tree.states() == 1 {
            for (colours, _) in self.labels.values_mut() {
                *colours = tree.step(0, *colours).1;
            }
            return Ok(());
        }
        let states = Type::range(0, tree.states() as Value - 1);
        let state = self.add_global(STATE_NAME, &states.into(), true, span)?.first;
        self.program.joined = Some(Joined { tree: Arc::new(tree), state, coloured: Arc::new(coloured) });
        Ok(())
    }
}

impl Body<'_, '_> {
    /// Writes a label of the goal, which has this priority, or under a joined goal these colours.
    pub(super) fn label(&mut self, value: Colours, is_counted: bool, span: Span) -> Result<(), Fault> {
        let Some(Joined { tree, state, .. }) = &self.checker.program.joined else {
            self.emit(Operation::Step(Some(value)), span);
            return Ok(());
        };
        let (tree, variable, mut jumps) = (Arc::clone(tree), *state, Vec::new());
        // A counter takes the label's first instruction for its step.
        if is_counted {
            self.emit(Operation::Step(None), span);
        }
        for state in 0..tree.states() {
            let (next, priority) = tree.step(state, value);
            if (next, priority) == (state, tree.plain_priority) {
                continue;
            }
            let is_here =
                Expr::binary(Expr::Variable(variable), Operator::Equal, Expr::Constant(state as Value));
            let test = self.emit(Operation::Unless(is_here, 0), span);
            self.emit(Operation::Assign(variable, Expr::Constant(next as Value)), span);
            self.emit(Operation::Step(Some(priority)), span);
            jumps.push(self.emit(Operation::Jump(0), span));
            self.land([test]);
        }
        self.emit(Operation::Step(Some(tree.plain_priority)), span);
        self.land(jumps);
        if self.here() > limits::INSTRUCTIONS {
            return Err(Fault::new(
                span,
                format!("with its monitor, the program has over {} instructions", limits::INSTRUCTIONS),
            ));
        }
        Ok(())
    }
}
