//! The reader of thread transition systems, and of the `.prop` files that hold their targets.

use std::path::Path;

use recurve_games::GameError;
use recurve_games::threads::{Threads, Transition};

use super::{Parsed, ReadOptions, Source, uncompressed_name};
use crate::Error;

/// Reads the system in `source`, with the target of the `.prop` file beside it if there is one.
pub(super) fn read(source: &Source, options: &ReadOptions) -> Result<Threads, Error> {
    let mut lines = lines(source);
    let header = lines.next().unwrap_or("");
    let (shared, locals) = match header.split_whitespace().collect::<Vec<_>>()[..] {
        [shared, locals] => (count(source, shared)?, count(source, locals)?),
        _ => {
            return Err(source
                .error_at(header, "expected the numbers of shared and local states, as in `4 7`")
                .into());
        }
    };
    let mut threads = Threads::new(shared, locals, Vec::new());
    threads.transitions = lines.map(|line| transition(source, &threads, line)).collect::<Parsed<_>>()?;
    if let Some(file) = read_beside(source, "prop", options)? {
        let checked = |target| threads.validate_target(&target).map(|()| target);
        threads.target = Some(only_line(&file, "target", |line| line.parse().and_then(checked))?);
    }
    Ok(threads)
}

/// The lines that say something, without their comments.
pub(super) fn lines(source: &Source) -> impl Iterator<Item = &str> {
    source
        .text()
        .lines()
        .map(|line| line.split('#').next().unwrap_or(line).trim())
        .filter(|line| !line.is_empty())
}

pub(super) fn count(source: &Source, word: &str) -> Parsed<u32> {
    let fault = || source.error_at(word, format!("expected a number of states from 1 to {}", u32::MAX));
    word.parse().ok().filter(|&count| count > 0).ok_or_else(fault)
}

fn transition(source: &Source, threads: &Threads, line: &str) -> Parsed<Transition> {
    if let Some(at) = line.find("~>") {
        let error = source.error_at(&line[at..at + 2], "transfers (`~>`) are not supported");
        return Err(error.with_hint("a step moves one thread (`->`) or spawns one (`+>`)"));
    }
    let malformed = || source.error_at(line, "expected a transition such as `0 1 -> 2 3` or `0 1 +> 2 3`");
    let spawns = line.contains("+>");
    let (from, to) = line.split_once(if spawns { "+>" } else { "->" }).ok_or_else(malformed)?;
    let pair = |side: &str| match side.split_whitespace().collect::<Vec<_>>()[..] {
        [shared, local] => Ok((
            state(source, shared, "shared", threads.shared)?,
            state(source, local, "local", threads.locals)?,
        )),
        _ => Err(malformed()),
    };
    Ok(Transition { from: pair(from)?, to: pair(to)?, spawns })
}

pub(super) fn state(source: &Source, word: &str, kind: &str, count: u32) -> Parsed<u32> {
    word.parse().ok().filter(|&state| state < count).ok_or_else(|| {
        let error = source.error_at(word, format!("there is no {kind} state `{word}`"));
        error.with_hint(format!("by the first line, the {kind} states are 0 to {}", count - 1))
    })
}

/// The file beside `source` that has its name and this extension, if there is one.
pub(super) fn read_beside(
    source: &Source,
    extension: &str,
    options: &ReadOptions,
) -> Result<Option<Source>, Error> {
    let Some(path) = source.path() else { return Ok(None) };
    let plain = path.to_str().map_or(path, |name| Path::new(uncompressed_name(name)));
    let spellings =
        [extension.into(), extension.to_uppercase(), extension[..1].to_uppercase() + &extension[1..]];
    let mut files = spellings.iter().map(|extension| plain.with_extension(extension));
    files.find(|file| file != path && file.is_file()).map(|file| Source::open(&file, options)).transpose()
}

/// Has `parse` read the one line of a file that holds a start or a target.
pub(super) fn only_line<T>(
    source: &Source,
    what: &str,
    parse: impl FnOnce(&str) -> Result<T, GameError>,
) -> Parsed<T> {
    let mut lines = lines(source);
    let line = lines.next().unwrap_or("");
    if let Some(second) = lines.next() {
        return Err(source.error_at(second, format!("expected only one {what}")));
    }
    parse(line).map_err(|error| source.error_at(line, error.to_string()))
}
