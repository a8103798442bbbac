//! Evidence about games with a bound on rounds, contexts or phases.

mod cones;
pub mod interfaces;
mod no_run;
pub mod stages;
pub mod strategy;

use std::io::BufRead;

use recurve_encodings::rounds::{BoundedGame, Bounds, TooLarge};
use recurve_games::dynamic::{Dynamic, Schedule};
use recurve_games::multi_pushdown::MultiPushdown;
use recurve_games::{Game, Name, Player};
use recurve_reductions::rounds::cones::Cone;
use recurve_reductions::rounds::processes::Processes;
use recurve_reductions::rounds::question::{self, Overrides, Posed, as_rounds, counted, in_words};
use recurve_reductions::rounds::spotlight::Spotlight;
use recurve_reductions::rounds::stacks::Stacks;
use recurve_reductions::rounds::system::System;
use recurve_reductions::rounds::{stage, two_stacks};
use serde::{Deserialize, Serialize};

use self::stages::Stages;
use self::strategy::StrategyGraph;
use crate::{Verdict, global, lrat};

/// The question and the grounds for its verdict.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Evidence {
    /// How the question differs from the game's own.
    #[serde(flatten)]
    pub overrides: Overrides,
    /// The grounds for the verdict under each schedule that was asked about.
    pub claims: Vec<Claim>,
}

/// The grounds for the verdict under one schedule.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Claim {
    /// The schedule, if not the game's own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub schedule: Option<Schedule>,
    /// The grounds.
    pub grounds: Grounds,
}

/// Why a verdict holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Grounds {
    /// The winner's strategy, which visits finitely many positions.
    Strategy(StrategyGraph),
    /// Player 1's strategy in the [`Spotlight`] game.
    Spotlight(StrategyGraph),
    /// The interfaces of each round, which hold no final configuration.
    Interfaces(Vec<interfaces::Merging>),
    /// The configurations that lead to a final global state, which exclude the start.
    Cones(Vec<Cone>),
    /// A proof by phases, for a dynamic game in its game on [two stacks](two_stacks).
    Stages(Box<Stages>),
    /// No verdict: the proof that follows refutes the formula for a run within these bounds.
    NoRun(Bounds),
}

