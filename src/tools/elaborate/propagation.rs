//! Unit propagation with two watched literals, over clauses that come and go.
//!
//! The clauses that the refutation is known to need, its *core*, are watched in lists of their own and propagated
//! first. A conflict then tends to use no new clause, so fewer lemmas have to be checked at all.

use std::ops::Range;

use super::drat::{ClauseId, Drat, Literal};

/// A clause in the list of one of its first two literals.
#[derive(Clone, Copy)]
struct Watch {
    /// The clause.
    clause: ClauseId,
    /// Another of its literals. While that is true, the clause need not be looked at.
    blocker: Literal,
}

/// Why and when a variable has its value.
#[derive(Clone, Copy, Default)]
pub(super) struct Cause {
    /// The clause that forced it, unless it is assumed.
    pub reason: Option<ClauseId>,
    /// Its position on the trail.
    pub position: usize,
}

/// The watches of the core, or of the other clauses.
struct Tier {
    /// For each literal, the clauses to look at when it becomes false.
    watches: Vec<Vec<Watch>>,
    /// How much of the trail has been propagated through them.
    head: usize,
    /// How many watches of the literal at `head` have been looked at.
    resume: usize,
}

const CORE: usize = 0;
const REST: usize = 1;

/// A set of clauses under a partial assignment.
pub(super) struct Propagator<'a> {
    /// Where each clause is in `literals`.
    clauses: &'a [Range<usize>],
    /// The literals of all clauses, with the watched ones first.
    literals: Vec<Literal>,
    /// The watches.
    tiers: [Tier; 2],
    /// Whether each clause is in the set.
    is_attached: Vec<bool>,
    /// Whether each clause is in the core.
    is_core: Vec<bool>,
    /// Whether each literal is true.
    is_true: Vec<bool>,
    /// The cause of each variable that has a value.
    causes: Vec<Cause>,
    /// The true literals, in order.
    trail: Vec<Literal>,
}

impl<'a> Propagator<'a> {
    /// An empty set, which the clauses of `drat` may join.
    pub(super) fn new(drat: &'a Drat) -> Self {
        let (variables, clauses) = (drat.variables.len(), drat.clauses.len());
        Self {
            clauses: &drat.clauses,
            literals: drat.literals.clone(),
            tiers: [(); 2].map(|()| Tier { watches: vec![Vec::new(); 2 * variables], head: 0, resume: 0 }),
            is_attached: vec![false; clauses],
            is_core: vec![false; clauses],
            is_true: vec![false; 2 * variables],
            causes: vec![Cause::default(); variables],
            trail: Vec::new(),
        }
    }

    pub(super) fn trail(&self) -> &[Literal] {
        &self.trail
    }

    pub(super) fn is_true(&self, literal: Literal) -> bool {
        self.is_true[literal.index()]
    }

    pub(super) fn cause(&self, literal: Literal) -> Cause {
        self.causes[literal.variable()]
    }

    pub(super) fn is_attached(&self, clause: ClauseId) -> bool {
        self.is_attached[clause.index()]
    }

    pub(super) fn is_core(&self, clause: ClauseId) -> bool {
        self.is_core[clause.index()]
    }

    /// Whether a literal on the trail is there because of `clause`.
    pub(super) fn is_reason(&self, clause: ClauseId) -> bool {
        let forced = self.literals[self.clauses[clause.index()].clone()].first();
        forced.is_some_and(|&literal| self.is_true(literal) && self.cause(literal).reason == Some(clause))
    }

    /// Makes an open literal true.
    pub(super) fn assign(&mut self, literal: Literal, reason: Option<ClauseId>) {
        self.is_true[literal.index()] = true;
        self.causes[literal.variable()] = Cause { reason, position: self.trail.len() };
        self.trail.push(literal);
    }

    /// Goes back to a `length` of the trail at which propagation was complete.
    pub(super) fn backtrack(&mut self, length: usize) {
        for literal in self.trail.drain(length..) {
            self.is_true[literal.index()] = false;
        }
        for tier in &mut self.tiers {
            (tier.head, tier.resume) = (length, 0);
        }
    }

