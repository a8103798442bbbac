//! Formulas for dynamic games within bounds on processes, stacks and steps.

mod circuit;
mod step;
mod write;

use std::fmt;

use recurve_games::Player;
use serde::{Deserialize, Serialize};

pub use self::circuit::{Circuit, TRUE, constant};
pub use self::step::{BoundedGame, Choice, State};
use crate::{Cnf, Lit};

/// The cut-offs that make a game finite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bounds {
    /// The most processes.
    pub processes: u32,
    /// The most symbols on the stack of one process.
    pub stack: u32,
    /// The most moves in a play.
    pub steps: u32,
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "processes <= {}, stack height <= {}, steps <= {}", self.processes, self.stack, self.steps)
    }
}

/// The bounds ask for a formula that is too large to build.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("the formula for {0} would be too large: lower these bounds")]
pub struct TooLarge(Bounds);

/// All steps of a bounded game in one circuit, whose inputs are the moves.
///
/// At each step player 0 names a move and then player 1 does, and the owner's is made. So she wins the bounded
/// game exactly if the output is true with her inputs quantified existentially and his universally, in order.
pub struct Unrolling {
    /// The circuit.
    circuit: Circuit,
    /// The inputs of each step: hers, and his unless he has no rules.
    pub choices: Vec<(Choice, Option<Choice>)>,
    /// Whether player 0 wins the play.
    output: Lit,
    /// The bounds.
    bounds: Bounds,
}

impl Unrolling {
    /// Unrolls `bounded` for as many steps as its bounds allow.
    pub fn new(bounded: &BoundedGame) -> Self {
        let game = bounded.game;
        let he_moves = game.rules.iter().any(|rule| game.globals[rule.from.0].owner == Player::One);
        let (mut circuit, mut state) = (Circuit::default(), bounded.start());
        let (mut choices, mut verdicts) = (Vec::new(), Vec::new());
        for _ in 0..bounded.bounds.steps {
            let (hers, his) = (bounded.choice(&mut circuit), he_moves.then(|| bounded.choice(&mut circuit)));
            let is_his = bounded.is_his_turn(&mut circuit, &state);
            let mut owners = |his: &[Lit], hers: &[Lit]| -> Vec<Lit> {
                his.iter().zip(hers).map(|(&his, &hers)| circuit.choose(is_his, his, hers)).collect()
            };
            let other = his.as_ref().unwrap_or(&hers);
            let made = Choice {
                rule: owners(&other.rule, &hers.rule),
                process: owners(&other.process, &hers.process),
            };
            verdicts.push(bounded.ending(&mut circuit, &state));
            let (next, verdict) = bounded.step(&mut circuit, &state, &made);
            verdicts.push(verdict);
            choices.push((hers, his));
            state = next;
        }
        verdicts.push(bounded.ending(&mut circuit, &state));
        let at_the_end = constant(bounded.favoured == Player::Zero);
        let output = verdicts
            .iter()
            .rfold(at_the_end, |later, &[hers, his]| circuit.any([[hers, TRUE], [-his, later]]));
        Self { circuit, choices, output, bounds: bounded.bounds }
    }

    /// The matrix. Where player 1 never moves, it is satisfiable exactly if player 0 wins the bounded game.
    pub fn cnf(&self) -> Cnf {
        let mut cnf = self.circuit.cnf();
        cnf.add([self.output]);
        cnf
    }
}