/// Why the evidence proves nothing.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs)] // Each message says what its variant means.
pub enum Error {
    #[error(transparent)]
    Question(#[from] question::Error),
    #[error("the certificate names a schedule that does not apply to a {0} game")]
    Schedule(&'static str),
    #[error("the certificate makes no claim")]
    NoClaim,
    #[error("grounds of this kind do not prove `{0}` in this game")]
    Grounds(Verdict),
    #[error("the strategy has no node {0}")]
    NoNode(usize),
    #[error("node {0} of the strategy is reached at two different positions")]
    TwoPositions(usize),
    #[error("at node {0} of the strategy, {1} has lost")]
    Beaten(usize, Player),
    #[error("at node {0} of the strategy, the play is not over but no move is given")]
    Unfinished(usize),
    #[error("at node {0} of the strategy, process {2} cannot take rule {1}")]
    Illegal(usize, u32, u32),
    #[error(
        "at node {0} of the strategy, the opponent can take rule {1} with process {2}, and there is no answer"
    )]
    Unanswered(usize, u32, u32),
    #[error("the strategy has a cycle through node {0} on which {1} loses")]
    Cycle(usize, Player),
    #[error("the interfaces of round {0} are not closed: some process can leave them")]
    OpenInterfaces(u32),
    #[error("the interfaces of round {0} hold a final configuration")]
    FinalInterface(u32),
    #[error("the interfaces cover {0} rounds, which is too few")]
    TooFewRounds(usize),
    #[error("cone {0} is malformed, or holds the start")]
    BadCone(usize),
    #[error("the cones are not closed: they miss a configuration at `{0}` that leads to a final state")]
    OpenCones(Name),
    #[error("the certificate has claims for {0} phases, and the game has fewer")]
    TooManyPhases(usize),
    #[error(transparent)]
    StageGame(#[from] stage::Error),
    #[error("a proof for phase {0} answers another question than that of its stage")]
    RephrasedStage(usize),
    #[error("in the game of a stage of phase {0}, {1}")]
    Stage(usize, Box<global::Error>),
    #[error(transparent)]
    TooLarge(#[from] TooLarge),
    #[error("the formula for {0} is too large for so short a proof")]
    ShortProof(Bounds),
    #[error(transparent)]
    Proof(#[from] lrat::Error),
}

/// Checks the evidence for a verdict, and returns what it proves, in words.
pub fn check(
    game: &Game,
    verdict: Verdict,
    evidence: &Evidence,
    proof: &mut dyn BufRead,
) -> Result<String, Error> {
    if evidence.claims.is_empty() {
        return Err(Error::NoClaim);
    }
    let asked = evidence.overrides.apply(game)?;
    // The threads of a concurrent system join by moves that must not count as contexts.
    let fits = |schedule: Schedule| {
        !matches!(
            (game, schedule.parts()),
            (Game::MultiPushdown(_), _) | (Game::Concurrent(_), (_, true)) | (_, (0, _))
        )
    };
    if !evidence.claims.iter().filter_map(|claim| claim.schedule).all(fits) {
        return Err(Error::Schedule(game.kind()));
    }
    let claims = evidence.claims.iter();
    let proved: Result<Vec<String>, Error> = match Posed::new(asked.clone())? {
        Posed::Stacks(game) => claims.map(|claim| check_stacks(&game, verdict, &claim.grounds)).collect(),
        Posed::Processes(game) => claims.map(|claim| check_processes(&game, verdict, claim, proof)).collect(),
    };
    Ok(evidence.overrides.qualify(&asked, &proved?.join("; ")))
}

fn winner(verdict: Verdict) -> Result<Player, Error> {
    match verdict {
        Verdict::Win => Ok(Player::Zero),
        Verdict::Lose => Ok(Player::One),
        Verdict::Unknown => Err(Error::Grounds(verdict)),
    }
}

fn check_stacks(game: &MultiPushdown, verdict: Verdict, grounds: &Grounds) -> Result<String, Error> {
    let (stacks, winner) = (Stacks::new(game), winner(verdict)?);
    match grounds {
        Grounds::Strategy(strategy) => strategy.check(&stacks, winner)?,
        Grounds::Stages(stages) => stages.check(&stacks, winner)?,
        _ => return Err(Error::Grounds(verdict)),
    }
    Ok(format!("player 0 {verdict}s the `{}` game with {}", game.objective, counted(game.phases, "phase")))
}

fn check_processes(
    game: &Dynamic,
    verdict: Verdict,
    claim: &Claim,
    proof: &mut dyn BufRead,
) -> Result<String, Error> {
    const ALWAYS: &str = "player 0 loses with any number of rounds or contexts";
    let (system, schedule) = (&System::new(game), claim.schedule.unwrap_or(game.schedule));
    let (words, rounds) = (in_words(schedule), as_rounds(schedule));
    match (&claim.grounds, verdict) {
        (Grounds::Strategy(strategy), _) => {
            strategy.check(&Processes::new(system, schedule), winner(verdict)?)?;
            Ok(format!("player 0 {verdict}s with {words}"))
        }
        (Grounds::Stages(_), _) if let Some(rounds) = rounds => {
            let Ok(stacks) = two_stacks::game(system, rounds, &mut |_| Ok::<_, std::convert::Infallible>(()));
            check_stacks(&stacks, verdict, &claim.grounds)?;
            Ok(format!("player 0 {verdict}s with {words}"))
        }
        (Grounds::Spotlight(strategy), Verdict::Lose) => {
            strategy.check(&Spotlight::new(system), Player::One).map(|()| ALWAYS.into())
        }
        (Grounds::Cones(cones), Verdict::Lose) if system.must_reach() => {
            cones::check(system, cones).map(|()| ALWAYS.into())
        }
        (Grounds::Interfaces(mergings), Verdict::Lose) if system.must_reach() => {
            // Every run fits into some number of rounds, and one context is one round.
            match interfaces::check(system, mergings)? {
                true => Ok(ALWAYS.into()),
                false if rounds.is_some_and(|rounds| mergings.len() >= rounds as usize) => {
                    Ok(format!("player 0 loses with {words} or fewer"))
                }
                false => Err(Error::TooFewRounds(mergings.len())),
            }
        }
        (&Grounds::NoRun(bounds), Verdict::Unknown) if system.is_solo() => {
            no_run::check(&BoundedGame::certified(game, schedule, bounds, Player::One)?, proof)?;
            Ok(format!("with {words}, no run wins within {bounds}; this says nothing of larger runs"))
        }
        _ => Err(Error::Grounds(verdict)),
    }
}
