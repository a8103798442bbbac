//! Positions and moves of a recursive game in words: by name, or for a program by line and value.

use recurve_games::recursive::{Recursive, Source};
use recurve_games::{BoxId, ModuleId};

use super::session::stack_line;
use crate::formats::Origin;

/// Puts the plays of one game into words.
#[derive(Clone, Copy)]
pub(super) struct Narrator<'a> {
    /// The game.
    pub game: &'a Recursive,
}

impl<'a> Narrator<'a> {
    /// A narrator for `game`, which was made from `origin`.
    pub fn new(game: &'a Recursive, _origin: &'a Origin) -> Self {
        Self { game }
    }

    /// The position at `source` in `module`, under the open `calls`, outermost first.
    pub fn position(&self, module: ModuleId, source: Source, calls: &[(ModuleId, BoxId)]) -> Vec<String> {
        let modules = &self.game.modules;
        let call = |&(caller, site): &(ModuleId, BoxId)| {
            format!("{}.{}", modules[caller].name, modules[caller].boxes[site].name)
        };
        vec![
            format!("at {}.{}", modules[module].name, self.game.source_name(module, source)),
            stack_line(calls.iter().rev().map(call)),
        ]
    }

    /// Taking the edge with this index.
    pub fn step(&self, module: ModuleId, edge: u32) -> String {
        let (game, (source, target)) = (self.game, self.game.modules[module].edges[edge as usize]);
        format!(
            "{} -> {} in {}",
            game.source_name(module, source),
            game.target_name(module, target),
            game.modules[module].name
        )
    }
}
