//! Games with a bound on rounds, contexts or phases, as games with explicit positions, as automata, and as each other.

pub mod cones;
pub mod dfa;
pub mod explicit;
pub mod interfaces;
pub mod processes;
pub mod question;
mod round_robin;
pub mod spotlight;
pub mod stacks;
pub mod stage;
pub mod system;
pub mod turns;
pub mod two_stacks;
