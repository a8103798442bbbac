//! Cutting a game down while it keeps a fault.
//!
//! This is delta debugging (Zeller and Hildebrandt, *Simplifying and Isolating Failure-Inducing Input*): try to
//! cut long runs of parts, then shorter ones, until no single cut keeps the fault. A parity game has its own
//! cuts, and a program loses lines. Every other kind is cut as JSON, where the reader refuses whatever a cut has made malformed, so a new
//! kind of game needs nothing here.

use std::ops::Range;

use itertools::Itertools;
use recurve_games::parity::Parity;
use recurve_games::{Game, Player};
use serde_json::Value;

use crate::Stop;
use crate::formats::{Format, parse_game, write_game};

/// Says whether a candidate still has the fault.
type Test<'a, T> = dyn FnMut(&T) -> Result<bool, Stop> + 'a;

/// One way to make a value simpler.
struct Cut<T> {
    /// How many parts the value has for this cut.
    parts: fn(&T) -> usize,
    /// The value with these parts cut.
    apply: fn(&T, Range<usize>) -> T,
}

/// The simplest game that `test` accepts among those reached from `game`, which it is taken to accept.
pub(super) fn shrink(game: &Game, test: &mut Test<Game>) -> Game {
    let mut smallest = game.clone();
    let mut keep = |candidate: Game| {
        let is_kept = candidate.validate().is_ok() && test(&candidate)?;
        if is_kept {
            smallest = candidate;
        }
        Ok(is_kept)
    };
    // An interruption leaves the smallest game so far.
    let _ = match (game, game.program().is_none().then(|| as_json(game)).flatten()) {
        _ if let Some(program) = game.program() => {
            let lines = program.text.whole.lines().collect_vec();
            let cuts = [Cut { parts: Vec::len, apply: without_lines }];
            reduce(lines, &cuts, &mut |lines| {
                parse_game(&(lines.join("\n") + "\n"), Format::Prog)
                    .map_or(Ok(false), |input| keep(input.game))
            })
        }
        (Game::Parity(game), _) => reduce(game.clone(), PARITY_CUTS, &mut |game| keep(game.clone().into())),
        (_, Some(json)) => reduce(json, JSON_CUTS, &mut |json| {
            parse_game(&json.to_string(), Format::Json).map_or(Ok(false), |input| keep(input.game))
        }),
        (_, None) => Ok(()),
    };
    smallest
}

#[allow(clippy::ptr_arg, reason = "a cut takes the value that is reduced")]
fn without_lines<'a>(lines: &Vec<&'a str>, run: Range<usize>) -> Vec<&'a str> {
    lines.iter().enumerate().filter(|(index, _)| !run.contains(index)).map(|(_, &line)| line).collect()
}

fn as_json(game: &Game) -> Option<Value> {
    let mut text = Vec::new();
    (!matches!(game, Game::Parity(_))).then(|| write_game(game, Format::Json, &mut text))?.ok()?;
    serde_json::from_slice(&text).ok()
}

fn reduce<T: PartialEq>(mut value: T, cuts: &[Cut<T>], test: &mut Test<T>) -> Result<(), Stop> {
    let mut is_minimal = false;
    while !is_minimal {
        is_minimal = true;
        for cut in cuts {
            let lengths =
                std::iter::successors(Some((cut.parts)(&value)), |&run| (run > 1).then(|| run.div_ceil(2)));
            for length in lengths.filter(|&length| length > 0) {
                // From the back, so that a cut does not move the parts that are still to be tried.
                for first in (0..(cut.parts)(&value)).step_by(length).rev() {
                    let candidate = (cut.apply)(&value, first..first + length);
                    if candidate != value && test(&candidate)? {
                        (value, is_minimal) = (candidate, false);
                    }
                }
            }
        }
    }
    Ok(())
}

const PARITY_CUTS: &[Cut<Parity>] = &[
    Cut { parts: vertex_count, apply: without_vertices },
    Cut { parts: |game| game.graph.edge_count(), apply: without_edges },
    Cut { parts: vertex_count, apply: |game, run| lowered(game, run, |priority| priority % 2) },
    Cut {
        parts: vertex_count,
        apply: |game, run| lowered(game, run, |priority| priority / 4 * 2 + priority % 2),
    },
    Cut { parts: vertex_count, apply: |game, run| lowered(game, run, |priority| priority.saturating_sub(1)) },
    Cut { parts: vertex_count, apply: given_to_player_zero },
];

