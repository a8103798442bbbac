//! What the search has learned, and the claims that it is about to test.

use indexmap::IndexSet;
use itertools::Itertools;
use recurve_checker::liveness::{Lemma, Refutation, Trap};
use recurve_encodings::Lit;
use recurve_encodings::liveness::{ClaimArena, Instance, InstanceId, Vertex};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::evaluate::{Assumptions, Blame, Evaluation, Evaluator};
use crate::Stop;

/// The most assumptions that a lemma tries to do without, one evaluation each.
const MOST_TRIES: usize = 12;

/// The lemmas, with the candidate.
pub(super) struct Lemmas<'a> {
    /// The arena.
    pub arena: &'a ClaimArena,
    /// What holds under all winning claims, and so needs no literal.
    pub facts: Assumptions,
    /// The facts, and a guess for every other exit and entrance.
    pub candidate: Assumptions,
    /// The lemmas as the checker wants them.
    pub refutation: Refutation,
    /// The variable of each vertex that has one.
    variables: FxHashMap<Vertex, Lit>,
    /// The game without exits, which is lost at the entrances of the instances that must return.
    without_exits: Evaluation,
    /// The instances that a lemma says this of.
    must_return: IndexSet<InstanceId, FxBuildHasher>,
    /// The facts, and for a moment the assumptions of a lemma.
    scratch: Assumptions,
}

impl<'a> Lemmas<'a> {
    /// No lemmas, and a candidate that claims and enters only what it must.
    pub fn new(evaluator: &mut Evaluator<'a>) -> Result<Self, Stop> {
        let (arena, facts) = (evaluator.arena, evaluator.arena.facts());
        Ok(Self {
            without_exits: evaluator.without_exits()?,
            must_return: IndexSet::default(),
            arena,
            candidate: facts.iter().map(|fact| fact.or(Some(false))).collect(),
            scratch: facts.clone(),
            facts,
            refutation: Refutation::default(),
            variables: FxHashMap::default(),
        })
    }

    /// Completes the refutation, once no more lemmas are to come.
    pub fn finish(&mut self) {
        let starts = self.must_return.iter().map(|instance| instance.0).collect_vec();
        self.refutation.must_return = self.without_exits.blame(self.arena, &starts).trap;
    }

    /// The vertex that `literal` speaks of.
    pub fn vertex(&self, literal: Lit) -> Vertex {
        self.refutation.variables[literal.unsigned_abs() as usize - 1]
    }

    /// Learns from an evaluation of the instances that it `looks_into`, which player 0 has lost at the first start.
    ///
    /// Player 1's strategy may rest on more assumptions than he needs, and a lemma excludes twice as many candidates
    /// for each that it leaves out. So he plays again without each of them in turn.
    pub fn learn(
        &mut self,
        evaluator: &mut Evaluator,
        lost: &Evaluation,
        looks_into: impl Fn(InstanceId) -> bool,
    ) -> Result<(), Stop> {
        let mut blame = self.without_facts(lost.blame(self.arena, &[0]));
        for spared in blame.needed.iter().copied().take(MOST_TRIES).collect_vec() {
            if !blame.needed.contains(&spared) {
                continue;
            }
            for &(vertex, wins) in blame.needed.iter().filter(|&&other| other != spared) {
                self.scratch[vertex] = Some(wins);
            }
            let evaluation = evaluator.evaluate(&blame.trap.starts, &self.scratch, &looks_into)?;
            for &(vertex, _) in &blame.needed {
                self.scratch[vertex] = None;
            }
            if !evaluation.is_won() {
                blame = self.without_facts(evaluation.blame(self.arena, &[0]));
            }
        }
        self.add(blame);
        Ok(())
    }

    /// Adds the lemma that player 0 does not win at the start of the trap under the assumptions that it needs.
    pub fn add(&mut self, mut blame: Blame) {
        blame.needed.push((blame.trap.starts[0], true));
        let Blame { trap, needed } = self.without_facts(blame);
        self.deny(&needed, Some(trap));
        for (vertex, _) in needed {
            self.require_exit(self.arena.points[vertex].instance);
        }
    }

    /// Says that an instance claims some exit if it wins, where that is so. Otherwise taking a callee's last exit away
    /// would look like a free way to satisfy a lemma, and only the test of the whole arena would tell.
    fn require_exit(&mut self, id: InstanceId) {
        let Instance { entrance, exits, .. } = &self.arena.instances[id];
        let is_settled = exits.iter().any(|&exit| self.facts[exit].is_some());
        if is_settled || exits.is_empty() && self.facts[*entrance].is_some() || self.without_exits.wins(id.0)
        {
            return;
        }
        if self.must_return.insert(id) {
            let entered = self.facts[*entrance].is_none().then_some((*entrance, true));
            self.deny(&exits.iter().map(|&exit| (exit, false)).chain(entered).collect_vec(), None);
        }
    }

    /// Adds the lemma that not all of these assumptions hold.
    fn deny(&mut self, assumptions: &[(Vertex, bool)], trap: Option<Trap>) {
        let denial = |&(vertex, wins): &(Vertex, bool)| {
            if wins { -self.variable(vertex) } else { self.variable(vertex) }
        };
        let clause = assumptions.iter().map(denial).collect();
        self.refutation.lemmas.push(Lemma { clause, trap });
    }

    fn without_facts(&self, mut blame: Blame) -> Blame {
        blame.needed.retain(|&(vertex, wins)| self.facts[vertex] != Some(wins));
        blame
    }

    /// The variable of `vertex`. The exits that differ only in their summary get theirs together, with the lemmas
    /// that order them.
    fn variable(&mut self, vertex: Vertex) -> Lit {
        if let Some(&variable) = self.variables.get(&vertex) {
            return variable;
        }
        let (arena, point) = (self.arena, &self.arena.points[vertex]);
        let others = arena.instance(vertex).exits.iter().copied().filter(|&other| {
            other != vertex && arena.points[other].place == point.place && self.facts[other].is_none()
        });
        let family = others.chain([vertex]).filter(|other| !self.variables.contains_key(other)).collect_vec();
        for &member in &family {
            self.refutation.variables.push(member);
            self.variables.insert(member, self.refutation.variables.len() as Lit);
        }
        for (&held, &implied) in family.iter().cartesian_product(&family) {
            if held != implied && arena.is_no_worse(implied, held) {
                let clause = vec![-self.variables[&held], self.variables[&implied]];
                self.refutation.lemmas.push(Lemma { clause, trap: None });
            }
        }
        self.variables[&vertex]
    }
}
