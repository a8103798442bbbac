//! Answers a question with one of the engines, and puts the answer into an outcome.

use std::rc::Rc;

use itertools::Itertools;
use recurve_checker::global::{Evidence, Names, Question};
use recurve_games::{Game, Player};
use serde_json::json;

use super::bounds::{self, Bounds};
use super::effort::Effort;
use super::inquiry::Inquiry;
use super::reduced::Solver;
use super::region;
use crate::{Error, Options, Outcome, Verdict};

/// Decides every start of the question that `options` ask about `game`. A certificate has been checked.
pub(super) fn answer(game: &Game, options: &Options, solver: Solver) -> Result<Outcome, Error> {
    let (question, board) = options.global.pose(game)?;
    if options.global.region {
        region::require_exact(&board)?;
    }
    let timing = board.objective.timing;
    let mut inquiry = Inquiry::new(Rc::new(board), solver, options.certify, Effort::new(&options.budget));
    let mut open = (0..inquiry.winners.len() as u32).collect_vec();
    if let Some(bound) = timing.and_then(|timing| timing.bound) {
        open = bounds::spare_counting(&mut inquiry, bound, open)?;
    }
    if !open.is_empty() {
        open = inquiry.solve_plain(&open)?;
    }
    let mut bounds = match timing {
        Some(timing) if !open.is_empty() => {
            bounds::settle(&mut inquiry, timing.mode, open, options.global.max_bound)
        }
        _ => Bounds::default(),
    };
    inquiry.economise();
    let mut outcome = match inquiry.winners[0] {
        Some(winner) => Outcome::new(Verdict::of(winner == Player::Zero)),
        None => Outcome::unknown(why_unknown(&bounds)),
    };
    outcome = outcome.with_field("objective", inquiry.board.objective);
    if let Some(found) = inquiry.first() {
        let (player, needs) = (found.strategy.player, found.memory.in_words());
        outcome = outcome
            .with_field("memory", found.memory)
            .with_note(format!("The strategy of {player} needs {needs}."));
    }
    outcome = with_starts(with_bounds(outcome, &bounds), game, &question, &inquiry);
    if inquiry.first().is_none() {
        return Ok(outcome);
    }
    let below = bounds.least().and_then(|_| bounds.refutation.take());
    let strategies = inquiry.found.into_iter().map(|found| found.strategy).collect_vec();
    let evidence = Evidence { question, strategies, below };
    // The certificate must stand for every verdict that is reported.
    let proved = evidence.strategies.iter().flat_map(|strategy| &strategy.starts).unique_by(|start| start.0);
    if proved.count() < inquiry.winners.iter().flatten().count() {
        return Ok(outcome);
    }
    let certified =
        Outcome::proved(outcome.verdict == Verdict::Win, recurve_checker::Evidence::Global(evidence));
    Outcome { fields: outcome.fields, notes: outcome.notes, ..certified }.checked(game)
}

fn why_unknown(bounds: &Bounds) -> String {
    let refuted = bounds
        .refuted
        .map_or("no bound has been tried".into(), |bound| format!("every bound up to {bound} is refuted"));
    match bounds.stop {
        Some(stop) => format!("{stop} ({refuted})"),
        None => format!("{refuted}, and a larger one may win; `--max-bound` sets how far to search"),
    }
}

fn with_bounds(mut outcome: Outcome, bounds: &Bounds) -> Outcome {
    if bounds.is_pumped {
        return outcome.with_note("Player 1 can pump a waiting stretch beyond every bound.");
    }
    if let Some(least) = bounds.least() {
        return outcome
            .with_field("least_bound", least)
            .with_note(format!("The least bound that wins is {least}."));
    }
    if let Some(refuted) = bounds.refuted {
        outcome = outcome.with_field("largest_bound_refuted", refuted);
        if outcome.verdict == Verdict::Win {
            let most = bounds.won.map_or(String::new(), |won| format!(" and at most {won}"));
            let advice = "`--max-bound` sets how far to search";
            outcome =
                outcome.with_note(format!("The least bound that wins is above {refuted}{most}; {advice}."));
        }
    }
    outcome
}

/// Adds the verdict of each start that was asked about, or the sizes of the regions of a finite arena.
fn with_starts(outcome: Outcome, game: &Game, question: &Question, inquiry: &Inquiry) -> Outcome {
    match game {
        _ if !question.starts.is_empty() => {}
        Game::Pushdown(game) if !game.queries.is_empty() => {}
        Game::Parity(game) => {
            let won_by = |player| inquiry.winners.iter().filter(|&&winner| winner == Some(player)).count();
            let (size, [won, lost]) = (game.graph.len(), [Player::Zero, Player::One].map(won_by));
            let note = format!("Of the {size} vertices, player 0 wins {won} and player 1 wins {lost}.");
            return outcome.with_field("regions", [won, lost]).with_note(note);
        }
        _ => return outcome,
    }
    let (names, board) = (Names::new(game), &inquiry.board);
    let verdicts = board.starts.iter().zip(&inquiry.winners).map(|(&start, winner)| {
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
