//! Strategy improvement, which shares no solving code with tangle learning.
//!
//! Player 0 may halt the play as it arrives at a vertex, and at first halts it everywhere. A halted play is
//! worth the priorities on its way, compared from the most important down (Fearnley, *Efficient Parallel
//! Strategy Improvement for Parity Games*). Player 1 switches until he has a best response; then player 0 makes
//! every strict improvement, which can close only cycles that she wins. When neither can switch, she wins
//! exactly the plays that never halt.

use std::cmp::Ordering;

use itertools::Itertools;
use recurve_checker::parity::Solution;
use recurve_games::Player;
use recurve_games::parity::Parity;
use rustc_hash::FxHashMap;

use crate::{Budget, Stop};

/// The length of a play that never halts.
const ENDLESS: u32 = u32::MAX;
/// How many steps pass between two looks at the budget.
const STEPS_PER_LOOK: u64 = 1 << 16;

/// Solves a valid game.
pub(super) fn solve(game: &Parity, budget: &Budget) -> Result<Solution, Stop> {
    let mut search = Search::new(game, game.graph.vertices().collect(), budget);
    search.advance(u64::MAX)?;
    let (winners, moves) = search.results().map(|(_, winner, next)| (winner, next)).unzip();
    Ok(Solution { winners, moves })
}

/// The game on `vertices`, with small priorities, and a losing loop in the place of each dead end.
fn subgame(game: &Parity, vertices: &[u32]) -> Parity {
    let positions: FxHashMap<u32, u32> = vertices.iter().copied().zip(0..).collect();
    let ranks = vertices.iter().map(|&vertex| game.rank(vertex)).sorted_unstable().dedup().collect_vec();
    let mut subgame = Parity::default();
    for (position, &vertex) in (0..).zip(vertices) {
        let (owner, rank) = (game.owner(vertex), game.rank(vertex));
        let inside = game.graph.successors(vertex).iter().filter_map(|next| positions.get(next).copied());
        if inside.clone().next().is_none() {
            subgame.add_vertex(owner, owner.opponent().index() as u32, [position]);
        } else {
            let priority = 2 * ranks.partition_point(|&less| less < rank) as u32 + rank % 2;
            subgame.add_vertex(owner, priority, inside);
        }
    }
    subgame
}

/// A play, by its first vertex. `None` is the play that has halted.
type Play = Option<u32>;

/// A run that can be left and taken up again.
pub(super) struct Search<'a> {
    /// A game with no dead end, in which the least priority decides.
    game: Parity,
    /// What each of its vertices is in the whole game.
    vertices: Vec<u32>,
    /// The limits.
    budget: &'a Budget,
    /// Both players' moves.
    moves: Vec<u32>,
    /// Whether player 0 halts a play that arrives at the vertex.
    halts: Vec<bool>,
    /// How the play from each vertex went on, at the last evaluation.
    tails: Vec<Play>,
    /// How many vertices that play has, or `ENDLESS`.
    lengths: Vec<u32>,
    /// The number of evaluations so far.
    round: u64,
    /// The last round in which arriving at the vertex changed its worth.
    changed_in: Vec<u64>,
    /// For each player, the last round in which all switches were considered.
    considered_in: [u64; 2],
    /// For each priority, how much more often one play under comparison sees it than the other.
    surplus: Vec<i32>,
    /// The priorities that the comparison has met.
    met: Vec<u32>,
    /// The steps taken so far.
    work: u64,
    /// The steps taken at the last look at the budget.
    looked_at: u64,
}

impl<'a> Search<'a> {
    /// Begins to solve the part of `whole` on `vertices`.
    pub(super) fn new(whole: &Parity, vertices: Vec<u32>, budget: &'a Budget) -> Self {
        let (game, size) = (subgame(whole, &vertices), vertices.len());
        Self {
            moves: game.graph.vertices().map(|vertex| game.graph.successors(vertex)[0]).collect(),
            halts: vec![true; size],
            tails: vec![None; size],
            lengths: vec![0; size],
            round: 0,
            changed_in: vec![0; size],
            considered_in: [0; 2],
            surplus: vec![0; 2 * size],
            met: Vec::new(),
            work: 0,
            looked_at: 0,
            game,
            vertices,
            budget,
        }
    }

