//! Answers a question with one of the engines, and puts the answer into an outcome.

use itertools::Itertools;
use recurve_checker::global::Evidence;
use recurve_games::{Game, Player};
use recurve_reductions::global::{Board, Names, Question};
use serde_json::json;

use super::board_solver::BoardSolver;
use super::bounds::{self, Bounds};
use super::decide::decide;
use super::reduced::Solver;
use super::region;
use crate::{Error, Options, Outcome, Verdict};

/// Decides every start of the question that `options` ask about `game`. A certificate has been checked.
pub(super) fn answer(game: &Game, options: &Options, engine: Solver) -> Result<Outcome, Error> {
    let (question, board) = options.global.pose(game)?;
    if options.global.region {
        region::promise_for(&board)?;
    }
    let mut solver = BoardSolver::new(board, engine, options);
    let undecided = decide(&mut solver, options)?;
    let mut bounds = bounds::search(&mut solver, options.global.max_bound);
    solver.economise();
    let mut outcome = match (solver.winners[0], undecided) {
        (None, Some(undecided)) => {
            bounds.refuted = undecided.refuted;
            Outcome::unknown(undecided.reason)
        }
        (winner, _) => Outcome::new(Verdict::of(winner == Some(Player::Zero))),
    };
    outcome = with_objective(outcome, &solver.board);
    if let Some(found) = solver.first() {
        let (player, needs) = (found.strategy.player, found.memory.in_words());
        outcome = outcome
            .with_field("memory", found.memory)
            .with_note(format!("The strategy of {player} needs {needs}."));
    }
    outcome = with_starts(with_bounds(outcome, &bounds, &solver.board), game, &question, &solver);
    if solver.first().is_none() {
        return Ok(outcome);
    }
    let strategies = solver.found.into_iter().map(|found| found.strategy).collect_vec();
    let evidence = Evidence { question, strategies, below: bounds.refutation };
    let proved = evidence.strategies.iter().flat_map(|strategy| &strategy.starts).unique_by(|start| start.0);
    let is_whole = proved.count() >= solver.winners.iter().flatten().count();
    let certified =
        Outcome::proved(outcome.verdict == Verdict::Win, recurve_checker::Evidence::Global(evidence))
            .checked(game)?;
    // The certificate must stand for every verdict that is reported.
    Ok(if is_whole { Outcome { fields: outcome.fields, notes: outcome.notes, ..certified } } else { outcome })
}

fn with_objective(outcome: Outcome, board: &Board) -> Outcome {
    let mut objective = json!(board.objective);
    if !board.counters.is_empty() {
        let counters = board
            .counters
            .iter()
            .map(|counter| json!({"name": counter.name.as_str(), "bound": counter.bound}));
        objective["counters"] = counters.collect();
    }
    outcome.with_field("objective", objective)
}

fn with_bounds(outcome: Outcome, bounds: &Bounds, board: &Board) -> Outcome {
    let scope = if bounds::hold_throughout(board) { "throughout" } else { "in the limit" };
    // The name of a uniform objective says where its bound holds.
    let is_named =
        board.free_counters.is_empty() && board.objective.timing.is_some_and(|it| it.mode.is_uniform());
    let subject = if is_named {
        "The least bound that wins".into()
    } else {
        format!("The least bound that wins {scope}")
    };
    if let Some(least) = bounds.least() {
        let outcome = outcome.with_field("least_bound", least).with_field("bound_holds", scope);
        return outcome.with_note(format!("{subject} is {least}."));
    }
    let Some(refuted) = bounds.refuted else { return outcome };
    let outcome = outcome.with_field("largest_bound_refuted", refuted).with_field("bound_holds", scope);
    if outcome.verdict != Verdict::Win {
        return outcome;
    }
    let most = bounds.won.map_or(String::new(), |won| format!(" and at most {won}"));
    outcome.with_note(format!("{subject} is above {refuted}{most}; `--max-bound` sets how far to search."))
}

/// Adds the verdict of each start that was asked about, or the sizes of the regions of a finite arena.
fn with_starts(outcome: Outcome, game: &Game, question: &Question, solver: &BoardSolver) -> Outcome {
    match game {
        _ if !question.starts.is_empty() => {}
        Game::Pushdown(game) if !game.queries.is_empty() => {}
        Game::Parity(game) => {
            let won_by = |player| solver.winners.iter().filter(|&&winner| winner == Some(player)).count();
            let (size, [won, lost]) = (game.graph.len(), [Player::Zero, Player::One].map(won_by));
            let note = format!("Of the {size} vertices, player 0 wins {won} and player 1 wins {lost}.");
            return outcome.with_field("regions", [won, lost]).with_note(note);
        }
        _ => return outcome,
    }
    let (names, board) = (Names::new(game), &solver.board);
    let verdicts = board.starts.iter().zip(&solver.winners).map(|(&start, winner)| {
        let verdict = winner.map_or(Verdict::Unknown, |winner| Verdict::of(winner == Player::Zero));
        (names.configuration(&board.configuration(start)), verdict)
    });
    let (queries, lines): (Vec<_>, Vec<_>) = verdicts
        .map(|(start, verdict)| {
            (json!({"configuration": start, "verdict": verdict}), format!("  {verdict:<8}{start}"))
        })
        .unzip();
    outcome.with_field("queries", queries).with_note(lines.join("\n"))
}
