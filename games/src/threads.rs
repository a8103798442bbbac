//! Thread transition systems, and the dynamic games that they stand for.

use std::fmt;
use std::str::FromStr;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::dynamic::{Dynamic, Op, Rule, Schedule};
use crate::{GameError, LocalId, Name, Player, Position, StateId};

/// The most rules that the game of a system may have.
const MOST_RULES: usize = 20_000_000;

/// Any number of finite threads that share a state. They start in local state 0, at shared state 0.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Threads {
    /// The number of shared states.
    pub shared: u32,
    /// The number of local states.
    pub locals: u32,
    /// The steps that a thread can take.
    pub transitions: Vec<Transition>,
    /// What to cover, unless the question names something else.
    pub target: Option<Target>,
}

/// One step of one thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Transition {
    /// The shared and local state before.
    pub from: (u32, u32),
    /// The shared and local state after.
    pub to: (u32, u32),
    /// Whether the local state after is that of a new thread, while this one stays where it was.
    pub spawns: bool,
}

/// A shared state with threads that must be present at it, written `s|l1,l2`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Target {
    /// The shared state.
    pub shared: u32,
    /// The local states of as many different threads.
    pub threads: Vec<u32>,
}

impl FromStr for Target {
    type Err = GameError;

    fn from_str(text: &str) -> Result<Self, GameError> {
        let fault =
            || GameError::Range("a target is a shared state, `|` and local states, as in `2|1,3`".into());
        let number = |word: &str| word.trim().parse().map_err(|_| fault());
        let (shared, threads) = text.split_once('|').ok_or_else(fault)?;
        let threads = match threads.trim() {
            "" => Vec::new(),
            list => list.split(',').map(number).collect::<Result<_, _>>()?,
        };
        Ok(Self { shared: number(shared)?, threads })
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let threads: Vec<String> = self.threads.iter().map(u32::to_string).collect();
        write!(f, "{}|{}", self.shared, threads.join(","))
    }
}

impl Threads {
    /// A system with no target.
    pub fn new(shared: u32, locals: u32, transitions: Vec<Transition>) -> Self {
        Self { shared, locals, transitions, target: None }
    }

    /// Checks that every state is below its count.
    pub fn validate(&self) -> Result<(), GameError> {
        let mut pairs = self.transitions.iter().flat_map(|step| [step.from, step.to]).chain([(0, 0)]);
        pairs.try_for_each(|pair| self.require(pair))?;
        self.target.iter().try_for_each(|target| self.validate_target(target))
    }

    /// Checks that `target` names only states of this system.
    pub fn validate_target(&self, target: &Target) -> Result<(), GameError> {
        target.threads.iter().chain(&[0]).try_for_each(|&local| self.require((target.shared, local)))
    }

    fn require(&self, (shared, local): (u32, u32)) -> Result<(), GameError> {
        match (shared < self.shared, local < self.locals) {
            (false, _) => Err(GameError::Dangling(format!("the shared state {shared}"))),
            (_, false) => Err(GameError::Dangling(format!("the local state {local}"))),
            _ => Ok(()),
        }
    }

    /// The one-player game that is won exactly if `target` can be covered within `schedule`.
    ///
    /// A spawn is two moves: the parent's, and then the first move of the child. A thread that steps into a
    /// local state of the target may retire there, and the global state remembers that it did, so looking at
    /// the target costs no round. Threads in local state 0 are always at hand.
    ///
    /// Certificates name states and rules by number, so the order is fixed: global states breadth first from
    /// the start, and their rules in the order of the transitions, each before its retiring variant.
    pub fn game(&self, target: &Target, schedule: Schedule) -> Result<Dynamic, GameError> {
        self.traced_game(target, schedule).map(|(game, _)| game)
    }

