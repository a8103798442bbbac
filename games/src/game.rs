//! A game of any kind.

use std::sync::Arc;

use crate::GameError;
use crate::concurrent::Concurrent;
use crate::dynamic::Dynamic;
use crate::multi_pushdown::MultiPushdown;
use crate::parity::Parity;
use crate::program::code::Program;
use crate::pushdown::Pushdown;
use crate::recursive::Recursive;
use crate::threads::Threads;

macro_rules! kinds {
    ($($(#[$doc:meta])* $kind:ident($model:ty) = $word:literal,)*) => {
        /// A game of any kind.
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Game {
            $($(#[$doc])* $kind($model),)*
        }

        impl Game {
            /// The name of the game's kind.
            pub fn kind(&self) -> &'static str {
                match self {
                    $(Self::$kind(_) => $word,)*
                }
            }

            /// Checks that the game is well formed.
            pub fn validate(&self) -> Result<(), GameError> {
                match self {
                    $(Self::$kind(game) => game.validate(),)*
                }
            }
        }

        $(impl From<$model> for Game {
            fn from(game: $model) -> Self {
                Self::$kind(game)
            }
        })*
    };
}

kinds! {
    /// Modules that call each other.
    Recursive(Recursive) = "recursive",
    /// A control state and one stack.
    Pushdown(Pushdown) = "pushdown",
    /// A finite graph with priorities.
    Parity(Parity) = "parity",
    /// Any number of pushdown processes, within a bound on rounds or contexts.
    Dynamic(Dynamic) = "dynamic",
    /// Several stacks, within a bound on phases.
    MultiPushdown(MultiPushdown) = "multi-pushdown",
    /// A thread transition system, with a target to cover.
    Threads(Threads) = "threads",
    /// A fixed set of pushdown threads, with a target to reach.
    Concurrent(Concurrent) = "concurrent",
    /// A program with holes, whose recursive game has not been built.
    Program(Arc<Program>) = "program",
}

impl Game {
    /// The program that this game is, or was expanded from. A recursive game may have been edited since.
    #[doc(hidden)]
    pub fn program(&self) -> Option<&Arc<Program>> {
        match self {
            Self::Program(program) => Some(program),
            Self::Recursive(game) => game.expanded_from.0.as_ref(),
            _ => None,
        }
    }
}
