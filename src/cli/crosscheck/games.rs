//! The games that `crosscheck` works on: files, or generated ones.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;

use crate::formats::{self, Input, ReadOptions};
use crate::runtime::watch;
use crate::tools::generate::{Family, HARD, RANDOM};
use crate::{Budget, Error, StrategyClass};

#[derive(clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Random games")]
pub(super) struct Random {
    /// Generate games of these families in turn; `all` is each random kind
    #[arg(long, value_name = "KIND", value_delimiter = ',', value_parser = families())]
    random: Vec<String>,
    /// The seed of the first game; each next game has the next seed
    #[arg(long, value_name = "S", default_value_t = 0, requires = "random")]
    seed: u64,
    /// How many games
    #[arg(long, value_name = "N", default_value_t = 100, requires = "random")]
    count: u32,
    /// The greatest size; the games have every size up to it [default: a small one for each family]
    #[arg(long, value_name = "N", requires = "random", value_parser = clap::value_parser!(u32).range(1..))]
    size: Option<u32>,
    /// Go on after the first fault
    #[arg(long, requires = "random")]
    pub keep_going: bool,
}

fn families() -> PossibleValuesParser {
    std::iter::once("all").chain(RANDOM.iter().chain(HARD).map(|family| family.name)).into()
}

/// A list of games.
pub(super) enum Games<'a> {
    /// Those in these files.
    Files(&'a [PathBuf], &'a ReadOptions),
    /// Members of these families.
    Generated(Vec<&'static Family>, &'a Random),
}

impl<'a> Games<'a> {
    pub(super) fn new(files: &'a [PathBuf], read: &'a ReadOptions, flags: &'a Random) -> Result<Self, Error> {
        let named = |name: &String| Family::named(name).map_or(RANDOM, std::slice::from_ref);
        let families: Vec<_> = flags.random.iter().flat_map(named).collect();
        families.iter().try_for_each(|family| family.check_size(flags.size.unwrap_or(1)))?;
        Ok(if families.is_empty() { Self::Files(files, read) } else { Self::Generated(families, flags) })
    }

    pub(super) fn is_random(&self) -> bool {
        matches!(self, Self::Generated(..))
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Self::Files(files, _) => files.len(),
            Self::Generated(_, flags) => flags.count as usize,
        }
    }

    /// The file's name, or the arguments with which `recurve generate` writes the game.
    pub(super) fn name(&self, index: usize) -> String {
        match self {
            Self::Files(files, _) => files[index].display().to_string(),
            Self::Generated(families, flags) => {
                let (family, size, seed) = member(families, flags, index);
                format!("{} {size} --seed {seed}", family.name)
            }
        }
    }

    /// A name for files that are made from the game.
    pub(super) fn stem(&self, index: usize) -> String {
        match self {
            Self::Files(files, _) => files[index].file_stem().unwrap_or_default().display().to_string(),
            Self::Generated(..) => self.name(index).replace(" --seed ", "-").replace(' ', "-"),
        }
    }

    /// The class of strategies that a generated game is meant for.
    pub(super) fn class(&self, index: usize) -> Option<StrategyClass> {
        let Self::Generated(families, flags) = self else { return None };
        Some(member(families, flags, index).0.class)
    }

    /// Reads or makes the game, unless that outlasts `budget`.
    pub(super) fn load(&self, index: usize, budget: &Budget) -> Result<Input, Error> {
        match self {
            Self::Files(files, read) => {
                let (file, read) =
                    (files[index].clone(), ReadOptions { keeps_programs: true, ..ReadOptions::clone(read) });
                watch::within(budget, move || formats::read_game(&file, &read))
            }
            Self::Generated(families, flags) => {
                let (family, size, seed) = member(families, flags, index);
                watch::within(budget, move || family.game(size, seed).map(Input::from))
            }
        }
    }
}

/// The family, size and seed of a game. The seed settles the others, so runs with different first seeds agree.
fn member(families: &[&'static Family], flags: &Random, index: usize) -> (&'static Family, u32, u64) {
    let (seed, turns) = (flags.seed.wrapping_add(index as u64), families.len() as u64);
    let family = families[(seed % turns) as usize];
    let largest = u64::from(flags.size.unwrap_or(family.usual_size));
    // From the greatest size down, so that a short run with a large size does have large games.
    (family, (largest - seed / turns % largest) as u32, seed)
}
