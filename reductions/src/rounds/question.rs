//! The ways in which a question may differ from the one that a game with several stacks asks by itself.

use itertools::Itertools;
use recurve_games::dynamic::{Dynamic, Schedule};
use recurve_games::multi_pushdown::MultiPushdown;
use recurve_games::threads::Target;
use recurve_games::{Game, GameError, Goal, LocalId, Position, StateId, Stuck};
use serde::{Deserialize, Serialize};

use super::round_robin;

/// The schedule of a system of threads when the question names none.
pub const UNLIMITED: Schedule = Schedule::Rounds(u32::MAX);

/// Overrides of a game's own question, but for its schedule.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Overrides {
    /// Another goal. For all but a multi-pushdown game it can only be `reach`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub goal: Option<Goal>,
    /// Another set for the goal, or other final global states.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub set: Option<Vec<StateId>>,
    /// Another rule for a player who cannot move.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stuck: Option<Stuck>,
    /// Another first state, and in a dynamic game perhaps another local state for new processes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub start: Option<(StateId, Option<LocalId>)>,
    /// Another start for a system of threads, in the notation of its kind.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub init: Option<String>,
    /// Another target for a system of threads.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub target: Option<Target>,
}

/// Why a question cannot be asked.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message says what its variant means")]
pub enum Error {
    #[error(transparent)]
    Game(#[from] GameError),
    #[error("the question does not apply to a {0} game")]
    Misfit(&'static str),
    #[error("there is no target: give `--target`, or put a `.{0}` file beside the system")]
    NoTarget(&'static str),
    #[error("there is no start: give `--init`, or put a `.init` file beside the system")]
    NoStart,
}

/// A game as the engines and the checker play it.
#[derive(Clone)]
pub enum Posed {
    /// A dynamic game. That of a system of threads has the schedule [`UNLIMITED`].
    Processes(Dynamic),
    /// A multi-pushdown game.
    Stacks(MultiPushdown),
}

impl Posed {
    /// The game that the valid `game` stands for.
    pub fn new(game: Game) -> Result<Self, Error> {
        Ok(match game {
            Game::Dynamic(game) => Self::Processes(game),
            Game::MultiPushdown(game) => Self::Stacks(game),
            Game::Threads(system) => Self::Processes(
                system.game(system.target.as_ref().ok_or(Error::NoTarget("prop"))?, UNLIMITED)?,
            ),
            Game::Concurrent(system) => {
                let start = system.start.as_ref().ok_or(Error::NoStart)?;
                let target = system.target.as_ref().ok_or(Error::NoTarget("spec"))?;
                Self::Processes(round_robin::game(&system, start, target, UNLIMITED)?)
            }
            other => return Err(Error::Misfit(other.kind())),
        })
    }
}

impl Overrides {
    /// The valid game that asks this question by itself.
    pub fn apply(&self, game: &Game) -> Result<Game, Error> {
        let is_reach = self.goal.is_none_or(|goal| goal == Goal::Reach);
        let fits_states = self.init.is_none() && self.target.is_none();
        let fits_threads = is_reach && self.set.is_none() && self.start.is_none();
        let mut asked = game.clone();
        match &mut asked {
            Game::MultiPushdown(game)
                if fits_states && self.start.is_none_or(|(_, local)| local.is_none()) =>
            {
                game.objective.goal = self.goal.unwrap_or(game.objective.goal);
                game.stuck = self.stuck.unwrap_or(game.stuck);
                game.start = self.start.map_or(game.start, |(state, _)| state);
                self.mark(&mut game.states)?;
            }
            Game::Dynamic(game) if fits_states && is_reach => {
                game.stuck = self.stuck.unwrap_or(game.stuck);
                if let Some((global, local)) = self.start {
                    game.start = (global, local.unwrap_or(game.start.1));
                }
                self.mark(&mut game.globals)?;
            }
            // Player 0 is alone here, and loses if she is stuck under either rule.
            Game::Threads(system) if fits_threads => {
                if let Some(init) = &self.init {
                    system.start = init.parse()?;
                }
                system.target = self.target.clone().or(system.target.take());
            }
            Game::Concurrent(system) if fits_threads => {
                if let Some(init) = &self.init {
                    system.start = Some(init.parse()?);
                }
                system.target = self.target.clone().or(system.target.take());
            }
            _ => return Err(Error::Misfit(game.kind())),
        }
        asked.validate()?;
        Ok(asked)
    }

    /// The game that is played for this question.
    pub fn pose(&self, game: &Game) -> Result<Posed, Error> {
        Posed::new(self.apply(game)?)
    }

    fn mark(&self, states: &mut [Position]) -> Result<(), GameError> {
        let Some(set) = &self.set else { return Ok(()) };
        for state in &mut *states {
            state.marked = false;
        }
        for state in set {
            let missing = || GameError::Dangling(format!("state {} of the set", state.0));
            states.get_mut(state.index()).ok_or_else(missing)?.marked = true;
        }
        Ok(())
    }

    /// A sentence about the game `asked`, which these overrides gave, with all that it needs to be true.
    pub fn qualify(&self, asked: &Game, sentence: &str) -> String {
        let states = match asked {
            Game::MultiPushdown(game) => &game.states[..],
            Game::Dynamic(game) => &game.globals[..],
            _ => &[],
        };
        let start = |(state, local): (StateId, Option<LocalId>)| match (asked, local) {
            (Game::Dynamic(game), Some(local)) => format!("{} {}", states[state].name, game.locals[local]),
            _ => states[state].name.to_string(),
        };
        let set = |set: &Vec<StateId>| set.iter().map(|&state| &states[state].name).join(", ");
        let changes = [
            self.goal.map(|goal| format!("the objective `{goal}`")),
            self.set.as_ref().map(|states| format!("the set {{{}}}", set(states))),
            self.stuck.map(|stuck| format!("stuck {stuck}")),
            self.start.map(|states| format!("the start `{}`", start(states))),
        ];
        let changes = changes.into_iter().flatten().join(", ");
        let suffix = if changes.is_empty() { changes } else { format!(" (asked with {changes})") };
        let prefix = match asked {
            Game::Threads(system) => {
                system.target.as_ref().map(|target| match system.start == Default::default() {
                    true => format!("to cover {target}, "),
                    false => format!("to cover {target} from {}, ", system.start),
                })
            }
            Game::Concurrent(system) => {
                let ends = system.target.as_ref().zip(system.start.as_ref());
                ends.map(|(target, start)| format!("to reach {target} from {start}, "))
            }
            _ => None,
        };
        format!("{}{sentence}{suffix}", prefix.unwrap_or_default())
    }
}

/// The number of rounds that allows just the plays that `schedule` does. In one context, processes can only
/// move in the order in which they join.
pub fn as_rounds(schedule: Schedule) -> Option<u32> {
    let (bound, by_contexts) = schedule.parts();
    (schedule != UNLIMITED && (!by_contexts || bound == 1)).then_some(bound)
}

/// A schedule in words, such as `2 rounds`.
pub fn in_words(schedule: Schedule) -> String {
    match schedule.parts() {
        _ if schedule == UNLIMITED => "no bound on rounds".into(),
        (bound, by_contexts) => counted(bound, if by_contexts { "context" } else { "round" }),
    }
}

/// A number with its noun.
pub fn counted(number: u32, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
