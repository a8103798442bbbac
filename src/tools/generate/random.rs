//! Random games of each kind, tuned so that both verdicts are common and the corner cases all occur.

use fastrand::Rng;
use itertools::Itertools;
use recurve_games::dynamic::{self, Dynamic, Schedule};
use recurve_games::multi_pushdown::{self, MultiPushdown};
use recurve_games::parity::{Decisive, Parity};
use recurve_games::pushdown::{Configuration, Pushdown, Rule};
use recurve_games::recursive::{Module, Recursive, Source, Target};
use recurve_games::threads::{self, Threads, Transition};
use recurve_games::{
    Connective, Game, Goal, Growth, LocalId, ModuleId, NodeId, Objective, Player, Position, StackCondition,
    StateId, Stuck, SymbolId, Timing, TimingMode,
};

use super::chance::{Draw, names};

/// How many moves a position has: one is drawn from this list.
const DEGREES: &[u32] = &[0, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 3, 3, 3];
/// The goals that speak of infinite plays.
const LIMIT_GOALS: &[Goal] = &[Goal::Buchi, Goal::CoBuchi, Goal::Parity, Goal::Parity, Goal::True];

pub(super) fn modular(size: u32, rng: &mut Rng) -> Recursive {
    let goal = rng.pick(&[Goal::Reach, Goal::Avoid]);
    recursive_with(size, goal.into(), rng)
}

pub(super) fn global(size: u32, rng: &mut Rng) -> Recursive {
    recursive_with(size, any_goal(rng).into(), rng)
}

pub(super) fn pushdown(size: u32, rng: &mut Rng) -> Pushdown {
    pushdown_with(size, any_goal(rng).into(), rng)
}

pub(super) fn stack(size: u32, rng: &mut Rng) -> Game {
    let mut objective = Objective::from(rng.pick(LIMIT_GOALS));
    objective.stack = Some(stack_condition(rng));
    one_stack(size, objective, rng)
}

pub(super) fn timing(size: u32, rng: &mut Rng) -> Game {
    let mut objective = Objective::from(rng.pick(&[Goal::Buchi, Goal::Parity]));
    let mode = rng.pick(TimingMode::ALL);
    objective.timing = Some(Timing { mode, bound: mode.is_uniform().then(|| rng.u32(..5)) });
    if !mode.is_uniform() && rng.chance(75) {
        objective.stack = Some(StackCondition { op: Connective::And, is: Growth::Bounded });
    } else if mode.is_uniform() && rng.chance(30) {
        objective.stack = Some(stack_condition(rng));
    }
    one_stack(size, objective, rng)
}

fn any_goal(rng: &mut Rng) -> Goal {
    if rng.chance(30) { rng.pick(&[Goal::Reach, Goal::Avoid]) } else { rng.pick(LIMIT_GOALS) }
}

fn stack_condition(rng: &mut Rng) -> StackCondition {
    StackCondition { op: rng.pick(Connective::ALL), is: rng.pick(Growth::ALL) }
}

fn one_stack(size: u32, objective: Objective, rng: &mut Rng) -> Game {
    if rng.chance(25) {
        recursive_with(size, objective, rng).into()
    } else {
        pushdown_with(size, objective, rng).into()
    }
}

fn positions(prefix: &str, count: u32, goal: Goal, rng: &mut Rng) -> Vec<Position> {
    let marked_percent = if matches!(goal, Goal::Reach | Goal::Avoid) { 15 } else { 40 };
    let position = |name| {
        let priority = if goal == Goal::Parity { rng.u32(..4) } else { 0 };
        let marked = goal.has_set() && rng.chance(marked_percent);
        Position::new(name, rng.player()).with_priority(priority).with_mark(marked)
    };
    names(prefix, count).into_iter().map(position).collect()
}

fn recursive_with(size: u32, objective: Objective, rng: &mut Rng) -> Recursive {
    let mut modules = (0..size).map(|number| interface(number, objective.goal, rng)).collect_vec();
    let ports = modules.iter().map(|module| (module.entries.len() as u32, module.exits.len() as u32));
    let ports = ports.collect_vec();
    for module in &mut modules {
        fill_body(module, &ports, rng);
    }
    if matches!(objective.goal, Goal::Reach | Goal::Avoid) {
        let main = &mut modules[0];
        // A marked start would decide the game at once, and a marked exit makes the calls matter.
        main.nodes[0].marked = rng.chance(2);
        if let Some(&exit) = main.exits.first() {
            main.nodes[exit].marked = true;
        }
    }
    let mut game = Recursive::new(modules, (ModuleId(0), NodeId(0)), objective);
    game.stuck = rng.pick(Stuck::ALL);
    game
}

