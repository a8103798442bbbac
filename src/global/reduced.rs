//! Reduced games as the engines get them, and their answers.

use std::hash::Hash;
use std::rc::Rc;

use indexmap::IndexSet;
use recurve_checker::global::{Arena, Board, Explorer, Point, Product, Reduction, Rules, Shape, Step};
use recurve_games::Player;
use rustc_hash::FxBuildHasher;

use super::effort::{Effort, POSITION};
use crate::Stop;

/// Solves an arena from each of these roots. It goes on until each of these players has a plan for her wins.
pub(super) type Solver = fn(&Arena, &[u32], &[Player], &mut Effort) -> Result<Solved, Stop>;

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
    pub steps: Vec<Step>,
    /// The node of each step.
    pub nodes: Vec<u32>,
}

/// Numbers the situations that a plan meets, in the order in which it meets them.
pub(super) type Situations<T> = IndexSet<T, FxBuildHasher>;

/// The number of `situation`, which is added if it is new.
pub(super) fn number<T: Eq + Hash>(situations: &mut Situations<T>, situation: T) -> u32 {
    situations.insert_full(situation).0 as u32
}

/// A product that is explored under a budget.
pub(super) struct Metered<'a, 'b> {
    /// The rules.
    pub product: &'a mut Product,
    /// What pays for the exploration.
    pub effort: &'a mut Effort<'b>,
}

impl Rules for Metered<'_, '_> {
    type Position = Point;
    type Error = Stop;

    fn shape(&mut self, point: Point, steps: &mut Vec<(Point, u32)>) -> Result<Shape<Point>, Stop> {
        Ok(self.product.shape(point, steps))
    }

    fn resume(&mut self, call: Point, exit: Point) -> Result<Point, Stop> {
        Ok(self.product.resume(call, exit))
    }

    fn tick(&mut self) -> Result<(), Stop> {
        self.effort.spend(POSITION)
    }
}

/// The part of a reduced game that can be reached from some of the board's starts.
pub(super) struct Reduced {
    /// The rules.
    pub product: Product,
    /// The reachable positions.
    pub arena: Arena,
    /// The point of each node.
    pub points: Vec<Point>,
    /// The node of each of those starts.
    pub roots: Vec<u32>,
}

impl Reduced {
    /// Explores `board` under `reduction`, from the starts with these numbers.
    pub fn new(
        board: &Rc<Board>,
        reduction: Reduction,
        starts: &[u32],
        effort: &mut Effort,
    ) -> Result<Self, Stop> {
        let mut product = Product::new(board, reduction);
        let mut explorer = Explorer::new(None);
        let roots =
            starts.iter().map(|&start| explorer.node(Point::start(board.starts[start as usize]))).collect();
        let explored = explorer.explore(&mut Metered { product: &mut product, effort });
        effort.note(format!("{} positions explored", explorer.positions.len()));
        explored?;
        Ok(Self { product, arena: explorer.arena, points: explorer.positions.into_iter().collect(), roots })
    }
}
