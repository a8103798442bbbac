//! One step of a dynamic game with boundedly many processes and stack cells, as a circuit.

use recurve_games::dynamic::{Dynamic, Op, Rule, Schedule};
use recurve_games::{Goal, Player};

use super::circuit::{Circuit, TRUE, constant};
use super::{Bounds, TooLarge};
use crate::Lit;

/// Roughly how many gates a formula may have.
const MOST_GATES: u128 = 30_000_000;

/// The wires of one process.
#[derive(Clone)]
struct Slot {
    /// Whether it has moved. Until then it has the first local state and an empty stack.
    born: Lit,
    /// Whether its next move begins a new round or context.
    passed: Lit,
    /// Whether it made the last move. Only contexts ask.
    active: Lit,
    /// One wire for each local state.
    local: Vec<Lit>,
    /// The cells of its stack, top first, with one wire for each symbol. In an empty cell all are false.
    stack: Vec<Vec<Lit>>,
}

impl Slot {
    fn has_on_top(&self, symbol: usize) -> Lit {
        self.stack.first().map_or(-TRUE, |cell| cell[symbol])
    }
}

/// The wires of one position.
#[derive(Clone)]
pub struct State {
    /// One wire for each global state.
    global: Vec<Lit>,
    /// Wire k says that more than k rounds or contexts are over.
    spent: Vec<Lit>,
    /// The processes, in the order of their first moves.
    slots: Vec<Slot>,
}

impl State {
    /// Every wire, in a fixed order that begins with those of the global states.
    pub fn wires(&mut self) -> impl Iterator<Item = &mut Lit> {
        let slots = self.slots.iter_mut().flat_map(|Slot { born, passed, active, local, stack }| {
            [born, passed, active].into_iter().chain(local).chain(stack.iter_mut().flatten())
        });
        self.global.iter_mut().chain(&mut self.spent).chain(slots)
    }
}

/// The wires of one move: two numbers, lowest bit first.
#[derive(Clone)]
pub struct Choice {
    /// The number of the rule.
    pub rule: Vec<Lit>,
    /// The number of the process.
    pub process: Vec<Lit>,
}

impl Choice {
    /// Every wire.
    pub fn wires(&self) -> impl Iterator<Item = Lit> {
        self.rule.iter().chain(&self.process).copied()
    }

    /// The numbers of the rule and the process, given the values of the wires.
    pub fn read(&self, mut holds: impl FnMut(Lit) -> bool) -> (u32, u32) {
        let mut number =
            |bits: &[Lit]| bits.iter().rev().fold(0, |number, &bit| 2 * number + u32::from(holds(bit)));
        (number(&self.rule), number(&self.process))
    }
}

/// A game within bounds. A play that leaves them goes to the favoured player.
#[derive(Clone, Copy)]
pub struct BoundedGame<'a> {
    /// The game.
    pub game: &'a Dynamic,
    /// The bounds.
    pub bounds: Bounds,
    /// Who wins a play that leaves the bounds.
    pub favoured: Player,
    /// The greatest round or context, unless the steps run out first.
    last_round: Option<u32>,
    /// Whether the schedule counts contexts.
    by_contexts: bool,
}

impl<'a> BoundedGame<'a> {
    /// The valid `game` under `schedule`, if its formula is of a size that is worth building.
    pub fn new(
        game: &'a Dynamic,
        schedule: Schedule,
        bounds: Bounds,
        favoured: Player,
    ) -> Result<Self, TooLarge> {
        let bounded = Self::certified(game, schedule, bounds, favoured)?;
        // Each process asks whether a later one moves, and each watched rule whether some process can take it.
        let watched = game.rules.iter().filter(|rule| bounded.watches(rule)).count() as u128;
        let processes = u128::from(bounds.processes) + 1;
        bounded.if_small(processes * (processes / 4 + watched))
    }

