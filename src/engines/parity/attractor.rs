//! Attractors that pull in whole tangles as well as single vertices.
//!
//! A tangle is a strongly connected set of vertices with a strategy by which one player wins every play that
//! stays inside. The opponent has to leave it, so it is attracted once all its escapes are.

use std::ops::Range;

use recurve_games::Player;
use recurve_games::parity::{Graph, Parity};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The entry of [`Attractor::moves`] where no move is chosen.
pub(super) const NO_MOVE: u32 = u32::MAX;

/// Where a vertex stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    /// In the subgame at hand, and in no region.
    Free,
    /// Unsolved, and outside the subgame at hand.
    Waiting,
    /// In the region that is being built or examined.
    Current,
    /// In a strongly connected part of that region which has been examined.
    Examined,
    /// In a finished region of player 0.
    HeldByZero,
    /// In a finished region of player 1.
    HeldByOne,
    /// Solved for player 0.
    WonByZero,
    /// Solved for player 1.
    WonByOne,
}

impl Status {
    #[inline]
    pub(super) fn held(player: Player) -> Self {
        [Self::HeldByZero, Self::HeldByOne][player.index()]
    }

    pub(super) fn won(player: Player) -> Self {
        [Self::WonByZero, Self::WonByOne][player.index()]
    }

    #[inline]
    pub(super) fn is_solved(self) -> bool {
        matches!(self, Self::WonByZero | Self::WonByOne)
    }
}

/// All that the inner loop reads about a vertex, side by side.
#[derive(Clone, Copy)]
pub(super) struct Node {
    /// Its edges to vertices that its owner's opponent has not attracted.
    pub open: u32,
    /// Where it stands.
    pub status: Status,
    /// Who moves there.
    pub owner: Player,
    /// Whether it is an escape of some tangle.
    is_escape: bool,
}

/// A learned tangle.
struct Tangle {
    /// Who wins the plays that stay inside.
    player: Player,
    /// Its place in [`Attractor::members`].
    members: Range<usize>,
    /// Its escapes that are not solved.
    unsolved: u32,
    /// Its escapes that its player has not attracted.
    open: u32,
}

/// The state of all attractor computations on one game.
///
/// An opponent's vertex, or a tangle, counts down its ways out and is attracted at zero. The counts carry over
/// from one region to the next: a way out into an earlier region leads to the attracting player's own, or the
/// opponent would have attracted the vertex there. So a whole decomposition looks at each edge once.
pub(super) struct Attractor {
    /// The game's graph, backwards.
    pub predecessors: Graph,
    /// The vertices.
    pub nodes: Vec<Node>,
    /// The move at each vertex whose owner has attracted it.
    pub moves: Vec<u32>,
    /// The vertices attracted since the list was last cleared, in order.
    pub region: Vec<u32>,
    /// The learned tangles.
    tangles: Vec<Tangle>,
    /// The vertices of all tangles, each with its move.
    members: Vec<(u32, u32)>,
    /// The tangles that each vertex is an escape of.
    escapes: FxHashMap<u32, SmallVec<[u32; 4]>>,
    /// The steps taken so far, as a measure of effort.
    pub work: u64,
}

impl Attractor {
    /// With every vertex waiting.
    pub(super) fn new(game: &Parity) -> Self {
        let node = |vertex| Node {
            open: game.graph.successors(vertex).len() as u32,
            status: Status::Waiting,
            owner: game.owner(vertex),
            is_escape: false,
        };
        Self {
            predecessors: game.graph.reversed(),
            nodes: game.graph.vertices().map(node).collect(),
            moves: vec![NO_MOVE; game.graph.len()],
            region: Vec::new(),
            tangles: Vec::new(),
            members: Vec::new(),
            escapes: FxHashMap::default(),
            work: 0,
        }
    }

    #[inline]
    pub(super) fn status(&self, vertex: u32) -> Status {
        self.nodes[vertex as usize].status
    }

