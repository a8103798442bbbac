//! Writing results: a file appears whole or not at all.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::Error;

const BUFFER: usize = 1 << 16;

/// Lets `fill` write the file at `path`, or standard output for `-`.
///
/// The text goes to a temporary file beside `path`, which takes its place only when all is written. A device or
/// a named pipe cannot be replaced, so it is written directly.
pub(crate) fn write_file(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> Result<(), Error>,
) -> Result<(), Error> {
    if path == Path::new("-") {
        return write_stdout(fill);
    }
    replace(path, fill).map_err(|error| in_context(error, format!("cannot write {}", path.display())))
}

/// Lets `fill` write to standard output, buffered.
pub(crate) fn write_stdout(fill: impl FnOnce(&mut dyn Write) -> Result<(), Error>) -> Result<(), Error> {
    buffered(io::stdout().lock(), fill).map_err(|error| in_context(error, "cannot write the output".into()))
}

fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<(), Error>) -> Result<(), Error> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|file| !file.is_file()) {
        return buffered(fs::File::create(path)?, fill);
    }
    // Follow a symbolic link, so that the link survives.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut draft =
        tempfile::Builder::new().prefix(".recurve-").make_in(folder, |name| fs::File::create_new(name))?;
    buffered(draft.as_file_mut(), fill)?;
    if let Some(file) = existing {
        draft.as_file().set_permissions(file.permissions())?;
    }
    draft.persist(path).map_err(|error| error.error)?;
    Ok(())
}

fn buffered(out: impl Write, fill: impl FnOnce(&mut dyn Write) -> Result<(), Error>) -> Result<(), Error> {
    let mut out = BufWriter::with_capacity(BUFFER, out);
    fill(&mut out)?;
    Ok(out.flush()?)
}

fn in_context(error: Error, context: String) -> Error {
    match error {
        Error::Io { source, .. } => Error::Io { context, source },
        other => other,
    }
}

/// Lets `fill` write a temporary file for another program to read. It is removed when the path is dropped.
pub(crate) fn temporary_file(
    suffix: &str,
    fill: impl FnOnce(&mut dyn Write) -> Result<(), Error>,
) -> Result<tempfile::TempPath, Error> {
    let file = tempfile::Builder::new().prefix("recurve-").suffix(suffix).tempfile().map_err(Error::from);
    let written = file.and_then(|mut file| buffered(&mut file, fill).map(|()| file.into_temp_path()));
    written.map_err(|error| in_context(error, "cannot write a temporary file".into()))
}