/// A module with its nodes and ports, whose first node is an entry.
fn interface(number: u32, goal: Goal, rng: &mut Rng) -> Module {
    let mut module = Module::new(format_args!("M{number}"));
    // A play that leaves the first module ends, which loses under every goal for infinite plays.
    let is_endless = number == 0 && LIMIT_GOALS.contains(&goal) && rng.chance(70);
    let exits = if is_endless { 0 } else { rng.pick(&[0, 1, 1, 2, 2, 2, 2, 3]) };
    for entry in positions("e", rng.pick(&[1, 1, 2]), goal, rng) {
        module.add_entry(entry);
    }
    for node in positions("n", rng.u32(..3), goal, rng) {
        module.add_node(node);
    }
    for exit in positions("x", exits, goal, rng) {
        module.add_exit(exit);
    }
    if matches!(goal, Goal::Reach | Goal::Avoid) && rng.chance(70) {
        for node in &mut module.nodes {
            node.marked = false;
        }
    }
    module
}

/// Adds boxes and edges. `ports` holds each module's numbers of entries and exits.
fn fill_body(module: &mut Module, ports: &[(u32, u32)], rng: &mut Rng) {
    let nodes = (0..module.nodes.len()).map(NodeId::new);
    let mut sources =
        nodes.clone().filter(|node| !module.exits.contains(node)).map(Source::Node).collect_vec();
    let mut targets = nodes.chain(module.exits.iter().copied()).map(Target::Node).collect_vec();
    for name in names("b", rng.u32(..4)) {
        let callee = ModuleId(rng.u32(..ports.len() as u32));
        let site = module.add_box(name, callee, rng.player());
        let (entries, exits) = ports[callee];
        targets.extend((0..2).flat_map(|_| 0..entries).map(|entry| Target::Call(site, entry)));
        sources.extend((0..exits).map(|exit| Source::Return(site, exit)));
    }
    for source in sources {
        let chosen = (0..rng.pick(DEGREES)).map(|_| rng.pick(&targets)).unique();
        module.edges.extend(chosen.map(|target| (source, target)));
    }
}

/// A pushdown game. Symbol 0 is the bottom of the stack, which most games never remove.
fn pushdown_with(size: u32, objective: Objective, rng: &mut Rng) -> Pushdown {
    let mut states = positions("q", size, objective.goal, rng);
    if matches!(objective.goal, Goal::Reach | Goal::Avoid) && size > 1 {
        states[0].marked = rng.chance(2);
        states[size as usize - 1].marked = true;
    }
    let (symbols, keeps_bottom) = (rng.u32(2..=3), rng.chance(70));
    let word = |length: u32, rng: &mut Rng| (0..length).map(|_| SymbolId(rng.u32(1..symbols))).collect_vec();
    let mut rules = Vec::new();
    for (from, top) in (0..size).map(StateId).cartesian_product((0..symbols).map(SymbolId)) {
        for _ in 0..rng.pick(DEGREES) {
            let mut write = word(rng.pick(&[0, 0, 0, 1, 1, 2, 2, 3]), rng);
            if top == SymbolId(0) && keeps_bottom {
                write.pop();
                write.push(top);
            }
            rules.push(Rule { from, top, to: StateId(rng.u32(..size)), write });
        }
    }
    let mut stack = word(rng.u32(..3), rng);
    stack.push(SymbolId(0));
    let start = Configuration { state: StateId(0), stack };
    let rules = rules.into_iter().unique().collect();
    let mut game = Pushdown::new(states, names("a", symbols), rules, start, objective);
    game.stuck = rng.pick(&[Stuck::Loses, Stuck::Loses, Stuck::Ends]);
    if !keeps_bottom && rng.chance(60) {
        game.on_empty = Some((0..size).filter(|_| rng.bool()).map(StateId).collect());
    }
    game
}

