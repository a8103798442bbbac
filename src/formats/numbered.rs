//! What thread systems and CUBA's systems share: lines of numbered states, and starts or targets in files beside them.

use std::path::Path;

use recurve_games::GameError;

use super::{Parsed, ReadOptions, Source, uncompressed_name};
use crate::Error;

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
