//! Modular games as ground answer-set programs, which have an answer set exactly when the game is won.
//!
//! An answer-set solver has two ways to see that a strategy goes round in no circle, and neither is always the
//! faster. So there is a program for each.

use std::io::{self, Write};

use itertools::Itertools;
use recurve_encodings::modular::{Arena, Kind};

/// Guesses the exits, and derives the attractor as the least model. Cycles are found as unfounded sets.
pub(super) fn write_derivation(arena: &Arena, out: &mut dyn Write) -> io::Result<()> {
    let (root, player) = (arena.root(), u8::from(!arena.reach));
    writeln!(out, "% Satisfiable exactly when player 0 has a winning modular strategy.")?;
    writeln!(out, "% usable(X): the exit X may be used. won(V): player {player} wins from the vertex V.")?;
    writeln!(out, ":- {}won({root}).", if arena.reach { "not " } else { "" })?;
    for vertex in arena.vertices() {
        let successors = arena.successors(vertex);
        match (arena.kind(vertex), arena.reach) {
            (Kind::Exit, true) => writeln!(out, "{{usable({vertex})}}. won({vertex}) :- usable({vertex}).")?,
            (Kind::Exit, false) => {
                writeln!(out, "{{usable({vertex})}}. won({vertex}) :- not usable({vertex}).")?
            }
            (Kind::Choice, true) | (Kind::Demand, false) => {
                for successor in successors {
                    writeln!(out, "won({vertex}) :- won({successor}).")?;
                }
            }
            (Kind::Demand, true) | (Kind::Choice, false) => {
                let body = successors.iter().map(|successor| format!("won({successor})")).join(", ");
                writeln!(out, "won({vertex}){}{body}.", if body.is_empty() { "" } else { " :- " })?;
            }
            (Kind::Call, true) => {
                let mut body = format!("won({})", successors[0]);
                for (exit, after) in arena.returns(vertex) {
                    let safe = format!("safe({vertex},{exit})");
                    writeln!(out, "{safe} :- won({after}). {safe} :- not usable({exit}).")?;
                    body = body + ", " + &safe;
                }
                writeln!(out, "won({vertex}) :- {body}.")?;
            }
            (Kind::Call, false) => {
                writeln!(out, "won({vertex}) :- won({}).", successors[0])?;
                for (exit, after) in arena.returns(vertex) {
                    writeln!(out, "won({vertex}) :- usable({exit}), won({after}).")?;
                }
            }
        }
    }
    Ok(())
}

/// Guesses the vertices that plays visit and the moves. Cycles are found by clingo's `#edge` propagator.
pub(super) fn write_acyclic(arena: &Arena, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "% Satisfiable exactly when player 0 has a winning modular strategy.")?;
    writeln!(out, "% visited(V): plays may visit the vertex V. move(V,W): player 0 may move from V to W.")?;
    writeln!(out, ":- not visited({}).", arena.root())?;
    for vertex in arena.vertices() {
        writeln!(out, "{{visited({vertex})}}.")?;
        let is_choice = arena.kind(vertex) == Kind::Choice;
        for (successor, guard) in arena.guarded_successors(vertex) {
            let taken = match guard {
                Some(exit) => format!("visited({vertex}), visited({exit})"),
                None if is_choice => format!("move({vertex},{successor})"),
                None => format!("visited({vertex})"),
            };
            if is_choice {
                writeln!(out, "{{{taken}}} :- visited({vertex}).")?;
            }
            writeln!(out, ":- {taken}, not visited({successor}).")?;
            if arena.reach {
                writeln!(out, "#edge ({vertex},{successor}) : {taken}.")?;
            }
        }
        if is_choice {
            let moves =
                arena.successors(vertex).iter().map(|successor| format!(", not move({vertex},{successor})"));
            writeln!(out, ":- visited({vertex}){}.", moves.format(""))?;
        }
    }
    Ok(())
}
