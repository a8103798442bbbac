//! Tangle learning (van Dijk, *Attracting Tangles to Solve Parity Games*), one component at a time.
//!
//! A pass cuts a subgame into regions: attractors to its most important priority, then to the most important
//! that is left, and so on. The part of a region from which the opponent cannot reach a later one holds a tangle
//! that is new, since a known one would have been attracted to an earlier region. The last region is such a
//! part, so every pass learns something. A tangle with no escape is won. Nothing recurses, and what a recursive
//! solver would find again and again is found once.

use recurve_checker::parity::Solution;
use recurve_games::Player;
use recurve_games::parity::Components;
use recurve_games::parity::Parity;

use super::attractor::{Attractor, NO_MOVE, Node, Status};
use super::improvement::Search;
use crate::{Budget, Stop};

/// After this many passes that each solved a part of a component, the rest is split into components again.
const WINS_BEFORE_SPLIT: u32 = 8;
/// After this many passes over one component, strategy improvement joins in.
const PASSES_BEFORE_IMPROVEMENT: u64 = 64;
/// How many steps of strategy improvement take about as long as one of tangle learning.
const STEP_COST: u64 = 3;

/// Solves a valid game.
///
/// The games that are built to defeat attractor-based solvers are easy for strategy improvement, and the other
/// way round. So on a component that resists, the two take turns with equal effort until one has solved it.
pub(crate) fn solve(game: &Parity, budget: &Budget) -> Result<Solution, Stop> {
    let size = game.graph.len();
    budget.check_room(32 * size as u64 + 4 * game.graph.edge_count() as u64)?;
    let mut solver = Solver {
        game,
        budget,
        attractor: Attractor::new(game),
        components: Components::new(size),
        pending: Vec::new(),
        won: Default::default(),
    };
    for vertex in game.graph.vertices().filter(|&vertex| game.graph.successors(vertex).is_empty()) {
        solver.won[game.owner(vertex).opponent().index()].push(vertex);
    }
    solver.settle();
    solver.split(game.graph.vertices().collect());
    while let Some(component) = solver.pending.pop() {
        solver.solve_component(component)?;
    }
    Ok(solver.solution())
}

struct Solver<'a> {
    /// The game.
    game: &'a Parity,
    /// The limits.
    budget: &'a Budget,
    /// The regions and tangles.
    attractor: Attractor,
    /// The search for strongly connected components.
    components: Components,
    /// The components still to solve. Each reaches only those after it.
    pending: Vec<Vec<u32>>,
    /// The vertices that the pass at hand has found to be won, by player.
    won: [Vec<u32>; 2],
}

