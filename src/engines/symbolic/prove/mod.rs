//! Proves that a program with code in its holes wins: finds an invariant and rankings for each cut.
//!
//! The cheap ways come first: no invariant at all; then the inductive part of many guesses, by Flanagan and Leino's
//! Houdini; then a search backward from the violations that remain.

mod backward;
mod guesses;
mod projection;
mod ranking;

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use recurve_encodings::symbolic::{
    Annotations, Formula, Lap, Place, Priorities, Substitution, Symbol, Term, Terms, Unfolding, Violation,
};
use recurve_games::program::expr::{Expr, Value};

use self::backward::Daring;
use super::circuit::{Assignment, Circuit, Leaf, nearest_to_zero};
use super::limited;
use super::oracle::Oracle;
use super::sketch::{Sketch, hole_of};
use super::specification::{Specification, groups};
use crate::runtime::work::{Halt, Work};

/// The most conjuncts of which each is tested for being needed.
const MOST_TRIMMED: usize = 200;

/// How a try at a proof ended.
pub(super) enum Attempt {
    Proved(Annotations),
    /// The search backward came to the start, so a longer play is likely to break the code.
    Doubted,
    /// These invariants hold, and are not enough.
    Stuck(Invariants),
}

/// The conjuncts of the invariant of each cut.
#[derive(Clone, Default)]
pub(super) struct Invariants(BTreeMap<Symbol, Vec<Expr>>);

impl Invariants {
    fn of(&self, cut: Symbol) -> &[Expr] {
        self.0.get(&cut).map_or(&[], Vec::as_slice)
    }

    /// `formula` with these in place of the symbols of cuts.
    fn put_into(
        &self,
        terms: &mut Terms,
        sketch: &Sketch,
        formula: Formula,
        done: &mut Substitution,
    ) -> Formula {
        terms.substitute_in(formula, done, &mut |terms, symbol, arguments| {
            self.define(terms, sketch, symbol, arguments)
        })
    }

    fn define(&self, terms: &mut Terms, sketch: &Sketch, symbol: Symbol, arguments: &[Term]) -> Option<Term> {
        let is_cut = !matches!(symbol, Symbol::Pick(_) | Symbol::Valid(_));
        is_cut.then(|| terms.definition(sketch.program, symbol, self.of(symbol), arguments).ok()).flatten()
    }

    /// What the holes must avoid from every state that these invariants allow.
    pub fn assumed_in(&self, terms: &mut Terms, sketch: &Sketch, inductive: &Specification) -> Specification {
        let (mut unfolding, mut done) = (Unfolding::default(), Substitution::default());
        let endless = endless_laps(terms, sketch, &inductive.unfolding);
        for own in inductive.unfolding.violations.iter().chain(&endless) {
            unfolding
                .violations
                .push(Violation { when: self.put_into(terms, sketch, own.when, &mut done), ..*own });
        }
        for mut pick in inductive.unfolding.picks.iter().copied() {
            pick.guard = self.put_into(terms, sketch, pick.guard, &mut done);
            pick.value = terms.substitute(pick.value, &mut done, &mut |terms, symbol, own| {
                self.define(terms, sketch, symbol, own)
            });
            unfolding.picks.push(pick);
        }
        let mut groups = groups(terms, &unfolding.violations, &unfolding.picks);
        groups.retain(|group| !group.holes.is_empty());
        Specification {
            horizon: inductive.horizon.clone(),
            unfolding,
            groups,
            positions: inductive.positions.clone(),
        }
    }
}

/// When a lap that the prover must not take for ever changes nothing that decides whether it is taken, or its priority.
fn endless_laps(terms: &mut Terms, sketch: &Sketch, unfolding: &Unfolding) -> Vec<Violation> {
    let priorities =
        Priorities::of(sketch.program).into_iter().flat_map(|own| own.bad_for(sketch.prover).collect_vec());
    let mut endless = Vec::new();
    for (priority, lap) in priorities.cartesian_product(&unfolding.laps) {
        let [from, to] =
            [lap.from, lap.to].map(|end| terms.application(end).map(|own| (own.0, own.1.to_vec())));
        let Some(((cut, before), (_, after))) = from.zip(to).filter(|(from, to)| from.0 == to.0) else {
            continue;
        };
        let is_invariant = |term| terms.application(term).is_some_and(|own| hole_of(own.0).is_none());
        let deciding = terms.cone([lap.guard.node].into_iter().chain(lap.least), is_invariant);
        let pairs = before.into_iter().zip(after).filter(|pair| deciding.contains(&pair.0));
        let (before, after): (Vec<_>, Vec<_>) = pairs.unzip();
        let (is_same, stalls) =
            (terms.all_equal(&before, &after), terms.stalls(sketch.program, lap, priority, |_| &[]));
        let place = if let Symbol::Loop(head) = cut { head } else { Place(cut.procedure(), 0) };
        endless.extend(stalls.map(|stalls| Violation { when: terms.and(stalls, is_same), place, picks: 0 }));
    }
    endless
}

