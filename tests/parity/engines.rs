//! Both engines against the definition, against each other, and on hard and long games.

use fastrand::Rng;
use itertools::Itertools;
use recurve::games::parity::{Decisive, Parity};
use recurve::games::{Game, Player};
use recurve::{Options, Verdict, generate};

const ENGINES: [&str; 2] = ["tangles", "improvement"];

/// The verdict and the size of player 0's region, once the checker has accepted them.
fn solve(game: &Game, engine: &str) -> (Verdict, u64) {
    let mut options = Options::default();
    options.engine = Some(engine.into());
    let outcome = recurve::solve(game, &options).unwrap();
    outcome.check(game).unwrap();
    (outcome.verdict, outcome.field("regions").unwrap()[0].as_u64().unwrap())
}

/// A game with dead ends and repeated edges, under either rule for priorities.
fn untidy_game(size: u32, rng: &mut Rng) -> Parity {
    let mut game = Parity::default();
    game.decisive = if rng.bool() { Decisive::Least } else { Decisive::Greatest };
    for _ in 0..size {
        let (owner, priority) = (Player::of_priority(rng.u32(..)), rng.u32(..=size));
        let degree = if rng.u32(..4 * size) == 0 { 0 } else { rng.u32(1..=3) };
        game.add_vertex(owner, priority, (0..degree).map(|_| rng.u32(..size)));
    }
    game.start = rng.u32(..size);
    game
}

/// The winner of the one play from `start` in which each vertex moves as `moves` says.
fn winner_of_play(game: &Parity, moves: &[Option<u32>], start: u32) -> Player {
    let play = std::iter::successors(Some(start), |&vertex| moves[vertex as usize]);
    let play = play.take(2 * moves.len() + 1).collect_vec();
    if play.len() <= moves.len() {
        return game.owner(*play.last().unwrap()).opponent();
    }
    let recurring = play[moves.len()..].iter().map(|&vertex| game.priorities[vertex as usize]);
    Player::of_priority(
        if game.decisive == Decisive::Least { recurring.min() } else { recurring.max() }.unwrap(),
    )
}

/// Whether some positional strategy of player 0 beats all of player 1's.
fn wins_by_definition(game: &Parity, start: u32) -> bool {
    let strategies = |player: Player| {
        let choices = move |vertex| match game.graph.successors(vertex) {
            targets @ [_, ..] if game.owner(vertex) == player => targets.iter().copied().map(Some).collect(),
            _ => vec![None],
        };
        game.graph.vertices().map(choices).multi_cartesian_product()
    };
    strategies(Player::Zero).any(|hers| {
        strategies(Player::One).all(|his| {
            let moves = hers.iter().zip(his).map(|(hers, his)| hers.or(his)).collect_vec();
            winner_of_play(game, &moves, start) == Player::Zero
        })
    })
}

#[test]
fn engines_follow_the_definition() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..500 {
        let game = untidy_game(rng.u32(1..=6), &mut rng);
        let region = game.graph.vertices().filter(|&vertex| wins_by_definition(&game, vertex)).collect_vec();
        let expected = (Verdict::of(region.contains(&game.start)), region.len() as u64);
        for engine in ENGINES {
            assert_eq!(solve(&game.clone().into(), engine), expected, "{engine} on {game:?}");
        }
    }
}

#[test]
fn engines_agree_on_larger_games() {
    let mut rng = Rng::with_seed(2);
    for seed in 0..400 {
        let size = rng.u32(5..200);
        for game in [untidy_game(size, &mut rng).into(), generate::game("parity", size, seed)] {
            assert_eq!(solve(&game, "tangles"), solve(&game, "improvement"), "{game:?}");
        }
    }
}

/// Alone, tangle learning would need some 2^19 passes over the counters.
#[test]
fn exponential_families_are_solved() {
    let counters = generate::game("two-counters", 18, 0);
    let half = crate::parity(counters.clone()).graph.len() as u64 / 2;
    assert_eq!(solve(&counters, "tangles").1, half);
    assert_eq!(solve(&generate::game("core", 50, 0), "tangles"), (Verdict::Win, 303));
}

#[test]
fn long_games_need_no_deep_stack() {
    const LENGTH: u32 = 100_000;
    let (mut ring, mut ladder) = (Parity::default(), Parity::default());
    for vertex in 0..LENGTH {
        ring.add_vertex(Player::of_priority(vertex), vertex + 1, [(vertex + 1) % LENGTH]);
        // Each rung is a component that its owner wins, and leads to the one before.
        ladder.add_vertex(Player::of_priority(vertex), vertex, [vertex.saturating_sub(1), vertex]);
    }
    assert_eq!(solve(&ring.into(), "tangles"), (Verdict::Lose, 0));
    assert_eq!(solve(&ladder.into(), "tangles"), (Verdict::Win, u64::from(LENGTH / 2)));
}

#[test]
fn a_cancelled_run_is_unknown() {
    for engine in ENGINES {
        let mut options = Options::default();
        options.engine = Some(engine.into());
        options.budget.cancel();
        let outcome = recurve::solve(&generate::game("two-counters", 30, 0), &options).unwrap();
        assert_eq!(outcome.verdict, Verdict::Unknown, "{engine}");
    }
}
