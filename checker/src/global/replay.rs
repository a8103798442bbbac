//! Checks a strategy by following it against every opponent at once.
//!
//! With the player's choices fixed, what is left is a pushdown system in which only the opponent chooses. Each of
//! its infinite plays is a path on which calls are either entered for good or skipped, and a skipped call counts
//! with the worst priority that it can show. So the strategy wins if the player is never stuck and no cycle of that
//! finite graph has a least priority of the opponent's. No game is solved.

use std::sync::Arc;

use recurve_games::Player;
use rustc_hash::FxHashMap;

use super::{Error, Instruction, PushdownStrategy};
use crate::parity::odd_cycle;
use recurve_reductions::global::{Board, Explorer, Point, PositionKind, Product, Reduction, Rules};

/// The game in which a strategy makes its player's choices. Its positions are the strategy's steps.
struct Replay<'a> {
    /// The reduced game.
    product: Product,
    /// What is followed.
    strategy: &'a PushdownStrategy,
    /// The point of each step that has been reached.
    points: Vec<Option<Point>>,
    /// The step after each call step and exit step.
    returns: FxHashMap<(u32, u32), u32>,
    /// The options at the point in hand.
    options: Vec<(Point, u32)>,
}

/// Checks that `strategy` wins from `starts`, and returns the point of each step that it reaches from them.
pub fn replay(
    board: &Arc<Board>,
    strategy: &PushdownStrategy,
    starts: &[(u32, u32)],
) -> Result<Vec<Option<Point>>, Error> {
    let reduction = Reduction::new(board, strategy.player, strategy.promise)?;
    let product = Product::new(board, reduction);
    let points = vec![None; strategy.steps.len()];
    let mut replay = Replay { product, strategy, points, returns: FxHashMap::default(), options: vec![] };
    let mut explorer = Explorer::new(Some(strategy.player));
    for &(number, step) in starts {
        let start = board.starts.get(number as usize).ok_or(Error::NoSuchStart(number))?;
        explorer.node(replay.place(step, Point::start(*start))?);
    }
    explorer.explore(&mut replay)?;
    let (graph, priorities) = explorer.stairs();
    let player = strategy.player;
    let cycle = odd_cycle(&graph, |vertex| priorities[vertex as usize].saturating_add(player.index() as u32));
    match cycle
        .and_then(|cycle| cycle.iter().find_map(|&vertex| explorer.positions.get_index(vertex as usize)))
    {
        Some(&step) => Err(Error::Cycle { step, player }),
        None => Ok(replay.points),
    }
}

impl Replay<'_> {
    /// Notes that `step` is taken at `point`, and returns it.
    fn place(&mut self, step: u32, point: Point) -> Result<u32, Error> {
        let known = self.points.get_mut(step as usize).ok_or(Error::NoSuchStep(step))?;
        if *known.get_or_insert(point) == point { Ok(step) } else { Err(Error::TwoPositions(step)) }
    }

    fn point(&self, step: u32) -> Point {
        self.points[step as usize].expect("a step is placed before it is explored")
    }

    fn choose(&mut self, step: u32, owner: Player, steps: &mut Vec<(u32, u32)>) -> Result<(), Error> {
        let (player, options) = (self.strategy.player, self.options.len());
        match &self.strategy.steps[step as usize] {
            _ if owner == player && options == 0 => return Err(Error::Lost { step, player }),
            &Instruction::Pick(choice, next) if owner == player => {
                let &(point, priority) =
                    self.options.get(choice as usize).ok_or(Error::NoSuchChoice { step, choice, options })?;
                steps.push((self.place(next, point)?, priority));
            }
            Instruction::Await(answers) if owner != player && answers.len() == options => {
                for (choice, &next) in answers.iter().enumerate() {
                    let (point, priority) = self.options[choice];
                    steps.push((self.place(next, point)?, priority));
                }
            }
            Instruction::Await(answers) if owner != player => {
                return Err(Error::Answers { step, answers: answers.len(), options });
            }
            _ => return Err(Error::Misfit { step, wanted: if owner == player { "pick" } else { "await" } }),
        }
        Ok(())
    }
}

impl Rules for Replay<'_> {
    type Position = u32;
    type Error = Error;

    fn kind(&mut self, step: u32, steps: &mut Vec<(u32, u32)>) -> Result<PositionKind<u32>, Error> {
        self.options.clear();
        match (self.product.kind(self.point(step), &mut self.options), &self.strategy.steps[step as usize]) {
            (PositionKind::Choice(owner), _) => {
                self.choose(step, owner, steps).map(|()| PositionKind::Choice(owner))
            }
            (PositionKind::Call { entry, priority }, Instruction::Call(first, returns)) => {
                for &(exit, next) in returns {
                    if self.returns.insert((step, exit), next).is_some() {
                        return Err(Error::TwoReturns { step, exit });
                    }
                }
                Ok(PositionKind::Call { entry: self.place(*first, entry)?, priority })
            }
            (PositionKind::Call { .. }, _) => Err(Error::Misfit { step, wanted: "call" }),
            (PositionKind::Exit, Instruction::Exit) => Ok(PositionKind::Exit),
            (PositionKind::Exit, _) => Err(Error::Misfit { step, wanted: "exit" }),
        }
    }

    fn resume(&mut self, step: u32, exit: u32) -> Result<u32, Error> {
        let next = *self.returns.get(&(step, exit)).ok_or(Error::NoReturn { step, exit })?;
        self.place(next, self.product.resume(self.point(step), self.point(exit)))
    }
}
