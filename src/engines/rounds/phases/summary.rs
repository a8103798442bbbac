//! All that earlier phases need to know about a stage: the kinds of each stack, and what beginning it offers.

use std::rc::Rc;

use indexmap::IndexMap;
use itertools::Itertools;
use recurve_games::{Player, StateId, SymbolId};
use recurve_reductions::rounds::dfa::{Dfa, Numbered};
use recurve_reductions::rounds::stacks::Stacks;
use recurve_reductions::rounds::stage::Kind;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::frames::Frames;
use super::language::{EMPTY, StackLanguage};
use super::recurring::Recurring;
use super::stages::Stage;
use super::table::{Level, Offer, Region, StageTable};
use crate::runtime::work::{Halt, Work};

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
    pub(super) fn new(table: &'a StageTable, work: &mut Work) -> Result<Self, Halt> {
        Ok(if table.is_pursuit {
            Self::Pursuit(Frames::new(table))
        } else {
            Self::Recurring(Recurring::new(table, work)?)
        })
    }

    /// Where the pursuer wins on `level`. Only priorities of both kinds need to know its origin.
    pub(super) fn won(
        &mut self,
        level: &Level,
        origin: Option<Origin>,
        work: &mut Work,
    ) -> Result<Rc<Region>, Halt> {
        match self {
            Self::Pursuit(frames) => frames.won(level, work),
            Self::Recurring(recurring) => recurring.won(level.kind, origin, work).map(Rc::new),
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
    /// Solves a stage. With a `prover`, that player is said to win only on stacks that may occur.
    pub(super) fn new(
        stage: &Stage,
        table: &StageTable,
        prover: Option<Player>,
        work: &mut Work,
    ) -> Result<Self, Halt> {
        let active = stage.active.expect("only the opening reads no stack");
        let (mut kinds, mut meanings, mut pops) = (Vec::new(), Vec::new(), Vec::new());
        for (stack, language) in stage.languages.iter().enumerate() {
            let (dfa, meaning) = if stack == active {
                let mut levels = Levels::new(table, work)?;
                let explored =
                    within_language(language, work, |level, symbol, work| levels.above(level, symbol, work))?;
                pops = levels.into_offers(work)?;
                explored
            } else {
                within_language(language, work, |kind, symbol, _| {
                    Ok(table.kinds[stack].next[kind][symbol] as usize)
                })?
            };
            kinds.push(dfa);
            meanings.push(meaning);
        }
        let mut offers =
            Vec::with_capacity(work.table(meanings.iter().map(Numbered::len).chain([stage.entries]))?);
        for cell in meanings.iter().map(|meaning| meaning.iter().copied()).multi_cartesian_product() {
            work.spend(1 + stage.entries / 4)?;
            let cell: Option<Vec<(u32, usize)>> = cell.into_iter().collect();
            // Stacks that never occur with an entry all get the same answer, so that they can be merged.
            offers.extend(table.rows[..stage.entries].iter().enumerate().map(|(entry, row)| {
                let occurs = |cell: &&Vec<(u32, usize)>| {
                    cell.iter()
                        .zip(&stage.languages)
                        .all(|(part, language)| language.entries[part.0 as usize][entry])
                };
                let Some((cell, reader)) = cell.as_ref().filter(occurs).zip(row.reader) else {
                    return if prover == Some(row.owner.opponent()) { Offer::Win } else { row.floor };
                };
                let column: usize =
                    cell.iter().zip(&table.strides).map(|(part, stride)| part.1 * stride).sum();
                pops[cell[active].1][table.span(reader)][column]
            }));
        }
        let entries = stage.states.iter().take(stage.entries).copied().collect();
        let mut summary = Self { active, entries, kinds, offers };
        (0..summary.kinds.len()).try_for_each(|stack| summary.minimise(stack, work))?;
        Ok(summary)
    }

    /// What the entry with this number is offered when each stack has the given kind.
    pub(super) fn offer(&self, entry: usize, kind: impl Fn(usize) -> usize) -> Offer {
        let cell =
            self.kinds.iter().enumerate().fold(0, |cell, (stack, dfa)| cell * dfa.next.len() + kind(stack));
        self.offers[cell * self.entries.len() + entry]
    }

    /// The entries at which beginning the stage does not lose for `player`, by the kinds of all stacks.
    pub(super) fn wins(&self, arena: &Stacks, player: Player) -> Vec<(Vec<Kind>, Vec<StateId>)> {
        let cells = self.kinds.iter().map(|dfa| 0..dfa.next.len() as Kind).multi_cartesian_product();
        let mut wins = Vec::new();
        for (kinds, offers) in cells.zip(self.offers.chunks(self.entries.len())) {
            let is_won =
                |&(&state, &offer): &(&StateId, &Offer)| match arena.game.states[state].owner == player {
                    true => offer == Offer::Win,
                    false => offer == Offer::Loss,
                };
            let states =
                self.entries.iter().zip(offers).filter(is_won).map(|(&state, _)| state).collect_vec();
            if !states.is_empty() {
                wins.push((kinds, states));
            }
        }
        wins
    }

    /// Merges the kinds of one stack that no pushes and no kinds of the others tell apart.
    fn minimise(&mut self, stack: usize, work: &mut Work) -> Result<(), Halt> {
        let run =
            self.kinds[stack + 1..].iter().map(|dfa| dfa.next.len()).product::<usize>() * self.entries.len();
        let count = self.kinds[stack].next.len();
        let blocks = || self.offers.chunks(run * count);
        let slice =
            |kind: usize| blocks().flat_map(|block| &block[kind * run..][..run]).copied().collect_vec();
        let (least, members) =
            self.kinds[stack].minimise((0..count).map(slice), &mut |steps| work.spend(steps))?;
        let kept =
            blocks().flat_map(|block| members.iter().flat_map(move |kind| &block[kind * run..][..run]));
        (self.offers, self.kinds[stack]) = (kept.copied().collect(), least);
        Ok(())
    }
}

/// What a state of an automaton within a language stands for: a state of the language and a value, or nothing that occurs.
type Meaning = Option<(u32, usize)>;

/// The automaton that follows `language`, and carries along a value that is 0 at first and changes by `step`.
fn within_language(
    language: &StackLanguage,
    work: &mut Work,
    mut step: impl FnMut(usize, SymbolId, &mut Work) -> Result<usize, Halt>,
) -> Result<(Dfa, Numbered<Meaning>), Halt> {
    let symbols = language.dfa.next[0].len();
    Dfa::explore(Some((EMPTY, 0)), |meaning: &Meaning| {
        work.spend(1 + symbols / 4)?;
        let after =
            |symbol| match meaning.and_then(|(state, value)| Some((language.above(state, symbol)?, value))) {
                Some((state, value)) => Ok(Some((state, step(value, symbol, work)?))),
                None => Ok(None),
            };
        (0..symbols).map(SymbolId::new).map(after).collect()
    })
}

/// The levels of the stack that a stage reads, numbered from the empty one and solved when first built upon.
struct Levels<'a> {
    /// The game.
    table: &'a StageTable,
    /// What solves a level.
    solver: Solver<'a>,
    /// The levels, each with an origin if the solver needs that.
    known: IndexMap<Level, Option<Origin>, FxBuildHasher>,
    /// The level that was solved last, and where the pursuer wins on it.
    solved: Option<(usize, Rc<Region>)>,
    /// The pushes that have been worked out.
    pushes: FxHashMap<(usize, SymbolId), usize>,
}

