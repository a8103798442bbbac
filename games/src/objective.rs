//! The players, and what player 0 is trying to achieve.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{GameError, Name};

/// One of the two players. Verdicts speak of player 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "u8", try_from = "u8")]
pub enum Player {
    /// The controller.
    #[default]
    Zero,
    /// The environment.
    One,
}

impl Player {
    /// The other player.
    pub fn opponent(self) -> Self {
        match self {
            Self::Zero => Self::One,
            Self::One => Self::Zero,
        }
    }

    /// 0 or 1.
    pub fn index(self) -> usize {
        self as usize
    }

    /// The player who wins if `priority` decides the play.
    pub fn of_priority(priority: u32) -> Self {
        if priority.is_multiple_of(2) { Self::Zero } else { Self::One }
    }
}

impl From<Player> for u8 {
    fn from(player: Player) -> u8 {
        player as u8
    }
}

impl TryFrom<u8> for Player {
    type Error = GameError;

    fn try_from(number: u8) -> Result<Self, GameError> {
        match number {
            0 => Ok(Self::Zero),
            1 => Ok(Self::One),
            _ => Err(GameError::Range(format!("a player is 0 or 1, not {number}"))),
        }
    }
}

impl fmt::Display for Player {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "player {}", self.index())
    }
}

/// A node or a control state: a place where somebody moves, as the objective sees it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Position {
    /// What reports call it.
    pub name: Name,
    /// Who moves here.
    pub owner: Player,
    /// Its priority under [`Goal::Parity`].
    pub priority: u32,
    /// Whether it belongs to the objective's set.
    pub marked: bool,
}

impl Position {
    /// An unmarked position of priority 0.
    pub fn new(name: impl Into<Name>, owner: Player) -> Self {
        Self { name: name.into(), owner, priority: 0, marked: false }
    }

    /// The same position, in the objective's set or not.
    pub fn with_mark(self, marked: bool) -> Self {
        Self { marked, ..self }
    }

    /// The same position with another priority.
    pub fn with_priority(self, priority: u32) -> Self {
        Self { priority, ..self }
    }
}

/// Defines an enum whose variants have one fixed word each in files, flags and reports.
macro_rules! keywords {
    ($(#[$meta:meta])* $name:ident { $($(#[$doc:meta])* $variant:ident = $word:literal,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub enum $name {
            $($(#[$doc])* #[serde(rename = $word)] $variant,)*
        }

        impl $name {
            /// Every value.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The word for this value.
            pub fn keyword(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)*
                }
            }

            /// The value with this word.
            pub fn from_keyword(word: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|value| value.keyword() == word)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(self.keyword())
            }
        }
    };
}

keywords! {
    /// The condition on the positions that a play visits.
    #[non_exhaustive]
    Goal {
        /// A marked position is visited.
        Reach = "reach",
        /// No marked position is visited.
        Avoid = "avoid",
        /// Marked positions are visited infinitely often.
        Buchi = "buchi",
        /// Marked positions are visited finitely often.
        CoBuchi = "cobuchi",
        /// The least priority seen infinitely often is even.
        Parity = "parity",
        /// The play is infinite.
        True = "true",
    }
}

keywords! {
    /// What happens when a player cannot move.
    #[non_exhaustive]
    Stuck {
        /// That player loses.
        Loses = "loses",
        /// The play ends, and player 0 wins it only under [`Goal::Avoid`].
        Ends = "ends",
    }
}

keywords! {
    /// How a stack condition combines with the goal.
    Connective {
        /// Both must hold.
        And = "and",
        /// One must hold.
        Or = "or",
    }
}

keywords! {
    /// How the height of the stack behaves along a play.
    #[non_exhaustive]
    Growth {
        /// It stays below some bound.
        Bounded = "bounded",
        /// It exceeds every bound.
        Unbounded = "unbounded",
        /// It tends to infinity.
        Diverging = "diverging",
    }
}

