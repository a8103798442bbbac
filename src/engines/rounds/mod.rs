//! Games with a bound on rounds, contexts or phases (Bollig, Lehaut and Sznajder, *Round- and Context-Bounded
//! Control of Dynamic Pushdown Systems*), and systems of threads.

mod answer;
mod cones;
mod constraints;
mod export;
mod finding;
mod interfaces;
mod lineup;
pub(crate) mod narration;
mod phases;
pub(crate) mod referee;
mod refinement;
mod search;
mod tracking;
mod witness;

pub(crate) use self::export::{encode, refuted_formula};
use self::lineup::Lineup;
pub(crate) use self::referee::{Referee, used_rules};
use crate::question::engine::Engine;
use crate::{Backend, StrategyClass};

const EVERY_BACKEND: &[Backend] = &[Backend::Cadical, Backend::Varisat, Backend::Z3, Backend::External];

macro_rules! engines {
    ($($name:literal $lineup:ident $backends:expr, $summary:literal,)*) => {
        &[$(Engine {
            name: $name,
            summary: $summary,
            class: StrategyClass::Global,
            backends: $backends,
            supports: |game, options| Lineup::$lineup.supports(game, options),
            solve: |game, options| answer::solve(game, options, Lineup::$lineup),
        }),*]
    };
}

pub(crate) const ENGINES: &[Engine] = engines![
    "combined" Combined EVERY_BACKEND, "rounds, contexts and phases: the engines below, taking turns",
    "search" Search &[], "rounds, contexts and phases, position by position; may never end",
    "constraints" Constraints EVERY_BACKEND, "rounds and contexts, by SAT and QBF within growing bounds; may never end",
    "interfaces" Interfaces &[], "rounds with one player, exactly, by linear interfaces",
    "phases" Phases &[], "rounds and phases with two players, exactly",
];
