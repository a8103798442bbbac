//! The stored form of global strategies.
//!
//! A strategy is a graph of steps that mirrors the reduced game. It names no position: the checker works out the
//! position of each step by following the game from the start. To play it, keep a stack of the calls that are open.

use recurve_games::Player;
use serde::{Deserialize, Serialize};

use recurve_reductions::global::{Promise, Question};

/// The question and the grounds for its verdict.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Evidence {
    /// How the question differs from the game's own.
    pub question: Question,
    /// The winners' strategies. One of them begins at the first start.
    pub strategies: Vec<PushdownStrategy>,
    /// Player 1's strategy from the first start against the next smaller bound, to show that a bound is the least.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub below: Option<PushdownStrategy>,
}

/// How one player wins from some of the starts.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PushdownStrategy {
    /// Who plays it.
    pub player: Player,
    /// What it achieves beyond the objective.
    pub promise: Promise,
    /// The number of each start that it wins, with the step to begin at.
    pub starts: Vec<(u32, u32)>,
    /// The steps, which refer to each other by index.
    pub steps: Vec<Instruction>,
}

/// What a strategy does at one position, in one situation.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Instruction {
    /// The player makes this choice, counted in the game's order, and goes on with this step.
    Pick(u32, u32),
    /// The opponent chooses, and these are the steps after each of his choices.
    Await(Vec<u32>),
    /// A call begins with this step. Each pair is an exit step of the callee and the step after that return.
    Call(u32, Vec<(u32, u32)>),
    /// The frame ends.
    Exit,
}

impl Evidence {
    /// The strategy that wins from the start with this number, and the step that it begins at.
    pub fn winner_from(&self, start: u32) -> Option<(&PushdownStrategy, u32)> {
        self.strategies.iter().find_map(|strategy| Some((strategy, strategy.first_step(start)?)))
    }
}

impl PushdownStrategy {
    /// The step to begin at from the start with this number, if it wins there.
    pub fn first_step(&self, start: u32) -> Option<u32> {
        self.starts.iter().find(|&&(number, _)| number == start).map(|&(_, step)| step)
    }
}
