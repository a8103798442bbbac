//! Programs with holes, the explanations of losses, and persistent strategies.

mod conflicts;
mod examples;
mod faults;
mod filling;
mod interpreter;
mod meaning;
mod persistent;
mod random;
mod support;
