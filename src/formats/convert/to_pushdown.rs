//! Recursive and finite parity games as pushdown games, step for step.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use recurve_games::parity::{Decisive, Parity};
use recurve_games::pushdown::{Configuration, Pushdown, Rule};
use recurve_games::recursive::{Recursive, Source, Target};
use recurve_games::{BoxId, Goal, ModuleId, Name, NodeId, Player, Position, StateId, SymbolId};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// The pushdown game with one state for each vertex and a stack that never changes.
pub(super) fn of_parity(game: &Parity) -> Pushdown {
    let even_top = game.priorities.iter().max().map_or(0, |top| top.next_multiple_of(2));
    let state = |vertex: u32| {
        let priority = game.priorities[vertex as usize];
        let priority = if game.decisive == Decisive::Least { priority } else { even_top - priority };
        Position::new(format_args!("v{}", game.id(vertex)), game.owner(vertex)).with_priority(priority)
    };
    let top = SymbolId(0);
    let rules = game.graph.vertices().flat_map(|from| {
        let rule = move |&to: &u32| Rule { from: StateId(from), top, to: StateId(to), write: vec![top] };
        game.graph.successors(from).iter().map(rule)
    });
    let start = Configuration { state: StateId(game.start), stack: vec![top] };
    Pushdown::new(
        game.graph.vertices().map(state).collect(),
        vec!["z".into()],
        rules.collect(),
        start,
        Goal::Parity,
    )
}

/// The pushdown game that has one step for each step of `game`, and a stack that is higher by at most two.
///
/// The top symbol is the current node, and the symbols below it are the boxes that wait. Solvers are exponential
/// in the control states, so those hold only what the objective sees, and the name of an exit while it returns.
/// The mover at an exit is the owner of the box, which has to be known before the box is uncovered; so each
/// symbol also says who owns the box below, and a module is copied if both players call it.
pub(super) fn of_recursive(game: &Recursive) -> Pushdown {
    let mut builder = Builder::new(game);
    // An exit with nobody waiting ends the play: it belongs to the loser of such a play, and has no move.
    let outermost = Frame { module: game.start.0, returner: game.objective.goal.winner_at_end().opponent() };
    builder.frames.insert(outermost);
    let mut start = builder.arrive(outermost, game.start.1);
    start.stack.push(builder.symbol(Symbol::Bottom));
    let (mut rules, mut done) = (Vec::new(), 0);
    while let Some(&frame) = builder.frames.get_index(done) {
        rules.extend(game.modules[frame.module].edges.iter().map(|&edge| builder.rule(frame, edge)));
        done += 1;
    }
    let states = builder.states.iter().map(State::position).collect();
    let symbols = builder.symbols.iter().map(|&symbol| builder.symbol_name(symbol)).collect();
    let mut converted = Pushdown::new(states, symbols, rules, start, game.objective);
    converted.stuck = game.stuck;
    let states_of = |nodes: &[(ModuleId, NodeId)]| {
        let nodes: FxHashSet<_> = nodes.iter().collect();
        let is_listed =
            |state: &usize| builder.states[*state].counted.is_some_and(|node| nodes.contains(&node));
        (0..builder.states.len()).filter(is_listed).map(StateId::new).collect()
    };
    converted.counters = game.counters.iter().map(|counter| counter.translated(states_of)).collect();
    converted
}

/// Groups the nodes by the lists of counters that they are in, and gives each the first of its group.
fn counted_nodes(game: &Recursive) -> FxHashMap<(ModuleId, NodeId), (ModuleId, NodeId)> {
    let mut lists_of: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    let lists = game.counters.iter().flat_map(|counter| [&counter.increment, &counter.reset]);
    for (number, list) in lists.enumerate() {
        for &node in list {
            lists_of.entry(node).or_default().push(number);
        }
    }
    let mut firsts = FxHashMap::default();
    lists_of.into_iter().map(|(node, lists)| (node, *firsts.entry(lists).or_insert(node))).collect()
}

/// One copy of a module.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Frame {
    /// The module.
    module: ModuleId,
    /// Who moves after it returns.
    returner: Player,
}

/// A control state.
#[derive(PartialEq, Eq, Hash)]
struct State<'a> {
    /// The exit that is being returned by, if any.
    exit: Option<&'a Name>,
    /// Tells apart exits of one name, which a game that was built in code may have.
    twin: usize,
    /// Who moves.
    owner: Player,
    /// The priority of the node.
    priority: u32,
    /// Whether the node is marked.
    marked: bool,
    /// If it changes counters, the first node that changes them in the same way.
    counted: Option<(ModuleId, NodeId)>,
}