    /// The same, for all bounds that a certificate may name.
    pub fn certified(
        game: &'a Dynamic,
        schedule: Schedule,
        bounds: Bounds,
        favoured: Player,
    ) -> Result<Self, TooLarge> {
        let (rounds, by_contexts) = schedule.parts();
        let last_round = (rounds <= bounds.steps).then_some(rounds);
        Self { game, bounds, favoured, last_round, by_contexts }.if_small(0)
    }

    /// Itself, if it has few enough gates: four for each wire of a step, and `further` ones for each step.
    fn if_small(self, further: u128) -> Result<Self, TooLarge> {
        let (game, bounds) = (self.game, self.bounds);
        let count = |number: usize| number as u128 + 1;
        let cells = (u128::from(bounds.stack) + 1) * count(game.symbols.len());
        let wires = (u128::from(bounds.processes) + 1) * (count(game.locals.len()) + cells + 4)
            + count(game.rules.len())
            + count(game.globals.len())
            + u128::from(self.last_round.unwrap_or(0));
        let gates = (4 * wires + further).saturating_mul(u128::from(bounds.steps) + 1);
        if gates > MOST_GATES { Err(TooLarge(bounds)) } else { Ok(self) }
    }

    /// A lower bound on the clauses of the circuit. No constant simplifies the gates that decode a move, or those
    /// that ask for each process whether a later one moves.
    pub fn fewest_clauses(&self) -> u64 {
        let (rules, processes) = (self.game.rules.len() as u64, u64::from(self.bounds.processes));
        let each_process = if self.by_contexts { 1 } else { processes / 2 };
        let one_step = rules.saturating_sub(2) + processes.saturating_sub(1) * each_process;
        one_step.saturating_mul(self.bounds.steps.into())
    }

    /// Whether the circuit must know if `rule` is possible. Where player 0 is stuck, she forfeits her move, and that
    /// will do unless the steps run out in her favour.
    fn watches(&self, rule: &Rule) -> bool {
        self.favoured == Player::Zero || self.game.globals[rule.from.0].owner == Player::One
    }

    /// The start, as constants.
    pub fn start(&self) -> State {
        let global = (0..self.game.globals.len()).map(|global| constant(global == self.game.start.0.index()));
        State {
            global: global.collect(),
            spent: vec![-TRUE; self.last_round.map_or(0, |last| last.saturating_sub(1) as usize)],
            slots: vec![self.unborn(); self.bounds.processes as usize],
        }
    }

    fn unborn(&self) -> Slot {
        let local =
            (0..self.game.locals.len()).map(|local| constant(local == self.game.start.1.index())).collect();
        let stack = vec![vec![-TRUE; self.game.symbols.len()]; self.bounds.stack as usize];
        Slot { born: -TRUE, passed: -TRUE, active: -TRUE, local, stack }
    }

    /// New inputs for a move. The number of processes is the first one out of bounds.
    pub fn choice(&self, circuit: &mut Circuit) -> Choice {
        let bits = |count: usize| count.next_power_of_two().ilog2() as usize;
        let rule = circuit.inputs(bits(self.game.rules.len()));
        Choice { rule, process: circuit.inputs(bits(self.bounds.processes as usize + 1)) }
    }

    /// Whether it is player 1 who moves.
    pub fn is_his_turn(&self, circuit: &mut Circuit, state: &State) -> Lit {
        let his =
            self.game.globals.iter().zip(&state.global).filter(|(global, _)| global.owner == Player::One);
        circuit.or(his.map(|(_, &wire)| wire))
    }

    /// The processes with the first one out of bounds, and whether the schedule lets each of them move.
    fn candidates(&self, circuit: &mut Circuit, state: &State) -> Vec<(Slot, Lit)> {
        let is_last_round = self.last_round.map_or(-TRUE, |_| state.spent.last().copied().unwrap_or(TRUE));
        let mut is_next = TRUE;
        let candidate = |slot: Slot| {
            let is_too_late = circuit.and([slot.passed, is_last_round]);
            let may_move = circuit.and([std::mem::replace(&mut is_next, slot.born), -is_too_late]);
            (slot, may_move)
        };
        state.slots.iter().cloned().chain([self.unborn()]).map(candidate).collect()
    }

