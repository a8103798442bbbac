//! Writes out the rules of one instance as clauses.
//!
//! A variable for every vertex would bury the few real decisions. So the condition under which a vertex wins is
//! passed up to its predecessor as clauses, and a vertex gets a variable only where that would copy or multiply
//! them: where it is shared, closes a loop, or offers a choice more than one clause.

use recurve_checker::modular::{Loser, Reason};
use recurve_encodings::Lit;
use recurve_encodings::modular::{Instance, Kind, Vertex};
use smallvec::{SmallVec, smallvec};

use super::theory::{ExitCoding, Theory};

/// The most literals and losers that are passed up, so that a long chain costs linear time.
const MOST_PASSED: usize = 64;
/// The most losers that are copied to several predecessors.
const MOST_COPIED: usize = 6;

/// A clause that holds if some vertex wins, with the witness by which that vertex loses otherwise.
#[derive(Clone, Default)]
pub(super) struct Consequence {
    /// The clause.
    pub literals: Vec<Lit>,
    /// Further ways to satisfy it, where loops are to be ordered: that one of these vertices wins first.
    pub relies_on: SmallVec<[Vertex; 2]>,
    /// Its witness so far.
    pub witness: Vec<Loser>,
}

impl Consequence {
    /// The number of ways to satisfy it.
    fn width(&self) -> usize {
        self.literals.len() + self.relies_on.len()
    }
}

/// A consequence of the head's win that relies on other vertices, and cannot be a clause until they are ordered.
pub(super) struct OpenRule {
    /// The vertex that wins.
    pub head: Vertex,
    /// What follows.
    pub consequence: Consequence,
}

/// All that follows if some vertex wins.
type Condition = SmallVec<[Consequence; 1]>;

/// The vertices of an instance that are reached without passing a dead one.
pub(super) struct Body<'a> {
    /// The instance.
    instance: &'a Instance,
    /// The vertices, each after its successors, loops aside.
    order: Vec<Vertex>,
    /// For each vertex of the instance, how many edges lead to it.
    uses: Vec<u32>,
    /// The vertices at which a loop closes.
    loop_heads: Vec<Vertex>,
}

impl<'a> Body<'a> {
    pub(super) fn new(theory: &Theory, instance: &'a Instance) -> Self {
        let (arena, first) = (theory.arena, instance.vertices.start);
        let inner = |vertex| arena.local_successors(vertex).iter();
        let mut this =
            Self { instance, order: vec![], uses: vec![0; instance.vertices.len()], loop_heads: vec![] };
        let (mut path, mut is_done) =
            (vec![(instance.entry, inner(instance.entry))], vec![false; this.uses.len()]);
        this.uses[(instance.entry - first) as usize] = 1;
        while let Some((vertex, successors)) = path.last_mut() {
            let Some(&next) = successors.find(|&&next| !theory.dead[next]) else {
                is_done[(*vertex - first) as usize] = true;
                this.order.push(*vertex);
                path.pop();
                continue;
            };
            let local = (next - first) as usize;
            this.uses[local] += 1;
            if this.uses[local] == 1 {
                path.push((next, inner(next)));
            } else if !is_done[local] {
                this.loop_heads.push(next);
            }
        }
        this
    }

    /// Whether player 0 could loop in it.
    pub(super) fn has_loop(&self) -> bool {
        !self.loop_heads.is_empty()
    }

    /// Adds its clauses to the theory. The entry must not be dead.
    ///
    /// Clauses alone let vertices win by relying on each other. With `open_rules`, the rules in which that could
    /// happen go there instead.
    pub(super) fn expand(&self, theory: &mut Theory, open_rules: Option<&mut Vec<OpenRule>>) {
        let size = self.uses.len();
        let mut writer = Writer { theory, open_rules, body: self, conditions: vec![smallvec![]; size] };
        let mut is_named = vec![false; size];
        for &vertex in self.loop_heads.iter().chain([&self.instance.entry]) {
            is_named[self.local(vertex)] = true;
            writer.conditions[self.local(vertex)] = writer.by_name(vertex);
        }
        for &vertex in &self.order {
            let (local, condition) = (self.local(vertex), writer.condition_of(vertex));
            let needs_name = is_named[local]
                || writer.theory.forced[vertex]
                || condition.iter().map(|each| each.width() + each.witness.len()).sum::<usize>()
                    > MOST_PASSED
                || (self.uses[local] > 1 && !is_trivial(&condition));
            let needs_name = needs_name && writer.theory.arena.kind(vertex) != Kind::Exit;
            writer.conditions[local] = if needs_name { writer.name(vertex, condition) } else { condition };
        }
    }

    fn local(&self, vertex: Vertex) -> usize {
        (vertex - self.instance.vertices.start) as usize
    }
}

