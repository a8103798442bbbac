//! The counterexample-guided search for one player's code (Solar-Lezama et al., *Combinatorial Sketching for Finite
//! Programs*).
//!
//! Code is tested against plays within a horizon, and each play that breaks it becomes an example to learn from. Code
//! that stands is given to the prover. If that fails, the states that the prover could not rule out serve as examples
//! for a while, since a counter may need billions of rounds to get there; and then the horizon is doubled.
//!
//! All that is learnt is kept when the work runs out, so the next turn soon gets back to where this one stopped.

mod proving;
mod testing;

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use recurve_checker::symbolic::Argument;
use recurve_encodings::symbolic::{Horizon, Pick, Place, Plays, Symbol};
use recurve_games::program::code::Program;
use recurve_games::program::expr::Expr;
use recurve_games::{Goal, Player};

use super::dice::Dice;
use super::example::Example;
use super::learn::{Hints, Learner, Notes, Table};
use super::oracle::{Oracle, refusal};
use super::prove::Attempt;
use super::sketch::Sketch;
use super::specification::Specification;
use super::{Broken, horizon, loss};
use crate::backends::Solver;
use crate::runtime::work::{Halt, Work};

/// The most instructions of an unfolding that a solver is asked about.
const FUEL: usize = 1 << 21;
/// The depths that random plays are tried at, until one fits.
const RANDOM_DEPTHS: [usize; 5] = [68, 34, 12, 5, 3];
/// The work that a proof or a deep query gets at first.
const FIRST_EFFORT: u64 = 1 << 20;
/// The work of each node that unrolling adds.
const UNROLLING: usize = 20;
/// How often the effort is doubled.
const MOST_DOUBLINGS: u32 = 12;
/// How often the states of failed proofs are learnt from at one depth.
const GUESSES: usize = 12;
/// Which unfolding code is tested against.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Test {
    /// A short one, by random plays and then by a solver.
    Shallow,
    /// A long one, by random plays.
    Deep,
    /// One round from any state that the invariants allow.
    Inductive,
}

/// How a test ended.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Tested {
    /// The code passed as it was.
    Passed,
    /// It passes now.
    Changed,
    /// No code survives the examples.
    Hopeless,
}

/// The search for one player.
pub(super) struct Search<'a> {
    sketch: Sketch<'a>,
    oracle: Oracle<'a>,
    solver: Solver<'a>,
    dice: Dice,
    /// The procedures that are solved without their callers.
    isolated: BTreeSet<Symbol>,
    /// The unfolding that proofs are about.
    inductive: Specification,
    /// The unfolding for each kind of test, if there is room for one.
    tests: [Option<Specification>; 3],
    examples: Vec<Example>,
    notes: BTreeMap<Place, Notes>,
    table: Table,
    /// The holes whose code has yet to be fitted to a new example.
    unfitted: Option<Vec<Place>>,
    /// The code that has been shortened as far as it is going to be.
    shortened: BTreeMap<Place, Expr>,
    /// How often the horizon has been doubled.
    doublings: u32,
    /// Whether the horizon has been looked beyond since then.
    has_looked_ahead: bool,
    /// How many more failed proofs are learnt from before the next time.
    guesses: usize,
    /// The last code that a play from the start broke.
    pub broken: Option<Broken>,
}

impl<'a> Search<'a> {
    pub fn new(
        program: &'a Program,
        prover: Player,
        solver: Solver<'a>,
        may_isolate: bool,
    ) -> Result<Self, Halt> {
        let (sketch, mut oracle) = (Sketch::new(program, prover), Oracle::new(solver));
        let isolated =
            if may_isolate && prover == Player::Zero { horizon::isolated(program) } else { BTreeSet::new() };
        let horizon = horizon::inductive(program, prover, &isolated);
        let inductive = Specification::new(&mut oracle.terms, &sketch, horizon, FUEL).map_err(refusal)?;
        let (tests, examples, notes, table, shortened) = Default::default();
        let (dice, unfitted, broken) = (Dice::new(&sketch), None, None);
        let mut search = Self {
            sketch,
            oracle,
            solver,
            dice,
            isolated,
            inductive,
            tests,
            examples,
            notes,
            table,
            unfitted,
            shortened,
            doublings: 0,
            has_looked_ahead: false,
            guesses: GUESSES,
            broken,
        };
        search.unroll();
        Ok(search)
    }

    /// Whether some loop or recursion needs an invariant.
    pub fn has_cuts(&self) -> bool {
        self.inductive.horizon.cuts.len() > self.isolated.len()
    }

