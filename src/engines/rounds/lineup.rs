//! Which engines take part in the race for a question.

use std::borrow::Cow;

use recurve_games::Game;
use recurve_games::dynamic::Schedule;
use recurve_games::multi_pushdown::MultiPushdown;
use recurve_reductions::rounds::processes::Processes;
use recurve_reductions::rounds::question::{UNLIMITED, as_rounds};
use recurve_reductions::rounds::spotlight::Spotlight;
use recurve_reductions::rounds::stacks::Stacks;
use recurve_reductions::rounds::system::System;
use recurve_reductions::rounds::two_stacks;

use super::cones::Backward;
use super::constraints::Constraints;
use super::finding::{Finding, NoRun, Open};
use super::interfaces::Interfaces;
use super::phases;
use super::search::{Purpose, Search};
use crate::question::has_several_stacks;
use crate::runtime::race::{self, Race};
use crate::runtime::work::{Halt, Work};
use crate::{Backend, Error, Options};

type Field<'a> = race::Field<'a, Finding, NoRun>;

/// A choice of engines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lineup {
    /// All that apply.
    Combined,
    /// All that apply and give evidence.
    Certifying,
    /// The explicit search.
    Search,
    /// The constraint engine.
    Constraints,
    /// The exact engine for one player.
    Interfaces,
    /// The exact engine for two.
    Phases,
}

/// What the engines work on.
#[derive(Clone, Copy)]
pub(super) enum Subject<'a> {
    /// A multi-pushdown game.
    Stacks(&'a MultiPushdown),
    /// A dynamic game under a schedule.
    Processes(&'a System<'a>, Schedule),
}

impl<'a> Subject<'a> {
    /// The same game on stacks alone, if its schedule is a number of rounds.
    pub(super) fn on_stacks(self, work: &mut Work) -> Result<Option<Cow<'a, MultiPushdown>>, Halt> {
        match self {
            Self::Stacks(game) => Ok(Some(Cow::Borrowed(game))),
            Self::Processes(system, schedule) => {
                let mut build = |rounds| two_stacks::game(system, rounds, &mut |units| work.spend(units));
                as_rounds(schedule).map(|rounds| build(rounds).map(Cow::Owned)).transpose()
            }
        }
    }
}

impl Lineup {
    /// Whether these engines answer the question.
    pub(super) fn supports(self, game: &Game, options: &Options) -> bool {
        let own = match game {
            Game::MultiPushdown(_) => return matches!(self, Self::Combined | Self::Search | Self::Phases),
            Game::Dynamic(game) => game.schedule,
            _ if has_several_stacks(game) => UNLIMITED,
            _ => return false,
        };
        let schedule = options.rounds.schedule().unwrap_or(own);
        match self {
            Self::Combined | Self::Certifying | Self::Constraints => true,
            _ if options.rounds.has_bounds() => false,
            Self::Search => true,
            Self::Phases => as_rounds(schedule).is_some(),
            Self::Interfaces => {
                let is_solo = !matches!(options.rephrased(game), Ok(Game::Dynamic(game)) if !System::new(&game).is_solo());
                is_solo && (schedule == UNLIMITED || as_rounds(schedule).is_some())
            }
        }
    }

    /// Races the engines. With no `longest_turn`, those that are sure to end have no limit.
    pub(super) fn race(
        self,
        subject: Subject,
        longest_turn: Option<u64>,
        options: &Options,
    ) -> Result<Result<Finding, Open>, Error> {
        options.budget.set_progress(String::new());
        let race = Race { longest_turn, ..Race::new(&options.budget, options.thread_count()) };
        Finding::of_race(race.run(|| self.field(subject, options))?)
    }

    /// The engines, ready to begin.
    fn field<'a>(self, subject: Subject<'a>, options: &'a Options) -> Field<'a> {
        match subject {
            Subject::Stacks(game) => self.for_stacks(game),
            Subject::Processes(system, schedule) => self.for_processes(system, schedule, options),
        }
    }

    /// The engines for a multi-pushdown game.
    fn for_stacks(self, game: &MultiPushdown) -> Field<'_> {
        let mut field: Field = Vec::new();
        if self != Self::Phases {
            field.push(Box::new(Search::new(Stacks::new(game), Purpose::Game("phases and stack symbols"))));
        }
        if matches!(self, Self::Combined | Self::Phases) {
            field.push(phases::contender(Subject::Stacks(game)));
        }
        field
    }

    /// The engines for a dynamic game. Those that give evidence come before the one that does not.
    fn for_processes<'a>(
        self,
        system: &'a System<'a>,
        schedule: Schedule,
        options: &'a Options,
    ) -> Field<'a> {
        let lineup = if options.rounds.has_bounds() { Self::Constraints } else { self };
        let is_all = matches!(lineup, Self::Combined | Self::Certifying);
        let is_solo = system.is_solo();
        let is_chosen =
            lineup == Self::Constraints || lineup == Self::Combined && options.backend != Backend::default();
        let mut field: Field = Vec::new();
        if is_chosen {
            field.push(Box::new(Constraints::new(system, schedule, options, true)));
        }
        if is_all || lineup == Self::Search {
            let parts = match schedule.parts().1 {
                true => "contexts, processes and stack symbols",
                false => "rounds, processes and stack symbols",
            };
            field.push(Box::new(Search::new(Processes::new(system, schedule), Purpose::Game(parts))));
        }
        if is_all && system.must_reach() || lineup == Self::Interfaces {
            field.push(Box::new(Interfaces::new(system, schedule)));
        }
        if is_all && system.must_reach() {
            field.push(Box::new(Backward::new(system)));
        }
        if is_all {
            field.push(Box::new(Search::new(Spotlight::new(system), Purpose::Spotlight)));
        }
        if is_all && !is_chosen && (!is_solo || schedule.parts().1) {
            field.push(Box::new(Constraints::new(system, schedule, options, false)));
        }
        if as_rounds(schedule).is_some() && (lineup == Self::Phases || lineup == Self::Combined && !is_solo) {
            field.push(phases::contender(Subject::Processes(system, schedule)));
        }
        field
    }
}
