//! A proof that no modular strategy wins: lemmas that are checked against the game, and an LRAT refutation of them.
//!
//! Suppose that a positional strategy wins, and say that a vertex of the [arena](Arena) *wins* if its plays visit it.
//! A lemma is a clause that is then true. Its witness assumes the clause false, and lists vertices that then lose, each
//! for a reason that can be seen from its successors. One of them is known to win, which is a contradiction. So if
//! the lemmas are unsatisfiable, there is no such strategy.
//!
//! Under `avoid` a reason may use only vertices listed before it. Under `reach` it may use the whole list, since
//! player 0 also loses if player 1 keeps her inside it for ever: the list is a trap.
//!
//! Under `reach` the strategy's steps and calls form no cycle. So the vertices have an order in which each that wins
//! comes after those that it leads to, and those that lose come last. A variable may say that one vertex precedes
//! another in it. What does not precede a winning vertex is of no use to that vertex, and counts as lost there.

use std::io::BufRead;

use recurve_encodings::modular::{Arena, ByVertex, Instance, Kind, Vertex};
use recurve_encodings::{Cnf, Lit};
use recurve_games::recursive::Recursive;
use serde::{Deserialize, Serialize};

use crate::lrat;

/// The lemmas that the attached proof refutes, numbered from 1.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Refutation {
    /// The vertex of each variable, from 1 up.
    pub variables: Vec<Vertex>,
    /// The variables that follow those. Each says that its first vertex precedes its second.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub precedences: Vec<(Vertex, Vertex)>,
    /// Vertices that lose whichever exits are chosen. Every lemma may use them.
    pub dead: Vec<Loser>,
    /// The lemmas.
    pub lemmas: Vec<Lemma>,
}

/// A clause, with the vertices that lose if it is false.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Lemma(pub Vec<Lit>, pub Vec<Loser>);

/// A vertex that loses, and why.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Loser(pub Vertex, pub Reason);

/// Why a vertex loses. It is stored as -2, as -1, or as the successor's position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "i64", try_from = "i64")]
pub enum Reason {
    /// It is the entry of an instance that must return, and none of its exits may be used.
    NoExit,
    /// It is a choice whose successors all lose. Or it is a call to an instance that must return, and every exit
    /// either may not be used or has a return that loses.
    Every,
    /// It is a demand or a call, and the successor at this position loses. If that is a return, its exit may be used.
    Successor(u32),
}

impl From<Reason> for i64 {
    fn from(reason: Reason) -> Self {
        match reason {
            Reason::NoExit => -2,
            Reason::Every => -1,
            Reason::Successor(position) => position.into(),
        }
    }
}

impl TryFrom<i64> for Reason {
    type Error = std::num::TryFromIntError;

    fn try_from(number: i64) -> Result<Self, Self::Error> {
        match number {
            -2 => Ok(Self::NoExit),
            -1 => Ok(Self::Every),
            _ => number.try_into().map(Self::Successor),
        }
    }
}

/// Why a refutation proves nothing.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say what each variant and field means")]
pub enum RefutationError {
    #[error("the game is too large to lay out")]
    TooLarge,
    #[error("the refutation names vertex {0}, which this game does not have")]
    NoVertex(Vertex),
    #[error("lemma {lemma} uses the literal {literal}, whose variable has no vertex")]
    NoVariable { lemma: usize, literal: Lit },
    #[error("{vertex} is said to be lost for every strategy, but the reason given does not hold")]
    NotDead { vertex: String },
    #[error("lemma {lemma} says that {vertex} loses, but the reason given does not hold")]
    FalseReason { lemma: usize, vertex: String },
    #[error("lemma {lemma} does not follow: none of the vertices that it shows to lose has to win")]
    NoContradiction { lemma: usize },
    #[error("lemma {lemma} does not follow from the order of the vertices")]
    Order { lemma: usize },
    #[error("the lemmas are not refuted: {0}")]
    Proof(#[from] lrat::Error),
}

impl Refutation {
    /// Checks that no modular strategy wins a valid `reach` or `avoid` game.
    pub fn check(&self, game: &Recursive, proof: &mut dyn BufRead) -> Result<(), RefutationError> {
        let arena = Arena::new(game, &mut || true).ok_or(RefutationError::TooLarge)?;
        Ok(lrat::check(&self.formula(game, &arena)?, proof)?)
    }

