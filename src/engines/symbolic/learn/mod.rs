//! Finds short code for some holes that survives their examples.
//!
//! The holes get their code one after another. Those that are still open go by a table, so a hole's code is kept only
//! if the others can still make up for it. The last resort is code that copies the table, which always survives.

mod bank;
mod cases;
mod fields;
mod hints;
mod plain;
mod points;
mod propose;
mod table;

use std::collections::BTreeMap;

use itertools::Itertools;
use recurve_encodings::symbolic::Place;
use recurve_games::program::expr::{Expr, Sort};

pub(super) use self::hints::Hints;
use self::points::Tolerance;
pub(super) use self::table::Table;
use super::circuit::{Leaf, OPEN, nearest_to_zero};
use super::dice::Dice;
use super::example::Example;
use super::oracle::Oracle;
use super::sketch::Sketch;
use crate::runtime::work::{Halt, Work};

/// How many expressions are looked through at first, and at most.
const SCANNED: (usize, usize) = (1_500, 600_000);
/// The most likely terms that are put to the solver for a hole that others could make up for.
const MOST_TRIED: usize = 8;

/// What earlier rounds have shown of one hole.
pub(super) struct Notes {
    hints: Hints,
    /// The code that it began with, if that is a variable.
    first_guess: Option<Expr>,
    /// Larger terms that were right where no small one was.
    found: Vec<Expr>,
    /// How many expressions the next scan looks through.
    scanned: usize,
    /// How often code has been proposed, and when the next scan is due.
    rounds: (usize, usize),
    /// Whether its holes might all be constants.
    may_be_constant: bool,
}

impl Notes {
    pub fn new(hints: Hints, code: &Expr) -> Self {
        let first_guess = matches!(code, Expr::Variable(_)).then(|| code.clone());
        Self {
            hints,
            first_guess,
            found: Vec::new(),
            scanned: SCANNED.0,
            rounds: (0, 0),
            may_be_constant: true,
        }
    }

    /// Forgets what rested on examples that have been dropped.
    pub fn start_afresh(&mut self) {
        self.may_be_constant = true;
    }
}

/// One round of learning.
pub(super) struct Learner<'s, 'a> {
    pub sketch: &'s mut Sketch<'a>,
    pub oracle: &'s mut Oracle<'a>,
    pub dice: &'s mut Dice,
    pub notes: &'s mut BTreeMap<Place, Notes>,
    pub table: &'s mut Table,
    /// The examples of the holes, oldest first.
    pub examples: Vec<&'s mut Example>,
    /// The holes that have no code yet, in the order in which they get it.
    pub open: Vec<Place>,
    /// The work of evaluating that has not been charged.
    pub evaluated: usize,
}

impl Learner<'_, '_> {
    /// Gives code to all open holes, unless no table survives the examples.
    pub fn learn(&mut self, work: &mut Work) -> Result<bool, Halt> {
        if self.try_likely_term(work)? || self.try_constants(work)? {
            return Ok(true);
        }
        if !self.tabulate(work)? {
            return Ok(false);
        }
        while let Some(&place) = self.open.first() {
            if self.settle(place, Tolerance::Hopeful, work)? {
                continue;
            }
            if self.open.len() > 1 {
                let terms = self.likely_terms(place).into_iter().map(|term| term.0).take(2 * MOST_TRIED);
                self.steer(
                    place,
                    &terms.sorted_by_key(|term| matches!(term, Expr::Constant(_))).collect_vec(),
                    work,
                )?;
            }
            if !self.settle(place, Tolerance::Careful, work)?
                && !self.settle(place, Tolerance::Exact, work)?
            {
                return Err(super::oracle::refusal(
                    "no code tells apart the views that need different results",
                ));
            }
        }
        Ok(true)
    }

    /// Shorter code for the hole at `place` that survives the examples, if a short search finds some.
    pub fn shorten(&mut self, place: Place, work: &mut Work) -> Result<Option<Expr>, Halt> {
        let (mut points, size) = (self.points(place), self.sketch.holes[&place].code.size());
        // Code that never needed a scan is made of hints, and is unlikely to have a much shorter form.
        let count = SCANNED.0 * if self.notes[&place].scanned > SCANNED.0 { 2 * size.min(20) } else { 1 };
        let shorter = match self.as_fields(place).filter(|code| self.survives_with(place, code, &mut 0)) {
            None => self.scan(place, &mut points, (count, size), work)?,
            found => found,
        };
        Ok(shorter.map(|code| plain::rewritten(&code, self.sketch)))
    }

    /// The present code at `place` as bits that are moved about, if it seems to be that and is no longer so.
    fn as_fields(&mut self, place: Place) -> Option<Expr> {
        let hole = Some(&self.sketch.holes[&place]).filter(|_| self.sketch.has_bits())?;
        let mut view = || hole.types.iter().map(|ty| self.dice.uniform((ty.low, ty.high))).collect_vec();
        let views = (0..3 * fields::FEWEST_SAMPLES).map(|_| view()).collect_vec();
        let sample = |view| Some((view, self.sketch.result(hole, &hole.code, view)?));
        let samples = views.iter().map(Vec::as_slice).filter_map(sample).collect_vec();
        fields::guess(hole, &samples).filter(|code| code.size() <= hole.code.size())
    }

