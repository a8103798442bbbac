//! Reading and writing solutions: `paritysol N;`, then `id winner move;` for each vertex.

use std::io::{self, Write};

use recurve_checker::parity::Solution;
use recurve_games::parity::Parity;

use super::scanner::Scanner;
use crate::formats::{InputError, Source};

const SHAPE: &str =
    "a line of a solution is `id winner;`, or `id winner move;` where the winner owns the vertex";

/// Reads a solution of `game`, which must give every vertex a winner. Tools differ on the number in the header,
/// so it is ignored.
pub(crate) fn read_solution(source: &Source, game: &Parity) -> Result<Solution, InputError> {
    let mut scanner = Scanner::new(source, 0);
    if scanner.keyword("paritysol") {
        // PGSolver gives the largest id, which is -1 when it has solved nothing.
        scanner.eat(b'-');
        scanner.number("the number of vertices")?;
        scanner.end()?;
    }
    let (mut winners, mut moves) = (vec![None; game.graph.len()], vec![None; game.graph.len()]);
    while scanner.peek().is_some() {
        let line = scanner.at;
        let from = vertex(&mut scanner, game)?;
        let winner = scanner.player("a winner").map_err(|fault| fault.with_hint(SHAPE))?;
        if winners[from as usize].replace(winner).is_some() {
            return Err(scanner.fault_at(line, format!("vertex {} is solved twice", game.id(from))));
        }
        if scanner.peek().is_some_and(|next| next.is_ascii_digit()) {
            moves[from as usize] = Some(vertex(&mut scanner, game)?);
        }
        scanner.end().map_err(|fault| fault.with_hint(SHAPE))?;
    }
    match winners.iter().position(Option::is_none) {
        None => Ok(Solution { winners: winners.into_iter().flatten().collect(), moves }),
        Some(open) => {
            let message = format!("the solution gives vertex {} no winner", game.id(open as u32));
            Err(scanner.fault_at(scanner.at, message))
        }
    }
}

fn vertex(scanner: &mut Scanner, game: &Parity) -> Result<u32, InputError> {
    let offset = scanner.at;
    let id = scanner.number("the id of a vertex").map_err(|fault| fault.with_hint(SHAPE))?;
    game.vertex(id).ok_or_else(|| scanner.fault_at(offset, format!("the game has no vertex {id}")))
}

/// Writes a solution of `game`. The header gives the largest id, as PGSolver's does.
pub(crate) fn write_solution(game: &Parity, solution: &Solution, out: &mut dyn Write) -> io::Result<()> {
    let mut line = super::Line::default();
    line.text("paritysol ").number(super::largest_id(game)).end(out)?;
    for (vertex, (winner, next)) in (0..).zip(solution.winners.iter().zip(&solution.moves)) {
        line.number(game.id(vertex)).text(" ").number(winner.index() as u32);
        if let Some(next) = *next {
            line.text(" ").number(game.id(next));
        }
        line.end(out)?;
    }
    Ok(())
}
