//! The whole game as one set of lemmas, with variables for the order in which vertices win.
//!
//! Lemmas about exits alone can rule out loops and recursion only trap by trap, and a game may have exponentially
//! many traps. A variable that says "this vertex precedes that one" stands for all paths between the two, so one
//! learnt clause can speak of them all. Only vertices that can rely on each other in a circle need such variables,
//! and only the [triangles](elimination) need to be transitive. Unlike ranks in binary, these propagate fully.

mod elimination;

use indexmap::IndexSet;
use itertools::Itertools;
use recurve_checker::modular::Lemma;
use recurve_encodings::Lit;
use recurve_encodings::modular::{Arena, ByVertex, Vertex};
use recurve_games::parity::{Components, Graph};
use recurve_games::recursive::Recursive;
use rustc_hash::FxBuildHasher;

use super::evaluate::Evaluator;
use super::expand::{Body, OpenRule};
use super::theory::Theory;
use crate::backends::sat::{CubeSolver, Model};
use crate::runtime::work::{Halt, Work};
use crate::{Error, Options, Outcome};

/// The work of writing out one edge of the arena.
const EDGE_COST: usize = 3;
/// The work of stating one triangle and handing it to the solver.
const CLAUSE_COST: usize = 10;
/// The most triangles, which take about a gigabyte once a solver has them.
const MOST_TRIANGLES: usize = 1 << 22;
/// The triangles for each edge of the arena from which an order is [wide](Width::Wide).
const WIDE: usize = 12;

/// Lemmas that are satisfiable exactly when the game is won.
pub(super) struct Ordered<'a> {
    /// The lemmas.
    pub theory: Theory<'a>,
    /// Finds the strategy for a model.
    evaluator: Evaluator<'a>,
    /// How many triangles they need.
    pub width: Width,
}

/// The number of triangles beside the arena's edges, which says how well this method is likely to do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Width {
    /// There is no cycle, so it has nothing to add to the lemmas about exits.
    Acyclic,
    /// There are fewer triangles than edges. Here it is at its best.
    Narrow,
    /// There are a few times as many.
    Moderate,
    /// They drown the game's own clauses.
    Wide,
}

impl Width {
    /// Whether the order is the heart of the search.
    pub(super) fn suits_order(self) -> bool {
        matches!(self, Self::Narrow | Self::Moderate)
    }
}

impl<'a> Ordered<'a> {
    /// Writes out every instance, unless that takes too many triangles.
    pub(super) fn new(arena: &'a Arena, work: &mut Work) -> Result<Option<Self>, Halt> {
        work.spend(EDGE_COST * arena.edge_count())?;
        let mut evaluator = Evaluator::new(arena);
        let mut theory = Theory::new(&mut evaluator);
        if theory.refute_dead_root() {
            return Ok(Some(Self { theory, evaluator, width: Width::Acyclic }));
        }
        let mut rules = Vec::new();
        for (number, instance) in arena.instances.iter().enumerate() {
            if !theory.codings[number].is_free_choice() {
                work.spend(1)?;
                theory.bound_exits(number);
                if !theory.dead[instance.entry] {
                    Body::new(&theory, instance).expand(&mut theory, arena.reach.then_some(&mut rules));
                }
            }
        }
        let cycles = Cycles::new(arena, &rules);
        let arcs = cycles.arcs(&rules).filter(|&arc| cycles.holds(arc)).unique().collect_vec();
        let proper = arcs.iter().copied().filter(|(from, to)| from != to).collect_vec();
        let Some(triangles) = elimination::triangles(&proper, MOST_TRIANGLES, work)? else { return Ok(None) };

        let width = match triangles.len() / arena.edge_count().max(1) {
            _ if proper.is_empty() => Width::Acyclic,
            0 => Width::Narrow,
            1..WIDE => Width::Moderate,
            _ => Width::Wide,
        };
        if width == Width::Wide {
            work.spend(CLAUSE_COST * triangles.len())?;
        }

        // The variables of the order follow all the others.
        let heads = rules.iter().map(|rule| rule.head);
        for vertex in heads.chain(cycles.arcs(&rules).flat_map(<[Vertex; 2]>::from)) {
            if !theory.forced[vertex] {
                theory.variable(vertex);
            }
        }
        let mut order = Order { first: theory.refutation.variables.len() + 1, pairs: IndexSet::default() };
        for rule in rules {
            order.close(rule, &cycles, &mut theory);
        }
        for &arc in &arcs {
            order.link(arc, &mut theory);
        }
        for &[first, middle, last] in &triangles {
            let cycle = [(last, middle), (middle, first), (first, last)];
            let clause = cycle.map(|(early, late)| -order.precedes(early, late));
            theory.refutation.lemmas.push(Lemma(clause.into(), vec![]));
        }
        theory.refutation.precedences = order.pairs.into_iter().collect();
        Ok(Some(Self { theory, evaluator, width }))
    }

    /// The same outside a race, where too many triangles are an error.
    pub(super) fn alone(arena: &'a Arena, options: &Options) -> Result<Self, Error> {
        Self::new(arena, &mut Work::new(&options.budget, u64::MAX))?.ok_or_else(|| {
            Error::Solver(format!("ordering the game's loops and calls takes over {MOST_TRIANGLES} clauses"))
        })
    }

    /// The clauses.
    pub(super) fn clauses(&self) -> impl Iterator<Item = &[Lit]> {
        self.theory.refutation.lemmas.iter().map(|lemma| &lemma.0[..])
    }

