//! Strategies can be played out in the real game.

use recurve::games::{Game, Player};
use recurve::internals::global::{Referee, Turn, moves_in_play};
use recurve_checker::global::Evidence;

use crate::explicit::{Moves, Place};
use crate::support::{example, games, objective, parse, solve, text};

fn evidence(game: &Game) -> Evidence {
    let mut stored = Vec::new();
    solve(game).write_certificate(&mut stored).unwrap();
    match recurve_checker::Certificate::read(&mut &stored[..]).unwrap().evidence {
        recurve_checker::Evidence::Global(evidence) => evidence,
        other => panic!("{other:?}"),
    }
}

#[test]
fn the_referee_offers_the_real_moves_and_the_winner_never_loses() {
    let mut rng = fastrand::Rng::with_seed(2);
    for mut game in ["global", "pushdown", "stack"].into_iter().flat_map(|family| games(family, 100)) {
        assert!(objective(&mut game).timing.is_none());
        let evidence = evidence(&game);
        let (mut referee, mut place) = (Referee::new(&game, &evidence).unwrap(), Place::start(&game));
        let in_play = moves_in_play(&game, &evidence).unwrap();
        for _ in 0..40 {
            match (referee.turn(), place.moves(&game)) {
                (Turn::Over, Moves::Over(winner)) => assert_eq!(winner, referee.winner(), "{}", text(&game)),
                (Turn::Move { player, options, chosen }, Moves::Choice(owner, moves)) => {
                    assert_eq!((player, chosen.is_some()), (owner, owner == referee.winner()));
                    assert_eq!(options, Vec::from_iter(moves.iter().map(|&(option, _)| option)));
                    let option = chosen.unwrap_or(options[rng.usize(..options.len())]);
                    let module = if let Game::Recursive(game) = &game {
                        referee.vertex(game).0
                    } else {
                        Default::default()
                    };
                    assert!(in_play.contains(&(module, option, chosen.is_some())));
                    assert!(!referee.advance(u32::MAX) && referee.advance(option));
                    place = moves.into_iter().find(|&(other, _)| other == option).unwrap().1;
                    assert_eq!(referee.configuration().stack.len(), place.height());
                }
                (turn, _) => panic!("{turn:?} at {place:?} in\n{}", text(&game)),
            }
        }
    }
}

/// The state and the stack's height after each move of a game in which the winner has all the choices.
fn solitaire(game: &Game, winner: Player, moves: usize) -> Vec<(usize, usize)> {
    let evidence = evidence(game);
    let mut referee = Referee::new(game, &evidence).unwrap();
    assert_eq!(referee.winner(), winner);
    let step = |_| {
        let Turn::Move { chosen: Some(chosen), .. } = referee.turn() else { panic!("the winner moves") };
        assert!(referee.advance(chosen));
        let configuration = referee.configuration();
        (configuration.state.index(), configuration.stack.len())
    };
    (0..moves).map(step).collect()
}

#[test]
fn the_counter_climbs_higher_and_keeps_coming_back() {
    let play = solitaire(&parse(&example("bsw-8-1")), Player::Zero, 2000);
    let peaks: Vec<_> =
        play.split(|&(state, _)| state == 0).map(|round| round.iter().map(|at| at.1).max()).collect();
    assert!(peaks.len() > 10 && peaks[..peaks.len() - 1].is_sorted_by(|a, b| a < b), "{peaks:?}");
}

#[test]
fn the_counter_makes_requests_wait_longer_and_longer() {
    // Player 1 must answer his request 1 to make it again, but may put that off.
    let game = parse(
        "game pushdown\nstart ask z\nobjective parity\ntiming finitary\nstate ask: player 1, priority 1\n\
         state wait: player 1, priority 2\nstate answer: player 1\n\
         ask z -> wait z\nwait z -> wait z\nwait z -> answer z\nanswer z -> ask z\n",
    );
    let play = solitaire(&game, Player::One, 1000);
    let waits: Vec<_> = play.split(|&(state, _)| state == 0).map(<[_]>::len).collect();
    assert!(waits.len() > 10 && waits[1..waits.len() - 1].is_sorted_by(|a, b| a < b), "{waits:?}");
}

#[test]
fn against_checkpoints_player_1_unwinds_ever_higher_stacks() {
    let play = solitaire(&parse(&example("cf-1")), Player::One, 3000);
    let peaks: Vec<_> = play
        .split(|&(_, height)| height == 1)
        .filter_map(|round| round.iter().map(|at| at.1).max())
        .collect();
    assert!(peaks.len() > 4 && peaks[..peaks.len() - 1].is_sorted_by(|a, b| a < b), "{peaks:?}");
}
