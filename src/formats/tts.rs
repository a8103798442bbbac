//! The reader of thread transition systems, and of the `.prop` files that hold their targets.

use recurve_games::threads::{Threads, Transition};

use super::numbered::{count, lines, only_line, read_beside, state};
use super::{Parsed, ReadOptions, Source};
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
