//! Evidence for global strategies in games with one stack: a [`PushdownStrategy`] in the reduced game, for either player.

mod evidence;
mod replay;

use std::sync::Arc;

use itertools::Itertools;
use recurve_games::{Connective, Game, Player};
use recurve_reductions::global::{Board, Reduction};

pub use evidence::{Evidence, Instruction, PushdownStrategy};
pub use replay::replay;

/// Why the evidence proves nothing.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message says what its variant and its fields mean")]
pub enum Error {
    #[error(transparent)]
    Reduction(#[from] recurve_reductions::global::Error),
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
    let board = Arc::new(Board::new(game, &evidence.question)?);
    let winner = if won { Player::Zero } else { Player::One };
    let first = evidence.winner_from(0).map(|(strategy, _)| strategy);
    let first = first.filter(|strategy| strategy.player == winner).ok_or(Error::NoStrategy(winner))?;
    for strategy in &evidence.strategies {
        let reduction = Reduction::new(&board, strategy.player, strategy.promise)?;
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
fn statement(game: &Game, board: &Board, evidence: &Evidence, first: &PushdownStrategy) -> String {
    let result = if first.player == Player::Zero { "wins" } else { "loses" };
    let mut words = format!("player 0 {result} `{}`", board.objective);
    if !board.counters.is_empty() {
        let mut counters = board.counters.iter().map(|counter| match counter.bound {
            Some(bound) => format!("{:?} at most {bound}", counter.name.as_str()),
            None => format!("{:?} bounded", counter.name.as_str()),
        });
        words += &format!(" (counters: {})", counters.join(", "));
    }
    words += " with global strategies";
    words += &evidence.question.in_words(game);
    if let Some(bound) = first.promise.bound.filter(|_| first.player == Player::Zero) {
        let is_least = bound == 0 || evidence.below.is_some();
        words += &format!(", with the {}bound {bound}", if is_least { "least " } else { "" });
        words += &scope_of_bound(board);
    }
    if board.starts.len() > 1 {
        let won_by = |player| {
            let strategies = evidence.strategies.iter().filter(|strategy| strategy.player == player);
            strategies.flat_map(|strategy| &strategy.starts).map(|&(start, _)| start).unique().count()
        };
        let (starts, won, lost) = (board.starts.len(), won_by(Player::Zero), won_by(Player::One));
        words += &format!("; of all {starts} starts, she wins {won} and loses {lost}");
        if won + lost < starts {
            words += &format!(", and nothing is proved of {}", starts - won - lost);
        }
    }
    words
}

/// Where a promised bound holds, as far as the objective's name does not say.
fn scope_of_bound(board: &Board) -> String {
    let is_uniform = board.objective.timing.is_some_and(|timing| timing.mode.is_uniform());
    let mut words = String::from(match (board.free_counters.is_empty(), is_uniform) {
        (true, true) => "",
        (true, false) => " in the limit",
        (false, _) => " on increments between resets in the limit",
    });
    if let Some(stack) = board.objective.stack.filter(|stack| stack.op == Connective::Or) {
        words += &format!(" unless the stack is {}", stack.is);
    }
    if board.starts.len() > 1 {
        words += " from the first start";
    }
    words
}
