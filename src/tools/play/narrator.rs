//! Positions and moves of a recursive game in words: by name, or for a program by line and value.

use recurve_games::recursive::{Recursive, Source};
use recurve_games::{BoxId, ModuleId};

use super::session::stack_line;
use crate::formats::Origin;
use crate::tools::synthesis::move_in_words;
use recurve_reductions::program::Compiled;
use recurve_reductions::program::Place;

/// Puts the plays of one game into words.
#[derive(Clone, Copy)]
pub(crate) struct Narrator<'a> {
    /// The game.
    pub game: &'a Recursive,
    /// The program that it was compiled from, if any.
    compiled: Option<&'a Compiled>,
}

impl<'a> Narrator<'a> {
    /// A narrator for `game`, which was made from `origin`.
    pub fn new(game: &'a Recursive, origin: &'a Origin) -> Self {
        Self { game, compiled: if let Origin::Program(compiled) = origin { Some(compiled) } else { None } }
    }

    /// The position at `source` in `module`, under the open `calls`, outermost first.
    pub fn position(&self, module: ModuleId, source: Source, calls: &[(ModuleId, BoxId)]) -> Vec<String> {
        let modules = &self.game.modules;
        let call = |&(caller, site): &(ModuleId, BoxId)| {
            format!("{}.{}", modules[caller].name, modules[caller].boxes[site].name)
        };
        let code = self.code(module, source).map_or(String::new(), |code| format!(":  {code}"));
        let at = format!("at {}.{}{code}", modules[module].name, self.game.source_name(module, source));
        vec![at, stack_line(calls.iter().rev().map(call))]
    }

    /// The line of the program at `source`.
    fn code(&self, module: ModuleId, source: Source) -> Option<String> {
        let (compiled, Source::Node(node)) = (self.compiled?, source) else { return None };
        let at = match compiled.legends[module].places[node] {
            Place::Pick(state, _) | Place::Step(state) => state.at,
            Place::Failed(at, ..) | Place::Excused(at) => at,
            Place::Entry(_) | Place::Exit(_) => return None,
        };
        Some(compiled.program.text.code_on_line(compiled.instruction(module, at).span))
    }

    /// The `edges` from one vertex. An only one that the reader of a program would not notice has no words.
    pub fn steps(&self, module: ModuleId, edges: &[u32]) -> Vec<String> {
        let game = self.game;
        let step = |&edge: &u32| {
            let told = self.compiled.map(|compiled| move_in_words(compiled, game, module, edge));
            told.filter(|words| !words.is_empty() || edges.len() == 1).unwrap_or_else(|| {
                let (source, target) = game.modules[module].edges[edge as usize];
                format!(
                    "{} -> {} in {}",
                    game.source_name(module, source),
                    game.target_name(module, target),
                    game.modules[module].name
                )
            })
        };
        edges.iter().map(step).collect()
    }
}
