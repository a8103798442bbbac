//! Joins terms that are each right on some points into one expression that is right on all.
//!
//! Alur, Radhakrishna and Udupa use a decision tree (*Scaling Enumerative Program Synthesis via Divide and Conquer*).
//! A list of cases names each term once and reads as a chain of `if`s, so it is built instead: each case takes as many
//! of the remaining points as it can for its size, and its guard grows by Quinlan's gain.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use recurve_games::program::expr::{Expr, Operator, Sort};

use crate::engines::symbolic::express::joined;
use crate::formats::prog::print::conditional;
use crate::runtime::work::{Halt, Work};

/// The most terms that are tried for one case.
const MOST_TRIED: usize = 24;
/// The most cases in a row. A longer list is split in two, so that a certificate's JSON does not nest too deeply.
const LONGEST_CHAIN: usize = 30;

/// A term with the points at which it is right, or a test with those at which it holds.
pub(super) struct Piece {
    pub expr: Expr,
    pub points: FixedBitSet,
    /// Its size, or less if it is likely to be meant.
    pub cost: usize,
}

/// A list of cases as one expression.
pub(super) struct Joined {
    pub code: Expr,
    pub cost: usize,
    pub cases: usize,
}

/// An expression of `sort` that is right at all `count` points.
pub(super) fn join(
    terms: &[Piece],
    tests: &[Piece],
    count: usize,
    sort: Sort,
    work: &mut Work,
) -> Result<Option<Joined>, Halt> {
    let (mut left, mut cases, mut total) = (FixedBitSet::from_iter(0..count), Vec::new(), 0);
    let last = loop {
        if let Some(last) =
            terms.iter().filter(|term| left.is_subset(&term.points)).min_by_key(|term| term.cost)
        {
            break last;
        }
        let reach = |term: &Piece| term.points.intersection_count(&left);
        let useful = terms
            .iter()
            .filter(|term| reach(term) > 0)
            .sorted_by_key(|term| (std::cmp::Reverse(reach(term)), term.cost));
        let mut tried: Vec<FixedBitSet> = Vec::new();
        let mut best: Option<(f64, &Piece, Vec<&Piece>, FixedBitSet)> = None;
        for term in useful {
            let right = &term.points & &left;
            if tried.len() == MOST_TRIED || tried.iter().any(|other| right.is_subset(other)) {
                continue;
            }
            if let Some((guard, taken)) = guard(&right, &left, tests, work)? {
                let cost = term.cost + guard.iter().map(|test| test.cost + 1).sum::<usize>();
                let score = taken.count_ones(..) as f64 / cost as f64;
                if best.as_ref().is_none_or(|best| score > best.0) {
                    best = Some((score, term, guard, taken));
                }
            }
            tried.push(right);
        }
        let Some((_, term, guard, taken)) = best else { return Ok(None) };
        left.difference_with(&taken);
        total += term.cost + guard.iter().map(|test| test.cost + 1).sum::<usize>();
        cases.extend(
            joined(guard.iter().map(|test| test.expr.clone()), Operator::And)
                .map(|test| (test, term.expr.clone())),
        );
    };
    Ok(Some(Joined {
        code: chained(&cases, last.expr.clone(), sort),
        cost: total + last.cost,
        cases: cases.len() + 1,
    }))
}

fn chained(cases: &[(Expr, Expr)], last: Expr, sort: Sort) -> Expr {
    if cases.len() <= LONGEST_CHAIN {
        return cases
            .iter()
            .rev()
            .fold(last, |rest, (test, term)| conditional(test.clone(), term.clone(), rest, sort));
    }
    let (first, second) = cases.split_at(cases.len() / 2);
    let is_early = joined(first.iter().map(|case| case.0.clone()), Operator::Or).unwrap_or(Expr::Constant(0));
    let early = chained(&first[..first.len() - 1], first[first.len() - 1].1.clone(), sort);
    Expr::Conditional(Box::new([is_early, early, chained(second, last, sort)]))
}

/// Tests that together hold at some of the points that are `right`, and at no other that is `left`; and those points.
fn guard<'a>(
    right: &FixedBitSet,
    left: &FixedBitSet,
    tests: &'a [Piece],
    work: &mut Work,
) -> Result<Option<(Vec<&'a Piece>, FixedBitSet)>, Halt> {
    let (mut good, mut bad, mut guard) = (right.clone(), left.clone(), Vec::new());
    bad.difference_with(right);
    let purity = |good: usize, bad: usize| (good as f64 / (good + bad) as f64).ln();
    while !bad.is_clear() {
        work.spend(1 + tests.len() / 4)?;
        let (goods, bads) = (good.count_ones(..), bad.count_ones(..));
        let mut best: Option<(f64, &Piece)> = None;
        for test in tests {
            let (kept, wrong) = (test.points.intersection_count(&good), test.points.intersection_count(&bad));
            if kept > 0 && wrong < bads {
                let gain = kept as f64 * (purity(kept, wrong) - purity(goods, bads));
                // A test that ends the guard saves another.
                let cost = (2 + test.cost + if wrong == 0 { 0 } else { 3 }) as f64;
                let score = if gain > 0. { gain / cost } else { gain * cost };
                if best.is_none_or(|best| score > best.0) {
                    best = Some((score, test));
                }
            }
        }
        let Some((_, test)) = best else { return Ok(None) };
        good.intersect_with(&test.points);
        bad.intersect_with(&test.points);
        guard.push(test);
    }
    let taken = |guard: &[&Piece]| guard.iter().fold(left.clone(), |taken, test| &taken & &test.points);
    for position in (0..guard.len()).rev() {
        let test = guard.remove(position);
        if !taken(&guard).is_subset(right) {
            guard.insert(position, test);
        }
    }
    let taken = taken(&guard);
    Ok(Some((guard, taken)))
}
