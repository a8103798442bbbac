//! A proof by phases: a claim about each stage, and a winning strategy in the pushdown game that tests it.

use recurve_games::{Game, Player};
use recurve_reductions::global::Question;
use recurve_reductions::rounds::stacks::Stacks;
use recurve_reductions::rounds::stage::{self, StageClaim};
use serde::{Deserialize, Serialize};

use super::Error;
use crate::global;

/// The claims and their proofs.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stages {
    /// The proof for the moves before the first phase.
    pub opening: global::Evidence,
    /// The stages of each phase, from the first. Nothing is claimed of those that are not listed.
    pub phases: Vec<Vec<(StageClaim, global::Evidence)>>,
}

impl Stages {
    /// Checks that `winner` wins from the start.
    pub(super) fn check(&self, stacks: &Stacks, winner: Player) -> Result<(), Error> {
        let allowed = stacks.game.phases as usize;
        if self.phases.len() > allowed {
            return Err(Error::TooManyPhases(self.phases.len()));
        }
        let claims: Vec<Vec<&StageClaim>> =
            self.phases.iter().map(|stages| stages.iter().map(|(claim, _)| claim).collect()).collect();
        let check_stage = |phase: usize, claim, proof: &global::Evidence| {
            let later = (phase < allowed).then(|| claims.get(phase).map_or(&[][..], Vec::as_slice));
            let game = Game::from(stage::game(stacks, winner, claim, later)?);
            if proof.question != Question::default() {
                return Err(Error::RephrasedStage(phase));
            }
            global::check(&game, winner == Player::Zero, proof)
                .map_err(|error| Error::Stage(phase, Box::new(error)))
        };
        check_stage(0, None, &self.opening)?;
        for (phase, stages) in (1..).zip(&self.phases) {
            for (claim, proof) in stages {
                check_stage(phase, Some(claim), proof)?;
            }
        }
        Ok(())
    }
}
