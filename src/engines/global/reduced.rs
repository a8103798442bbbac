//! Reduced games as the engines get them, and their answers.

use std::hash::Hash;
use std::sync::Arc;

use indexmap::IndexSet;
use recurve_checker::global::Instruction;
use recurve_games::Player;
use recurve_games::parity::Graph;
use recurve_reductions::global::{
    Board, CallArena, Explorer, NodeIndex, Point, PositionKind, Product, Reduction, Rules,
};
use rustc_hash::FxBuildHasher;

use crate::Options;
use crate::runtime::work::{Halt, Work};

/// The units of work that it costs to make or look up a position.
pub(super) const POSITION: usize = 8;

/// An engine for arenas.
pub(super) type Solver = fn(Task, &mut Work) -> Result<Solved, Halt>;

/// What an engine is asked.
pub(super) struct Task<'a> {
    /// The game.
    pub arena: &'a CallArena,
    /// The nodes to decide.
    pub roots: &'a [NodeIndex],
    /// It goes on until each of these players has a plan for her wins.
    pub wanted: &'a [Player],
    /// The options of the run. Counting its threads asks the system, so that is left to the games that are hard.
    pub options: &'a Options,
}

/// Who wins from each root, and how.
pub(super) struct Solved {
    /// The winner from each root.
    pub winners: Vec<Player>,
    /// At most one plan for each player.
    pub plans: Vec<Plan>,
}

/// A strategy in an arena.
pub(super) struct Plan {
    /// Who plays it.
    pub player: Player,
    /// The index of each root that it wins, with the step to begin at.
    pub roots: Vec<(u32, u32)>,
    /// The steps.
    pub steps: Vec<Instruction>,
    /// The node of each step.
    pub nodes: Vec<NodeIndex>,
}

/// Numbers the situations that a plan meets, in the order in which it meets them.
pub(super) type Situations<T> = IndexSet<T, FxBuildHasher>;

/// The number of `situation`, which is added if it is new.
pub(super) fn number<T: Eq + Hash>(situations: &mut Situations<T>, situation: T) -> u32 {
    situations.insert_full(situation).0 as u32
}

/// The successors of each node, as the graph algorithms take them.
pub(super) fn successor_graph(arena: &CallArena) -> Graph {
    let mut graph = Graph::default();
    for node in arena.indices() {
        graph.push(arena.successors(node).map(|to| to.0));
    }
    graph
}

/// A product that is explored under a budget.
pub(super) struct Metered<'a, 'b> {
    /// The rules.
    pub product: &'a mut Product,
    /// What pays for the exploration.
    pub work: &'a mut Work<'b>,
}

impl Rules for Metered<'_, '_> {
    type Position = Point;
    type Error = Halt;

    fn kind(&mut self, point: Point, steps: &mut Vec<(Point, u32)>) -> Result<PositionKind<Point>, Halt> {
        Ok(self.product.kind(point, steps))
    }

    fn resume(&mut self, call: Point, exit: Point) -> Result<Point, Halt> {
        Ok(self.product.resume(call, exit))
    }

    fn tick(&mut self) -> Result<(), Halt> {
        self.work.spend(POSITION)
    }
}

/// The part of a reduced game that can be reached from some of the board's starts.
pub(super) struct Reduced {
    /// The rules.
    pub product: Product,
    /// The reachable positions.
    pub arena: CallArena,
    /// The point of each node.
    pub points: Vec<Point>,
    /// The node of each of those starts.
    pub roots: Vec<NodeIndex>,
}

impl Reduced {
    /// Explores `board` under `reduction`, from the starts with these numbers.
    pub fn new(
        board: &Arc<Board>,
        reduction: Reduction,
        starts: &[u32],
        work: &mut Work,
    ) -> Result<Self, Halt> {
        let mut product = Product::new(board, reduction);
        let mut explorer = Explorer::new(None);
        let roots =
            starts.iter().map(|&start| explorer.node(Point::start(board.starts[start as usize]))).collect();
        let explored = explorer.explore(&mut Metered { product: &mut product, work });
        work.budget.set_progress(format!("{} positions explored", explorer.positions.len()));
        explored?;
        Ok(Self { product, arena: explorer.arena, points: explorer.positions.into_iter().collect(), roots })
    }
}
