//! Engines for global strategies in games with one stack, under every objective.
//!
//! The checker's crate reduces a question to a parity game with calls. The engines here solve such games, and know
//! nothing of objectives; `inquiry` and `bounds` choose which games to solve.

mod answer;
mod bounds;
mod claim_game;
mod effort;
mod fixpoint;
mod inquiry;
mod needs;
mod options;
mod pumping;
mod reduced;
mod referee;
mod region;
mod report;

use std::io::Write;
use std::rc::Rc;

use recurve_games::{Game, Player};

use self::answer::answer;
use self::claim_game::ClaimGame;
use self::effort::Effort;
use self::inquiry::Inquiry;
pub use self::options::Options;
use self::reduced::Reduced;
pub use self::referee::{Referee, Turn, moves_in_play};
pub(crate) use self::region::{exit_sets, pop_sets};
pub(crate) use self::report::describe;
use crate::cli::Encoding;
use crate::engine::Engine;
use crate::{Error, StrategyClass};

const FIXPOINT: Engine = Engine {
    name: "fixpoint",
    summary: "recursive and pushdown games, by antichains of claims",
    class: StrategyClass::Global,
    backends: &[],
    supports: |game, _| matches!(game, Game::Recursive(_) | Game::Pushdown(_)),
    solve: |game, options| answer(game, options, fixpoint::solve),
};

/// A finite arena is its own claim game, so that engine comes first for it.
pub(crate) const ENGINES: &[Engine] = &[
    FIXPOINT,
    Engine {
        name: "claims",
        summary: "recursive, pushdown and finite games, by the explicit claim game",
        supports: |game, _| matches!(game, Game::Recursive(_) | Game::Pushdown(_) | Game::Parity(_)),
        solve: |game, options| answer(game, options, claim_game::solve),
        ..FIXPOINT
    },
    Engine {
        summary: "finite games, by nested fixed points",
        supports: |game, _| matches!(game, Game::Parity(_)),
        ..FIXPOINT
    },
];

/// Writes the claim game. Its first vertices are the starts, in order, and player 0 wins them as she wins the game.
pub(crate) fn encode(
    game: &Game,
    options: &crate::Options,
    to: Encoding,
    out: &mut dyn Write,
) -> Result<(), Error> {
    if to != Encoding::Pgsolver {
        return Err(Error::Usage(
            "a question about global strategies is encoded with `--to pgsolver`".into(),
        ));
    }
    let board = Rc::new(options.global.pose(game)?.1);
    region::require_exact(&board)?;
    let (starts, mut effort) = (Vec::from_iter(0..board.starts.len() as u32), Effort::new(&options.budget));
    let reduced = Reduced::new(&board, Inquiry::plain_reduction(&board), &starts, &mut effort)?;
    let claims = ClaimGame::new(&reduced.arena, &reduced.roots, Player::Zero, &mut effort)?;
    Ok(crate::formats::pgsolver::write(&claims.game, out)?)
}

/// What tests reach.
pub mod internals {
    pub use super::{Referee, Turn, moves_in_play};
}
