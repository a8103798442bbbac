//! Concurrent pushdown systems (Liu and Wahl, *CUBA: Interprocedural Context-UnBounded Analysis of Concurrent
//! Programs*): a fixed set of threads, each with its own stack and actions, over a shared state.

use std::fmt;
use std::str::FromStr;

use crate::GameError;
use crate::threads::{Target, number};

/// A concurrent pushdown system. In a round, each thread has one turn, in the order of the list.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Concurrent {
    /// The number of shared states.
    pub shared: u32,
    /// The actions of each thread.
    pub threads: Vec<Vec<Action>>,
    /// Where it starts, unless the question says otherwise.
    pub start: Option<Configuration>,
    /// The shared state and the tops of the stacks to reach, unless the question names others.
    pub target: Option<Target>,
}

/// One step of one thread.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Action {
    /// The shared state before.
    pub from: u32,
    /// The top of the stack, or `None` if the stack must be empty.
    pub top: Option<u32>,
    /// The shared state after.
    pub to: u32,
    /// What takes the place of the top: at most two symbols, top first.
    pub write: Vec<u32>,
}

/// A shared state and a stack for each thread, written `s|a,b.c,-`: dots part a stack's symbols, and `-` is none.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Configuration {
    /// The shared state.
    pub shared: u32,
    /// The stacks, top last.
    pub stacks: Vec<Vec<u32>>,
}

impl Action {
    /// The action `from top -> to write`.
    pub fn new(from: u32, top: Option<u32>, to: u32, write: Vec<u32>) -> Self {
        Self { from, top, to, write }
    }
}

impl Concurrent {
    /// A system with no start and no target.
    pub fn new(shared: u32, threads: Vec<Vec<Action>>) -> Self {
        Self { shared, threads, start: None, target: None }
    }

    /// Checks that every shared state is below their count, and that the start and the target fit the threads.
    pub fn validate(&self) -> Result<(), GameError> {
        if self.threads.is_empty() {
            return Err(GameError::Range("a concurrent system needs at least one thread".into()));
        }
        for action in self.threads.iter().flatten() {
            self.require(action.from.max(action.to))?;
            if action.write.len() > 2 {
                return Err(GameError::Range("an action writes at most two symbols".into()));
            }
        }
        let start = self.start.as_ref().map(|start| ("start", start.shared, start.stacks.len()));
        let target = self.target.as_ref().map(|target| ("target", target.shared, target.threads.len()));
        for (what, shared, listed) in start.into_iter().chain(target) {
            self.require(shared)?;
            if listed != self.threads.len() {
                let fault =
                    format!("the {what} needs one entry for each of the {} threads", self.threads.len());
                return Err(GameError::Range(format!("{fault}, and has {listed}")));
            }
        }
        Ok(())
    }

    fn require(&self, shared: u32) -> Result<(), GameError> {
        if shared < self.shared {
            Ok(())
        } else {
            Err(GameError::Dangling(format!("the shared state {shared}")))
        }
    }
}

impl FromStr for Configuration {
    type Err = GameError;

    fn from_str(text: &str) -> Result<Self, GameError> {
        let stack = |word: &str| {
            if word.trim() == "-" { Some(Vec::new()) } else { word.split('.').map(number).collect() }
        };
        let parse = |(shared, stacks): (&str, &str)| {
            Some(Self {
                shared: number(shared)?,
                stacks: stacks.split(',').map(stack).collect::<Option<_>>()?,
            })
        };
        text.split_once('|').and_then(parse).ok_or_else(|| {
            GameError::Range(
                "a start is a shared state, `|` and a stack for each thread, as in `0|1,4.5,-`".into(),
            )
        })
    }
}

impl fmt::Display for Configuration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let word = |stack: &Vec<u32>| match stack[..] {
            [] => "-".into(),
            _ => stack.iter().map(u32::to_string).collect::<Vec<_>>().join("."),
        };
        write!(f, "{}|{}", self.shared, self.stacks.iter().map(word).collect::<Vec<_>>().join(","))
    }
}
