//! Reads the strategy off an evaluation in which the root wins.

use recurve_checker::modular::{Plan, Strategy};
use recurve_encodings::modular::{Kind, Place, Vertex};

use super::evaluate::Evaluator;

/// The strategy of the latest global evaluation, cut down to what its plays visit.
///
/// A return is followed only once the callee is seen to reach its exit, so each plan promises no more exits than
/// it uses.
pub(super) fn strategy(evaluator: &Evaluator) -> Strategy {
    let arena = evaluator.arena;
    let (mut visited, mut waiting) = (arena.table(false), vec![arena.root()]);
    let mut moves = vec![Vec::new(); arena.instances.len()];
    while let Some(vertex) = waiting.pop() {
        if std::mem::replace(&mut visited[vertex], true) {
            continue;
        }
        let mut take = |from: Vertex, position: usize| {
            moves[arena.instance_number(from)].extend(arena.move_to(from, position));
            waiting.push(arena.successors(from)[position]);
        };
        match arena.kind(vertex) {
            Kind::Choice => take(vertex, evaluator.winning_move(vertex)),
            Kind::Demand | Kind::Call => {
                for (position, (_, guard)) in arena.guarded_successors(vertex).enumerate() {
                    if guard.is_none_or(|exit| visited[exit]) {
                        take(vertex, position);
                    }
                }
            }
            Kind::Exit => {
                let position = (vertex - arena.instance(vertex).vertices.start) as usize + 1;
                let calls = evaluator.callers(arena.instance_number(vertex)).iter();
                for &call in calls.filter(|&&call| visited[call]) {
                    take(call, position);
                }
            }
        }
    }
    let entered = arena.instances.iter().zip(moves).filter(|(instance, _)| visited[instance.entry]);
    let plans = entered.map(|(instance, mut moves)| {
        moves.sort_unstable();
        moves.dedup();
        let node = |exit| if let Place::Node(node) = arena.place(exit) { Some(node) } else { None };
        let exits = instance.exits().filter(|&exit| visited[exit]).filter_map(node).collect();
        Plan { module: instance.module, entry: instance.entry_node, exits, moves }
    });
    Strategy { instances: plans.collect() }
}
