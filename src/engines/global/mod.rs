//! Engines for global strategies in games with one stack, under every objective.
//!
//! A reduction makes a parity game with calls of a question. The two engines, `fixpoint` and `claim_game`, solve such
//! games and know nothing of objectives; `decide` and `bounds` choose which games to solve.

mod answer;
mod board_solver;
mod bounds;
mod claim_game;
mod decide;
mod fixpoint;
mod needs;
mod reduced;
mod referee;
pub(crate) mod region;

use std::io::Write;
use std::num::NonZeroUsize;
use std::sync::Arc;

use recurve_games::{Game, Player};

use self::answer::answer;
use self::claim_game::ClaimGame;
use self::reduced::Reduced;
pub use self::referee::{Referee, Turn, moves_in_play};
pub(crate) use self::region::{exit_sets, pop_sets};
use crate::question::Encoding;
use crate::question::engine::Engine;
use crate::runtime::work::Work;
use crate::{Error, Options, Outcome, StrategyClass};

const FIXPOINT: Engine = Engine {
    name: "fixpoint",
    summary: "recursive and pushdown games, by antichains of claims",
    class: StrategyClass::Global,
    backends: &[],
    supports: |game, _| matches!(game, Game::Recursive(_) | Game::Pushdown(_)),
    solve: |game, options| {
        answer(game, options, |task, work| fixpoint::solve(task, fixpoint::TOGETHER, work))
    },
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

/// Solves with `fixpoint`, whose players each get a thread from the start, as only hard games make them do.
pub fn solve_side_by_side(game: &Game, options: &Options) -> Result<Outcome, Error> {
    let options = Options { threads: NonZeroUsize::new(2), ..options.clone() };
    answer(game, &options, |task, work| fixpoint::solve(task, 0, work))
}

/// Writes the claim game. Its first vertices are the starts, in order, and player 0 wins them as she wins the game.
pub(crate) fn encode(game: &Game, options: &Options, to: Encoding, out: &mut dyn Write) -> Result<(), Error> {
    if to != Encoding::Pgsolver {
        return Err(Error::Usage(
            "a question about global strategies is encoded with `--to pgsolver`".into(),
        ));
    }
    let board = Arc::new(options.global.pose(game)?.1);
    let promise = decide::exact_promise(&board).ok_or_else(|| {
        Error::Usage("no one finite game decides counters: give `--bound N` or `--stack and-bounded`".into())
    })?;
    let (starts, work) =
        (Vec::from_iter(0..board.starts.len() as u32), &mut Work::new(&options.budget, u64::MAX));
    let reduced =
        Reduced::new(&board, board_solver::reduction(&board, Player::Zero, promise), &starts, work)?;
    let claims = ClaimGame::new(&reduced.arena, &reduced.roots, Player::Zero, work)?;
    Ok(crate::formats::pgsolver::write(&claims.game, out)?)
}
