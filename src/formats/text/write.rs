//! Writing a game as `.game` text, in the order of the model, so that reading it gives the same numbering.

use std::fmt::{self, Display};
use std::io::{self, Write};

use itertools::Itertools;
use recurve_games::dynamic::{self, Dynamic, Schedule};
use recurve_games::multi_pushdown::{self, MultiPushdown};
use recurve_games::pushdown::{Counter, Pushdown};
use recurve_games::recursive::{Module, Recursive};
use recurve_games::{Game, LocalId, ModuleId, Name, Objective, Player, Position, StateId, Stuck, SymbolId};

use crate::Error;
use crate::formats::rename::{counters_on_nodes, counters_on_states, marked_names, marked_nodes};
use crate::formats::{Format, unwritable};

/// How many names stand on a line before a list goes on in the next.
const NAMES_TO_A_LINE: usize = 10;

/// Writes `game`, whose names are distinct.
pub(in crate::formats) fn write(game: &Game, out: &mut dyn Write) -> Result<(), Error> {
    Ok(match game {
        Game::Recursive(game) => recursive(game, out),
        Game::Pushdown(game) => pushdown(game, out),
        Game::Dynamic(game) => dynamic(game, out),
        Game::MultiPushdown(game) => multi_pushdown(game, out),
        _ => return Err(unwritable(game, Format::Game)),
    }?)
}

fn recursive(game: &Recursive, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "game recursive\nstart {}", spelt(game.qualified_name(game.start.0, game.start.1)))?;
    objective(out, game.objective, marked_nodes(game), &counters_on_nodes(game))?;
    stuck(out, game.stuck, Stuck::Ends)?;
    for (id, module) in game.modules.iter().enumerate() {
        let id = ModuleId::new(id);
        writeln!(out, "\nmodule {}", spelt(&module.name))?;
        nodes(module, out)?;
        for site in &module.boxes {
            let callee = spelt(&game.modules[site.callee].name);
            writeln!(out, "  box {} calls {callee}{}", spelt(&site.name), attributes(site.owner, 0))?;
        }
        for fan in module.edges.chunk_by(|a, b| a.0 == b.0) {
            let targets = list(fan.iter().map(|&(_, target)| game.target_name(id, target)));
            writeln!(out, "  {} ->{targets}", spelt(game.source_name(id, fan[0].0)))?;
        }
    }
    Ok(())
}

/// Declares the nodes in order. The ports are declared as such where that gives their order too; otherwise they
/// are listed after the nodes.
fn nodes(module: &Module, out: &mut dyn Write) -> io::Result<()> {
    let (mut keywords, mut listed) = (vec!["  node"; module.nodes.len()], Vec::new());
    for (keyword, ports) in [("  entry", &module.entries), ("  exit", &module.exits)] {
        if ports.is_sorted() && ports.iter().all(|&port| keywords[port] == "  node") {
            ports.iter().for_each(|&port| keywords[port] = keyword);
        } else {
            listed.push((keyword, ports));
        }
    }
    declarations(out, keywords.into_iter().zip(&module.nodes))?;
    listed.into_iter().try_for_each(|(keyword, ports)| {
        writeln!(out, "{keyword}{}", list(ports.iter().map(|&port| &module.nodes[port].name)))
    })
}

fn pushdown(game: &Pushdown, out: &mut dyn Write) -> io::Result<()> {
    let configuration = |state: StateId, stack: &[SymbolId]| {
        let symbols = stack.iter().map(|&symbol| &game.symbols[symbol]);
        std::iter::once(&game.states[state].name).chain(symbols).map(spelt).join(" ")
    };
    writeln!(out, "game pushdown\nstart {}", configuration(game.start.state, &game.start.stack))?;
    objective(out, game.objective, marked_names(&game.states), &counters_on_states(game))?;
    if let Some(states) = &game.on_empty {
        writeln!(out, "on_empty{}", list(states.iter().map(|&state| &game.states[state].name)))?;
    }
    stuck(out, game.stuck, Stuck::Loses)?;
    states(out, "state", &game.states)?;
    game.rules.iter().try_for_each(|rule| {
        writeln!(out, "{} -> {}", configuration(rule.from, &[rule.top]), configuration(rule.to, &rule.write))
    })
}

fn dynamic(game: &Dynamic, out: &mut dyn Write) -> io::Result<()> {
    let pair = |(global, local): (StateId, LocalId)| {
        format!("{} {}", spelt(&game.globals[global].name), spelt(&game.locals[local]))
    };
    writeln!(out, "game dynamic\nstart {}", pair(game.start))?;
    writeln!(out, "final globals{}", list(marked_names(&game.globals)))?;
    if let Some(locals) = &game.final_locals {
        writeln!(out, "final locals{}", list(locals.iter().map(|&local| &game.locals[local])))?;
    }
    match game.schedule {
        Schedule::Rounds(count) => writeln!(out, "schedule rounds {count}")?,
        Schedule::Contexts(count) => writeln!(out, "schedule contexts {count}")?,
        other => return Err(io::Error::other(format!("the schedule {other:?} has no text form"))),
    }
    stuck(out, game.stuck, Stuck::Ends)?;
    states(out, "global", &game.globals)?;
    for rule in &game.rules {
        write!(out, "{} -> {}", pair(rule.from), pair(rule.to))?;
        match rule.op {
            dynamic::Op::Internal => writeln!(out)?,
            dynamic::Op::Push(symbol) => writeln!(out, ": push {}", spelt(&game.symbols[symbol]))?,
            dynamic::Op::Pop(symbol) => writeln!(out, ": pop {}", spelt(&game.symbols[symbol]))?,
        }
    }
    Ok(())
}

