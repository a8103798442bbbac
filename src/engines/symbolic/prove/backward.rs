//! Strengthens the invariants by excluding the states from which something goes wrong, and then those that lead there.
//!
//! This is property-directed reachability without frames, as in Conchon et al., *Invariants for Finite Instances and
//! Beyond*: a set of bad states is widened as far as random plays allow, and if that brings the search to the start, it
//! is made again with less daring. It finds what no template holds, such as that a range halves as a counter falls.

use std::collections::VecDeque;

use itertools::Itertools;
use recurve_encodings::symbolic::{Formula, Node, Substitution, Symbol, Term};
use recurve_games::program::expr::{Expr, Operator, Type};

use super::Prover;
use super::projection::{Implicant, Linear};
use crate::engines::symbolic::circuit::Assignment;
use crate::engines::symbolic::express;
use crate::engines::symbolic::sketch::argument_types;
use crate::runtime::work::{Halt, Work};

/// The effort that one set of states stands for.
const EFFORT_PER_CUBE: u64 = 30_000;

/// How far a set of bad states is widened.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Daring {
    /// A bad result is excluded whatever the arguments, if no sample speaks against that.
    Results,
    /// Every inequality is dropped that no sample needs.
    Samples,
    /// Not at all.
    None,
}

/// The states of a cut that satisfy some inequalities.
struct Cube {
    cut: Symbol,
    inequalities: Vec<Linear>,
    /// The conjunct that excludes them.
    clause: Expr,
    /// Whether a larger cube has taken its place.
    is_subsumed: bool,
}

impl Prover<'_, '_> {
    /// Adds conjuncts until the `open` violations cannot happen. Gives `false` if it comes to the start, and `None` if
    /// there is no end in sight.
    pub(super) fn strengthen(
        &mut self,
        open: &[Formula],
        daring: Daring,
        effort: u64,
        work: &mut Work,
    ) -> Result<Option<bool>, Halt> {
        let mut goals: VecDeque<(Formula, Option<usize>)> =
            open.iter().map(|&violation| (violation, None)).collect();
        let mut cubes: Vec<Cube> = Vec::new();
        while let Some(&(goal, owner)) = goals.front() {
            let model = if owner.is_some_and(|owner| cubes[owner].is_subsumed) {
                None
            } else {
                self.satisfy(goal, work)?
            };
            let Some(model) = model else {
                goals.pop_front();
                continue;
            };
            if cubes.len() as u64 * EFFORT_PER_CUBE > effort {
                return Ok(None);
            }
            let Some(cube) = self.cube(goal, &model, daring, work)? else { return Ok(Some(false)) };
            let conjuncts = self.invariants.0.entry(cube.cut).or_default();
            if conjuncts.contains(&cube.clause) {
                return Ok(None);
            }
            let is_within = |old: &Cube| {
                let is_implied = |new: &Linear| {
                    old.inequalities.iter().any(|own| own.sum == new.sum && own.bound <= new.bound)
                };
                old.cut == cube.cut && !old.is_subsumed && cube.inequalities.iter().all(is_implied)
            };
            for old in cubes.iter_mut().filter(|old| is_within(old)) {
                old.is_subsumed = true;
                conjuncts.retain(|conjunct| *conjunct != old.clause);
            }
            conjuncts.push(cube.clause.clone());
            for index in
                (0..self.visits.len()).filter(|&index| self.visits[index].1 == cube.cut).collect_vec()
            {
                goals.push_back((self.breach(index, std::slice::from_ref(&cube.clause)), Some(cubes.len())));
            }
            cubes.push(cube);
        }
        Ok(Some(true))
    }

