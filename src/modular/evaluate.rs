//! Who wins where once the exits are chosen: one attractor, in linear time.
//!
//! Under `reach` it attracts the vertices that player 0 wins, and under `avoid` those that she loses. What is not
//! known of an exit or a callee counts in her favour, so a loss holds for every way of filling in the rest.

use std::ops::Range;

use recurve_encodings::modular::{Arena, Instance, Kind, Vertex};

/// For each vertex, whether it is assumed to win, or for an exit whether it may be used.
pub(super) type Assumptions = [Option<bool>];

/// An edge inside an instance, seen from its end.
#[derive(Clone, Copy, Default)]
struct Incoming {
    /// Where it begins.
    from: Vertex,
    /// The exit that it follows, or `UNGUARDED`.
    guard: Vertex,
}

const UNGUARDED: Vertex = Vertex::MAX;

/// Evaluates an arena, and remembers the latest result for each vertex.
pub(super) struct Evaluator<'a> {
    /// The arena.
    pub arena: &'a Arena,
    /// Where the edges into each vertex begin in `incoming`, and last where they all end.
    starts: Vec<u32>,
    /// The edges inside instances, by their end.
    incoming: Vec<Incoming>,
    /// For each instance, the calls to it.
    callers: Vec<Vec<Vertex>>,
    /// For each vertex, how many more successors must be attracted before it is.
    needs: Vec<i32>,
    /// For each vertex, when it was attracted, counting from 1; 0 if it was not.
    ranks: Vec<u32>,
    /// The attracted vertices, in order.
    queue: Vec<Vertex>,
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(arena: &'a Arena) -> Self {
        let size = arena.vertices().len();
        let inner = |vertex| arena.guarded_successors(vertex).skip((arena.kind(vertex) == Kind::Call).into());
        let (mut starts, mut callers) = (vec![0u32; size + 1], vec![Vec::new(); arena.instances.len()]);
        for vertex in arena.vertices() {
            inner(vertex).for_each(|(successor, _)| starts[successor as usize] += 1);
            if arena.kind(vertex) == Kind::Call {
                callers[arena.instance_number(arena.successors(vertex)[0])].push(vertex);
            }
        }
        (1..=size).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
        let mut incoming = vec![Incoming::default(); starts[size] as usize];
        for from in arena.vertices() {
            for (successor, guard) in inner(from) {
                starts[successor as usize] -= 1;
                incoming[starts[successor as usize] as usize] =
                    Incoming { from, guard: guard.unwrap_or(UNGUARDED) };
            }
        }
        Self { arena, starts, incoming, callers, needs: vec![0; size], ranks: vec![0; size], queue: vec![] }
    }

    /// The calls to the instance with this number.
    pub(super) fn callers(&self, instance: usize) -> &[Vertex] {
        &self.callers[instance]
    }

    /// Evaluates the whole arena, and says whether the root wins. Only what is assumed of exits counts.
    pub(super) fn globally(&mut self, assumed: &Assumptions) -> bool {
        self.attract::<true>(self.arena.vertices(), assumed, self.arena.root())
    }

    /// Evaluates one instance, and says whether its entry wins. A callee, or another vertex than the entry, loses
    /// if it is assumed to.
    pub(super) fn locally(&mut self, instance: &Instance, assumed: &Assumptions) -> bool {
        self.attract::<false>(instance.vertices.clone(), assumed, instance.entry)
    }

    /// Whether `vertex` won when it was last evaluated.
    #[inline]
    pub(super) fn wins(&self, vertex: Vertex) -> bool {
        (self.ranks[vertex as usize] != 0) == self.arena.reach
    }

    /// Whether the result at `vertex` may be explained by the same result at `successor`. In the attractor that
    /// takes a lower rank, so that explanations do not go round in circles.
    #[inline]
    pub(super) fn follows_from(&self, vertex: Vertex, successor: Vertex) -> bool {
        match (self.ranks[vertex as usize], self.ranks[successor as usize]) {
            (0, other) => other == 0,
            (rank, other) => other != 0 && other < rank,
        }
    }

    /// The position of the successor that a winning choice takes.
    pub(super) fn winning_move(&self, choice: Vertex) -> usize {
        let mut successors = self.arena.successors(choice).iter();
        successors
            .position(|&successor| self.follows_from(choice, successor))
            .expect("a winning choice has a move")
    }

    /// The attracted vertices of the latest evaluation, in order.
    pub(super) fn attracted(&self) -> &[Vertex] {
        &self.queue
    }

    fn attract<const GLOBAL: bool>(
        &mut self,
        vertices: Range<Vertex>,
        assumed: &Assumptions,
        entry: Vertex,
    ) -> bool {
        let (arena, reach) = (self.arena, self.arena.reach);
        let is = |vertex: Vertex, value| assumed[vertex as usize] == Some(value);
        self.queue.clear();
        for vertex in vertices {
            let (kind, successors) = (arena.kind(vertex), arena.successors(vertex));
            let is_lost = (is(vertex, false) && if GLOBAL { kind == Kind::Exit } else { vertex != entry })
                || (!GLOBAL && kind == Kind::Call && is(successors[0], false));
            let need = match (kind, reach) {
                (_, true) if is_lost => i32::MAX,
                (_, false) if is_lost => 0,
                (Kind::Demand | Kind::Exit, true) | (Kind::Choice, false) => successors.len() as i32,
                (Kind::Call, true) => {
                    arena.returns(vertex).filter(|&(exit, _)| is(exit, true)).count() as i32
                        + i32::from(GLOBAL)
                }
                _ => 1,
            };
            self.needs[vertex as usize] = need;
            if need == 0 {
                self.queue.push(vertex);
            }
            self.ranks[vertex as usize] = 0;
        }
        let mut done = 0;
        while let Some(&vertex) = self.queue.get(done) {
            done += 1;
            self.ranks[vertex as usize] = done as u32;
            let mut notify = |from: Vertex| {
                self.needs[from as usize] -= 1;
                if self.needs[from as usize] == 0 {
                    self.queue.push(from);
                }
            };
            let edges = self.starts[vertex as usize] as usize..self.starts[vertex as usize + 1] as usize;
            for &Incoming { from, guard } in &self.incoming[edges] {
                if guard == UNGUARDED || is(guard, true) {
                    notify(from);
                }
            }
            if GLOBAL && arena.instance(vertex).entry == vertex {
                self.callers[arena.instance_number(vertex)].iter().copied().for_each(notify);
            }
        }
        self.wins(entry)
    }
}
