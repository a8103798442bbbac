//! Says why an instance loses under the candidate, in as few assumptions as it can.

use recurve_checker::modular::{Reason, Step};
use recurve_encodings::Lit;
use recurve_encodings::modular::{Instance, Kind, Vertex};

use super::theory::{Shape, Theory};
use crate::modular::evaluate::Evaluator;

/// Explanations are shortened, at one evaluation per assumption, only up to this much work.
const MOST_SHORTENING: usize = 1 << 14;

/// Player 1's way of winning from a vertex, as far as it stays inside one instance.
#[derive(Default)]
pub(super) struct Trap {
    /// The vertices that lose, each after those that its reason uses, loops aside. Returns are named by position.
    steps: Vec<Step>,
    /// The vertices whose assumed values it relies on, each with that value.
    pub assumptions: Vec<(Vertex, bool)>,
}

impl Trap {
    /// Adds another trap to this one.
    pub(super) fn absorb(&mut self, other: Self) {
        self.steps.extend(other.steps);
        self.assumptions.extend(other.assumptions);
    }

    /// Adds the lemma that `head` loses under the assumptions.
    pub(super) fn learn(mut self, head: Vertex, theory: &mut Theory) {
        let arena = theory.arena;
        let losing = self.assumptions.iter().filter(|(_, value)| !value);
        let mut literals: Vec<Lit> = losing.map(|&(vertex, _)| theory.variable(vertex)).collect();
        for Step(vertex, reason) in &mut self.steps {
            if let (Kind::Call, Reason::Successor(position @ 1..)) = (arena.kind(*vertex), *reason) {
                let (exit, _) =
                    arena.returns(*vertex).nth(position as usize - 1).expect("the step names a return");
                let unused;
                (*reason, unused) = theory.guard(position as usize, exit);
                literals.extend(unused);
            }
        }
        literals.sort_unstable();
        literals.dedup();
        theory.add(head, literals, self.steps);
    }
}

/// Finds traps.
pub(super) struct Explainer {
    /// For each vertex, the number of the latest trap that holds it or assumes that it loses.
    seen: Vec<u32>,
    /// The number of the current trap.
    current: u32,
    /// Between uses, it assumes only that the dead vertices lose.
    scratch: Vec<Option<bool>>,
}

impl Explainer {
    pub(super) fn new(theory: &Theory) -> Self {
        let scratch = theory.dead.iter().map(|&is_dead| is_dead.then_some(false)).collect();
        Self { seen: vec![0; theory.dead.len()], current: 0, scratch }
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
        trap.assumptions.iter().for_each(|&(vertex, value)| assumed[vertex as usize] = Some(value));
        for &(vertex, value) in
            trap.assumptions.iter().filter(|each| theory.shape(each.0) != Shape::OneExit || !each.1)
        {
            assumed[vertex as usize] = None;
            evaluator.locally(instance, assumed);
            assumed[vertex as usize] = evaluator.wins(head).then_some(value);
        }
        evaluator.locally(instance, assumed);
        self.current += 1;
        let shorter =
            Tracer { theory, evaluator, assumed, seen: &mut self.seen, current: self.current }.run(head);
        trap.assumptions.iter().for_each(|&(vertex, _)| self.scratch[vertex as usize] = None);
        shorter
    }

    /// The lemma for an instance that lost in its latest evaluation although the candidate says that it wins.
    pub(super) fn learn(&mut self, theory: &mut Theory, evaluator: &mut Evaluator, instance: &Instance) {
        let mut trap = self.trap(theory, evaluator, instance.entry);
        // If the candidate also believes in a vertex deep in the trap, that one has the shorter explanation.
        let mut members = trap.steps.iter().map(|step| step.0);
        let head =
            members.find(|&vertex| theory.candidate[vertex as usize] == Some(true)).unwrap_or(instance.entry);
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
    assumed: &'a [Option<bool>],
    /// The explainer's marks.
    seen: &'a mut [u32],
    /// The mark of this search.
    current: u32,
}

impl<'a> Tracer<'a> {
    fn run(mut self, head: Vertex) -> Trap {
        let (mut trap, entry) = (Trap::default(), self.theory.arena.instance(head).entry);
        let mut path = vec![self.open(head, &mut trap)];
        while let Some((step, rest)) = path.last_mut() {
            match rest.next() {
                None => {
                    trap.steps.push(*step);
                    path.pop();
                }
                Some(&next) if self.is_settled(next) => {}
                Some(&next) if self.assumed[next as usize] == Some(false) && next != entry => {
                    self.seen[next as usize] = self.current;
                    trap.assumptions.push((next, false));
                }
                Some(&next) => path.push(self.open(next, &mut trap)),
            }
        }
        trap.assumptions.sort_unstable();
        trap.assumptions.dedup();
        trap
    }

    fn is_settled(&self, vertex: Vertex) -> bool {
        self.seen[vertex as usize] == self.current || self.theory.dead[vertex as usize]
    }

    /// Chooses the cheapest reason why `vertex` loses, and gives the successors that must be explained in turn.
    fn open(&mut self, vertex: Vertex, trap: &mut Trap) -> (Step, std::slice::Iter<'a, Vertex>) {
        let (arena, assumed) = (self.theory.arena, self.assumed);
        let (kind, successors) = (arena.kind(vertex), arena.successors(vertex));
        self.seen[vertex as usize] = self.current;
        if kind == Kind::Choice {
            return (Step(vertex, Reason::Every), successors.iter());
        }
        if kind == Kind::Call && assumed[successors[0] as usize] == Some(false) {
            trap.assumptions.push((successors[0], false));
            return (Step(vertex, Reason::Successor(0)), [].iter());
        }
        let options = arena.guarded_successors(vertex).enumerate().skip((kind == Kind::Call).into());
        let (position, (_, guard)) = options
            .filter(|&(_, (_, guard))| guard.is_none_or(|exit| assumed[exit as usize] == Some(true)))
            .filter(|&(_, (successor, _))| self.evaluator.follows_from(vertex, successor))
            .min_by_key(|&(_, (successor, _))| {
                (!self.is_settled(successor), assumed[successor as usize].is_none())
            })
            .expect("a losing vertex has a reason");
        trap.assumptions.extend(guard.map(|exit| (exit, true)));
        (Step(vertex, Reason::Successor(position as u32)), successors[position..=position].iter())
    }
}

/// The witness for the vertices that lost in a global evaluation with no assumptions.
pub(super) fn dead_steps(evaluator: &Evaluator) -> Vec<Step> {
    let arena = evaluator.arena;
    let step = |vertex| match arena.kind(vertex) {
        Kind::Choice => Step(vertex, Reason::Every),
        Kind::Call | Kind::Exit => Step(vertex, Reason::Successor(0)),
        Kind::Demand => {
            let position =
                arena.successors(vertex).iter().position(|&next| evaluator.follows_from(vertex, next));
            Step(vertex, Reason::Successor(position.expect("a losing demand has a reason") as u32))
        }
    };
    if arena.reach {
        arena.vertices().filter(|&vertex| !evaluator.wins(vertex)).map(step).collect()
    } else {
        evaluator.attracted().iter().copied().map(step).collect()
    }
}
