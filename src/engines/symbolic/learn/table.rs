//! Results for the holes, view by view, with which all examples are survived.
//!
//! Equal views must get equal results. Ackermann's constraints say so, and are added only where a model breaks them.

use itertools::Itertools;
use recurve_encodings::symbolic::{Formula, Pick, Place, Substitution, Symbol, Term, Terms};
use recurve_games::program::expr::{Expr, Value};
use rustc_hash::FxHashMap;

use super::Learner;
use crate::engines::symbolic::circuit::{Circuit, Leaf, OPEN};
use crate::engines::symbolic::sketch::{Sketch, hole_of};
use crate::runtime::work::{Halt, Work};

/// The most terms that a table is steered towards.
const MOST_STEERED: usize = 3;

/// The results of one hole at some views.
type Rows = FxHashMap<Vec<Value>, Value>;
/// Those of each hole.
pub(in super::super) type Table = FxHashMap<Place, Rows>;

/// The value of a leaf of an example, when the `open` holes go by `table` and the others by their code.
pub(super) fn look_up(sketch: &Sketch, table: &Table, open: &[Place], leaf: Leaf) -> Value {
    match leaf {
        Leaf::Apply(_, Symbol::Valid(place), _) if open.contains(&place) => 1,
        Leaf::Apply(_, Symbol::Pick(place), arguments) if open.contains(&place) => {
            let view = sketch.holes[&place].view(arguments);
            table.get(&place).and_then(|rows| rows.get(&view)).copied().unwrap_or(OPEN)
        }
        Leaf::Apply(_, symbol, arguments) => sketch.value(symbol, arguments),
        Leaf::Unknown(_) => OPEN,
    }
}

impl Learner<'_, '_> {
    /// Completes the table of the open holes so that every example is survived, if that can be done.
    pub(in super::super) fn tabulate(&mut self, work: &mut Work) -> Result<bool, Halt> {
        for index in 0..self.examples.len() {
            work.spend(2 * self.examples[index].circuit.cost())?;
            let is_lost =
                self.examples[index].is_lost(&mut |leaf| look_up(self.sketch, self.table, &self.open, leaf));
            if is_lost == Some(true) || is_lost.is_none() && !self.extend_table(&[index], work)? {
                return self.start_from(self.open[0], &Rows::default(), work);
            }
        }
        Ok(true)
    }

    /// Makes the table of the first open hole agree with as few likely terms as will cover its points.
    ///
    /// This is for holes that only make sense together, as an encoder and its decoder do. Any one result of the first
    /// would do, so the solver must say which results go together.
    pub(super) fn steer(&mut self, place: Place, terms: &[Expr], work: &mut Work) -> Result<(), Halt> {
        let (mut left, mut rows) =
            (self.points(place).into_iter().map(|point| point.view).collect_vec(), Rows::default());
        for _ in 0..MOST_STEERED {
            let mut best = rows.clone();
            for term in terms {
                let (mut own, mut parts, mut misses) = (rows.clone(), vec![&left[..]], 0);
                // A term must cover most of what is left, and more than the best so far.
                while let Some(part) = parts
                    .pop()
                    .filter(|_| 2 * misses <= left.len() && rows.len() + left.len() - misses > best.len())
                {
                    let result = |view: &Vec<Value>| {
                        Some((view.clone(), self.sketch.result(&self.sketch.holes[&place], term, view)?))
                    };
                    let more: Option<Rows> = part.iter().map(result).collect();
                    match more.map(|more| own.clone().into_iter().chain(more).collect::<Rows>()) {
                        Some(more) if self.start_from(place, &more, work)? => own = more,
                        _ if part.len() == 1 => misses += 1,
                        _ => parts.extend(part.chunks(part.len().div_ceil(2))),
                    }
                }
                if own.len() > best.len() {
                    best = own;
                }
            }
            left.retain(|view| !best.contains_key(view));
            let is_stuck = best.len() == rows.len();
            rows = best;
            if is_stuck || left.is_empty() {
                break;
            }
        }
        self.start_from(place, &rows, work).map(drop)
    }

    /// Makes a new table in which the hole at `place` has these `rows`, if there is one.
    fn start_from(&mut self, place: Place, rows: &Rows, work: &mut Work) -> Result<bool, Halt> {
        let old = self.open.iter().filter_map(|place| self.table.remove_entry(place)).collect_vec();
        self.table.insert(place, rows.clone());
        let is_possible = self.extend_table(&(0..self.examples.len()).collect_vec(), work);
        if !matches!(is_possible, Ok(true)) {
            self.table.remove(&place);
            self.table.extend(old);
        }
        is_possible
    }

