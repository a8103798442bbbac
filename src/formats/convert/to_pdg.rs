//! Writing a game for PDSolver, which knows only parity, a fixed bottom symbol and losing when stuck.

use std::borrow::Cow;
use std::io::{self, Write};

use itertools::Itertools;
use recurve_games::pushdown::{Configuration, Pushdown, Rule};
use recurve_games::{Game, Player, Position, StateId, SymbolId};

use super::as_pushdown;
use super::rewrite::{add_state, add_symbol, express_goal, settle_dead_ends};
use crate::Error;
use crate::formats::pdg::{BOTTOM, EMPTY};
use crate::formats::rename::{make_distinct, names_of};
use crate::formats::{Format, unwritable};

/// Writes a `.pdg` file whose queries have the winners that those of `game`, or else its start, have.
pub(in crate::formats) fn write_pdg(game: &Game, out: &mut dyn Write) -> Result<(), Error> {
    if !matches!(game, Game::Recursive(_) | Game::Pushdown(_) | Game::Parity(_)) {
        return Err(unwritable(game, Format::Pdg));
    }
    let mut game = as_pushdown(game)?.into_owned();
    if game.objective != game.objective.goal.into() {
        return Err(Error::Usage(format!(
            "`.pdg` has no stack or timing conditions, so it cannot express `{}`; `json` and `game` can",
            game.objective
        )));
    }
    if !game.counters.is_empty() {
        return Err(Error::Usage("`.pdg` has no counters; `json` and `game` have".into()));
    }
    if game.queries.is_empty() {
        game.queries.push(game.start.clone());
    }
    let kept = own_bottom(&game);
    let bottom = kept.unwrap_or_else(|| add_bottom(&mut game));
    settle_dead_ends(&mut game, bottom, kept.is_none())?;
    express_goal(&mut game);
    if game.rules.is_empty() {
        // PDSolver wants at least one rule.
        let unreached = add_state(&mut game, Position::new("unreached", Player::Zero));
        game.rules.push(Rule { from: unreached, top: bottom, to: unreached, write: vec![bottom] });
    }
    make_distinct(names_of(&mut game.states), identifier);
    let others = game.symbols.iter_mut().enumerate().filter(|&(symbol, _)| symbol != bottom.index());
    make_distinct(others.map(|(_, name)| name), identifier);
    Ok(write(&game, out)?)
}

/// The symbol `#`, if it is at the bottom of every stack and nowhere else, as in a game from a `.pdg` file.
fn own_bottom(game: &Pushdown) -> Option<SymbolId> {
    let bottom = SymbolId::new(game.symbols.iter().position(|name| name.as_str() == BOTTOM)?);
    let is_grounded = |word: &[SymbolId]| {
        word.iter().position(|&symbol| symbol == bottom).is_some_and(|at| at + 1 == word.len())
    };
    let keeps_it = |rule: &Rule| {
        if rule.top == bottom { is_grounded(&rule.write) } else { !rule.write.contains(&bottom) }
    };
    (game.rules.iter().all(keeps_it) && game.queries.iter().all(|query| is_grounded(&query.stack)))
        .then_some(bottom)
}

fn add_bottom(game: &mut Pushdown) -> SymbolId {
    let bottom = add_symbol(game, BOTTOM);
    game.queries.iter_mut().for_each(|query| query.stack.push(bottom));
    bottom
}

/// The nearest thing to `name` that PDSolver reads as a name.
fn identifier(name: &str) -> Cow<'_, str> {
    let plain = name.replace(|character: char| !character.is_ascii_alphanumeric() && character != '\'', "_");
    let is_reserved = matches!(&*plain, "Eloise" | "Abelard");
    if plain.starts_with(|first: char| first.is_ascii_alphabetic()) && !is_reserved {
        plain
    } else {
        format!("x{plain}")
    }
    .into()
}

fn write(game: &Pushdown, out: &mut dyn Write) -> io::Result<()> {
    let configuration = |state: StateId, stack: &[SymbolId]| {
        let word = stack.iter().map(|&symbol| &game.symbols[symbol]).join(" ");
        format!("{} {}", game.states[state].name, if stack.is_empty() { EMPTY } else { &word })
    };
    writeln!(out, "Rules:")?;
    for rule in &game.rules {
        writeln!(
            out,
            "{} -> {};",
            configuration(rule.from, &[rule.top]),
            configuration(rule.to, &rule.write)
        )?;
    }
    writeln!(out, "\nControl States:")?;
    for state in &game.states {
        writeln!(out, "{} {} {};", state.name, ["Eloise", "Abelard"][state.owner.index()], state.priority)?;
    }
    writeln!(out, "\nInteresting Configurations:")?;
    game.queries
        .iter()
        .try_for_each(|Configuration { state, stack }| writeln!(out, "{};", configuration(*state, stack)))
}
