//! Writing results: a file appears whole or not at all.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::Error;

const BUFFER: usize = 1 << 16;

/// The temporary files and folders that exist now.
static TEMPORARIES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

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

/// Makes `folder`, and those above it, unless they exist.
pub(crate) fn make_folder(folder: &Path) -> Result<(), Error> {
    fs::create_dir_all(folder).map_err(Error::io(format!("cannot make the folder {}", folder.display())))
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
    // Follow a symbolic link, so that the link survives, also where its target is yet to be made.
    let target = || fs::read_link(path).map(|target| path.with_file_name("").join(target));
    let path = fs::canonicalize(path).or_else(|_| target()).unwrap_or_else(|_| path.into());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut draft =
        tempfile::Builder::new().prefix(".recurve-").make_in(folder, |name| fs::File::create_new(name))?;
    let _listed = Listed::new(draft.path());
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

/// A file or folder for another program, which is removed on drop, or when the process is cut short.
pub(crate) struct Temporary<T> {
    /// What removes it on drop.
    owner: T,
    /// Its entry in the list.
    _listed: Listed,
}

impl<T: AsRef<Path>> Temporary<T> {
    fn new(owner: T) -> Self {
        Self { _listed: Listed::new(owner.as_ref()), owner }
    }

    /// Where it is.
    pub(crate) fn path(&self) -> &Path {
        self.owner.as_ref()
    }
}

/// Lets `fill` write a temporary file for another program to read.
pub(crate) fn temporary_file(
    suffix: &str,
    fill: impl FnOnce(&mut dyn Write) -> Result<(), Error>,
) -> Result<Temporary<tempfile::TempPath>, Error> {
    let write = || {
        let (file, path) =
            tempfile::Builder::new().prefix("recurve-").suffix(suffix).tempfile()?.into_parts();
        let temporary = Temporary::new(path);
        buffered(file, fill).map(|()| temporary)
    };
    write().map_err(|error| in_context(error, "cannot write a temporary file".into()))
}

/// A new empty folder.
pub(crate) fn temporary_folder() -> Result<Temporary<tempfile::TempDir>, Error> {
    let folder = tempfile::Builder::new().prefix("recurve-").tempdir();
    folder.map(Temporary::new).map_err(Error::io("cannot make a temporary folder"))
}

/// Removes what is temporary, for a process that ends without unwinding.
pub(super) fn remove_temporaries() {
    for path in temporaries().drain(..) {
        // Nothing more can be done about one that stays.
        let _ = fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path));
    }
}

fn temporaries() -> MutexGuard<'static, Vec<PathBuf>> {
    TEMPORARIES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps a path in [`TEMPORARIES`] while it lives.
struct Listed(PathBuf);

impl Listed {
    fn new(path: &Path) -> Self {
        temporaries().push(path.into());
        Self(path.into())
    }
}

impl Drop for Listed {
    fn drop(&mut self) {
        temporaries().retain(|path| *path != self.0);
    }
}
