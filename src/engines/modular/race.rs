//! The default engine: all methods take turns, so that one bad case of one method is never the whole wait.
//!
//! Equal turns would make every game several times slower for the sake of a few. So one method is the favourite and
//! has whole turns, and the others have a fraction: they pay off where they are far ahead, which is where it
//! matters. Further cores do not go to the outsiders, but to the favourite's SAT solver.

use std::cell::Cell;
use std::rc::Rc;

use recurve_encodings::modular::{Arena, Vertex};
use recurve_games::recursive::Recursive;

use super::order::{OrderSolver, Ordered, Width};
use super::search::Search;
use super::whole::FormulaSolver;
use super::{labels, win_with_exits};
use crate::runtime::race::{Field, Race, Restarting};
use crate::runtime::work::{Halt, Work};
use crate::{Error, Options, Outcome, Verdict};

/// The first turn, in which the lemmas decide most games.
const FIRST_TURN: u64 = 1 << 15;
/// The part of a turn that the method in second place has.
const RUNNER_UP: u64 = 12;
/// The part that the lemmas have beside an order of moderate width, where local search often finds the wins.
const CLOSE_SECOND: u64 = 3;
/// The part that the formula and the labels have.
const OUTSIDER: u64 = 40;
/// The longest turn of the labels, which fill memory as fast as they work.
const LONGEST_FOR_LABELS: u64 = 1 << 22;

/// What the race has shown about the game.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Favourite {
    /// The lemmas, for all that is known.
    Lemmas,
    /// The lemmas say all that there is to say, so no other formula has anything to add.
    CompleteLemmas,
    /// The order, which has turned out to suit the game.
    Order(Width),
}

/// Decides the game whose arena this is.
pub(super) fn solve(game: &Recursive, arena: &Arena, options: &Options) -> Result<Outcome, Error> {
    let race = Race { first_turn: FIRST_TURN, ..Race::new(&options.budget, 1) };
    let mut finish = race.run(|| field(game, arena, options))?;
    match (finish.answers.pop(), finish.stop) {
        (Some((_, outcome)), _) => Ok(outcome),
        (None, Some(stop)) => Err(stop.into()),
        (None, None) => Err(Error::Solver(finish.reason())),
    }
}

/// The methods. All but the labels keep their solvers between turns.
fn field<'a>(game: &'a Recursive, arena: &'a Arena, options: &'a Options) -> Field<'a, Outcome> {
    let shared = Rc::new(Cell::new(Favourite::Lemmas));

    let (favourite, mut search) = (shared.clone(), Search::new(game, arena, options));
    let lemmas = move |work: &mut Work| {
        let part = match favourite.get() {
            Favourite::Order(Width::Narrow) => RUNNER_UP,
            Favourite::Order(_) => CLOSE_SECOND,
            Favourite::Lemmas | Favourite::CompleteLemmas => 1,
        };
        let result = search.advance(&mut part_of(work, part));
        if part > 1 {
            search.rest();
        } else if favourite.get() == Favourite::Lemmas && result.is_err() && search.is_complete() {
            favourite.set(Favourite::CompleteLemmas);
        }
        result.map(Some)
    };

    let (favourite, mut kept) = (shared.clone(), None);
    let order = move |work: &mut Work| {
        if favourite.get() == Favourite::CompleteLemmas {
            return Ok(None);
        }
        let solver = match &mut kept {
            Some(solver) => solver,
            None => match Ordered::new(arena, &mut part_of(work, RUNNER_UP))? {
                Some(lemmas) => kept.insert(OrderSolver::new(lemmas, options)),
                None => return Ok(None),
            },
        };
        let width = solver.lemmas.width;
        if width.suits_order() {
            favourite.set(Favourite::Order(width));
        }
        let part = if width.suits_order() { 1 } else { RUNNER_UP };
        let result = solver.advance(game, options, &mut part_of(work, part));
        if part > 1 {
            solver.rest();
        }
        result.map(Some)
    };

    let (favourite, mut kept) = (shared, None);
    let formula = move |work: &mut Work| {
        if favourite.get() != Favourite::Lemmas {
            return Ok(None);
        }
        let work = &mut part_of(work, OUTSIDER);
        let solver = match &mut kept {
            Some(solver) => solver,
            None => kept.insert(FormulaSolver::new(arena, options, work)?),
        };
        answer("formula", arena, options, solver.winning_exits(work)?)
    };

    let labels = move |work: &mut Work| {
        let work = &mut part_of(work, OUTSIDER);
        if work.left() > LONGEST_FOR_LABELS {
            return Ok(None);
        }
        answer("labels", arena, options, labels::winning_exits(arena, work)?)
    };

    vec![
        Box::new(Restarting { name: "lemmas", ends: true, attempt: lemmas }),
        Box::new(Restarting { name: "order", ends: true, attempt: order }),
        Box::new(Restarting { name: "formula", ends: true, attempt: formula }),
        Box::new(Restarting { name: "labels", ends: true, attempt: labels }),
    ]
}

/// One of so many equal `parts` of a turn.
fn part_of<'a>(turn: &Work<'a>, parts: u64) -> Work<'a> {
    Work::new(turn.budget, turn.left() / parts)
}

/// The answer of a method that proves no loss, which is none if a certificate is wanted.
fn answer(
    engine: &'static str,
    arena: &Arena,
    options: &Options,
    exits: Option<Vec<Vertex>>,
) -> Result<Option<Outcome>, Halt> {
    let outcome = match exits {
        Some(exits) => win_with_exits(arena, exits)?,
        None if options.certify => return Ok(None),
        None => Outcome::new(Verdict::Lose),
    };
    Ok(Some(Outcome { engine, ..outcome }))
}
