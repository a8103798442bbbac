//! Global strategies: the engines, the stack and timing conditions, and their certificates.

mod arbitrary;
mod certificates;
mod command;
mod counters;
mod examples;
mod explicit;
mod finitary;
mod lassos;
mod laws;
mod plays;
mod scale;
mod support;