    pub(super) fn set_status(&mut self, vertex: u32, status: Status) {
        self.nodes[vertex as usize].status = status;
    }

    /// Adds the free vertex `head` to the current region, with all that `player` can then attract.
    pub(super) fn extend_region(&mut self, player: Player, head: u32) {
        let first = self.region.len();
        self.take(head, NO_MOVE, Status::Current);
        self.attract(player, first, Status::Current, |status| status == Status::Free);
    }

    /// Gives `player` the vertices `won`, whose moves are set, and all in the whole game that they attract.
    pub(super) fn win(&mut self, player: Player, won: &[u32]) {
        self.region.clear();
        for &vertex in won {
            self.take(vertex, self.moves[vertex as usize], Status::won(player));
        }
        self.attract(player, 0, Status::won(player), |status| {
            matches!(status, Status::Free | Status::Waiting)
        });
        self.tangles.iter_mut().for_each(|tangle| tangle.unsolved = tangle.open);
    }

    fn take(&mut self, vertex: u32, next: u32, status: Status) {
        self.set_status(vertex, status);
        self.moves[vertex as usize] = next;
        self.region.push(vertex);
    }

    fn attract(&mut self, player: Player, first: usize, mark: Status, is_open: impl Fn(Status) -> bool) {
        let mut position = first;
        while let Some(&target) = self.region.get(position) {
            position += 1;
            let sources = self.predecessors.successors(target);
            self.work += 1 + sources.len() as u64;
            for &source in sources {
                let node = &mut self.nodes[source as usize];
                if !is_open(node.status) {
                    continue;
                }
                node.open -= 1;
                if node.owner == player || node.open == 0 {
                    node.status = mark;
                    self.moves[source as usize] = target;
                    self.region.push(source);
                }
            }
            if self.nodes[target as usize].is_escape {
                self.attract_tangles(player, target, mark);
            }
        }
    }

    /// Attracts the tangles whose last open escape is `escape`, unless the opponent has a part of them.
    fn attract_tangles(&mut self, player: Player, escape: u32, mark: Status) {
        let lost = [Status::held(player.opponent()), Status::won(player.opponent())];
        for &index in &self.escapes[&escape] {
            self.work += 1;
            let tangle = &mut self.tangles[index as usize];
            if tangle.player != player {
                continue;
            }
            tangle.open -= 1;
            let members = &self.members[tangle.members.clone()];
            if tangle.open > 0
                || members.iter().any(|&(vertex, _)| lost.contains(&self.nodes[vertex as usize].status))
            {
                continue;
            }
            self.work += members.len() as u64;
            for &(vertex, next) in members {
                let node = &mut self.nodes[vertex as usize];
                if node.status == Status::Free {
                    node.status = mark;
                    self.moves[vertex as usize] = next;
                    self.region.push(vertex);
                }
            }
        }
    }

    /// Remembers `vertices`, with their present moves, as a tangle with these distinct `escapes`.
    pub(super) fn learn(&mut self, player: Player, vertices: &[u32], escapes: &[u32]) {
        for &escape in escapes {
            self.nodes[escape as usize].is_escape = true;
            self.escapes.entry(escape).or_default().push(self.tangles.len() as u32);
        }
        let first = self.members.len();
        self.members.extend(vertices.iter().map(|&vertex| (vertex, self.moves[vertex as usize])));
        let open = escapes.len() as u32;
        self.tangles.push(Tangle { player, members: first..self.members.len(), unsolved: open, open });
    }

    /// Opens again every escape that is not solved.
    pub(super) fn reopen_tangles(&mut self) {
        self.tangles.iter_mut().for_each(|tangle| tangle.open = tangle.unsolved);
    }

    pub(super) fn forget_tangles(&mut self) {
        for escape in std::mem::take(&mut self.escapes).into_keys() {
            self.nodes[escape as usize].is_escape = false;
        }
        self.tangles.clear();
        self.members.clear();
    }
}
