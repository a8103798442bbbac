//! How large a program may be. Each limit is far above real use, and keeps a refusal quick and small.

use super::{Fault, Span};

/// The most bytes of source text.
pub(super) const TEXT: usize = 16 << 20;
/// How deeply blocks and expressions may nest. It bounds every recursion over a program.
pub(super) const NESTING: usize = 200;
/// The most globals, and the most locals of one procedure.
pub(super) const VARIABLES: usize = 1_000;
/// The most instructions in a program: about one for each statement.
pub(super) const INSTRUCTIONS: usize = 1_000_000;
/// The greatest priority of a label.
pub(super) const PRIORITY: u32 = 1_000_000;
/// The most values of one `choose` or `input`.
pub(super) const PICKED_VALUES: u64 = 1 << 16;
/// The most distinct valuations of live variables.
pub(super) const VALUATIONS: usize = 1 << 20;
/// The most bytes that those valuations take, at about one for each variable.
pub(super) const VALUATION_BYTES: usize = 32 << 20;
/// The most moves in the module of one procedure, counting one for each value of a `choose` or an `input`.
pub(super) const PROCEDURE_MOVES: usize = 1 << 22;
/// The most moves in the whole game.
pub(super) const MOVES: usize = 1 << 26;
/// The most instructions that compiling may execute.
pub(super) const WORK: u64 = 1 << 31;

/// The fault of nesting too deeply.
pub(super) fn too_deep(span: Span) -> Fault {
    Fault::new(span, format!("blocks and expressions may nest {NESTING} deep, and this goes deeper"))
        .hint("move a part into a variable or a procedure")
}
