//! A run to a final configuration, read backwards off the interfaces.
//!
//! A path through the last round names the processes that it needs from the round before. Merging may have left
//! final processes out of that word, so the path through that round may have more of them, which then stay idle.
//! Once every process knows the global states at both ends of its turns, each finds its own moves.

use indexmap::IndexMap;
use recurve_games::dynamic::Op;
use recurve_games::{LocalId, StateId, SymbolId};
use recurve_reductions::rounds::interfaces::{Cut, CutId, Passage, Round};
use recurve_reductions::rounds::system::System;
use recurve_reductions::rounds::turns::SymbolicProcess;
use rustc_hash::FxBuildHasher;

use crate::Error;
use crate::runtime::work::{Halt, Work};

/// What one process has to do in one round.
struct Obligation {
    /// The global state at the start of its turn.
    from: StateId,
    /// The global and local state at the end.
    to: (StateId, LocalId),
}

/// The rules and process numbers of a run that is final at the end of the last of `rounds`.
pub(super) fn run(system: &System, rounds: &[Round], work: &mut Work) -> Result<Vec<(u32, u32)>, Halt> {
    // The obligations of each process, and the processes that take a turn in each round. Both run backwards.
    let (mut obligations, mut orders): (Vec<Vec<Obligation>>, Vec<Vec<usize>>) = (Vec::new(), Vec::new());
    let (mut word, mut end): (Vec<(SymbolicProcess, usize)>, _) = (Vec::new(), None);
    for round in rounds.iter().rev() {
        let (first, path) = path(system, round, &word, end, work)?;
        let (mut global, mut earlier, mut order) = (first, Vec::new(), Vec::new());
        for (passage, matched) in path {
            let Some(after) = passage.after else { continue };
            let process = matched.map_or(obligations.len(), |place| word[place].1);
            obligations.extend(matched.is_none().then(Vec::new));
            let to = round.cuts[passage.to.index()].1;
            obligations[process]
                .push(Obligation { from: std::mem::replace(&mut global, to), to: (to, after.local) });
            earlier.extend(passage.before.map(|letter| (letter, process)));
            order.push(process);
        }
        orders.push(order);
        (word, end) = (earlier, Some(first));
    }
    let mut turns = obligations
        .iter()
        .map(|obligations| moves(system, obligations, work))
        .collect::<Result<Vec<_>, _>>()?;
    let (mut numbers, mut run) = (IndexMap::<usize, (), FxBuildHasher>::default(), Vec::new());
    for process in orders.into_iter().rev().flatten() {
        let number = numbers.insert_full(process, ()).0 as u32;
        run.extend(turns[process].pop().into_iter().flatten().map(|rule| (rule, number)));
    }
    Ok(run)
}

/// Searches breadth first, and returns the start and the labels of a shortest way to a goal.
fn shortest<Node: std::hash::Hash + Eq + Clone, Label: Copy>(
    starts: impl Iterator<Item = Node>,
    is_goal: impl Fn(&Node) -> bool,
    successors: impl Fn(&Node) -> Vec<(Label, Node)>,
    cost: impl Fn(&Node) -> usize,
    work: &mut Work,
) -> Result<(Node, Vec<Label>), Halt> {
    let mut seen: IndexMap<Node, Option<(usize, Label)>, FxBuildHasher> =
        starts.map(|node| (node, None)).collect();
    let mut at = 0;
    loop {
        let lost = || Error::Solver("the interfaces promise a run that does not exist".into());
        let node = seen.get_index(at).ok_or_else(lost)?.0;
        if is_goal(node) {
            break;
        }
        let found = successors(node);
        work.spend(1 + found.iter().map(|(_, next)| cost(next)).sum::<usize>())?;
        for (label, next) in found {
            seen.entry(next).or_insert(Some((at, label)));
        }
        at += 1;
    }
    let mut labels = Vec::new();
    while let Some((earlier, label)) = seen[at] {
        labels.push(label);
        at = earlier;
    }
    labels.reverse();
    Ok((seen.get_index(at).expect("the way begins at a start").0.clone(), labels))
}

/// A passage, with the place in the wanted word of the process that it yields.
type Leg = (Passage, Option<usize>);

/// The first global state and the passages of a way through `round` that yields `word` among final processes, and
/// ends in the global state `end`, or else in a final one.
fn path(
    system: &System,
    round: &Round,
    word: &[(SymbolicProcess, usize)],
    end: Option<StateId>,
    work: &mut Work,
) -> Result<(StateId, Vec<Leg>), Halt> {
    let is_goal = |&(cut, done): &(CutId, usize)| {
        let Cut(place, global) = round.cuts[cut.index()];
        place.is_none()
            && done == word.len()
            && end.map_or(system.game.globals[global].marked, |end| end == global)
    };
    let successors = |&(cut, done): &(CutId, usize)| {
        let leg = |&passage: &Passage| match passage.after {
            Some(letter) if word.get(done).is_some_and(|wanted| wanted.0 == letter) => {
                Some(((passage, Some(done)), (passage.to, done + 1)))
            }
            Some(letter) if !system.is_final(letter.local) => None,
            _ => Some(((passage, None), (passage.to, done))),
        };
        round.passages[cut].iter().filter_map(leg).collect()
    };
    let ((start, _), legs) =
        shortest((0..round.starts).map(|cut| (CutId::new(cut), 0)), is_goal, successors, |_| 1, work)?;
    Ok((round.cuts[start.index()].1, legs))
}

/// One process part of the way through its obligations.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Progress {
    /// How many obligations are left after the current one.
    left: usize,
    /// The global and local state.
    states: (StateId, LocalId),
    /// The stack, top last.
    stack: Vec<SymbolId>,
    /// Whether the process has moved at all. Its first turn must make it exist.
    has_moved: bool,
}

/// The rules with which a process meets each of its obligations. Both lists run backwards.
fn moves(system: &System, obligations: &[Obligation], work: &mut Work) -> Result<Vec<Vec<u32>>, Halt> {
    let is_met = |now: &Progress| now.has_moved && now.states == obligations[now.left].to;
    let successors = |now: &Progress| {
        let mut found = Vec::new();
        if now.left > 0 && is_met(now) {
            let states = (obligations[now.left - 1].from, now.states.1);
            found.push((None, Progress { left: now.left - 1, states, ..now.clone() }));
        }
        for (number, rule) in system.rules(now.states.0, now.states.1) {
            let mut next = Progress { states: rule.to, has_moved: true, ..now.clone() };
            match rule.op {
                Op::Pop(symbol) if next.stack.pop() != Some(symbol) => continue,
                Op::Push(symbol) => next.stack.push(symbol),
                _ => {}
            }
            found.push((Some(number), next));
        }
        found
    };
    let left = obligations.len() - 1;
    let start = Progress {
        left,
        states: (obligations[left].from, system.game.start.1),
        stack: Vec::new(),
        has_moved: false,
    };
    let (_, labels) = shortest(
        [start].into_iter(),
        |now| now.left == 0 && is_met(now),
        successors,
        |now| 16 + now.stack.len() / 2,
        work,
    )?;
    Ok(labels.rsplit(Option::is_none).map(|turn| turn.iter().flatten().copied().collect()).collect())
}
