//! Thread transition systems, and the dynamic games that they stand for.

mod translation;

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::GameError;
use crate::dynamic::{Dynamic, Schedule};

/// Any number of finite threads that share a state.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Threads {
    /// The number of shared states.
    pub shared: u32,
    /// The number of local states.
    pub locals: u32,
    /// The steps that a thread can take.
    pub transitions: Vec<Transition>,
    /// What to cover, unless the question names something else.
    pub target: Option<Target>,
    /// Where the threads start, unless the question says otherwise.
    pub start: Start,
}

/// One step of one thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Transition {
    /// The shared and local state before.
    pub from: (u32, u32),
    /// The shared and local state after.
    pub to: (u32, u32),
    /// Whether the local state after is that of a new thread, while this one stays where it was.
    pub spawns: bool,
}

/// A shared state with threads that must be present at it, written `s|l1,l2`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Target {
    /// The shared state.
    pub shared: u32,
    /// The local states of as many different threads. In a [concurrent system](crate::concurrent), the top of each
    /// thread's stack.
    pub threads: Vec<u32>,
}

/// The threads at the start, in BFC's notation: `s|l1,l2` is exactly these threads, `s|l1/l2` is one in `l1` with
/// any number in `l2`, and `s/l` has no single ones. The default is `0/0`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Start {
    /// The shared state.
    pub shared: u32,
    /// The local state of each single thread.
    pub single: Vec<u32>,
    /// The local states that hold any number of threads.
    pub unbounded: Vec<u32>,
}

impl Target {
    /// As the top of a stack: the stack is empty. It is written `-`.
    pub const EMPTY_STACK: u32 = u32::MAX;
}

/// A number below [`Target::EMPTY_STACK`], perhaps with spaces around it.
pub(crate) fn number(word: &str) -> Option<u32> {
    word.trim().parse().ok().filter(|&number| number != Target::EMPTY_STACK)
}

/// The items of a list with commas, which may be empty.
fn list(text: &str, item: fn(&str) -> Option<u32>) -> Option<Vec<u32>> {
    if text.trim().is_empty() { Some(Vec::new()) } else { text.split(',').map(item).collect() }
}

fn with_commas(locals: &[u32]) -> String {
    let word = |&local: &u32| if local == Target::EMPTY_STACK { "-".into() } else { local.to_string() };
    locals.iter().map(word).collect::<Vec<_>>().join(",")
}

impl FromStr for Target {
    type Err = GameError;

    fn from_str(text: &str) -> Result<Self, GameError> {
        let top = |word: &str| if word.trim() == "-" { Some(Self::EMPTY_STACK) } else { number(word) };
        let parse = |(shared, threads)| Some(Self { shared: number(shared)?, threads: list(threads, top)? });
        text.split_once('|').and_then(parse).ok_or_else(|| {
            GameError::Range(
                "a target is a shared state, `|` and one number for each thread, as in `2|1,3`".into(),
            )
        })
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}|{}", self.shared, with_commas(&self.threads))
    }
}

impl Default for Start {
    fn default() -> Self {
        Self { shared: 0, single: Vec::new(), unbounded: vec![0] }
    }
}

impl FromStr for Start {
    type Err = GameError;

    /// BFC also has two names for starts, and the letters `B` and `U` for the signs that a shell would take.
    fn from_str(text: &str) -> Result<Self, GameError> {
        let text = match text.trim() {
            "single" => "0|0",
            "unbounded" => "0/0",
            text => text,
        };
        let (bounded, unbounded) = text.split_once(['/', 'U']).unwrap_or((text, ""));
        let (shared, single) = bounded.split_once(['|', 'B']).unwrap_or((bounded, ""));
        match (number(shared), list(single, number), list(unbounded, number)) {
            (Some(state), Some(single), Some(unbounded)) if shared != text => {
                Ok(Self { shared: state, single, unbounded })
            }
            _ => Err(GameError::Range(
                "a start is a shared state, `|` and single threads, `/` and unbounded ones, as in `0|1,2` or `0|1/2`"
                    .into(),
            )),
        }
    }
}

impl fmt::Display for Start {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (single, unbounded) = (with_commas(&self.single), with_commas(&self.unbounded));
        match (single.is_empty(), unbounded.is_empty()) {
            (_, true) => write!(f, "{}|{single}", self.shared),
            (true, false) => write!(f, "{}/{unbounded}", self.shared),
            (false, false) => write!(f, "{}|{single}/{unbounded}", self.shared),
        }
    }
}

impl Threads {
    /// A system with no target, which starts at shared state 0 with any number of threads in local state 0.
    pub fn new(shared: u32, locals: u32, transitions: Vec<Transition>) -> Self {
        Self { shared, locals, transitions, target: None, start: Start::default() }
    }

    /// Checks that every state is below its count.
    pub fn validate(&self) -> Result<(), GameError> {
        for step in &self.transitions {
            self.require(step.from.0, &[step.from.1])?;
            self.require(step.to.0, &[step.to.1])?;
        }
        self.require(self.start.shared, &self.start.single)?;
        self.require(self.start.shared, &self.start.unbounded)?;
        self.target.iter().try_for_each(|target| self.validate_target(target))
    }

    /// Checks that `target` names only states of this system.
    pub fn validate_target(&self, target: &Target) -> Result<(), GameError> {
        self.require(target.shared, &target.threads)
    }

    fn require(&self, shared: u32, locals: &[u32]) -> Result<(), GameError> {
        if shared >= self.shared {
            return Err(GameError::Dangling(format!("the shared state {shared}")));
        }
        match locals.iter().find(|&&local| local >= self.locals) {
            Some(&local) => Err(GameError::Dangling(format!("the local state {}", with_commas(&[local])))),
            None => Ok(()),
        }
    }

    /// The one-player game that is won exactly if `target` can be covered within `schedule`.
    ///
    /// A spawn is two moves: the parent's, and then the first move of the child. A thread that steps into a
    /// local state of the target may retire there, and the global state remembers that it did, so looking at
    /// the target costs no round. A thread of the start joins with its first move.
    ///
    /// Certificates name states and rules by number, so the order is fixed: global states breadth first from
    /// the start, and their rules in the order of the transitions, each before its retiring variant. From another
    /// start than `0/0`, the same two for a thread's first move follow.
    pub fn game(&self, target: &Target, schedule: Schedule) -> Result<Dynamic, GameError> {
        self.traced_game(target, schedule).map(|(game, _)| game)
    }

    /// The same game, and for each rule but the first move of a child, the transition that it comes from.
    #[doc(hidden)]
    pub fn traced_game(
        &self,
        target: &Target,
        schedule: Schedule,
    ) -> Result<(Dynamic, Vec<Option<u32>>), GameError> {
        self.validate_target(target)?;
        translation::game(self, target, schedule)
    }
}
