//! The flags that say which question to ask about a dynamic game.

use std::borrow::Cow;

use clap::value_parser;
use recurve_checker::rounds::dynamic_game;
use recurve_games::Game;
use recurve_games::dynamic::{Dynamic, Schedule};
use recurve_games::threads::Target;

use crate::Error;

/// The options for dynamic games and thread transition systems.
#[derive(Clone, Debug, Default, clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Rounds and contexts")]
#[non_exhaustive]
pub struct Options {
    /// Allow this many rounds, whatever the game says
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    pub rounds: Option<u32>,
    /// Find the least number of rounds, up to N, that wins [default for .tts: any number]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    pub max_rounds: Option<u32>,
    /// Allow this many contexts, whatever the game says
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    pub contexts: Option<u32>,
    /// The shared state and threads to cover in a .tts file, as in `2|1,3` [default: from the .prop file]
    #[arg(long, value_name = "TARGET")]
    pub target: Option<Target>,
    /// Solve or encode the game cut off at this many processes
    #[arg(long, value_name = "N")]
    pub processes: Option<u32>,
    /// Solve or encode the game cut off at this many symbols on each stack
    #[arg(long, value_name = "N")]
    pub stack_height: Option<u32>,
    /// Solve or encode the game cut off at this many moves
    #[arg(long, value_name = "N")]
    pub steps: Option<u32>,
}

impl Options {
    /// Whether any of these options is given.
    pub(crate) fn is_set(&self) -> bool {
        self.schedule().is_some() || self.target.is_some() || self.has_bounds()
    }

    /// Whether a cut-off is given.
    pub(super) fn has_bounds(&self) -> bool {
        self.processes.or(self.stack_height).or(self.steps).is_some()
    }

    /// The schedule that replaces the game's own. Under `max_rounds` it is the most generous one.
    pub(super) fn schedule(&self) -> Option<Schedule> {
        self.rounds.or(self.max_rounds).map(Schedule::Rounds).or(self.contexts.map(Schedule::Contexts))
    }

    /// The dynamic game that these options ask about, if they make sense for `game`.
    pub(super) fn dynamic_game<'a>(&self, game: &'a Game) -> Result<Cow<'a, Dynamic>, Error> {
        let fault = match [self.rounds, self.max_rounds, self.contexts].iter().flatten().collect::<Vec<_>>()[..]
        {
            [_, _, ..] => "give only one of `--rounds`, `--max-rounds` and `--contexts`",
            [0] => "a schedule needs at least one round or context",
            _ if self.target.is_some() && !matches!(game, Game::Threads(_)) => {
                "`--target` is for thread transition systems; a dynamic game names its own final states"
            }
            _ => {
                return dynamic_game(game, self.target.as_ref())
                    .map_err(|error| Error::Usage(error.to_string()));
            }
        };
        Err(Error::Usage(fault.into()))
    }
}
