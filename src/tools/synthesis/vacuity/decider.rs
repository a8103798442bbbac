//! Decides further questions about a program, each with bounded work.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Duration;

use recurve_games::Game;
use recurve_games::program::code::Program;

use super::super::decide::{SMALL, game_within};
use super::variant::Variant;
use crate::engines::{TABLE, symbolic};
use crate::formats::Input;
use crate::question::engine;
use crate::runtime::race::Race;
use crate::{Budget, Options, Outcome, StrategyClass, Verdict};

/// The units of work that one instruction or move of an explicit game is reckoned at.
const UNITS_PER_MOVE: u64 = 8;
/// The engines for explicit games count no work. They get this long for each unit, which is a hundred times its worth.
const NANOS_PER_UNIT: u64 = 10_000;

/// Decides programs, each with a bounded amount of work.
#[derive(Clone, Copy)]
pub(crate) struct Decider<'a> {
    /// The strategies that the controller may use.
    pub class: StrategyClass,
    /// The units of work for each program.
    pub effort: u64,
    /// The limits of the whole run.
    pub budget: &'a Budget,
}

impl Decider<'_> {
    /// The verdict on `variant`.
    pub(crate) fn verdict(self, variant: Variant) -> Verdict {
        self.decide(&variant.finished()).map_or(Verdict::Unknown, |(_, outcome)| outcome.verdict)
    }

    /// A win or a loss of `program`, with the input that it is about: the explicit game, if that was solved.
    pub(crate) fn decide(self, program: &Arc<Program>) -> Option<(Input, Outcome)> {
        let input = Input::from(Game::Program(Arc::clone(program)));
        // With no choice to make, all classes are alike.
        let class = if program.has_holes() { self.class } else { StrategyClass::Modular };
        let own = Self { class, ..self };
        own.explicitly(&input, SMALL)
            .or_else(|| Some((Input::from(Game::Program(Arc::clone(program))), own.symbolically(program)?)))
            .or_else(|| own.explicitly(&input, self.effort / UNITS_PER_MOVE))
    }

    /// A win or a loss by the symbolic engine.
    pub(crate) fn symbolically(self, program: &Arc<Program>) -> Option<Outcome> {
        let (game, options) = (Game::Program(Arc::clone(program)), self.options());
        if self.class != StrategyClass::Modular || !symbolic::supports(&game, &options) {
            return None;
        }
        let race = Race {
            first_turn: self.effort,
            longest_turn: Some(self.effort),
            ..symbolic::race(program, &options)
        };
        let finish = race.run(|| symbolic::contenders(program, &options)).ok()?;
        symbolic::conclude(finish, &game).ok().filter(|outcome| outcome.verdict != Verdict::Unknown)
    }

    /// The options for an engine. One thread makes the answers reproducible.
    pub(crate) fn options(self) -> Options {
        let (strategy, threads) = (Some(self.class), Some(NonZeroUsize::MIN));
        Options { strategy, threads, budget: self.budget.clone(), ..Options::default() }
    }

    fn explicitly(self, input: &Input, moves: u64) -> Option<(Input, Outcome)> {
        let explicit = game_within(input, moves, self.budget)?;
        let budget = self.budget.child().with_timeout(Duration::from_nanos(self.effort * NANOS_PER_UNIT));
        let outcome =
            engine::run_on_valid(TABLE, &explicit.game, &Options { budget, ..self.options() }).ok()?;
        (outcome.verdict != Verdict::Unknown).then_some((explicit, outcome))
    }
}