fn is_trivial(condition: &Condition) -> bool {
    condition.len() <= 1
        && condition.iter().all(|only| only.width() <= 1 && only.witness.len() <= MOST_COPIED)
}

/// The condition that `literal` is true.
fn just(literal: Lit) -> Condition {
    smallvec![Consequence { literals: vec![literal], ..Consequence::default() }]
}

struct Writer<'a, 'arena> {
    /// Where the clauses go.
    theory: &'a mut Theory<'arena>,
    /// Where the rules that rely on vertices go, if they are kept apart.
    open_rules: Option<&'a mut Vec<OpenRule>>,
    /// The instance.
    body: &'a Body<'a>,
    /// The condition of each vertex that has had its turn.
    conditions: Vec<Condition>,
}

impl Writer<'_, '_> {
    fn condition_of(&mut self, vertex: Vertex) -> Condition {
        let arena = self.theory.arena;
        match arena.kind(vertex) {
            Kind::Exit if self.theory.coding(vertex) == ExitCoding::OneExit => smallvec![],
            Kind::Exit => just(self.theory.variable(vertex)),
            Kind::Choice => self.choice(vertex),
            kind @ (Kind::Demand | Kind::Call) => {
                let selection = self.selection(vertex);
                let is_selection = selection.is_some();
                let mut all = Condition::from_iter(selection);
                for (position, (successor, guard)) in arena.guarded_successors(vertex).enumerate() {
                    if is_selection && self.theory.dead[successor] {
                        continue;
                    }
                    let is_entry = kind == Kind::Call && position == 0;
                    for mut each in if is_entry { self.by_name(successor) } else { self.take(successor) } {
                        let unguarded = (Reason::Successor(position as u32), None);
                        let (reason, unused) =
                            guard.map_or(unguarded, |exit| self.theory.guard(position, exit));
                        each.literals.extend(unused);
                        each.witness.push(Loser(vertex, reason));
                        all.push(each);
                    }
                }
                all
            }
        }
    }

    /// For a call to a selector: that it picks an exit whose return is not dead.
    fn selection(&mut self, vertex: Vertex) -> Option<Consequence> {
        let (arena, theory) = (self.theory.arena, &mut *self.theory);
        let callee = (arena.kind(vertex) == Kind::Call).then(|| arena.successors(vertex)[0])?;
        if theory.coding(callee) != ExitCoding::Selector {
            return None;
        }
        theory.bound_exits(arena.instance_number(callee));
        let mut selection =
            Consequence { witness: vec![Loser(vertex, Reason::Every)], ..Consequence::default() };
        for (exit, after) in arena.returns(vertex) {
            if !theory.dead[after] {
                selection.literals.push(theory.variable(exit));
            }
        }
        Some(selection)
    }

    fn choice(&mut self, vertex: Vertex) -> Condition {
        let successors = self.theory.arena.successors(vertex);
        let is_free =
            |&next: &Vertex| !self.theory.dead[next] && self.conditions[self.body.local(next)].is_empty();
        if successors.iter().any(is_free) {
            return smallvec![];
        }
        let mut any = Consequence::default();
        for &successor in successors {
            let option = self.take(successor);
            for only in if option.len() > 1 { self.name(successor, option) } else { option } {
                any.literals.extend(only.literals);
                any.relies_on.extend(only.relies_on);
                any.witness.extend(only.witness);
            }
        }
        any.witness.push(Loser(vertex, Reason::Every));
        smallvec![any]
    }

    /// The condition of a successor.
    fn take(&mut self, successor: Vertex) -> Condition {
        let local = self.body.local(successor);
        match self.body.uses[local] {
            0 => smallvec![Consequence::default()],
            1 => std::mem::take(&mut self.conditions[local]),
            _ => self.conditions[local].clone(),
        }
    }

    /// Adds the clauses for `vertex`, and gives what stands for it from now on.
    fn name(&mut self, vertex: Vertex, condition: Condition) -> Condition {
        for consequence in condition {
            match &mut self.open_rules {
                Some(rules) if !consequence.relies_on.is_empty() => {
                    rules.push(OpenRule { head: vertex, consequence });
                }
                _ => self.theory.add(vertex, consequence.literals, consequence.witness),
            }
        }
        self.by_name(vertex)
    }

    /// The condition that stands for a vertex with clauses of its own.
    fn by_name(&mut self, vertex: Vertex) -> Condition {
        if self.theory.coding(vertex).is_free_choice() {
            smallvec![]
        } else if self.open_rules.is_some() {
            smallvec![Consequence { relies_on: smallvec![vertex], ..Consequence::default() }]
        } else if self.theory.forced[vertex] {
            smallvec![]
        } else {
            just(self.theory.variable(vertex))
        }
    }
}
