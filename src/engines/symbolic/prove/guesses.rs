//! Guesses conjuncts for the invariants: what the program's own conditions and assignments say of a cut's arguments,
//! and the linear relations that random plays keep.

use std::collections::BTreeSet;

use itertools::Itertools;
use recurve_encodings::symbolic::{Formula, Node, Symbol, Term};
use recurve_games::program::expr::{Expr, Operator, Type, Value};

use super::Prover;
use crate::engines::symbolic::circuit::Circuit;
use crate::engines::symbolic::dice::Dice;
use crate::engines::symbolic::express::{self, View};
use crate::engines::symbolic::sketch::argument_types;
use crate::engines::symbolic::specification::Specification;
use crate::runtime::work::{Halt, Work};

/// The random plays that are sampled.
const PLAYS: usize = 48;
/// The most samples of one cut.
const MOST_SAMPLES: usize = 400;
/// The most guesses of each kind for one cut.
const MOST_GUESSES: usize = 150;
/// The most applications of one cut that guesses are read from.
const MOST_READ: usize = 4;
/// For relations among two, three and four arguments: the most arguments that they are sought among.
const MOST_RELATED: [usize; 3] = [40, 14, 9];

impl Prover<'_, '_> {
    /// Records the arguments with which random plays reach `cuts`.
    pub(super) fn sample(
        &mut self,
        sampled: &Specification,
        cuts: &BTreeSet<Symbol>,
        work: &mut Work,
    ) -> Result<(), Halt> {
        let (terms, mut dice) = (&self.oracle.terms, Dice::new(self.sketch));
        let visits = sampled
            .unfolding
            .visits
            .iter()
            .filter_map(|&(guard, holds)| Some((guard, holds, terms.application(holds)?.0)));
        let visits = visits.filter(|visit| cuts.contains(&visit.2)).collect_vec();
        let mut circuit = Circuit::new(terms, visits.iter().flat_map(|visit| [visit.0.node, visit.1]));
        for number in 0..PLAYS {
            work.spend(3 * circuit.cost())?;
            circuit.run(&mut dice.play(terms, self.sketch, sampled, number));
            for &(_, holds, cut) in visits.iter().filter(|visit| circuit.holds(visit.0)) {
                self.samples.entry(cut).or_default().push(circuit.arguments(holds));
            }
        }
        for samples in self.samples.values_mut() {
            let distinct = std::mem::take(samples).into_iter().unique().collect_vec();
            let stride = distinct.len().div_ceil(MOST_SAMPLES) | 1;
            *samples = distinct.into_iter().step_by(stride).collect();
        }
        Ok(())
    }

    /// Makes the guesses that no sample refutes the invariants of `cuts`.
    pub(super) fn guess(&mut self, cuts: &BTreeSet<Symbol>, work: &mut Work) -> Result<(), Halt> {
        let (arithmetic, terms) = (self.sketch.program.arithmetic, &mut self.oracle.terms);
        let formulas =
            self.violations.iter().copied().chain(self.visits.iter().map(|visit| visit.0)).collect_vec();
        let mut assumed: std::collections::BTreeMap<Symbol, Vec<(Term, Formula)>> = Default::default();
        for &formula in &formulas {
            let cone = terms.cone([formula.node], |_| false);
            work.spend(cone.len())?;
            for (term, cut) in cone.into_iter().filter_map(|term| Some((term, terms.application(term)?.0))) {
                assumed.entry(cut).or_default().push((term, formula));
            }
        }
        let program = self.sketch.program;
        let picked = program
            .procedures
            .iter()
            .flat_map(|own| (0..own.body.len()).filter_map(|at| own.picked_type(at)));
        let limits: BTreeSet<Value> = picked.flat_map(|ty| [ty.low, ty.high]).collect();
        for &cut in cuts {
            let (types, mut guesses) = (argument_types(self.sketch.program, cut), vec![Expr::Constant(0)]);
            let columns = (0..types.len()).collect_vec();
            let uses =
                assumed.remove(&cut).unwrap_or_default().into_iter().into_group_map().into_iter().sorted();
            let uses = uses
                .map(|(term, formulas)| (terms.node(term).operands().to_vec(), formulas))
                .take(MOST_READ)
                .collect_vec();
            let visits = self.visits.iter().filter(|visit| visit.1 == cut).take(MOST_READ);
            for (arguments, formulas) in visits.map(|visit| (visit.2.clone(), vec![visit.0])).chain(uses) {
                let mut view = View::new(terms, &arguments, &columns, &types, &self.sketch.constants);
                for &(column, term) in &view.dependent {
                    let value = view.sorted(terms, term, types[column].sort);
                    guesses.extend(
                        value.map(|value| Expr::binary(Expr::Variable(column), Operator::Equal, value)),
                    );
                }
                let roots = formulas.iter().map(|&formula| view.rewrite(terms, formula).node).collect_vec();
                let cone = terms.cone(roots, |term| terms.application(term).is_some());
                work.spend(10 * cone.len())?;
                let conditions = cone
                    .into_iter()
                    .filter(|&node| matches!(terms.node(node), Node::AtMost(..) | Node::And(..)));
                let signed =
                    conditions.flat_map(|node| [false, true].map(|negated| Formula { node, negated }));
                guesses.extend(signed.filter_map(|formula| view.formula(terms, formula)));
            }
            // A guess that went beyond 128 bits is merely a bad one.
            _ = terms.confirm();
            let samples = self.samples.get(&cut).map_or(&[][..], Vec::as_slice);
            let is_kept =
                |guess: &Expr| samples.iter().all(|sample| guess.evaluate(sample, arithmetic) == Ok(1));
            let read = guesses.into_iter().unique().filter(is_kept).take(MOST_GUESSES).collect_vec();
            work.spend(samples.len() * (read.len() + types.len().pow(2)))?;
            let related = relations(samples, &types, &self.sketch.constants, &limits)
                .into_iter()
                .filter(is_kept)
                .take(MOST_GUESSES);
            self.invariants.0.insert(cut, read.into_iter().chain(related).unique().collect());
        }
        Ok(())
    }
}

