//! The quantified formula of a bounded game, solved by counterexample refinement over SAT.
//!
//! Every level of the quantifier prefix has the same matrix, one step, so one incremental solver serves all of
//! them. The player to move proposes a move that avoids all that is known to be lost; the rest of the game is
//! solved from there; and if that is a counterexample, the unsatisfiable core of its position becomes a cube of
//! lost positions that no later proposal enters. A cube ignores the processes and cells that played no part.

use itertools::Itertools;
use recurve_checker::rounds::strategy::{Branch, StrategyGraph};
use recurve_encodings::Lit;
use recurve_encodings::rounds::{BoundedGame, Choice, Circuit, TRUE, constant};
use recurve_games::Player;
use recurve_reductions::rounds::dfa::Numbered;
use recurve_reductions::rounds::explicit::{ExplicitGame, Turn};
use recurve_reductions::rounds::processes::Processes;

use super::tracking::Tracked;
use crate::backends::sat::Incremental;
use crate::runtime::work::{Halt, Work};
use crate::{Backend, Budget, Error};

/// The values of the wires of a position.
type Valuation = Vec<bool>;

/// A solver for one bounded game.
pub(super) struct Refinement<'a> {
    /// The game.
    bounded: &'a BoundedGame<'a>,
    /// The step, and the cubes learned.
    solver: Incremental,
    /// The wires of the position before the step.
    before: Vec<Lit>,
    /// The wires of the position after it.
    after: Vec<Lit>,
    /// The wires of the move.
    choice: Choice,
    /// Whether no step is left.
    is_last: Lit,
    /// For each player, whether that player has not lost by the end of the step.
    survives: [Lit; 2],
    /// For each player, whether that player has not lost or is the one to choose.
    objects: [Lit; 2],
    /// For each player and number of steps left after this one, whether the cubes won by that player count.
    counts: [Vec<Lit>; 2],
    /// For each player, what is true if the position after the step is in none of the cubes that count.
    avoids: [Lit; 2],
    /// The steps to charge for one call of the solver.
    cost: usize,
}

impl<'a> Refinement<'a> {
    pub(super) fn new(bounded: &'a BoundedGame<'a>, backend: Backend, budget: &Budget) -> Self {
        let (mut circuit, mut state) = (Circuit::default(), bounded.start());
        for wire in state.wires() {
            *wire = circuit.input();
        }
        let (choice, is_last, avoids) =
            (bounded.choice(&mut circuit), circuit.input(), [(); 2].map(|()| circuit.input()));
        let (ended, is_his) =
            (bounded.ending(&mut circuit, &state), bounded.is_his_turn(&mut circuit, &state));
        let (mut next, forfeits) = bounded.step(&mut circuit, &state, &choice);
        let survives = [0, 1].map(|player| {
            let moves_on =
                circuit.any([[forfeits[player], TRUE], [-forfeits[1 - player], avoids[1 - player]]]);
            let goes_on = circuit.choose(is_last, constant(bounded.favoured.index() == player), moves_on);
            circuit.any([[ended[player], TRUE], [-ended[1 - player], goes_on]])
        });
        let objects = [circuit.or([survives[0], -is_his]), circuit.or([survives[1], is_his])];
        let counts = [(); 2].map(|()| circuit.inputs(bounded.bounds.steps as usize + 1));

        // More steps help only the player who must win before they run out.
        let mut formula = circuit.cnf();
        for (player, counts) in counts.iter().enumerate() {
            for (&fewer, &more) in counts.iter().tuple_windows() {
                formula.add(if player == bounded.favoured.index() { [-fewer, more] } else { [-more, fewer] });
            }
        }
        let [before, after] =
            [&mut state, &mut next].map(|state| state.wires().map(|wire| *wire).collect_vec());
        let (solver, cost) = (Incremental::new(&formula, backend, budget), 100 + formula.len() / 2);
        Self { bounded, solver, before, after, choice, is_last, survives, objects, counts, avoids, cost }
    }

