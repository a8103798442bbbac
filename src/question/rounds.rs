//! The flags that say which question to ask about a dynamic game.

use clap::value_parser;
use recurve_games::dynamic::Schedule;
use recurve_games::threads::Target;

use crate::Error;

/// The options for dynamic games and systems of threads.
#[derive(Clone, Debug, Default, clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Rounds and contexts")]
#[non_exhaustive]
pub struct RoundsOptions {
    /// Allow this many rounds, whatever the game says
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    pub rounds: Option<u32>,
    /// Find the least number of rounds, up to N, that wins [default for .tts and .pds: any number]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    pub max_rounds: Option<u32>,
    /// Allow this many contexts, whatever the game says
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    pub contexts: Option<u32>,
    /// The start of a .tts file, as in `0|1,2` or `0|1/2`, or of a .pds file [default: `0/0`, or from the .init file]
    #[arg(long, value_name = "START")]
    pub init: Option<String>,
    /// What to cover in a .tts file or reach in a .pds file, as in `2|1,3` [default: from the .prop or .spec file]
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

impl RoundsOptions {
    /// The names of the flags that are given.
    pub(crate) fn given(&self) -> impl Iterator<Item = &'static str> + use<> {
        let flags = [
            ("rounds", self.rounds.is_some()),
            ("max-rounds", self.max_rounds.is_some()),
            ("contexts", self.contexts.is_some()),
            ("init", self.init.is_some()),
            ("target", self.target.is_some()),
            ("processes", self.processes.is_some()),
            ("stack-height", self.stack_height.is_some()),
            ("steps", self.steps.is_some()),
        ];
        flags.into_iter().filter_map(|(name, is_given)| is_given.then_some(name))
    }

    /// Whether any of these options is given.
    pub(crate) fn is_set(&self) -> bool {
        self.given().next().is_some()
    }

    /// Whether a cut-off is given.
    pub(crate) fn has_bounds(&self) -> bool {
        self.processes.or(self.stack_height).or(self.steps).is_some()
    }

    /// The schedule that replaces the game's own. Under `max_rounds` it is the most generous one.
    pub(crate) fn schedule(&self) -> Option<Schedule> {
        self.rounds.or(self.max_rounds).map(Schedule::Rounds).or(self.contexts.map(Schedule::Contexts))
    }

    /// Checks that there is at most one schedule, and that it allows a move.
    pub(super) fn validate(&self) -> Result<(), Error> {
        let bounds: Vec<u32> = [self.rounds, self.max_rounds, self.contexts].into_iter().flatten().collect();
        match bounds[..] {
            [_, _, ..] => {
                Err(Error::Usage("give only one of `--rounds`, `--max-rounds` and `--contexts`".into()))
            }
            [0] => Err(Error::Usage("a schedule needs at least one round or context".into())),
            _ => Ok(()),
        }
    }
}
