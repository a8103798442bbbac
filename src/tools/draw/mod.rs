//! Pictures of games: game and [`Highlight`] → [`Picture`] → SVG or DOT.

mod dot;
mod highlight;
mod layout;
mod modules;
mod picture;
mod program;
mod states;
pub(crate) mod strategy;
mod svg;

use std::io::Write;

pub(crate) use highlight::Highlight;
use itertools::Itertools;
use picture::{Panel, Picture, Tone};
pub(crate) use program::Findings;
use recurve_games::dynamic::Schedule;
use recurve_games::parity::Decisive;
use recurve_games::{Game, Goal, ModuleId, Objective};

use crate::Error;
use crate::runtime::diagnostic::{printable, suggest};

/// The most vertices and edges of one panel of an SVG. The time for a layout grows faster than their number.
const LARGEST_PANEL: usize = 1_000;
/// The most vertices and edges of a whole SVG.
const LARGEST_PICTURE: usize = 20_000;

/// A file format for pictures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Medium {
    /// A picture, laid out
    Svg,
    /// A graph for Graphviz to lay out
    Dot,
}

/// What to draw.
pub(crate) struct Subject<'a> {
    /// The game, which is valid.
    pub game: &'a Game,
    /// The names of the modules to show. None means all.
    pub modules: &'a [String],
    /// Whether a program is shown by its text, and not by its game.
    pub as_program: bool,
    /// The format.
    pub medium: Medium,
}

impl Subject<'_> {
    /// Checks that there can be such a picture, which is worth knowing before the game is solved for it.
    pub fn check(&self) -> Result<(), Error> {
        self.picture(&Highlight::default()).map(drop)
    }

    /// Writes the picture.
    pub fn write(&self, highlight: &Highlight, out: &mut dyn Write) -> Result<(), Error> {
        let picture = self.picture(highlight)?;
        match self.medium {
            Medium::Svg => svg::write(&picture, out),
            Medium::Dot => Ok(dot::write(&picture, out)?),
        }
    }

    fn picture(&self, highlight: &Highlight) -> Result<Picture, Error> {
        let picture = match self.game.program().filter(|_| self.as_program) {
            Some(program) => {
                let names = program.procedures.iter().map(|procedure| procedure.name.as_str()).collect_vec();
                program::picture(program, &self.shown(&names, program.main)?, &highlight.findings)?
            }
            None => self.game_picture(highlight)?,
        };
        let panels = &picture.panels;
        let sizes = panels.iter().map(|panel| panel.figures.len() + panel.arrows.len()).collect_vec();
        let (largest, total) = (sizes.iter().copied().max().unwrap_or(0), sizes.iter().sum::<usize>());
        if self.medium == Medium::Svg && (largest > LARGEST_PANEL || total > LARGEST_PICTURE) {
            let (size, limit) =
                if largest > LARGEST_PANEL { (largest, LARGEST_PANEL) } else { (total, LARGEST_PICTURE) };
            let fewer = if panels.len() > 1 { "pick modules with `--module`, or " } else { "" };
            return Err(Error::Usage(format!(
                "{size} vertices and edges are past the limit of {limit} for a layout; {fewer}use `--to dot`"
            )));
        }
        Ok(picture)
    }

    fn game_picture(&self, highlight: &Highlight) -> Result<Picture, Error> {
        let mut panels = self.panels(highlight)?;
        if highlight.rest == Tone::Faded {
            panels.iter_mut().for_each(Panel::fade_unvisited);
        }
        let (description, marked_means) = describe(self.game);
        let caption = std::iter::once(description).chain(highlight.verdict.clone()).collect();
        Ok(Picture {
            caption,
            panels,
            key: highlight.key.clone(),
            marked_means,
            outlines: ["player 0 moves", "player 1 moves"],
        })
    }

    fn panels(&self, highlight: &Highlight) -> Result<Vec<Panel>, Error> {
        Ok(vec![match self.game {
            Game::Recursive(game) => {
                let names = game.modules.iter().map(|module| module.name.as_str()).collect_vec();
                let shown = self.shown(&names, game.start.0.index())?.into_iter().map(ModuleId::new);
                return Ok(shown.map(|id| modules::panel(game, id, highlight)).collect());
            }
            _ if !self.modules.is_empty() => {
                return Err(Error::Usage(format!("a {} game has no modules to pick", self.game.kind())));
            }
            Game::Pushdown(game) => states::pushdown(game, highlight),
            Game::Parity(game) => states::parity(game, highlight),
            Game::Dynamic(game) => states::dynamic(game, highlight),
            Game::MultiPushdown(game) => states::multi_pushdown(game, highlight),
            Game::Threads(system) => states::threads(system, highlight),
            Game::Concurrent(system) => states::concurrent(system, highlight),
            other => return Err(Error::Usage(format!("a {} game cannot be drawn", other.kind()))),
        }])
    }

    /// The indices of the modules that were asked for among those with these `names`, or else all, the `first` first.
    fn shown(&self, names: &[&str], first: usize) -> Result<Vec<usize>, Error> {
        if self.modules.is_empty() {
            return Ok((0..names.len()).sorted_by_key(|&index| index != first).collect());
        }
        let find = |name: &String| {
            names.iter().position(|other| other == name).ok_or_else(|| {
                let hint = suggest(name, names).unwrap_or_default();
                Error::Usage(printable(&format!("there is no module `{name}`; {hint}")))
            })
        };
        self.modules.iter().unique().map(find).collect()
    }
}

