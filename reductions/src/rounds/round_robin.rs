//! A concurrent pushdown system as a dynamic game of one player, with the same rounds.
//!
//! The processes of a dynamic game take their turns in the order in which they join. So the threads join in the order
//! of their list, each by a move that sets up its stack, and the global state counts them. Until all have joined, only
//! the newest may move, which is the first round. The local state of a process is its thread and the top of its stack,
//! so the target is a matter of final local states, and the rest of the stack is the stack of the process.

use recurve_games::concurrent::{Action, Concurrent, Configuration};
use recurve_games::dynamic::{Dynamic, Op, Rule, Schedule};
use recurve_games::threads::Target;
use recurve_games::{GameError, LocalId, Name, Player, Position, StateId, SymbolId};
use rustc_hash::FxHashMap;

use super::dfa::Numbered;

/// The most rules that the game of a system may have.
const MOST_RULES: usize = 20_000_000;

/// A symbol on a thread's stack. A dynamic game cannot test for an empty stack, so it says if there is more below.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Cell {
    /// The symbol.
    symbol: u32,
    /// Whether it lies on another.
    is_nested: bool,
}

/// A shared state, and the number of threads that have joined.
type Global = (u32, usize);

/// A local state.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Local {
    /// A process that has not joined.
    New,
    /// This thread has so many symbols of its first stack.
    Loading(usize, usize),
    /// This thread has this on top of its stack.
    Running(usize, Option<Cell>),
}

/// The game, as far as it is built. Certificates rely on the order in which its parts are numbered.
#[derive(Default)]
struct Translation {
    /// The global states.
    globals: Numbered<Global>,
    /// The local states.
    locals: Numbered<Local>,
    /// The stack symbols.
    cells: Numbered<Cell>,
    /// The rules.
    rules: Vec<Rule>,
}

/// The game that is won exactly if the valid `system` gets from `start` to `target`, which fit it.
pub fn game(
    system: &Concurrent,
    start: &Configuration,
    target: &Target,
    schedule: Schedule,
) -> Result<Dynamic, GameError> {
    let mut game = Translation::default();
    let (first, _) = game.pair((start.shared, 0), Local::New);
    let (mut shared, count) = (Numbered::from_iter([start.shared]), system.threads.len());
    for (thread, (actions, stack)) in system.threads.iter().zip(&start.stacks).enumerate() {
        let stack: Vec<Cell> = stack
            .iter()
            .enumerate()
            .map(|(height, &symbol)| Cell { symbol, is_nested: height > 0 })
            .collect();
        for &state in &shared {
            game.add_join(thread, state, &stack)?;
        }
        game.add_actions(thread, count, actions, &stack)?;
        shared.extend(actions.iter().map(|action| action.to));
    }
    let position = |&(state, joined): &Global| {
        let name = if joined == count { format!("s{state}") } else { format!("s{state}_joined_{joined}") };
        Position::new(name, Player::Zero).with_mark((state, joined) == (target.shared, count))
    };
    let is_final = |&local: &LocalId| match game.locals[local.index()] {
        Local::Running(thread, top) => {
            top.map_or(Target::EMPTY_STACK, |top| top.symbol) == target.threads[thread]
        }
        _ => false,
    };
    let finals = (0..game.locals.len()).map(LocalId::new).filter(is_final).collect();
    let globals = game.globals.iter().map(position).collect();
    let locals = game.locals.iter().map(|local| local.name()).collect();
    let symbols = game.cells.iter().map(|cell| format!("a{}", cell.name()).into()).collect();
    let mut game = Dynamic::new(globals, locals, symbols, game.rules, (first, LocalId(0)), schedule);
    game.final_locals = Some(finals);
    Ok(game)
}

impl Translation {
    fn pair(&mut self, global: Global, local: Local) -> (StateId, LocalId) {
        (StateId::new(self.globals.insert_full(global).0), LocalId::new(self.locals.insert_full(local).0))
    }

    fn symbol(&mut self, cell: Cell) -> SymbolId {
        SymbolId::new(self.cells.insert_full(cell).0)
    }

