//! Writing a game as JSON, with one module, state or rule to a line, and defaults left out.

use std::fmt::{self, Display};
use std::io::{self, Write};

use itertools::Itertools;
use recurve_games::dynamic::{self, Dynamic};
use recurve_games::multi_pushdown::{self, MultiPushdown};
use recurve_games::pushdown::{Counter, Pushdown};
use recurve_games::recursive::Recursive;
use recurve_games::{Game, ModuleId, Name, NodeId, Objective, Player, Position, StateId, Stuck, SymbolId};

use super::VERSION;
use crate::Error;
use crate::formats::rename::{counters_on_nodes, counters_on_states, marked_names, marked_nodes};
use crate::formats::{Format, unwritable};

/// Writes `game`, whose names are distinct.
pub(in crate::formats) fn write(game: &Game, out: &mut dyn Write) -> Result<(), Error> {
    let open =
        |out: &mut dyn Write| write!(out, "{{\n  \"version\": {VERSION},\n  \"kind\": \"{}\"", game.kind());
    match game {
        Game::Recursive(game) => open(out).and_then(|()| recursive(game, out)),
        Game::Pushdown(game) => open(out).and_then(|()| pushdown(game, out)),
        Game::Dynamic(game) => open(out).and_then(|()| dynamic(game, out)),
        Game::MultiPushdown(game) => open(out).and_then(|()| multi_pushdown(game, out)),
        _ => return Err(unwritable(game, Format::Json)),
    }?;
    Ok(writeln!(out, "\n}}")?)
}

fn recursive(game: &Recursive, out: &mut dyn Write) -> io::Result<()> {
    member(out, "start", quoted(game.qualified_name(game.start.0, game.start.1)))?;
    objective(out, game.objective, marked_nodes(game), &counters_on_nodes(game))?;
    stuck(out, game.stuck, Stuck::Ends)?;
    rows(out, "modules", (0..game.modules.len()).map(|id| module(game, ModuleId::new(id))))
}

