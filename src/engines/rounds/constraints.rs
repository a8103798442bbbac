//! The constraint engine: bounded games as formulas, under growing bounds.
//!
//! A win counts when every play that leaves the bounds is lost for player 0, and a loss when every such play is
//! won for her. A winning strategy has finitely many plays, so large enough bounds hold it.

use recurve_checker::rounds::Grounds;
use recurve_checker::rounds::strategy::StrategyGraph;
use recurve_encodings::rounds::{BoundedGame, Bounds, Unrolling};
use recurve_games::Player;
use recurve_games::dynamic::Schedule;
use recurve_reductions::rounds::processes::Processes;
use recurve_reductions::rounds::system::System;

use super::finding::{Finding, NoRun, Scope};
use super::refinement::Refinement;
use super::tracking;
use crate::backends::proof::Proof;
use crate::backends::sat;
use crate::backends::sat::Answer;
use crate::backends::smt;
use crate::runtime::race::Contender;
use crate::runtime::work::{Halt, Work};
use crate::{Backend, Budget, Error, Options};

/// A deepening in progress.
pub(super) struct Constraints<'a> {
    /// The game.
    system: &'a System<'a>,
    /// The schedule.
    schedule: Schedule,
    /// The back end, and the bounds that are fixed.
    options: &'a Options,
    /// Whether one player's runs go to the back end as one formula, and not to the refinement.
    unrolls: bool,
    /// How many sets of bounds have decided nothing.
    level: u32,
    /// The largest bounds within which player 0 does not win.
    refuted: Option<Bounds>,
    /// The proof of that, if there is one.
    proof: Option<Proof>,
}

impl<'a> Constraints<'a> {
    /// With `is_chosen`, the user asked for this engine or its back end. Otherwise it keeps to the refinement,
    /// whose work can be counted, so that the race comes out the same on every run.
    pub(super) fn new(
        system: &'a System<'a>,
        schedule: Schedule,
        options: &'a Options,
        is_chosen: bool,
    ) -> Self {
        let unrolls = is_chosen && system.is_solo();
        Self { system, schedule, options, unrolls, level: 0, refuted: None, proof: None }
    }

    /// The bounds at hand. No play needs more processes or stack cells than it has steps.
    pub(super) fn bounds(&self) -> Bounds {
        let (fixed, level) = (&self.options.rounds, self.level);
        let steps = fixed.steps.unwrap_or((4.0 * 1.4f64.powi(level as i32)) as u32);
        let grown = |slowly: u32| if fixed.steps.is_some() { steps } else { slowly };
        let stack = if self.system.game.symbols.is_empty() { 0 } else { grown(1 + level / 2) };
        Bounds {
            processes: fixed.processes.unwrap_or(grown(2 + 2 * level / 3)),
            stack: fixed.stack_height.unwrap_or(stack),
            steps,
        }
    }

    /// The strategy by which the player that `bounded` does not favour wins it.
    fn solve(&mut self, bounded: &BoundedGame, work: &mut Work) -> Result<Option<StrategyGraph>, Halt> {
        let arena = Processes::new(self.system, self.schedule);
        if self.unrolls && bounded.favoured == Player::One {
            let (unrolling, wants_proof) = (Unrolling::new(bounded), self.options.certify);
            let formula = unrolling.cnf();
            work.spend(formula.len())?;
            let within = |budget: &Budget| Options { budget: budget.clone(), ..self.options.clone() };
            return match work.timed(|budget| sat::solve(&formula, within(budget).solver(), wants_proof))? {
                Answer::Sat(model) => {
                    let run = unrolling.choices.iter().map(|(hers, _)| hers.read(|wire| model.holds(wire)));
                    Ok(Some(tracking::strategy_of_run(&arena, run)))
                }
                Answer::Unsat(proof) => {
                    self.proof = proof;
                    Ok(None)
                }
            };
        }
        if self.options.backend != Backend::Z3 {
            return Refinement::new(bounded, self.options.backend, work.budget).strategy(&arena, work);
        }
        let mut script = Vec::new();
        Unrolling::new(bounded).write_smtlib(&mut script)?;
        work.spend(script.len() / 16)?;
        let script = String::from_utf8_lossy(&script);
        let she_wins = work.timed(|budget| smt::solve(&script, &[], budget))?.is_some();
        if she_wins == (bounded.favoured == Player::Zero) {
            return Ok(None);
        }
        // Z3 says who wins, and not how.
        let strategy = Refinement::new(bounded, self.options.backend, work.budget).strategy(&arena, work)?;
        Ok(Some(strategy.ok_or_else(|| Error::Solver("Z3 and the refinement disagree".into()))?))
    }
}

impl Contender<Finding, NoRun> for Constraints<'_> {
    fn name(&self) -> &'static str {
        "constraints"
    }

    fn ends(&self) -> bool {
        self.options.rounds.steps.is_some()
    }

    fn advance(&mut self, work: &mut Work) -> Result<Option<Finding>, Halt> {
        loop {
            let bounds = self.bounds();
            for prover in [Player::Zero, Player::One] {
                if prover == Player::Zero && self.refuted == Some(bounds) {
                    continue;
                }
                let bounded =
                    match BoundedGame::new(self.system.game, self.schedule, bounds, prover.opponent()) {
                        Err(error) if self.level == 0 && self.options.rounds.has_bounds() => {
                            return Err(Error::Usage(error.to_string()).into());
                        }
                        Err(_) => return Ok(None),
                        Ok(bounded) => bounded,
                    };
                if let Some(strategy) = self.solve(&bounded, work)? {
                    return Ok(Some(Finding::new(prover, Some(Grounds::Strategy(strategy)), Scope::Asked)));
                }
                self.refuted = Some(bounds);
            }
            if self.ends() {
                return Ok(None);
            }
            self.level += 1;
        }
    }

    fn covered(&self) -> Option<String> {
        let what = if self.system.is_solo() { "run" } else { "strategy of player 0" };
        self.refuted.map(|bounds| format!("no {what} wins within {bounds}"))
    }

    fn take_partial(&mut self) -> Option<NoRun> {
        self.refuted.zip(self.proof.take())
    }
}
