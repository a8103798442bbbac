//! Waiting stretches that player 1 can make as long as he likes, with no help from player 0.
//!
//! The plays that avoid every choice of player 0 form a pushdown system, and its returning calls form a grammar with a
//! symbol for each node and exit. A long wait repeats either a position, or a call that is not returned from, or a
//! return. In the first two cases player 1 can wait for ever, which the game with a queue has found already. What is
//! left is a derivation `A → u A v` in which a request is open throughout `v`: he pushes with `u` as often as he
//! likes, and the request waits while the stack unwinds.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use recurve_checker::global::{
    Board, Clock, Explorer, Gauge, Node, ON_TIME, Phase, Point, Product, Reduction, Rules, Shape, WAITING,
};
use recurve_checker::parity::Components;
use recurve_games::parity::Graph;
use recurve_games::{Player, TimingMode};
use rustc_hash::FxHashSet;

use super::effort::{Effort, POSITION};
use super::reduced::{Metered, Situations};
use crate::Stop;

/// The result of the analysis.
pub(super) struct Pumps {
    /// The starts from which player 1 beats every bound.
    pub lost: Vec<u32>,
    /// Whether player 0 has no choices, so that she wins the other starts if she wins with a queue.
    pub is_complete: bool,
}

/// The game with a queue, cut off at the choices of player 0. Forgetting stays, as a way to pick a request to watch.
struct Unaided<'a, 'b> {
    /// The whole game.
    rules: Metered<'a, 'b>,
    /// Whether a choice has been cut off.
    has_choices: bool,
}

impl Rules for Unaided<'_, '_> {
    type Position = Point;
    type Error = Stop;

    fn shape(&mut self, point: Point, steps: &mut Vec<(Point, u32)>) -> Result<Shape<Point>, Stop> {
        let shape = self.rules.shape(point, steps)?;
        let is_hers =
            matches!(shape, Shape::Choice(Player::Zero)) && self.rules.product.phase(point) == Phase::Play;
        if is_hers && steps.iter().any(|step| *step != steps[0]) {
            self.has_choices = true;
            steps.clear();
        }
        // With these priorities, player 0's worst summary says whether a request can be open all the way.
        steps.iter_mut().for_each(|(_, priority)| *priority = ON_TIME.max(*priority));
        Ok(shape)
    }

    fn resume(&mut self, call: Point, exit: Point) -> Result<Point, Stop> {
        self.rules.resume(call, exit)
    }

    fn tick(&mut self) -> Result<(), Stop> {
        self.rules.tick()
    }
}

/// Looks for pumps from the starts with these numbers.
///
/// One pump beats every bound that must hold throughout. In the other modes it must lie on a cycle that is free of
/// requests somewhere, so that each time round a new request waits longer.
pub(super) fn find(
    board: &Rc<Board>,
    mode: TimingMode,
    starts: &[u32],
    effort: &mut Effort,
) -> Result<Pumps, Stop> {
    let mut product =
        Product::new(board, Reduction { clock: Clock::Queue { forgets: true }, gauge: Gauge::Off });
    let mut explorer = Explorer::new(Some(Player::Zero));
    let roots: Vec<u32> =
        starts.iter().map(|&start| explorer.node(Point::start(board.starts[start as usize]))).collect();
    let mut rules = Unaided { rules: Metered { product: &mut product, effort }, has_choices: false };
    explorer.explore(&mut rules)?;
    let is_complete = !rules.has_choices;
    let (symbols, pumpable) = pumpable_symbols(&explorer, effort)?;
    let (stairs, _) = explorer.stairs();
    let component = component_numbers(&stairs);
    let idle = explorer.positions.iter().zip(&component).filter(|(point, _)| point.is_idle());
    let restful: FxHashSet<u32> = idle.map(|(_, &component)| component).collect();
    let skips_a_pump = |&call: &u32| {
        let Node::Call { entry, returns, .. } = &explorer.arena.nodes[call as usize] else { return false };
        let own = component[call as usize];
        returns.iter().any(|&(exit, to)| {
            let recurs = component[to as usize] == own && restful.contains(&own);
            symbols.get_index_of(&(*entry, exit)).is_some_and(|symbol| pumpable[symbol])
                && (recurs || mode == TimingMode::BoundedUniform)
        })
    };
    let doomed = reaching(&stairs, (0..explorer.positions.len() as u32).filter(skips_a_pump).collect());
    let lost = starts.iter().zip(roots).filter(|&(_, root)| doomed[root as usize]).map(|(&start, _)| start);
    Ok(Pumps { lost: lost.collect(), is_complete })
}

/// The symbols of the grammar, and those of them that can derive a pump.
fn pumpable_symbols(
    explorer: &Explorer<Point>,
    effort: &mut Effort,
) -> Result<(Situations<(u32, u32)>, FixedBitSet), Stop> {
    let nodes = 0..explorer.positions.len() as u32;
    let symbols: Situations<_> =
        nodes.flat_map(|node| explorer.exits(node).iter().map(move |&exit| (node, exit))).collect();
    let symbol = |node, exit| symbols.get_index_of(&(node, exit)).map(|symbol| symbol as u32);
    // `derives` has an edge to every symbol on the right of a rule, and `spine` only where what follows it waits.
    let (mut derives, mut spine, mut unwinding) = (Graph::default(), Graph::default(), vec![]);
    for (&(node, exit), from) in symbols.iter().zip(0..) {
        let mut last: Vec<u32> =
            explorer.arena.steps(node).iter().filter_map(|&(to, _)| symbol(to, exit)).collect();
        let (mut called, mut waited_for) = (vec![], vec![]);
        if let Node::Call { entry, returns, .. } = &explorer.arena.nodes[node as usize] {
            for &(taken, to) in returns {
                let Some(priority) = explorer.summary(to, exit) else { continue };
                last.extend(symbol(to, exit));
                if priority >= WAITING { &mut waited_for } else { &mut called }.extend(symbol(*entry, taken));
            }
        }
        effort.spend(POSITION * (1 + last.len() as u64))?;
        derives.push(last.iter().chain(&waited_for).chain(&called).copied());
        spine.push(last.iter().chain(&waited_for).copied());
        unwinding.extend(waited_for.into_iter().map(|to| (from, to)));
    }
    let component = component_numbers(&spine);
    unwinding.retain(|&(from, to)| component[from as usize] == component[to as usize]);
    let pumpable = reaching(&derives, unwinding.into_iter().map(|(from, _)| from).collect());
    Ok((symbols, pumpable))
}

/// For each vertex, a number that it shares with exactly those of its strongly connected component.
fn component_numbers(graph: &Graph) -> Vec<u32> {
    let (vertices, mut numbers) = (Vec::from_iter(graph.vertices()), vec![0; graph.len()]);
    let name = |members: &[u32]| members.iter().for_each(|&member| numbers[member as usize] = members[0]);
    Components::new(graph.len()).split(&vertices, |vertex| graph.successors(vertex), name);
    numbers
}

/// The vertices that can reach one of `targets`.
fn reaching(graph: &Graph, mut targets: Vec<u32>) -> FixedBitSet {
    let (reversed, mut found) = (graph.reversed(), FixedBitSet::with_capacity(graph.len()));
    while let Some(vertex) = targets.pop() {
        if !found.put(vertex as usize) {
            targets.extend(reversed.successors(vertex));
        }
    }
    found
}
