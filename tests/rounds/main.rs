//! Games with a bound on rounds, contexts or phases, and systems of threads.

mod agreement;
mod certificates;
mod concurrent;
mod exports;
mod flags;
mod papers;
mod plain;
mod random;
mod support;
mod threads;