    /// Adds a clause, and assigns its literal if it is unit. Fails with the clause if it is false.
    ///
    /// It watches the literals that became false last, if it must watch false ones, so backtracking frees them first.
    pub(super) fn attach(&mut self, clause: ClauseId) -> Result<(), ClauseId> {
        self.is_attached[clause.index()] = true;
        let range = self.clauses[clause.index()].clone();
        for slot in range.clone().take(2) {
            let falsified_at = |&other: &usize| match self.literals[other] {
                literal if self.is_true(!literal) => self.cause(literal).position,
                _ => usize::MAX,
            };
            let latest = (slot..range.end).max_by_key(falsified_at).expect("the slot itself is in the range");
            self.literals.swap(slot, latest);
        }
        self.watch(clause);
        self.force(clause)
    }

    /// Assigns the first literal of a clause if its second is false or missing. Fails with the clause if it is false.
    pub(super) fn force(&mut self, clause: ClauseId) -> Result<(), ClauseId> {
        match self.literals[self.clauses[clause.index()].clone()] {
            [_, second, ..] if !self.is_true(!second) => {}
            [first, ..] if self.is_true(first) => {}
            [first, ..] if !self.is_true(!first) => self.assign(first, Some(clause)),
            _ => return Err(clause),
        }
        Ok(())
    }

    /// Takes a clause out of the set.
    pub(super) fn detach(&mut self, clause: ClauseId) {
        self.is_attached[clause.index()] = false;
        self.unwatch(clause);
    }

    /// Moves a clause into the core. Propagation cannot go on before the next backtrack.
    pub(super) fn promote(&mut self, clause: ClauseId) {
        self.unwatch(clause);
        self.is_core[clause.index()] = true;
        self.watch(clause);
    }

    fn watch(&mut self, clause: ClauseId) {
        let tier = &mut self.tiers[if self.is_core[clause.index()] { CORE } else { REST }];
        if let [first, second, ..] = self.literals[self.clauses[clause.index()].clone()] {
            tier.watches[first.index()].push(Watch { clause, blocker: second });
            tier.watches[second.index()].push(Watch { clause, blocker: first });
        }
    }

    fn unwatch(&mut self, clause: ClauseId) {
        let tier = &mut self.tiers[if self.is_core[clause.index()] { CORE } else { REST }];
        if let [first, second, ..] = self.literals[self.clauses[clause.index()].clone()] {
            for literal in [first, second] {
                let watches = &mut tier.watches[literal.index()];
                let position = watches.iter().rposition(|watch| watch.clause == clause);
                watches.swap_remove(position.expect("a clause is watched at its first two literals"));
            }
        }
    }

    /// Assigns all that the clauses force. Fails with a clause that is false.
    pub(super) fn propagate(&mut self) -> Result<(), ClauseId> {
        while let Some(tier) = [CORE, REST].into_iter().find(|&tier| self.tiers[tier].head < self.trail.len())
        {
            let falsified = !self.trail[self.tiers[tier].head];
            let mut watches = std::mem::take(&mut self.tiers[tier].watches[falsified.index()]);
            let visited = self.visit(tier, falsified, &mut watches);
            self.tiers[tier].watches[falsified.index()] = watches;
            visited?;
        }
        Ok(())
    }

    /// Looks at the `watches` of a false literal. Outside the core, it pauses at the first literal that is forced.
    #[inline]
    fn visit(&mut self, tier: usize, falsified: Literal, watches: &mut Vec<Watch>) -> Result<(), ClauseId> {
        let mut next = std::mem::take(&mut self.tiers[tier].resume);
        while let Some(&Watch { clause, blocker }) = watches.get(next) {
            if self.is_true[blocker.index()] {
                next += 1;
                continue;
            }
            let literals = &mut self.literals[self.clauses[clause.index()].clone()];
            if literals[0] == falsified {
                literals.swap(0, 1);
            }
            let other = literals[0];
            if self.is_true[other.index()] {
                watches[next].blocker = other;
                next += 1;
            } else if let Some(open) =
                literals[2..].iter().position(|&literal| !self.is_true[(!literal).index()])
            {
                literals.swap(1, 2 + open);
                self.tiers[tier].watches[literals[1].index()].push(Watch { clause, blocker: other });
                watches.swap_remove(next);
            } else if self.is_true[(!other).index()] {
                return Err(clause);
            } else {
                self.assign(other, Some(clause));
                next += 1;
                if tier == REST {
                    self.tiers[tier].resume = next;
                    return Ok(());
                }
            }
        }
        self.tiers[tier].head += 1;
        Ok(())
    }
}
