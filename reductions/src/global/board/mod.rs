//! Pushdown games, recursive games and finite arenas, all as one kind of pushdown system.

mod build;

use std::ops::Range;

use indexmap::IndexSet;
use recurve_games::pushdown::{Configuration, Counter};
use recurve_games::{Objective, Player, StateId, Stuck, SymbolId};
use rustc_hash::{FxBuildHasher, FxHashMap};

/// The symbol under every stack, so that an empty stack has a top too.
pub const BOTTOM: u32 = u32::MAX;
/// The symbol of the running module of a recursive game, and the only symbol of a finite arena.
pub const RUNNING: u32 = u32::MAX - 1;

/// An interned sequence of stack symbols, top first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Word(u32);

impl Word {
    /// No symbols.
    pub const EMPTY: Self = Self(u32::MAX);
}

/// What the objective sees of a state.
#[derive(Clone, Copy, Debug)]
pub struct State {
    /// Who moves here.
    pub owner: Player,
    /// Its priority under the goal. The least decides, and neighbours in the range differ in parity.
    pub priority: u32,
    /// Whether it belongs to the objective's set.
    pub marked: bool,
    /// Whether it is an exit of a module.
    pub is_exit: bool,
    /// Who wins if the stack is empty in this state, if the game says so.
    pub on_empty: Option<Player>,
}

/// What a visit to a state does to a counter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// It grows by one.
    Increment,
    /// It goes back to 0.
    Reset,
}

/// One step: in state `from`, replace `top` by `write` and go to `to`.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    /// The state before.
    pub from: StateId,
    /// The symbol that is replaced.
    pub top: u32,
    /// The state after.
    pub to: StateId,
    /// What replaces it.
    pub write: Word,
    /// Its place among the game's rules, its module's edges or its vertex's successors.
    pub origin: u32,
}

/// A game and a question about it, in the one form that the reductions work on.
#[derive(Clone, Debug)]
pub struct Board {
    /// What player 0 must achieve.
    pub objective: Objective,
    /// What happens when a player cannot move.
    pub stuck: Stuck,
    /// The states, by [`StateId`].
    pub states: Vec<State>,
    /// The configurations that are asked about. The verdict speaks of the first.
    pub starts: Vec<(StateId, Word)>,
    /// What player 0 must also keep bounded.
    pub counters: Vec<Counter<StateId>>,
    /// The indices of those that have no bound of their own.
    pub free_counters: Vec<usize>,
    /// What each state does to each counter that it changes.
    effects: FxHashMap<(StateId, usize), Effect>,
    /// The moves, sorted by state and top symbol, and otherwise in the game's order.
    moves: Vec<Move>,
    /// Where each state's moves begin, and last their number.
    first_moves: Vec<u32>,
    /// The owners of the boxes of a recursive game.
    box_owners: Vec<Player>,
    /// Each word as its first symbol and the rest.
    words: IndexSet<(u32, Word), FxBuildHasher>,
}

impl Board {
    /// The stack of a recursive game at `node`. At an exit, the module has stopped running.
    pub fn run_on(&mut self, node: StateId, below: Word) -> Word {
        if self.states[node].is_exit { below } else { self.push(RUNNING, below) }
    }

    /// The word of `symbol` on top of `below`.
    pub fn push(&mut self, symbol: u32, below: Word) -> Word {
        self.words.insert((symbol, Word::EMPTY));
        Word(self.words.insert_full((symbol, below)).0 as u32)
    }

    /// The word of one symbol, which has been pushed before.
    pub(super) fn single(&self, symbol: u32) -> Word {
        Word(self.words.get_index_of(&(symbol, Word::EMPTY)).expect("`push` interns each symbol alone") as u32)
    }

    /// The first symbol of a word and the rest, unless it is empty.
    pub fn split(&self, word: Word) -> Option<(u32, Word)> {
        self.words.get_index(word.0 as usize).copied()
    }

    /// The symbols of a word, top first.
    pub fn symbols(&self, word: Word) -> impl Iterator<Item = u32> + '_ {
        std::iter::successors(self.split(word), |&(_, rest)| self.split(rest)).map(|(symbol, _)| symbol)
    }

    /// The state and the symbols of the game's own that a state and a word stand for.
    pub fn configuration(&self, (state, word): (StateId, Word)) -> Configuration {
        Configuration {
            state,
            stack: self.symbols(word).filter(|&symbol| symbol < RUNNING).map(SymbolId).collect(),
        }
    }

    /// The moves in `state` with `top` on top.
    pub fn moves(&self, state: StateId, top: u32) -> &[Move] {
        let of_state: Range<usize> =
            self.first_moves[state] as usize..self.first_moves[state.index() + 1] as usize;
        let moves = &self.moves[of_state];
        &moves[moves.partition_point(|step| step.top < top)..moves.partition_point(|step| step.top <= top)]
    }

    /// Who moves in `state` with `top` on top.
    pub fn owner(&self, state: StateId, top: u32) -> Player {
        self.box_owners.get(top as usize).copied().unwrap_or(self.states[state].owner)
    }

    /// What a visit to `state` does to the counter with this index.
    pub fn effect(&self, state: StateId, counter: usize) -> Option<Effect> {
        self.effects.get(&(state, counter)).copied()
    }

    /// Who wins where there is no move.
    pub fn winner_of_dead_end(&self, state: StateId, top: u32) -> Player {
        let is_outermost_exit = top == BOTTOM && self.states[state].is_exit;
        match self.states[state].on_empty {
            Some(winner) if top == BOTTOM => winner,
            _ if is_outermost_exit => self.objective.goal.winner_at_end(),
            _ => self.stuck.winner(self.owner(state, top), self.objective.goal),
        }
    }

    /// Whether no move makes the stack grow.
    pub fn is_flat(&self) -> bool {
        self.moves.iter().all(|step| self.symbols(step.write).nth(1).is_none())
    }
}
