//! What is built on verdicts: reports, code, pictures, plays, cross-checks and generators.

pub(crate) mod controller;
pub(crate) mod crosscheck;
pub(crate) mod draw;
pub(crate) mod elaborate;
pub mod generate;
pub(crate) mod play;
pub(crate) mod repair;
pub(crate) mod report;
pub(crate) mod solution;
pub(crate) mod synthesis;