    /// The strategy by which the player who is not favoured wins, if that player does.
    pub(super) fn strategy(
        &mut self,
        arena: &Processes,
        work: &mut Work,
    ) -> Result<Option<StrategyGraph>, Halt> {
        let (prover, steps) = (self.bounded.favoured.opponent(), self.bounded.bounds.steps as usize);
        work.spend(self.cost * 16)?;
        let start: Valuation = self.bounded.start().wires().map(|wire| *wire == TRUE).collect();
        if self.solve(&start, steps, work)?.0 != prover {
            return Ok(None);
        }
        let (mut nodes, mut tracked) = (Numbered::from_iter([(start, steps)]), vec![Tracked::start(arena)]);
        let mut strategy = StrategyGraph::default();
        while let Some((valuation, steps)) = nodes.get_index(strategy.0.len()).cloned() {
            let (mut here, mut branches) = (tracked[strategy.0.len()].clone(), Vec::new());
            let astray = || Error::Solver("the formula and the game disagree on a move".into());
            let moves = match arena.turn(&here.position) {
                Turn::Over(_) => Vec::new(),
                Turn::Choice { owner, moves, .. } if owner != prover => moves,
                Turn::Choice { .. } => {
                    let (rule, number) = self.solve(&valuation, steps, work)?.1;
                    vec![here.locate(arena, rule, number).ok_or_else(astray)?]
                }
            };
            for chosen in moves {
                let next = self.after(&valuation, (chosen.rule, here.number_at(chosen.process)), work)?;
                let (node, is_new) = nodes.insert_full((next, steps.checked_sub(1).ok_or_else(astray)?));
                tracked.extend(is_new.then(|| here.play(arena, chosen)));
                branches.push(Branch::new(chosen, node));
            }
            strategy.0.push(branches);
        }
        Ok(Some(strategy))
    }

    /// Who wins from a position with so many steps left and, if that is its owner, by which rule and process.
    fn solve(
        &mut self,
        start: &Valuation,
        steps: usize,
        work: &mut Work,
    ) -> Result<(Player, (u32, u32)), Halt> {
        let mut path = vec![start.clone()];
        loop {
            let (valuation, steps) = (&path[path.len() - 1], steps + 1 - path.len());
            let globals = &self.bounded.game.globals;
            let owner =
                globals.iter().zip(valuation).find(|pair| *pair.1).map_or(Player::Zero, |pair| pair.0.owner);
            let (mut winner, mut chosen) = (owner.opponent(), (0, 0));
            if self.ask(valuation, steps, [self.survives[owner.index()]], work)? {
                chosen = self.choice.read(|wire| self.solver.holds(wire));
                let next = self.after.iter().map(|&wire| self.solver.holds(wire)).collect();
                let question = self.spell(chosen).chain([self.objects[winner.index()]]).collect_vec();
                if self.ask(valuation, steps, question, work)? {
                    path.push(next);
                    continue;
                }
                winner = owner;
            }
            self.learn(valuation, steps, winner);
            path.pop();
            if path.is_empty() {
                return Ok((winner, chosen));
            }
        }
    }

    /// Whether `question` can hold at a position with so many steps left.
    fn ask(
        &mut self,
        valuation: &Valuation,
        steps: usize,
        question: impl IntoIterator<Item = Lit>,
        work: &mut Work,
    ) -> Result<bool, Halt> {
        work.spend(self.cost)?;
        let mut assumptions = match steps.checked_sub(1) {
            Some(later) => vec![-self.is_last, self.counts[0][later], self.counts[1][later]],
            None => vec![self.is_last],
        };
        assumptions.extend(question.into_iter().chain(signed(&self.before, valuation)));
        Ok(self.solver.solve(&assumptions)?)
    }

    /// After an impossible question: notes that `winner` wins wherever the wires of its core have these values.
    fn learn(&mut self, valuation: &Valuation, steps: usize, winner: Player) {
        let wires = signed(&self.before, valuation).zip(signed(&self.after, valuation));
        let outside = wires.filter(|&(before, _)| self.solver.failed(before)).map(|(_, after)| -after);
        let clause =
            outside.chain([-self.counts[winner.index()][steps], -self.avoids[winner.index()]]).collect_vec();
        self.solver.add_clause(&clause);
    }

    /// The position after a move.
    fn after(
        &mut self,
        valuation: &Valuation,
        chosen: (u32, u32),
        work: &mut Work,
    ) -> Result<Valuation, Halt> {
        if !self.ask(valuation, 0, self.spell(chosen).collect_vec(), work)? {
            return Err(Error::Solver("the circuit of a step has no value".into()).into());
        }
        Ok(self.after.iter().map(|&wire| self.solver.holds(wire)).collect())
    }

    /// The literals that fix the rule and the process.
    fn spell(&self, (rule, process): (u32, u32)) -> impl Iterator<Item = Lit> + '_ {
        [(&self.choice.rule, rule), (&self.choice.process, process)].into_iter().flat_map(|(bits, number)| {
            (0..).zip(bits).map(move |(place, &bit)| if number >> place & 1 == 1 { bit } else { -bit })
        })
    }
}

fn signed<'a>(wires: &'a [Lit], values: &'a [bool]) -> impl Iterator<Item = Lit> + 'a {
    wires.iter().zip(values).map(|(&wire, &value)| if value { wire } else { -wire })
}
