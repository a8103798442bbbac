//! The two kinds of argument about a program, and the formulas that must be unsatisfiable for each to hold.

use std::collections::BTreeMap;

use itertools::Itertools;
use recurve_games::program::code::Program;
use recurve_games::program::expr::{Expr, Value};
use recurve_games::{Goal, Player};
use serde::{Deserialize, Serialize};

use super::{
    Error, Formula, Horizon, Lap, Node, Partial, Place, Priorities, Substitution, Symbol, Term, Terms,
    Unfolding, unfold,
};

/// The most instructions that an argument may take to unfold.
const FUEL: usize = 1 << 23;

/// The argument that one player wins: code for the player's picks, and an invariant and rankings for each cut.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Annotations {
    /// What is cut. No play may go beyond the rest.
    pub horizon: Horizon,
    /// The code of a pick, which is the least value if it has none; or the conjuncts of an invariant. Here
    /// and in rankings, the variables of an expression are the positions of the symbol's arguments.
    pub definitions: Vec<(Symbol, Vec<Expr>)>,
    /// The rankings.
    pub rankings: Vec<Ranking>,
}

/// Numbers that go down lexicographically on each lap whose least priority is `priority`, and do not go up on laps
/// with a greater one. They have finitely many values, so they cannot do that for ever.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ranking {
    /// The cut.
    pub cut: Symbol,
    /// A priority with which the player would lose.
    pub priority: u32,
    /// The numbers, which go on with zeros.
    pub measures: Vec<Expr>,
}

/// The values of the environment's picks, by their positions among all picks. The others take their least values.
pub type Play = Vec<(usize, Value)>;

/// The argument that no modular strategy wins: plays of which none survives all.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plays {
    /// The loops that do not go by the depth.
    pub rounds: Vec<(Place, usize)>,
    /// The plays, by the depth to which they are unrolled. Nothing is cut.
    pub plays: Vec<(usize, Vec<Play>)>,
}

impl Annotations {
    /// The formulas that are all unsatisfiable if `prover` wins as claimed.
    pub fn obligations(
        &self,
        terms: &mut Terms,
        program: &Program,
        prover: Player,
    ) -> Result<Vec<Formula>, Error> {
        let unfolding = unfold(terms, program, prover, &self.horizon, FUEL)?;
        let mut obligations =
            unfolding.violations.iter().chain(&unfolding.cutoffs).map(|found| found.when).collect_vec();
        for &(guard, holds) in &unfolding.visits {
            let holds = terms.truth(holds);
            obligations.push(terms.and(guard, !holds));
        }
        let rankings: BTreeMap<_, _> =
            self.rankings.iter().map(|r| ((r.cut, r.priority), &r.measures[..])).collect();
        for priority in Priorities::of(program)?.bad_for(prover) {
            for lap in &unfolding.laps {
                let measures = |cut| rankings.get(&(cut, priority)).copied().unwrap_or_default();
                obligations.push(terms.stalls(program, lap, priority, measures)?);
            }
        }
        let definitions: BTreeMap<_, _> =
            self.definitions.iter().map(|(symbol, own)| (*symbol, &own[..])).collect();
        let (mut done, mut fault) = (Substitution::default(), Ok(()));
        let mut define = |terms: &mut Terms, symbol, arguments: &[Term]| {
            let owner = if let Symbol::Valid(place) = symbol { Symbol::Pick(place) } else { symbol };
            let own = definitions.get(&owner).copied().unwrap_or_default();
            terms.definition(program, symbol, own, arguments).map_err(|error| fault = Err(error)).ok()
        };
        for obligation in &mut obligations {
            *obligation = terms.substitute_in(*obligation, &mut done, &mut define);
        }
        fault.and(terms.confirm())?;
        Ok(obligations.into_iter().filter(|&obligation| obligation != Formula::FALSE).unique().collect())
    }
}

impl Plays {
    /// The formula that is satisfiable if a modular strategy wins: some functions for the holes survive every play.
    pub fn survival(&self, terms: &mut Terms, program: &Program) -> Result<Formula, Error> {
        let mut survives = Formula::TRUE;
        for (depth, plays) in &self.plays {
            let horizon = Horizon { depth: *depth, rounds: self.rounds.clone(), ..Horizon::default() };
            let unfolding = unfold(terms, program, Player::Zero, &horizon, FUEL)?;
            // Every goal asks for safety, for which a strategy needs no memory. Nor does one for `terminate`, and if
            // it comes back to a state, it can be kept there for ever.
            let repeats = if program.objective.goal == Goal::Reach { &unfolding.repeats[..] } else { &[] };
            for play in plays {
                let mut done = unfolding.played(terms, play);
                let mut define = |terms: &mut Terms, symbol, _: &[Term]| {
                    matches!(symbol, Symbol::Valid(_)).then(|| terms.constant(1))
                };
                for violation in unfolding.violations.iter().chain(repeats) {
                    let happens = terms.substitute_in(violation.when, &mut done, &mut define);
                    survives = terms.and(survives, !happens);
                }
            }
        }
        let cone = terms.cone([survives.node], |_| false);
        let picks =
            cone.into_iter().filter_map(|term| Some((terms.application(term)?.0, term))).into_group_map();
        for (_, own) in picks.into_iter().sorted() {
            for (first, second) in own.into_iter().tuple_combinations() {
                let agree = terms.agree(first, second);
                survives = terms.and(survives, agree);
            }
        }
        terms.confirm().map(|()| survives)
    }
}

