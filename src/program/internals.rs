//! What tests reach.

use recurve_encodings::modular::Edges;
use recurve_games::recursive::{Source, Target};
use recurve_games::{Game, Player};

use super::compile::Place;
use crate::formats::{Input, Origin};
pub use crate::synthesis::internals::{conflict_games, report};

/// How a play of a compiled program ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// `main` returned.
    Returned,
    /// The statement on this line failed.
    Failed(usize),
    /// The assumption on this line was false.
    Excused(usize),
}

/// Follows the edges of a compiled program's game for at most `steps` moves. `pick` is told who picks, on which
/// line and among how many values, and answers with the position of one.
///
/// # Panics
/// If `input` is not a program, or its game lacks an edge that the play needs.
pub fn play(
    input: &Input,
    steps: usize,
    mut pick: impl FnMut(Player, usize, usize) -> usize,
) -> Option<Ending> {
    let (Game::Recursive(game), Origin::Program(compiled)) = (&input.game, &input.origin) else {
        panic!("the input is not a program");
    };
    let edges = Edges::new(game);
    let ((mut module, mut node), mut stack) = (game.start, Vec::new());
    for _ in 0..steps {
        let edge = match compiled.legends[module].places[node] {
            Place::Failed(at, ..) => return Some(Ending::Failed(compiled.line(module, at))),
            Place::Excused(at) => return Some(Ending::Excused(compiled.line(module, at))),
            Place::Entry(_) | Place::Step(_) => edges.from(module, node.into())[0],
            Place::Pick(state, _) => {
                let (_, outcomes) = compiled.outcomes(module, node).expect("a pick has outcomes");
                let owner = game.modules[module].nodes[node].owner;
                outcomes[pick(owner, compiled.line(module, state.at), outcomes.len())]
            }
            Place::Exit(_) => {
                let Some((caller, site)) = stack.pop() else { return Some(Ending::Returned) };
                let exit = game.modules[module].exits.iter().position(|&exit| exit == node);
                module = caller;
                edges.from(module, Source::Return(site, exit.expect("an exit is listed") as u32))[0]
            }
        };
        match game.modules[module].edges[edge as usize].1 {
            Target::Node(next) => node = next,
            Target::Call(site, entry) => {
                stack.push((module, site));
                module = game.modules[module].boxes[site].callee;
                node = game.modules[module].entries[entry as usize];
            }
        }
    }
    None
}
