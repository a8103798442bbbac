//! Programs with holes: their types, their instructions and what those mean.

pub mod code;
pub mod expr;
pub mod joined;
pub mod limits;
pub mod liveness;
mod source;

pub use source::{Fault, Span, Text};
