//! Modular strategies for goals about infinite plays: the finite game that they are decided in, and its formula.

mod arena;
mod formula;
mod layout;
mod monitor;

pub use arena::{ClaimArena, Instance, InstanceId, Move, Place, Point, Vertex, Via};
pub use formula::Formula;
pub use layout::{Restriction, Unrestricted};
pub use monitor::{Memory, Monitor, Summary};
