//! Programs with holes, the explanations of losses, and persistent strategies.

mod conflicts;
mod emitting;
mod examples;
mod faults;
mod filling;
mod forms;
mod interpreter;
mod meaning;
mod persistent;
mod support;
mod traces;
