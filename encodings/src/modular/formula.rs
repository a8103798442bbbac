//! One self-contained formula that is satisfiable exactly when a modular strategy wins.
//!
//! Variable `v + 1` says that vertex `v` wins. For an exit that is the guess that its instance may use it, and the
//! other variables must form a closed set under the rules of the [arena](super::Arena). That is all for `avoid`.
//! For `reach` the set must also be well founded: the formula guesses the steps taken inside each instance and the
//! calls made between instances, and both must descend in rank. Only steps that lie on a cycle need ranks.

use std::io::{self, Write};

use itertools::Itertools;
use recurve_games::parity::{Components, Graph};
use recurve_games::recursive::Recursive;
use rustc_hash::FxHashMap;

use super::{Arena, Kind, Vertex};
use crate::{Cnf, Lit};

/// A formula, as clauses and conditional comparisons of ranks.
pub struct Formula<'a> {
    /// The arena that it speaks of.
    arena: &'a Arena,
    /// The clauses.
    clauses: Cnf,
    /// The comparisons. Their variables follow those of the vertices, in order.
    descents: Vec<Descent>,
}

/// If `when` is true, the rank of `from` exceeds that of `to`.
struct Descent {
    /// The variable that says that the step or call is made.
    when: Lit,
    /// Where it begins.
    from: Ranked,
    /// Where it ends.
    to: Ranked,
    /// The size of the strongly connected component of both, which is as many ranks as they need.
    ranks: usize,
}

/// Something with a rank.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Ranked {
    /// A vertex, within its instance.
    Vertex(Vertex),
    /// The instance with this entry, in the call graph.
    Instance(Vertex),
}

impl Ranked {
    fn smt_name(self) -> String {
        match self {
            Self::Vertex(vertex) => format!("rank{}", Formula::wins(vertex)),
            Self::Instance(entry) => format!("depth{}", Formula::wins(entry)),
        }
    }
}

impl<'a> Formula<'a> {
    /// The variable that says that `vertex` wins.
    pub fn wins(vertex: Vertex) -> Lit {
        vertex.cast_signed() + 1
    }

    /// The formula for `arena`.
    pub fn new(arena: &'a Arena) -> Self {
        let mut this = Self { arena, clauses: Cnf::with_variables(arena.vertices().end), descents: vec![] };
        this.clauses.add([Self::wins(arena.root())]);
        let cycles = Cycles::new(arena);
        let mut calls = FxHashMap::default();
        for vertex in arena.vertices().filter(|&vertex| arena.kind(vertex) != Kind::Exit) {
            let loses = -Self::wins(vertex);
            let mut options = vec![loses];
            for (index, (successor, guard)) in arena.guarded_successors(vertex).enumerate() {
                let taken = if index == 0 && arena.kind(vertex) == Kind::Call {
                    let (caller, callee) = (arena.instance(vertex).entry, successor);
                    let (from, to) = (Ranked::Instance(caller), Ranked::Instance(callee));
                    *calls.entry((caller, callee)).or_insert_with(|| this.step(&cycles, from, to))
                } else {
                    this.step(&cycles, Ranked::Vertex(vertex), Ranked::Vertex(successor))
                };
                if arena.kind(vertex) == Kind::Choice {
                    options.push(taken);
                } else {
                    this.clauses.add([loses, taken].into_iter().chain(guard.map(|exit| -Self::wins(exit))));
                }
            }
            if arena.kind(vertex) == Kind::Choice {
                this.clauses.add(options);
            }
        }
        // These are implied, and let propagation refute callers that want different exits.
        for instance in arena.instances.iter().filter(|instance| instance.must_return) {
            this.clauses.add(instance.exits().map(Self::wins).chain([-Self::wins(instance.entry)]));
        }
        this
    }

    /// A literal that says that `from` may rely on `to`.
    fn step(&mut self, cycles: &Cycles, from: Ranked, to: Ranked) -> Lit {
        let (Ranked::Vertex(successor) | Ranked::Instance(successor)) = to;
        let Some(ranks) = cycles.shared_component(from, to) else { return Self::wins(successor) };
        let when = self.clauses.new_variable();
        self.clauses.add([-when, Self::wins(successor)]);
        self.descents.push(Descent { when, from, to, ranks });
        when
    }

    /// The formula as clauses alone, with ranks as binary numbers.
    pub fn to_cnf(&self) -> Cnf {
        let (mut cnf, mut first_bit) = (self.clauses.clone(), FxHashMap::default());
        for &Descent { when, from, to, ranks } in &self.descents {
            let width = ranks.next_power_of_two().ilog2().cast_signed();
            let [high, low] = [from, to].map(|ranked| {
                *first_bit
                    .entry(ranked)
                    .or_insert_with(|| (0..width).map(|_| cnf.new_variable()).min().unwrap_or(0))
            });
            // `pending` says that the bits from here on must decide the comparison.
            let mut pending = when;
            for bit in 0..width {
                let (high, low, rest) = (high + bit, low + bit, cnf.new_variable());
                for pair in [[high, -low], [high, rest], [-low, rest]] {
                    cnf.add(pair.into_iter().chain([-pending]));
                }
                pending = rest;
            }
            cnf.add([-pending]);
        }
        cnf
    }

