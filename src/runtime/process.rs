//! Running another program under a budget, and leaving none of its processes behind.

use std::env::consts::EXE_EXTENSION;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::{Budget, Error};

/// The longest pause between two looks at a running program.
const LONGEST_PAUSE: Duration = Duration::from_millis(10);
/// How long a program has to clean up after it is asked to stop.
const GRACE: Duration = Duration::from_millis(150);
/// The most that a program may print. A model of the largest formula fits well within it.
const MOST_OUTPUT: u64 = 1 << 30;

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

impl Finished {
    /// How the program ended, with its last words, for when it has left no answer.
    pub(crate) fn failure(&self) -> String {
        let last_line =
            |text: &str| Some(text.trim().lines().next_back()?.chars().take(200).collect::<String>());
        match last_line(&self.stderr).or_else(|| last_line(&self.stdout)) {
            Some(words) => format!("{}, after printing `{words}`", self.status),
            None => self.status.to_string(),
        }
    }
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
        budget.check().inspect_err(|_| group.ask_to_stop())?;
        if stdout.metadata()?.len() + stderr.metadata()?.len() > MOST_OUTPUT {
            let program = command.get_program().display();
            return Err(Error::Solver(format!("`{program}` printed more than {} MB", MOST_OUTPUT >> 20)));
        }
        std::thread::sleep(pause);
        pause = LONGEST_PAUSE.min(pause * 3 / 2);
    };
    drop(group);
    Ok(Finished { status, stdout: contents(stdout)?, stderr: contents(stderr)? })
}

/// Whether `program` is a file, or is on the PATH.
pub(crate) fn exists(program: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let is_in = |folder: PathBuf| folder.join(program).with_added_extension(EXE_EXTENSION).is_file();
    match program.contains(std::path::is_separator) {
        true => Path::new(program).is_file(),
        false => std::env::split_paths(&path).any(is_in),
    }
}

/// Ends this process without unwinding, and leaves no program running and no file half written.
pub(crate) fn exit(code: i32) -> ! {
    for leader in running().drain(..) {
        signal_group(leader, Signal::Kill);
    }
    super::output::remove_temporaries();
    exit_at_once(code)
}

/// Ends this process with no destructors, which would hand back the memory page by page, under running threads.
#[allow(unsafe_code)]
pub(crate) fn exit_at_once(code: i32) -> ! {
    // SAFETY: `_exit` has no preconditions.
    unsafe { libc::_exit(code) }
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

    /// Gives the program a moment to end by itself, so that it can stop what it started outside its group.
    fn ask_to_stop(&mut self) {
        signal_group(self.0.id(), Signal::Terminate);
        let asked = Instant::now();
        while asked.elapsed() < GRACE && matches!(self.0.try_wait(), Ok(None)) {
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        running().retain(|&id| id != self.0.id());
        signal_group(self.0.id(), Signal::Kill);
        // These fail only if the child is gone already.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

enum Signal {
    /// A request to end.
    Terminate,
    /// An end that cannot be refused.
    Kill,
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn signal_group(leader: u32, signal: Signal) {
    let signal = match signal {
        Signal::Terminate => libc::SIGTERM,
        Signal::Kill => libc::SIGKILL,
    };
    if let Ok(group) = libc::pid_t::try_from(leader) {
        // SAFETY: `killpg` takes no pointers, and the group is one that this process made.
        unsafe { libc::killpg(group, signal) };
    }
}

#[cfg(not(unix))]
fn signal_group(_leader: u32, _signal: Signal) {}
