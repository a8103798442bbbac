//! Concrete plays that show why an argument holds, for the reports.

use itertools::Itertools;
use recurve_encodings::symbolic::{Horizon, Pick, Place, Play, Plays, Symbol, Terms, Unfolding, unfold};
use recurve_games::program::code::Program;
use recurve_games::program::expr::Value;
use recurve_games::{Goal, Player};
use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Leaf};
use super::oracle::{Oracle, refusal};
use super::sketch::Sketch;
use crate::backends::Solver;
use crate::question::Broken;
use crate::runtime::work::{Halt, Work};

/// The most instructions that are unfolded.
const FUEL: usize = 1 << 23;

/// A `choose` or an `input`, as it went in one play.
#[derive(Clone, Debug)]
pub(crate) struct Picked {
    pub place: Place,
    /// The call that it was reached through.
    pub caller: Option<Place>,
    /// For a choice, the arguments of its symbol.
    pub view: Vec<Value>,
    pub value: Value,
}

/// A play that the controller loses.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub picks: Vec<Picked>,
    /// The choices that it has in common with other calls. Some may come after its end, if it goes better.
    pub shared: Vec<Picked>,
    /// Where it fails, or comes back to a state that it was in.
    pub end: Place,
    /// Whether it does the latter.
    pub repeats: bool,
}

impl Broken {
    /// That play.
    pub(crate) fn run(&self, program: &Program) -> Option<Run> {
        let (mut terms, mut sketch) = (Terms::default(), Sketch::new(program, Player::Zero));
        for (hole, (_, code)) in sketch.holes.values_mut().zip(&self.definitions) {
            hole.code = code[0].clone();
        }
        let unfolding = unfold(&mut terms, program, Player::Zero, &self.horizon, FUEL).ok()?;
        run(&mut terms, program, &unfolding, &self.play, |symbol, view| sketch.value(symbol, view))
    }
}

/// For each of `plays`, how it is lost when the holes do what the others need.
pub(crate) fn runs(program: &Program, plays: &Plays, solver: Solver) -> Result<Vec<Run>, Halt> {
    let (mut oracle, mut work) = (Oracle::new(solver), Work::new(solver.budget, u64::MAX));
    let (mut runs, sketch) = (Vec::new(), Sketch::new(program, Player::Zero));
    for (group, (depth, own)) in plays.plays.iter().enumerate() {
        let horizon = Horizon { depth: *depth, rounds: plays.rounds.clone(), ..Horizon::default() };
        let unfolding = unfold(&mut oracle.terms, program, Player::Zero, &horizon, FUEL).map_err(refusal)?;
        for (position, play) in own.iter().enumerate() {
            let mut others = plays.clone();
            others.plays[group].1.remove(position);
            let survival = others.survival(&mut oracle.terms, program).map_err(refusal)?;
            let model = oracle.satisfy(survival, &mut work)?.unwrap_or_default();
            let (terms, mut table) = (&mut oracle.terms, FxHashMap::default());
            let mut circuit = Circuit::new(terms, [survival.node]);
            circuit.run_on(terms, &model);
            for (&term, (symbol, _)) in
                circuit.nodes.iter().filter_map(|term| Some((term, terms.application(*term)?)))
            {
                table.insert((symbol, circuit.arguments(term)), circuit.value(term));
            }
            let result = |symbol, view: &[Value]| {
                table.get(&(symbol, view.to_vec())).copied().unwrap_or_else(|| sketch.value(symbol, view))
            };
            runs.extend(run(terms, program, &unfolding, play, result));
        }
    }
    let calls = runs
        .iter()
        .enumerate()
        .flat_map(|(index, run)| run.shared.iter().map(move |pick| (index, pick.clone())));
    let sharers =
        calls.map(|(index, pick)| ((pick.place, pick.view), (index, pick.caller))).unique().into_group_map();
    for run in &mut runs {
        run.shared.retain(|pick| {
            sketch.holes.contains_key(&pick.place) && sharers[&(pick.place, pick.view.clone())].len() > 1
        });
    }
    Ok(runs)
}

/// How `play` goes when the holes give `result`, if it is lost.
fn run(
    terms: &mut Terms,
    program: &Program,
    unfolding: &Unfolding,
    play: &Play,
    result: impl Fn(Symbol, &[Value]) -> Value,
) -> Option<Run> {
    let inputs = unfolding.played(terms, play);
    let repeats = if program.objective.goal == Goal::Reach { &unfolding.repeats[..] } else { &[] };
    let ends = unfolding.violations.iter().chain(repeats).map(|violation| violation.when.node);
    let mut circuit = Circuit::new(
        terms,
        ends.chain(unfolding.picks.iter().flat_map(|pick| [pick.guard.node, pick.value])),
    );
    circuit.run(&mut |leaf| match leaf {
        Leaf::Unknown(term) => inputs.get(&term).map_or(0, |&value| terms.bounds(value).0),
        Leaf::Apply(_, symbol, view) => result(symbol, view),
    });
    let failure = unfolding.violations.iter().find(|violation| circuit.holds(violation.when));
    let end = failure.or_else(|| repeats.iter().find(|repeat| circuit.holds(repeat.when)))?;
    let reached = |picks: &[Pick]| {
        let picked = |&Pick { place, caller, value, .. }: &Pick| Picked {
            place,
            caller,
            view: circuit.arguments(value),
            value: circuit.value(value),
        };
        picks.iter().filter(|pick| circuit.holds(pick.guard)).map(picked).collect()
    };
    let (picks, shared) = (reached(&unfolding.picks[..end.picks]), reached(&unfolding.picks));
    Some(Run { picks, shared, end: end.place, repeats: failure.is_none() })
}