    /// Writes the formula in DIMACS, with comments that name the variables.
    pub fn write_dimacs(&self, game: &Recursive, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "c Satisfiable exactly when player 0 has a winning modular strategy.")?;
        for (variable, meaning) in self.legend(game) {
            writeln!(out, "c {variable}: {meaning}")?;
        }
        let cnf = self.to_cnf();
        if cnf.variables() > self.clauses.variables() {
            writeln!(
                out,
                "c {} and above: bits of ranks, and their comparisons",
                self.clauses.variables() + 1
            )?;
        }
        cnf.write_dimacs(out)
    }

    /// Writes the formula as an SMT-LIB script in difference logic, with comments that name the variables.
    pub fn write_smtlib(&self, game: &Recursive, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "; Satisfiable exactly when player 0 has a winning modular strategy.")?;
        writeln!(
            out,
            "; rankN orders vertex xN within its instance; depthN orders the instance with entry xN."
        )?;
        for (variable, meaning) in self.legend(game) {
            writeln!(out, "; x{variable}: {meaning}")?;
        }
        writeln!(out, "(set-logic QF_IDL)")?;
        self.write_assertions(out)?;
        writeln!(out, "(check-sat)")
    }

    /// Writes the declarations and assertions of the SMT-LIB script. Variable `n` is called `xn`.
    pub fn write_assertions(&self, out: &mut dyn Write) -> io::Result<()> {
        self.clauses.write_assertions(out)?;
        for ranked in self.descents.iter().flat_map(|descent| [descent.from, descent.to]).unique() {
            writeln!(out, "(declare-const {} Int)", ranked.smt_name())?;
        }
        for Descent { when, from, to, .. } in &self.descents {
            writeln!(out, "(assert (=> x{when} (> (- {} {}) 0)))", from.smt_name(), to.smt_name())?;
        }
        Ok(())
    }

    fn legend(&self, game: &Recursive) -> impl Iterator<Item = (Lit, String)> {
        let name = move |vertex| self.arena.describe(game, vertex);
        let vertices = self.arena.vertices().map(move |vertex| {
            let verb = if self.arena.kind(vertex) == Kind::Exit { "may be used" } else { "wins" };
            (Self::wins(vertex), format!("{} {verb}", name(vertex)))
        });
        vertices.chain(self.descents.iter().map(move |descent| {
            let meaning = match (descent.from, descent.to) {
                (Ranked::Instance(from), Ranked::Instance(to)) => {
                    format!("the instance at {} calls {}", name(from), name(to))
                }
                (
                    Ranked::Vertex(from) | Ranked::Instance(from),
                    Ranked::Vertex(to) | Ranked::Instance(to),
                ) => {
                    format!("{} leads to {}", name(from), name(to))
                }
            };
            (descent.when, meaning)
        }))
    }
}

/// The strongly connected components of the steps inside instances, and of the call graph. Empty for `avoid`.
struct Cycles {
    /// For each vertex: its component, as the first member and the size.
    of_steps: Vec<(Vertex, usize)>,
    /// The same for each entry, in the call graph.
    of_calls: Vec<(Vertex, usize)>,
}

impl Cycles {
    fn new(arena: &Arena) -> Self {
        if !arena.reach {
            return Self { of_steps: vec![], of_calls: vec![] };
        }
        let is_call = |&vertex: &Vertex| arena.kind(vertex) == Kind::Call;
        let mut calls = Graph::default();
        for vertex in arena.vertices() {
            let instance = arena.instance(vertex);
            let body = if instance.entry == vertex { instance.vertices.clone() } else { 0..0 };
            calls.push(body.filter(is_call).map(|call| arena.successors(call)[0]));
        }
        Self {
            of_steps: components(arena, |vertex| arena.local_successors(vertex)),
            of_calls: components(arena, |vertex| calls.successors(vertex)),
        }
    }

    /// The size of the component that holds both, if one does.
    fn shared_component(&self, from: Ranked, to: Ranked) -> Option<usize> {
        let component = |ranked| match ranked {
            Ranked::Vertex(vertex) => self.of_steps.get(vertex as usize),
            Ranked::Instance(entry) => self.of_calls.get(entry as usize),
        };
        component(from).filter(|&one| Some(one) == component(to)).map(|&(_, size)| size)
    }
}

fn components<'a>(arena: &Arena, successors: impl Fn(Vertex) -> &'a [Vertex]) -> Vec<(Vertex, usize)> {
    let vertices = arena.vertices().collect_vec();
    let mut of_vertex = vec![(0, 0); vertices.len()];
    Components::new(vertices.len()).split(&vertices, successors, |members| {
        for &member in members {
            of_vertex[member as usize] = (members[0], members.len());
        }
    });
    of_vertex
}
