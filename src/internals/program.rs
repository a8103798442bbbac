//! What tests reach.

use recurve_encodings::modular::Edges;
use recurve_games::recursive::{Source, Target};
use recurve_games::{Game, Player};

pub use crate::formats::prog::emit::{Language, source_code};
use crate::formats::prog::trace::{Event, Machine};
use crate::formats::{Input, Origin};
pub use crate::tools::synthesis::internals::{conflict_games, report};
use recurve_reductions::program::Place;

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

/// Runs the program in `text` by the interpreter until it ends, or wants more than `inputs` values or a million
/// instructions. `pick` is given the least and the greatest value of each input.
///
/// # Panics
/// If `text` is not a program.
pub fn run(text: &str, inputs: usize, mut pick: impl FnMut(i128, i128) -> i128) -> Option<Ending> {
    let program = crate::formats::prog::parse(text).expect("the text is a program");
    let (mut machine, mut left) = (Machine::new(&program), inputs);
    for _ in 0..1_000_000 {
        let (wanted, line) = (machine.wanted(), program.text.line(machine.instruction().span));
        left = left.checked_sub(wanted.iter().count())?;
        match machine.step(wanted.map_or(0, |ty| pick(ty.low, ty.high))) {
            Event::Ended => return Some(Ending::Returned),
            Event::Excused => return Some(Ending::Excused(line)),
            Event::Failed(..) => return Some(Ending::Failed(line)),
            _ => {}
        }
    }
    None
}
