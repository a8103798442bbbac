//! Says why an instance loses under the candidate, in as few assumptions as it can.

use recurve_checker::modular::{Loser, Reason};
use recurve_encodings::Lit;
use recurve_encodings::modular::{ByVertex, Instance, Kind, Vertex};
use smallvec::{SmallVec, smallvec};

use crate::engines::modular::evaluate::{Assumptions, Evaluator};
use crate::engines::modular::theory::{ExitCoding, Theory};

/// Explanations are shortened, at one evaluation per assumption, only up to this much work.
const MOST_SHORTENING: usize = 1 << 14;

/// Player 1's way of winning from a vertex, as far as it stays inside one instance.
#[derive(Default)]
pub(super) struct Trap {
    /// The vertices that lose, each after those that its reason uses, loops aside. Returns are named by position.
    witness: Vec<Loser>,
    /// The vertices whose assumed values it relies on, each with that value.
    pub assumptions: Vec<(Vertex, bool)>,
}

impl Trap {
    /// Adds another trap to this one.
    pub(super) fn absorb(&mut self, other: Self) {
        self.witness.extend(other.witness);
        self.assumptions.extend(other.assumptions);
    }

    /// Adds the lemma that `head` loses under the assumptions.
    pub(super) fn learn(mut self, head: Vertex, theory: &mut Theory) {
        let arena = theory.arena;
        let losing = self.assumptions.iter().filter(|(_, value)| !value);
        let mut literals: Vec<Lit> = losing.map(|&(vertex, _)| theory.variable(vertex)).collect();
        for Loser(vertex, reason) in &mut self.witness {
            if let (Kind::Call, Reason::Successor(position @ 1..)) = (arena.kind(*vertex), *reason) {
                let (exit, _) =
                    arena.returns(*vertex).nth(position as usize - 1).expect("the reason names a return");
                let unused;
                (*reason, unused) = theory.guard(position as usize, exit);
                literals.extend(unused);
            }
        }
        literals.sort_unstable();
        literals.dedup();
        theory.add(head, literals, self.witness);
    }
}

/// Finds traps.
#[derive(Default)]
pub(super) struct Explainer {
    /// For each vertex, the number of the latest trap that holds it or assumes that it loses.
    seen: ByVertex<u32>,
    /// The number of the current trap.
    current: u32,
    /// Between uses, it assumes only that the dead vertices lose.
    scratch: Assumptions,
}

impl Explainer {
    pub(super) fn new(theory: &Theory) -> Self {
        let scratch = theory.arena.vertices().map(|vertex| theory.dead[vertex].then_some(false)).collect();
        Self { seen: theory.arena.table(0), current: 0, scratch }
    }

    /// The trap from `head`, which lost in the latest evaluation of its instance under the candidate.
    pub(super) fn trap(&mut self, theory: &Theory, evaluator: &Evaluator, head: Vertex) -> Trap {
        self.current += 1;
        Tracer { theory, evaluator, assumed: &theory.candidate, seen: &mut self.seen, current: self.current }
            .run(head)
    }

    /// A trap from `head` that needs each of its assumptions, which are among those of `trap`.
    pub(super) fn shorten(
        &mut self,
        theory: &Theory,
        evaluator: &mut Evaluator,
        head: Vertex,
        trap: Trap,
    ) -> Trap {
        let instance = theory.arena.instance(head);
        if trap.assumptions.len() < 2 || trap.assumptions.len() * instance.vertices.len() > MOST_SHORTENING {
            return trap;
        }
        let assumed = &mut self.scratch;
        for &(vertex, value) in &trap.assumptions {
            assumed[vertex] = Some(value);
        }
        for &(vertex, value) in
            trap.assumptions.iter().filter(|each| theory.coding(each.0) != ExitCoding::OneExit || !each.1)
        {
            assumed[vertex] = None;
            evaluator.locally(instance, assumed);
            assumed[vertex] = evaluator.wins(head).then_some(value);
        }
        evaluator.locally(instance, assumed);
        self.current += 1;
        let shorter =
            Tracer { theory, evaluator, assumed, seen: &mut self.seen, current: self.current }.run(head);
        for &(vertex, _) in &trap.assumptions {
            self.scratch[vertex] = None;
        }
        shorter
    }