/// A proof under construction. Its formulas have the code in their holes, and symbols for the invariants.
struct Prover<'p, 'a> {
    sketch: &'p Sketch<'a>,
    oracle: &'p mut Oracle<'a>,
    /// What must not happen.
    violations: Vec<Formula>,
    /// When each cut is reached, and with which arguments.
    visits: Vec<(Formula, Symbol, Vec<Term>)>,
    laps: Vec<Lap>,
    /// Arguments with which random plays have reached each cut.
    samples: BTreeMap<Symbol, Vec<Vec<Value>>>,
    invariants: Invariants,
}

/// Tries to prove the code of `sketch` right. Each method gets `effort`. Random plays of `sampled` weed out guesses.
pub(super) fn attempt<'a>(
    sketch: &Sketch<'a>,
    oracle: &mut Oracle<'a>,
    inductive: &Specification,
    sampled: Option<&Specification>,
    effort: u64,
    work: &mut Work,
) -> Result<Attempt, Halt> {
    let mut prover = Prover::new(sketch, oracle, inductive);
    let mut open = prover.open_violations(&prover.violations.clone(), work)?;
    let mut rankings =
        if open.is_empty() { limited(work, effort, |work| prover.rankings(work))?.flatten() } else { None };
    if rankings.is_none() {
        let cuts = if open.is_empty() {
            prover.visits.iter().map(|visit| visit.1).collect()
        } else {
            prover.cuts_before(&open)
        };
        if let Some(sampled) = sampled {
            prover.sample(sampled, &cuts, work)?;
        }
        prover.guess(&cuts, work)?;
        if limited(work, effort, |work| prover.keep_inductive(work))?.is_none() {
            prover.invariants = Invariants::default();
        }
        open = prover.open_violations(&open, work)?;
        let (inductive_part, mut is_doubted) = (prover.invariants.clone(), false);
        for daring in [Daring::Results, Daring::Samples, Daring::None] {
            if !open.is_empty() {
                match limited(work, effort / 2, |work| prover.strengthen(&open, daring, effort, work))?
                    .flatten()
                {
                    Some(true) => open.clear(),
                    ended => (prover.invariants, is_doubted) = (inductive_part.clone(), ended == Some(false)),
                }
            }
        }
        if !open.is_empty() {
            return Ok(if is_doubted { Attempt::Doubted } else { Attempt::Stuck(inductive_part) });
        }
        rankings = limited(work, effort, |work| prover.rankings(work))?.flatten();
    }
    let Some(rankings) = rankings else { return Ok(Attempt::Stuck(prover.invariants)) };
    limited(work, effort / 32, |work| prover.trim(&rankings, work))?;
    let mut definitions = sketch.definitions();
    definitions.extend(prover.invariants.0.into_iter().filter(|(_, conjuncts)| !conjuncts.is_empty()));
    Ok(Attempt::Proved(Annotations { horizon: inductive.horizon.clone(), definitions, rankings }))
}

impl<'p, 'a> Prover<'p, 'a> {
    fn new(sketch: &'p Sketch<'a>, oracle: &'p mut Oracle<'a>, inductive: &Specification) -> Self {
        let (terms, unfolding, mut done) = (&mut oracle.terms, &inductive.unfolding, Substitution::default());
        let mut filled = |terms: &mut Terms, term| {
            terms.substitute(term, &mut done, &mut |terms, symbol, own| sketch.define(terms, symbol, own))
        };
        let mut condition = |terms: &mut Terms, formula: Formula| {
            let holds = filled(terms, formula.node);
            if formula.negated { !terms.truth(holds) } else { terms.truth(holds) }
        };
        let violations = unfolding
            .violations
            .iter()
            .chain(&unfolding.cutoffs)
            .map(|own| condition(terms, own.when))
            .collect_vec();
        let guards = unfolding.visits.iter().map(|visit| condition(terms, visit.0)).collect_vec();
        let lap_guards = unfolding.laps.iter().map(|lap| condition(terms, lap.guard)).collect_vec();
        let mut visits = Vec::new();
        for (guard, &(_, holds)) in guards.into_iter().zip(&unfolding.visits) {
            let symbol = terms.application(holds).expect("a visit applies its invariant").0;
            if inductive.horizon.cuts.contains(&symbol.cut()) {
                let holds = filled(terms, holds);
                visits.push((guard, symbol, terms.node(holds).operands().to_vec()));
            }
        }
        let mut laps = Vec::new();
        for (guard, lap) in lap_guards.into_iter().zip(&unfolding.laps) {
            let least = lap.least.map(|least| filled(terms, least));
            laps.push(Lap { guard, from: filled(terms, lap.from), to: filled(terms, lap.to), least });
        }
        Self {
            sketch,
            oracle,
            violations,
            visits,
            laps,
            samples: BTreeMap::new(),
            invariants: Invariants::default(),
        }
    }

    /// Values for which `formula` holds under the present invariants.
    fn satisfy(&mut self, formula: Formula, work: &mut Work) -> Result<Option<Assignment>, Halt> {
        let mut done = Substitution::default();
        let formula = self.invariants.put_into(&mut self.oracle.terms, self.sketch, formula, &mut done);
        let conjuncts: usize = done
            .keys()
            .filter_map(|&term| self.oracle.terms.application(term))
            .map(|own| self.invariants.of(own.0).len())
            .sum();
        work.spend(3 * done.len() + 20 * conjuncts)?;
        self.oracle.satisfy(formula, work)
    }

