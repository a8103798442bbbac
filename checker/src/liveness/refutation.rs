//! A proof that no modular strategy wins: lemmas that are checked in the arena, and an LRAT refutation of them.
//!
//! Suppose that player 0 wins at the root with some claims, and let each variable say whether she then wins at its
//! vertex. A lemma is a clause that this assignment must satisfy. Its witness assumes the clause false, and shows how
//! player 1 then wins at a vertex where he cannot. So if the lemmas are unsatisfiable, there are no such claims.

use std::io::BufRead;

use indexmap::IndexSet;
use recurve_encodings::liveness::{ClaimArena, Instance, Monitor, Place, Unrestricted, Vertex, Via};
use recurve_encodings::{Cnf, Lit};
use recurve_games::Player;
use recurve_games::parity::Graph;
use recurve_games::recursive::Recursive;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::{Error, lay_out};
use crate::lrat;
use crate::parity::odd_cycle;

/// The lemmas that the attached proof refutes, numbered from 1.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Refutation {
    /// The vertex of each variable, from 1 up.
    pub variables: Vec<Vertex>,
    /// How player 1 wins from some entrances if all exits lose, even though player 0 moves for him at calls. Such an
    /// instance cannot win with an empty claim: he enters the callees whose claims are empty, and skips the others.
    pub must_return: Trap,
    /// The lemmas.
    pub lemmas: Vec<Lemma>,
}

/// A clause that all winning claims satisfy.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lemma {
    /// The clause.
    pub clause: Vec<Lit>,
    /// How player 1 wins if it is false. With none, the clause says that a claim which holds one exit also holds
    /// another that is no worse, or that an instance which must return claims some exit if it wins.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub trap: Option<Trap>,
}

/// A strategy for player 1, in the part of the arena that it leads to.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Trap {
    /// Where it begins.
    pub starts: Vec<Vertex>,
    /// The vertices at which he does not make the first move, each with the position of the one that he makes.
    pub moves: Vec<(Vertex, usize)>,
}

impl Refutation {
    /// Checks that no modular strategy wins a valid game.
    pub fn check(&self, game: &Recursive, monitor: Monitor, proof: &mut dyn BufRead) -> Result<(), Error> {
        self.check_lemmas(game, &lay_out(game, monitor, &Unrestricted)?)?;
        Ok(lrat::check(&self.formula(), proof)?)
    }

    /// The clauses of the lemmas.
    pub fn formula(&self) -> Cnf {
        let mut formula = Cnf::default();
        for lemma in &self.lemmas {
            formula.add(lemma.clause.iter().copied());
        }
        formula
    }

    /// Checks that the lemmas hold in `arena`, which is that of `game`.
    pub fn check_lemmas(&self, game: &Recursive, arena: &ClaimArena) -> Result<(), Error> {
        let traps = self.lemmas.iter().filter_map(|lemma| lemma.trap.as_ref()).chain([&self.must_return]);
        let mut named = traps.flat_map(|trap| &trap.starts).chain(&self.variables);
        if let Some(vertex) = named.find(|vertex| vertex.0 as usize >= arena.points.len()) {
            return Err(Error::NoVertex(vertex.0));
        }
        let is_lost = |vertex: Vertex, wins: bool| !wins && arena.points[vertex].is_exit();
        if let Some(vertex) = self.must_return.escape(arena, Player::Zero, is_lost) {
            return Err(Error::NeedNotReturn(arena.describe(game, vertex)));
        }
        let (facts, must_return) = (arena.facts(), self.must_return.starts.iter().collect::<FxHashSet<_>>());
        for (Lemma { clause, trap }, lemma) in self.lemmas.iter().zip(1..) {
            // Each vertex of the clause, with whether player 0 wins there if the clause is false.
            let mut assumed = Vec::new();
            for &literal in clause {
                let vertex = self.variables.get((literal.unsigned_abs() as usize).wrapping_sub(1));
                assumed.push((*vertex.ok_or(Error::NoVariable { lemma, literal })?, literal < 0));
            }
            let known: FxHashSet<(Vertex, bool)> = assumed.iter().copied().collect();
            let is_known =
                |vertex: Vertex, wins| facts[vertex] == Some(wins) || known.contains(&(vertex, wins));
            let cannot_return = |Instance { entrance, exits, .. }: &Instance| {
                must_return.contains(entrance)
                    && is_known(*entrance, true)
                    && exits.iter().all(|&exit| is_known(exit, false))
            };
            match (trap, &assumed[..]) {
                (None, &[(held, true), (left_out, false)]) if arena.is_no_worse(left_out, held) => {}
                (None, &[(vertex, _), ..]) if cannot_return(arena.instance(vertex)) => {}
                (Some(trap), _) if trap.starts.iter().any(|&start| is_known(start, true)) => {
                    if let Some(vertex) = trap.escape(arena, Player::One, is_known) {
                        return Err(Error::Escape { lemma, vertex: arena.describe(game, vertex) });
                    }
                }
                _ => return Err(Error::NoContradiction(lemma)),
            }
        }
        Ok(())
    }
}

impl Trap {
    /// A vertex at which player 0 may win against this strategy, for all that `is_known` of where she wins and loses.
    /// At a call it is `at_calls` who moves.
    fn escape(
        &self,
        arena: &ClaimArena,
        at_calls: Player,
        is_known: impl Fn(Vertex, bool) -> bool,
    ) -> Option<Vertex> {
        let positions: FxHashMap<Vertex, usize> = self.moves.iter().copied().collect();
        let mut reached: IndexSet<Vertex, FxBuildHasher> = self.starts.iter().copied().collect();
        let mut graph = Graph::default();
        while let Some(&vertex) = reached.get_index(graph.len()) {
            let point = &arena.points[vertex];
            let owner = if matches!(point.place, Place::Call(..)) { at_calls } else { point.owner };
            let moves = match point.moves.get(positions.get(&vertex).copied().unwrap_or(0)) {
                _ if is_known(vertex, false) => &[],
                _ if point.is_exit() => return Some(vertex),
                _ if owner == Player::Zero => &point.moves[..],
                Some(step) if !matches!(step.via, Via::Claim(exit) if !is_known(exit, true)) => {
                    std::slice::from_ref(step)
                }
                _ => return Some(vertex),
            };
            graph.push(moves.iter().map(|step| reached.insert_full(step.to).0 as u32));
        }
        let even_cycle = odd_cycle(&graph, |index| arena.points[reached[index as usize]].priority + 1)?;
        Some(reached[even_cycle[0] as usize])
    }
}