impl Unfolding {
    /// The value of each of the opponent's picks in `play`.
    pub fn played(&self, terms: &mut Terms, play: &Play) -> Substitution {
        let (play, mut values) = (BTreeMap::from_iter(play.iter().copied()), Substitution::default());
        for (position, pick) in self.picks.iter().enumerate() {
            if let Node::Unknown(_) = terms.node(pick.value) {
                let (low, high) = terms.bounds(pick.value);
                values.insert(
                    pick.value,
                    terms.constant(play.get(&position).map_or(low, |&own| own.clamp(low, high))),
                );
            }
        }
        values
    }
}

impl Terms {
    /// The symbol and the arguments of an application.
    pub fn application(&self, term: Term) -> Option<(Symbol, &[Term])> {
        if let Node::Apply(symbol, arguments) = self.node(term) { Some((*symbol, arguments)) } else { None }
    }

    /// Ackermann's constraint: two applications of one symbol are equal if their arguments are.
    pub fn agree(&mut self, first: Term, second: Term) -> Formula {
        let is_alike = self.all_equal(&self.node(first).operands(), &self.node(second).operands());
        let is_equal = self.equal(first, second);
        self.or(!is_alike, is_equal)
    }

    /// What `symbol` is at these `arguments`, when `own` is its code or its conjuncts.
    pub fn definition(
        &mut self,
        program: &Program,
        symbol: Symbol,
        own: &[Expr],
        arguments: &[Term],
    ) -> Result<Term, Error> {
        let (Symbol::Pick(place) | Symbol::Valid(place)) = symbol else {
            let mut holds = Formula::TRUE;
            for conjunct in own {
                let Partial { value, defined } =
                    self.meaning(conjunct, &|at| arguments.get(at).copied(), program.arithmetic)?;
                let truth = self.truth(value);
                let conjunct = self.and(defined, truth);
                holds = self.and(holds, conjunct);
            }
            return Ok(self.number(holds));
        };
        let (owner, _, ty) = place.pick(program).expect("only picks are applied");
        let (procedure, slots) = (&program.procedures[place.0], symbol.slots(program));
        // The controller's code sees no ghost, and no intermediate result, which might stem from one.
        let argument = |position: usize| {
            let variable = program
                .variable(procedure, slots.get(position)? % (program.globals.len() + procedure.locals.len()));
            (owner == Player::One || !variable.ghost && !variable.name.is_empty())
                .then(|| arguments[position])
        };
        let code =
            self.meaning(own.first().unwrap_or(&Expr::Constant(ty.low)), &argument, program.arithmetic)?;
        let (Partial { value, defined }, least) = (self.stored(code, ty), self.constant(ty.low));
        Ok(if symbol == Symbol::Valid(place) {
            self.number(defined)
        } else {
            self.if_else(defined, value, least)
        })
    }

    /// When `lap` is taken and breaks the ranking for `priority`. Recursion must always make progress.
    pub fn stalls<'a>(
        &mut self,
        program: &Program,
        lap: &Lap,
        priority: u32,
        measures: impl Fn(Symbol) -> &'a [Expr],
    ) -> Result<Formula, Error> {
        let (zero, mut ends) = (self.constant(0), [Vec::new(), Vec::new()]);
        for (values, end) in ends.iter_mut().zip([lap.from, lap.to]) {
            let (cut, arguments) =
                self.application(end).map(|(cut, own)| (cut, own.to_vec())).expect("a lap joins cuts");
            for measure in measures(cut) {
                let Partial { value, defined } =
                    self.meaning(measure, &|at| arguments.get(at).copied(), program.arithmetic)?;
                values.push(self.if_else(defined, value, zero));
            }
        }
        let least = lap.least.unwrap_or_else(|| self.constant(priority.into()));
        let (is_excused, is_due) =
            (self.at_most(least, Value::from(priority) - 1), self.at_most(least, priority.into()));
        let mut is_kept = !is_due;
        for pair in ends[0].iter().copied().zip_longest(ends[1].iter().copied()).rev() {
            let (before, after) = pair.or(zero, zero);
            let (falls, rises) = (self.less(after, before), self.less(before, after));
            let is_kept_later = self.and(!rises, is_kept);
            is_kept = self.or(falls, is_kept_later);
        }
        let is_broken = self.and(!is_excused, !is_kept);
        Ok(self.and(lap.guard, is_broken))
    }
}
