//! One self-contained formula that is satisfiable exactly when a modular strategy wins.
//!
//! Variable `v + 1` says that player 0 wins at vertex `v`, and for an exit that it is claimed. A vertex that is won
//! *relies* on one move if it is hers, and on all that the claims leave if it is player 1's. What is left to say is
//! that no cycle of such moves has an odd least priority. So each odd priority has a rank on the vertices of that
//! priority or greater, which never rises along such a move and falls where the priority is seen. Only components
//! that hold the priority need ranks, and no more of them than the component has vertices with that priority.

use std::io::{self, Write};

use itertools::Itertools;
use recurve_games::Player;
use recurve_games::parity::{Components, Graph};
use recurve_games::recursive::Recursive;
use rustc_hash::FxHashMap;

use super::{ClaimArena, Vertex, Via};
use crate::{Cnf, Lit};

/// What the formula means.
const HEADLINE: &str = "Satisfiable exactly when player 0 has a winning modular strategy.";

/// A formula, as clauses and conditional comparisons of ranks.
pub struct Formula<'a> {
    /// The arena that it speaks of.
    arena: &'a ClaimArena,
    /// The clauses.
    clauses: Cnf,
    /// The comparisons.
    comparisons: Vec<Comparison>,
}

/// An odd priority, and a vertex that has a rank for it.
type Rank = (u32, Vertex);

/// If `when` is true, `before` is at least `after`.
struct Comparison {
    /// The variable that says that the move is relied on.
    when: Lit,
    /// The rank at which the move begins.
    before: Rank,
    /// The rank at which it ends.
    after: Rank,
    /// Whether they must differ too.
    is_strict: bool,
    /// The bits that the ranks of this component need.
    width: u32,
}

impl<'a> Formula<'a> {
    /// The variable that says that player 0 wins at `vertex`.
    pub fn wins(vertex: Vertex) -> Lit {
        vertex.0.cast_signed() + 1
    }

    /// The formula for `arena`.
    pub fn new(arena: &'a ClaimArena) -> Self {
        let (mut clauses, mut comparisons) = (Cnf::with_variables(arena.points.len() as u32), Vec::new());
        let components = odd_components(arena);
        clauses.add([Self::wins(ClaimArena::ROOT)]);
        for &exit in &arena.instance(ClaimArena::ROOT).exits {
            clauses.add([-Self::wins(exit)]);
        }
        for (vertex, point) in arena.vertices().zip(&arena.points).filter(|(_, point)| !point.is_exit()) {
            let mut options = vec![-Self::wins(vertex)];
            for step in &point.moves {
                let shared = components[vertex].iter().zip(&components[step.to]);
                let shared = shared.take_while(|(one, other)| one == other).map(|(one, _)| one).collect_vec();
                let relied = if shared.is_empty() { Self::wins(step.to) } else { clauses.new_variable() };
                if !shared.is_empty() {
                    clauses.add([-relied, Self::wins(step.to)]);
                }
                comparisons.extend(shared.into_iter().map(|&OddComponent { priority, width, .. }| {
                    Comparison {
                        when: relied,
                        before: (priority, vertex),
                        after: (priority, step.to),
                        is_strict: point.priority == priority,
                        width,
                    }
                }));
                match (point.owner, step.via) {
                    (Player::Zero, _) => options.push(relied),
                    (_, Via::Claim(exit)) => clauses.add([-Self::wins(vertex), -Self::wins(exit), relied]),
                    _ => clauses.add([-Self::wins(vertex), relied]),
                }
            }
            if point.owner == Player::Zero {
                clauses.add(options);
            }
        }
        Self { arena, clauses, comparisons }
    }

    /// The formula as clauses alone, with ranks as binary numbers.
    pub fn to_cnf(&self) -> Cnf {
        let mut cnf = self.clauses.clone();
        let mut bits: FxHashMap<Rank, Vec<Lit>> = FxHashMap::default();
        for &Comparison { when, before, after, is_strict, width } in &self.comparisons {
            for rank in [before, after] {
                bits.entry(rank).or_insert_with(|| (0..width).map(|_| cnf.new_variable()).collect());
            }
            // From the highest bit down, `is_tied` says that the bits so far have decided nothing.
            let mut is_tied = when;
            for (&high, &low) in bits[&before].iter().zip(&bits[&after]) {
                let stays_tied = cnf.new_variable();
                cnf.add([-is_tied, high, -low]);
                cnf.add([-is_tied, high, stays_tied]);
                cnf.add([-is_tied, -low, stays_tied]);
                is_tied = stays_tied;
            }
            if is_strict {
                cnf.add([-is_tied]);
            }
        }
        cnf
    }