fn vertex_count(game: &Parity) -> usize {
    game.graph.len()
}

/// The game without a run of vertices. Edges into the run skip it by one step where they can.
fn without_vertices(game: &Parity, run: Range<usize>) -> Parity {
    let run = run.start as u32..run.end.min(game.graph.len()) as u32;
    let renumbered = |vertex: u32| match vertex {
        _ if run.contains(&vertex) => None,
        _ if vertex < run.start => Some(vertex),
        _ => Some(vertex - (run.end - run.start)),
    };
    let mut smaller = Parity::default();
    (smaller.decisive, smaller.start) = (game.decisive, renumbered(game.start).unwrap_or(0));
    for (vertex, own) in game.graph.vertices().filter_map(|vertex| Some((vertex, renumbered(vertex)?))) {
        let onward =
            |next| if run.contains(next) { game.graph.successors(*next) } else { std::slice::from_ref(next) };
        let targets = game.graph.successors(vertex).iter().flat_map(onward);
        let successors = targets.filter_map(|&next| renumbered(next)).unique().collect_vec();
        let successors = if successors.is_empty() { vec![own] } else { successors };
        smaller.add_vertex(game.owner(vertex), game.priorities[vertex as usize], successors);
    }
    smaller
}

/// The game without a run of edges, but for those that would leave a dead end.
fn without_edges(game: &Parity, run: Range<usize>) -> Parity {
    let (mut smaller, mut numbers) = (game.clone(), 0..);
    smaller.graph = Default::default();
    for successors in game.graph.vertices().map(|vertex| game.graph.successors(vertex)) {
        let kept = successors.iter().zip(&mut numbers).filter(|(_, number)| !run.contains(number));
        let kept = kept.map(|(&next, _)| next).collect_vec();
        smaller.graph.push(if kept.is_empty() { successors.iter().copied().take(1).collect() } else { kept });
    }
    smaller
}

fn lowered(game: &Parity, run: Range<usize>, lower: fn(u32) -> u32) -> Parity {
    let mut simpler = game.clone();
    simpler
        .priorities
        .iter_mut()
        .take(run.end)
        .skip(run.start)
        .for_each(|priority| *priority = lower(*priority));
    simpler
}

fn given_to_player_zero(game: &Parity, run: Range<usize>) -> Parity {
    let mut simpler = game.clone();
    simpler.owners.iter_mut().take(run.end).skip(run.start).for_each(|owner| *owner = Player::Zero);
    simpler
}

const JSON_CUTS: &[Cut<Value>] = &[
    Cut { parts: |json| cut_json::<false>(json, 0..0).1, apply: |json, run| cut_json::<false>(json, run).0 },
    Cut { parts: |json| cut_json::<true>(json, 0..0).1, apply: |json, run| cut_json::<true>(json, run).0 },
];

/// The document with a run of its parts cut, and how many parts it had.
///
/// The parts are the items of its lists. With `FIELDS` they are the fields of its objects instead, and a number
/// is cut by lowering it.
fn cut_json<const FIELDS: bool>(json: &Value, run: Range<usize>) -> (Value, usize) {
    let (mut json, mut count) = (json.clone(), 0);
    let mut is_kept = || {
        count += 1;
        !run.contains(&(count - 1))
    };
    let mut pending = vec![&mut json];
    while let Some(value) = pending.pop() {
        match value {
            Value::Array(items) => {
                items.retain(|_| FIELDS || is_kept());
                pending.extend(items);
            }
            Value::Object(fields) => {
                fields.retain(|_, field| !FIELDS || is_kept() || lower(field));
                pending.extend(fields.values_mut());
            }
            _ => {}
        }
    }
    (json, count)
}

/// Halves a large number or takes 1 from a positive one, and says whether `value` was either.
fn lower(value: &mut Value) -> bool {
    let less = |number: u64| if number > 16 { Some(number / 2) } else { number.checked_sub(1) };
    value.as_u64().and_then(less).map(|less| *value = less.into()).is_some()
}
