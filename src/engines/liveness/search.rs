//! The default engine: guess the claims by SAT, test the guess, and learn from each failure.
//!
//! Once it is fixed which instances are entered and what each claims, the rest is a finite parity game, so the solver
//! sees only those decisions. Each instance is tested on its callees' word, which keeps lemmas short and lets a new
//! candidate skip all instances that it does not concern. When all pass, the whole arena is solved. Then either the
//! root is won, or some instances rely on each other in a recursion that loses, which gives a lemma about that group.

use indexmap::IndexSet;
use itertools::Itertools;
use recurve_encodings::Lit;
use recurve_encodings::liveness::{ClaimArena, InstanceId, Place};
use recurve_games::parity::Components;
use recurve_games::recursive::Recursive;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::evaluate::{Evaluation, Evaluator};
use super::lemmas::Lemmas;
use super::proposer::Proposer;
use super::{Decision, Loss, greedy};
use crate::{Error, Options, Stop};

struct Search<'a> {
    /// The lemmas and the candidate.
    lemmas: Lemmas<'a>,
    /// Tests candidates.
    evaluator: Evaluator<'a>,
    /// The instances to test, since the candidate has changed for them or for a callee.
    touched: IndexSet<InstanceId, FxBuildHasher>,
}

/// Decides the game whose arena this is.
pub(super) fn decide(game: &Recursive, arena: &ClaimArena, options: &Options) -> Result<Decision, Error> {
    let touched = arena.instances.iter().map(|instance| arena.points[instance.entrance].instance).collect();
    let mut evaluator = Evaluator::new(arena, &options.budget);
    let mut search = Search { lemmas: Lemmas::new(&mut evaluator)?, evaluator, touched };
    greedy::construct(&mut search.evaluator, &mut search.lemmas)?;
    let (mut proposer, mut round) = (Proposer::new(options), 0u64);
    while let Some(changes) = proposer.next(&search.lemmas)? {
        search.apply(changes);
        if search.test_touched()?
            && let Some(won) = search.test_whole()?
        {
            return Ok(Decision::Won(Box::new(won)));
        }
        round += 1;
        if round.is_power_of_two() || round.is_multiple_of(1024) {
            let lemmas = search.lemmas.refutation.lemmas.len();
            options.budget.set_progress(format!("{round} sets of claims failed; {lemmas} lemmas"));
        }
    }
    search.lemmas.finish();
    // The lemmas are checked even when no certificate is wanted: then only the SAT solver is taken on trust.
    let checked = search.lemmas.refutation.check_lemmas(game, arena);
    checked.map_err(|error| Error::Solver(format!("a lemma is wrong: {error}")))?;
    if !options.certify {
        return Ok(Decision::Lost(Loss::Reported(options.backend)));
    }
    let proof = proposer.proof(&search.lemmas)?;
    Ok(Decision::Lost(Loss::Refuted(search.lemmas.refutation, proof)))
}

impl Search<'_> {
    /// Changes the candidate, and touches the instances that may fail because of it.
    fn apply(&mut self, literals: Vec<Lit>) {
        let arena = self.lemmas.arena;
        for literal in literals {
            let (vertex, is_true) = (self.lemmas.vertex(literal), literal > 0);
            if self.lemmas.candidate[vertex].replace(is_true) == Some(is_true) {
                continue;
            }
            // A smaller claim, or a promise to win, is a burden on the instance. The opposite is one on its callers.
            if arena.points[vertex].is_exit() == is_true {
                let callers = &arena.instance(vertex).callers;
                self.touched.extend(callers.iter().map(|&call| arena.points[call].instance));
            } else {
                self.touched.insert(arena.points[vertex].instance);
            }
        }
    }

    fn is_entered(&self, instance: InstanceId) -> bool {
        self.lemmas.candidate[self.lemmas.arena.instances[instance].entrance] == Some(true)
    }

    /// Tests the touched instances, learns from those that fail, and says whether all pass.
    fn test_touched(&mut self) -> Result<bool, Stop> {
        for instance in std::mem::take(&mut self.touched) {
            if !self.is_entered(instance) {
                continue;
            }
            let evaluation = self.evaluator.instance(instance, &self.lemmas.candidate)?;
            if !evaluation.is_won() {
                self.lemmas.learn(&mut self.evaluator, &evaluation, |other| other == instance)?;
                self.touched.insert(instance);
            }
        }
        Ok(self.touched.is_empty())
    }

    /// Tests all entered instances together. If the root is lost, learns from each group that is to blame.
    fn test_whole(&mut self) -> Result<Option<Evaluation>, Stop> {
        let arena = self.lemmas.arena;
        let candidate = &self.lemmas.candidate;
        let entrances = arena.instances.iter().map(|instance| instance.entrance);
        let starts = entrances.filter(|&entrance| candidate[entrance] == Some(true)).collect_vec();
        let is_entered = |instance: InstanceId| candidate[arena.instances[instance].entrance] == Some(true);
        let whole = self.evaluator.evaluate(&starts, candidate, is_entered)?;
        if whole.is_won() {
            return Ok(Some(whole));
        }
        for group in self.losing_groups(&whole) {
            let members: FxHashSet<InstanceId> = group.iter().copied().collect();
            let is_member = |instance| members.contains(&instance);
            let start = arena.instances[group[0]].entrance;
            let lost = self.evaluator.evaluate(&[start], &self.lemmas.candidate, is_member)?;
            self.lemmas.learn(&mut self.evaluator, &lost, is_member)?;
        }
        Ok(None)
    }

    /// The least groups of entered instances that player 1 wins without entering any other.
    fn losing_groups(&self, whole: &Evaluation) -> Vec<Vec<InstanceId>> {
        let lost = (0..whole.vertices.len() as u32).filter(|&number| !whole.wins(number)).collect_vec();
        let (mut groups, mut leads_to_group) = (Vec::new(), vec![false; whole.vertices.len()]);
        let examine = |component: &[u32]| {
            let mut successors = component.iter().flat_map(|&number| whole.successors(number));
            let is_above = successors.any(|&next| leads_to_group[next as usize]);
            let points =
                component.iter().map(|&number| &self.lemmas.arena.points[whole.vertices[number as usize]]);
            let entered =
                points.filter(|point| point.place == Place::Entrance && self.is_entered(point.instance));
            let group = entered.map(|point| point.instance).collect_vec();
            for &number in component {
                leads_to_group[number as usize] = is_above || !group.is_empty();
            }
            groups.extend((!is_above && !group.is_empty()).then_some(group));
        };
        Components::new(whole.vertices.len()).split(&lost, |number| whole.successors(number), examine);
        groups
    }
}
