//! Solutions of finite parity games, and their check.

mod cycles;

use itertools::Itertools;
use recurve_games::parity::{Decisive, Graph, Parity};
use recurve_games::{Game, Player};
use serde::{Deserialize, Serialize};

pub use cycles::odd_cycle;

/// The most vertices of a cycle that a message lists.
const LONGEST_LISTING: usize = 24;

/// Both winning regions, with a positional strategy on each. Vertices count from 0 in the order of their ids.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Solution {
    /// Who wins from each vertex.
    pub winners: Vec<Player>,
    /// The move at each vertex that its owner wins. The other entries mean nothing.
    pub moves: Vec<Option<u32>>,
}

/// The grounds for a verdict on a parity game.
pub type Evidence = Solution;

impl Solution {
    /// The numbers of vertices that player 0 and player 1 win.
    pub fn regions(&self) -> [usize; 2] {
        let lost = self.winners.iter().filter(|&&winner| winner == Player::One).count();
        [self.winners.len() - lost, lost]
    }
}

/// Why a solution proves nothing. Vertices are given by their ids.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs)]
pub enum Error {
    #[error("the certificate is for a finite parity game, and this is a {0} game")]
    Kind(&'static str),
    #[error("the game has {vertices} vertices, and the solution has {winners} winners and {moves} moves")]
    Size { vertices: usize, winners: usize, moves: usize },
    #[error("{winner} is said to win vertex {vertex} and owns it, but has no move there")]
    NoMove { winner: Player, vertex: u32 },
    #[error("the move from vertex {vertex} to {target} is not an edge of the game")]
    NoEdge { vertex: u32, target: u32 },
    #[error("{winner} is said to win vertex {vertex}, but moves from it to {target}, outside the region")]
    Leaves { winner: Player, vertex: u32, target: u32 },
    #[error(
        "{winner} is said to win vertex {vertex}, but the opponent can leave the region from it, to {target}"
    )]
    Escape { winner: Player, vertex: u32, target: u32 },
    #[error(
        "the strategy of {winner} allows the cycle {}, whose {decisive} priority {priority} wins for the opponent",
        listing(cycle)
    )]
    Cycle { winner: Player, cycle: Vec<u32>, decisive: &'static str, priority: u32 },
    #[error("the solution gives the start vertex {vertex} to {winner}, against the verdict")]
    Verdict { winner: Player, vertex: u32 },
}

fn listing(cycle: &[u32]) -> String {
    let shown = cycle.iter().take(LONGEST_LISTING).join(" -> ");
    match cycle.len().saturating_sub(LONGEST_LISTING) {
        0 => format!("{shown} -> {}", cycle[0]),
        more => format!("{shown} -> ({more} more) -> {}", cycle[0]),
    }
}

/// Checks the evidence for a win or a loss, and returns what it proves, in words.
pub fn check(game: &Game, won: bool, solution: &Solution) -> Result<String, Error> {
    let Game::Parity(game) = game else { return Err(Error::Kind(game.kind())) };
    let proved = check_solution(game, solution)?;
    match solution.winners[game.start as usize] {
        winner if (winner == Player::Zero) == won => Ok(proved),
        winner => Err(Error::Verdict { winner, vertex: game.id(game.start) }),
    }
}

/// Checks a solution of a valid game, and returns what it proves, in words.
///
/// With the winner's moves fixed and the opponent's all kept, no edge may leave a region, and every cycle must
/// be won by the player whose region it is in. Adding 1 to the priorities in player 1's region makes the last
/// condition the same for both.
pub fn check_solution(game: &Parity, solution: &Solution) -> Result<String, Error> {
    let (vertices, winners, moves) = (game.graph.len(), solution.winners.len(), solution.moves.len());
    if winners != vertices || moves != vertices {
        return Err(Error::Size { vertices, winners, moves });
    }
    let winner = |vertex: u32| solution.winners[vertex as usize];
    let mut plays = Graph::default();
    for vertex in game.graph.vertices() {
        plays.push(allowed_moves(game, solution, vertex)?.iter().copied());
    }
    if let Some(cycle) = odd_cycle(&plays, |vertex| game.rank(vertex) + winner(vertex).index() as u32) {
        return Err(Error::Cycle {
            winner: winner(cycle[0]),
            decisive: if game.decisive == Decisive::Least { "least" } else { "greatest" },
            priority: game.priorities[cycle[0] as usize],
            cycle: cycle.into_iter().map(|vertex| game.id(vertex)).collect(),
        });
    }
    let [won, lost] = solution.regions();
    Ok(format!(
        "{} wins from vertex {}; of the {vertices} vertices, player 0 wins {won} and player 1 wins {lost}",
        winner(game.start),
        game.id(game.start)
    ))
}

/// The moves from `from` that its winner's strategy allows, provided that they all stay in the region.
fn allowed_moves<'a>(game: &'a Parity, solution: &'a Solution, from: u32) -> Result<&'a [u32], Error> {
    let (winner, vertex) = (solution.winners[from as usize], game.id(from));
    let edges = game.graph.successors(from);
    let is_outside = |to: u32| solution.winners[to as usize] != winner;
    if game.owner(from) != winner {
        return match edges.iter().find(|&&to| is_outside(to)) {
            Some(&to) => Err(Error::Escape { winner, vertex, target: game.id(to) }),
            None => Ok(edges),
        };
    }
    match &solution.moves[from as usize] {
        None => Err(Error::NoMove { winner, vertex }),
        Some(to) if !edges.contains(to) => Err(Error::NoEdge { vertex, target: game.id(*to) }),
        Some(to) if is_outside(*to) => Err(Error::Leaves { winner, vertex, target: game.id(*to) }),
        chosen => Ok(chosen.as_slice()),
    }
}
