//! An unrolling as DIMACS, QDIMACS and SMT-LIB. No check rests on these.

use std::io::{self, Write};

use itertools::Itertools;
use recurve_games::Player;
use rustc_hash::FxHashSet;

use super::{Choice, Unrolling};
use crate::Lit;

impl Unrolling {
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
