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

use recurve_checker::rounds::stacks::Stacks;
use recurve_checker::rounds::system::System;
use recurve_games::Player;
use recurve_games::multi_pushdown::MultiPushdown;

use self::board::Board;
use self::summary::{Solver, Summary};
use super::meter::{Halt, Meter};
use super::race::{Contender, Finding, Scope};
use super::reduction;

/// A question for the exact solver.
pub(super) enum Phases<'a> {
    /// A multi-pushdown game.
    Stacks(&'a MultiPushdown),
    /// A dynamic game with a number of rounds.
    Rounds(&'a System<'a>, u32),
}

impl Contender for Phases<'_> {
    fn name(&self) -> &'static str {
        "phases"
    }

    fn ends(&self) -> bool {
        true
    }

    fn advance(&mut self, meter: &mut Meter) -> Result<Option<Finding>, Halt> {
        let winner = match *self {
            Self::Stacks(game) => winner(game, meter)?,
            Self::Rounds(system, rounds) => winner(&reduction::to_stacks(system, rounds, meter)?, meter)?,
        };
        Ok(Some(Finding::new(winner, None, Scope::Asked)))
    }
}

fn winner(game: &MultiPushdown, meter: &mut Meter) -> Result<Player, Halt> {
    let arena = Stacks::new(game);
    let (opening, phases) = stages::explore(&arena, meter)?;
    let mut later = Vec::new();
    for stages in phases.iter().rev() {
        let summarise = |stage| Summary::new(stage, &Board::new(&arena, stage, &later, meter)?, meter);
        later = stages.iter().map(summarise).collect::<Result<_, _>>()?;
    }
    // The start is the first state of the opening, and the empty stack is the first kind of each.
    let board = Board::new(&arena, &opening, &later, meter)?;
    let is_won = Solver::new(&board, meter)?.won(&board.bottom(), None, meter)?[0];
    Ok(if is_won { board.pursuer } else { board.pursuer.opponent() })
}
