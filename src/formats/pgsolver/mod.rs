//! PGSolver's formats for parity games and their solutions (Friedmann and Lange, *The PGSolver Collection of
//! Parity Game Solvers*).

mod reader;
mod scanner;
mod solution;

use std::io::{self, Write};

pub(super) use reader::read;
use recurve_games::Game;
use recurve_games::parity::{Decisive, Parity};
pub(crate) use solution::{read_solution, write_solution};

use super::format::{Format, Likeness, Opening};
use super::unwritable;
use crate::Error;

/// A game begins with a declaration or with a vertex.
pub(super) fn likeness(opening: &Opening) -> Likeness {
    let declares =
        (opening.starts_with(&["parity"]) || opening.starts_with(&["start"])) && opening.is_number(1);
    let is_vertex = opening.words.len() >= 3 && opening.is_number(0) && opening.text.contains(';');
    Likeness::plausible(declares || is_vertex)
}

/// Writes `game`, if it is finite.
pub(super) fn write_game(game: &Game, out: &mut dyn Write) -> Result<(), Error> {
    match game {
        Game::Parity(game) => Ok(write(game, out)?),
        _ => Err(unwritable(game, Format::Pg)),
    }
}

/// Writes a valid game, so that each vertex has the same winner when the greatest priority decides.
///
/// The format has no dead ends, so each becomes a loop that its owner loses. Some solvers do not know the `start`
/// line, so it is left out where the first vertex is meant.
pub(crate) fn write(game: &Parity, out: &mut dyn Write) -> io::Result<()> {
    let ceiling = game.priorities.iter().max().map_or(0, |greatest| greatest.next_multiple_of(2));
    let mut line = Line::default();
    line.text("parity ").number(largest_id(game)).end(out)?;
    if game.start != 0 {
        line.text("start ").number(game.id(game.start)).end(out)?;
    }
    for (vertex, &priority) in (0..).zip(&game.priorities) {
        let owner = game.owner(vertex).index() as u32;
        let (priority, successors) = match (game.graph.successors(vertex), game.decisive) {
            ([], _) => (1 - owner, &[vertex][..]),
            (successors, Decisive::Least) => (ceiling - priority, successors),
            (successors, Decisive::Greatest) => (priority, successors),
        };
        line.number(game.id(vertex)).text(" ").number(priority).text(" ").number(owner);
        for (position, &next) in successors.iter().enumerate() {
            line.text(if position == 0 { " " } else { "," }).number(game.id(next));
        }
        if let Some(label) = game.label(vertex) {
            line.label(label);
        }
        line.end(out)?;
    }
    Ok(())
}

fn largest_id(game: &Parity) -> u32 {
    game.id(game.graph.len().saturating_sub(1) as u32)
}

/// A statement being written. Going round `fmt` makes large games several times quicker to write.
#[derive(Default)]
struct Line(String);

impl Line {
    fn text(&mut self, text: &str) -> &mut Self {
        self.0.push_str(text);
        self
    }

    fn number(&mut self, number: u32) -> &mut Self {
        self.text(itoa::Buffer::new().format(number))
    }

    /// Adds a label. The format has no escapes, so what would end it early is replaced.
    fn label(&mut self, label: &str) {
        let harmless = |c: char| match c {
            '"' => '\'',
            _ if c.is_control() => ' ',
            _ => c,
        };
        self.text(" \"").0.extend(label.chars().map(harmless));
        self.text("\"");
    }

    /// Ends the statement, writes it, and begins the next.
    fn end(&mut self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(self.text(";\n").0.as_bytes())?;
        self.0.clear();
        Ok(())
    }
}