impl Solver<'_> {
    /// Schedules the components of the unsolved ones among `vertices`.
    fn split(&mut self, mut vertices: Vec<u32>) {
        vertices.retain(|&vertex| !self.attractor.status(vertex).is_solved());
        vertices.iter().for_each(|&vertex| self.attractor.set_status(vertex, Status::Waiting));
        let (graph, first) = (&self.game.graph, self.pending.len());
        // A vertex on no cycle is attracted when its successors are solved.
        let schedule = |component: &[u32]| match *component {
            [only] if !graph.successors(only).contains(&only) => {}
            _ => self.pending.push(component.to_vec()),
        };
        self.components.split(&vertices, |vertex| graph.successors(vertex), schedule);
        self.pending[first..].reverse();
    }

    fn solve_component(&mut self, mut vertices: Vec<u32>) -> Result<(), Stop> {
        vertices.retain(|&vertex| !self.attractor.status(vertex).is_solved());
        vertices.sort_unstable_by_key(|&vertex| self.game.rank(vertex));
        vertices.iter().for_each(|&vertex| self.attractor.set_status(vertex, Status::Free));
        let (mut passes, mut wins, mut rival) = (0u64, 0, None);
        let work_before = self.attractor.work;
        while !vertices.is_empty() && wins < WINS_BEFORE_SPLIT {
            self.budget.check()?;
            passes += 1;
            if passes == PASSES_BEFORE_IMPROVEMENT {
                self.budget.set_progress(format!("a hard component of {} vertices", vertices.len()));
                rival = Some(Search::new(self.game, vertices.clone(), self.budget));
            }
            if let Some(rival) = &mut rival
                && rival.advance(STEP_COST * (self.attractor.work - work_before))?
            {
                self.adopt(rival);
            } else {
                self.pass(&vertices);
            }
            if self.settle() {
                // A split would throw away what the rival has done.
                wins += u32::from(rival.is_none());
                vertices.retain(|&vertex| !self.attractor.status(vertex).is_solved());
            }
        }
        self.attractor.forget_tangles();
        self.split(vertices);
        Ok(())
    }

    /// Cuts the subgame on `vertices`, which are sorted by rank, into regions, and learns from each.
    fn pass(&mut self, vertices: &[u32]) {
        let open: Vec<u32> =
            vertices.iter().map(|&vertex| self.attractor.nodes[vertex as usize].open).collect();
        let (mut heads, mut player) = (Vec::new(), Player::Zero);
        self.attractor.region.clear();
        for &vertex in vertices {
            if self.attractor.status(vertex) != Status::Free {
                continue;
            }
            // Priorities of one parity with none of the other left between them make one region.
            if Player::of_priority(self.game.rank(vertex)) != player {
                self.finish_region(player, &mut heads);
                player = player.opponent();
            }
            heads.push(vertex);
            self.attractor.extend_region(player, vertex);
        }
        self.finish_region(player, &mut heads);
        for (&vertex, open) in vertices.iter().zip(open) {
            let node = &mut self.attractor.nodes[vertex as usize];
            (node.status, node.open) = (Status::Free, open);
        }
        self.attractor.reopen_tangles();
    }

    /// Learns from the current region, which grew from `heads`, and leaves both lists empty.
    fn finish_region(&mut self, player: Player, heads: &mut Vec<u32>) {
        let mut region = std::mem::take(&mut self.attractor.region);
        let head_count = heads.len();
        heads.retain(|&head| !self.close_head(player, head));
        if heads.len() < head_count {
            self.drop_leaks(player, heads);
            region.retain(|&vertex| self.attractor.status(vertex) == Status::Current);
            self.learn_from(player, &region);
        }
        region.drain(..).for_each(|vertex| self.attractor.set_status(vertex, Status::held(player)));
        self.attractor.region = region;
        heads.clear();
    }

    /// Whether `player` can keep the play from going from `head` to a later region. Chooses her move there.
    fn close_head(&mut self, player: Player, head: u32) -> bool {
        let mut successors = self.game.graph.successors(head).iter().copied();
        if self.game.owner(head) != player {
            return successors.all(|next| self.attractor.status(next) != Status::Free);
        }
        let inside = successors.find(|&next| self.attractor.status(next) == Status::Current);
        self.attractor.moves[head as usize] = inside.unwrap_or(NO_MOVE);
        inside.is_some()
    }

    /// Takes out of the current region every vertex from which the opponent can steer to one of `leaks`.
    fn drop_leaks(&mut self, player: Player, leaks: &mut Vec<u32>) {
        let Attractor { predecessors, nodes, moves, .. } = &mut self.attractor;
        leaks.iter().for_each(|&leak| nodes[leak as usize].status = Status::held(player));
        while let Some(leak) = leaks.pop() {
            for &source in predecessors.successors(leak) {
                let node = &mut nodes[source as usize];
                if node.status == Status::Current && (node.owner != player || moves[source as usize] == leak)
                {
                    node.status = Status::held(player);
                    leaks.push(source);
                }
            }
        }
    }

    /// Learns the bottom components of `closed`, a part of a region from which no play reaches a later one.
    fn learn_from(&mut self, player: Player, closed: &[u32]) {
        let (game, attractor) = (self.game, &mut self.attractor);
        let theirs = closed.iter().filter(|&&vertex| game.owner(vertex) != player);
        let mut ways_out = theirs.flat_map(|&vertex| game.graph.successors(vertex));
        if ways_out.all(|&next| attractor.status(next) != Status::held(player)) {
            self.won[player.index()].extend(closed);
            return;
        }
        let moves = std::mem::take(&mut attractor.moves);
        let plays = |vertex: u32| match game.owner(vertex) == player {
            true => std::slice::from_ref(&moves[vertex as usize]),
            false => game.graph.successors(vertex),
        };
        let mut bottoms = Vec::new();
        self.components.split(closed, plays, |component| {
            let targets = component.iter().flat_map(|&vertex| plays(vertex)).copied();
            if targets.clone().all(|next| attractor.status(next) != Status::Examined) {
                let escapes = targets.filter(|&next| attractor.status(next) == Status::held(player));
                bottoms.push((component.to_vec(), escapes.collect::<Vec<_>>()));
            }
            component.iter().for_each(|&vertex| attractor.set_status(vertex, Status::Examined));
        });
        attractor.moves = moves;
        for (tangle, mut escapes) in bottoms {
            escapes.sort_unstable();
            escapes.dedup();
            if escapes.is_empty() {
                self.won[player.index()].extend(tangle);
            } else {
                attractor.learn(player, &tangle, &escapes);
            }
        }
    }

    /// Takes over what strategy improvement has found for the vertices that are still unsolved.
    fn adopt(&mut self, rival: &Search) {
        for (vertex, winner, next) in rival.results() {
            if !self.attractor.status(vertex).is_solved() {
                self.attractor.moves[vertex as usize] = next.unwrap_or(NO_MOVE);
                self.won[winner.index()].push(vertex);
            }
        }
    }

    /// Hands what was found to be won to its winners, and says whether there was any.
    fn settle(&mut self) -> bool {
        let any = self.won.iter().any(|won| !won.is_empty());
        for player in [Player::Zero, Player::One] {
            let won = &mut self.won[player.index()];
            if !won.is_empty() {
                self.attractor.win(player, won);
                won.clear();
            }
        }
        any
    }

    fn solution(&self) -> Solution {
        let entry = |(node, &next): (&Node, &u32)| {
            let winner = if node.status == Status::WonByZero { Player::Zero } else { Player::One };
            (winner, (node.owner == winner).then_some(next))
        };
        let (winners, moves) = self.attractor.nodes.iter().zip(&self.attractor.moves).map(entry).unzip();
        Solution { winners, moves }
    }
}