    /// States of the last cut on the play of `model` from which `goal` can come about, unless they are reachable.
    fn cube(
        &mut self,
        goal: Formula,
        model: &Assignment,
        daring: Daring,
        work: &mut Work,
    ) -> Result<Option<Cube>, Halt> {
        let Some(target) = self.last_cut(goal, model) else { return Ok(None) };
        let terms = &mut self.oracle.terms;
        let (cut, arguments) =
            terms.application(target).map(|own| (own.0, own.1.to_vec())).expect("an invariant is applied");
        let mut done = Substitution::from_iter([(target, terms.constant(1))]);
        let goal = self.invariants.put_into(terms, self.sketch, goal, &mut done);
        let mut define =
            |terms: &mut _, symbol, own: &[Term]| self.invariants.define(terms, self.sketch, symbol, own);
        let arguments = arguments
            .into_iter()
            .map(|argument| terms.substitute(argument, &mut done, &mut define))
            .collect_vec();
        let (circuit, types) = (
            self.evaluated(arguments.iter().copied().chain([goal.node]), model),
            argument_types(self.sketch.program, cut),
        );
        work.spend(1000 + 100 * circuit.cost())?;
        let mut inequalities =
            Implicant::new(&mut self.oracle.terms, &circuit, goal, &arguments).project(&types);
        self.drop_implied(&mut inequalities, &types, work)?;
        let samples = self.samples.get(&cut).map_or(&[][..], Vec::as_slice);
        let is_reached =
            |cube: &[Linear]| samples.iter().any(|sample| cube.iter().all(|own| own.holds_at(sample)));
        if is_reached(&inequalities) {
            return Ok(None);
        }
        let entry = Symbol::Entry(cut.procedure()).slots(self.sketch.program).len();
        for dropped in inequalities.clone() {
            let is_about_entry =
                matches!(cut, Symbol::Exit(_)) && dropped.sum.keys().all(|&argument| argument < entry);
            let rest = inequalities.iter().filter(|&other| *other != dropped).cloned().collect_vec();
            if (daring == Daring::Samples || daring == Daring::Results && is_about_entry)
                && !is_reached(&rest)
            {
                inequalities = rest;
            }
        }
        let excluded = inequalities.iter().map(|own| {
            let parts = own.sum.iter().map(|(&column, &factor)| (Expr::Variable(column), -factor)).collect();
            express::at_most(parts, !own.bound, &types, &self.sketch.constants)
        });
        let clause = express::joined(excluded, Operator::Or).unwrap_or(Expr::Constant(0));
        Ok(Some(Cube { cut, inequalities, clause, is_subsumed: false }))
    }

    /// The last invariant that the play of `model` assumes and that brings in something on which `goal` depends.
    fn last_cut(&mut self, goal: Formula, model: &Assignment) -> Option<Term> {
        let circuit = self.evaluated([goal.node], model);
        let terms = &mut self.oracle.terms;
        let Implicant { leaves, mut assumed, .. } = Implicant::new(terms, &circuit, goal, &[]);
        // Unknowns are numbered as the play meets them, so the one that a cut brings in last tells its place.
        let newest = |applied: Term| {
            terms
                .node(applied)
                .operands()
                .into_iter()
                .filter(|&own| matches!(terms.node(own), Node::Unknown(_)))
                .max()
        };
        assumed.sort_by_key(|&applied| (newest(applied), applied));
        let mut earlier = Vec::new();
        let mut last_relevant = None;
        for &applied in &assumed {
            let unknowns = terms
                .cone([applied], |_| false)
                .into_iter()
                .filter(|&term| matches!(terms.node(term), Node::Unknown(_)));
            let new = unknowns.filter(|unknown| !earlier.contains(unknown)).collect_vec();
            if new.iter().any(|unknown| leaves.contains(unknown)) {
                last_relevant = Some(applied);
            }
            earlier.extend(new);
        }
        last_relevant.or(assumed.last().copied())
    }

    /// Drops each inequality that follows from the others.
    fn drop_implied(
        &mut self,
        inequalities: &mut Vec<Linear>,
        types: &[Type],
        work: &mut Work,
    ) -> Result<(), Halt> {
        let terms = &mut self.oracle.terms;
        let unknowns = types.iter().map(|ty| terms.unknown((ty.low, ty.high))).collect_vec();
        let formula = |own: &Linear| {
            let total = terms.sum(own.sum.iter().map(|(&column, &factor)| (unknowns[column], factor)), 0);
            terms.at_most(total, own.bound)
        };
        let mut formulas = inequalities.iter().map(formula).collect_vec();
        if terms.confirm().is_err() {
            return Err(Halt::Spent);
        }
        for position in (0..inequalities.len()).rev() {
            let others = || inequalities.iter().enumerate().filter(|other| other.0 != position);
            // It takes another inequality on the same variable, and in the same direction, to imply one.
            let is_alone = !inequalities[position].sum.iter().any(|(variable, factor)| {
                others()
                    .any(|other| other.1.sum.get(variable).is_some_and(|own| own.signum() == factor.signum()))
            });
            let escapes =
                self.oracle.all(others().map(|other| formulas[other.0]).chain([!formulas[position]]));
            if !is_alone && !self.oracle.is_possible(escapes, work)? {
                inequalities.remove(position);
                formulas.remove(position);
            }
        }
        Ok(())
    }
}
