//! All that earlier phases need to know about a stage: the kinds of each stack, and what beginning it offers.

use std::collections::VecDeque;
use std::rc::Rc;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use recurve_checker::rounds::dfa::{Dfa, Numbered};
use recurve_games::{StateId, SymbolId};

use super::board::{Board, Level, Offer, Region, restricted};
use super::frames::Frames;
use super::recurring::Recurring;
use super::stages::Stage;
use crate::rounds::meter::{Halt, Meter};

/// The symbol on top of a stack, and where the pursuer wins below it.
pub(super) type Origin = (SymbolId, Rc<Region>);

/// What solves a stage on one level of its stack.
pub(super) enum Solver<'a> {
    /// For a stage whose infinite plays all go to one player.
    Pursuit(Frames<'a>),
    /// For any other.
    Recurring(Recurring),
}

impl<'a> Solver<'a> {
    pub(super) fn new(board: &'a Board, meter: &mut Meter) -> Result<Self, Halt> {
        Ok(if board.is_pursuit {
            Self::Pursuit(Frames::new(board))
        } else {
            Self::Recurring(Recurring::new(board, meter)?)
        })
    }

    /// Where the pursuer wins on `level`. Only priorities of both kinds need to know its origin.
    pub(super) fn won(
        &mut self,
        level: &Level,
        origin: Option<Origin>,
        meter: &mut Meter,
    ) -> Result<Rc<Region>, Halt> {
        match self {
            Self::Pursuit(frames) => frames.won(level, meter),
            Self::Recurring(recurring) => recurring.won(level.kind, origin, meter).map(Rc::new),
        }
    }
}

/// A solved stage.
pub(super) struct Summary {
    /// The stack that it reads.
    pub active: usize,
    /// The states that may begin it.
    pub entries: Numbered<StateId>,
    /// The kinds of each stack.
    pub kinds: Vec<Dfa>,
    /// What beginning it offers, by the kind of each stack in turn and last by entry.
    offers: Vec<Offer>,
}

impl Summary {
    pub(super) fn new(stage: &Stage, board: &Board, meter: &mut Meter) -> Result<Self, Halt> {
        let active = stage.active.expect("only the opening reads no stack");
        let (own, pops) = levels(board, &stage.at_entry[active], meter)?;
        // Of the other stacks, only the kinds count that they can have when the stage begins.
        let (mut kinds, mut columns) = (Vec::new(), Vec::new());
        for (stack, alphabet) in stage.at_entry.iter().enumerate() {
            let next = &board.kinds[stack].next;
            let successors = |&kind: &usize| {
                Ok::<_, Halt>(restricted(alphabet, &kind, |symbol| next[kind][symbol] as usize))
            };
            let (dfa, reached) = match stack == active {
                true => (own.clone(), (0..pops.len()).collect()),
                false => Dfa::explore(0, successors)?,
            };
            kinds.push(dfa);
            columns.push(reached);
        }
        let mut offers =
            Vec::with_capacity(meter.table(columns.iter().map(Numbered::len).chain([stage.entries]))?);
        for cell in columns.iter().map(|reached| reached.iter()).multi_cartesian_product() {
            meter.spend(1)?;
            let column: usize = cell.iter().zip(&board.strides).map(|(&&kind, stride)| kind * stride).sum();
            offers.extend(board.rows[..stage.entries].iter().map(|row| {
                row.reader.map_or(row.floor, |reader| pops[*cell[active]][board.span(reader)][column])
            }));
        }
        let entries = stage.states.keys().take(stage.entries).copied().collect();
        let mut summary = Self { active, entries, kinds, offers };
        (0..summary.kinds.len()).try_for_each(|stack| summary.minimise(stack, meter))?;
        Ok(summary)
    }

    /// What the entry with this number is offered when each stack has the given kind.
    pub(super) fn offer(&self, entry: usize, kind: impl Fn(usize) -> usize) -> Offer {
        let cell =
            self.kinds.iter().enumerate().fold(0, |cell, (stack, dfa)| cell * dfa.next.len() + kind(stack));
        self.offers[cell * self.entries.len() + entry]
    }

    /// Merges the kinds of one stack that no pushes and no kinds of the others tell apart.
    fn minimise(&mut self, stack: usize, meter: &mut Meter) -> Result<(), Halt> {
        let run =
            self.kinds[stack + 1..].iter().map(|dfa| dfa.next.len()).product::<usize>() * self.entries.len();
        let count = self.kinds[stack].next.len();
        let blocks = || self.offers.chunks(run * count);
        let slice =
            |kind: usize| blocks().flat_map(|block| &block[kind * run..][..run]).copied().collect_vec();
        let (least, members) =
            self.kinds[stack].minimise((0..count).map(slice), &mut |steps| meter.spend(steps))?;
        let kept =
            blocks().flat_map(|block| members.iter().flat_map(move |kind| &block[kind * run..][..run]));
        (self.offers, self.kinds[stack]) = (kept.copied().collect(), least);
        Ok(())
    }
}

/// The levels of all stacks over `alphabet` as an automaton, and what reading each of them offers.
fn levels(board: &Board, alphabet: &FixedBitSet, meter: &mut Meter) -> Result<(Dfa, Vec<Vec<Offer>>), Halt> {
    let mut solver = Solver::new(board, meter)?;
    let (mut levels, mut origins) = (Numbered::from_iter([board.bottom()]), VecDeque::from([None]));
    let (mut next, mut on_empty) = (Vec::new(), Vec::new());
    while let Some(origin) = origins.pop_front() {
        let level = &levels[next.len()];
        let (kind, won) = (level.kind, solver.won(level, origin, meter)?);
        if next.is_empty() {
            on_empty = board.offers(None, &won);
        }
        let mut successors = vec![next.len() as u32; alphabet.len()];
        for symbol in alphabet.ones().map(SymbolId::new) {
            meter.spend(4 + board.readers.len() * (4 + board.width) / 64)?;
            let (number, is_new) = levels.insert_full(board.above(kind, symbol, &won));
            origins.extend(is_new.then(|| (!board.is_pursuit).then(|| (symbol, won.clone()))));
            successors[symbol] = number as u32;
        }
        next.push(successors);
    }
    let pops = levels.into_iter().map(|level| level.pops.unwrap_or_else(|| std::mem::take(&mut on_empty)));
    Ok((Dfa { next }, pops.collect()))
}