    /// Adds rows with which these examples are survived, if there are any.
    fn extend_table(&mut self, examples: &[usize], work: &mut Work) -> Result<bool, Halt> {
        let (mut survives, picks) = self.survival(examples, work, |this, terms, place, arguments| {
            let hole = &this.sketch.holes[&place];
            let values: Option<Vec<_>> = arguments.iter().map(|&argument| terms.value(argument)).collect();
            let value = *this.table.get(&place)?.get(&hole.view(&values?))?;
            Some(terms.constant(value))
        })?;
        let picks = picks
            .into_iter()
            .filter(|pick| self.oracle.terms.application(pick.value).is_some())
            .collect_vec();
        let mut circuit =
            Circuit::new(&self.oracle.terms, picks.iter().flat_map(|pick| [pick.guard.node, pick.value]));
        loop {
            let Some(model) = self.oracle.satisfy(survives, work)? else { return Ok(false) };
            let (terms, before) = (&mut self.oracle.terms, survives);
            circuit.run_on(terms, &model);
            let mut rows: FxHashMap<(Place, Vec<Value>), Term> = FxHashMap::default();
            for pick in picks.iter().filter(|pick| circuit.holds(pick.guard)) {
                let (hole, value) = (&self.sketch.holes[&pick.place], circuit.value(pick.value));
                let view = hole.view(&circuit.arguments(pick.value));
                let columns = |terms: &Terms, application| {
                    let arguments = terms.node(application).operands();
                    hole.columns.iter().map(|&column| arguments[column]).collect_vec()
                };
                let (others, result) = match self.table.get(&pick.place).and_then(|rows| rows.get(&view)) {
                    Some(&fixed) if fixed == value => continue,
                    Some(&fixed) => (
                        hole.columns.iter().map(|&column| terms.constant(view[column])).collect(),
                        terms.constant(fixed),
                    ),
                    None => match *rows.entry((pick.place, view)).or_insert(pick.value) {
                        first if circuit.value(first) == value => continue,
                        first => (columns(terms, first), first),
                    },
                };
                let (is_alike, is_equal) =
                    (terms.all_equal(&columns(terms, pick.value), &others), terms.equal(pick.value, result));
                let agrees = terms.or(!is_alike, is_equal);
                survives = terms.and(survives, agrees);
            }
            if survives == before {
                for ((place, view), application) in rows {
                    self.table.entry(place).or_default().insert(view, circuit.value(application));
                }
                return Ok(true);
            }
        }
    }

    /// The formula for surviving these examples, and their picks. An open hole is what `known` makes of it, if anything.
    pub(super) fn survival(
        &mut self,
        examples: &[usize],
        work: &mut Work,
        known: impl Fn(&Known, &mut Terms, Place, &[Term]) -> Option<Term>,
    ) -> Result<(Formula, Vec<Pick>), Halt> {
        let (terms, this) = (&mut self.oracle.terms, Known { sketch: self.sketch, table: self.table });
        let mut define = |terms: &mut Terms, symbol, arguments: &[Term]| match symbol {
            _ if !hole_of(symbol).is_some_and(|place| self.open.contains(&place)) => {
                this.sketch.define(terms, symbol, arguments)
            }
            Symbol::Pick(place) => known(&this, terms, place, arguments),
            _ => Some(terms.constant(1)),
        };
        let (mut survives, mut picks, mut done) = (Formula::TRUE, Vec::new(), Substitution::default());
        for example in examples.iter().map(|&index| &self.examples[index]) {
            work.spend(30 * example.circuit.cost())?;
            for violation in &example.violations {
                let happens = terms.substitute_in(violation.when, &mut done, &mut define);
                survives = terms.and(survives, !happens);
            }
            for pick in example.picks.iter().filter(|pick| self.open.contains(&pick.place)) {
                let guard = terms.substitute_in(pick.guard, &mut done, &mut define);
                picks.push(Pick {
                    guard,
                    value: terms.substitute(pick.value, &mut done, &mut define),
                    ..*pick
                });
            }
        }
        Ok((survives, picks))
    }
}

/// What is settled of the holes.
pub(super) struct Known<'a> {
    sketch: &'a Sketch<'a>,
    table: &'a Table,
}
