//! Small recursive games for property tests. A failing one shrinks by losing modules, boxes and edges.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};
use recurve::games::recursive::{Module, Recursive, Source, Target};
use recurve::games::{BoxId, Goal, ModuleId, NodeId, Player, Position, Stuck};

/// The same cases on every run, and no file of past failures.
pub fn cases(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// A module whose references are still to be resolved.
#[derive(Clone, Debug)]
struct Sketch {
    entries: usize,
    exits: usize,
    /// The owner of each node that is no exit, and whether it is marked.
    nodes: Vec<(Player, bool)>,
    boxes: Vec<(Index, Player)>,
    edges: Vec<(Index, Index)>,
}

fn sketch() -> impl Strategy<Value = Sketch> {
    let player = || prop_oneof![3 => Just(Player::Zero), 1 => Just(Player::One)];
    let nodes = vec((player(), proptest::bool::weighted(0.12)), 2..5);
    (1..3usize, 1..4usize, nodes, vec((any::<Index>(), player()), 0..3), vec(any::<(Index, Index)>(), 0..16))
        .prop_map(|(entries, exits, nodes, boxes, edges)| Sketch { entries, exits, nodes, boxes, edges })
}

fn module(number: usize, sketches: &[Sketch]) -> Module {
    let (sketch, mut module) = (&sketches[number], Module::new(format!("M{number}")));
    let (mut sources, mut targets) = (Vec::<Source>::new(), Vec::<Target>::new());
    for (place, &(owner, marked)) in sketch.nodes.iter().enumerate() {
        let node = module.add_node(Position::new(format!("n{place}"), owner).with_mark(marked && place > 0));
        module.entries.extend((place < sketch.entries).then_some(node));
        sources.push(node.into());
        targets.push(node.into());
    }
    for place in 0..sketch.exits {
        targets.push(module.add_exit(Position::new(format!("x{place}"), Player::Zero)).into());
    }
    for (place, &(callee, owner)) in sketch.boxes.iter().enumerate() {
        let (site, callee) = (BoxId::new(place), callee.index(sketches.len()));
        module.add_box(format!("b{place}"), ModuleId::new(callee), owner);
        sources.extend((0..sketches[callee].exits as u32).map(|exit| Source::Return(site, exit)));
        targets.extend((0..sketches[callee].entries as u32).map(|entry| Target::Call(site, entry)));
    }
    module.edges = sketch.edges.iter().map(|(from, to)| (*from.get(&sources), *to.get(&targets))).collect();
    module
}

/// A `reach` or `avoid` game of up to three modules.
pub fn small_game() -> impl Strategy<Value = Recursive> {
    let goal = prop_oneof![3 => Just(Goal::Reach), 1 => Just(Goal::Avoid)];
    let stuck = prop_oneof![Just(Stuck::Loses), Just(Stuck::Ends)];
    (vec(sketch(), 1..4), goal, stuck).prop_map(|(sketches, goal, stuck)| {
        let modules = (0..sketches.len()).map(|number| module(number, &sketches)).collect();
        let mut game = Recursive::new(modules, (ModuleId(0), NodeId(0)), goal);
        game.stuck = stuck;
        game
    })
}
