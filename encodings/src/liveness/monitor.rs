//! What an invocation has to remember of its own past, so that its callers can be told how it went.

use std::sync::Arc;

use recurve_games::program::joined::{Joined, MOST_COLOURS, ZielonkaTree};
use recurve_games::recursive::Recursive;
use recurve_games::{Connective, Goal, Growth, Objective, Player, Position};

/// What the goal sees of a piece of a play: its least priority, or under a joined goal its colours.
pub type Summary = u32;

/// What is remembered of an invocation so far: its summary, and above the colours the state of a joined goal's tree.
pub type Memory = u32;

/// Reads the pieces of an invocation, and gives out priorities, of which the least that recurs decides.
#[derive(Clone, Debug)]
pub struct Monitor {
    /// How it reads a node.
    reading: Reading,
    /// The priority of entering a call for good, if the stack matters.
    descent: Option<u32>,
}

#[derive(Clone, Debug)]
enum Reading {
    /// As a priority under this goal. The list has the game's priorities, ascending, without those that follow one of
    /// the same parity.
    Priorities(Goal, Vec<u32>),
    /// As colours, which it has in place of a priority.
    Colours(Arc<ZielonkaTree>),
}

/// The bits of a memory that hold colours.
const COLOURS: u32 = (1 << MOST_COLOURS) - 1;

impl Monitor {
    /// A least priority that is no worse than any.
    pub const BEST: Summary = 2;

    /// The monitor of a game, if its objective is one that modular strategies are decided for in this way.
    ///
    /// The stack diverges exactly if infinitely many calls are entered for good. That stands for an unbounded stack
    /// too, since player 1 can let each call that returns do so in one fixed way.
    pub fn new(game: &Recursive) -> Option<Self> {
        if !Self::supports(game) {
            return None;
        }
        let goal = game.objective.goal;
        let nodes = game.modules.iter().flat_map(|module| &module.nodes);
        let mut thresholds: Vec<u32> = nodes.map(|node| goal.priority(node.marked, node.priority)).collect();
        thresholds.sort_unstable();
        thresholds.dedup_by_key(|priority| *priority % 2);
        Some(Self { reading: Reading::Priorities(goal, thresholds), descent: descent(game) })
    }

    /// The monitor for the coloured game of a joined goal. Unless a stack condition says otherwise, the `favoured`
    /// player wins a recursion that never ends.
    pub fn joined(game: &Recursive, joined: &Joined, favoured: Option<Player>) -> Self {
        let descent = descent(game).or(favoured.map(|player| u8::from(player).into()));
        Self { reading: Reading::Colours(Arc::clone(&joined.tree)), descent }
    }

    /// Whether a game has a monitor.
    pub fn supports(game: &Recursive) -> bool {
        game.counters.is_empty() && Self::takes(game.objective)
    }

    /// Whether a game with this objective and no counters has one.
    pub fn takes(Objective { goal, stack, timing, .. }: Objective) -> bool {
        matches!(goal, Goal::True | Goal::Buchi | Goal::CoBuchi | Goal::Parity)
            && timing.is_none()
            && stack.is_none_or(|stack| (stack.op == Connective::And) == (stack.is == Growth::Bounded))
    }

    /// The summary of a visit to `node`.
    pub fn visit(&self, node: &Position) -> Summary {
        match &self.reading {
            Reading::Priorities(goal, thresholds) => {
                renumbered(thresholds, goal.priority(node.marked, node.priority))
            }
            Reading::Colours(_) => node.priority & COLOURS,
        }
    }

    /// The memory with which an invocation begins. Nobody calls a program's `main`, so it need not collect colours.
    pub fn initial(&self, is_start: bool) -> Memory {
        match self.reading {
            Reading::Priorities(..) => self.silent(),
            Reading::Colours(_) if is_start => COLOURS,
            Reading::Colours(_) => 0,
        }
    }

    /// The memory after a piece with this summary, and the priority to give out for it.
    pub fn step(&self, memory: Memory, piece: Summary) -> (Memory, u32) {
        let Reading::Colours(tree) = &self.reading else { return (memory.min(piece), piece) };
        let (state, priority) = tree.step((memory >> MOST_COLOURS) as usize, piece);
        ((state as u32) << MOST_COLOURS | (memory | piece) & COLOURS, priority)
    }

    /// The summary of an invocation that ends with this memory.
    pub fn summary(&self, memory: Memory) -> Summary {
        if matches!(self.reading, Reading::Colours(_)) { memory & COLOURS } else { memory }
    }

    /// The best summary that is no better than either. Of priorities, player 0 likes the even ones best, from the least
    /// up, and then the odd ones, from the greatest down.
    pub fn worst_of(&self, one: Summary, other: Summary) -> Summary {
        let badness =
            |&priority: &u32| if priority.is_multiple_of(2) { priority } else { u32::MAX - priority };
        match &self.reading {
            Reading::Priorities(..) => std::cmp::max_by_key(one, other, badness),
            Reading::Colours(tree) => (one & other & tree.welcome) | ((one | other) & !tree.welcome),
        }
    }

    /// Whether player 0 still wins each play that she won, once pieces with the summary `old` get `new` instead.
    pub fn is_no_worse(&self, new: Summary, old: Summary) -> bool {
        self.worst_of(new, old) == old
    }

    /// The priority of entering a call for good.
    pub fn descent(&self) -> u32 {
        self.descent.unwrap_or(self.silent())
    }

    /// The priority of a step that the goal does not see.
    pub fn silent(&self) -> u32 {
        match &self.reading {
            Reading::Priorities(_, thresholds) => renumbered(thresholds, u32::MAX),
            Reading::Colours(tree) => tree.plain_priority,
        }
    }
}

/// The priority that the stack condition gives to entering a call for good.
fn descent(game: &Recursive) -> Option<u32> {
    game.objective.stack.map(|stack| u32::from(stack.op == Connective::And))
}

/// A priority's number without gaps. 0 and 1 are kept for the stack.
fn renumbered(thresholds: &[u32], priority: u32) -> u32 {
    1 + thresholds[0] % 2 + thresholds.partition_point(|&threshold| threshold <= priority) as u32
}