    /// The same game, and for each rule but the first move of a child, the transition that it comes from.
    #[doc(hidden)]
    pub fn traced_game(
        &self,
        target: &Target,
        schedule: Schedule,
    ) -> Result<(Dynamic, Vec<Option<u32>>), GameError> {
        self.validate_target(target)?;
        let mut by_shared: FxHashMap<u32, Vec<(u32, Transition)>> = FxHashMap::default();
        for (number, &step) in (0..).zip(&self.transitions) {
            by_shared.entry(step.from.0).or_default().push((number, step));
        }
        let mut missing: Vec<u32> = target.threads.iter().copied().filter(|&local| local != 0).collect();
        missing.sort_unstable();

        let mut game = Translation::default();
        let start = (game.global(Global { shared: 0, child: None, missing }), game.local(Some(0)));
        let (mut next, mut origins) = (0, Vec::new());
        while let Some(global) = game.globals.get(next).cloned() {
            let from = StateId::new(next);
            if let Some(child) = global.child {
                game.step((from, 0), Global { child: None, ..global }, child);
                origins.resize(game.rules.len(), None);
            } else {
                for &(number, step) in by_shared.get(&global.shared).into_iter().flatten() {
                    let (child, local) =
                        if step.spawns { (Some(step.to.1), step.from.1) } else { (None, step.to.1) };
                    let after = Global { shared: step.to.0, child, missing: global.missing.clone() };
                    game.step((from, step.from.1), after, local);
                    origins.resize(game.rules.len(), Some(number));
                }
            }
            if game.rules.len() + game.globals.len() * target.threads.len() > MOST_RULES {
                return Err(GameError::Range(format!(
                    "the target has too many threads: its game would have over {MOST_RULES} parts"
                )));
            }
            next += 1;
        }
        let globals = game.globals.iter().map(|global| global.position(target)).collect();
        Ok((Dynamic::new(globals, game.locals, Vec::new(), game.rules, start, schedule), origins))
    }
}

/// A global state of the game of a system.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Global {
    /// The shared state.
    shared: u32,
    /// The local state of a thread that is being spawned.
    child: Option<u32>,
    /// The local states of the target in which no thread has retired yet, in order.
    missing: Vec<u32>,
}

impl Global {
    fn position(&self, target: &Target) -> Position {
        let mut name = format!("s{}", self.shared);
        name.extend(self.child.map(|child| format!("_spawns_l{child}")));
        let mut missing = self.missing.iter().peekable();
        let mut wanted = target.threads.clone();
        wanted.sort_unstable();
        for local in wanted.iter().filter(|&local| *local != 0 && missing.next_if_eq(&local).is_none()) {
            name += &format!("_has_l{local}");
        }
        let covers = self.shared == target.shared && self.child.is_none() && self.missing.is_empty();
        Position::new(name, Player::Zero).with_mark(covers)
    }
}

/// The game of a system, as far as it is built.
#[derive(Default)]
struct Translation {
    /// The global states, in the order found.
    globals: Vec<Global>,
    /// The number of each.
    global_ids: FxHashMap<Global, StateId>,
    /// The names of the local states, in the order found.
    locals: Vec<Name>,
    /// The number of each; `None` is that of a retired thread.
    local_ids: FxHashMap<Option<u32>, LocalId>,
    /// The rules.
    rules: Vec<Rule>,
}

impl Translation {
    fn global(&mut self, global: Global) -> StateId {
        *self.global_ids.entry(global).or_insert_with_key(|global| {
            self.globals.push(global.clone());
            StateId::new(self.globals.len() - 1)
        })
    }

    fn local(&mut self, local: Option<u32>) -> LocalId {
        *self.local_ids.entry(local).or_insert_with(|| {
            self.locals.push(local.map_or_else(|| "retired".into(), |local| format!("l{local}").into()));
            LocalId::new(self.locals.len() - 1)
        })
    }

    /// Adds the rule that takes a thread to `local`, and the one that retires it there if it is wanted.
    fn step(&mut self, (global, before): (StateId, u32), mut after: Global, local: u32) {
        let from = (global, self.local(Some(before)));
        let to = (self.global(after.clone()), self.local(Some(local)));
        self.rules.push(Rule { from, to, op: Op::Internal });
        if let Ok(place) = after.missing.binary_search(&local) {
            after.missing.remove(place);
            let to = (self.global(after), self.local(None));
            self.rules.push(Rule { from, to, op: Op::Internal });
        }
    }
}