    fn open_violations(&mut self, violations: &[Formula], work: &mut Work) -> Result<Vec<Formula>, Halt> {
        let mut open = Vec::new();
        for &violation in violations {
            open.extend(self.satisfy(violation, work)?.map(|_| violation));
        }
        Ok(open)
    }

    /// The cuts whose invariants `formulas` assume, and those that these in turn assume.
    fn cuts_before(&self, formulas: &[Formula]) -> BTreeSet<Symbol> {
        let (terms, mut cuts) = (&self.oracle.terms, BTreeSet::new());
        let mut roots = formulas.iter().map(|formula| formula.node).collect_vec();
        while !roots.is_empty() {
            let found =
                terms.cone(roots, |_| false).into_iter().filter_map(|term| Some(terms.application(term)?.0));
            let new: BTreeSet<_> = found.filter(|&cut| cuts.insert(cut)).collect();
            roots =
                self.visits.iter().filter(|visit| new.contains(&visit.1)).map(|visit| visit.0.node).collect();
        }
        cuts
    }

    /// When the visit at `index` breaks `conjuncts`.
    fn breach(&mut self, index: usize, conjuncts: &[Expr]) -> Formula {
        let ((guard, cut, arguments), terms) = (&self.visits[index], &mut self.oracle.terms);
        let holds = terms
            .definition(self.sketch.program, *cut, conjuncts, arguments)
            .expect("conjuncts name only arguments");
        let holds = terms.truth(holds);
        terms.and(*guard, !holds)
    }

    /// A circuit for `roots` that has been run on `model`, with the present invariants.
    fn evaluated(&self, roots: impl IntoIterator<Item = Term>, model: &Assignment) -> Circuit {
        let (terms, arithmetic) = (&self.oracle.terms, self.sketch.program.arithmetic);
        let mut circuit = Circuit::new(terms, roots);
        circuit.run(&mut |leaf| match leaf {
            Leaf::Unknown(term) => model.get(&term).copied().unwrap_or_else(|| nearest_to_zero(terms, term)),
            Leaf::Apply(_, cut, values) => {
                self.invariants.of(cut).iter().all(|own| own.evaluate(values, arithmetic) == Ok(1)).into()
            }
        });
        circuit
    }

    /// Drops conjuncts until every visit keeps the rest.
    fn keep_inductive(&mut self, work: &mut Work) -> Result<(), Halt> {
        let (count, mut kept_in_a_row) = (self.visits.len(), 0);
        for index in (0..count).cycle() {
            if kept_in_a_row == count {
                break;
            }
            kept_in_a_row += 1;
            loop {
                let cut = self.visits[index].1;
                let mut conjuncts = self.invariants.of(cut).to_vec();
                let breach = self.breach(index, &conjuncts);
                let Some(model) = self.satisfy(breach, work)? else { break };
                let (arguments, before) = (&self.visits[index].2, conjuncts.len());
                let circuit = self.evaluated(arguments.iter().copied(), &model);
                let values = arguments.iter().map(|&argument| circuit.value(argument)).collect_vec();
                conjuncts
                    .retain(|conjunct| conjunct.evaluate(&values, self.sketch.program.arithmetic) == Ok(1));
                if conjuncts.len() == before {
                    conjuncts.clear();
                }
                self.invariants.0.insert(cut, conjuncts);
                kept_in_a_row = 1;
            }
        }
        Ok(())
    }

    /// Drops the conjuncts that the proof can do without, in runs that halve. Contracts are read from the rest.
    fn trim(
        &mut self,
        rankings: &[recurve_encodings::symbolic::Ranking],
        work: &mut Work,
    ) -> Result<(), Halt> {
        let stalls = self.stalls(rankings)?;
        for (cut, all) in self.invariants.0.clone().into_iter().filter(|own| own.1.len() <= MOST_TRIMMED) {
            let mut kept = all.into_iter().sorted_by_key(Expr::size).collect_vec();
            let mut stride = kept.len();
            while stride > 0 {
                let mut end = kept.len();
                while end > 0 {
                    let start = end.saturating_sub(stride);
                    let rest = [&kept[..start], &kept[end..]].concat();
                    self.invariants.0.insert(cut, rest.clone());
                    let holds = self.is_proof(&stalls, work);
                    if matches!(holds, Ok(true)) {
                        kept = rest;
                    }
                    self.invariants.0.insert(cut, kept.clone());
                    holds?;
                    end = start;
                }
                stride /= 2;
            }
        }
        Ok(())
    }

    fn is_proof(&mut self, stalls: &[Formula], work: &mut Work) -> Result<bool, Halt> {
        let mut obligations = [&self.violations, stalls].concat();
        for index in 0..self.visits.len() {
            let conjuncts = self.invariants.of(self.visits[index].1).to_vec();
            obligations.push(self.breach(index, &conjuncts));
        }
        for obligation in obligations {
            if self.satisfy(obligation, work)?.is_some() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