keywords! {
    /// How the distances from requests to their answers must behave.
    #[non_exhaustive]
    TimingMode {
        /// Bounded in the limit.
        Finitary = "finitary",
        /// Bounded throughout.
        Bounded = "bounded",
        /// At most the bound, in the limit.
        Uniform = "uniform",
        /// At most the bound, throughout.
        BoundedUniform = "bounded-uniform",
    }
}

impl Goal {
    /// Whether the goal speaks of marked positions.
    pub fn has_set(self) -> bool {
        !matches!(self, Self::Parity | Self::True)
    }

    /// Whether the first visit to a marked position decides the play.
    #[doc(hidden)]
    pub fn stops_at_marks(self) -> bool {
        matches!(self, Self::Reach | Self::Avoid)
    }

    /// The priority of a position that is `marked` or not and has its `own`, in a play that no visit decides.
    #[doc(hidden)]
    pub fn priority(self, marked: bool, own: u32) -> u32 {
        match self {
            Self::Parity => own,
            Self::Buchi => u32::from(!marked),
            Self::CoBuchi => 2 - u32::from(marked),
            Self::Reach => 1,
            Self::Avoid | Self::True => 0,
        }
    }

    /// Who wins a play that has ended undecided.
    #[doc(hidden)]
    pub fn winner_at_end(self) -> Player {
        if self == Self::Avoid { Player::Zero } else { Player::One }
    }
}

impl Stuck {
    /// Who wins a play for `goal` in which `owner` cannot move.
    #[doc(hidden)]
    pub fn winner(self, owner: Player, goal: Goal) -> Player {
        match self {
            Self::Loses => owner.opponent(),
            Self::Ends => goal.winner_at_end(),
        }
    }
}

impl TimingMode {
    /// Whether one bound serves for all plays.
    pub fn is_uniform(self) -> bool {
        matches!(self, Self::Uniform | Self::BoundedUniform)
    }
}

/// A condition on the height of the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StackCondition {
    /// How it combines with the goal.
    pub op: Connective,
    /// What the height must do.
    pub is: Growth,
}

/// A condition on how long requests wait.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Timing {
    /// The kind of bound.
    pub mode: TimingMode,
    /// The bound of a uniform mode. With none, the question is whether some bound wins.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bound: Option<u32>,
}

/// What player 0 must achieve. The objective's set is the game's [marked](Position::marked) positions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Objective {
    /// The condition on positions.
    #[serde(rename = "type")]
    pub goal: Goal,
    /// A condition on the stack, applied on top of the timing.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stack: Option<StackCondition>,
    /// A sharpening of a Büchi or parity goal.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub timing: Option<Timing>,
}

impl From<Goal> for Objective {
    fn from(goal: Goal) -> Self {
        Self { goal, stack: None, timing: None }
    }
}

impl Objective {
    /// Checks that the conditions go with the goal.
    pub fn validate(&self) -> Result<(), GameError> {
        let goal = self.goal;
        let fault = match self.timing {
            _ if self.stack.is_some() && matches!(goal, Goal::Reach | Goal::Avoid) => {
                format!("a stack condition goes with `buchi`, `cobuchi`, `parity` or `true`, not `{goal}`")
            }
            Some(_) if !matches!(goal, Goal::Buchi | Goal::Parity) => {
                format!("a timing condition goes with `buchi` or `parity`, not `{goal}`")
            }
            Some(Timing { mode, bound: Some(_) }) if !mode.is_uniform() => {
                format!("a bound goes with `uniform` or `bounded-uniform`, not `{mode}`")
            }
            _ => return Ok(()),
        };
        Err(GameError::Objective(fault))
    }
}

impl fmt::Display for Objective {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(timing) = self.timing {
            write!(f, "{} ", timing.mode)?;
        }
        write!(f, "{}", self.goal)?;
        if let Some(bound) = self.timing.and_then(|timing| timing.bound) {
            write!(f, " within {bound}")?;
        }
        self.stack.map_or(Ok(()), |stack| write!(f, " {} {} stack", stack.op, stack.is))
    }
}