    /// The win that a model of the lemmas stands for.
    pub(super) fn win(&mut self, model: &Model) -> Result<Outcome, Error> {
        for variable in 1..=self.theory.refutation.variables.len() as Lit {
            self.theory.assign(if model.holds(variable) { variable } else { -variable });
        }
        super::win_with(&mut self.evaluator, &self.theory.candidate)
    }
}

/// The lemmas, in a solver.
pub(super) struct OrderSolver<'a> {
    /// The lemmas.
    pub lemmas: Ordered<'a>,
    /// The solver.
    solver: CubeSolver,
}

impl<'a> OrderSolver<'a> {
    pub(super) fn new(lemmas: Ordered<'a>, options: &Options) -> Self {
        let mut solver = CubeSolver::new(&options.budget, options.thread_count(), options.certify);
        if lemmas.width.suits_order() {
            solver.keep_stable();
        }
        for clause in lemmas.clauses() {
            solver.add_clause(clause);
        }
        Self { lemmas, solver }
    }

    /// Stops the other threads until it goes on.
    pub(super) fn rest(&mut self) {
        self.solver.dismiss_helpers();
    }

    /// Goes on solving.
    pub(super) fn advance(
        &mut self,
        game: &Recursive,
        options: &Options,
        work: &mut Work,
    ) -> Result<Outcome, Halt> {
        Ok(match self.solver.solve(work)? {
            Some(model) => self.lemmas.win(&model)?,
            None => super::loss(game, &mut self.lemmas.theory, options, |_| self.solver.take_proof())?,
        })
    }
}

/// Decides the game by this method alone.
pub(super) fn solve(game: &Recursive, arena: &Arena, options: &Options) -> Result<Outcome, Error> {
    let mut solver = OrderSolver::new(Ordered::alone(arena, options)?, options);
    Ok(solver.advance(game, options, &mut Work::new(&options.budget, u64::MAX))?)
}

/// Which vertices can rely on each other in a circle.
struct Cycles<'a> {
    /// The arena.
    arena: &'a Arena,
    /// For each vertex, a member of its strongly connected component.
    component: ByVertex<Vertex>,
}

impl<'a> Cycles<'a> {
    fn new(arena: &'a Arena, rules: &[OpenRule]) -> Self {
        let mut this = Self { arena, component: arena.vertices().collect() };
        let mut arcs = this.arcs(rules).sorted_unstable().peekable();
        let (mut graph, mut sources) = (Graph::default(), Vec::new());
        for vertex in arena.vertices() {
            sources.extend(arcs.peek().map(|arc| arc.0).filter(|&from| from == vertex));
            graph.push(arcs.peeking_take_while(|arc| arc.0 == vertex).map(|arc| arc.1));
        }
        let successors = |vertex| graph.successors(vertex);
        Components::new(graph.len()).split(&sources, successors, |members| {
            for &member in members {
                this.component[member] = members[0];
            }
        });
        this
    }

    /// The arc for a `head` that relies on `vertex`. A call counts for the caller's entry, so that the order of the
    /// instances is apart from the order within each.
    fn arc(&self, head: Vertex, vertex: Vertex) -> (Vertex, Vertex) {
        let is_entry = self.arena.instance(vertex).entry == vertex;
        (if is_entry { self.arena.instance(head).entry } else { head }, vertex)
    }

    fn arcs(&self, rules: &[OpenRule]) -> impl Iterator<Item = (Vertex, Vertex)> {
        rules
            .iter()
            .flat_map(|rule| rule.consequence.relies_on.iter().map(|&vertex| self.arc(rule.head, vertex)))
    }

    /// Whether an arc lies on a cycle.
    fn holds(&self, (from, to): (Vertex, Vertex)) -> bool {
        self.component[from] == self.component[to]
    }
}

/// The variables of the order. It is total, so one serves for both directions between two vertices.
struct Order {
    /// The first of them.
    first: usize,
    /// The vertices of each, the lower number first.
    pairs: IndexSet<(Vertex, Vertex), FxBuildHasher>,
}

impl Order {
    /// The literal that says that `early` precedes `late`.
    fn precedes(&mut self, early: Vertex, late: Vertex) -> Lit {
        let (index, _) = self.pairs.insert_full((early.min(late), early.max(late)));
        let variable = (self.first + index) as Lit;
        if early <= late { variable } else { -variable }
    }

    /// Makes a lemma of a rule. What it relies on must precede it if that lies on a cycle, and else just win.
    fn close(&mut self, OpenRule { head, consequence }: OpenRule, cycles: &Cycles, theory: &mut Theory) {
        let mut literals = consequence.literals;
        for vertex in consequence.relies_on {
            let arc = cycles.arc(head, vertex);
            if cycles.holds(arc) {
                literals.push(self.precedes(vertex, arc.0));
            } else if theory.forced[vertex] {
                return;
            } else {
                literals.push(theory.variable(vertex));
            }
        }
        theory.add(head, literals, consequence.witness);
    }

    /// Adds the lemma that what precedes a winning vertex wins, or that no vertex precedes itself.
    fn link(&mut self, (from, to): (Vertex, Vertex), theory: &mut Theory) {
        let precedes = self.precedes(to, from);
        if from == to {
            theory.refutation.lemmas.push(Lemma(vec![-precedes], vec![]));
        } else if !theory.forced[to] {
            let wins = theory.variable(to);
            theory.add(from, vec![-precedes, wins], vec![]);
        }
    }
}
