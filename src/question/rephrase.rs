//! The one place where flags change a game's question, for every kind of game.
//!
//! Each flag is obeyed or refused by name. What is obeyed becomes a record of overrides with states by number, which
//! the engines solve, the certificate stores and the checker applies again.

use itertools::Itertools;
use recurve_games::program::code::{Operation, Program};
use recurve_games::pushdown::Configuration;
use recurve_games::{Game, Goal, LocalId, Name, Objective, Position, StateId, Stuck, SymbolId, Timing};
use recurve_reductions::global::{Board, Names, Question};
use recurve_reductions::rounds::question::{Overrides, Posed};
use rustc_hash::FxHashMap;

use super::{GlobalOptions, Options};
use crate::Error;

/// The flags for the schedule and the cut-offs of a game of processes.
const SCHEDULE_FLAGS: [&str; 6] = ["rounds", "max-rounds", "contexts", "processes", "stack-height", "steps"];

/// Whether the round engines answer for `game`.
pub(crate) fn has_several_stacks(game: &Game) -> bool {
    matches!(game, Game::Dynamic(_) | Game::MultiPushdown(_) | Game::Threads(_) | Game::Concurrent(_))
}

/// Why a flag of the question has no meaning for `game`, if it has none.
fn objection(game: &Game, flag: &str) -> Option<&'static str> {
    let is_of_threads = matches!(game, Game::Threads(_) | Game::Concurrent(_));
    let has_processes = is_of_threads || matches!(game, Game::Dynamic(_));
    Some(match flag {
        "target" | "init" if !is_of_threads => {
            "it is for thread transition systems and concurrent pushdown systems"
        }
        _ if SCHEDULE_FLAGS.contains(&flag) && !has_processes => "it has no rounds or processes",
        "contexts" if matches!(game, Game::Concurrent(_)) => {
            "its threads take turns in order, so use `--rounds`"
        }
        "set" if is_of_threads => "use `--target`",
        "start" if is_of_threads => "use `--init`",
        "stack" | "timing" | "bound" | "on-empty" | "region" if has_several_stacks(game) => {
            "it is for games with one stack"
        }
        "on-empty" if matches!(game, Game::Parity(_)) => "it needs a stack",
        _ => return None,
    })
}

fn refusal(game: &Game, flag: &str, why: &str) -> Error {
    Error::Usage(format!("`--{flag}` does not apply to a {} game: {why}", game.kind()))
}

fn refuse_misfits(game: &Game, flags: impl IntoIterator<Item = &'static str>) -> Result<(), Error> {
    let mut misfits = flags.into_iter().filter_map(|flag| Some(refusal(game, flag, objection(game, flag)?)));
    misfits.next().map_or(Ok(()), Err)
}

impl Options {
    /// Refuses, by name, a flag of the question that has no meaning for the kind of `game`.
    fn refuse_misfits(&self, game: &Game) -> Result<(), Error> {
        refuse_misfits(game, self.global.given().chain(self.rounds.given()))
    }

    /// How these options change the question of a game with several stacks.
    pub(crate) fn overrides(&self, game: &Game) -> Result<Overrides, Error> {
        self.refuse_misfits(game)?;
        self.rounds.validate()?;
        let flags = &self.global;
        let (states, locals): (&[Position], &[Name]) = match game {
            Game::Dynamic(game) => (&game.globals, &game.locals),
            Game::MultiPushdown(game) => (&game.states, &[]),
            _ => (&[], &[]),
        };
        match (game, flags.objective) {
            (Game::MultiPushdown(game), _) => _ = flags.objective_for(game.objective)?,
            (_, None | Some(Goal::Reach)) => {}
            (_, Some(goal)) => {
                return Err(refusal(game, &format!("objective {goal}"), "its goal is `reach`"));
            }
        }
        let states = Directory::new("state", states.iter().map(|state| state.name.to_string()));
        let locals = Directory::new("local state", locals.iter().map(Name::to_string));
        let start = match &flags.start.iter().map(|text| text.split_whitespace().collect_vec()).collect_vec()
            [..]
        {
            [] => None,
            [words] => match (game, &words[..]) {
                (_, [state]) => Some((StateId(states.find(state)?), None)),
                (Game::Dynamic(_), [global, local]) => {
                    Some((StateId(states.find(global)?), Some(LocalId(locals.find(local)?))))
                }
                (Game::Dynamic(_), _) => {
                    return Err(Error::Usage(
                        "`--start` takes a global state, and perhaps a local one".into(),
                    ));
                }
                _ => return Err(Error::Usage("`--start` takes one state, as all stacks begin empty".into())),
            },
            _ => return Err(Error::Usage(format!("a {} game takes only one `--start`", game.kind()))),
        };
        Ok(Overrides {
            goal: flags.objective,
            set: flags.set.as_ref().map(|names| states.states(names)).transpose()?,
            stuck: flags.stuck,
            start,
            init: self.rounds.init.clone(),
            target: self.rounds.target.clone(),
        })
    }

    /// A game with several stacks as these options change it. That of a dynamic game includes its schedule.
    pub(crate) fn rephrased(&self, game: &Game) -> Result<Game, Error> {
        let mut asked = self.overrides(game)?.apply(game).map_err(|error| {
            let flags = self.rounds.given().filter(|flag| matches!(*flag, "init" | "target"));
            Error::Usage(format!("{}: {error}", flags.map(|flag| format!("`--{flag}`")).join(" or ")))
        })?;
        if let Game::Dynamic(game) = &mut asked {
            game.schedule = self.rounds.schedule().unwrap_or(game.schedule);
        }
        Ok(asked)
    }