pub(super) fn parity(size: u32, rng: &mut Rng) -> Parity {
    let mut game = Parity::default();
    game.decisive = Decisive::Greatest;
    let (priorities, most_edges) = (rng.pick(&[3, 6, size + 1, size + 1]), rng.u32(2..=4));
    for _ in 0..size {
        let (owner, priority, degree) = (rng.player(), rng.u32(..priorities), rng.u32(1..=most_edges));
        game.add_vertex(owner, priority, (0..degree).map(|_| rng.u32(..size)).sorted_unstable().dedup());
    }
    game
}

/// A dynamic game whose rules mostly lead on towards the last global state, which is the final one.
pub(super) fn dynamic(size: u32, rng: &mut Rng) -> Dynamic {
    let (two_players, symbols, locals) = (rng.bool(), rng.pick(&[0, 1, 2]), rng.u32(2..=3));
    let mut globals = positions("s", size + 1, Goal::True, rng);
    for global in &mut globals {
        global.owner = if two_players && rng.chance(40) { Player::One } else { Player::Zero };
    }
    globals[size as usize].marked = true;
    let mut rules = Vec::new();
    for (global, local) in (0..size).cartesian_product(0..locals) {
        for _ in 0..rng.pick(&[0, 1, 1, 2]) {
            let next =
                if rng.chance(75) { size.min(global + rng.pick(&[1, 1, 2])) } else { rng.u32(..=global) };
            let op = match rng.u32(..4) {
                0 if symbols > 0 => dynamic::Op::Push(SymbolId(rng.u32(..symbols))),
                1 if symbols > 0 => dynamic::Op::Pop(SymbolId(rng.u32(..symbols))),
                _ => dynamic::Op::Internal,
            };
            let (from, to) = ((StateId(global), LocalId(local)), (StateId(next), LocalId(rng.u32(..locals))));
            rules.push(dynamic::Rule { from, to, op });
        }
    }
    let schedule =
        if rng.chance(75) { Schedule::Rounds(rng.u32(1..=2)) } else { Schedule::Contexts(rng.u32(1..=4)) };
    let (rules, start) = (rules.into_iter().unique().collect(), (StateId(0), LocalId(0)));
    let mut game = Dynamic::new(globals, names("l", locals), names("A", symbols), rules, start, schedule);
    game.final_locals = rng.chance(60).then(|| (1..locals).map(LocalId).collect());
    game.stuck = rng.pick(&[Stuck::Ends, Stuck::Ends, Stuck::Loses]);
    game
}

/// The question whether a thread transition system can cover a target, within a few rounds.
pub(super) fn threads(size: u32, rng: &mut Rng) -> Dynamic {
    let locals = rng.u32(2..=4);
    let mut transitions = Vec::new();
    for from in (0..=size).cartesian_product(0..locals) {
        for _ in 0..rng.pick(&[0, 1, 1, 2]) {
            transitions.push(Transition {
                from,
                to: (rng.u32(..=size), rng.u32(..locals)),
                spawns: rng.chance(15),
            });
        }
    }
    let target =
        threads::Target { shared: size, threads: (0..rng.u32(1..=2)).map(|_| rng.u32(1..locals)).collect() };
    let system = Threads::new(size + 1, locals, transitions);
    system.game(&target, Schedule::Rounds(rng.u32(1..=3))).expect("the target is in the system, and small")
}

pub(super) fn multi_pushdown(size: u32, rng: &mut Rng) -> MultiPushdown {
    use multi_pushdown::Op;

    let (goal, stacks, symbols) = (any_goal(rng), rng.pick(&[1, 2, 2, 2, 3]), rng.u32(1..=2));
    let mut rules = Vec::new();
    for from in (0..size).map(StateId) {
        for _ in 0..rng.u32(1..=4) {
            let (stack, symbol) = (rng.u32(..stacks), SymbolId(rng.u32(..symbols)));
            let (push, pop) = (Op::Push(stack, symbol), Op::Pop(stack, symbol));
            let op = rng.pick(&[push, push, pop, pop, Op::Zero(stack), Op::Internal]);
            rules.push(multi_pushdown::Rule { from, to: StateId(rng.u32(..size)), op });
        }
    }
    let (states, rules) = (positions("q", size, goal, rng), rules.into_iter().unique().collect());
    let mut game =
        MultiPushdown::new(states, names("A", symbols), rules, StateId(0), stacks, rng.u32(1..=3), goal);
    game.stuck = rng.pick(Stuck::ALL);
    game
}
