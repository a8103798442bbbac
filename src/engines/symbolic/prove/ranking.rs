//! Lexicographic rankings, built greedily as in Alias et al., *Multi-dimensional Rankings, Program Termination, and
//! Complexity Bounds of Flowchart Programs*.
//!
//! Each measure must not rise on any lap that is left, and must fall on some. What is left are the laps on which it
//! stays the same. Cuts that no longer lie on a common cycle are told apart by constants.

use std::collections::BTreeMap;

use itertools::Itertools;
use recurve_encodings::symbolic::{Formula, Lap, Priorities, Ranking, Symbol};
use recurve_games::program::expr::{Expr, Value};

use super::Prover;
use crate::engines::symbolic::express::sum;
use crate::engines::symbolic::horizon::components;
use crate::engines::symbolic::oracle::refusal;
use crate::engines::symbolic::sketch::argument_types;
use crate::runtime::work::{Halt, Work};

/// The most arguments that measures are made of.
const MOST_ARGUMENTS: usize = 10;
/// The most measures of a ranking.
const LONGEST: usize = 12;

/// A sum of arguments. Among procedures that call each other, they are counted from the last.
type Measure = Vec<(usize, Value)>;

impl Prover<'_, '_> {
    /// Rankings for all laps under the present invariants, if some are found.
    pub(super) fn rankings(&mut self, work: &mut Work) -> Result<Option<Vec<Ranking>>, Halt> {
        let mut rankings = Vec::new();
        for priority in Priorities::of(self.sketch.program).map_err(refusal)?.bad_for(self.sketch.prover) {
            let (mut measures, mut tasks) = (BTreeMap::<Symbol, Vec<Expr>>::new(), vec![self.laps.clone()]);
            while let Some(laps) = tasks.pop() {
                let cycles = self.split(laps, priority, &mut measures, work)?;
                for laps in cycles {
                    let is_short =
                        measures.get(&self.ends(&laps[0])[0]).is_none_or(|own| own.len() < LONGEST);
                    let Some(left) = self.descend(&laps, priority, &mut measures, work)?.filter(|_| is_short)
                    else {
                        return Ok(None);
                    };
                    tasks.push(left);
                }
            }
            rankings.extend(measures.into_iter().map(|(cut, measures)| Ranking { cut, priority, measures }));
        }
        Ok(Some(rankings))
    }

    /// When a lap breaks one of `rankings`.
    pub(super) fn stalls(&mut self, rankings: &[Ranking]) -> Result<Vec<Formula>, Halt> {
        let (program, mut stalls) = (self.sketch.program, Vec::new());
        for (priority, lap) in Priorities::of(program)
            .map_err(refusal)?
            .bad_for(self.sketch.prover)
            .cartesian_product(&self.laps)
        {
            let measures = |cut| {
                rankings
                    .iter()
                    .find(|own| (own.cut, own.priority) == (cut, priority))
                    .map_or(&[][..], |own| &own.measures)
            };
            stalls.push(self.oracle.terms.stalls(program, lap, priority, measures).map_err(refusal)?);
        }
        Ok(stalls)
    }

    fn ends(&self, lap: &Lap) -> [Symbol; 2] {
        [lap.from, lap.to].map(|end| self.oracle.terms.application(end).expect("a lap joins cuts").0)
    }

    /// The laps that can be taken with `priority` as their least, by the cycles that they lie on.
    fn split(
        &mut self,
        laps: Vec<Lap>,
        priority: u32,
        measures: &mut BTreeMap<Symbol, Vec<Expr>>,
        work: &mut Work,
    ) -> Result<Vec<Vec<Lap>>, Halt> {
        let mut due = Vec::new();
        for lap in laps {
            let stalls =
                self.oracle.terms.stalls(self.sketch.program, &lap, priority, |_| &[]).map_err(refusal)?;
            due.extend(self.satisfy(stalls, work)?.map(|_| lap));
        }
        let cuts = due.iter().flat_map(|lap| self.ends(lap)).sorted().dedup().collect_vec();
        let ends = |lap: &Lap| self.ends(lap).map(|cut| cuts.binary_search(&cut).expect("the cut is listed"));
        let (mut successors, mut levels) = (vec![Vec::new(); cuts.len()], vec![0; cuts.len()]);
        for [from, to] in due.iter().map(ends) {
            successors[from].push(to as u32);
        }
        for (level, component) in components(&successors).into_iter().enumerate() {
            for cut in component {
                levels[cut] = level;
            }
        }
        if due.iter().map(ends).any(|[from, to]| levels[from] != levels[to]) {
            for (&cut, &level) in cuts.iter().zip(&levels).filter(|own| matches!(own.0, Symbol::Entry(_))) {
                measures.entry(cut).or_default().push(Expr::Constant(level as Value));
            }
        }
        let on_cycles = due.iter().filter(|lap| ends(lap).map(|end| levels[end]).iter().all_equal());
        let by_level = on_cycles.map(|lap| (levels[ends(lap)[0]], *lap)).into_group_map();
        Ok(by_level.into_iter().sorted_by_key(|own| own.0).map(|own| own.1).collect())
    }

