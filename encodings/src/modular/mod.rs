//! Formulas for modular strategies, and the flat graph that they speak of.

mod edges;

pub use edges::Edges;