    /// Writes the formula in DIMACS, with comments that name the variables.
    pub fn write_dimacs(&self, game: &Recursive, out: &mut dyn Write) -> io::Result<()> {
        self.write_legend(game, "c", "", out)?;
        self.to_cnf().write_dimacs(out)
    }

    /// Writes the formula as an SMT-LIB script in difference logic, with comments that name the variables.
    pub fn write_smtlib(&self, game: &Recursive, out: &mut dyn Write) -> io::Result<()> {
        self.write_legend(game, ";", "x", out)?;
        writeln!(out, "; rankP_N is the rank of vertex xN for the odd priority P.\n(set-logic QF_IDL)")?;
        self.write_assertions(out)?;
        writeln!(out, "(check-sat)")
    }

    /// Writes the declarations and assertions of the SMT-LIB script. Variable `n` is called `xn`.
    pub fn write_assertions(&self, out: &mut dyn Write) -> io::Result<()> {
        let name = |(priority, vertex): Rank| format!("rank{priority}_{}", Self::wins(vertex));
        self.clauses.write_assertions(out)?;
        for rank in self.comparisons.iter().flat_map(|pair| [pair.before, pair.after]).unique() {
            writeln!(out, "(declare-const {} Int)", name(rank))?;
        }
        for &Comparison { when, before, after, is_strict, .. } in &self.comparisons {
            let relation = if is_strict { ">" } else { ">=" };
            writeln!(out, "(assert (=> x{when} ({relation} (- {} {}) 0)))", name(before), name(after))?;
        }
        Ok(())
    }

    fn write_legend(
        &self,
        game: &Recursive,
        comment: &str,
        prefix: &str,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        writeln!(out, "{comment} {HEADLINE}")?;
        for vertex in self.arena.vertices() {
            let verb = if self.arena.points[vertex].is_exit() { "is claimed" } else { "wins" };
            writeln!(
                out,
                "{comment} {prefix}{}: {} {verb}",
                Self::wins(vertex),
                self.arena.describe(game, vertex)
            )?;
        }
        writeln!(out, "{comment} Any later variables are the moves that are relied on, and their ranks.")
    }
}

/// A strongly connected set of vertices whose least priority is odd, and to which no greater one can be added.
#[derive(Clone, Copy, PartialEq)]
struct OddComponent {
    /// One of its vertices.
    first: u32,
    /// Its least priority.
    priority: u32,
    /// The bits that it takes to count its vertices of that priority.
    width: u32,
}

/// For each vertex, the odd components that hold it, outermost first.
fn odd_components(arena: &ClaimArena) -> Vec<Vec<OddComponent>> {
    let mut graph = Graph::default();
    for point in &arena.points {
        graph.push(point.moves.iter().map(|step| step.to.0));
    }
    let priority_of = |vertex: u32| arena.points[Vertex(vertex)].priority;
    let (mut found, mut components) = (vec![Vec::new(); graph.len()], Components::new(graph.len()));
    let mut remaining = vec![graph.vertices().collect_vec()];
    while let Some(vertices) = remaining.pop() {
        let peel = |members: &[u32]| {
            if matches!(*members, [only] if !graph.successors(only).contains(&only)) {
                return;
            }
            let priority = members.iter().map(|&member| priority_of(member)).min().unwrap_or(0);
            let rest = members.iter().copied().filter(|&member| priority_of(member) > priority).collect_vec();
            if priority % 2 == 1 {
                let width = (members.len() - rest.len()).ilog2() + 1;
                for &member in members {
                    found[Vertex(member)].push(OddComponent { first: members[0], priority, width });
                }
            }
            remaining.push(rest);
        };
        components.split(&vertices, |vertex| graph.successors(vertex), peel);
    }
    found
}
