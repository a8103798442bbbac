//! Games with a bound on rounds, contexts or phases, and thread transition systems.

mod agreement;
mod certificates;
mod exports;
mod papers;
mod plain;
mod support;
mod threads;
