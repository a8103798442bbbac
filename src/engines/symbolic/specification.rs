//! An unfolding, with its violations grouped by the holes that they depend on.
//!
//! Each group is searched by itself, so that holes that have nothing to do with each other cost the sum of their work.

use std::collections::BTreeMap;

use itertools::Itertools;
use recurve_encodings::symbolic::{
    Formula, Horizon, Node, Pick, Place, Substitution, Term, Terms, Unfolding, Violation, unfold,
};
use recurve_games::{Goal, Player};
use rustc_hash::FxHashMap;

use super::circuit::{Assignment, Circuit, nearest_to_zero};
use super::example::Example;
use super::sketch::{Sketch, hole_of};

/// The most violations that one query asks about.
pub(super) const CHUNK: usize = 48;

/// What some holes have to avoid.
pub(super) struct Group {
    /// The holes, in order.
    pub holes: Vec<Place>,
    pub violations: Vec<Violation>,
    /// The executions of the holes, and of others whose results they see.
    pub picks: Vec<Pick>,
    /// All of that, for random plays.
    pub circuit: Circuit,
    /// The last play that broke some code.
    pub last_play: Assignment,
}

/// What the prover has to avoid within one horizon.
pub(super) struct Specification {
    pub horizon: Horizon,
    pub unfolding: Unfolding,
    pub groups: Vec<Group>,
    /// The position of each of the opponent's picks among all.
    pub positions: FxHashMap<Term, usize>,
}

impl Specification {
    pub fn new(
        terms: &mut Terms,
        sketch: &Sketch,
        horizon: Horizon,
        fuel: usize,
    ) -> Result<Self, recurve_encodings::symbolic::Error> {
        let mut unfolding = unfold(terms, sketch.program, sketch.prover, &horizon, fuel)?;
        let must_end = if sketch.prover == Player::Zero { Goal::Reach } else { Goal::Avoid };
        if sketch.program.objective.goal == must_end {
            unfolding.violations.extend(&unfolding.repeats);
        }
        unfolding.violations.retain(|violation| violation.when != Formula::FALSE);
        let unknowns = unfolding
            .picks
            .iter()
            .enumerate()
            .filter(|(_, pick)| matches!(terms.node(pick.value), Node::Unknown(_)));
        let positions = unknowns.map(|(position, pick)| (pick.value, position)).collect();
        let groups = groups(terms, &unfolding.violations, &unfolding.picks);
        Ok(Self { horizon, unfolding, groups, positions })
    }

    /// The example in which the unknowns of `group` have these values. Invariants are taken to hold.
    pub fn example(&self, terms: &mut Terms, group: &Group, assignment: &Assignment) -> Example {
        let (mut done, mut play) = (Substitution::default(), Vec::new());
        for &term in &group.circuit.nodes {
            if let Node::Unknown(_) = terms.node(term) {
                let value = assignment.get(&term).copied().unwrap_or_else(|| nearest_to_zero(terms, term));
                play.extend(self.positions.get(&term).map(|&position| (position, value)));
                done.insert(term, terms.constant(value));
            }
        }
        let mut define =
            |terms: &mut Terms, symbol, _: &[Term]| hole_of(symbol).is_none().then(|| terms.constant(1));
        let mut violations = Vec::new();
        for own in &group.violations {
            violations
                .push(Violation { when: terms.substitute_in(own.when, &mut done, &mut define), ..*own });
        }
        let mut picks = Vec::new();
        for pick in &group.picks {
            let guard = terms.substitute_in(pick.guard, &mut done, &mut define);
            if guard != Formula::FALSE {
                picks.push(Pick {
                    guard,
                    value: terms.substitute(pick.value, &mut done, &mut define),
                    ..*pick
                });
            }
        }
        violations.retain(|violation| violation.when != Formula::FALSE);
        let play = self.horizon.cuts.is_empty().then_some((self.horizon.depth, play));
        Example::new(terms, group.holes.clone(), violations, picks, play)
    }
}

/// Joins the holes that one node depends on. What only the arguments of a hole depend on does not count.
pub(super) fn groups(terms: &Terms, violations: &[Violation], picks: &[Pick]) -> Vec<Group> {
    let (mut leaders, mut hole_below) = (Leaders::default(), FxHashMap::<Term, Place>::default());
    for term in terms.cone(violations.iter().map(|violation| violation.when.node), |_| false) {
        let hole = match terms.application(term) {
            Some((symbol, _)) => hole_of(symbol),
            None => {
                let below = terms
                    .node(term)
                    .operands()
                    .into_iter()
                    .filter_map(|operand| hole_below.get(&operand).copied());
                below.reduce(|one, other| leaders.join(one, other))
            }
        };
        hole_below.extend(hole.map(|hole| (term, hole)));
    }
    let mut parts: BTreeMap<Option<Place>, (Vec<Violation>, Vec<Pick>)> = BTreeMap::new();
    for &violation in violations {
        let leader = hole_below.get(&violation.when.node).map(|&hole| leaders.of(hole));
        parts.entry(leader).or_default().0.push(violation);
    }
    for &pick in picks.iter().filter(|pick| terms.application(pick.value).is_some()) {
        parts.entry(Some(leaders.of(pick.place))).or_default().1.push(pick);
    }
    let executions = picks.iter().enumerate().map(|(position, pick)| (pick.value, position)).into_group_map();
    let group = |(violations, own): (Vec<Violation>, Vec<Pick>)| {
        let holes = own.iter().map(|pick| pick.place).sorted().dedup().collect_vec();
        let roots = |picks: &[Pick]| {
            let picks = picks.iter().flat_map(|pick| [pick.guard.node, pick.value]);
            violations.iter().map(|violation| violation.when.node).chain(picks).collect_vec()
        };
        let seen =
            terms.cone(roots(&own), |_| false).into_iter().filter(|&term| terms.application(term).is_some());
        let picks = seen
            .filter_map(|term| executions.get(&term))
            .flatten()
            .sorted()
            .map(|&position| picks[position])
            .collect_vec();
        Group {
            holes,
            circuit: Circuit::new(terms, roots(&picks)),
            violations,
            picks,
            last_play: Assignment::default(),
        }
    };
    parts.into_values().map(group).collect()
}

/// A partition of the holes.
#[derive(Default)]
struct Leaders(BTreeMap<Place, Place>);

impl Leaders {
    fn of(&self, mut hole: Place) -> Place {
        while let Some(&leader) = self.0.get(&hole) {
            hole = leader;
        }
        hole
    }

    fn join(&mut self, one: Place, other: Place) -> Place {
        let (one, other) = (self.of(one), self.of(other));
        self.0.extend((one != other).then_some((one.max(other), one.min(other))));
        one.min(other)
    }
}
