//! The first candidate: each instance, callees first, makes a small claim with which it wins.
//!
//! No instance wins until it is shown to, so the calls between instances come out acyclic, and no recursion can spoil
//! the result. An instance first tries to do without the exits after which some caller is sure to lose. On most
//! programs this is a winning strategy already.

use std::collections::VecDeque;

use itertools::Itertools;
use recurve_encodings::liveness::{ClaimArena, InstanceId, Place, Vertex, Via};

use super::evaluate::{Assumptions, Evaluation, Evaluator};
use super::lemmas::Lemmas;
use crate::Stop;

/// How many times over the arena may be evaluated. The candidate need not be finished.
const PASSES: usize = 24;
/// The most exits that an instance tries to do without, one evaluation each.
const MOST_TRIES: usize = 8;

/// How the callers feel about an exit.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Harm {
    /// None is sure to lose after it.
    None,
    /// One is, and player 0 may be able to avoid that call.
    Possible,
    /// One is, and player 1 can force that call.
    Certain,
}

struct Greedy<'s, 'a> {
    /// Tests claims.
    evaluator: &'s mut Evaluator<'a>,
    /// The lemmas and the candidate.
    lemmas: &'s mut Lemmas<'a>,
    /// How the callers feel about each exit.
    harm: Vec<Harm>,
    /// The vertices that have been evaluated, with repeats.
    work: usize,
}

/// Makes the first candidate, and learns which exits the calls that must be made rule out.
pub(super) fn construct<'a>(evaluator: &mut Evaluator<'a>, lemmas: &mut Lemmas<'a>) -> Result<(), Stop> {
    let arena = lemmas.arena;
    let mut greedy = Greedy { evaluator, lemmas, harm: vec![Harm::None; arena.points.len()], work: 0 };
    let order = callees_first(arena);
    for &instance in &order {
        greedy.find_harm(instance)?;
    }
    greedy.settle(order)?;
    // An instance that must be entered is taken to win, even if it was not shown to.
    for instance in &arena.instances {
        let entrance = instance.entrance;
        lemmas.candidate[entrance] = lemmas.facts[entrance].or(lemmas.candidate[entrance]);
    }
    Ok(())
}

/// The instances, the farthest from the start first.
fn callees_first(arena: &ClaimArena) -> Vec<InstanceId> {
    let mut callees = vec![Vec::new(); arena.instances.len()];
    for (instance, id) in arena.instances.iter().zip(0..) {
        for &call in &instance.callers {
            callees[arena.points[call].instance].push(InstanceId(id));
        }
    }
    let mut order: indexmap::IndexSet<InstanceId> = [arena.points[ClaimArena::ROOT].instance].into();
    let mut done = 0;
    while let Some(&caller) = order.get_index(done) {
        order.extend(&callees[caller]);
        done += 1;
    }
    order.into_iter().rev().collect()
}

impl Greedy<'_, '_> {
    /// Looks for the returns in an instance after which player 0 loses whatever the claims are.
    fn find_harm(&mut self, id: InstanceId) -> Result<(), Stop> {
        let arena = self.lemmas.arena;
        let (mut calls, mut waiting) = (Vec::new(), vec![arena.instances[id].entrance]);
        let mut is_seen = rustc_hash::FxHashSet::default();
        while let Some(vertex) = waiting.pop() {
            let point = &arena.points[vertex];
            calls.extend(matches!(point.place, Place::Call(..)).then_some(vertex));
            let next = point.moves.iter().map(|step| step.to);
            waiting.extend(next.filter(|&to| arena.points[to].instance == id && is_seen.insert(to)));
        }
        let returns = |call: Vertex| arena.points[call].moves.iter().enumerate().skip(1);
        let starts: indexmap::IndexSet<Vertex, rustc_hash::FxBuildHasher> =
            calls.iter().flat_map(|&call| returns(call)).map(|(_, step)| step.to).collect();
        let listed = starts.iter().copied().collect_vec();
        let evaluation = self.evaluator.evaluate(&listed, &self.lemmas.facts, |other| other == id)?;
        for call in calls {
            for (position, step) in returns(call) {
                let (Via::Claim(exit), Some(number)) = (step.via, starts.get_index_of(&step.to)) else {
                    continue;
                };
                if evaluation.wins(number as u32) || self.harm[exit] == Harm::Certain {
                    continue;
                }
                self.harm[exit] = Harm::Possible;
                if self.lemmas.facts[call] == Some(true) && self.lemmas.facts[exit].is_none() {
                    self.harm[exit] = Harm::Certain;
                    let mut blame = evaluation.blame(arena, &[number as u32]);
                    // If his strategy comes back to the call, it wins there already with the move that it has.
                    if evaluation.visited(&[number as u32]).iter().all(|&(vertex, _)| vertex != call) {
                        blame.trap.moves.push((call, position));
                        blame.needed.push((exit, true));
                    }
                    blame.trap.starts = vec![call];
                    self.lemmas.add(blame);
                }
            }
        }
        Ok(())
    }

