//! The exact solver for phase-bounded multi-pushdown games, and through them for round-bounded control.
//!
//! Phases only increase, so they are solved from the last (Atig, Bouajjani, Narayan Kumar and Saivasan, as
//! Bollig, Lehaut and Sznajder report it). All that later phases can tell about a stack is its *kind*: the state
//! of a finite automaton that reads it from the bottom. Within a phase the other stacks only grow, so their
//! kinds fit into the control state, and what is left is a game on one stack. Solving it for every kind of
//! stack that really occurs, and merging those that behave alike, gives the kinds for the phase before.

mod frames;
mod language;
mod proof;
mod recurring;
mod stages;
mod summary;
mod table;

use recurve_games::Player;
use recurve_reductions::rounds::stacks::Stacks;

pub(super) use self::proof::prove;
use self::stages::Stage;
use self::summary::{Solver, Summary};
use self::table::StageTable;
use super::finding::{Finding, NoRun, Scope};
use super::lineup::Subject;
use crate::runtime::race::{Contender, Restarting};
use crate::runtime::work::{Halt, Work};

/// The sizes of languages to try in turn. Detailed languages rule out most stacks of an orderly game, and in a
/// disorderly one only multiply the kinds.
const DETAILS: [usize; 2] = [64, 4096];
/// The work for the first attempt.
const FIRST_SHARE: usize = 1 << 13;

/// The exact solver as a contender. It cannot be resumed.
pub(super) fn contender(subject: Subject<'_>) -> Box<dyn Contender<Finding, NoRun> + '_> {
    let mut units = FIRST_SHARE;
    let attempt = move |work: &mut Work| {
        let Some(game) = subject.on_stacks(work)? else { return Ok(None) };
        let (winner, _) = solve(&Stacks::new(&game), None, &mut units, work)?;
        Ok(Some(Finding::new(winner, None, Scope::Asked)))
    };
    Box::new(Restarting { name: "phases", ends: true, attempt })
}

/// The winner, and the summaries of each phase if they are to prove that `prover` is the winner.
type Solution = (Player, Vec<Vec<Summary>>);

/// Solves a game. Which detail suits it is not known, so they take turns with `units` each, which then double.
fn solve(
    arena: &Stacks,
    prover: Option<Player>,
    units: &mut usize,
    work: &mut Work,
) -> Result<Solution, Halt> {
    loop {
        for detail in DETAILS {
            work.spend(*units)?;
            let mut share = Work::new(work.budget, *units as u64);
            let mut wants_detail = false;
            let attempt = stages::explore(arena, detail, &mut share).and_then(|(opening, phases)| {
                let mut languages = phases.iter().flatten().flat_map(|stage| &stage.languages);
                wants_detail = languages.any(|language| language.is_crude);
                solve_backwards(arena, &opening, &phases, prover, &mut share)
            });
            match attempt {
                Err(Halt::Spent) if wants_detail => {}
                Err(Halt::Spent) => break,
                solution => return solution,
            }
        }
        *units = units.saturating_mul(2);
    }
}

fn solve_backwards(
    arena: &Stacks,
    opening: &Stage,
    phases: &[Vec<Stage>],
    prover: Option<Player>,
    work: &mut Work,
) -> Result<Solution, Halt> {
    let mut solved: Vec<Vec<Summary>> = Vec::new();
    for stages in phases.iter().rev() {
        let later = solved.last().map_or(&[][..], Vec::as_slice);
        let summarise =
            |stage| Summary::new(stage, &StageTable::new(arena, stage, later, work)?, prover, work);
        let summaries = stages.iter().map(summarise).collect::<Result<_, _>>()?;
        if prover.is_none() {
            solved.clear();
        }
        solved.push(summaries);
    }
    solved.reverse();
    // The start is the first state of the opening, and the empty stack is the first kind of each.
    let table = StageTable::new(arena, opening, solved.first().map_or(&[], Vec::as_slice), work)?;
    let is_won = Solver::new(&table, work)?.won(&table.bottom(), None, work)?[0];
    Ok((if is_won { table.pursuer } else { table.pursuer.opponent() }, solved))
}
