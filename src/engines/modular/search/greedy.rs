//! The first candidate: each instance, callees first, takes a small set of exits with which it wins.
//!
//! Under `reach` no instance wins until it is shown to, so the calls come out acyclic. Under `avoid` each starts out
//! winning with no exit, and takes more as it has to. On most programs this is a winning strategy already.

use std::collections::VecDeque;

use recurve_encodings::Lit;
use recurve_encodings::modular::{Arena, ByVertex, Instance, Kind, Vertex};

use crate::engines::modular::evaluate::{Assumptions, Evaluator};
use crate::engines::modular::theory::{ExitCoding, Theory};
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
    let arena = theory.arena;
    let mut scratch =
        Scratch { is_fixed: arena.table(false), visited: arena.table(false), ..Scratch::default() };
    for &unit in units {
        if arena.kind(theory.vertex(unit)) == Kind::Exit {
            theory.assign(unit);
            scratch.is_fixed[theory.vertex(unit)] = true;
        }
    }
    // Vertices inside an instance take their values from the result, and must not hold it back.
    let variables = theory.refutation.variables.iter().copied();
    let inner: Vec<Vertex> = variables.filter(|&vertex| vertex > arena.instance(vertex).entry).collect();
    for &vertex in &inner {
        theory.candidate[vertex] = None;
    }
    for (instance, &coding) in arena.instances.iter().zip(&theory.codings) {
        if coding == ExitCoding::Selector {
            let is_picked = |&exit: &Vertex| scratch.is_fixed[exit] && theory.candidate[exit] == Some(true);
            let open = instance.exits().find(|&exit| !scratch.is_fixed[exit]);
            let picked = instance.exits().find(is_picked).or(open);
            for exit in instance.exits() {
                theory.candidate[exit] = Some(Some(exit) == picked);
            }
        }
    }
    settle(theory, evaluator, &mut scratch, budget)?;
    for &vertex in &inner {
        theory.candidate[vertex] = Some(evaluator.wins(vertex));
    }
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
    let mut is_waiting: Vec<bool> = (arena.instances.iter().zip(&theory.codings))
        .map(|(instance, coding)| !coding.is_free_choice() && !theory.dead[instance.entry])
        .collect();
    // Breadth first from the root, callees tend to come last.
    let mut waiting: VecDeque<usize> =
        breadth_first(arena).into_iter().rev().filter(|&number| is_waiting[number]).collect();
    for &number in &waiting {
        theory.candidate[arena.instances[number].entry] = Some(!arena.reach);
    }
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
            let (caller, entry) = (arena.instance_number(call), arena.instance(call).entry);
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
    is_fixed: ByVertex<bool>,
    /// All false, between uses.
    visited: ByVertex<bool>,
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
        let is_free = |&exit: &Vertex| theory.candidate[exit] == Some(false) && !self.is_fixed[exit];
        self.extra.clear();
        self.extra.extend(instance.exits().filter(is_free));
        let candidate = &mut theory.candidate;
        for &exit in &self.extra {
            candidate[exit] = Some(true);
        }
        let wins = evaluator.locally(instance, candidate);
        candidate[instance.entry] = Some(wins);
        if wins {
            self.follow(evaluator, instance, candidate);
        }
        for &exit in &self.extra {
            candidate[exit] = Some(self.visited[exit]);
        }
        self.extra.retain(|&exit| self.visited[exit]);
        for vertex in self.reached.drain(..) {
            self.visited[vertex] = false;
        }
        if self.extra.len() > 1 {
            for &exit in self.extra.iter().take(MOST_TRIES) {
                candidate[exit] = Some(false);
                candidate[exit] = Some(!evaluator.locally(instance, candidate));
            }
        }
        wins || !reach
    }

    /// Marks what the strategy of the latest evaluation visits.
    fn follow(&mut self, evaluator: &Evaluator, instance: &Instance, candidate: &Assumptions) {
        let arena = evaluator.arena;
        self.reach(instance.entry);
        let mut done = 0;
        while let Some(&vertex) = self.reached.get(done) {
            done += 1;
            if arena.kind(vertex) == Kind::Choice {
                self.reach(arena.successors(vertex)[evaluator.winning_move(vertex)]);
                continue;
            }
            let callee_entries = usize::from(arena.kind(vertex) == Kind::Call);
            for (next, guard) in arena.guarded_successors(vertex).skip(callee_entries) {
                if guard.is_none_or(|exit| candidate[exit] == Some(true)) {
                    self.reach(next);
                }
            }
        }
    }

    fn reach(&mut self, vertex: Vertex) {
        if !std::mem::replace(&mut self.visited[vertex], true) {
            self.reached.push(vertex);
        }
    }
}
