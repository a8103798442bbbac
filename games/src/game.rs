//! A game of any kind.

use crate::GameError;
use crate::dynamic::Dynamic;
use crate::multi_pushdown::MultiPushdown;
use crate::parity::Parity;
use crate::pushdown::Pushdown;
use crate::recursive::Recursive;
use crate::threads::Threads;

macro_rules! kinds {
    ($($(#[$doc:meta])* $kind:ident = $word:literal,)*) => {
        /// A game of any kind.
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Game {
            $($(#[$doc])* $kind($kind),)*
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

        $(impl From<$kind> for Game {
            fn from(game: $kind) -> Self {
                Self::$kind(game)
            }
        })*
    };
}

kinds! {
    /// Modules that call each other.
    Recursive = "recursive",
    /// A control state and one stack.
    Pushdown = "pushdown",
    /// A finite graph with priorities.
    Parity = "parity",
    /// Any number of pushdown processes, within a bound on rounds or contexts.
    Dynamic = "dynamic",
    /// Several stacks, within a bound on phases.
    MultiPushdown = "multi-pushdown",
    /// A thread transition system, with a target to cover.
    Threads = "threads",
}
