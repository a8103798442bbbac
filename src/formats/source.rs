//! The text of an input file. Every reader gets its text, and makes its errors, through this type.

use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::{InputError, ReadOptions, decode, unpack};
use crate::Error;
use crate::runtime::diagnostic;

/// The most bytes that a file may hold, once unpacked. Decoding at most triples them, so offsets fit in 32 bits.
const LARGEST_FILE: u64 = 1 << 30;

/// A named text, unpacked and decoded, whose lines all end in `\n`.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    /// What messages call it.
    name: String,
    /// The file that it was read from, if any.
    path: Option<PathBuf>,
    /// The text.
    text: String,
    /// What had to be assumed to decode it.
    warning: Option<String>,
}

impl Source {
    /// A text that is already in memory.
    pub(crate) fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), path: None, text: decode::tidy(text.into()), warning: None }
    }

    /// Reads the file at `path`, or standard input for `-`.
    pub(crate) fn open(path: &Path, options: &ReadOptions) -> Result<Self, Error> {
        let file = (path != Path::new("-")).then(|| path.to_owned());
        let name = file.as_ref().map_or("<stdin>".into(), |path| path.display().to_string());
        let (raw, size) = unpack::open(path).map_err(Error::io(format!("cannot read {name}")))?;
        Ok(Self { path: file, ..Self::read(name, raw, size, options)? })
    }

    /// Reads `bytes` as the contents of a file.
    pub(crate) fn from_bytes(name: &str, bytes: Vec<u8>, options: &ReadOptions) -> Result<Self, Error> {
        let size = bytes.len() as u64;
        Self::read(name.into(), Box::new(io::Cursor::new(bytes)), size, options)
    }

    fn read(name: String, raw: Box<dyn Read>, size: u64, options: &ReadOptions) -> Result<Self, Error> {
        check_size(&name, size)?;
        let mut bytes = Vec::new();
        let filled = unpack::unpack(raw).and_then(|contents| {
            bytes.try_reserve_exact(size as usize)?;
            contents.take(LARGEST_FILE + 1).read_to_end(&mut bytes)
        });
        check_size(&name, filled.map_err(Error::io(format!("cannot read {name}")))? as u64)?;
        let (text, warning) = decode::decode(&name, bytes, options.declared_encoding()?)?;
        if text.starts_with("version https://git-lfs.") {
            let error =
                InputError::in_file(&name, "this is a Git LFS pointer, not the file that it stands for");
            return Err(error.with_hint("run `git lfs pull` in its repository").into());
        }
        Ok(Self { name, path: None, text, warning })
    }

    /// What messages call it.
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The file that it was read from, if any.
    pub(crate) fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The text.
    #[inline]
    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// What had to be assumed to decode it.
    pub(super) fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }

    /// The line, from 1, that holds the byte at `offset`. It takes time linear in `offset`.
    pub(crate) fn line_of(&self, offset: usize) -> usize {
        diagnostic::line_of(&self.text, offset)
    }

    /// The bytes that `piece`, a slice of the text, takes up. Any other string stands for the end of the text.
    pub(crate) fn span_of(&self, piece: &str) -> Range<usize> {
        let start = piece.as_ptr().addr().wrapping_sub(self.text.as_ptr().addr()).min(self.text.len());
        start..self.text.len().min(start + piece.len())
    }

    /// A fault in these bytes of the text.
    #[cold]
    pub(crate) fn error(&self, span: Range<usize>, message: impl Into<String>) -> InputError {
        InputError::in_text(&self.name, &self.text, span, message.into())
    }

    /// A fault in `piece`, a slice of the text.
    #[cold]
    pub(crate) fn error_at(&self, piece: &str, message: impl Into<String>) -> InputError {
        self.error(self.span_of(piece), message)
    }
}

/// Refuses a file of `size` bytes if that is past the limit.
pub(super) fn check_size(name: &str, size: u64) -> Result<(), InputError> {
    if size <= LARGEST_FILE {
        return Ok(());
    }
    Err(InputError::in_file(name, format!("the file is past the limit of {} GiB", LARGEST_FILE >> 30)))
}
