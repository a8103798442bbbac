//! Pushdown games as recursive games.

use indexmap::IndexSet;
use itertools::Itertools;
use recurve_games::pushdown::Pushdown;
use recurve_games::recursive::{Module, Recursive, Source, Target};
use recurve_games::{BoxId, ModuleId, Name, NodeId, Player, Position, StateId, Stuck, SymbolId};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{check_product, loser_if_stuck, losers_if_empty};
use crate::Error;

const MAIN: ModuleId = ModuleId(0);
const CELL: ModuleId = ModuleId(1);

/// The recursive game in which each invocation of the module `Cell` stands for the top of the stack.
///
/// A node is a state with a top symbol, an exit is a state that is popped into, and a box is a word that a rule
/// has left under the top. A box has one owner for all its returns, where each state has its own; so a return
/// has no choice, and leads on to the node that has. Such extra nodes copy the state that follows them, which
/// stretches a play by a bounded factor and leaves every objective as it was, except a fixed bound on waiting.
pub(super) fn of_pushdown(game: &Pushdown) -> Result<Recursive, Error> {
    if game.objective.timing.is_some_and(|timing| timing.bound.is_some()) {
        return Err(Error::Usage(
            "a return takes two steps in the recursive game, which would change what the timing bound means; \
             only a timing condition without a bound converts"
                .into(),
        ));
    }
    if game.counters.iter().any(|counter| counter.bound.is_some()) {
        return Err(Error::Usage("only counters without a bound convert to a recursive game".into()));
    }
    let mut cell = Cell::new(game);
    let start = cell.module.add_entry(cell.copy(game.start.state, "start"));
    let first = cell.target(game.start.state, &game.start.stack);
    cell.module.add_edge(start, first);
    for rule in &game.rules {
        let (from, to) = (cell.node(rule.from, rule.top), cell.target(rule.to, &rule.write));
        cell.module.nodes[from].owner = game.states[rule.from].owner;
        cell.module.add_edge(from, to);
    }
    check_product(cell.words.len(), cell.exits.len())?;
    for (site, exit) in (0..cell.words.len()).cartesian_product(0..cell.exits.len()) {
        let (top, below) = cell.words[site];
        let uncovered = cell.above(cell.exits[exit], top, below);
        cell.module.add_edge(Source::Return(BoxId::new(site), exit as u32), uncovered);
    }
    // The other nodes repeat a visit that these show, and so may leave the counters alone.
    let nodes_of = |states: &[StateId]| {
        let states: FxHashSet<_> = states.iter().collect();
        let nodes = cell.nodes.iter().filter(|((state, _), _)| states.contains(state));
        nodes.map(|(_, &node)| (CELL, node)).sorted().collect()
    };
    let counters = game.counters.iter().map(|counter| counter.translated(nodes_of)).collect();
    let mut converted = Recursive::new(vec![main(&cell), cell.module], (MAIN, NodeId(0)), game.objective);
    converted.counters = counters;
    converted.stuck = Stuck::Loses;
    Ok(converted)
}

/// The module that starts the play, and decides it if the stack empties.
fn main(cell: &Cell) -> Module {
    let mut main = Module::new("Main");
    let entry = main.add_entry(cell.copy(cell.game.start.state, "start"));
    let site = main.add_box("stack", CELL, Player::Zero);
    main.add_edge(entry, Target::Call(site, 0));
    let losers = losers_if_empty(cell.game);
    for (&state, exit) in cell.exits.iter().zip(0..) {
        let mut empty = cell.copy(state, format_args!("{}_empty", cell.game.states[state].name));
        empty.owner = losers[state];
        let empty = main.add_node(empty);
        main.add_edge(Source::Return(site, exit), empty);
    }
    main
}

/// The module `Cell`, whose parts are made when they are first needed.
struct Cell<'a> {
    /// The pushdown game.
    game: &'a Pushdown,
    /// The module so far.
    module: Module,
    /// The node of each state and top symbol.
    nodes: FxHashMap<(StateId, SymbolId), NodeId>,
    /// The place among the entries of each node that is called.
    entries: FxHashMap<NodeId, u32>,
    /// The state of each exit.
    exits: IndexSet<StateId, FxBuildHasher>,
    /// The word of each box: its first symbol, and the box of the rest.
    words: IndexSet<(SymbolId, Option<BoxId>), FxBuildHasher>,
}

impl<'a> Cell<'a> {
    fn new(game: &'a Pushdown) -> Self {
        let (nodes, entries, exits, words) = Default::default();
        Self { game, module: Module::new("Cell"), nodes, entries, exits, words }
    }

    /// A position that the objective cannot tell from `state`.
    fn copy(&self, state: StateId, name: impl Into<Name>) -> Position {
        let mut position = self.game.states[state].clone();
        position.name = name.into();
        position
    }

    /// The node of `state` and `top`. Until it gets a move, it belongs to whoever loses for lack of one.
    fn node(&mut self, state: StateId, top: SymbolId) -> NodeId {
        if let Some(&node) = self.nodes.get(&(state, top)) {
            return node;
        }
        let mut position =
            self.copy(state, format_args!("{}_{}", self.game.states[state].name, self.game.symbols[top]));
        position.owner = loser_if_stuck(self.game, state);
        *self.nodes.entry((state, top)).or_insert(self.module.add_node(position))
    }

    /// Where to go to be in `state` with `word` in place of the top symbol.
    fn target(&mut self, state: StateId, word: &[SymbolId]) -> Target {
        let Some((&top, rest)) = word.split_first() else {
            let (exit, is_new) = self.exits.insert_full(state);
            if is_new {
                self.module.add_exit(self.copy(state, format_args!("pop_{}", self.game.states[state].name)));
            }
            return self.module.exits[exit].into();
        };
        let below = rest.iter().rev().fold(None, |below, &symbol| {
            let (site, is_new) = self.words.insert_full((symbol, below));
            if is_new {
                self.module.add_box(format_args!("over_{}", self.game.symbols[symbol]), CELL, Player::Zero);
            }
            Some(BoxId::new(site))
        });
        self.above(state, top, below)
    }

    /// Where to go to be in `state` with `top` on the word of the box `below`.
    fn above(&mut self, state: StateId, top: SymbolId, below: Option<BoxId>) -> Target {
        let node = self.node(state, top);
        let Some(site) = below else { return node.into() };
        let entry = self.entries.entry(node).or_insert_with(|| {
            self.module.entries.push(node);
            self.module.entries.len() as u32 - 1
        });
        Target::Call(site, *entry)
    }
}
