//! The reader of thread transition systems, and of the `.prop` files that hold their targets.

use std::path::{Path, PathBuf};

use recurve_games::threads::{Target, Threads, Transition};

use super::{InputError, Parsed, ReadOptions, Source, uncompressed_name};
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
    if let Some(path) = source.path().and_then(target_file) {
        threads.target = Some(target(&Source::open(&path, options)?, &threads)?);
    }
    Ok(threads)
}

/// The lines that say something, without their comments.
fn lines(source: &Source) -> impl Iterator<Item = &str> {
    source
        .text()
        .lines()
        .map(|line| line.split('#').next().unwrap_or(line).trim())
        .filter(|line| !line.is_empty())
}

fn count(source: &Source, word: &str) -> Parsed<u32> {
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

fn state(source: &Source, word: &str, kind: &str, count: u32) -> Parsed<u32> {
    word.parse().ok().filter(|&state| state < count).ok_or_else(|| {
        let error = source.error_at(word, format!("there is no {kind} state `{word}`"));
        error.with_hint(format!("by the first line, the {kind} states are 0 to {}", count - 1))
    })
}

/// The `.prop` file that belongs to the system at `path`.
fn target_file(path: &Path) -> Option<PathBuf> {
    let plain = path.to_str().map_or(path, |name| Path::new(uncompressed_name(name)));
    let beside = ["prop", "PROP", "Prop"].into_iter().map(|extension| plain.with_extension(extension));
    beside.into_iter().find(|file| file != path && file.is_file())
}

fn target(source: &Source, threads: &Threads) -> Result<Target, InputError> {
    let mut lines = lines(source);
    let line = lines.next().unwrap_or("");
    if let Some(second) = lines.next() {
        return Err(source.error_at(second, "expected only one target"));
    }
    let checked = line.parse().and_then(|target| threads.validate_target(&target).map(|()| target));
    checked.map_err(|error| source.error_at(line, error.to_string()))
}
