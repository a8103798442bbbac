//! An oracle for stacks that grow: where one player has all the choices, she wins by a loop that she can repeat.

use std::collections::HashSet;

use recurve::games::{Connective, Game, Goal, Growth, Player, Stuck};

use crate::explicit::{Moves, Place, priority};
use crate::support::{games, objective, text, wins, with_stack};

/// The most symbols on the way to a loop, and within it.
const HEIGHT: usize = 6;

/// The configurations after at least one step from `start`, each with a least priority on the way.
fn reached(game: &Game, goal: Goal, start: Place) -> HashSet<(Place, u32)> {
    let (mut found, mut open) = (HashSet::new(), vec![(start, u32::MAX)]);
    while let Some((place, least)) = open.pop() {
        let Moves::Choice(_, moves) = place.moves(game) else { continue };
        for (_, next) in moves.into_iter().filter(|(_, next)| next.height() <= HEIGHT) {
            let least = least.min(priority(goal, next.position(game)));
            if found.insert((next.clone(), least)) {
                open.push((next, least));
            }
        }
    }
    found
}

/// For each loop that can be reached: whether it meets the goal, and whether it raises the stack.
fn loops(game: &Game, goal: Goal) -> HashSet<(bool, bool)> {
    let head = |place: &Place| match place {
        Place::Control(state, stack) => Place::Control(*state, stack.last().copied().into_iter().collect()),
        Place::Node(..) => unreachable!(),
    };
    let heads: HashSet<Place> =
        reached(game, goal, Place::start(game)).iter().map(|(place, _)| head(place)).collect();
    let around = |start: Place| {
        let ends = reached(game, goal, start.clone()).into_iter().filter(move |(end, _)| head(end) == start);
        ends.map(|(end, least)| (least % 2 == 0, end.height() > 1))
    };
    heads.into_iter().flat_map(around).collect()
}

/// The pushdown games of a family, with all choices given to `player`, who loses every finite play.
fn solitaires(family: &str, count: u64, player: Player) -> impl Iterator<Item = Game> {
    games(family, count).filter_map(move |game| {
        let Game::Pushdown(mut game) = game else { return None };
        game.states.iter_mut().for_each(|state| state.owner = player);
        (game.stuck, game.on_empty) = (Stuck::Loses, None);
        Some(game.into())
    })
}

#[test]
fn stack_conditions_agree_with_the_loops_of_one_player_games() {
    for player in [Player::Zero, Player::One] {
        for mut game in solitaires("stack", 90, player) {
            let goal = objective(&mut game).goal;
            let loops = loops(&game, goal);
            for (&op, &is) in itertools::iproduct!(Connective::ALL, Growth::ALL) {
                let is_hers = |&(meets, rises): &(bool, bool)| {
                    let fits = rises != (is == Growth::Bounded);
                    (if op == Connective::And { meets && fits } else { meets || fits })
                        == (player == Player::Zero)
                };
                let game = with_stack(&game, Some((op, is)));
                let (has_loop, has_won) =
                    (loops.iter().any(is_hers), wins(&game) == (player == Player::Zero));
                // An unbounded stack that keeps coming down is the one way to win that is no loop.
                let needs_height = match player {
                    Player::Zero => (op, is) == (Connective::And, Growth::Unbounded),
                    Player::One => (op, is) == (Connective::Or, Growth::Bounded),
                };
                let may_count = needs_height && loops.iter().any(|&(_, rises)| rises);
                assert!(has_won == has_loop || has_won && may_count, "{}", text(&game));
            }
        }
    }
}
