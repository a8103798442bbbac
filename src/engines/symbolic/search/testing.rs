//! Looks for plays that break the present code, and has code fitted to each.

use itertools::Itertools;
use recurve_encodings::symbolic::{Formula, Horizon, Place, Substitution};
use recurve_games::program::expr::Expr;

use super::{FIRST_EFFORT, Search, Test, Tested};
use crate::engines::symbolic::circuit::{Assignment, Circuit, Leaf};
use crate::engines::symbolic::example::Example;
use crate::engines::symbolic::limited;
use crate::engines::symbolic::specification::{CHUNK, Group, Specification};
use crate::question::Broken;
use crate::runtime::work::{Halt, Work};

/// The random plays that are tried before a solver is asked, and those for a deep unfolding.
const RANDOM_PLAYS: (usize, usize) = (12, 48);
/// The most plays that are learnt from one failed proof.
const ROUNDS_PER_GUESS: usize = 64;
/// The size from which code that stands is worth shortening, and how often that is tried.
const SHORTEN: (usize, usize) = (6, 6);

impl Search<'_> {
    /// Learns from plays that break the code, group by group, until there is none.
    pub(super) fn test(&mut self, test: Test, work: &mut Work) -> Result<Tested, Halt> {
        let Some(mut specification) = self.tests[test as usize].take() else { return Ok(Tested::Passed) };
        let mut groups = std::mem::take(&mut specification.groups);
        let mut tested = Ok(Tested::Passed);
        let is_suspect = if test == Test::Deep {
            self.suspects(&specification, &groups)
        } else {
            vec![true; groups.len()]
        };
        for (group, _) in groups.iter_mut().zip(is_suspect).filter(|own| own.1) {
            match self.test_group(test, &specification, group, work) {
                Ok(Tested::Passed) => {}
                Ok(Tested::Changed) => tested = Ok(Tested::Changed),
                end => {
                    tested = end;
                    break;
                }
            }
        }
        self.tests[test as usize] = Some(Specification { groups, ..specification });
        tested
    }

    /// Which groups are worth long random plays of their own. Where they share most of their nodes, one run serves all.
    fn suspects(&mut self, specification: &Specification, groups: &[Group]) -> Vec<bool> {
        let roots = groups.iter().flat_map(|group| &group.violations).map(|violation| violation.when.node);
        let mut whole = Circuit::new(&self.oracle.terms, roots);
        let shares_little = groups.iter().map(|group| group.circuit.cost()).sum::<usize>() < 3 * whole.cost();
        let mut is_suspect = vec![shares_little; groups.len()];
        for number in 0..if shares_little { 0 } else { RANDOM_PLAYS.1 } {
            whole.run(&mut self.dice.play(&self.oracle.terms, &self.sketch, specification, number));
            for (group, is_suspect) in groups.iter().zip(&mut is_suspect) {
                *is_suspect |= group.violations.iter().any(|violation| whole.holds(violation.when));
            }
        }
        is_suspect
    }

    fn test_group(
        &mut self,
        test: Test,
        specification: &Specification,
        group: &mut Group,
        work: &mut Work,
    ) -> Result<Tested, Halt> {
        let mut rounds = 0;
        while let Some(assignment) = self.counterexample(test, specification, group, rounds, work)? {
            self.add_example(specification, group, &assignment);
            group.last_play = assignment;
            self.unfitted = Some(group.holes.clone());
            if !self.fit(work)? {
                return Ok(Tested::Hopeless);
            }
            rounds += 1;
            // Code that must suit unreachable states can grow for ever.
            if test == Test::Inductive && rounds > ROUNDS_PER_GUESS {
                return Ok(Tested::Hopeless);
            }
        }
        for place in group.holes.clone() {
            let code = self.sketch.holes[&place].code.clone();
            if code.size() < SHORTEN.0 || self.shortened.get(&place) == Some(&code) {
                continue;
            }
            let mut best = code;
            for _ in 0..SHORTEN.1 {
                let Some(shorter) = self.learner(&group.holes, Vec::new(), work)?.shorten(place, work)?
                else {
                    break;
                };
                self.set_code(place, shorter.clone());
                let found = self.counterexample(test, specification, group, 0, work);
                if matches!(found, Ok(None)) {
                    (best, rounds) = (shorter, rounds + 1);
                    break;
                }
                // The play is recorded beside the code that it breaks.
                if let Ok(Some(assignment)) = &found {
                    self.add_example(specification, group, assignment);
                }
                self.set_code(place, best.clone());
                found?;
            }
            self.shortened.insert(place, best);
        }
        Ok(if rounds == 0 { Tested::Passed } else { Tested::Changed })
    }

    fn set_code(&mut self, place: Place, code: Expr) {
        self.sketch.holes.get_mut(&place).expect("the hole exists").code = code;
    }

    fn add_example(&mut self, specification: &Specification, group: &Group, assignment: &Assignment) {
        let example = specification.example(&mut self.oracle.terms, group, assignment);
        if let Some((depth, play)) = example.play.clone().filter(|_| self.sketch.holes.len() <= 64) {
            let horizon = Horizon { depth, ..specification.horizon.clone() };
            self.broken = Some(Broken { definitions: self.sketch.definitions(), horizon, play });
        }
        self.examples
            .push(Example { is_guess: specification.horizon.cuts.len() > self.isolated.len(), ..example });
    }

    /// Values of the unknowns with which the present code loses.
    fn counterexample(
        &mut self,
        test: Test,
        specification: &Specification,
        group: &mut Group,
        round: usize,
        work: &mut Work,
    ) -> Result<Option<Assignment>, Halt> {
        if round >= 2
            && test != Test::Deep
            && let Some(found) = self.rival_play(group, work)?
        {
            return Ok(Some(found));
        }
        let wires = group.violations.iter().map(|violation| group.circuit.wire(violation.when)).collect_vec();
        for number in
            0..if test == Test::Deep { RANDOM_PLAYS.1 << self.doublings.min(2) } else { RANDOM_PLAYS.0 }
        {
            work.spend(2 * group.circuit.cost())?;
            // A long play that broke one candidate is often a few picks away from breaking the next.
            let mut assignment = if test == Test::Deep && number % 2 == 1 {
                group.last_play.clone()
            } else {
                Assignment::default()
            };
            let count = assignment.len();
            assignment.retain(|_, _| !self.dice.chance(count / 4));
            let mut roll = self.dice.play(&self.oracle.terms, &self.sketch, specification, number);
            let mut record = |leaf: Leaf| match leaf {
                Leaf::Unknown(term) => *assignment.entry(term).or_insert_with(|| roll(leaf)),
                _ => roll(leaf),
            };
            if group.circuit.any(&wires, &mut record) == Some(true) {
                return Ok(Some(assignment));
            }
        }
        if test == Test::Deep {
            return Ok(None);
        }
        work.spend(30 * group.circuit.cost())?;
        let mut done = Substitution::default();
        for chunk in group.violations.chunks(CHUNK) {
            let lost = chunk.iter().map(|violation| self.closed(violation.when, &mut done)).collect_vec();
            let lost = self.oracle.any(lost);
            // A proof does not rest on this answer if there are cuts, so a hard query need not hold it up.
            let may_give_up = self.has_cuts() && (self.doublings > 0 || specification.horizon.depth > 1);
            let effort = if may_give_up { FIRST_EFFORT << self.doublings } else { u64::MAX };
            match limited(work, effort, |work| self.oracle.satisfy(lost, work))? {
                Some(None) => {}
                found => return Ok(found.flatten()),
            }
        }
        Ok(None)
    }

    /// `formula` with the present code, and with true for the contracts of isolated procedures.
    fn closed(&mut self, formula: Formula, done: &mut Substitution) -> Formula {
        self.oracle.terms.substitute_in(formula, done, &mut |terms, symbol, arguments| {
            self.sketch.define(terms, symbol, arguments).or_else(|| Some(terms.constant(1)))
        })
    }

    /// A play that the code loses although it shows a hole the same view as the newest example does. If two callers
    /// are at odds, this finds the second at once, where other plays would keep the learner busy for ever.
    fn rival_play(&mut self, group: &Group, work: &mut Work) -> Result<Option<Assignment>, Halt> {
        let Some(newest) = self.examples.last_mut() else { return Ok(None) };
        let calls = newest.calls(&mut |leaf| {
            if let Leaf::Apply(_, symbol, own) = leaf { self.sketch.value(symbol, own) } else { 0 }
        });
        let (terms, mut meetings) = (&mut self.oracle.terms, Vec::new());
        for (pick, (call, values)) in itertools::iproduct!(&group.picks, &calls)
            .filter(|pair| pair.0.place == pair.1.0.place && group.holes.contains(&pair.0.place))
            .take(CHUNK)
        {
            let arguments = terms.node(pick.value).operands();
            let columns = self.sketch.holes[&call.place].columns.iter();
            let (own, other): (Vec<_>, Vec<_>) =
                columns.map(|&column| (arguments[column], terms.constant(values[column]))).unzip();
            let is_alike = terms.all_equal(&own, &other);
            meetings.push(terms.and(pick.guard, is_alike));
        }
        let (meets, lost) = (
            self.oracle.any(meetings),
            self.oracle.any(group.violations.iter().map(|violation| violation.when)),
        );
        let both = self.oracle.terms.and(meets, lost);
        let both = self.closed(both, &mut Substitution::default());
        work.spend(30 * group.circuit.cost())?;
        Ok(limited(work, FIRST_EFFORT / 4, |work| self.oracle.satisfy(both, work))?.flatten())
    }
}
