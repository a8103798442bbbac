//! A proof that no modular strategy wins: lemmas that are checked against the game, and an LRAT refutation of them.
//!
//! Suppose that some choice of exits makes the root of the [arena](Arena) win, and let each variable say whether its
//! vertex wins then. A lemma is a clause that this assignment must satisfy. Its witness assumes the clause false, and
//! lists vertices that then lose, each for a reason that can be seen from its successors. One of them is known to
//! win, which is a contradiction. So if the lemmas are unsatisfiable, there is no such choice of exits.
//!
//! Under `avoid` a reason may use only vertices listed before it. Under `reach` it may use the whole list, since
//! player 0 also loses if player 1 keeps her inside it for ever: the list is a trap.

use std::io::BufRead;

use recurve_encodings::modular::{Arena, Instance, Kind, Vertex};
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
    /// Vertices that lose whichever exits are chosen. Every lemma may use them.
    pub dead: Vec<Step>,
    /// The lemmas.
    pub lemmas: Vec<Lemma>,
}

/// A clause, with the vertices that lose if it is false.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Lemma(pub Vec<Lit>, pub Vec<Step>);

/// A vertex that loses, and why.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Step(pub Vertex, pub Reason);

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
        let steps = self.lemmas.iter().flat_map(|lemma| &lemma.1).chain(&self.dead);
        let mut named = steps.map(|step| &step.0).chain(&self.variables);
        if let Some(&vertex) = named.find(|vertex| !arena.vertices().contains(vertex)) {
            return Err(RefutationError::NoVertex(vertex));
        }
        let wins = arena.forced().into_iter().map(usize::from).collect();
        let mut facts = Facts { arena, wins, loses: vec![0; arena.vertices().len()] };
        facts
            .derive(&self.dead)
            .map_err(|vertex| RefutationError::NotDead { vertex: arena.describe(game, vertex) })?;

        let mut formula = Cnf::default();
        for (Lemma(clause, steps), lemma) in self.lemmas.iter().zip(1..) {
            let vertex_of = |literal: Lit| {
                let vertex = self.variables.get((literal.unsigned_abs() as usize).wrapping_sub(1));
                vertex.copied().ok_or(RefutationError::NoVariable { lemma, literal })
            };
            for &literal in clause {
                *facts.denial(literal, vertex_of(literal)?) += 1;
            }
            let false_reason =
                |vertex| RefutationError::FalseReason { lemma, vertex: arena.describe(game, vertex) };
            facts.derive(steps).map_err(false_reason)?;
            if !steps.iter().any(|step| facts.wins[step.0 as usize] > 0) {
                return Err(RefutationError::NoContradiction { lemma });
            }
            steps.iter().for_each(|step| facts.loses[step.0 as usize] -= 1);
            for &literal in clause {
                *facts.denial(literal, vertex_of(literal)?) -= 1;
            }
            formula.add(clause.iter().copied());
        }
        Ok(formula)
    }
}

/// What is known or assumed of each vertex, as counts of grounds, so that a lemma's own can be taken back.
struct Facts<'a> {
    /// The arena.
    arena: &'a Arena,
    /// The grounds on which each vertex wins.
    wins: Vec<usize>,
    /// The grounds on which each vertex loses.
    loses: Vec<usize>,
}

impl Facts<'_> {
    /// The count for what holds of `vertex` if `literal`, which speaks of it, is false.
    fn denial(&mut self, literal: Lit, vertex: Vertex) -> &mut usize {
        if literal > 0 { &mut self.loses[vertex as usize] } else { &mut self.wins[vertex as usize] }
    }

    /// Records that the steps' vertices lose, or gives the first whose reason does not hold.
    fn derive(&mut self, steps: &[Step]) -> Result<(), Vertex> {
        if self.arena.reach {
            steps.iter().for_each(|step| self.loses[step.0 as usize] += 1);
        }
        for &Step(vertex, reason) in steps {
            if !self.holds(vertex, reason) {
                return Err(vertex);
            }
            self.loses[vertex as usize] += usize::from(!self.arena.reach);
        }
        Ok(())
    }

    fn holds(&self, vertex: Vertex, reason: Reason) -> bool {
        let (arena, successors) = (self.arena, self.arena.successors(vertex));
        let loses = |vertex: Vertex| self.loses[vertex as usize] > 0;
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
                taken.is_some_and(|(exit, after)| self.wins[exit as usize] > 0 && loses(after))
            }
            _ => false,
        }
    }
}