    /// The lemmas as a formula, if they all hold in `arena`, which is that of `game`.
    pub fn formula(&self, game: &Recursive, arena: &Arena) -> Result<Cnf, RefutationError> {
        let losers = self.lemmas.iter().flat_map(|lemma| &lemma.1).chain(&self.dead);
        let ordered = self.precedences.iter().flat_map(|(early, late)| [early, late]);
        let mut named = losers.map(|loser| &loser.0).chain(&self.variables).chain(ordered);
        if let Some(&vertex) = named.find(|vertex| !arena.vertices().contains(vertex)) {
            return Err(RefutationError::NoVertex(vertex));
        }
        let forced = arena.forced();
        let wins = arena.vertices().map(|vertex| usize::from(forced[vertex])).collect();
        let mut facts = Facts { arena, wins, loses: arena.table(0) };
        facts
            .derive(&self.dead)
            .map_err(|vertex| RefutationError::NotDead { vertex: arena.describe(game, vertex) })?;

        let (mut formula, mut denial) = (Cnf::default(), Denial::default());
        for (Lemma(clause, witness), lemma) in self.lemmas.iter().zip(1..) {
            self.deny(clause, &mut denial)
                .map_err(|literal| RefutationError::NoVariable { lemma, literal })?;
            for &(vertex, wins) in &denial.values {
                *facts.grounds(vertex, wins) += 1;
            }
            if !denial.order.is_empty() && !facts.apply_order(&mut denial, witness) {
                return Err(RefutationError::Order { lemma });
            }
            let false_reason =
                |vertex| RefutationError::FalseReason { lemma, vertex: arena.describe(game, vertex) };
            facts.derive(witness).map_err(false_reason)?;
            let loses_a_winner = witness.iter().any(|loser| facts.wins[loser.0] > 0);
            if !loses_a_winner && denial.order.is_empty() && !denial.splits_one_play(arena) {
                return Err(RefutationError::NoContradiction { lemma });
            }
            for &Loser(vertex, _) in witness {
                facts.loses[vertex] -= 1;
            }
            for &(vertex, wins) in &denial.values {
                *facts.grounds(vertex, wins) -= 1;
            }
            formula.add(clause.iter().copied());
        }
        Ok(formula)
    }

    /// Finds what holds if `clause` is false, or gives a literal that has no meaning.
    fn deny(&self, clause: &[Lit], denial: &mut Denial) -> Result<(), Lit> {
        denial.values.clear();
        denial.order.clear();
        for &literal in clause {
            let index = (literal.unsigned_abs() as usize).checked_sub(1).ok_or(literal)?;
            if let Some(&vertex) = self.variables.get(index) {
                denial.values.push((vertex, literal < 0));
                continue;
            }
            let &(first, second) = self.precedences.get(index - self.variables.len()).ok_or(literal)?;
            let (early, late) = if literal < 0 { (first, second) } else { (second, first) };
            denial.order.push(Precedence { early, late, is_strict: literal < 0 });
        }
        Ok(())
    }
}

/// What holds if a clause is false.
#[derive(Default)]
struct Denial {
    /// Vertices, each with whether it wins.
    values: Vec<(Vertex, bool)>,
    /// What is known of the order, literal by literal.
    order: Vec<Precedence>,
}

impl Denial {
    /// Whether it has a single play end at two exits.
    fn splits_one_play(&self, arena: &Arena) -> bool {
        let [(one, true), (other, true)] = self.values[..] else { return false };
        let instance = arena.instance(one);
        instance.is_solitaire
            && one != other
            && [one, other].iter().all(|exit| instance.exits().contains(exit))
    }
}

/// `early` precedes `late`, or if it is not strict may be the same vertex.
struct Precedence {
    early: Vertex,
    late: Vertex,
    is_strict: bool,
}

/// What is known or assumed of each vertex, as counts of grounds, so that a lemma's own can be taken back.
struct Facts<'a> {
    /// The arena.
    arena: &'a Arena,
    /// The grounds on which each vertex wins.
    wins: ByVertex<usize>,
    /// The grounds on which each vertex loses.
    loses: ByVertex<usize>,
}