/// Equations, congruences and bounds that all `samples` satisfy, on sums of a few arguments. A bound is near one
/// of the `constants` of the program, or of the `limits` of its picks.
fn relations(
    samples: &[Vec<Value>],
    types: &[Type],
    constants: &BTreeSet<Value>,
    limits: &BTreeSet<Value>,
) -> Vec<Expr> {
    let Some(first) = samples.first() else { return Vec::new() };
    let (mut equations, mut bounds, mut columns) = (Vec::new(), Vec::new(), Vec::<usize>::new());
    let mut sums: Vec<Vec<(usize, Value)>> = Vec::new();
    for column in 0..types.len() {
        sums.push(vec![(column, 1)]);
        if let Some(&twin) =
            columns.iter().find(|&&other| samples.iter().all(|sample| sample[other] == sample[column]))
        {
            sums.push(vec![(twin, 1), (column, -1)]);
        } else if samples.iter().any(|sample| sample[column] != first[column]) {
            columns.push(column);
        }
    }
    for (count, most) in (2..).zip(MOST_RELATED) {
        for chosen in columns.iter().copied().take(most).combinations(count) {
            for signs in 0..1 << (count - 1) {
                sums.push(
                    chosen
                        .iter()
                        .enumerate()
                        .map(|(at, &column)| (column, if signs << 1 >> at & 1 == 1 { -1 } else { 1 }))
                        .collect(),
                );
            }
        }
    }
    for (&one, &other) in columns.iter().take(MOST_RELATED[0]).tuple_combinations() {
        // The slope of the line through two samples.
        let steps = samples
            .iter()
            .map(|sample| [one, other].map(|column| sample[column].saturating_sub(first[column])));
        if let Some([run, rise]) =
            steps.into_iter().find(|step| step[0] != 0 && step[1] != 0 && step[0].abs() != step[1].abs())
        {
            let divisor = num_integer::gcd(run, rise);
            sums.extend(
                (run.abs().max(rise.abs()) / divisor < 1 << 16)
                    .then(|| vec![(one, rise / divisor), (other, -run / divisor)]),
            );
        }
    }
    let round: BTreeSet<Value> = constants
        .iter()
        .chain(limits)
        .chain(&[0])
        .flat_map(|&own| [own, -own, own - 1, own.saturating_add(1)])
        .collect();
    for sum in sums {
        let parts = || sum.iter().map(|&(column, factor)| (Expr::Variable(column), factor)).collect_vec();
        let value = |sample: &Vec<Value>| {
            sum.iter().fold(0, |total: Value, &(column, by)| {
                total.saturating_add(sample[column].saturating_mul(by))
            })
        };
        let is_fixed = samples.iter().all(|sample| value(sample) == value(first));
        let is_plain = sum.iter().all(|part| part.1.abs() == 1);
        if is_fixed {
            equations.push(express::compared(parts(), Operator::Equal, value(first)));
        }
        // What is equal in short plays may be so only modulo the size of a type in long ones.
        let sizes = sum
            .iter()
            .map(|part| types[part.0].high.saturating_sub(types[part.0].low).saturating_add(1))
            .filter(|_| sum.len() > 1);
        let steps = constants.iter().copied().take(8).filter(|_| sum.len() == 1 && !is_fixed);
        for modulus in sizes.chain(steps).filter(|&modulus| modulus > 1 && is_plain).unique() {
            let rest = value(first).rem_euclid(modulus);
            if samples.iter().all(|sample| value(sample).rem_euclid(modulus) == rest) {
                let remainder =
                    Expr::binary(express::sum(parts(), 0), Operator::Remainder, Expr::Constant(modulus));
                equations.push(Expr::binary(remainder, Operator::Equal, Expr::Constant(rest)));
            }
        }
        for sign in [1, -1].into_iter().filter(|_| is_plain && (sum.len() <= 2 || is_fixed)) {
            let greatest = samples.iter().map(|sample| value(sample).saturating_mul(sign)).max().unwrap_or(0);
            let end = |&(column, by): &(usize, Value)| {
                if by * sign > 0 { types[column].high } else { types[column].low.saturating_neg() }
            };
            let limit = sum.iter().map(end).fold(0, Value::saturating_add);
            let wanted = if sum.len() == 1 {
                6
            } else if greatest <= 1 {
                2
            } else {
                usize::from(round.contains(&greatest))
            };
            for &bound in round.range(greatest..).take(wanted).filter(|&&bound| bound < limit) {
                let signed = parts().into_iter().map(|(part, factor)| (part, factor * sign)).collect();
                bounds.push(express::at_most(signed, bound, types, constants));
            }
        }
    }
    equations.into_iter().take(MOST_GUESSES / 2).chain(bounds).collect()
}
