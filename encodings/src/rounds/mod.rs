//! Formulas for dynamic games within bounds on processes, stacks and steps.

mod circuit;
mod step;

use std::fmt;
use std::io::{self, Write};

use itertools::Itertools;
use recurve_games::Player;
use rustc_hash::FxHashSet;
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

    /// The inputs in blocks of one player each, outermost first.
    fn prefix(&self) -> Vec<(Player, Vec<Lit>)> {
        let inputs = self.choices.iter().flat_map(|(hers, his)| {
            let his = his.iter().flat_map(Choice::wires).map(|wire| (Player::One, vec![wire]));
            hers.wires().map(|wire| (Player::Zero, vec![wire])).chain(his)
        });
        join_blocks(inputs)
    }

    /// Writes what the variables mean, with `mark` before each line and `name` before each variable.
    fn write_legend(&self, out: &mut dyn Write, mark: &str, name: &str) -> io::Result<()> {
        writeln!(out, "{mark} True exactly if player 0 wins within {}.", self.bounds)?;
        writeln!(out, "{mark} A move is a rule and a process, counted from 0 and written lowest bit first.")?;
        let list = |bits: &[Lit]| bits.iter().map(|bit| format!(" {name}{bit}")).join("");
        for (step, (hers, his)) in (1..).zip(&self.choices) {
            for (player, Choice { rule, process }) in [hers].into_iter().chain(his).enumerate() {
                writeln!(
                    out,
                    "{mark} step {step}, player {player}: rule{}, process{}",
                    list(rule),
                    list(process)
                )?;
            }
        }
        Ok(())
    }

    /// Writes the matrix in DIMACS.
    pub fn write_dimacs(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write_legend(out, "c", "")?;
        self.cnf().write_dimacs(out)
    }

    /// Writes the quantified formula in QDIMACS. The gates are quantified last, and unused inputs not at all.
    pub fn write_qdimacs(&self, out: &mut dyn Write) -> io::Result<()> {
        let cnf = self.cnf();
        self.write_legend(out, "c", "")?;
        writeln!(out, "p cnf {} {}", cnf.variables(), cnf.len())?;
        let gates = (Player::Zero, self.circuit.gates().map(|(wire, _)| wire).collect());
        let used: FxHashSet<Lit> = cnf.clauses().flatten().map(|literal| literal.abs()).collect();
        let mut blocks = self.prefix();
        for (_, block) in &mut blocks {
            block.retain(|wire| used.contains(wire));
        }
        blocks.retain(|(_, block)| !block.is_empty());
        for (player, block) in join_blocks(blocks.into_iter().chain([gates])) {
            writeln!(out, "{} {} 0", ["e", "a"][player.index()], block.iter().format(" "))?;
        }
        cnf.clauses().try_for_each(|clause| writeln!(out, "{} 0", clause.iter().format(" ")))
    }

    /// Writes the quantified formula as an SMT-LIB logic, declarations and one assertion, without `check-sat`.
    pub fn write_smtlib(&self, out: &mut dyn Write) -> io::Result<()> {
        let term = |wire: Lit| if wire < 0 { format!("(not v{})", -wire) } else { format!("v{wire}") };
        let mut prefix = self.prefix().into_iter().peekable();
        self.write_legend(out, ";", "v")?;
        let free = prefix.next_if(|block| block.0 == Player::Zero);
        // Every logic has the Booleans, and solvers bring their propositional methods to these two.
        writeln!(out, "(set-logic {})", if prefix.peek().is_some() { "BV" } else { "QF_BV" })?;
        for wire in free.into_iter().flat_map(|block| block.1) {
            writeln!(out, "(declare-const v{wire} Bool)")?;
        }
        writeln!(out, "(assert")?;
        let mut open = 1;
        for (player, block) in prefix {
            let variables = block.iter().format_with(" ", |wire, f| f(&format_args!("(v{wire} Bool)")));
            writeln!(out, "({} ({variables})", ["exists", "forall"][player.index()])?;
            open += 1;
        }
        for (wire, operands) in self.circuit.gates() {
            match operands {
                [] => writeln!(out, "(let ((v{wire} true))")?,
                _ => writeln!(
                    out,
                    "(let ((v{wire} (and {})))",
                    operands.iter().copied().map(term).format(" ")
                )?,
            }
            open += 1;
        }
        writeln!(out, "{}{}", term(self.output), ")".repeat(open))
    }
}

/// Joins neighbouring blocks of the same player.
fn join_blocks(blocks: impl Iterator<Item = (Player, Vec<Lit>)>) -> Vec<(Player, Vec<Lit>)> {
    let runs = blocks.chunk_by(|block| block.0);
    runs.into_iter().map(|(player, run)| (player, run.flat_map(|block| block.1).collect())).collect()
}