    /// Goes on until the game is solved, or about `effort` steps are taken in all. Says whether it is solved.
    pub(super) fn advance(&mut self, effort: u64) -> Result<bool, Stop> {
        while self.work <= effort {
            self.evaluate();
            if !self.switch(Player::One)? && !self.switch(Player::Zero)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Once the game is solved: each vertex, its winner, and its move if the winner owns it.
    pub(super) fn results(&self) -> impl Iterator<Item = (u32, Player, Option<u32>)> {
        self.vertices.iter().enumerate().map(|(position, &vertex)| {
            let winner = if self.lengths[position] == ENDLESS { Player::Zero } else { Player::One };
            let next = self.vertices[self.moves[position] as usize];
            (vertex, winner, (self.game.owners[position] == winner).then_some(next))
        })
    }

    fn arrival(&self, vertex: u32) -> Play {
        (!self.halts[vertex as usize]).then_some(vertex)
    }

    fn length(&self, play: Play) -> u32 {
        play.map_or(0, |first| self.lengths[first as usize])
    }

    /// Follows the moves from every vertex.
    fn evaluate(&mut self) {
        let tails = self.moves.iter().map(|&next| self.arrival(next)).collect();
        let old_tails = std::mem::replace(&mut self.tails, tails);
        self.round += 1;
        self.lengths.fill(0);
        self.work += self.moves.len() as u64;
        let mut path = Vec::new();
        for first in self.game.graph.vertices() {
            let mut play = Some(first);
            while let Some(vertex) = play.filter(|&vertex| self.lengths[vertex as usize] == 0) {
                // A path that runs into itself finds this mark, and is indeed endless.
                self.lengths[vertex as usize] = ENDLESS;
                path.push(vertex);
                play = self.tails[vertex as usize];
            }
            let mut length = self.length(play);
            while let Some(vertex) = path.pop() {
                length = length.saturating_add(1);
                self.lengths[vertex as usize] = length;
                let tail = self.tails[vertex as usize];
                let is_tail_new = tail.is_some_and(|next| self.changed_in[next as usize] == self.round);
                if length == ENDLESS || is_tail_new || tail != old_tails[vertex as usize] {
                    self.changed_in[vertex as usize] = self.round;
                }
            }
        }
    }

    /// Makes every switch that is strictly better for `player`, and says whether there was one.
    fn switch(&mut self, player: Player) -> Result<bool, Stop> {
        let since = std::mem::replace(&mut self.considered_in[player.index()], self.round);
        let (mut switched, mut resumed) = (false, Vec::new());
        for vertex in self.game.graph.vertices() {
            self.look_at_budget()?;
            let is_news = |&next: &u32| since == 0 || self.changed_in[next as usize] > since;
            let may_resume = player == Player::Zero && self.halts[vertex as usize] && is_news(&vertex);
            if self.game.owner(vertex) == player && self.game.graph.successors(vertex).iter().any(is_news) {
                switched |= self.take_best_move(vertex);
            }
            if may_resume && self.compare(Some(vertex), None) == Ordering::Greater {
                resumed.push(vertex);
            }
        }
        for &vertex in &resumed {
            self.halts[vertex as usize] = false;
            self.changed_in[vertex as usize] = self.round + 1;
        }
        Ok(switched || !resumed.is_empty())
    }

    /// Says whether some move was strictly better for the owner of `vertex`.
    fn take_best_move(&mut self, vertex: u32) -> bool {
        let better = [Ordering::Greater, Ordering::Less][self.game.owner(vertex).index()];
        let before = self.moves[vertex as usize];
        for choice in 0..self.game.graph.successors(vertex).len() {
            let next = self.game.graph.successors(vertex)[choice];
            if self.compare(self.arrival(next), self.arrival(self.moves[vertex as usize])) == better {
                self.moves[vertex as usize] = next;
            }
        }
        self.moves[vertex as usize] != before
    }

    fn look_at_budget(&mut self) -> Result<(), Stop> {
        if self.work - self.looked_at < STEPS_PER_LOOK {
            return Ok(());
        }
        self.looked_at = self.work;
        self.budget.check()
    }

    /// Which play is better for player 0. Only the parts before the two meet can differ.
    fn compare(&mut self, first: Play, second: Play) -> Ordering {
        let mut plays = [first, second];
        let mut lengths = plays.map(|play| self.length(play));
        self.work += 1;
        if lengths.contains(&ENDLESS) {
            return lengths[0].cmp(&lengths[1]);
        }
        while plays[0] != plays[1] {
            let longer = usize::from(lengths[1] > lengths[0]);
            let vertex = plays[longer].expect("of two different plays, the longer has a vertex") as usize;
            let priority = self.game.priorities[vertex];
            self.surplus[priority as usize] += [1, -1][longer];
            self.met.push(priority);
            plays[longer] = self.tails[vertex];
            lengths[longer] -= 1;
        }
        self.work += self.met.len() as u64;
        let surpluses = self.met.drain(..).map(|met| (met, std::mem::take(&mut self.surplus[met as usize])));
        match surpluses.filter(|&(_, surplus)| surplus != 0).min() {
            None => Ordering::Equal,
            Some((priority, surplus)) if priority % 2 == 0 => surplus.cmp(&0),
            Some((_, surplus)) => 0.cmp(&surplus),
        }
    }
}