impl State<'_> {
    fn position(&self) -> Position {
        let exit = self.exit.map_or(String::new(), |exit| format!("{exit}_"));
        let priority = if self.priority == 0 { String::new() } else { format!("_priority{}", self.priority) };
        let name = format!(
            "{exit}player{}{priority}{}",
            self.owner.index(),
            if self.marked { "_marked" } else { "" }
        );
        Position::new(name, self.owner).with_priority(self.priority).with_mark(self.marked)
    }
}

/// A stack symbol.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Symbol {
    /// What lies under the outermost call.
    Bottom,
    /// The current node.
    Node(Frame, NodeId),
    /// A box that waits for its callee.
    Box(Frame, BoxId),
}

/// The parts of the pushdown game, each numbered when it is first needed.
struct Builder<'a> {
    /// The recursive game.
    game: &'a Recursive,
    /// By module and node, if the node is an exit, how many earlier exits of the module have its name.
    twins: Vec<Vec<Option<usize>>>,
    /// For each node that changes counters, the first node that changes them in the same way.
    counted: FxHashMap<(ModuleId, NodeId), (ModuleId, NodeId)>,
    /// The copies of modules.
    frames: IndexSet<Frame, FxBuildHasher>,
    /// The control states.
    states: IndexSet<State<'a>, FxBuildHasher>,
    /// The stack symbols.
    symbols: IndexSet<Symbol, FxBuildHasher>,
}

impl<'a> Builder<'a> {
    fn new(game: &'a Recursive) -> Self {
        let twins = game.modules.iter().map(|module| {
            let (mut twins, mut counts) = (vec![None; module.nodes.len()], FxHashMap::default());
            for &exit in &module.exits {
                twins[exit] = Some(
                    *counts.entry(&module.nodes[exit].name).and_modify(|count| *count += 1).or_insert(0),
                );
            }
            twins
        });
        let (frames, states, symbols) = Default::default();
        Self { game, twins: twins.collect(), counted: counted_nodes(game), frames, states, symbols }
    }

    fn rule(&mut self, frame: Frame, (source, target): (Source, Target)) -> Rule {
        let (from, top) = match source {
            Source::Node(node) => (self.state(frame, node), self.symbol(Symbol::Node(frame, node))),
            Source::Return(site, exit) => {
                let callee = self.callee(frame, site);
                let exit = self.game.modules[callee.module].exits[exit as usize];
                (self.state(callee, exit), self.symbol(Symbol::Box(frame, site)))
            }
        };
        let Configuration { state: to, stack: write } = match target {
            Target::Node(node) => self.arrive(frame, node),
            Target::Call(site, entry) => {
                let callee = self.callee(frame, site);
                self.frames.insert(callee);
                let mut called =
                    self.arrive(callee, self.game.modules[callee.module].entries[entry as usize]);
                called.stack.push(self.symbol(Symbol::Box(frame, site)));
                called
            }
        };
        Rule { from, top, to, write }
    }

    fn callee(&self, frame: Frame, site: BoxId) -> Frame {
        let site = &self.game.modules[frame.module].boxes[site];
        Frame { module: site.callee, returner: site.owner }
    }

    /// The state at `node`, with what its frame has on the stack: the node, or nothing at an exit.
    fn arrive(&mut self, frame: Frame, node: NodeId) -> Configuration {
        let is_exit = self.twins[frame.module][node].is_some();
        let stack = if is_exit { vec![] } else { vec![self.symbol(Symbol::Node(frame, node))] };
        Configuration { state: self.state(frame, node), stack }
    }

    fn state(&mut self, frame: Frame, node: NodeId) -> StateId {
        let (position, twin) = (&self.game.modules[frame.module].nodes[node], self.twins[frame.module][node]);
        let state = State {
            exit: twin.map(|_| &position.name),
            twin: twin.unwrap_or(0),
            owner: if twin.is_some() { frame.returner } else { position.owner },
            priority: position.priority,
            marked: position.marked,
            counted: self.counted.get(&(frame.module, node)).copied(),
        };
        StateId::new(self.states.insert_full(state).0)
    }

    fn symbol(&mut self, symbol: Symbol) -> SymbolId {
        SymbolId::new(self.symbols.insert_full(symbol).0)
    }

    fn symbol_name(&self, symbol: Symbol) -> Name {
        let modules = &self.game.modules;
        let (frame, part) = match symbol {
            Symbol::Bottom => return "bottom".into(),
            Symbol::Node(frame, node) => (frame, &modules[frame.module].nodes[node].name),
            Symbol::Box(frame, site) => (frame, &modules[frame.module].boxes[site].name),
        };
        let is_second_copy =
            frame.returner == Player::One && self.frames.contains(&Frame { returner: Player::Zero, ..frame });
        format_args!("{}.{part}{}", modules[frame.module].name, if is_second_copy { "'" } else { "" }).into()
    }
}