    fn charge(&mut self, work: &mut Work) -> Result<(), Halt> {
        work.spend(1 + std::mem::take(&mut self.evaluated))
    }

    /// A hole that is alone needs no solver if one of its likely terms will do.
    fn try_likely_term(&mut self, work: &mut Work) -> Result<bool, Halt> {
        let [place] = self.open[..] else { return Ok(false) };
        let mut first = self.examples.len() - 1;
        let is_test = self.sketch.holes[&place].ty.sort == Sort::Bool;
        let tests =
            self.notes[&place].hints.tests.iter().filter(|_| is_test).sorted_by_key(|test| test.size());
        let tests = tests.flat_map(|test| [test.clone(), test.clone().negated()]);
        for term in self.likely_terms(place).into_iter().map(|term| term.0).chain(tests).collect_vec() {
            if self.survives_with(place, &term, &mut first) {
                return self.adopt(place, &term, work);
            }
        }
        self.charge(work).map(|()| false)
    }

    /// Has the solver find one constant for each hole, as Solar-Lezama et al. do in *Combinatorial Sketching for
    /// Finite Programs*. More examples cannot bring back constants that have failed.
    fn try_constants(&mut self, work: &mut Work) -> Result<bool, Halt> {
        if self.open.iter().any(|place| !self.notes[place].may_be_constant) {
            return Ok(false);
        }
        let unknown = |place: &Place| {
            let ty = self.sketch.holes[place].ty;
            (*place, self.oracle.terms.unknown((ty.low, ty.high)))
        };
        let unknowns: BTreeMap<_, _> = self.open.iter().map(unknown).collect();
        let all = (0..self.examples.len()).collect_vec();
        let (survives, _) = self.survival(&all, work, |_, _, place, _| Some(unknowns[&place]))?;
        let model = self.oracle.satisfy(survives, work)?;
        for (place, unknown) in unknowns {
            self.notes.get_mut(&place).expect("every hole has notes").may_be_constant = model.is_some();
            if let (Some(model), Some(hole)) = (&model, self.sketch.holes.get_mut(&place)) {
                let value = model.get(&unknown).copied();
                hole.code =
                    Expr::Constant(value.unwrap_or_else(|| nearest_to_zero(&self.oracle.terms, unknown)));
            }
        }
        Ok(model.is_some())
    }

    /// Tries to give code to the first open hole.
    fn settle(&mut self, place: Place, tolerance: Tolerance, work: &mut Work) -> Result<bool, Halt> {
        let mut points = self.points(place);
        let Some(proposal) = self.cases(place, &mut points, tolerance, work)? else { return Ok(false) };
        if tolerance == Tolerance::Hopeful {
            let cheaper = self
                .likely_terms(place)
                .into_iter()
                .filter(|term| term.1 < proposal.cost && self.open.len() > 1);
            for (term, _) in cheaper.take(MOST_TRIED).collect_vec() {
                if self.adopt(place, &term, work)? {
                    return Ok(true);
                }
            }
            let Notes { scanned, rounds: (round, due), .. } = self.notes[&place];
            let is_odd = !proposal.is_hinted && proposal.cost > 4 || round >= 64 && round.is_power_of_two();
            let mut next = (scanned, due);
            if is_odd && round >= due {
                match self.scan(place, &mut points, (scanned, proposal.code.size()), work)? {
                    Some(code) if self.adopt(place, &code, work)? => return Ok(true),
                    // The scans take turns with the lists of cases, and must not starve them.
                    _ => next = ((3 * scanned).min(SCANNED.1), round + 1 + scanned / 40_000),
                }
            }
            let notes = self.notes.get_mut(&place).expect("every hole has notes");
            (notes.scanned, notes.rounds) = (next.0, (round + 1, next.1));
        }
        self.adopt(place, &proposal.code, work)
    }

    /// Gives `code` to the first open hole, if the examples can then be survived.
    fn adopt(&mut self, place: Place, code: &Expr, work: &mut Work) -> Result<bool, Halt> {
        let mut code = plain::rewritten(code, self.sketch);
        let swap = |this: &mut Self, code: &mut Expr| {
            std::mem::swap(&mut this.sketch.holes.get_mut(&place).expect("the hole exists").code, code);
        };
        swap(self, &mut code);
        self.open.remove(0);
        let is_possible = if self.open.is_empty() {
            let sketch = &*self.sketch;
            let mut leaf = |leaf: Leaf| {
                if let Leaf::Apply(_, symbol, arguments) = leaf {
                    sketch.value(symbol, arguments)
                } else {
                    OPEN
                }
            };
            Ok(self.examples.iter_mut().all(|example| example.is_lost(&mut leaf) == Some(false)))
        } else {
            self.tabulate(work)
        };
        if !matches!(is_possible, Ok(true)) {
            swap(self, &mut code);
            self.open.insert(0, place);
            return is_possible;
        }
        // The next round starts from what this code does.
        let (points, hole) = (self.points(place), &self.sketch.holes[&place]);
        let rows = points
            .into_iter()
            .filter_map(|point| Some((self.sketch.result(hole, &hole.code, &point.view)?, point.view)));
        self.table.insert(place, rows.map(|(result, view)| (view, result)).collect());
        Ok(true)
    }
}
