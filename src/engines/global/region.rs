//! Player 0's whole winning region.
//!
//! Whether she wins with a symbol on top depends on the stack below only through the states in which she wins there.
//! So her least sets of such states are the transitions of an alternating automaton that reads a stack from the top
//! and accepts her region.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use recurve_games::recursive::Recursive;
use recurve_games::{Game, ModuleId, NodeId, Player, StateId};
use recurve_reductions::global::{
    BOTTOM, Board, Explorer, Late, Node, NodeIndex, Numbering, Phase, Point, Product, Promise, Question,
    SILENT, TimingMonitor, Word,
};

use super::board_solver::reduction;
use super::decide::exact_promise;
use super::fixpoint;
use super::reduced::Metered;
use crate::runtime::work::Work;
use crate::{Budget, Error};

/// A state of the automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Control {
    /// The state of the game.
    pub state: StateId,
    /// What the timing monitor remembers, where that matters for ever. None is the beginning of a play.
    pub memory: Option<u32>,
}

/// Player 0 wins from `from` with `symbol` on top exactly if she wins in all states of one of the sets once it is popped.
pub(crate) struct Transition {
    /// The state before.
    pub from: Control,
    /// The symbol that is read, [`BOTTOM`] for the empty stack, or none for the entry of a module.
    pub symbol: Option<u32>,
    /// The least sets, sorted.
    pub sets: Vec<Vec<Control>>,
}

/// The promise whose reduced game has the region of `board`.
pub(crate) fn promise_for(board: &Board) -> Result<Promise, Error> {
    let promise = exact_promise(board).filter(|_| board.counters.is_empty());
    promise.ok_or_else(|| {
        Error::Usage("`--region` does not go with counters; `--start` asks about configurations".into())
    })
}

/// The transitions for all entries of a recursive game, all vertices of an arena, or all states and symbols.
pub(crate) fn transitions(game: &Game, mut board: Board, budget: &Budget) -> Result<Vec<Transition>, Error> {
    let promise = promise_for(&board)?;
    let (states, words) = match game {
        Game::Pushdown(game) => {
            let symbols = (0..game.symbols.len() as u32).chain([BOTTOM]);
            let words = symbols.map(|symbol| board.push(symbol, Word::EMPTY)).collect_vec();
            ((0..game.states.len()).map(StateId::new).cartesian_product(words.clone()).collect_vec(), words)
        }
        Game::Recursive(game) => {
            (entries(game).map(|state| (state, board.run_on(state, Word::EMPTY))).collect(), vec![])
        }
        _ => (
            (0..board.states.len())
                .map(StateId::new)
                .map(|state| (state, board.run_on(state, Word::EMPTY)))
                .collect(),
            vec![],
        ),
    };
    let reduction = reduction(&board, Player::Zero, promise);
    let remembers = matches!(
        reduction.timing,
        TimingMonitor::Queue { forgets: false } | TimingMonitor::Deadline { late: Late::Fails, .. }
    );
    let control = |point: Point| Control {
        state: point.state,
        memory: (remembers && point.phase != Phase::Start).then_some(point.timing),
    };
    let (board, work) = (Arc::new(board), &mut Work::new(budget, u64::MAX));
    let (mut product, mut explorer) = (Product::new(&board, reduction), Explorer::new(None));
    let mut roots = states.into_iter().map(|start| explorer.node(Point::start(start))).collect_vec();
    let mut seen = 0;
    while seen < explorer.positions.len() {
        explorer.explore(&mut Metered { product: &mut product, work })?;
        let new = std::mem::replace(&mut seen, explorer.positions.len())..seen;
        let exits =
            new.filter(|&node| remembers && matches!(explorer.arena.nodes[node], Node::Exit)).collect_vec();
        for (exit, &word) in exits.into_iter().cartesian_product(&words) {
            roots.push(explorer.node(Point { word, stack: SILENT, ..explorer.positions[exit] }));
        }
    }
    let roots = roots.into_iter().unique().collect_vec();
    let point = |node: NodeIndex| explorer.positions[node.index()];
    let transition = |(&root, sets): (&NodeIndex, Vec<Vec<NodeIndex>>)| Transition {
        from: control(point(root)),
        symbol: board.split(point(root).word).map(|(symbol, _)| symbol).filter(|_| !words.is_empty()),
        sets: least(
            sets.into_iter().map(|set| set.into_iter().map(point).map(control).sorted().dedup().collect()),
        ),
    };
    Ok(roots.iter().zip(fixpoint::exit_sets(&explorer.arena, &roots, work)?).map(transition).collect())
}

fn entries(game: &Recursive) -> impl Iterator<Item = StateId> + '_ {
    let modules = game.modules.iter().zip(Numbering::new(game).states);
    modules.flat_map(|(module, first)| module.entries.iter().map(move |entry| StateId(first + entry.0)))
}

/// Those of the sorted sets that hold no other, smallest first.
fn least(sets: impl Iterator<Item = Vec<Control>>) -> Vec<Vec<Control>> {
    let mut kept: Vec<Vec<Control>> = vec![];
    for set in sets.sorted_by(|a, b| (a.len(), a).cmp(&(b.len(), b))) {
        if !kept.iter().any(|smaller| smaller.iter().all(|control| set.binary_search(control).is_ok())) {
            kept.push(set);
        }
    }
    kept
}

fn of_own_question(game: &Game, budget: &Budget) -> Result<Vec<Transition>, Error> {
    let board = Board::new(game, &Question::default()).map_err(|error| Error::Usage(error.to_string()))?;
    transitions(game, board, budget)
}

/// The least sets of exits for each entry of a recursive game.
pub(crate) type ExitSets = BTreeMap<(ModuleId, NodeId), Vec<Vec<NodeId>>>;

/// For each entry of a valid recursive game with no timing condition, the least sets of exits such that player 0
/// wins or returns by one of them. The empty set means that she wins without returning, and no set that she loses.
pub(crate) fn exit_sets(game: &Game, budget: &Budget) -> Result<ExitSets, Error> {
    let Game::Recursive(recursive) = game else { return Err(Error::Usage("only modules have exits".into())) };
    let numbering = Numbering::new(recursive);
    let node = |control: Control| NodeId::new(numbering.node(control.state).1);
    let entry = |Transition { from, sets, .. }| {
        let sets = sets.into_iter().map(|set| set.into_iter().map(node).collect()).collect();
        ((ModuleId::new(numbering.node(from.state).0), node(from)), sets)
    };
    Ok(of_own_question(game, budget)?.into_iter().map(entry).collect())
}

/// For each state and then each symbol of a valid pushdown game with no timing condition, the least sets of states
/// such that player 0 wins if popping the symbol wins in those states and loses in the others.
pub(crate) fn pop_sets(game: &Game, budget: &Budget) -> Result<Vec<Vec<Vec<Vec<StateId>>>>, Error> {
    let transitions = of_own_question(game, budget)?.into_iter().chunk_by(|transition| transition.from);
    let states = |set: Vec<Control>| set.into_iter().map(|control| control.state).collect();
    let sets = |transition: Transition| transition.sets.into_iter().map(states).collect();
    Ok(transitions
        .into_iter()
        .map(|(_, row)| row.filter(|t| t.symbol != Some(BOTTOM)).map(sets).collect())
        .collect())
}
