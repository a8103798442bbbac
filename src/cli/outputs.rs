//! Refuses an output that would destroy an input, or another output.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::flags;
use crate::Error;
use crate::formats::{Format, uncompressed_name};

/// Fails unless the files that the flags name for writing are distinct, and none is read for `game` or is in `others`.
pub(super) fn spare(game: &Path, others: &[PathBuf]) -> Result<(), Error> {
    let automata = named(|flag| ["initial", "final"].contains(&flag.name.as_str())).map(|(_, path)| path);
    let read = files_of(game).into_iter().chain(others.iter().cloned()).chain(automata.map(PathBuf::from));
    let inputs = read.filter_map(|input| Some((identity(&input)?, input))).collect_vec();
    let mut outputs = Vec::new();
    for (flag, path) in named(|flag| flag.is_output) {
        let Some(output) = identity(path) else { continue };
        if let Some((_, input)) = inputs.iter().find(|(input, _)| *input == output) {
            let role = if input == game { "the game " } else { "" };
            return Err(Error::Usage(format!("`--{flag}` would overwrite {role}{}", input.display())));
        }
        if let Some((_, other)) = outputs.iter().find(|(other, _)| *other == output) {
            return Err(Error::Usage(format!(
                "`--{other}` and `--{flag}` would both write {}",
                path.display()
            )));
        }
        outputs.push((output, flag));
    }
    Ok(())
}

/// The name and the value of each given flag that is `wanted`.
fn named(wanted: impl Fn(&flags::Given) -> bool) -> impl Iterator<Item = (&'static str, &'static Path)> {
    let given = flags::given().iter().filter(move |flag| wanted(flag));
    given.filter_map(|flag| Some((flag.name.as_str(), Path::new(flag.value.as_ref()?))))
}

/// `game`, and the files beside it that may hold its start or its target.
fn files_of(game: &Path) -> Vec<PathBuf> {
    let name = game.to_string_lossy();
    let extensions: &[&str] = match Format::of_name(&name) {
        Some(Format::Tts) => &["prop"],
        Some(Format::Pds) => &["init", "spec"],
        _ => &[],
    };
    let beside =
        extensions.iter().map(|extension| Path::new(uncompressed_name(&name)).with_extension(extension));
    beside.filter(|file| file.exists()).chain([game.into()]).collect()
}

/// One name for the plain file that `path` is or will be. Streams, devices and folders have none.
fn identity(path: &Path) -> Option<PathBuf> {
    match path.canonicalize() {
        _ if path == Path::new("-") => None,
        Ok(existing) => existing.is_file().then_some(existing),
        Err(_) => std::path::absolute(path).ok(),
    }
}