    /// For each player, whether the position ends the play in that player's favour.
    pub fn ending(&self, circuit: &mut Circuit, state: &State) -> [Lit; 2] {
        let game = self.game;
        let marked = game.globals.iter().zip(&state.global).filter(|(global, _)| global.marked);
        let mut conditions = vec![circuit.or(marked.map(|(_, &wire)| wire))];
        if let Some(finals) = &game.final_locals {
            let is_final =
                |slot: &Slot| circuit.or(finals.iter().map(|&local| slot.local[local]).chain([-slot.born]));
            conditions.extend(state.slots.iter().map(is_final));
        }
        let is_final = circuit.and(conditions);

        let is_his = self.is_his_turn(circuit, state);
        let watches_her = self.favoured == Player::Zero;
        let candidates = self.candidates(circuit, state);
        let is_possible = |rule: &Rule| {
            let top = |slot: &Slot| {
                if let Op::Pop(symbol) = rule.op { slot.has_on_top(symbol.index()) } else { TRUE }
            };
            let ready =
                candidates.iter().map(|(slot, may_move)| [*may_move, slot.local[rule.from.1], top(slot)]);
            [state.global[rule.from.0], circuit.any(ready)]
        };
        let possible: Vec<_> = game.rules.iter().filter(|rule| self.watches(rule)).map(is_possible).collect();
        let can_move = circuit.any(possible);
        let is_stuck = circuit.and([if watches_her { TRUE } else { is_his }, -can_move]);
        let wins_if_he_is_stuck = game.stuck.winner(Player::One, Goal::Reach) == Player::Zero;
        let she_wins =
            circuit.any([[is_final, TRUE, TRUE], [is_stuck, is_his, constant(wins_if_he_is_stuck)]]);
        [she_wins, circuit.and([-she_wins, is_stuck])]
    }

    /// The position after a move, and for each player whether the move ends the play in that player's favour:
    /// who makes an impossible move loses, and a move out of the bounds goes to the favoured player.
    pub fn step(&self, circuit: &mut Circuit, state: &State, choice: &Choice) -> (State, [Lit; 2]) {
        let candidates = self.candidates(circuit, state);
        let movers = circuit.decode(&choice.process, candidates.len());
        let taken = circuit.decode(&choice.rule, self.game.rules.len());
        let of_mover = |circuit: &mut Circuit, wire: &dyn Fn(&Slot) -> Lit| {
            circuit.any(candidates.iter().zip(&movers).map(|((slot, _), &moves)| [moves, wire(slot)]))
        };
        let locals: Vec<Lit> =
            (0..self.game.locals.len()).map(|local| of_mover(circuit, &|slot| slot.local[local])).collect();
        let tops: Vec<Lit> =
            (0..self.game.symbols.len()).map(|top| of_mover(circuit, &|slot| slot.has_on_top(top))).collect();
        let fits = circuit.any(self.game.rules.iter().zip(&taken).map(|(rule, &taken)| {
            let top = if let Op::Pop(symbol) = rule.op { tops[symbol] } else { TRUE };
            [taken, state.global[rule.from.0], locals[rule.from.1], top]
        }));
        let may_move =
            circuit.any(candidates.iter().zip(&movers).map(|((_, may_move), &moves)| [moves, *may_move]));
        let is_legal = circuit.and([fits, may_move]);

        let effect = Effect::of(circuit, self.game, &taken);
        let mut escapes = vec![[movers[state.slots.len()], TRUE, TRUE]];
        for (slot, &moves) in state.slots.iter().zip(&movers) {
            let is_full = slot.stack.last().map_or(TRUE, |cell| circuit.or(cell.iter().copied()));
            escapes.push([moves, effect.pushes, is_full]);
        }
        let (escapes, is_his) = (circuit.any(escapes), self.is_his_turn(circuit, state));
        let wins = [(Player::Zero, is_his), (Player::One, -is_his)].map(|(player, is_opponents)| {
            circuit.any([
                [-is_legal, is_opponents, TRUE],
                [is_legal, escapes, constant(player == self.favoured)],
            ])
        });

        let wraps = of_mover(circuit, &|slot| slot.passed);
        let earlier = [TRUE].iter().chain(&state.spent);
        let spent = state
            .spent
            .iter()
            .zip(earlier)
            .map(|(&spent, &earlier)| circuit.any([[spent, TRUE], [earlier, wraps]]));
        let spent = spent.collect();
        let slots = state.slots.iter().enumerate().map(|(place, slot)| {
            let mut next = effect.apply(circuit, slot, movers[place]);
            if self.by_contexts {
                let has_moved = circuit.or([slot.passed, slot.active]);
                (next.passed, next.active) =
                    (circuit.and([-movers[place], -wraps, has_moved]), movers[place]);
            } else {
                next.passed = circuit.or(movers[place + 1..].iter().copied());
            }
            next
        });
        let slots = slots.collect();
        (State { global: effect.global, spent, slots }, wins)
    }
}

