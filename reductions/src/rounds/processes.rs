//! The positions of a dynamic game under a bound on rounds or contexts (Bollig, Lehaut and Sznajder, 3 and 5.1).

use recurve_games::dynamic::{Op, Schedule};
use recurve_games::{LocalId, Player, StateId, SymbolId};
use smallvec::SmallVec;

use super::explicit::{ExplicitGame, Move, Turn};
use super::system::System;

/// Where a process stands in the current round or context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Standing {
    /// Its turn is over: its next move begins a new round or context.
    Passed,
    /// It made the last move.
    Active,
    /// It may still take its turn.
    Waiting,
}

/// One process.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Process {
    /// Where it stands in the schedule.
    standing: Standing,
    /// Its local state.
    local: LocalId,
    /// Its stack, top last.
    stack: SmallVec<[SymbolId; 4]>,
}

/// A configuration, with the progress of the schedule.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Configuration {
    /// The global state.
    pub global: StateId,
    /// The current round or context, from 1.
    pub round: u32,
    /// The processes that still matter.
    processes: Vec<Process>,
}

impl Configuration {
    /// The local state and the stack, top last, of the process at each place.
    pub fn processes(&self) -> impl Iterator<Item = (LocalId, &[SymbolId])> {
        self.processes.iter().map(|process| (process.local, &process.stack[..]))
    }
}

/// A dynamic game as an explicit game.
///
/// Two identifications keep it small, and neither changes who wins. A process that is final and can never move
/// again is dropped. Under contexts, which know no order, the processes are sorted, and of equal ones only the
/// first moves.
pub struct Processes<'a> {
    /// The game.
    pub system: &'a System<'a>,
    /// The greatest round or context.
    bound: u32,
    /// Whether the bound counts contexts.
    pub by_contexts: bool,
}

impl<'a> Processes<'a> {
    /// The explicit game of `system` under `schedule`.
    pub fn new(system: &'a System<'a>, schedule: Schedule) -> Self {
        let (bound, by_contexts) = schedule.parts();
        Self { system, bound, by_contexts }
    }

    /// The position after a legal move, and for each of its processes the place that it had before.
    pub fn step(&self, before: &Configuration, chosen: Move) -> (Configuration, SmallVec<[u32; 16]>) {
        let (rule, mover) = (self.system.game.rules[chosen.rule as usize], chosen.process as usize);
        let fresh = Process { standing: Standing::Waiting, local: rule.from.1, stack: SmallVec::new() };
        let mut moved = before.processes.get(mover).cloned().unwrap_or(fresh);
        let wraps = moved.standing == Standing::Passed;
        moved.local = rule.to.1;
        match rule.op {
            Op::Internal => {}
            Op::Push(symbol) => moved.stack.push(symbol),
            Op::Pop(_) => drop(moved.stack.pop()),
        }
        let process =
            |place: u32| if place == chosen.process { &moved } else { &before.processes[place as usize] };
        let standing = |place: u32| match self.by_contexts {
            _ if place == chosen.process => Standing::Active,
            false if place < chosen.process => Standing::Passed,
            true if !wraps && process(place).standing != Standing::Waiting => Standing::Passed,
            _ => Standing::Waiting,
        };
        let all = 0..before.processes.len().max(mover + 1) as u32;
        let mut kept: SmallVec<_> =
            all.filter(|&place| !self.system.is_spent(process(place).local)).collect();
        if self.by_contexts {
            kept.sort_by_key(|&place| (standing(place), process(place).local, &process(place).stack));
        }
        let after = |&place: &u32| Process { standing: standing(place), ..process(place).clone() };
        let round = before.round + u32::from(wraps);
        (Configuration { global: rule.to.0, round, processes: kept.iter().map(after).collect() }, kept)
    }

    /// The place of the process that moves on behalf of the one at `place`.
    pub fn delegate(&self, position: &Configuration, place: usize) -> usize {
        match position.processes.get(place) {
            Some(process) if self.by_contexts => position.processes.partition_point(|other| other < process),
            _ => place,
        }
    }
}

impl ExplicitGame for Processes<'_> {
    type Position = Configuration;

    fn start(&self) -> Configuration {
        Configuration { global: self.system.game.start.0, round: 1, processes: Vec::new() }
    }

    fn turn(&self, position: &Configuration) -> Turn {
        let (system, at) = (self.system, position.global);
        let global = &system.game.globals[at];
        if global.marked && position.processes.iter().all(|process| system.is_final(process.local)) {
            return Turn::Over(Player::Zero);
        }
        if !system.may_be_won(at) {
            return Turn::Over(Player::One);
        }
        let mut moves = Vec::new();
        for (place, process) in position.processes.iter().enumerate() {
            let has_time = process.standing != Standing::Passed || position.round < self.bound;
            if has_time && self.delegate(position, place) == place {
                let fits = |op| !matches!(op, Op::Pop(symbol) if process.stack.last() != Some(&symbol));
                let rules = system.rules(at, process.local).filter(|(_, rule)| fits(rule.op));
                moves.extend(rules.map(|(rule, _)| Move { rule, process: place as u32 }));
            }
        }
        let process = position.processes.len() as u32;
        moves.extend(system.first_rules(at).map(|(rule, _)| Move { rule, process }));
        Turn::among(moves, global.owner, 1, system.if_stuck(at))
    }

    fn play(&self, position: &Configuration, chosen: Move) -> Configuration {
        self.step(position, chosen).0
    }

    fn size(&self, position: &Configuration) -> usize {
        position.round as usize
            + position.processes.iter().map(|process| 1 + process.stack.len()).sum::<usize>()
    }
}
