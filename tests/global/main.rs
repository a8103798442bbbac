//! Global strategies: the engines, the stack and timing conditions, and their certificates.

mod certificates;
mod command;
mod examples;
mod explicit;
mod lassos;
mod laws;
mod plays;
mod scale;
mod support;
