//! Evidence for global strategies in games with one stack, and the reductions that it refers to.
//!
//! A game and a [`Question`] make a [`Board`]. A [`Reduction`] puts monitors for the timing and the stack on it, and
//! their [`Product`] is a parity game with calls. A [`Strategy`] in that game is the evidence, for either player.
//! Stored strategies depend on the monitors' memories and on the order of choices, so those never change.

mod arena;
mod board;
mod clock;
mod evidence;
mod gauge;
mod names;
mod priority;
mod product;
mod question;
mod reduction;
mod replay;

use std::rc::Rc;

use itertools::Itertools;
use recurve_games::{Game, Player};

pub use arena::{Arena, Explorer, Node, Rules, Shape};
pub use board::{BOTTOM, Board, Move, RUNNING, Word};
pub use clock::{Clock, Late, ON_TIME, WAITING};
pub use evidence::{Evidence, Step, Strategy};
pub use gauge::Gauge;
pub use names::{Names, Numbering};
pub use priority::{Ranks, SILENT, badness};
pub use product::{Phase, Point, Product};
pub use question::Question;
pub use reduction::{Promise, Reduction};
pub use replay::replay;

/// Why the evidence proves nothing.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message says what its variant and its fields mean")]
pub enum Error {
    #[error("the certificate is about a game with one stack, and this is a {0} game")]
    Kind(&'static str),
    #[error("the question does not fit the game: {0}")]
    Question(String),
    #[error("a strategy promises {0}, which does not go with the objective")]
    Promise(String),
    #[error("the strategy for {0} is for a condition that does not decide the objective")]
    Inconclusive(Player),
    #[error("no strategy for {0} begins at the start")]
    NoStrategy(Player),
    #[error(
        "the strategy against a smaller bound is not player 1's, from the start, against the next smaller one"
    )]
    NotBelow,
    #[error("there is no start {0}")]
    NoSuchStart(u32),
    #[error("there is no step {0}")]
    NoSuchStep(u32),
    #[error("step {0} is used at two different positions")]
    TwoPositions(u32),
    #[error("the position of step {step} needs a step of the kind `{wanted}`")]
    Misfit { step: u32, wanted: &'static str },
    #[error("step {step} makes choice {choice}, and there are {options}")]
    NoSuchChoice { step: u32, choice: u32, options: usize },
    #[error("step {step} answers {answers} choices, and the opponent has {options}")]
    Answers { step: u32, answers: usize, options: usize },
    #[error("the call at step {step} can return by step {exit}, and has no answer to that")]
    NoReturn { step: u32, exit: u32 },
    #[error("the call at step {step} has two answers to a return by step {exit}")]
    TwoReturns { step: u32, exit: u32 },
    #[error("{player} has lost at step {step}")]
    Lost { step: u32, player: Player },
    #[error("step {step} lies on a cycle that {player} loses")]
    Cycle { step: u32, player: Player },
}

/// Checks the evidence for a win or a loss, and returns what it proves, in words.
pub fn check(game: &Game, won: bool, evidence: &Evidence) -> Result<String, Error> {
    let board = Rc::new(Board::new(game, &evidence.question)?);
    let winner = if won { Player::Zero } else { Player::One };
    let first = evidence.winner_from(0).map(|(strategy, _)| strategy);
    let first = first.filter(|strategy| strategy.player == winner).ok_or(Error::NoStrategy(winner))?;
    for strategy in &evidence.strategies {
        let reduction = Reduction::new(board.objective, strategy.player, strategy.promise)?;
        if !reduction.is_conclusive(&board, strategy.player) {
            return Err(Error::Inconclusive(strategy.player));
        }
        replay(&board, strategy, &strategy.starts)?;
    }
    if let Some(below) = &evidence.below {
        let next_smaller = first.promise.bound.and_then(|bound| bound.checked_sub(1));
        let fits = below.player == Player::One && below.first_step(0).is_some();
        if !fits || next_smaller.is_none() || below.promise.bound != next_smaller {
            return Err(Error::NotBelow);
        }
        replay(&board, below, &below.starts)?;
    }
    Ok(statement(game, &board, evidence, first))
}

/// What valid evidence proves.
fn statement(game: &Game, board: &Board, evidence: &Evidence, first: &Strategy) -> String {
    let result = if first.player == Player::Zero { "wins" } else { "loses" };
    let mut words = format!("player 0 {result} `{}` with global strategies", board.objective);
    words += &evidence.question.in_words(game);
    if let Some(bound) = first.promise.bound.filter(|_| first.player == Player::Zero) {
        let is_least = bound == 0 || evidence.below.is_some();
        words += &format!(", with the {}bound {bound}", if is_least { "least " } else { "" });
    }
    if board.starts.len() > 1 {
        let won_by = |player| {
            let strategies = evidence.strategies.iter().filter(|strategy| strategy.player == player);
            strategies.flat_map(|strategy| &strategy.starts).map(|&(start, _)| start).unique().count()
        };
        let (starts, won, lost) = (board.starts.len(), won_by(Player::Zero), won_by(Player::One));
        words += &format!("; of all {starts} starts, she wins {won} and loses {lost}");
    }
    words
}
