//! A checkable proof of what the exact solver finds.
//!
//! Its summaries say, for each stage, on which kinds of stacks the winner wins. Those are the claims. The checker turns
//! each into a pushdown game that she wins only if it is true, and the engine for such games finds her strategy there.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;

use recurve_checker::rounds::stages::Stages;
use recurve_checker::{Evidence, Verdict, global as global_evidence};
use recurve_games::multi_pushdown::MultiPushdown;
use recurve_games::{Game, Player};
use recurve_reductions::rounds::dfa::Dfa;
use recurve_reductions::rounds::stacks::Stacks;
use recurve_reductions::rounds::stage::{self, Kind, StageClaim};

use super::summary::Summary;
use super::{FIRST_SHARE, solve};
use crate::engines::global;
use crate::question::engine;
use crate::runtime::work::{Halt, Work};
use crate::{Error, Options};

/// A proof that `winner` wins `game`, unless it would be too large.
pub(in crate::engines::rounds) fn prove(
    game: &MultiPushdown,
    winner: Player,
    work: &mut Work,
) -> Result<Option<Stages>, Halt> {
    let stacks = Stacks::new(game);
    let (_, summaries) = solve(&stacks, Some(winner), &mut { FIRST_SHARE }, work)?;
    let claims: Vec<Vec<StageClaim>> = summaries
        .iter()
        .map(|stages| stages.iter().filter_map(|summary| claim(&stacks, summary, winner)).collect())
        .collect();
    let prove_stage = |phase: usize, claim: Option<&StageClaim>| {
        let later: Vec<&StageClaim> = claims.get(phase).into_iter().flatten().collect();
        match stage::game(&stacks, winner, claim, (phase < game.phases as usize).then_some(&later)) {
            Ok(game) => strategy(&game.into(), winner, work),
            Err(stage::Error::TooLarge) => Ok(None),
            Err(error) => Err(Error::Solver(error.to_string()).into()),
        }
    };
    let Some(opening) = prove_stage(0, None)? else { return Ok(None) };
    let mut phases = Vec::new();
    for (phase, claims) in (1..).zip(&claims) {
        let mut stages = Vec::new();
        for claim in claims {
            let Some(proof) = prove_stage(phase, Some(claim))? else { return Ok(None) };
            stages.push((claim.clone(), proof));
        }
        phases.push(stages);
    }
    Ok(Some(Stages { opening, phases }))
}

/// The strategy of `winner` in the game of a stage, unless a limit is reached.
fn strategy(game: &Game, winner: Player, work: &Work) -> Result<Option<global_evidence::Evidence>, Halt> {
    let options = Options {
        certify: true,
        budget: work.budget.clone(),
        threads: NonZeroUsize::new(1),
        ..Options::default()
    };
    let outcome = engine::run(&[global::ENGINES], game, &options)?;
    if outcome.verdict == Verdict::of(winner == Player::One) {
        return Err(
            Error::Solver("the engine `phases` and the game of one of its stages disagree".into()).into()
        );
    }
    Ok(match outcome.certificate.map(|certificate| certificate.evidence) {
        Some(Evidence::Global(evidence)) => Some(evidence),
        _ => None,
    })
}

/// Where `summary` says that `winner` wins, if anywhere.
fn claim(stacks: &Stacks, summary: &Summary, winner: Player) -> Option<StageClaim> {
    let wins = summary.wins(stacks, winner);
    let automaton = |(stack, dfa)| useful_edges(dfa, wins.iter().map(|(kinds, _)| kinds[stack]));
    let automata = summary.kinds.iter().enumerate().map(automaton).collect();
    (!wins.is_empty()).then_some(StageClaim { active: summary.active, automata, wins })
}

/// The edges of `dfa` on the ways to the `wanted` kinds.
fn useful_edges(dfa: &Dfa, wanted: impl Iterator<Item = Kind>) -> Vec<BTreeMap<u32, Kind>> {
    let mut sources = vec![Vec::new(); dfa.next.len()];
    for (from, successors) in (0..).zip(&dfa.next) {
        for (symbol, &to) in (0..).zip(successors) {
            sources[to as usize].push((from, symbol));
        }
    }
    let mut edges = vec![BTreeMap::new(); dfa.next.len()];
    let mut open: Vec<Kind> = wanted.collect();
    while let Some(to) = open.pop() {
        for (from, symbol) in std::mem::take(&mut sources[to as usize]) {
            edges[from as usize].insert(symbol, to);
            open.push(from);
        }
    }
    edges
}
