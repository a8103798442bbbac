//! The first candidate: each instance, callees first, takes a small set of exits with which it wins.
//!
//! Under `reach` no instance wins until it is shown to, so the calls come out acyclic. Under `avoid` each starts out
//! winning with no exit, and takes more as it has to. On most programs this is a winning strategy already.

use std::collections::VecDeque;

use recurve_encodings::Lit;
use recurve_encodings::modular::{Arena, Instance, Kind, Vertex};

use super::theory::{Shape, Theory};
use crate::modular::evaluate::Evaluator;
use crate::{Budget, Stop};

/// How many times over the arena may be evaluated. The candidate need not be finished.
const PASSES: usize = 12;
/// The most exits that an instance tries to do without, one evaluation each.
const MOST_TRIES: usize = 8;

/// Makes the first candidate, keeping to the `units` that speak of exits.
pub(super) fn construct(
    theory: &mut Theory,
    evaluator: &mut Evaluator,
    units: &[Lit],
    budget: &Budget,
) -> Result<(), Stop> {
    let (arena, size) = (theory.arena, theory.arena.vertices().len());
    let mut scratch =
        Scratch { is_fixed: vec![false; size], visited: vec![false; size], ..Scratch::default() };
    for &unit in units {
        if arena.kind(theory.vertex(unit)) == Kind::Exit {
            theory.assign(unit);
            scratch.is_fixed[theory.vertex(unit) as usize] = true;
        }
    }
    // Vertices inside an instance take their values from the result, and must not hold it back.
    let variables = theory.refutation.variables.iter().copied();
    let inner: Vec<Vertex> = variables.filter(|&vertex| vertex > arena.instance(vertex).entry).collect();
    inner.iter().for_each(|&vertex| theory.candidate[vertex as usize] = None);
    settle(theory, evaluator, &mut scratch, budget)?;
    inner.iter().for_each(|&vertex| theory.candidate[vertex as usize] = Some(evaluator.wins(vertex)));
    Ok(())
}

/// Revises each instance, and again when a callee changes.
fn settle(
    theory: &mut Theory,
    evaluator: &mut Evaluator,
    scratch: &mut Scratch,
    budget: &Budget,
) -> Result<(), Stop> {
    let arena = theory.arena;
    let mut is_waiting: Vec<bool> = (arena.instances.iter().zip(&theory.shapes))
        .map(|(instance, &shape)| shape != Shape::Switch && !theory.dead[instance.entry as usize])
        .collect();
    // Breadth first from the root, callees tend to come last.
    let mut waiting: VecDeque<usize> =
        breadth_first(arena).into_iter().rev().filter(|&number| is_waiting[number]).collect();
    waiting
        .iter()
        .for_each(|&number| theory.candidate[arena.instances[number].entry as usize] = Some(!arena.reach));
    let (mut work, mut turns) = (0, 0u32);
    while let Some(number) = waiting.pop_front().filter(|_| work < PASSES * arena.vertices().len()) {
        let instance = &arena.instances[number];
        is_waiting[number] = false;
        work += instance.vertices.len();
        turns += 1;
        if turns.is_multiple_of(256) {
            budget.check()?;
        }
        if !scratch.revise(theory, evaluator, instance) {
            continue;
        }
        for &call in evaluator.callers(number) {
            let (caller, entry) = (arena.instance_number(call), arena.instance(call).entry as usize);
            // Under `reach` a win is final, and under `avoid` a loss is.
            let is_open = !theory.dead[entry] && theory.candidate[entry] != Some(arena.reach);
            if is_open && !std::mem::replace(&mut is_waiting[caller], true) {
                waiting.push_back(caller);
            }
        }
    }
    Ok(())
}

/// The instances that the root may call, the nearest first.
fn breadth_first(arena: &Arena) -> Vec<usize> {
    let (mut order, mut is_found, mut done) = (vec![0], vec![false; arena.instances.len()], 0);
    is_found[0] = true;
    while let Some(&number) = order.get(done) {
        let callees = arena.callees.successors(number as u32).iter().map(|&callee| callee as usize);
        order.extend(callees.filter(|&callee| !std::mem::replace(&mut is_found[callee], true)));
        done += 1;
    }
    order
}

#[derive(Default)]
struct Scratch {
    /// The exits that propagation has settled.
    is_fixed: Vec<bool>,
    /// All false, between uses.
    visited: Vec<bool>,
    /// The vertices visited.
    reached: Vec<Vertex>,
    /// The exits that the current instance has taken on and might do without.
    extra: Vec<Vertex>,
}

impl Scratch {
    /// Lets an instance take more exits if it needs them, and says whether its callers are affected.
    fn revise(&mut self, theory: &mut Theory, evaluator: &mut Evaluator, instance: &Instance) -> bool {
        let reach = theory.arena.reach;
        if !reach && evaluator.locally(instance, &theory.candidate) {
            return false;
        }
        let is_free =
            |&exit: &Vertex| theory.candidate[exit as usize] == Some(false) && !self.is_fixed[exit as usize];
        self.extra.clear();
        self.extra.extend(instance.exits().filter(is_free));
        let candidate = &mut theory.candidate;
        self.extra.iter().for_each(|&exit| candidate[exit as usize] = Some(true));
        let wins = evaluator.locally(instance, candidate);
        candidate[instance.entry as usize] = Some(wins);
        if wins {
            self.follow(evaluator, instance, candidate);
        }
        self.extra.retain(|&exit| *candidate[exit as usize].insert(self.visited[exit as usize]));
        self.reached.drain(..).for_each(|vertex| self.visited[vertex as usize] = false);
        if self.extra.len() > 1 {
            for &exit in self.extra.iter().take(MOST_TRIES) {
                candidate[exit as usize] = Some(false);
                candidate[exit as usize] = Some(!evaluator.locally(instance, candidate));
            }
        }
        wins || !reach
    }

    /// Marks what the strategy of the latest evaluation visits.
    fn follow(&mut self, evaluator: &Evaluator, instance: &Instance, candidate: &[Option<bool>]) {
        let arena = evaluator.arena;
        self.reach(instance.entry);
        let mut done = 0;
        while let Some(&vertex) = self.reached.get(done) {
            done += 1;
            let successors = arena.successors(vertex);
            match arena.kind(vertex) {
                Kind::Choice => self.reach(successors[evaluator.winning_move(vertex)]),
                Kind::Demand | Kind::Exit => successors.iter().for_each(|&next| self.reach(next)),
                Kind::Call => {
                    let possible =
                        arena.returns(vertex).filter(|&(exit, _)| candidate[exit as usize] == Some(true));
                    possible.for_each(|(_, next)| self.reach(next));
                }
            }
        }
    }

    fn reach(&mut self, vertex: Vertex) {
        if !std::mem::replace(&mut self.visited[vertex as usize], true) {
            self.reached.push(vertex);
        }
    }
}