/// The question that `game` asks, and what its marked positions are.
fn describe(game: &Game) -> (String, &'static str) {
    let with_objective = |objective: Objective| {
        let marked_means = match objective.goal {
            Goal::Reach => "to reach",
            Goal::Avoid => "to avoid",
            Goal::Buchi => "to visit again and again",
            Goal::CoBuchi => "to leave for good",
            _ => "in the set",
        };
        let counters = if game.has_counters() { ", and counters that are not drawn" } else { "" };
        (format!("A {} game with the objective {objective}{counters}.", game.kind()), marked_means)
    };
    match game {
        Game::Recursive(game) => with_objective(game.objective),
        Game::Pushdown(game) => with_objective(game.objective),
        Game::MultiPushdown(game) => {
            let (words, marked_means) = with_objective(game.objective);
            (format!("{words} Stacks: {}. Phases: {}.", game.stacks, game.phases), marked_means)
        }
        Game::Parity(game) => {
            let end = if game.decisive == Decisive::Least { "least" } else { "greatest" };
            (format!("A parity game in which the {end} priority decides."), "")
        }
        Game::Dynamic(game) => {
            let bound = match game.schedule {
                Schedule::Rounds(count) => format!(" Rounds: {count}."),
                Schedule::Contexts(count) => format!(" Contexts: {count}."),
                _ => String::new(),
            };
            let names = |locals: &Vec<_>| {
                locals.iter().map(|&local: &recurve_games::LocalId| &game.locals[local]).join(", ")
            };
            let locals = game.final_locals.as_ref().map_or("all".into(), names);
            (format!("A dynamic game.{bound} Final local states: {locals}."), "final")
        }
        Game::Threads(system) => {
            let target =
                system.target.as_ref().map_or(String::new(), |target| format!(" with the target {target}"));
            let start = if system.start == Default::default() {
                String::new()
            } else {
                format!(" Start: {}.", system.start)
            };
            (format!("A thread transition system{target}.{start}"), "shared state of the target")
        }
        Game::Concurrent(system) => {
            let start = system.start.iter().map(|start| format!(" Start: {start}."));
            let ends: String =
                start.chain(system.target.iter().map(|target| format!(" Target: {target}."))).collect();
            (format!("A concurrent pushdown system.{ends}"), "shared state of the target")
        }
        other => (format!("A {} game.", other.kind()), ""),
    }
}
