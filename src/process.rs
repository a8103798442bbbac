//! Running another program under a budget, and leaving none of its processes behind.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::{Budget, Error};

/// The longest pause between two looks at a running program.
const LONGEST_PAUSE: Duration = Duration::from_millis(10);

/// The process groups that are running now.
static RUNNING: Mutex<Vec<u32>> = Mutex::new(Vec::new());

/// What a program did.
pub(crate) struct Finished {
    /// How it ended.
    pub status: ExitStatus,
    /// What it printed.
    pub stdout: String,
    /// What it complained of.
    pub stderr: String,
}

/// Runs `command`, with no input, until it ends or the budget does. Whatever it started is then killed.
///
/// Output goes to files, not pipes, so a grandchild that keeps them open cannot make the caller wait.
pub(crate) fn run(command: &mut Command, budget: &Budget) -> Result<Finished, Error> {
    let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
    let context = format!("cannot run `{}`", command.get_program().display());
    let mut group = Group::spawn(command).map_err(Error::io(context))?;
    let mut pause = Duration::from_micros(200);
    let status = loop {
        if let Some(status) = group.0.try_wait()? {
            break status;
        }
        budget.check()?;
        std::thread::sleep(pause);
        pause = LONGEST_PAUSE.min(pause * 3 / 2);
    };
    drop(group);
    Ok(Finished { status, stdout: contents(stdout)?, stderr: contents(stderr)? })
}

/// Kills every program that is still running, before this process ends without unwinding.
pub(crate) fn kill_all() {
    running().drain(..).for_each(kill_group);
}

fn running() -> MutexGuard<'static, Vec<u32>> {
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}

fn contents(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// A child that leads a process group, which is killed on drop.
struct Group(Child);

impl Group {
    fn spawn(command: &mut Command) -> io::Result<Self> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        let child = command.spawn()?;
        running().push(child.id());
        Ok(Self(child))
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        running().retain(|&id| id != self.0.id());
        kill_group(self.0.id());
        // These fail only if the child is gone already.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn kill_group(leader: u32) {
    if let Ok(group) = libc::pid_t::try_from(leader) {
        // SAFETY: `killpg` takes no pointers, and the group is one that this process made.
        unsafe { libc::killpg(group, libc::SIGKILL) };
    }
}

#[cfg(not(unix))]
fn kill_group(_leader: u32) {}
