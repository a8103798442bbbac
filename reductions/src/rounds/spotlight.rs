//! A finite game that favours player 0, so that losing it means losing under every schedule.

use fixedbitset::FixedBitSet;
use recurve_games::dynamic::{Op, Rule};
use recurve_games::{LocalId, Player, StateId, SymbolId};
use smallvec::SmallVec;

use super::explicit::{ExplicitGame, Move, Turn};
use super::system::System;

/// How many symbols of the stack are remembered.
const DEPTH: usize = 3;
/// As the process of a move: the one that moved last.
const SAME: u32 = 0;
/// As the process of a move: a new one.
const NEW: u32 = 1;
/// As the process of a move: any other.
const OTHER: u32 = 2;

/// What is known of a configuration.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct AbstractConfiguration {
    /// The global state.
    global: StateId,
    /// The local state of the process that moved last.
    local: Option<LocalId>,
    /// The upper end of its stack, top last.
    upper: SmallVec<[SymbolId; DEPTH + 1]>,
    /// Whether that is all of its stack.
    is_whole: bool,
}

/// A dynamic game in which only the process that moved last is known.
///
/// That process and a new one may move under any schedule, so player 1 is held to such moves as are sure to
/// exist. Player 0 may make every move that might exist, and makes his too when he has no sure one.
pub struct Spotlight<'a> {
    /// The game.
    system: &'a System<'a>,
    /// The local states that other processes may have at each global state.
    views: Vec<FixedBitSet>,
}

impl<'a> Spotlight<'a> {
    /// The abstraction of `system`.
    pub fn new(system: &'a System<'a>) -> Self {
        Self { system, views: system.views() }
    }
}

impl ExplicitGame for Spotlight<'_> {
    type Position = AbstractConfiguration;

    fn start(&self) -> AbstractConfiguration {
        AbstractConfiguration {
            global: self.system.game.start.0,
            local: None,
            upper: SmallVec::new(),
            is_whole: true,
        }
    }

    fn turn(&self, position: &AbstractConfiguration) -> Turn {
        let (system, at) = (self.system, position.global);
        let global = &system.game.globals[at];
        if global.marked && position.local.is_none_or(|local| system.is_final(local)) {
            return Turn::Over(Player::Zero);
        }
        let by = |process| move |(rule, _): (u32, Rule)| Move { rule, process };
        let own = || position.local.into_iter().flat_map(|local| system.rules(at, local));
        let is_sure = |op| !matches!(op, Op::Pop(symbol) if position.upper.last() != Some(&symbol));
        let mut moves: Vec<Move> = own().filter(|(_, rule)| is_sure(rule.op)).map(by(SAME)).collect();
        moves.extend(system.first_rules(at).map(by(NEW)));
        if global.owner == Player::One && !moves.is_empty() {
            return Turn::Choice { owner: Player::One, priority: 1, moves };
        }
        if system.if_stuck(at) == Player::Zero {
            return Turn::Over(Player::Zero);
        }
        if position.upper.is_empty() && !position.is_whole {
            moves.extend(own().filter(|(_, rule)| !is_sure(rule.op)).map(by(SAME)));
        }
        moves.extend(
            self.views[at].ones().flat_map(|local| system.rules(at, LocalId::new(local))).map(by(OTHER)),
        );
        Turn::among(moves, Player::Zero, 1, Player::One)
    }

    fn play(&self, position: &AbstractConfiguration, chosen: Move) -> AbstractConfiguration {
        let Rule { to: (global, local), op, .. } = self.system.game.rules[chosen.rule as usize];
        let (mut upper, mut is_whole) = match chosen.process {
            SAME => (position.upper.clone(), position.is_whole),
            process => (SmallVec::new(), process == NEW),
        };
        match op {
            Op::Internal => {}
            Op::Push(symbol) => upper.push(symbol),
            Op::Pop(_) => drop(upper.pop()),
        }
        if upper.len() > DEPTH {
            upper.remove(0);
            is_whole = false;
        }
        AbstractConfiguration { global, local: Some(local), upper, is_whole }
    }

    fn size(&self, position: &AbstractConfiguration) -> usize {
        position.upper.len()
    }
}
