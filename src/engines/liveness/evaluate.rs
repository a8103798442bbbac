//! Solves the part of the arena that some vertices lead to, under assumptions about the claims.
//!
//! An assumption is made about an exit, or about an entrance of an instance that is not looked into. Where there is
//! none, player 0 gets the benefit of the doubt: she wins on arriving there, and player 1 cannot return by that exit.
//! So if she still loses, the assumptions alone are to blame.

use recurve_checker::liveness::Trap;
use recurve_encodings::liveness::{ClaimArena, InstanceId, Move, Place, Point, Vertex, Via};
use recurve_games::Player;
use recurve_games::parity::Parity;

use crate::engines::parity::{self, Solution};
use crate::{Budget, Stop};

/// For each vertex, whether player 0 is taken to win there.
pub(super) type Assumptions = Vec<Option<bool>>;

/// Builds and solves parts of one arena, each in a time that depends on that part alone.
pub(super) struct Evaluator<'a> {
    /// The arena.
    pub arena: &'a ClaimArena,
    /// The limits.
    budget: &'a Budget,
    /// The number of each vertex in the part that is being built.
    numbers: Vec<Option<u32>>,
}

/// What happens at a vertex.
enum Rule {
    /// The play stops, and this player has won.
    WonBy(Player),
    /// This player moves.
    MovedBy(Player),
}

/// A solved part of the arena. It numbers its own vertices, beginning with those that it was started from.
pub(super) struct Evaluation {
    /// The vertex of the arena for each number.
    pub vertices: Vec<Vertex>,
    /// The part as a game.
    game: Parity,
    /// Its solution.
    solution: Solution,
    /// The position of each of the game's moves among those of its vertex in the arena, vertex after vertex.
    positions: Vec<usize>,
    /// Where those of each vertex begin.
    first_position: Vec<usize>,
}

/// Why player 0 loses at a vertex.
pub(super) struct Blame {
    /// How player 1 wins.
    pub trap: Trap,
    /// The assumptions that he needs, first those about the exits by which he returns.
    pub needed: Vec<(Vertex, bool)>,
}

impl<'a> Evaluator<'a> {
    pub fn new(arena: &'a ClaimArena, budget: &'a Budget) -> Self {
        Self { arena, budget, numbers: vec![None; arena.points.len()] }
    }

    /// Solves one instance from its entrance.
    pub fn instance(&mut self, instance: InstanceId, assumed: &Assumptions) -> Result<Evaluation, Stop> {
        self.evaluate(&[self.arena.instances[instance].entrance], assumed, |other| other == instance)
    }

    /// Solves what the distinct `starts` lead to, in the instances that it `looks_into`.
    pub fn evaluate(
        &mut self,
        starts: &[Vertex],
        assumed: &Assumptions,
        looks_into: impl Fn(InstanceId) -> bool,
    ) -> Result<Evaluation, Stop> {
        let rule = |vertex: Vertex, point: &Point| match point.place {
            _ if !point.is_exit() && looks_into(point.instance) => Rule::MovedBy(point.owner),
            _ if assumed[vertex] == Some(false) => Rule::WonBy(Player::One),
            _ => Rule::WonBy(Player::Zero),
        };
        self.solve(starts, rule, |exit| assumed[exit] == Some(true))
    }

    /// Solves the game in which all exits lose and player 0 moves at calls. It begins with the entrances, in order.
    pub fn without_exits(&mut self) -> Result<Evaluation, Stop> {
        let entrances: Vec<Vertex> = self.arena.instances.iter().map(|instance| instance.entrance).collect();
        let rule = |_, point: &Point| match point.place {
            Place::Exit(_) => Rule::WonBy(Player::One),
            Place::Call(..) => Rule::MovedBy(Player::Zero),
            _ => Rule::MovedBy(point.owner),
        };
        self.solve(&entrances, rule, |_| true)
    }

