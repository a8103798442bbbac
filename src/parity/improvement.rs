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
    let solution = solve_subgame(game, &game.graph.vertices().collect_vec(), u64::MAX, budget)?;
    Ok(solution.expect("the effort is not limited"))
}

/// Solves the game on `vertices` alone, unless that takes more than `effort` steps.
///
/// The solution lists `vertices` in their order. Its moves are vertices of `game`.
pub(super) fn solve_subgame(
    game: &Parity,
    vertices: &[u32],
    effort: u64,
    budget: &Budget,
) -> Result<Option<Solution>, Stop> {
    let subgame = subgame(game, vertices);
    let mut search = Search::new(&subgame, budget);
    loop {
        if search.work > effort {
            return Ok(None);
        }
        search.evaluate();
        if !search.switch(Player::One)? && !search.switch(Player::Zero)? {
            break;
        }
    }
    let entry = |vertex: u32| {
        let winner = if search.lengths[vertex as usize] == ENDLESS { Player::Zero } else { Player::One };
        let next = vertices[search.moves[vertex as usize] as usize];
        (winner, (subgame.owner(vertex) == winner).then_some(next))
    };
    let (winners, moves) = subgame.graph.vertices().map(entry).unzip();
    Ok(Some(Solution { winners, moves }))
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

struct Search<'a> {
    /// A game with no dead end, in which the least priority decides.
    game: &'a Parity,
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
    fn new(game: &'a Parity, budget: &'a Budget) -> Self {
        let size = game.graph.len();
        Self {
            game,
            budget,
            moves: game.graph.vertices().map(|vertex| game.graph.successors(vertex)[0]).collect(),
            halts: vec![true; size],
            tails: vec![None; size],
            lengths: vec![0; size],
            surplus: vec![0; 2 * size],
            met: Vec::new(),
            work: 0,
            looked_at: 0,
        }
    }

    fn arrival(&self, vertex: u32) -> Play {
        (!self.halts[vertex as usize]).then_some(vertex)
    }

    fn length(&self, play: Play) -> u32 {
        play.map_or(0, |first| self.lengths[first as usize])
    }

    /// Follows the moves from every vertex.
    fn evaluate(&mut self) {
        self.tails = self.moves.iter().map(|&next| self.arrival(next)).collect();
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
            }
        }
    }

    /// Makes every switch that is strictly better for `player`, and says whether there was one.
    fn switch(&mut self, player: Player) -> Result<bool, Stop> {
        let better = if player == Player::Zero { Ordering::Greater } else { Ordering::Less };
        let (game, mut switched) = (self.game, false);
        let mut resumed = Vec::new();
        for vertex in game.graph.vertices() {
            self.look_at_budget()?;
            let choices = if game.owner(vertex) == player { game.graph.successors(vertex) } else { &[] };
            for &next in choices {
                if self.compare(self.arrival(next), self.arrival(self.moves[vertex as usize])) == better {
                    self.moves[vertex as usize] = next;
                    switched = true;
                }
            }
            if player == Player::Zero
                && self.halts[vertex as usize]
                && self.compare(Some(vertex), None) == better
            {
                resumed.push(vertex);
            }
        }
        resumed.iter().for_each(|&vertex| self.halts[vertex as usize] = false);
        Ok(switched || !resumed.is_empty())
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