    /// The lemma for an instance that lost in its latest evaluation although the candidate says that it wins.
    pub(super) fn learn(&mut self, theory: &mut Theory, evaluator: &mut Evaluator, instance: &Instance) {
        let mut trap = self.trap(theory, evaluator, instance.entry);
        // If the candidate also believes in a vertex deep in the trap, that one has the shorter explanation.
        let mut members = trap.witness.iter().map(|loser| loser.0);
        let head = members.find(|&vertex| theory.candidate[vertex] == Some(true)).unwrap_or(instance.entry);
        if head != instance.entry {
            trap = self.trap(theory, evaluator, head);
        }
        self.shorten(theory, evaluator, head, trap).learn(head, theory);
    }
}

/// One depth-first search through the losing vertices.
struct Tracer<'a> {
    /// The search's knowledge.
    theory: &'a Theory<'a>,
    /// The evaluation that is being explained.
    evaluator: &'a Evaluator<'a>,
    /// What it assumed.
    assumed: &'a Assumptions,
    /// The explainer's marks.
    seen: &'a mut ByVertex<u32>,
    /// The mark of this search.
    current: u32,
}

/// The successors of a losing vertex that are still to be explained.
type Unexplained = smallvec::IntoIter<[Vertex; 4]>;

impl Tracer<'_> {
    fn run(mut self, head: Vertex) -> Trap {
        let (mut trap, entry) = (Trap::default(), self.theory.arena.instance(head).entry);
        let mut path = vec![self.open(head, &mut trap)];
        while let Some((loser, rest)) = path.last_mut() {
            match rest.next() {
                None => {
                    trap.witness.push(*loser);
                    path.pop();
                }
                Some(next) if self.is_settled(next) => {}
                Some(next) if self.assumed[next] == Some(false) && next != entry => {
                    self.seen[next] = self.current;
                    trap.assumptions.push((next, false));
                }
                Some(next) => path.push(self.open(next, &mut trap)),
            }
        }
        trap.assumptions.sort_unstable();
        trap.assumptions.dedup();
        trap
    }

    fn is_settled(&self, vertex: Vertex) -> bool {
        self.seen[vertex] == self.current || self.theory.dead[vertex]
    }

    /// Chooses the cheapest reason why `vertex` loses, and gives the successors that must be explained in turn.
    fn open(&mut self, vertex: Vertex, trap: &mut Trap) -> (Loser, Unexplained) {
        let (arena, assumed) = (self.theory.arena, self.assumed);
        let (kind, successors) = (arena.kind(vertex), arena.successors(vertex));
        self.seen[vertex] = self.current;
        if kind == Kind::Choice {
            return (Loser(vertex, Reason::Every), SmallVec::from_slice(successors).into_iter());
        }
        if kind == Kind::Call && assumed[successors[0]] == Some(false) {
            trap.assumptions.push((successors[0], false));
            return (Loser(vertex, Reason::Successor(0)), SmallVec::new().into_iter());
        }
        let options = arena.guarded_successors(vertex).enumerate().skip((kind == Kind::Call).into());
        let cheapest = options
            .filter(|&(_, (_, guard))| guard.is_none_or(|exit| assumed[exit] == Some(true)))
            .filter(|&(_, (successor, _))| self.evaluator.follows_from(vertex, successor))
            .min_by_key(|&(_, (successor, _))| (!self.is_settled(successor), assumed[successor].is_none()));
        if let Some((position, (successor, guard))) = cheapest {
            trap.assumptions.extend(guard.map(|exit| (exit, true)));
            let unexplained: SmallVec<[Vertex; 4]> = smallvec![successor];
            return (Loser(vertex, Reason::Successor(position as u32)), unexplained.into_iter());
        }
        // It is a call whose callee must return, and every exit that is left open has a losing return.
        let mut unexplained = SmallVec::new();
        for (exit, after) in arena.returns(vertex) {
            if assumed[exit] != Some(false) || self.theory.dead[after] {
                unexplained.push(after);
            } else {
                trap.assumptions.push((exit, false));
            }
        }
        (Loser(vertex, Reason::Every), unexplained.into_iter())
    }
}
