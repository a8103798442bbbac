//! A play against the computed strategy, in the terminal.

pub(crate) mod contests;
pub(crate) mod narrator;
pub(crate) mod program;
pub(crate) mod session;
