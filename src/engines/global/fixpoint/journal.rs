//! The claims that have been proved, in order, which is all that it takes to read off a strategy.
//!
//! The order is a progress measure. A fact was derived from facts that were there before it, except that behind a
//! step of an even level it may rest on any fact of the same round of that level's greatest fixed point. Behind a
//! step of an odd level it must rest on a fact from before that level's round. Any choice of facts within these
//! limits gives a winning strategy, so the solver records no reasons, and they are looked up afterwards for the few
//! facts that the strategy meets.

use recurve_reductions::global::NodeIndex;

use super::claim::Claim;

/// Stands for no fact, and for no round.
const NONE: u32 = u32::MAX;

/// A claim that holds at a node.
pub(super) struct Fact {
    /// Where it holds.
    pub node: NodeIndex,
    /// What holds.
    pub claim: Claim,
    /// The node's fact before this one.
    earlier: u32,
    /// The innermost round in which it was found.
    round: u32,
}

/// One solution of the inner levels, for one value of a level.
struct Round {
    /// The level.
    level: u32,
    /// The round of the next outer level.
    outer: u32,
    /// The number of facts when it began and, once a round of an even level is over, when it ended.
    limit: u32,
}

/// One player's facts.
pub(super) struct Journal {
    /// The facts, oldest first.
    facts: Vec<Fact>,
    /// The latest fact of each node.
    latest: Vec<u32>,
    /// The rounds, by their beginning.
    rounds: Vec<Round>,
    /// The round that is going on.
    current: u32,
}

impl Journal {
    pub fn new(nodes: usize) -> Self {
        Self { facts: vec![], latest: vec![NONE; nodes], rounds: vec![], current: NONE }
    }

    /// The fact with this stamp.
    pub fn fact(&self, stamp: u32) -> &Fact {
        &self.facts[stamp as usize]
    }

    /// The stamp of the next fact.
    pub fn next_stamp(&self) -> u32 {
        self.facts.len() as u32
    }

    /// Makes `claim` a fact, and stamps it.
    pub fn record(&mut self, node: NodeIndex, claim: &mut Claim) {
        claim.stamp = self.next_stamp();
        let earlier = std::mem::replace(&mut self.latest[node], claim.stamp);
        self.facts.push(Fact { node, claim: claim.clone(), earlier, round: self.current });
    }

    pub fn begin_round(&mut self, level: u32) {
        self.rounds.push(Round { level, outer: self.current, limit: self.next_stamp() });
        self.current = self.rounds.len() as u32 - 1;
    }

    /// Ends the current round, whose facts stand.
    pub fn end_round(&mut self) {
        let round = &mut self.rounds[self.current as usize];
        if round.level.is_multiple_of(2) {
            round.limit = self.facts.len() as u32;
        }
        self.current = round.outer;
    }

    /// Ends the current round, and takes back its facts: they rested on a value that was too great.
    pub fn undo_round(&mut self) {
        let Round { outer, limit, .. } = self.rounds[self.current as usize];
        for fact in self.facts.drain(limit as usize..).rev() {
            self.latest[fact.node] = fact.earlier;
        }
        self.rounds.truncate(self.current as usize);
        self.current = outer;
    }

    /// Takes back the facts of all rounds that have not ended, after a pass was broken off.
    pub fn abandon_rounds(&mut self) {
        while self.current != NONE {
            self.undo_round();
        }
    }

    /// The facts of `node`, latest first.
    pub fn of(&self, node: NodeIndex) -> impl Iterator<Item = u32> + '_ {
        let some = |fact: u32| (fact != NONE).then_some(fact);
        std::iter::successors(some(self.latest[node]), move |&fact| some(self.fact(fact).earlier))
    }

    /// The facts of `node` on which `fact` may rest behind a step of `level`, latest first.
    pub fn grounds(&self, fact: u32, node: NodeIndex, level: u32) -> impl Iterator<Item = u32> + '_ {
        let round = |index: u32| self.rounds.get(index as usize);
        let mut rounds = std::iter::successors(round(self.fact(fact).round), |inner| round(inner.outer));
        let limit = rounds.find(|round| round.level == level).map_or(fact, |round| round.limit);
        self.of(node).skip_while(move |&ground| ground >= limit)
    }
}