    /// Tries each instance, and again when a callee comes to win.
    fn settle(&mut self, order: Vec<InstanceId>) -> Result<(), Stop> {
        let arena = self.lemmas.arena;
        for instance in &arena.instances {
            self.lemmas.candidate[instance.entrance] = Some(false);
        }
        let (mut waiting, mut is_waiting) = (VecDeque::from(order), vec![true; arena.instances.len()]);
        while let Some(id) = waiting.pop_front().filter(|_| self.work < PASSES * arena.points.len()) {
            if !self.claim(id)? {
                is_waiting[id] = false;
                continue;
            }
            self.lemmas.candidate[arena.instances[id].entrance] = Some(true);
            for &call in &arena.instances[id].callers {
                let caller = arena.points[call].instance;
                if !std::mem::replace(&mut is_waiting[caller], true) {
                    waiting.push_back(caller);
                }
            }
        }
        Ok(())
    }

    /// Gives an instance a small claim with which it wins, if it finds one.
    fn claim(&mut self, id: InstanceId) -> Result<bool, Stop> {
        let arena = self.lemmas.arena;
        let exits = arena.instances[id].exits.iter().copied();
        let open = exits.filter(|&exit| self.lemmas.facts[exit].is_none()).collect_vec();
        let mut used = None;
        for tolerated in [Harm::None, Harm::Possible] {
            if used.is_none()
                && (tolerated == Harm::None || open.iter().any(|&exit| self.harm[exit] == tolerated))
            {
                let allowed = open.iter().copied().filter(|&exit| self.harm[exit] <= tolerated).collect_vec();
                used = self.exits_used(id, &allowed)?;
            }
        }
        let Some(mut used) = used else { return Ok(false) };
        for spared in used.iter().copied().take(MOST_TRIES).collect_vec() {
            if used.len() > 1 && used.contains(&spared) {
                let others = used.iter().copied().filter(|&exit| exit != spared).collect_vec();
                used = self.exits_used(id, &others)?.unwrap_or(used);
            }
        }
        for exit in open {
            self.lemmas.candidate[exit] = Some(used.iter().any(|&held| arena.is_no_worse(exit, held)));
        }
        Ok(true)
    }

    /// If an instance wins with the `allowed` exits, those that its strategy uses.
    fn exits_used(&mut self, id: InstanceId, allowed: &[Vertex]) -> Result<Option<Vec<Vertex>>, Stop> {
        let set_all = |candidate: &mut Assumptions, is_claimed| {
            for &exit in allowed {
                candidate[exit] = Some(is_claimed);
            }
        };
        set_all(&mut self.lemmas.candidate, true);
        let evaluation: Evaluation = self.evaluator.instance(id, &self.lemmas.candidate)?;
        set_all(&mut self.lemmas.candidate, false);
        self.work += evaluation.vertices.len();
        if !evaluation.is_won() {
            return Ok(None);
        }
        let visited = evaluation.visited(&[0]).into_iter().map(|(vertex, _)| vertex);
        let Lemmas { arena, facts, .. } = &*self.lemmas;
        Ok(Some(
            visited.filter(|&vertex| arena.points[vertex].is_exit() && facts[vertex].is_none()).collect(),
        ))
    }
}
