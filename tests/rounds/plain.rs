//! The games as the paper defines them, cut off and solved in full. Nothing here is shared with the engines.

use std::hash::Hash;

use indexmap::IndexSet;
use recurve::games::dynamic::{Dynamic, Op, Schedule};
use recurve::games::multi_pushdown::{self, MultiPushdown};
use recurve::games::parity::Parity;
use recurve::games::{Goal, LocalId, Player, StateId, Stuck, SymbolId};
use recurve::{Options, Verdict};

/// What happens at a position.
enum Node<P> {
    /// This player has won.
    Won(Player),
    /// The position lies past the cut-offs.
    Cut,
    /// The owner, the priority, the successors, and who wins if there are none.
    Open(Player, u32, Vec<P>, Player),
}

/// The verdict if it is the same whoever gets the positions past the cut-offs.
fn verdict<P: Hash + Eq>(start: P, look: impl Fn(&P) -> Node<P>) -> Verdict {
    let (mut positions, mut games) = (IndexSet::from([start]), [Parity::default(), Parity::default()]);
    while let Some(position) = positions.get_index(games[0].graph.len()) {
        let (owners, priority, next) = match look(position) {
            Node::Open(owner, priority, next, _) if !next.is_empty() => ([owner; 2], priority, next),
            Node::Won(winner) | Node::Open(.., winner) => ([winner.opponent(); 2], 0, Vec::new()),
            Node::Cut => ([Player::Zero, Player::One], 0, Vec::new()),
        };
        let next: Vec<u32> =
            next.into_iter().map(|position| positions.insert_full(position).0 as u32).collect();
        games
            .iter_mut()
            .zip(owners)
            .for_each(|(game, owner)| _ = game.add_vertex(owner, priority, next.clone()));
    }
    match games.map(|game| recurve::solve(&game.into(), &Options::default()).unwrap().verdict) {
        [against, in_favour] if against == in_favour => against,
        _ => Verdict::Unknown,
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Configuration {
    global: StateId,
    processes: Vec<(LocalId, Vec<SymbolId>)>,
    /// The processes that have moved in this context, in ascending order.
    moved: Vec<usize>,
    last: usize,
    round: u32,
    steps: u32,
}

/// The verdict of a dynamic game with at most so many processes, stack symbols on each, and steps.
pub fn dynamic(game: &Dynamic, processes: usize, height: usize, steps: Option<u32>) -> Verdict {
    let start =
        Configuration { global: game.start.0, processes: vec![], moved: vec![], last: 0, round: 1, steps: 0 };
    verdict(start, |now| {
        let global = &game.globals[now.global];
        let is_final = |local| game.final_locals.as_ref().is_none_or(|finals| finals.contains(local));
        let next = successors(game, now, steps.is_some());
        if now.processes.len() > processes || now.processes.iter().any(|process| process.1.len() > height) {
            Node::Cut
        } else if global.marked && now.processes.iter().all(|process| is_final(&process.0)) {
            Node::Won(Player::Zero)
        } else if Some(now.steps) == steps && !next.is_empty() {
            Node::Cut
        } else {
            let if_stuck = if game.stuck == Stuck::Loses { global.owner.opponent() } else { Player::One };
            Node::Open(global.owner, 1, next, if_stuck)
        }
    })
}

fn successors(game: &Dynamic, now: &Configuration, counts_steps: bool) -> Vec<Configuration> {
    let mut found = Vec::new();
    for (mover, rule) in itertools::iproduct!(0..=now.processes.len(), &game.rules) {
        let (local, mut stack) = now.processes.get(mover).cloned().unwrap_or((game.start.1, Vec::new()));
        match rule.op {
            _ if rule.from != (now.global, local) => continue,
            Op::Pop(symbol) if stack.pop() != Some(symbol) => continue,
            Op::Push(symbol) => stack.push(symbol),
            _ => {}
        }
        let steps = now.steps + u32::from(counts_steps);
        let mut next = Configuration { global: rule.to.0, last: mover, steps, ..now.clone() };
        next.processes.splice(mover..now.processes.len().min(mover + 1), [(rule.to.1, stack)]);
        let bound = match game.schedule {
            Schedule::Rounds(bound) => {
                next.round += u32::from(mover < now.last);
                bound
            }
            Schedule::Contexts(bound) => {
                match now.moved.binary_search(&mover) {
                    Ok(_) if mover == now.last => {}
                    Ok(_) => (next.moved, next.round) = (vec![mover], now.round + 1),
                    Err(place) => next.moved.insert(place, mover),
                }
                bound
            }
            other => panic!("{other:?} is not in the paper"),
        };
        found.extend((next.round <= bound).then_some(next));
    }
    found
}

/// The verdict of a multi-pushdown game with at most so many symbols on all stacks together.
pub fn multi_pushdown(game: &MultiPushdown, height: usize) -> Verdict {
    use multi_pushdown::Op;
    let goal = game.objective.goal;
    verdict(
        (game.start, vec![Vec::new(); game.stacks as usize], None, 1),
        |(state, stacks, active, phase)| {
            let here = &game.states[*state];
            let step = |rule: &multi_pushdown::Rule| {
                let mut stacks: Vec<Vec<SymbolId>> = stacks.clone();
                let (stack, top) = match rule.op {
                    Op::Internal => return Some((rule.to, stacks, *active, *phase)),
                    Op::Push(stack, symbol) => {
                        stacks[stack as usize].push(symbol);
                        return Some((rule.to, stacks, *active, *phase));
                    }
                    Op::Pop(stack, symbol) => (stack, Some(symbol)),
                    Op::Zero(stack) => (stack, None),
                };
                let phase = phase + u32::from(active.is_some_and(|active| active != stack));
                (stacks[stack as usize].pop() == top && phase <= game.phases).then_some((
                    rule.to,
                    stacks,
                    Some(stack),
                    phase,
                ))
            };
            let priority = match (goal, here.marked) {
                (Goal::Reach, true) => return Node::Won(Player::Zero),
                (Goal::Avoid, true) => return Node::Won(Player::One),
                _ if stacks.iter().map(Vec::len).sum::<usize>() > height => return Node::Cut,
                (Goal::Parity, _) => here.priority,
                (Goal::Reach | Goal::Buchi, false) | (Goal::CoBuchi, true) => 1,
                (Goal::CoBuchi, false) => 2,
                _ => 0,
            };
            let if_stuck = match (game.stuck, goal) {
                (Stuck::Loses, _) => here.owner.opponent(),
                (_, Goal::Avoid) => Player::Zero,
                _ => Player::One,
            };
            let next = game.rules.iter().filter(|rule| rule.from == *state).filter_map(step).collect();
            Node::Open(here.owner, priority, next, if_stuck)
        },
    )
}