    fn add_rule(&mut self, from: (Global, Local), to: (Global, Local), op: Op) -> Result<(), GameError> {
        if self.rules.len() == MOST_RULES {
            return Err(GameError::Range(format!(
                "the game of this system would have over {MOST_RULES} rules"
            )));
        }
        let (from, to) = (self.pair(from.0, from.1), self.pair(to.0, to.1));
        self.rules.push(Rule { from, to, op });
        Ok(())
    }

    /// Adds the moves by which `thread` joins at a shared state and gets its first stack.
    fn add_join(&mut self, thread: usize, shared: u32, stack: &[Cell]) -> Result<(), GameError> {
        let (joined, mut from) = ((shared, thread + 1), ((shared, thread), Local::New));
        let below = &stack[..stack.len().saturating_sub(1)];
        for (height, &cell) in (1..).zip(below) {
            let (to, op) = ((joined, Local::Loading(thread, height)), Op::Push(self.symbol(cell)));
            self.add_rule(from, to, op)?;
            from = to;
        }
        self.add_rule(from, (joined, Local::Running(thread, stack.last().copied())), Op::Internal)
    }

    /// Adds the actions of `thread`, one of `count`, for when it is the newest and for when all have joined.
    fn add_actions(
        &mut self,
        thread: usize,
        count: usize,
        actions: &[Action],
        stack: &[Cell],
    ) -> Result<(), GameError> {
        let mut by_top: FxHashMap<Option<u32>, Vec<&Action>> = FxHashMap::default();
        for action in actions {
            by_top.entry(action.top).or_default().push(action);
        }
        let actions_at = |top: Option<Cell>| by_top.get(&top.map(|top| top.symbol)).into_iter().flatten();

        // All that can be on top, and all that can lie below it.
        let mut tops: Numbered<_> = stack.iter().copied().map(Some).chain([None]).collect();
        let mut buried: Numbered<_> = stack.iter().rev().skip(1).copied().collect();
        let mut next = 0;
        while let Some(&top) = tops.get_index(next) {
            for action in actions_at(top) {
                let (upper, lower) = written(action, top);
                tops.extend([upper, lower]);
                buried.extend(lower);
            }
            next += 1;
        }

        for &top in &tops {
            for action in actions_at(top) {
                let effects = match written(action, top) {
                    (upper, Some(lower)) => vec![(upper, Op::Push(self.symbol(lower)))],
                    (None, _) if top.is_some_and(|top| top.is_nested) => {
                        buried.iter().map(|&cell| (Some(cell), Op::Pop(self.symbol(cell)))).collect()
                    }
                    (upper, None) => vec![(upper, Op::Internal)],
                };
                for joined in Numbered::from_iter([thread + 1, count]) {
                    let from = ((action.from, joined), Local::Running(thread, top));
                    for &(after, op) in &effects {
                        self.add_rule(from, ((action.to, joined), Local::Running(thread, after)), op)?;
                    }
                }
            }
        }
        Ok(())
    }
}

/// The upper and the lower of the cells that `action` writes in place of `top`.
fn written(action: &Action, top: Option<Cell>) -> (Option<Cell>, Option<Cell>) {
    let in_place = |symbol| Some(Cell { symbol, is_nested: top.is_some_and(|top| top.is_nested) });
    match action.write[..] {
        [] => (None, None),
        [only] => (in_place(only), None),
        [upper, lower, ..] => (Some(Cell { symbol: upper, is_nested: true }), in_place(lower)),
    }
}

impl Cell {
    fn name(self) -> String {
        format!("{}{}", self.symbol, if self.is_nested { "_nested" } else { "" })
    }
}

impl Local {
    fn name(self) -> Name {
        match self {
            Self::New => "new".into(),
            Self::Loading(thread, height) => format!("t{}_loading_{height}", thread + 1).into(),
            Self::Running(thread, top) => {
                format!("t{}_{}", thread + 1, top.map_or("empty".into(), Cell::name)).into()
            }
        }
    }
}
