//! Writing a parity game as an automaton that is realisable exactly if player 0 wins.

use std::io::Write;

use itertools::Itertools;
use recurve_games::{Game, Player};

use crate::Error;
use crate::formats::{Format, unwritable};

/// Writes a state for each vertex. Its owner names a successor in binary, and numbers beyond the last wrap round.
pub(in crate::formats) fn write(game: &Game, out: &mut dyn Write) -> Result<(), Error> {
    let Game::Parity(game) = game else { return Err(unwritable(game, Format::Hoa)) };
    let bits = |vertex: u32| game.graph.successors(vertex).len().next_power_of_two().ilog2();
    let width = game.graph.vertices().map(bits).max().unwrap_or(0);
    let ranks = game.graph.vertices().map(|vertex| game.rank(vertex)).sorted_unstable().dedup().collect_vec();
    let colours = 2 * ranks.len();

    writeln!(out, "HOA: v1\nStates: {}\nStart: {}", game.graph.len(), game.start)?;
    let names =
        ["out", "in"].into_iter().flat_map(|side| (0..width).map(move |bit| format!(" \"{side}{bit}\"")));
    writeln!(out, "AP: {}{}", 2 * width, names.format(""))?;
    writeln!(out, "controllable-AP:{}", (0..width).map(|bit| format!(" {bit}")).format(""))?;
    let pairs = (0..colours).step_by(2).map(|even| format!("Inf({even}) | (Fin({})", even + 1));
    writeln!(out, "acc-name: parity min even {colours}")?;
    writeln!(out, "Acceptance: {colours} {}{}", pairs.format(" & ("), ")".repeat(colours - 1))?;
    writeln!(out, "properties: deterministic state-acc colored\n--BODY--")?;
    for vertex in game.graph.vertices() {
        let (owner, rank, successors) =
            (game.owner(vertex), game.rank(vertex), game.graph.successors(vertex));
        if successors.is_empty() {
            writeln!(out, "State: {vertex} {{{}}}\n[t] {vertex}", owner.opponent().index())?;
            continue;
        }
        let colour = 2 * ranks.partition_point(|&less| less < rank) + rank as usize % 2;
        writeln!(out, "State: {vertex} {{{colour}}}")?;
        let first = if owner == Player::Zero { 0 } else { width };
        for (number, next) in (0..1usize << bits(vertex)).zip(successors.iter().cycle()) {
            let literal =
                |bit: u32| format!("{}{}", if number >> bit & 1 == 1 { "" } else { "!" }, first + bit);
            let label = (0..bits(vertex)).map(literal).join("&");
            writeln!(out, "[{}] {next}", if label.is_empty() { "t" } else { &label })?;
        }
    }
    Ok(writeln!(out, "--END--")?)
}