    /// Whether the prover ever picks after the opponent has, or plays can go on for ever. If not, a few fixed plays
    /// are all that the environment can do, and the other search finds those.
    pub fn can_react(&self) -> bool {
        let is_own = |pick: &Pick| self.sketch.holes.contains_key(&pick.place);
        self.has_cuts() || self.inductive.unfolding.picks.iter().skip_while(|pick| is_own(pick)).any(is_own)
    }

    /// What has been tried, in words.
    pub fn covered(&self) -> String {
        format!("{} plays learnt from, unrolled {} deep", self.examples.len(), self.depth())
    }

    /// The depth of the plays that a solver is asked about.
    fn depth(&self) -> usize {
        self.tests[Test::Shallow as usize].as_ref().map_or(0, |shallow| shallow.horizon.depth)
    }

    /// Makes the unfoldings for the present number of doublings. One that is too large stays as it was.
    fn unroll(&mut self) {
        let (cuts, rounds) = (self.isolated.clone(), self.inductive.horizon.rounds.clone());
        let (has_cuts, size) = (self.has_cuts(), horizon::size(self.sketch.program));
        let reached = self.depth();
        self.has_looked_ahead = false;
        let mut at = |depth: usize, fuel: usize| {
            let horizon = Horizon { depth, rounds: rounds.clone(), cuts: cuts.clone() };
            Specification::new(&mut self.oracle.terms, &self.sketch, horizon, fuel).ok()
        };
        let fuel = if self.doublings == 0 { FUEL } else { (size + 500) << (self.doublings + 4) };
        let shallow = (reached < 1 << self.doublings).then(|| at(1 << self.doublings, fuel)).flatten();
        let (scale, mut depths) =
            (1 << self.doublings.min(6), RANDOM_DEPTHS.into_iter().filter(|_| has_cuts));
        let deep = depths.find_map(|depth| at(depth * scale, (70 * size.min(300) + 16 * size) * scale));
        for (old, new) in self.tests.iter_mut().zip([shallow, deep]) {
            *old = new.or(old.take());
        }
    }

    /// Searches until there is an argument, for either player, or nothing is left to try.
    pub fn advance(&mut self, work: &mut Work) -> Result<Option<Argument>, Halt> {
        while self.doublings <= MOST_DOUBLINGS {
            let mut tested = if self.fit(work)? { self.test(Test::Shallow, work)? } else { Tested::Hopeless };
            if tested == Tested::Passed {
                tested = self.test(Test::Deep, work)?;
            }
            if tested == Tested::Passed {
                if self.look_ahead(work)? {
                    continue;
                }
                match self.prove(work)? {
                    Attempt::Proved(annotations) if self.sketch.prover == Player::Zero => {
                        return Ok(Some(Argument::Controller(annotations)));
                    }
                    Attempt::Proved(annotations) => return Ok(Some(Argument::Environment(annotations))),
                    Attempt::Stuck(presumed) if self.guesses > 0 && self.learns_from_guesses() => {
                        self.guesses -= 1;
                        self.tests[Test::Inductive as usize] =
                            Some(presumed.assumed_in(&mut self.oracle.terms, &self.sketch, &self.inductive));
                        tested = self.test(Test::Inductive, work)?;
                    }
                    _ => {}
                }
            }
            let has_guesses = self.examples.iter().any(|example| example.is_guess);
            match tested {
                Tested::Changed => {}
                Tested::Hopeless if has_guesses => self.forget_guesses(0),
                Tested::Hopeless if !self.isolated.is_empty() => {
                    *self = Self::new(self.sketch.program, self.sketch.prover, self.solver, false)?
                }
                Tested::Hopeless if self.sketch.prover == Player::One => return Ok(None),
                Tested::Hopeless => {
                    let suspects = cluster(&self.examples, self.unfitted.as_deref().unwrap_or_default()).1;
                    let plays = match self.loss(&suspects, work)? {
                        None => self.loss(&(0..self.examples.len()).collect_vec(), work)?,
                        found => found,
                    };
                    return Ok(plays.map(Argument::Plays));
                }
                Tested::Passed => {
                    self.forget_guesses(GUESSES);
                    self.doublings += 1;
                    self.vary_untested_code();
                    let before = self.oracle.terms.size();
                    self.unroll();
                    work.spend(UNROLLING * (self.oracle.terms.size() - before))?;
                }
            }
        }
        Ok(None)
    }

