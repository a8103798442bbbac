//! A recursive game as a finite parity game, in which only the claims are left open.
//!
//! Each module has an instance for each entry, and each of its places a vertex for each memory with which a play gets
//! there. The *claim* of an instance is the set of its exit vertices that it may use. Once every instance has one:
//!
//! - player 0 wins at an exit if it is claimed. The start's instance claims none, since the play would end there;
//! - at a call, player 1 either enters the callee for good, or goes on as if it had left by an exit that it claims.
//!
//! This is the game of Bouquet, Serre and Walukiewicz with the claims fixed. A modular strategy wins exactly when
//! player 0 wins it for some claims, which may be taken to hold with each exit those that are no worse.

use recurve_games::recursive::{Recursive, Source, Target};
use recurve_games::{BoxId, ModuleId, NodeId, Player, dense_index};
use smallvec::SmallVec;

use super::{Memory, Monitor, Summary};

dense_index!(
    /// A vertex of the arena. Stored refutations use these numbers, so they never change.
    Vertex
);
dense_index!(
    /// An instance of the arena.
    InstanceId
);

/// What a vertex stands for in its module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    /// The moment at which the instance is entered.
    Entrance,
    /// A node that is no exit.
    Node(NodeId),
    /// An exit.
    Exit(NodeId),
    /// A call, to the entry at this position.
    Call(BoxId, u32),
    /// A return by the exit at this position, from an invocation with this summary.
    Return(BoxId, u32, Summary),
}

/// How a move comes about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Via {
    /// It follows the edge at this position in the module's list.
    Edge(u32),
    /// It leads to an entrance, or on from one.
    Descent,
    /// It skips a call, and is there only if the callee claims this exit.
    Claim(Vertex),
}

/// A move of the finite game.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    /// Where it leads.
    pub to: Vertex,
    /// How it comes about.
    pub via: Via,
}

/// All about one vertex.
#[derive(Clone, Debug)]
pub struct Point {
    /// The instance that holds it.
    pub instance: InstanceId,
    /// What it stands for.
    pub place: Place,
    /// The memory, with this vertex taken into account.
    pub memory: Memory,
    /// Its priority.
    pub priority: u32,
    /// Who moves. Except at an exit, that player loses if there is no move.
    pub owner: Player,
    /// The moves. The first of a call enters the callee.
    pub moves: SmallVec<[Move; 2]>,
}

/// A module with one entry.
#[derive(Clone, Debug)]
pub struct Instance {
    /// The module.
    pub module: ModuleId,
    /// The node at which it is entered.
    pub entry: NodeId,
    /// The vertex at which it is entered.
    pub entrance: Vertex,
    /// Its exit vertices.
    pub exits: Vec<Vertex>,
    /// The calls that enter it.
    pub callers: Vec<Vertex>,
}

/// The part of the finite game that some claims let a play reach.
#[derive(Debug)]
pub struct ClaimArena {
    /// What gives out its priorities.
    pub monitor: Monitor,
    /// The instances, by [`InstanceId`].
    pub instances: Vec<Instance>,
    /// The vertices, by [`Vertex`].
    pub points: Vec<Point>,
}

impl Place {
    /// Where the module's edges from here begin, if any can.
    pub fn source(self) -> Option<Source> {
        match self {
            Self::Node(node) => Some(node.into()),
            Self::Return(site, exit, _) => Some(Source::Return(site, exit)),
            _ => None,
        }
    }
}

impl Point {
    /// Whether it is an exit.
    pub fn is_exit(&self) -> bool {
        matches!(self.place, Place::Exit(_))
    }
}

impl ClaimArena {
    /// The vertex at which play begins.
    pub const ROOT: Vertex = Vertex(0);

    /// All vertices.
    pub fn vertices(&self) -> impl Iterator<Item = Vertex> + use<> {
        (0..self.points.len() as u32).map(Vertex)
    }

    /// The instance that holds `vertex`.
    pub fn instance(&self, vertex: Vertex) -> &Instance {
        &self.instances[self.points[vertex].instance]
    }

    /// Whether both are exits that differ only in their summaries, and that of `new` is no worse.
    pub fn is_no_worse(&self, new: Vertex, old: Vertex) -> bool {
        let (new, old) = (&self.points[new], &self.points[old]);
        new.is_exit()
            && (new.instance, new.place) == (old.instance, old.place)
            && self.monitor.is_no_worse(new.memory, old.memory)
    }

    /// Whether player 0 wins at each vertex, where all claims with which she wins at the root agree on it: she loses
    /// at the exits of the start's instance, and wins wherever player 1 can get to whatever she does.
    pub fn facts(&self) -> Vec<Option<bool>> {
        let mut facts = vec![None; self.points.len()];
        for &exit in &self.instance(Self::ROOT).exits {
            facts[exit] = Some(false);
        }
        let mut waiting = vec![Self::ROOT];
        while let Some(vertex) = waiting.pop() {
            let Point { owner, moves, .. } = &self.points[vertex];
            if facts[vertex].is_some() {
                continue;
            }
            facts[vertex] = Some(true);
            if *owner == Player::One || moves.len() == 1 {
                let certain = moves.iter().filter(|step| !matches!(step.via, Via::Claim(_)));
                waiting.extend(certain.map(|step| step.to));
            }
        }
        facts
    }

    /// `vertex` in the game's own terms, on one line.
    pub fn describe(&self, game: &Recursive, vertex: Vertex) -> String {
        let Instance { module, entry, .. } = *self.instance(vertex);
        let Point { place, memory, .. } = self.points[vertex];
        let instance = game.qualified_name(module, entry);
        let (role, name) = match place {
            Place::Entrance => return format!("the entrance of {instance:?}"),
            Place::Node(node) => ("node", game.source_name(module, node.into())),
            Place::Exit(node) => ("exit", game.source_name(module, node.into())),
            Place::Call(site, entry) => ("call", game.target_name(module, Target::Call(site, entry))),
            Place::Return(site, exit, _) => ("return", game.source_name(module, Source::Return(site, exit))),
        };
        format!("{role} {name:?} of {instance:?} with memory {memory}")
    }
}
