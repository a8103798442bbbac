//! Programs as text: `syntax` and `check` turn it into instructions, `print` writes code back into it, `emit` writes it
//! as C or Rust, and `trace` tells a run by its lines.

mod bounds;
mod check;
pub(crate) mod emit;
pub(crate) mod layout;
pub(crate) mod print;
pub(crate) mod syntax;
pub(crate) mod trace;

use std::sync::Arc;

use recurve_games::Game;
use recurve_games::program::code::Program;
use recurve_games::program::expr::Type;
use recurve_games::program::{Fault, Span, limits};
use recurve_games::recursive::Recursive;
use recurve_reductions::program::{Compiled, expand};

pub(crate) use self::check::Annotations;
use super::{Input, InputError, Origin, ReadOptions, Source};
use crate::Error;
use crate::runtime::budget::Stop;

/// The bytes of stack for recursive descent.
const DEEP_STACK: usize = 16 << 20;

/// The types that need no declaration.
pub(crate) const SIZED_TYPES: [(&str, Type); 8] = [
    ("u8", unsigned(8)),
    ("i8", signed(8)),
    ("u16", unsigned(16)),
    ("i16", signed(16)),
    ("u32", unsigned(32)),
    ("i32", signed(32)),
    ("u64", unsigned(64)),
    ("i64", signed(64)),
];

const fn unsigned(bits: u32) -> Type {
    Type::range(0, (1 << bits) - 1)
}

const fn signed(bits: u32) -> Type {
    Type::range(-(1 << (bits - 1)), (1 << (bits - 1)) - 1)
}

/// What is known of a program whose game has not been built.
#[derive(Clone, Debug)]
pub(crate) struct Unexpanded {
    /// What messages call its file.
    name: String,
    /// Why its game cannot be built, if that has been tried.
    refusal: Option<Fault>,
}

/// Reads the program in `source`: as its recursive game if that is wanted and within the limits, and else as it is.
pub(super) fn read(source: &Source, options: &ReadOptions) -> Result<Input, Error> {
    let program = parse(source.text()).map_err(|fault| diagnostic(source.name(), source.text(), fault))?;
    let refusal = match (!options.keeps_programs).then(|| expand(&program, &mut |_| true)) {
        Some(Ok((game, compiled))) => {
            return Ok(Input { origin: Origin::Program(Box::new(compiled)), ..Input::of(game) });
        }
        Some(Err(fault)) => Some(fault),
        None => None,
    };
    Ok(Input {
        origin: Origin::Unexpanded(Unexpanded { name: source.name().into(), refusal }),
        ..Input::of(program)
    })
}

/// The program in `text`, however many values it has.
pub(crate) fn parse(text: &str) -> Result<Arc<Program>, Fault> {
    with_syntax(text, |_, program, _| Arc::new(program))
}

/// What `walk` makes of the program in `text`: as it is written, as instructions, and with the types in its text.
pub(crate) fn with_syntax<T: Send>(
    text: &str,
    walk: impl Fn(&[syntax::Item], Program, Annotations) -> T + Sync,
) -> Result<T, Fault> {
    if text.len() > limits::TEXT {
        return Err(Fault::new(Span::default(), format!("a program may take {} MiB", limits::TEXT >> 20)));
    }
    with_deep_stack(|| {
        let (items, usage) = syntax::parse(text)?;
        let (program, annotations) = check::check(text, &items, usage)?;
        Ok(walk(&items, program, annotations))
    })
}

/// Runs `descend` on a stack that is deep enough for the limit on nesting. Without optimisation, that of the caller's
/// thread may not be.
fn with_deep_stack<T: Send>(descend: impl Fn() -> T + Sync) -> T {
    std::thread::scope(|scope| {
        match std::thread::Builder::new().stack_size(DEEP_STACK).spawn_scoped(scope, &descend) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => descend(),
        }
    })
}

/// The game of the program in `text`, and what its parts stand for.
pub(crate) fn compile(text: &str) -> Result<(Recursive, Compiled), Fault> {
    expand(&parse(text)?, &mut |_| true)
}

/// The recursive game of a program, for what cannot do without it.
pub(crate) fn explicit_game(program: &Arc<Program>) -> Result<Game, Error> {
    Ok(Input::from(Game::Program(Arc::clone(program))).expanded(&mut |_| true)?.game)
}

/// A fault in the `text` of the file `name`, as an error that shows the place.
pub(crate) fn diagnostic(name: &str, text: &str, fault: Fault) -> Error {
    let error = InputError::in_text(name, text, fault.span.range(), fault.message);
    fault.hint.into_iter().fold(error, |error, hint| error.with_hint(hint)).into()
}

impl Input {
    /// This input with the recursive game of its program. Any other input is copied as it is.
    ///
    /// `go_on` is told the work so far. If it says no, the error is [`Error::Stopped`].
    pub(crate) fn expanded(&self, go_on: &mut dyn FnMut(u64) -> bool) -> Result<Self, Error> {
        let with = |game, origin| Self { game, origin, warnings: self.warnings.clone() };
        let Game::Program(program) = &self.game else {
            return Ok(with(self.game.clone(), self.origin.clone()));
        };
        let (name, refusal) = match &self.origin {
            Origin::Unexpanded(Unexpanded { name, refusal }) => (name.as_str(), refusal.clone()),
            _ => ("<program>", None),
        };
        let mut is_stopped = false;
        let mut watched = |work| {
            is_stopped = !go_on(work);
            !is_stopped
        };
        match refusal.map_or_else(|| expand(program, &mut watched), Err) {
            Ok((game, compiled)) => Ok(with(game.into(), Origin::Program(Box::new(compiled)))),
            Err(_) if is_stopped => Err(Stop::Cancelled.into()),
            Err(fault) => Err(diagnostic(name, &program.text.whole, fault)),
        }
    }

    /// This input for a command that needs the explicit game, which a program may be too large for.
    pub(crate) fn explicit(self) -> Result<Self, Error> {
        if matches!(self.game, Game::Program(_)) { self.expanded(&mut |_| true) } else { Ok(self) }
    }
}
