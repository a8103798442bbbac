//! Random recursive games, which shrink by losing edges and priorities.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use recurve::games::recursive::{Module, Recursive, Source, Target};
use recurve::games::{
    BoxId, Connective, Goal, Growth, ModuleId, NodeId, Objective, Player, Position, StackCondition, Stuck,
};

/// The nodes of a module. The first two are its entries, and the last two its exits.
const NODES: u32 = 5;
/// Its boxes.
const BOXES: u32 = 2;

pub fn objective() -> impl Strategy<Value = Objective> {
    let stack = |op, is| Some(StackCondition { op, is });
    let stacks = vec![
        None,
        None,
        stack(Connective::And, Growth::Bounded),
        stack(Connective::Or, Growth::Unbounded),
        stack(Connective::Or, Growth::Diverging),
    ];
    let goals = vec![Goal::Parity, Goal::Parity, Goal::Buchi, Goal::CoBuchi, Goal::True];
    (select(goals), select(stacks)).prop_map(|(goal, stack)| {
        let mut objective = Objective::from(goal);
        objective.stack = stack;
        objective
    })
}

/// A game in which the start's module cannot return, and player 1 has most of the say there, so that its calls
/// often want different things of their callees.
pub fn game(modules: u32) -> impl Strategy<Value = Recursive> {
    let all: Vec<_> = (0..modules).map(|index| module(index, modules)).collect();
    (all, objective(), select(vec![Stuck::Ends, Stuck::Loses])).prop_map(|(modules, objective, stuck)| {
        let mut game = Recursive::new(modules, (ModuleId(0), NodeId(0)), objective);
        game.stuck = stuck;
        game
    })
}

/// A game in which player 1 picks one of two loops round a call to one small module, so that the loops often want
/// different exits or priorities of it.
pub fn contested() -> impl Strategy<Value = Recursive> {
    (game(2), vec(0..5u32, 8)).prop_map(|(mut game, priorities)| {
        let mut main = Module::new("M0");
        let start = main.add_entry(Position::new("start", Player::One).with_priority(4));
        let mut priorities = priorities.into_iter();
        for site in ["a", "b"].map(|name| main.add_box(name, ModuleId(1), Player::One)) {
            main.add_edge(start, Target::Call(site, 0));
            for (exit, priority) in (0..2).zip(&mut priorities) {
                let after = main.add_node(node(format!("after{}_{exit}", site.0), Player::One, priority));
                main.add_edge(Source::Return(site, exit), after);
                main.add_edge(after, Target::Call(site, 0));
            }
        }
        let callee = &mut game.modules[1];
        for (node, priority) in callee.nodes.iter_mut().zip(priorities) {
            *node = self::node(node.name.to_string(), Player::Zero, 2 + priority);
        }
        // Each way on leads towards the exits, so that the callee cannot win by itself.
        callee.edges.retain(|edge| matches!(*edge, (Source::Node(from), Target::Node(to)) if from < to));
        callee.edges.extend(
            [(0, 1), (1, 3), (0, 2), (2, 4)].map(|(from, to)| (NodeId(from).into(), NodeId(to).into())),
        );
        game.modules[0] = main;
        game
    })
}

fn node(name: String, owner: Player, priority: u32) -> Position {
    Position::new(name, owner).with_priority(priority).with_mark(priority < 2)
}

fn module(index: u32, modules: u32) -> impl Strategy<Value = Module> {
    let owner = prop::bool::weighted(if index == 0 { 0.7 } else { 0.3 })
        .prop_map(|is_his| if is_his { Player::One } else { Player::Zero });
    let ends = if index == 0 { NODES - 2 } else { NODES };
    let target = prop_oneof![
        if index == 0 { 2 } else { 6 } => (0..ends).prop_map(|node| Target::Node(NodeId(node))),
        2 => (0..BOXES, prop::bool::weighted(0.2)).prop_map(|(site, port)| Target::Call(BoxId(site), port.into())),
    ];
    let callee = prop_oneof![1 => 0..modules, 4 => 1..modules];
    let edges = prop_oneof![1 => vec(target.clone(), 0), 30 => vec(target, 1..3)];
    let parts =
        (vec((owner.clone(), 0..5u32), NODES as usize), vec((owner, callee), BOXES as usize), vec(edges, 7));
    parts.prop_map(move |(nodes, boxes, edges)| {
        let mut module = Module::new(format!("M{index}"));
        for (number, (owner, priority)) in nodes.into_iter().enumerate() {
            module.add_node(node(format!("n{number}"), owner, priority));
        }
        (module.entries, module.exits) =
            (vec![NodeId(0), NodeId(1)], vec![NodeId(NODES - 2), NodeId(NODES - 1)]);
        for (number, (owner, callee)) in boxes.into_iter().enumerate() {
            module.add_box(format!("b{number}"), ModuleId(callee), owner);
        }
        let returns = (0..BOXES).flat_map(|site| [0, 1].map(|exit| Source::Return(BoxId(site), exit)));
        for (source, targets) in (0..NODES - 2).map(|node| NodeId(node).into()).chain(returns).zip(edges) {
            module.edges.extend(targets.into_iter().map(|target| (source, target)));
        }
        module
    })
}
