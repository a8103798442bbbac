//! A thread transition system as a dynamic game of one player.
//!
//! A dynamic game begins with no process, and asks of all its processes that they be final. A system begins with
//! given threads, and asks only that some be present. The global state bridges both gaps: it lists the given threads
//! that have not moved yet, and the threads of the target that are still missing. So neither the start nor the target
//! costs a move or a round, and the price is a factor of two for each different local state in either list.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Start, Target, Threads, Transition};
use crate::dynamic::{Dynamic, Op, Rule, Schedule};
use crate::{GameError, LocalId, Name, Player, Position, StateId};

/// The most rules and listed threads that the game of a system may have.
const MOST_PARTS: usize = 20_000_000;

/// A global state of the game.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Global {
    /// The shared state.
    shared: u32,
    /// The local state of a thread that is being spawned.
    child: Option<u32>,
    /// The local states of the target in which no thread has retired yet, in order.
    missing: Vec<u32>,
    /// The local states of the single threads of the start that have not moved yet, in order.
    idle: Vec<u32>,
}

/// A local state of the game.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Local {
    /// A thread in this local state of the system.
    At(u32),
    /// A thread that stands for one of the target's, and moves no more.
    Retired,
    /// A process that has not moved, unless that is `At(0)`.
    New,
}

/// The game, as far as it is built.
#[derive(Default)]
struct Translation {
    /// The global states, in the order found.
    globals: IndexSet<Global, FxBuildHasher>,
    /// The local states, in the order found.
    locals: IndexSet<Local, FxBuildHasher>,
    /// The rules.
    rules: Vec<Rule>,
}

/// The game, and for each rule but the first move of a child, the number of the transition that it comes from.
pub(super) fn game(
    system: &Threads,
    target: &Target,
    schedule: Schedule,
) -> Result<(Dynamic, Vec<Option<u32>>), GameError> {
    let mut by_shared: FxHashMap<u32, Vec<(u32, Transition)>> = FxHashMap::default();
    for (number, &step) in (0..).zip(&system.transitions) {
        by_shared.entry(step.from.0).or_default().push((number, step));
    }
    let unbounded = sorted(system.start.unbounded.iter().copied());
    let is_unbounded = |local: &u32| unbounded.binary_search(local).is_ok();
    let wanted = sorted(target.threads.iter().copied().filter(|local| !is_unbounded(local)));
    let single = sorted(system.start.single.iter().copied().filter(|local| !is_unbounded(local)));
    let new = if system.start == Start::default() { Local::At(0) } else { Local::New };
    let listed = wanted.len() + single.len();

    let mut game = Translation::default();
    let first = Global { shared: system.start.shared, child: None, missing: wanted.clone(), idle: single };
    let start = (game.global(first), game.local(new));
    let (mut next, mut origins) = (0, Vec::new());
    while let Some(global) = game.globals.get_index(next).cloned() {
        let from = StateId::new(next);
        next += 1;
        if let Some(child) = global.child {
            game.add_move((from, new), Global { child: None, ..global }, child);
            origins.resize(game.rules.len(), None);
            continue;
        }
        for &(number, step) in by_shared.get(&global.shared).into_iter().flatten() {
            let (child, local) = if step.spawns { (Some(step.to.1), step.from.1) } else { (None, step.to.1) };
            let after = Global { shared: step.to.0, child, ..global.clone() };
            game.add_move((from, Local::At(step.from.1)), after.clone(), local);
            if new == Local::New && is_unbounded(&step.from.1) {
                game.add_move((from, new), after, local);
            } else if let Some(idle) = without(&global.idle, step.from.1) {
                game.add_move((from, new), Global { idle, ..after }, local);
            }
            origins.resize(game.rules.len(), Some(number));
            if game.rules.len() + game.globals.len() * listed > MOST_PARTS {
                let fault = "the start and the target have too many threads";
                return Err(GameError::Range(format!(
                    "{fault}: their game would have over {MOST_PARTS} parts"
                )));
            }
        }
    }
    let globals = game.globals.iter().map(|global| global.position(target.shared, &wanted)).collect();
    let locals = game.locals.iter().map(|local| local.name()).collect();
    Ok((Dynamic::new(globals, locals, Vec::new(), game.rules, start, schedule), origins))
}

impl Translation {
    fn global(&mut self, global: Global) -> StateId {
        StateId::new(self.globals.insert_full(global).0)
    }

    fn local(&mut self, local: Local) -> LocalId {
        LocalId::new(self.locals.insert_full(local).0)
    }

    /// Adds the rule that takes a thread to `local`, and the one that retires it there if it is wanted.
    fn add_move(&mut self, (global, before): (StateId, Local), after: Global, local: u32) {
        let from = (global, self.local(before));
        let to = (self.global(after.clone()), self.local(Local::At(local)));
        self.rules.push(Rule { from, to, op: Op::Internal });
        if let Some(missing) = without(&after.missing, local) {
            let to = (self.global(Global { missing, ..after }), self.local(Local::Retired));
            self.rules.push(Rule { from, to, op: Op::Internal });
        }
    }
}

impl Global {
    /// This state, named, and final if it covers the target with this shared state and these threads.
    fn position(&self, shared: u32, wanted: &[u32]) -> Position {
        let mut name = format!("s{}", self.shared);
        name.extend(self.child.map(|child| format!("_spawns_l{child}")));
        name.extend(difference(wanted, &self.missing).map(|local| format!("_has_l{local}")));
        name.extend(self.idle.iter().map(|local| format!("_idle_l{local}")));
        let has_threads = difference(&self.missing, &self.idle).next().is_none();
        Position::new(name, Player::Zero)
            .with_mark(self.shared == shared && self.child.is_none() && has_threads)
    }
}

impl Local {
    fn name(self) -> Name {
        match self {
            Self::At(local) => format!("l{local}").into(),
            Self::Retired => "retired".into(),
            Self::New => "new".into(),
        }
    }
}

fn sorted(locals: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut locals: Vec<u32> = locals.collect();
    locals.sort_unstable();
    locals
}

/// An ordered list with one `local` less, if it has one.
fn without(locals: &[u32], local: u32) -> Option<Vec<u32>> {
    let place = locals.binary_search(&local).ok()?;
    Some([&locals[..place], &locals[place + 1..]].concat())
}

/// What is left of the ordered list `all` when each member of the ordered list `taken` cancels one.
fn difference<'a>(all: &'a [u32], taken: &'a [u32]) -> impl Iterator<Item = u32> + 'a {
    let mut taken = taken.iter().copied().peekable();
    all.iter().copied().filter(move |&local| {
        while taken.next_if(|&other| other < local).is_some() {}
        taken.next_if_eq(&local).is_none()
    })
}