fn multi_pushdown(game: &MultiPushdown, out: &mut dyn Write) -> io::Result<()> {
    let state = |state: StateId| spelt(&game.states[state].name);
    let symbol = |symbol: SymbolId| spelt(&game.symbols[symbol]);
    writeln!(out, "game multi-pushdown\nstacks {}\nphases {}", game.stacks, game.phases)?;
    writeln!(out, "start {}", state(game.start))?;
    objective(out, game.objective, marked_names(&game.states), &[])?;
    stuck(out, game.stuck, Stuck::Ends)?;
    states(out, "state", &game.states)?;
    for rule in &game.rules {
        write!(out, "{} -> {}", state(rule.from), state(rule.to))?;
        match rule.op {
            multi_pushdown::Op::Internal => writeln!(out)?,
            multi_pushdown::Op::Push(stack, top) => writeln!(out, ": push {} {}", stack + 1, symbol(top))?,
            multi_pushdown::Op::Pop(stack, top) => writeln!(out, ": pop {} {}", stack + 1, symbol(top))?,
            multi_pushdown::Op::Zero(stack) => writeln!(out, ": zero {}", stack + 1)?,
        }
    }
    Ok(())
}

fn objective(
    out: &mut dyn Write,
    objective: Objective,
    set: Vec<Name>,
    counters: &[Counter<Name>],
) -> io::Result<()> {
    writeln!(out, "objective {}{}", objective.goal, list(set))?;
    if let Some(timing) = objective.timing {
        writeln!(
            out,
            "timing {}{}",
            timing.mode,
            timing.bound.map_or(String::new(), |bound| format!(" {bound}"))
        )?;
    }
    for counter in counters {
        let name = spelt(&counter.name);
        writeln!(out, "counter {name}: increment{}", list(&counter.increment))?;
        writeln!(out, "counter {name}: reset{}", list(&counter.reset))?;
        if let Some(bound) = counter.bound {
            writeln!(out, "counter {name}: bound {bound}")?;
        }
    }
    objective.stack.map_or(Ok(()), |stack| writeln!(out, "stack {} {}", stack.op, stack.is))
}

fn stuck(out: &mut dyn Write, stuck: Stuck, default: Stuck) -> io::Result<()> {
    if stuck == default { Ok(()) } else { writeln!(out, "stuck {stuck}") }
}

/// Declares `states` in a paragraph of their own.
fn states(out: &mut dyn Write, keyword: &str, states: &[Position]) -> io::Result<()> {
    writeln!(out)?;
    declarations(out, states.iter().map(|state| (keyword, state)))?;
    writeln!(out)
}

/// Declares positions, each by its keyword. Neighbours that differ only in name share a line.
fn declarations<'a>(
    out: &mut dyn Write,
    positions: impl Iterator<Item = (&'a str, &'a Position)>,
) -> io::Result<()> {
    let runs = positions.chunk_by(|&(keyword, position)| (keyword, position.owner, position.priority));
    runs.into_iter().try_for_each(|((keyword, owner, priority), run)| {
        writeln!(
            out,
            "{keyword}{}{}",
            list(run.map(|(_, position)| &position.name)),
            attributes(owner, priority)
        )
    })
}

fn attributes(owner: Player, priority: u32) -> String {
    match (owner, priority) {
        (Player::Zero, 0) => String::new(),
        (Player::Zero, _) => format!(": priority {priority}"),
        (Player::One, 0) => ": player 1".into(),
        (Player::One, _) => format!(": player 1, priority {priority}"),
    }
}

/// The names with commas between them, and a space before the first.
fn list(names: impl IntoIterator<Item = impl AsRef<str>>) -> impl Display {
    names.into_iter().enumerate().format_with("", |(place, name), f| {
        let separator = match place {
            0 => " ",
            _ if place % NAMES_TO_A_LINE == 0 => ",\n    ",
            _ => ", ",
        };
        f(&format_args!("{separator}{}", spelt(name)))
    })
}

/// The name, in quotes unless it is plainly one word and could not be taken for an attribute.
fn spelt(name: impl AsRef<str>) -> impl Display {
    let is_plain = |character: char| character.is_alphanumeric() || "_.'-".contains(character);
    fmt::from_fn(move |f| match name.as_ref() {
        name if name.chars().all(is_plain) && !matches!(name, "" | "player" | "owner" | "priority") => {
            f.write_str(name)
        }
        name => f.write_str(&serde_json::to_string(name).map_err(|_| fmt::Error)?),
    })
}
