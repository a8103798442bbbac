//! The extended HOA format of SYNTCOMP's parity track (Pérez, *The Extended HOA Format for Synthesis*).
//!
//! A file is a deterministic parity automaton whose propositions are shared out between an environment and a
//! controller. It is read as the finite parity game that player 0 wins exactly if a controller exists.

mod acceptance;
mod body;
mod expression;
mod game;
mod header;
mod labels;
mod lexer;
mod write;

use std::sync::Arc;

use biodivine_lib_bdd::{Bdd, BddVariable};
pub(super) use write::write;

use self::lexer::Lexer;
use super::format::{Likeness, Opening};
use super::{Input, Origin, Source};
use crate::Error;

/// What a controller needs of an automaton, beside its game. State `q` is vertex `q` of that game.
#[derive(Debug)]
pub(crate) struct Specification {
    /// The name of each proposition, in its quotes and with its escapes.
    pub propositions: Vec<String>,
    /// The propositions that the controller sets, ascending.
    pub outputs: Vec<BddVariable>,
    /// The distinct labels, as sets of valuations.
    pub labels: Vec<Bdd>,
    /// For each state, its transitions.
    pub transitions: Vec<Vec<Transition>>,
}

/// A transition that some valuation takes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Transition {
    /// Its place among the labels.
    pub label: usize,
    /// The state that it leads to.
    pub target: u32,
    /// Its priority. The greatest that a run sees infinitely often is even if the run is accepted.
    pub priority: u32,
    /// The vertex of the game that stands for taking it, once the game is built.
    pub vertex: u32,
}

/// An automaton begins with its version.
pub(super) fn likeness(opening: &Opening) -> Likeness {
    Likeness::unmistakable(Lexer::new(opening.text, 0).token == "HOA:")
}

/// Reads an automaton as its game.
pub(super) fn read(source: &Source) -> Result<Input, Error> {
    let mut warnings = Vec::new();
    let (header, mut labels) = header::read(source, &mut warnings)?;
    let states = body::read(source, &header, &mut labels, &mut warnings)?;
    let mut specification = Specification {
        propositions: header.propositions,
        outputs: header.outputs,
        labels: labels.into_sets(),
        transitions: states.transitions,
    };
    let mut game = game::build(&mut specification).map_err(|(state, fault)| {
        let error = source.error_at(states.places[state], format!("state {state} {fault}"));
        error.with_hint(fault.hint())
    })?;
    game.start = header.start;
    let mut input = Input { origin: Origin::Automaton(Arc::new(specification)), ..Input::of(game) };
    for warning in warnings {
        input.warn(source, warning);
    }
    Ok(input)
}
