//! Who wins where once the exits are chosen: one attractor, in linear time.
//!
//! Under `reach` it attracts the vertices that player 0 wins, and under `avoid` those that she loses. What is not
//! known of an exit or a callee counts in her favour, so a loss holds for every way of filling in the rest.
//!
//! One thing is known even then: a callee that must return uses some exit. So a call to it wins only if some return
//! does. Without that rule, a loop through calls would be refuted once for each way of choosing their exits.

use recurve_encodings::modular::{Arena, ByVertex, Instance, Kind, Vertex};

/// For each vertex, whether it is assumed to win, or for an exit whether it may be used.
pub(super) type Assumptions = ByVertex<Option<bool>>;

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
    starts: ByVertex<u32>,
    /// The edges inside instances, by their end.
    incoming: Vec<Incoming>,
    /// For each instance, the calls to it.
    callers: Vec<Vec<Vertex>>,
    /// For each vertex, how many more successors must be attracted before it is.
    needs: ByVertex<i32>,
    /// For each call, whether one of its needs is any return whose exit is left open.
    needs_any_return: ByVertex<bool>,
    /// For each vertex, when it was attracted, counting from 1; 0 if it was not.
    ranks: ByVertex<u32>,
    /// The attracted vertices, in order.
    queue: Vec<Vertex>,
    /// How many vertices have been evaluated since this was last taken.
    pub effort: usize,
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(arena: &'a Arena) -> Self {
        let mut starts: ByVertex<u32> = (0..=arena.vertices().end).map(|_| 0).collect();
        let mut callers = vec![Vec::new(); arena.instances.len()];
        for vertex in arena.vertices() {
            for &successor in arena.local_successors(vertex) {
                starts[successor] += 1;
            }
            if arena.kind(vertex) == Kind::Call {
                callers[arena.instance_number(arena.successors(vertex)[0])].push(vertex);
            }
        }
        // Each count becomes the end of its list, and filling the list from the back leaves it at the beginning.
        for vertex in arena.vertices() {
            starts[vertex + 1] += starts[vertex];
        }
        let mut incoming = vec![Incoming::default(); starts[arena.vertices().end] as usize];
        for from in arena.vertices() {
            let callee_entries = usize::from(arena.kind(from) == Kind::Call);
            for (successor, guard) in arena.guarded_successors(from).skip(callee_entries) {
                starts[successor] -= 1;
                incoming[starts[successor] as usize] = Incoming { from, guard: guard.unwrap_or(UNGUARDED) };
            }
        }
        Self {
            arena,
            starts,
            incoming,
            callers,
            needs: arena.table(0),
            needs_any_return: arena.table(false),
            ranks: arena.table(0),
            queue: vec![],
            effort: 0,
        }
    }

    /// The calls to the instance with this number.
    pub(super) fn callers(&self, instance: usize) -> &[Vertex] {
        &self.callers[instance]
    }

    /// Evaluates the whole arena, and says whether the root wins. Only what is assumed of exits counts.
    ///
    /// It goes instance by instance, to stay in the cache: one is looked at again only once for all the callees
    /// whose entries have been attracted in the meantime.
    pub(super) fn globally(&mut self, assumed: &Assumptions) -> bool {
        let instances = &self.arena.instances;
        // The calls whose callees are attracted, as a list for each instance: the latest, and the one before each.
        let (mut latest, mut calls) = (vec![usize::MAX; instances.len()], Vec::<(Vertex, usize)>::new());
        let (mut waiting, mut turn) = (Vec::from_iter(0..instances.len()), 0);
        self.queue.clear();
        while let Some(&number) = waiting.get(turn) {
            let (instance, done) = (&instances[number], self.queue.len());
            if turn < instances.len() {
                self.seed::<true>(instance, assumed);
            }
            turn += 1;
            let mut next = std::mem::replace(&mut latest[number], usize::MAX);
            while let Some(&(call, before)) = calls.get(next) {
                self.notify(call);
                next = before;
            }
            self.spread(done, assumed);
            if self.ranks[instance.entry] as usize <= done {
                continue;
            }
            for &call in &self.callers[number] {
                let caller = self.arena.instance_number(call);
                // The caller is waiting already if its first turn is still to come, or if it has a list.
                if caller < turn && latest[caller] == usize::MAX {
                    waiting.push(caller);
                }
                calls.push((call, std::mem::replace(&mut latest[caller], calls.len())));
            }
        }
        self.wins(self.arena.root())
    }

    /// Evaluates one instance, and says whether its entry wins. A callee, or another vertex than the entry, loses
    /// if it is assumed to.
    pub(super) fn locally(&mut self, instance: &Instance, assumed: &Assumptions) -> bool {
        self.queue.clear();
        self.seed::<false>(instance, assumed);
        self.spread(0, assumed);
        self.wins(instance.entry)
    }

    /// Whether `vertex` won when it was last evaluated.
    #[inline]
    pub(super) fn wins(&self, vertex: Vertex) -> bool {
        (self.ranks[vertex] != 0) == self.arena.reach
    }

    /// Whether the result at `vertex` may be explained by the same result at `successor`. In the attractor that
    /// takes a lower rank, so that explanations do not go round in circles.
    #[inline]
    pub(super) fn follows_from(&self, vertex: Vertex, successor: Vertex) -> bool {
        match (self.ranks[vertex], self.ranks[successor]) {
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

    /// Begins an evaluation of an instance, and queues the vertices that are attracted at once.
    fn seed<const GLOBAL: bool>(&mut self, instance: &Instance, assumed: &Assumptions) {
        let (arena, reach) = (self.arena, self.arena.reach);
        let is = |vertex: Vertex, value| assumed[vertex] == Some(value);
        self.effort += instance.vertices.len();
        for vertex in instance.vertices.clone() {
            let (kind, successors) = (arena.kind(vertex), arena.successors(vertex));
            let is_lost = (is(vertex, false)
                && if GLOBAL { kind == Kind::Exit } else { vertex != instance.entry })
                || (!GLOBAL && kind == Kind::Call && is(successors[0], false));
            let need = match (kind, reach) {
                (_, true) if is_lost => i32::MAX,
                (_, false) if is_lost => 0,
                (Kind::Demand | Kind::Exit, true) | (Kind::Choice, false) => successors.len() as i32,
                (Kind::Call, true) => {
                    let usable = arena.returns(vertex).filter(|&(exit, _)| is(exit, true)).count() as i32;
                    let needs_any = usable == 0 && arena.instance(successors[0]).must_return;
                    self.needs_any_return[vertex] = needs_any;
                    usable + i32::from(needs_any) + i32::from(GLOBAL)
                }
                _ => 1,
            };
            self.needs[vertex] = need;
            if need == 0 {
                self.queue.push(vertex);
            }
            self.ranks[vertex] = 0;
        }
    }

    /// Attracts the vertices in the queue from `done` on, and all that follow from them within their instances.
    fn spread(&mut self, mut done: usize, assumed: &Assumptions) {
        while let Some(&vertex) = self.queue.get(done) {
            done += 1;
            self.ranks[vertex] = done as u32;
            for edge in self.starts[vertex]..self.starts[vertex + 1] {
                let Incoming { from, guard } = self.incoming[edge as usize];
                let counts = guard == UNGUARDED
                    || assumed[guard].unwrap_or_else(|| std::mem::take(&mut self.needs_any_return[from]));
                if counts {
                    self.notify(from);
                }
            }
        }
    }

    /// Tells `vertex` that one more of its successors is attracted.
    #[inline]
    fn notify(&mut self, vertex: Vertex) {
        self.needs[vertex] -= 1;
        if self.needs[vertex] == 0 {
            self.queue.push(vertex);
        }
    }
}
