//! Game models and objectives: plain data, with no files and no solver.
//!
//! Every model has public fields and a `validate` method. The solver and the checker validate a game before
//! they look at it, so a game may be put together and edited freely in between.
#![forbid(unsafe_code)]

mod error;
mod game;
mod ids;
mod name;
mod objective;

#[doc(hidden)]
pub mod program;

pub mod cnf;
pub mod concurrent;
pub mod dynamic;
pub mod multi_pushdown;
pub mod parity;
pub mod pushdown;
pub mod recursive;
pub mod threads;

pub use error::GameError;
pub use game::Game;
pub use ids::{BoxId, LocalId, ModuleId, NodeId, StateId, SymbolId};
pub use name::Name;
pub use objective::{
    Connective, Goal, Growth, Objective, Player, Position, StackCondition, Stuck, Timing, TimingMode,
};
