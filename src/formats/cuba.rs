//! CUBA's concurrent pushdown systems, with the `.init` and `.spec` files that hold their starts and targets.

use std::io::Write;

use itertools::Itertools;
use recurve_games::Game;
use recurve_games::concurrent::{Action, Concurrent};

use super::format::{Likeness, Opening};
use super::numbered::{count, lines, only_line, read_beside, state};
use super::{Format, Input, Parsed, ReadOptions, Source, unwritable};
use crate::Error;

/// The word that begins a thread.
const THREAD: &str = "PDA";
/// In place of a symbol: none.
const EMPTY: &str = "-";

/// A system begins with one number, and then a thread.
pub(super) fn likeness(opening: &Opening) -> Likeness {
    let begins_thread = |line: &str| line.split_whitespace().next() == Some(THREAD);
    Likeness::unmistakable(
        opening.words.len() == 1 && opening.is_number(0) && opening.text.lines().any(begins_thread),
    )
}

/// Reads the system in `source`, with the start and the target of the files beside it if there are any.
pub(super) fn read(source: &Source, options: &ReadOptions) -> Result<Input, Error> {
    let mut lines = lines(source);
    let header = lines.next().unwrap_or("");
    let mut system = Concurrent::new(count(source, header)?, Vec::new());
    for line in lines {
        match line.split_whitespace().collect_vec()[..] {
            // The range of the symbols says nothing that the actions do not, and CUBA does not hold them to it.
            [THREAD, first, last] => {
                symbol(source, first).and(symbol(source, last))?;
                system.threads.push(Vec::new());
            }
            [THREAD, ..] => {
                return Err(source
                    .error_at(line, "expected the thread's first and last symbol, as in `PDA 0 9`")
                    .into());
            }
            _ => {
                let stray =
                    || source.error_at(line, "expected a thread, such as `PDA 0 9`, before its actions");
                system.threads.last_mut().ok_or_else(stray)?.push(action(source, system.shared, line)?);
            }
        }
    }
    system.validate().map_err(|error| source.error_at(header, error.to_string()))?;
    let [start, target] = [read_beside(source, "init", options)?, read_beside(source, "spec", options)?];
    if let Some(file) = &start {
        only_line(file, "start", |line| {
            line.parse().and_then(|start| {
                system.start = Some(start);
                system.validate()
            })
        })?;
    }
    if let Some(file) = &target {
        only_line(file, "target", |line| {
            line.parse().and_then(|target| {
                system.target = Some(target);
                system.validate()
            })
        })?;
    }
    let mut input = Input::of(system);
    for file in start.iter().chain(&target) {
        input.note_decoding(file);
    }
    Ok(input)
}

fn action(source: &Source, shared: u32, line: &str) -> Parsed<Action> {
    let malformed =
        || source.error_at(line, "expected an action such as `0 1 -> 2 3`, `0 1 -> 2 3 4` or `0 1 -> 2 -`");
    let (before, after) = line.split_once("->").ok_or_else(malformed)?;
    let (before, after) = (before.split_whitespace().collect_vec(), after.split_whitespace().collect_vec());
    let (&[from, top], &[to, ref written @ ..]) = (&before[..], &after[..]) else { return Err(malformed()) };
    let top = if top == EMPTY { None } else { Some(symbol(source, top)?) };
    let write = match written {
        [EMPTY] => Vec::new(),
        [_] | [_, _] => written.iter().map(|word| symbol(source, word)).try_collect()?,
        _ => return Err(malformed()),
    };
    Ok(Action::new(state(source, from, "shared", shared)?, top, state(source, to, "shared", shared)?, write))
}

/// CUBA holds a symbol in an `int`.
fn symbol(source: &Source, word: &str) -> Parsed<u32> {
    let fault = || source.error_at(word, format!("expected a stack symbol from 0 to {}", i32::MAX));
    word.parse().ok().filter(|&symbol| i32::try_from(symbol).is_ok()).ok_or_else(fault)
}

/// Writes a concurrent system. Its start and target belong in files of their own, and are given as comments.
pub(super) fn write(game: &Game, out: &mut dyn Write) -> Result<(), Error> {
    let Game::Concurrent(system) = game else { return Err(unwritable(game, Format::Pds)) };
    if let Some(start) = &system.start {
        writeln!(out, "# .init: {start}")?;
    }
    if let Some(target) = &system.target {
        writeln!(out, "# .spec: {target}")?;
    }
    writeln!(out, "{}", system.shared)?;
    let word = |symbols: &[u32]| if symbols.is_empty() { EMPTY.into() } else { symbols.iter().join(" ") };
    for actions in &system.threads {
        let symbols = actions.iter().flat_map(|action| action.top.iter().chain(&action.write));
        let (first, last) = symbols.minmax().into_option().unwrap_or((&0, &0));
        writeln!(out, "{THREAD} {first} {last}")?;
        for Action { from, top, to, write, .. } in actions {
            writeln!(out, "{from} {} -> {to} {}", word(top.as_slice()), word(write))?;
        }
    }
    Ok(())
}