    /// The environment cannot make a play fail from most states, so those would only mislead its search. But under a
    /// goal with labels, it may win with no failure, and then there is nothing else to learn from.
    fn learns_from_guesses(&self) -> bool {
        let has_labels = !matches!(self.sketch.program.objective.goal, Goal::Avoid | Goal::Reach);
        self.sketch.prover == Player::Zero || has_labels
    }

    /// Some of the plays of these examples that no modular strategy survives.
    fn loss(&mut self, examples: &[usize], work: &mut Work) -> Result<Option<Plays>, Halt> {
        let plays =
            examples.iter().rev().filter_map(|&index| self.examples[index].play.as_ref()).collect_vec();
        if self.sketch.prover == Player::One {
            return Ok(None);
        }
        loss::plays(&mut self.oracle, self.sketch.program, &plays, &self.inductive.horizon.rounds, work)
    }

    /// Gives another constant to each hole that no play has said anything about, since the present one was not proved.
    fn vary_untested_code(&mut self) {
        let tested: BTreeSet<Place> =
            self.examples.iter().flat_map(|example| example.holes.iter().copied()).collect();
        for (_, hole) in self.sketch.holes.iter_mut().filter(|(place, _)| !tested.contains(place)) {
            let values = [0, 1, hole.ty.high].map(|value| value.clamp(hole.ty.low, hole.ty.high));
            hole.code = Expr::Constant(values[self.doublings as usize % values.len()]);
        }
    }

    fn forget_guesses(&mut self, guesses: usize) {
        self.examples.retain(|example| !example.is_guess);
        self.guesses = guesses;
        for (place, notes) in &mut self.notes {
            notes.start_afresh();
            self.table.remove(place);
        }
    }

    /// Fits code to the examples of the holes that need it, and says whether there is any.
    fn fit(&mut self, work: &mut Work) -> Result<bool, Halt> {
        let Some(holes) = self.unfitted.clone() else { return Ok(true) };
        let (holes, examples) = cluster(&self.examples, &holes);
        if !examples.is_empty()
            && (holes.is_empty() || !self.learner(&holes, holes.clone(), work)?.learn(work)?)
        {
            // Unless these plays prove a loss by themselves, the holes before may have to show these something else.
            let seen = examples.iter().flat_map(|&index| &self.examples[index].picks).map(|pick| pick.place);
            let wider = seen.chain(holes.iter().copied()).sorted().dedup().collect_vec();
            if wider == holes || self.loss(&examples, work)?.is_some() {
                return Ok(false);
            }
            self.examples[examples[0]].holes = wider;
            return self.fit(work);
        }
        self.unfitted = None;
        Ok(true)
    }

    /// A learner for the examples that `holes` are tied up with.
    fn learner(
        &mut self,
        holes: &[Place],
        open: Vec<Place>,
        work: &mut Work,
    ) -> Result<Learner<'_, 'a>, Halt> {
        for &place in holes {
            if let Entry::Vacant(entry) = self.notes.entry(place) {
                let group = self.inductive.groups.iter().find(|group| group.holes.contains(&place));
                work.spend(100 * group.map_or(1, |group| group.circuit.cost()))?;
                let laps = &self.inductive.unfolding.laps;
                let hints = Hints::new(&mut self.oracle.terms, &self.sketch, place, group, laps);
                entry.insert(Notes::new(hints, &self.sketch.holes[&place].code));
            }
        }
        let chosen = cluster(&self.examples, holes).1;
        let examples = self
            .examples
            .iter_mut()
            .enumerate()
            .filter(|own| chosen.binary_search(&own.0).is_ok())
            .map(|own| own.1);
        let (sketch, oracle, dice, notes, table) =
            (&mut self.sketch, &mut self.oracle, &mut self.dice, &mut self.notes, &mut self.table);
        Ok(Learner { sketch, oracle, dice, notes, table, examples: examples.collect(), open, evaluated: 0 })
    }
}

/// The holes that share examples with `holes`, directly or not, and the positions of all their examples.
fn cluster(examples: &[Example], holes: &[Place]) -> (Vec<Place>, Vec<usize>) {
    let mut holes = BTreeSet::from_iter(holes.iter().copied());
    loop {
        let is_tied = |example: &Example| {
            example.holes.iter().any(|hole| holes.contains(hole))
                || holes.is_empty() && example.holes.is_empty()
        };
        let (tied, before) = (examples.iter().positions(is_tied).collect_vec(), holes.len());
        holes.extend(tied.iter().flat_map(|&index| &examples[index].holes));
        if holes.len() == before {
            return (holes.into_iter().collect(), tied);
        }
    }
}
