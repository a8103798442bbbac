//! The `.prog` language: text → `syntax` → `check` → [`code`] → [`liveness`] → [`compile`](mod@compile) → game.

mod check;
pub(crate) mod code;
pub(crate) mod compile;
pub(crate) mod expr;
mod generate;
pub mod internals;
mod limits;
mod liveness;
mod source;
mod syntax;

pub(crate) use compile::Compiled;
pub(crate) use generate::Generator;
use recurve_games::recursive::Recursive;
pub(crate) use source::{Fault, Span, Text};

/// The game of a program, and what its parts stand for.
pub(crate) fn compile(text: &str) -> Result<(Recursive, Compiled), Fault> {
    if text.len() > limits::TEXT {
        return Err(Fault::new(Span::default(), format!("a program may take {} MiB", limits::TEXT >> 20)));
    }
    let program = check::check(&syntax::parse(text)?)?;
    compile::build(Text::new(text), program)
}