impl Facts<'_> {
    /// The count of the grounds on which `vertex` wins, or loses.
    fn grounds(&mut self, vertex: Vertex, wins: bool) -> &mut usize {
        if wins { &mut self.wins[vertex] } else { &mut self.loses[vertex] }
    }

    /// Whether the denied order leads to a contradiction, provided that the witness then holds.
    ///
    /// With no witness it must be a chain that closes, or that leads from a losing vertex up to a winning one.
    /// Otherwise the witness ends with a winning vertex, the head, and what is no earlier than the head or the entry
    /// of its instance is assumed to lose: of the winning vertices in the witness, the earliest cannot lead there.
    fn apply_order(&mut self, denial: &mut Denial, witness: &[Loser]) -> bool {
        let order = &denial.order;
        let Some(&Loser(head, _)) = witness.last() else {
            let (least, greatest) = (order[0].early, order[order.len() - 1].late);
            let is_chain = order.windows(2).all(|pair| pair[0].late == pair[1].early);
            let closes = least == greatest && order.iter().any(|link| link.is_strict);
            return is_chain && (closes || (self.loses[least] > 0 && self.wins[greatest] > 0));
        };
        for link in order {
            self.loses[link.late] += 1;
            denial.values.push((link.late, false));
        }
        let horizons = [head, self.arena.instance(head).entry];
        self.arena.reach && self.wins[head] > 0 && order.iter().all(|link| horizons.contains(&link.early))
    }

    /// Records that the vertices lose, or gives the first whose reason does not hold.
    fn derive(&mut self, losers: &[Loser]) -> Result<(), Vertex> {
        if self.arena.reach {
            for &Loser(vertex, _) in losers {
                self.loses[vertex] += 1;
            }
        }
        for &Loser(vertex, reason) in losers {
            if !self.holds(vertex, reason) {
                return Err(vertex);
            }
            self.loses[vertex] += usize::from(!self.arena.reach);
        }
        Ok(())
    }

    fn holds(&self, vertex: Vertex, reason: Reason) -> bool {
        let (arena, successors) = (self.arena, self.arena.successors(vertex));
        let loses = |vertex: Vertex| self.loses[vertex] > 0;
        match (arena.kind(vertex), reason) {
            (_, Reason::NoExit) => {
                let instance @ Instance { entry, must_return, .. } = arena.instance(vertex);
                *entry == vertex && *must_return && instance.exits().all(loses)
            }
            (Kind::Choice, Reason::Every) => successors.iter().copied().all(loses),
            (Kind::Call, Reason::Every) => {
                arena.instance(successors[0]).must_return
                    && arena.returns(vertex).all(|(exit, after)| loses(exit) || loses(after))
            }
            (Kind::Demand, Reason::Successor(position)) | (Kind::Call, Reason::Successor(position @ 0)) => {
                successors.get(position as usize).is_some_and(|&successor| loses(successor))
            }
            (Kind::Call, Reason::Successor(position)) => {
                let taken = arena.returns(vertex).nth(position as usize - 1);
                taken.is_some_and(|(exit, after)| self.wins[exit] > 0 && loses(after))
            }
            _ => false,
        }
    }
}
