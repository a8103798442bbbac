//! The positions of a phase-bounded multi-pushdown game (Bollig, Lehaut and Sznajder, Definition 4.4).

use itertools::Itertools;
use recurve_games::multi_pushdown::{MultiPushdown, Op};
use recurve_games::{Goal, Player, StateId, SymbolId};

use super::explicit::{ExplicitGame, Move, Turn};

/// A configuration, with the progress of the phases.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct StackConfiguration {
    /// The control state.
    pub state: StateId,
    /// The current phase, or 0 before any stack was read.
    pub phase: u32,
    /// The stack that this phase reads.
    active: Option<usize>,
    /// The stacks that some rule reads, top last.
    pub stacks: Vec<Vec<SymbolId>>,
}

/// What a rule does, to stacks that are numbered among those that some rule reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Nothing that can ever be seen.
    Nothing,
    /// Pushes the symbol on this stack.
    Push(usize, SymbolId),
    /// Pops the symbol from this stack or, with none, requires that it is empty.
    Read(usize, Option<SymbolId>),
}

/// A rule, seen from its source.
#[derive(Clone, Copy, Debug)]
pub struct OutgoingRule {
    /// Its number in the game.
    pub rule: u32,
    /// What it does.
    pub effect: Effect,
    /// Where it leads.
    pub to: StateId,
}

/// A valid multi-pushdown game as an explicit game.
pub struct Stacks<'a> {
    /// The game.
    pub game: &'a MultiPushdown,
    /// The stacks that some rule reads. The others are left out.
    pub read: Vec<u32>,
    /// The rules from each state.
    pub outgoing: Vec<Vec<OutgoingRule>>,
}

impl<'a> Stacks<'a> {
    /// Indexes a valid game.
    pub fn new(game: &'a MultiPushdown) -> Self {
        let read_by = |op| if let Op::Pop(stack, _) | Op::Zero(stack) = op { Some(stack) } else { None };
        let read = game.rules.iter().filter_map(|rule| read_by(rule.op)).sorted().dedup().collect_vec();
        let mut outgoing = vec![Vec::new(); game.states.len()];
        for (number, rule) in (0..).zip(&game.rules) {
            let on = |stack, effect: &dyn Fn(usize) -> Effect| {
                read.binary_search(&stack).map_or(Effect::Nothing, effect)
            };
            let effect = match rule.op {
                Op::Internal => Effect::Nothing,
                Op::Push(stack, symbol) => on(stack, &|stack| Effect::Push(stack, symbol)),
                Op::Pop(stack, symbol) => on(stack, &|stack| Effect::Read(stack, Some(symbol))),
                Op::Zero(stack) => on(stack, &|stack| Effect::Read(stack, None)),
            };
            outgoing[rule.from].push(OutgoingRule { rule: number, effect, to: rule.to });
        }
        Self { game, read, outgoing }
    }

    /// Who has won as soon as `state` is visited.
    pub fn decided(&self, state: StateId) -> Option<Player> {
        match self.game.objective.goal {
            Goal::Reach if self.game.states[state].marked => Some(Player::Zero),
            Goal::Avoid if self.game.states[state].marked => Some(Player::One),
            _ => None,
        }
    }

    /// The priority of `state` when the goal is read as a parity condition.
    pub fn priority(&self, state: StateId) -> u32 {
        let state = &self.game.states[state];
        self.game.objective.goal.priority(state.marked, state.priority)
    }

    /// Who wins if no move is possible at `state`.
    pub fn if_stuck(&self, state: StateId) -> Player {
        self.game.stuck.winner(self.game.states[state].owner, self.game.objective.goal)
    }
}

impl ExplicitGame for Stacks<'_> {
    type Position = StackConfiguration;

    fn start(&self) -> StackConfiguration {
        StackConfiguration {
            state: self.game.start,
            phase: 0,
            active: None,
            stacks: vec![Vec::new(); self.read.len()],
        }
    }

    fn turn(&self, position: &StackConfiguration) -> Turn {
        let state = position.state;
        if let Some(winner) = self.decided(state) {
            return Turn::Over(winner);
        }
        let is_possible = |step: &&OutgoingRule| match step.effect {
            Effect::Read(stack, top) => {
                position.stacks[stack].last().copied() == top
                    && (position.active == Some(stack) || position.phase < self.game.phases)
            }
            _ => true,
        };
        let moves =
            self.outgoing[state].iter().filter(is_possible).map(|step| Move { rule: step.rule, process: 0 });
        Turn::among(
            moves.collect(),
            self.game.states[state].owner,
            self.priority(state),
            self.if_stuck(state),
        )
    }

    fn play(&self, position: &StackConfiguration, chosen: Move) -> StackConfiguration {
        let outgoing = &self.outgoing[position.state];
        let step = outgoing[outgoing.partition_point(|step| step.rule < chosen.rule)];
        let mut after = StackConfiguration { state: step.to, ..position.clone() };
        match step.effect {
            Effect::Nothing => {}
            Effect::Push(stack, symbol) => after.stacks[stack].push(symbol),
            Effect::Read(stack, _) => {
                after.stacks[stack].pop();
                after.phase += u32::from(after.active.replace(stack) != Some(stack));
            }
        }
        after
    }

    fn size(&self, position: &StackConfiguration) -> usize {
        position.phase as usize + position.stacks.iter().map(Vec::len).sum::<usize>()
    }
}