    fn solve(
        &mut self,
        starts: &[Vertex],
        rule: impl Fn(Vertex, &Point) -> Rule,
        is_claimed: impl Fn(Vertex) -> bool,
    ) -> Result<Evaluation, Stop> {
        self.budget.check()?;
        let (mut game, mut vertices) = (Parity::default(), starts.to_vec());
        let (mut positions, mut first_position, mut successors) = (Vec::new(), Vec::new(), Vec::new());
        for (&start, number) in starts.iter().zip(0..) {
            self.numbers[start] = Some(number);
        }
        while let Some(&vertex) = vertices.get(game.graph.len()) {
            let point = &self.arena.points[vertex];
            first_position.push(positions.len());
            let (owner, moves) = match rule(vertex, point) {
                Rule::WonBy(winner) => (winner.opponent(), &[][..]),
                Rule::MovedBy(owner) => (owner, &point.moves[..]),
            };
            for (position, step) in moves.iter().enumerate() {
                if matches!(step.via, Via::Claim(exit) if !is_claimed(exit)) {
                    continue;
                }
                positions.push(position);
                successors.push(*self.numbers[step.to].get_or_insert_with(|| {
                    vertices.push(step.to);
                    vertices.len() as u32 - 1
                }));
            }
            game.add_vertex(owner, point.priority, successors.drain(..));
        }
        for &vertex in &vertices {
            self.numbers[vertex] = None;
        }
        let solution = parity::solve(&game, self.budget)?;
        Ok(Evaluation { vertices, game, solution, positions, first_position })
    }
}

impl Evaluation {
    /// Whether player 0 wins at the first start.
    pub fn is_won(&self) -> bool {
        self.wins(0)
    }

    /// Whether she wins at the vertex with this number.
    pub fn wins(&self, number: u32) -> bool {
        self.solution.winners[number as usize] == Player::Zero
    }

    /// Where a play can go from the vertex with this number, if whoever wins there keeps to the solution.
    pub fn successors(&self, number: u32) -> &[u32] {
        if self.game.owner(number) == self.solution.winners[number as usize] {
            self.solution.moves[number as usize].as_slice()
        } else {
            self.game.graph.successors(number)
        }
    }

    /// What such plays from the distinct `starts` visit: each vertex, with the position of the winner's move if it is the winner's.
    pub fn visited(&self, starts: &[u32]) -> Vec<(Vertex, Option<usize>)> {
        let (mut visited, mut waiting) = (Vec::new(), starts.to_vec());
        let mut is_seen = rustc_hash::FxHashSet::from_iter(starts.iter().copied());
        while let Some(number) = waiting.pop() {
            waiting.extend(self.successors(number).iter().filter(|&&next| is_seen.insert(next)));
            visited.push((self.vertices[number as usize], self.winning_position(number)));
        }
        visited
    }

    fn winning_position(&self, number: u32) -> Option<usize> {
        let is_own = self.game.owner(number) == self.solution.winners[number as usize];
        let chosen = self.solution.moves[number as usize].filter(|_| is_own)?;
        let index = self.game.graph.successors(number).iter().position(|&next| next == chosen)?;
        Some(self.positions[self.first_position[number as usize] + index])
    }

    /// Why player 0 loses at the vertices with these numbers.
    pub fn blame(&self, arena: &ClaimArena, starts: &[u32]) -> Blame {
        let vertices = starts.iter().map(|&start| self.vertices[start as usize]);
        let mut trap = Trap { starts: vertices.collect(), moves: Vec::new() };
        let (mut claimed, mut lost) = (Vec::new(), Vec::new());
        for (vertex, position) in self.visited(starts) {
            let point = &arena.points[vertex];
            match position {
                Some(position) => {
                    trap.moves.extend((position > 0).then_some((vertex, position)));
                    if let Move { via: Via::Claim(exit), .. } = point.moves[position] {
                        claimed.push((exit, true));
                    }
                }
                None if matches!(point.place, Place::Exit(_) | Place::Entrance) => lost.push((vertex, false)),
                None => {}
            }
        }
        claimed.sort_unstable();
        claimed.dedup();
        claimed.append(&mut lost);
        Blame { trap, needed: claimed }
    }
}
