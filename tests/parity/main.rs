//! Finite parity games: the engines, PGSolver's formats and the check of solutions.

mod engines;
mod reading;
mod solutions;

use recurve::formats::{Format, parse_game};
use recurve::games::Game;
use recurve::games::parity::Parity;

fn parity(game: Game) -> Parity {
    let Game::Parity(game) = game else { panic!("a {} game", game.kind()) };
    game
}

fn read(text: &str) -> Parity {
    parity(parse_game(text, Format::Pg).unwrap().game)
}
