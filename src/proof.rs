//! A clausal proof, kept in memory while it is small and in a temporary file after that.

use std::io::{self, BufRead, BufReader, Seek, Write};
use std::sync::{Mutex, PoisonError};

use tempfile::SpooledTempFile;

/// The size at which a proof moves to a file.
const MOST_IN_MEMORY: usize = 32 << 20;

/// An LRAT proof in the binary encoding.
#[derive(Debug)]
pub(crate) struct Proof(Mutex<SpooledTempFile>);

impl Default for Proof {
    fn default() -> Self {
        Self(Mutex::new(SpooledTempFile::new(MOST_IN_MEMORY)))
    }
}

impl Proof {
    /// Hands the proof, from its beginning, to `reader`.
    pub(crate) fn read<T>(&self, reader: impl FnOnce(&mut dyn BufRead) -> T) -> io::Result<T> {
        let mut file = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        file.rewind()?;
        Ok(reader(&mut BufReader::with_capacity(1 << 16, &mut *file)))
    }
}

impl Write for Proof {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
