//! Evidence about persistent strategies (Alur, La Torre and Madhusudan, section 5.4): one with finitely many states
//! of static memory for a win, and the environment's answer to every global strategy for a loss.

mod plays;

use recurve_games::recursive::{Recursive, Source, Target};
use recurve_games::{BoxId, Game, ModuleId, NodeId};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

pub use plays::{Fault, PlayState, PlayStateId, Plays, Transition, Unfolder, exit_positions};

use crate::global;
use crate::modular::modular_game;

/// The grounds for a verdict on persistent strategies.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Evidence {
    /// This one wins.
    Strategy(PersistentStrategy),
    /// Not even a global strategy wins.
    Global(global::Evidence),
}

/// A machine for each module. Its memory starts at 0, lasts from one call to the next, and is shared by recursive
/// calls.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PersistentStrategy {
    /// How many states a module's memory may have.
    pub states: u32,
    /// What the machines do. Where there is no rule, the memory stays as it is.
    pub rules: Vec<(Situation, Action)>,
}

/// All that a module's machine knows when the play comes to one of its vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Situation {
    /// The module.
    pub module: ModuleId,
    /// The node at which its current invocation began.
    pub entry: NodeId,
    /// The vertex.
    pub at: Vertex,
    /// The state of its memory.
    pub memory: u32,
}

/// What a machine does in a situation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Action {
    /// The next state of its memory.
    pub memory: u32,
    /// The position in the module's edge list of player 0's move, where she has more than one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub edge: Option<u32>,
}

/// A place in a module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Vertex {
    /// A node.
    Node(NodeId),
    /// A call through a box, to the callee's entry at this position.
    Call(BoxId, u32),
    /// A return to a box, by the callee's exit at this position.
    Return(BoxId, u32),
}

/// Why the evidence proves nothing.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say what each variant and field means")]
pub enum Error {
    #[error("the certificate is about persistent strategies, which need a recursive `reach` or `avoid` game")]
    OtherGame,
    #[error("the evidence is for the opposite verdict")]
    OtherVerdict,
    #[error("the global strategy is for another question than the game's own")]
    OtherQuestion,
    #[error("rule {0} uses a state of memory that the strategy does not have")]
    NoSuchState(usize),
    #[error("rule {0} is for the same situation as an earlier one")]
    TwoRules(usize),
    #[error("the strategy {fault} {vertex:?}")]
    Play { fault: Fault, vertex: String },
    #[error(
        "the strategy has over {0} combinations of a vertex and the memories, which is too many to check"
    )]
    TooLarge(usize),
    #[error(transparent)]
    Global(#[from] global::Error),
}

impl Vertex {
    /// Where its edges begin, unless it is a call.
    pub fn source(self) -> Option<Source> {
        match self {
            Self::Node(node) => Some(Source::Node(node)),
            Self::Return(site, exit) => Some(Source::Return(site, exit)),
            Self::Call(..) => None,
        }
    }

    /// Its name within `module`.
    pub fn name(self, game: &Recursive, module: ModuleId) -> recurve_games::Name {
        match self {
            Self::Node(node) => game.source_name(module, node.into()),
            Self::Return(site, exit) => game.source_name(module, Source::Return(site, exit)),
            Self::Call(site, entry) => game.target_name(module, Target::Call(site, entry)),
        }
    }
}

impl From<Source> for Vertex {
    fn from(source: Source) -> Self {
        match source {
            Source::Node(node) => Self::Node(node),
            Source::Return(site, exit) => Self::Return(site, exit),
        }
    }
}

impl From<Target> for Vertex {
    fn from(target: Target) -> Self {
        match target {
            Target::Node(node) => Self::Node(node),
            Target::Call(site, entry) => Self::Call(site, entry),
        }
    }
}

impl PersistentStrategy {
    /// The rules as a function. It is to be applied at every vertex that a play comes to, calls and exits included.
    pub fn machine(&self) -> Result<impl Fn(Situation) -> Action + use<>, Error> {
        let mut rules = FxHashMap::default();
        for (index, &(situation, action)) in self.rules.iter().enumerate() {
            if situation.memory.max(action.memory) >= self.states {
                return Err(Error::NoSuchState(index));
            }
            if rules.insert(situation, action).is_some() {
                return Err(Error::TwoRules(index));
            }
        }
        let idle = |situation: Situation| Action { memory: situation.memory, edge: None };
        Ok(move |situation| rules.get(&situation).copied().unwrap_or(idle(situation)))
    }

    /// Checks that the strategy wins a valid `reach` or `avoid` game.
    pub fn check(&self, game: &Recursive) -> Result<(), Error> {
        let plays = Unfolder::new(game).unfold(self.machine()?)?;
        let endless = || plays.cycle(game).map(|cycle| (cycle[0].from, Fault::Loop));
        let Some((state, fault)) = plays.losses.first().copied().or_else(endless) else { return Ok(()) };
        let Situation { module, at, .. } = plays.state(state).situation;
        Err(Error::Play { fault, vertex: format!("{}.{}", game.modules[module].name, at.name(game, module)) })
    }
}

/// Checks the evidence for a win or a loss, and returns what it proves, in words.
pub fn check(game: &Game, won: bool, evidence: &Evidence) -> Result<String, Error> {
    let recursive = modular_game(game).ok_or(Error::OtherGame)?;
    let start = recursive.qualified_name(recursive.start.0, recursive.start.1);
    let question = format!("winning persistent strategy for `{}` from {start:?}", recursive.objective);
    match (evidence, won) {
        (Evidence::Strategy(strategy), true) => {
            strategy.check(recursive)?;
            let states = match strategy.states {
                0 | 1 => "no static memory".into(),
                states => format!("{states} states of static memory per module"),
            };
            Ok(format!("win: player 0 has a {question}, with {states}"))
        }
        (Evidence::Global(evidence), false)
            if evidence.question != recurve_reductions::global::Question::default() =>
        {
            Err(Error::OtherQuestion)
        }
        (Evidence::Global(evidence), false) => {
            global::check(game, false, evidence)?;
            Ok(format!("lose: player 0 has no {question}, nor even a global one"))
        }
        _ => Err(Error::OtherVerdict),
    }
}
