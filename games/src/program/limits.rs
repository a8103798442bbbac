//! How large a program may be. Each limit is far above real use, and keeps a refusal quick and small.

use super::{Fault, Span};

/// The most bytes of source text.
pub const TEXT: usize = 16 << 20;
/// How deeply blocks and expressions may nest. It bounds every recursion over a program.
pub const NESTING: usize = 200;
/// The most globals, and the most locals of one procedure, counting each element of an array.
pub const VARIABLES: usize = 1_000;
/// The most dimensions of an array.
pub const DIMENSIONS: usize = 8;
/// The most operands and stores that the arrays of a program are spelled out into.
pub const ARRAY_PARTS: usize = 1 << 22;
/// The most instructions in a program: about one for each statement.
pub const INSTRUCTIONS: usize = 1_000_000;
/// The greatest priority of a label.
pub const PRIORITY: u32 = 1_000_000;
/// The most values of one `choose` or `input`.
pub const PICKED_VALUES: u64 = 1 << 16;
/// The most distinct valuations of live variables.
pub const VALUATIONS: usize = 1 << 20;
/// The most bytes that those valuations take, at about one for each variable.
pub const VALUATION_BYTES: usize = 32 << 20;
/// The most moves in the module of one procedure, counting one for each value of a `choose` or an `input`.
pub const PROCEDURE_MOVES: usize = 1 << 22;
/// The most moves in the whole game.
pub const MOVES: usize = 1 << 26;
/// The most instructions that compiling may execute.
pub const WORK: u64 = 1 << 31;

/// The fault of nesting too deeply.
pub fn too_deep(span: Span) -> Fault {
    Fault::new(span, format!("blocks and expressions may nest {NESTING} deep, and this goes deeper"))
        .hint("move a part into a variable or a procedure")
}