fn module(game: &Recursive, id: ModuleId) -> impl Display {
    fmt::from_fn(move |f| {
        let module = &game.modules[id];
        let ports = |ports: &[NodeId]| names(ports.iter().map(|&node| &module.nodes[node].name)).to_string();
        let boxes = module.boxes.iter().map(|site| {
            let (name, callee) = (quoted(&site.name), quoted(&game.modules[site.callee].name));
            format!(r#"{{"name": {name}, "module": {callee}{}}}"#, owner(site.owner))
        });
        let edges = module
            .edges
            .iter()
            .map(|&(from, to)| names([game.source_name(id, from), game.target_name(id, to)]));
        let (name, entries, exits) = (quoted(&module.name), ports(&module.entries), ports(&module.exits));
        writeln!(f, r#"{{"name": {name}, "entries": {entries}, "exits": {exits},"#)?;
        writeln!(f, r#"     "nodes": [{}],"#, module.nodes.iter().map(position).format(", "))?;
        writeln!(f, r#"     "boxes": [{}],"#, boxes.format(", "))?;
        write!(f, r#"     "edges": [{}]}}"#, edges.format(", "))
    })
}

fn pushdown(game: &Pushdown, out: &mut dyn Write) -> io::Result<()> {
    let state = |state: StateId| quoted(&game.states[state].name);
    let word = |word: &[SymbolId]| names(word.iter().map(|&symbol| &game.symbols[symbol])).to_string();
    let start = &game.start;
    member(
        out,
        "start",
        format_args!(r#"{{"state": {}, "stack": {}}}"#, state(start.state), word(&start.stack)),
    )?;
    objective(out, game.objective, marked_names(&game.states), &counters_on_states(game))?;
    if let Some(states) = &game.on_empty {
        member(out, "on_empty", names(states.iter().map(|&state| &game.states[state].name)))?;
    }
    stuck(out, game.stuck, Stuck::Loses)?;
    rows(out, "states", game.states.iter().map(position))?;
    let rules = game.rules.iter().map(|rule| {
        let (from, top, to) = (state(rule.from), quoted(&game.symbols[rule.top]), state(rule.to));
        format!(r#"{{"from": {from}, "top": {top}, "to": {to}, "write": {}}}"#, word(&rule.write))
    });
    rows(out, "rules", rules)
}

fn dynamic(game: &Dynamic, out: &mut dyn Write) -> io::Result<()> {
    let (global, local) = (quoted(&game.globals[game.start.0].name), quoted(&game.locals[game.start.1]));
    member(out, "start", format_args!(r#"{{"global": {global}, "local": {local}}}"#))?;
    let locals = game.final_locals.as_ref().map_or(String::new(), |locals| {
        format!(r#", "locals": {}"#, names(locals.iter().map(|&local| &game.locals[local])))
    });
    member(out, "final", format_args!(r#"{{"globals": {}{locals}}}"#, names(marked_names(&game.globals))))?;
    member(out, "schedule", serde_json::to_string(&game.schedule)?.replace(':', ": "))?;
    stuck(out, game.stuck, Stuck::Ends)?;
    rows(out, "globals", game.globals.iter().map(position))?;
    let rules = game.rules.iter().map(|rule| {
        let [from, to] = [rule.from, rule.to]
            .map(|(global, local)| names([&game.globals[global].name, &game.locals[local]]));
        let op = match rule.op {
            dynamic::Op::Internal => String::new(),
            dynamic::Op::Push(symbol) => format!(r#", "push": {}"#, quoted(&game.symbols[symbol])),
            dynamic::Op::Pop(symbol) => format!(r#", "pop": {}"#, quoted(&game.symbols[symbol])),
        };
        format!(r#"{{"from": {from}, "to": {to}{op}}}"#)
    });
    rows(out, "rules", rules)
}

fn multi_pushdown(game: &MultiPushdown, out: &mut dyn Write) -> io::Result<()> {
    member(out, "stacks", game.stacks)?;
    member(out, "phases", game.phases)?;
    member(out, "start", quoted(&game.states[game.start].name))?;
    objective(out, game.objective, marked_names(&game.states), &[])?;
    stuck(out, game.stuck, Stuck::Ends)?;
    rows(out, "states", game.states.iter().map(position))?;
    let rules = game.rules.iter().map(|rule| {
        let with_symbol = |op, stack: u32, symbol: &Name| {
            format!(r#""{op}", "stack": {}, "symbol": {}"#, stack + 1, quoted(symbol))
        };
        let op = match rule.op {
            multi_pushdown::Op::Internal => r#""int""#.into(),
            multi_pushdown::Op::Push(stack, symbol) => with_symbol("push", stack, &game.symbols[symbol]),
            multi_pushdown::Op::Pop(stack, symbol) => with_symbol("pop", stack, &game.symbols[symbol]),
            multi_pushdown::Op::Zero(stack) => format!(r#""zero", "stack": {}"#, stack + 1),
        };
        let [from, to] = [rule.from, rule.to].map(|state| quoted(&game.states[state].name));
        format!(r#"{{"from": {from}, "to": {to}, "op": {op}}}"#)
    });
    rows(out, "rules", rules)
}

fn objective(
    out: &mut dyn Write,
    objective: Objective,
    set: Vec<Name>,
    counters: &[Counter<Name>],
) -> io::Result<()> {
    member(out, "objective", format_args!(r#"{{"type": "{}""#, objective.goal))?;
    if objective.goal.has_set() || !set.is_empty() {
        write!(out, r#", "set": {}"#, names(set))?;
    }
    if let Some(stack) = objective.stack {
        write!(out, r#", "stack": {{"op": "{}", "is": "{}"}}"#, stack.op, stack.is)?;
    }
    if let Some(timing) = objective.timing {
        let bound = timing.bound.map_or(String::new(), |bound| format!(r#", "bound": {bound}"#));
        write!(out, r#", "timing": {{"mode": "{}"{bound}}}"#, timing.mode)?;
    }
    if !counters.is_empty() {
        write!(out, r#", "counters": [{}]"#, counters.iter().map(counter).format(", "))?;
    }
    write!(out, "}}")
}

fn counter(counter: &Counter<Name>) -> String {
    let (name, increment, reset) = (quoted(&counter.name), names(&counter.increment), names(&counter.reset));
    let bound = counter.bound.map_or(String::new(), |bound| format!(r#", "bound": {bound}"#));
    format!(r#"{{"name": {name}, "increment": {increment}, "reset": {reset}{bound}}}"#)
}

fn stuck(out: &mut dyn Write, stuck: Stuck, default: Stuck) -> io::Result<()> {
    if stuck == default { Ok(()) } else { member(out, "stuck", quoted(stuck.keyword())) }
}

fn position(position: &Position) -> impl Display {
    fmt::from_fn(move |f| {
        write!(f, r#"{{"name": {}{}"#, quoted(&position.name), owner(position.owner))?;
        if position.priority != 0 {
            write!(f, r#", "priority": {}"#, position.priority)?;
        }
        f.write_str("}")
    })
}

fn owner(owner: Player) -> &'static str {
    if owner == Player::One { r#", "owner": 1"# } else { "" }
}

/// Writes a further member of the game's object.
fn member(out: &mut dyn Write, key: &str, value: impl Display) -> io::Result<()> {
    write!(out, ",\n  \"{key}\": {value}")
}

/// Writes a member whose value is a list with each item on a line of its own.
fn rows(out: &mut dyn Write, key: &str, items: impl Iterator<Item = impl Display>) -> io::Result<()> {
    let lines = items.format_with(",", |item, f| f(&format_args!("\n    {item}")));
    member(out, key, format_args!("[{lines}\n  ]"))
}

/// A list of strings, to be displayed once.
fn names(names: impl IntoIterator<Item = impl AsRef<str>>) -> impl Display {
    let items = names.into_iter().map(quoted).format(", ");
    fmt::from_fn(move |f| write!(f, "[{items}]"))
}

fn quoted(text: impl AsRef<str>) -> impl Display {
    fmt::from_fn(move |f| match text.as_ref() {
        text if text.bytes().all(|byte| byte >= b' ' && byte != b'"' && byte != b'\\') => {
            write!(f, "\"{text}\"")
        }
        text => f.write_str(&serde_json::to_string(text).map_err(|_| fmt::Error)?),
    })
}
