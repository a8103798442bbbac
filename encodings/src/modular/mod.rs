//! Formulas for modular strategies, and the flat graph that they speak of.

mod arena;
mod build;
mod by_vertex;
mod edges;
mod formula;
mod instances;

pub use arena::{Arena, Instance, Kind, Place, Vertex};
pub use by_vertex::ByVertex;
pub use edges::Edges;
pub use formula::Formula;
