//! The exact solver for phase-bounded multi-pushdown games, and through them for round-bounded control.
//!
//! Phases only increase, so they are solved from the last (Atig, Bouajjani, Narayan Kumar and Saivasan, as
//! Bollig, Lehaut and Sznajder report it). All that later phases can tell about a stack is its *kind*: the state
//! of a finite automaton that reads it from the bottom. Within a phase the other stacks only grow, so their
//! kinds fit into the control state, and what is left is a game on one stack. Solving it for every kind of
//! stack that really occurs, and merging those that behave alike, gives the kinds for the phase before.

mod board;
mod frames;
mod recurring;
mod shape;
mod stages;
mod summary;

use std::borrow::Cow;

use recurve_checker::rounds::stacks::Stacks;
use recurve_checker::rounds::system::System;
use recurve_games::Player;
use recurve_games::multi_pushdown::MultiPushdown;

use self::board::Board;
use self::stages::Stage;
use self::summary::{Solver, Summary};
use super::meter::{Halt, Meter};
use super::race::{Contender, Finding, Scope};
use super::reduction;

/// The sizes of shapes to try in turn. Detailed shapes rule out most stacks of an orderly game, and in a
/// disorderly one only multiply the kinds.
const DETAILS: [usize; 2] = [64, 4096];

/// The exact solver at work. It cannot be resumed, so it starts afresh with twice the steps.
pub(super) struct Phases<'a> {
    /// The question.
    question: Question<'a>,
    /// The steps for the next attempt.
    steps: usize,
    /// The place in [`DETAILS`] of the next attempt.
    detail: usize,
}

/// A question for the exact solver.
pub(super) enum Question<'a> {
    /// A multi-pushdown game.
    Stacks(Cow<'a, MultiPushdown>),
    /// A dynamic game with a number of rounds.
    Rounds(&'a System<'a>, u32),
}

impl<'a> Phases<'a> {
    pub(super) fn new(question: Question<'a>) -> Self {
        Self { question, steps: 1 << 13, detail: 0 }
    }
}

impl Contender for Phases<'_> {
    fn name(&self) -> &'static str {
        "phases"
    }

    fn ends(&self) -> bool {
        true
    }

    fn advance(&mut self, meter: &mut Meter) -> Result<Option<Finding>, Halt> {
        let arena = match &self.question {
            Question::Stacks(game) => Stacks::new(game),
            &Question::Rounds(system, rounds) => {
                self.question = Question::Stacks(Cow::Owned(reduction::to_stacks(system, rounds, meter)?));
                return self.advance(meter);
            }
        };
        loop {
            let (mut share, mut wants_detail) = (meter.share(self.steps)?, false);
            let attempt =
                stages::explore(&arena, DETAILS[self.detail], &mut share).and_then(|(opening, phases)| {
                    wants_detail =
                        phases.iter().flatten().flat_map(|stage| &stage.shapes).any(|shape| shape.is_crude);
                    winner(&arena, &opening, &phases, &mut share)
                });
            match attempt {
                Err(Halt::Spent) if wants_detail && self.detail + 1 < DETAILS.len() => self.detail += 1,
                Err(Halt::Spent) => (self.steps, self.detail) = (self.steps.saturating_mul(2), 0),
                winner => return Ok(Some(Finding::new(winner?, None, Scope::Asked))),
            }
        }
    }
}

fn winner(arena: &Stacks, opening: &Stage, phases: &[Vec<Stage>], meter: &mut Meter) -> Result<Player, Halt> {
    let mut later = Vec::new();
    for stages in phases.iter().rev() {
        let summarise = |stage| Summary::new(stage, &Board::new(arena, stage, &later, meter)?, meter);
        later = stages.iter().map(summarise).collect::<Result<_, _>>()?;
    }
    // The start is the first state of the opening, and the empty stack is the first kind of each.
    let board = Board::new(arena, opening, &later, meter)?;
    let is_won = Solver::new(&board, meter)?.won(&board.bottom(), None, meter)?[0];
    Ok(if is_won { board.pursuer } else { board.pursuer.opponent() })
}