    /// Adds a measure for the cuts of `laps`, and gives what is left of those.
    fn descend(
        &mut self,
        laps: &[Lap],
        priority: u32,
        measures: &mut BTreeMap<Symbol, Vec<Expr>>,
        work: &mut Work,
    ) -> Result<Option<Vec<Lap>>, Halt> {
        let cuts = laps.iter().flat_map(|lap| self.ends(lap)).sorted().dedup().collect_vec();
        let mut best: Option<(Measure, Vec<Lap>)> = None;
        'measures: for measure in self.measures(laps) {
            let (mut left, mut falls_somewhere, mut is_done) = (Vec::new(), false, true);
            for lap in laps {
                let terms = &mut self.oracle.terms;
                let [before, after] = [lap.from, lap.to].map(|end| {
                    let arguments = terms.node(end).operands();
                    let parts = measure
                        .iter()
                        .filter_map(|&(back, factor)| Some((*arguments.iter().nth_back(back)?, factor)));
                    terms.sum(parts.collect_vec(), 0)
                });
                let least = lap.least.unwrap_or_else(|| terms.constant(priority.into()));
                let is_excused = terms.at_most(least, Value::from(priority) - 1);
                let (guard, rises, falls) =
                    (terms.and(lap.guard, !is_excused), terms.less(before, after), terms.less(after, before));
                let [rising, falling, level] = [rises, falls, !falls].map(|change| terms.and(guard, change));
                if terms.confirm().is_err() || self.satisfy(rising, work)?.is_some() {
                    continue 'measures;
                }
                falls_somewhere = falls_somewhere || self.satisfy(falling, work)?.is_some();
                is_done = is_done && self.satisfy(level, work)?.is_none();
                left.push(Lap { guard: level, ..*lap });
            }
            if is_done || falls_somewhere && best.is_none() {
                best = Some((measure, left));
            }
            if is_done {
                break;
            }
        }
        let Some((measure, left)) = best else { return Ok(None) };
        for cut in cuts {
            let types = argument_types(self.sketch.program, cut);
            let parts = measure
                .iter()
                .filter_map(|&(back, factor)| Some((types.len().checked_sub(back + 1)?, factor)));
            measures
                .entry(cut)
                .or_default()
                .push(sum(parts.map(|(column, factor)| (Expr::Variable(column), factor)).collect(), 0));
        }
        Ok(Some(left))
    }

    /// Each argument that changes, and the sum and the difference of any two, with either sign.
    fn measures(&self, laps: &[Lap]) -> Vec<Measure> {
        let terms = &self.oracle.terms;
        let changed = laps.iter().flat_map(|lap| {
            let [before, after] = [lap.from, lap.to].map(|end| terms.node(end).operands().into_iter().rev());
            before.zip(after).positions(|(before, after)| before != after).collect_vec()
        });
        let changed = changed.sorted().dedup().take(MOST_ARGUMENTS).collect_vec();
        let singles = itertools::iproduct!(&changed, [1, -1]).map(|(&back, sign)| vec![(back, sign)]);
        let pairs =
            itertools::iproduct!([(1, -1), (-1, 1), (1, 1), (-1, -1)], changed.iter().tuple_combinations());
        singles.chain(pairs.map(|(signs, (&one, &other))| vec![(one, signs.0), (other, signs.1)])).collect()
    }
}
