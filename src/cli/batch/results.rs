//! The file of results, in JSON Lines, from which a run resumes.

use std::fs::{File, TryLockError};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::Value;

use crate::Error;
use crate::cli::Exit;

/// How every line begins.
const OPENING: &[u8] = b"{\"file\":";

/// A file of results, locked against other runs.
pub(super) struct Results {
    /// The file, open for appending.
    file: File,
    /// Where it is.
    path: PathBuf,
    /// The bytes that its complete lines take.
    length: u64,
}

/// The fields of a line that resumption needs.
#[derive(Deserialize)]
struct Line {
    /// The name of the game.
    file: String,
    /// What was asked.
    flags: Value,
    /// How it ended.
    exit: u8,
}

impl Results {
    /// Opens the file, or makes it. It must be empty unless the run is to `resume`.
    pub(super) fn open(path: &Path, resume: bool) -> Result<Self, Error> {
        let name = path.display();
        let opened = File::options().read(true).append(true).create(true).open(path);
        let file = opened.map_err(Error::io(format!("cannot open {name}")))?;
        // Some network file systems have no locks, and there the run goes on without one.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(Error::Usage(format!("another run is writing {name}; give each shard its own file")));
        }
        if !resume && file.metadata()?.len() > 0 {
            return Err(Error::Usage(format!("{name} is not empty; add `--resume`, or name another file")));
        }
        Ok(Self { file, path: path.into(), length: 0 })
    }

    /// How each recorded game ended. A last line that a crash has cut off is removed.
    pub(super) fn read(&mut self, question: &Value) -> Result<FxHashMap<String, Exit>, Error> {
        let mut ends = FxHashMap::default();
        if !self.file.metadata()?.is_file() {
            return Ok(ends);
        }
        let (mut reader, mut text) = (BufReader::new(&self.file), Vec::new());
        for number in 1.. {
            text.clear();
            if reader.read_until(b'\n', &mut text)? == 0 {
                break;
            }
            let is_whole = text.ends_with(b"\n");
            let fault =
                |fault: &str| Error::Usage(format!("line {number} of {} {fault}", self.path.display()));
            match serde_json::from_slice::<Line>(&text) {
                Ok(line) if line.flags != *question => {
                    return Err(fault(&format!("comes from a run with other flags: {}", line.flags)));
                }
                Ok(line) => {
                    let faults = [Exit::Refuted, Exit::BadInput, Exit::Unknown];
                    let exit = faults.into_iter().find(|&exit| exit as u8 == line.exit);
                    ends.insert(line.file, exit.unwrap_or(Exit::Success));
                }
                Err(_) if text.trim_ascii().is_empty() => {}
                Err(_) if !is_whole && (text.starts_with(OPENING) || OPENING.starts_with(&text)) => {
                    self.file.set_len(self.length)?;
                    break;
                }
                Err(_) => return Err(fault("is not a result")),
            }
            self.length += text.len() as u64;
            if !is_whole {
                self.append("")?;
                break;
            }
        }
        Ok(ends)
    }

    /// Adds a line, whole or not at all.
    pub(super) fn append(&mut self, line: &str) -> Result<(), Error> {
        let line = format!("{line}\n");
        if let Err(error) = self.file.write_all(line.as_bytes()) {
            // If this fails too, the next run removes the stump.
            let _ = self.file.set_len(self.length);
            return Err(Error::io(format!("cannot write {}", self.path.display()))(error));
        }
        self.length += line.len() as u64;
        Ok(())
    }
}