/// What the chosen rule does.
struct Effect {
    /// The global state after.
    global: Vec<Lit>,
    /// The local state after.
    local: Vec<Lit>,
    /// The symbol that it pushes.
    pushed: Vec<Lit>,
    /// Whether it pushes.
    pushes: Lit,
    /// Whether it pops.
    pops: Lit,
}

impl Effect {
    fn of(circuit: &mut Circuit, game: &Dynamic, taken: &[Lit]) -> Self {
        let mut select = |count: usize, key: &dyn Fn(&Rule) -> Option<usize>| -> Vec<Lit> {
            let mut groups = vec![Vec::new(); count];
            for (rule, &taken) in game.rules.iter().zip(taken) {
                if let Some(key) = key(rule) {
                    groups[key].push(taken);
                }
            }
            groups.into_iter().map(|group| circuit.or(group)).collect()
        };
        let global = select(game.globals.len(), &|rule| Some(rule.to.0.index()));
        let local = select(game.locals.len(), &|rule| Some(rule.to.1.index()));
        let pushed = select(game.symbols.len(), &|rule| {
            if let Op::Push(top) = rule.op { Some(top.index()) } else { None }
        });
        let pops = select(1, &|rule| matches!(rule.op, Op::Pop(_)).then_some(0))[0];
        Self { global, local, pushes: circuit.or(pushed.iter().copied()), pushed, pops }
    }

    /// The process after the step, but for its standing in the schedule.
    fn apply(&self, circuit: &mut Circuit, slot: &Slot, moves: Lit) -> Slot {
        let (pushes, pops) = (circuit.and([moves, self.pushes]), circuit.and([moves, self.pops]));
        let mut next = slot.clone();
        next.born = circuit.or([slot.born, moves]);
        for (wire, &after) in next.local.iter_mut().zip(&self.local) {
            *wire = circuit.choose(moves, after, *wire);
        }
        for (depth, cell) in next.stack.iter_mut().enumerate() {
            let above = depth.checked_sub(1).map_or(&self.pushed, |depth| &slot.stack[depth]);
            for (symbol, wire) in cell.iter_mut().enumerate() {
                let below = slot.stack.get(depth + 1).map_or(-TRUE, |cell| cell[symbol]);
                *wire = circuit.any([
                    [pushes, TRUE, above[symbol]],
                    [pops, TRUE, below],
                    [-pushes, -pops, *wire],
                ]);
            }
        }
        next
    }
}