    /// The game that the round engines play for these options, with the schedule that they ask for.
    pub(crate) fn posed(&self, game: &Game) -> Result<Posed, Error> {
        let mut posed = Posed::new(self.rephrased(game)?).map_err(|error| Error::Usage(error.to_string()))?;
        if let Posed::Processes(game) = &mut posed {
            game.schedule = self.rounds.schedule().unwrap_or(game.schedule);
        }
        Ok(posed)
    }
}

impl GlobalOptions {
    /// Refuses the flags that would speak of how `program` is made a game, and not of what it says.
    fn refuse_misreadings(&self, program: &Program) -> Result<(), Error> {
        let mut instructions = program.procedures.iter().flat_map(|procedure| &procedure.body);
        let fault = if self.timing.is_some() && self.objective.is_none() && program.joined.is_some() {
            "`--timing` does not apply: a joined goal takes no timing condition"
        } else if self.stuck == Some(Stuck::Ends)
            && self.objective.unwrap_or(program.objective.goal) != Goal::Avoid
            && instructions.any(|own| matches!(own.operation, Operation::Assume(_)))
        {
            "`--stuck ends` does not apply: it would make a false assumption lose"
        } else {
            return Ok(());
        };
        Err(Error::Usage(fault.into()))
    }

    /// The question that these options ask about a game with at most one stack, and its board.
    pub(crate) fn pose(&self, game: &Game) -> Result<(Question, Board), Error> {
        refuse_misfits(game, self.given())?;
        if let Some(program) = game.program() {
            self.refuse_misreadings(program)?;
        }
        let question = if self.is_rephrased() { self.question(game)? } else { Question::default() };
        let board = Board::new(game, &question).map_err(|error| Error::Usage(error.to_string()))?;
        Ok((question, board))
    }

    fn question(&self, game: &Game) -> Result<Question, Error> {
        let own = match game {
            Game::Recursive(game) => game.objective,
            Game::Pushdown(game) => game.objective,
            _ => Goal::Parity.into(),
        };
        let without_counters = game.has_counters() && self.objective.is_some();
        let has_timing = self.timing.or(own.timing.map(|timing| timing.mode)).is_some();
        let counter_bound = self.bound.filter(|_| game.has_counters() && !without_counters && !has_timing);
        let bound = self.bound.filter(|_| counter_bound.is_none());
        let objective = Self { bound, ..self.clone() }.objective_for(own)?;
        let names = Names::new(game);
        let (states, symbols) = names.counts();
        let states =
            Directory::new("state or node", (0..states).map(|state| names.state(StateId::new(state))));
        let symbols = Directory::new(
            "stack symbol or box",
            (0..symbols).map(|symbol| names.symbol(SymbolId::new(symbol))),
        );
        let configuration = |text: &String| {
            let mut words = text.split_whitespace();
            let state = StateId(states.find(words.next().unwrap_or_default())?);
            let stack = words.map(|name| symbols.find(name).map(SymbolId)).try_collect()?;
            Ok::<_, Error>(Configuration { state, stack })
        };
        Ok(Question {
            objective: (objective != own).then_some(objective),
            without_counters,
            counter_bound,
            set: self.set.as_ref().map(|names| states.states(names)).transpose()?,
            stuck: self.stuck,
            on_empty: self.on_empty.as_ref().map(|names| states.states(names)).transpose()?,
            starts: self.start.iter().map(configuration).try_collect()?,
        })
    }

    fn objective_for(&self, own: Objective) -> Result<Objective, Error> {
        let mut objective = self.objective.map_or(own, Objective::from);
        objective.stack = self.stack.or(objective.stack);
        objective.timing = self.timing.map(|mode| Timing { mode, bound: None }).or(objective.timing);
        let goal = objective.goal;
        let fault = match &mut objective.timing {
            None if self.bound.is_some() => {
                "`--bound` needs `--timing uniform`, `--timing bounded-uniform` or counters".into()
            }
            _ if self.set.is_some() && !goal.has_set() => {
                format!("`--set` does not apply: the objective `{goal}` has no set")
            }
            _ if self.set.is_none() && goal.has_set() && !own.goal.has_set() => {
                format!("the objective `{goal}` needs `--set`, since the game has none")
            }
            timing => {
                timing.iter_mut().for_each(|timing| timing.bound = self.bound.or(timing.bound));
                objective.validate()?;
                return Ok(objective);
            }
        };
        Err(Error::Usage(fault))
    }
}

/// Finds states or symbols by name.
struct Directory {
    /// What they are, for messages.
    what: &'static str,
    /// The number of each.
    numbers: FxHashMap<String, u32>,
}

impl Directory {
    fn new(what: &'static str, names: impl Iterator<Item = String>) -> Self {
        Self { what, numbers: names.zip(0..).collect() }
    }

    /// The states with these names. An empty name stands for none, so that a flag can give an empty list.
    fn states(&self, names: &[String]) -> Result<Vec<StateId>, Error> {
        names.iter().filter(|name| !name.is_empty()).map(|name| self.find(name).map(StateId)).collect()
    }

    fn find(&self, name: &str) -> Result<u32, Error> {
        self.numbers.get(name).copied().ok_or_else(|| {
            let distance = |&(known, number): &(&String, &u32)| (strsim::levenshtein(known, name), *number);
            let nearest = self.numbers.iter().min_by_key(distance);
            let hint = nearest.map_or(String::new(), |(known, _)| format!("; the nearest is `{known}`"));
            Error::Usage(format!("the game has no {} `{name}`{hint}", self.what))
        })
    }
}