impl<'a> Levels<'a> {
    fn new(table: &'a StageTable, work: &mut Work) -> Result<Self, Halt> {
        let (solver, known) = (Solver::new(table, work)?, IndexMap::from_iter([(table.bottom(), None)]));
        Ok(Self { table, solver, known, solved: None, pushes: FxHashMap::default() })
    }

    /// The kind of a level, and where the pursuer wins on it. Regions are large, so only one is kept.
    fn solve(&mut self, number: usize, work: &mut Work) -> Result<(u32, Rc<Region>), Halt> {
        let (level, origin) = self.known.get_index(number).expect("the level exists");
        let won = match self.solved.take() {
            Some((last, won)) if last == number => won,
            _ => self.solver.won(level, origin.clone(), work)?,
        };
        self.solved = Some((number, won.clone()));
        Ok((level.kind, won))
    }

    /// The level after a push.
    fn above(&mut self, number: usize, symbol: SymbolId, work: &mut Work) -> Result<usize, Halt> {
        if let Some(&known) = self.pushes.get(&(number, symbol)) {
            return Ok(known);
        }
        let (table, (kind, won)) = (self.table, self.solve(number, work)?);
        work.spend(4 + table.readers.len() * (4 + table.width) / 64)?;
        let entry = self.known.entry(table.above(kind, symbol, &won));
        let above = entry.index();
        entry.or_insert((!table.is_pursuit).then_some((symbol, won)));
        self.pushes.insert((number, symbol), above);
        Ok(above)
    }

    /// What reading the stack offers on each level.
    fn into_offers(mut self, work: &mut Work) -> Result<Vec<Vec<Offer>>, Halt> {
        let mut on_empty = self.table.offers(None, &self.solve(0, work)?.1);
        Ok(self
            .known
            .into_keys()
            .map(|level| level.pops.unwrap_or_else(|| std::mem::take(&mut on_empty)))
            .collect())
    }
}
