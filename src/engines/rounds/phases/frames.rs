//! Stages in which one player must reach something: a least fixed point, computed only where it is asked for.
//!
//! Who wins on a stack depends on the stack one symbol higher, which depends on who wins here. So each level is
//! solved against the levels that its current region gives rise to, and all grow together. Every entry stays
//! below the truth, and when nothing that the first level depends on changes, those levels hold the truth.

use std::rc::Rc;

use indexmap::IndexMap;
use recurve_reductions::rounds::dfa::Numbered;
use rustc_hash::FxBuildHasher;

use super::table::{Level, Link, Offer, Region, StageTable};
use crate::runtime::work::{Halt, Work};

/// What is known of one level.
struct Frame {
    /// Where the pursuer is known to win.
    won: Rc<Region>,
    /// The frames that each push leads to.
    above: Vec<usize>,
    /// Whether `won` is all.
    is_final: bool,
}

/// The levels met so far.
pub(super) struct Frames<'a> {
    /// The game.
    table: &'a StageTable,
    /// For each row, those with a link to it on the same level.
    sources: Vec<Vec<usize>>,
    /// The levels, if the stage pushes on its own stack at all.
    known: IndexMap<Level, Frame, FxBuildHasher>,
}

impl<'a> Frames<'a> {
    pub(super) fn new(table: &'a StageTable) -> Self {
        let mut sources = vec![Vec::new(); table.rows.len()];
        for (from, row) in table.rows.iter().enumerate() {
            for &(link, to) in &row.links {
                if !matches!(link, Link::Push(_)) {
                    sources[to].push(from);
                }
            }
        }
        Self { table, sources, known: IndexMap::default() }
    }

    /// Where the pursuer wins on `level`.
    pub(super) fn won(&mut self, level: &Level, work: &mut Work) -> Result<Rc<Region>, Halt> {
        let mut won = vec![false; self.table.rows.len() * self.table.width];
        if self.table.pushed.is_empty() {
            self.attract(level, &mut won, &[], work)?;
            return Ok(Rc::new(won));
        }
        let first = self.frame(level.clone(), Rc::new(won));
        loop {
            let (mut needed, mut next, mut has_grown) = (Numbered::from_iter([first]), 0, false);
            while let Some(&frame) = needed.get_index(next) {
                if !self.known[frame].is_final {
                    has_grown |= self.update(frame, work)?;
                    needed.extend(&self.known[frame].above);
                }
                next += 1;
            }
            if !has_grown {
                for frame in needed {
                    self.known[frame].is_final = true;
                }
                return Ok(self.known[first].won.clone());
            }
        }
    }

    /// The number of the frame of `level`. If it is new, the pursuer is known to win `won` there.
    fn frame(&mut self, level: Level, won: Rc<Region>) -> usize {
        let entry = self.known.entry(level);
        let number = entry.index();
        entry.or_insert(Frame { won, above: Vec::new(), is_final: false });
        number
    }

    /// Grows the region of a frame as far as those above it allow, and says whether it grew.
    fn update(&mut self, frame: usize, work: &mut Work) -> Result<bool, Halt> {
        let (table, mut has_grown) = (self.table, false);
        loop {
            let (level, known) = self.known.get_index(frame).expect("the frame exists");
            let (kind, mut won, earlier) = (level.kind, Region::clone(&known.won), known.above.clone());
            let mut above = Vec::new();
            for (number, &symbol) in table.pushed.iter().enumerate() {
                work.table([table.readers.len() + 4, table.width + 16])?;
                // This level has only got better for the pursuer, and so has the one above.
                let seed = earlier.get(number).map(|&frame| self.known[frame].won.clone());
                let seed = seed.unwrap_or_else(|| Rc::new(vec![false; won.len()]));
                above.push(self.frame(table.above(kind, symbol, &won), seed));
            }
            let regions: Vec<&Region> = above.iter().map(|&frame| &*self.known[frame].won).collect();
            let level = self.known.get_index(frame).expect("the frame exists").0;
            let grew = self.attract(level, &mut won, &regions, work)?;
            self.known[frame].above = above;
            if !grew {
                return Ok(has_grown);
            }
            (self.known[frame].won, has_grown) = (Rc::new(won), true);
        }
    }

    /// Adds all from where the pursuer can force the play into `won`, a winning pop, a winning exit or a push
    /// into the regions `above`. Says whether there was any.
    fn attract(
        &self,
        level: &Level,
        won: &mut Region,
        above: &[&Region],
        work: &mut Work,
    ) -> Result<bool, Halt> {
        let table = self.table;
        let (mut is_due, mut best) = (vec![true; table.rows.len()], vec![Offer::Nothing; table.width]);
        let (mut has_grown, mut is_growing) = (false, true);
        while std::mem::take(&mut is_growing) {
            // Rows are numbered forwards from the entries, so news travels furthest in the opposite order.
            for (number, row) in table.rows.iter().enumerate().rev() {
                if !std::mem::take(&mut is_due[number]) {
                    continue;
                }
                work.spend(1 + (2 + row.links.len()) * table.width / 128)?;
                best_offers(table, number, level, won, above, &mut best);
                let mut grew = false;
                for (is_won, &best) in won[table.span(number)].iter_mut().zip(&best) {
                    let is_won_now = row.winner(best) == table.pursuer;
                    grew |= is_won_now & !*is_won;
                    *is_won |= is_won_now;
                }
                if grew {
                    for &source in &self.sources[number] {
                        is_due[source] = true;
                    }
                    (has_grown, is_growing) = (true, true);
                }
            }
        }
        Ok(has_grown)
    }
}

/// Fills `best` with the best offer in each column of one row.
fn best_offers(
    table: &StageTable,
    number: usize,
    level: &Level,
    won: &Region,
    above: &[&Region],
    best: &mut [Offer],
) {
    fn raise(best: &mut [Offer], offers: impl Iterator<Item = Offer>) {
        for (best, offer) in best.iter_mut().zip(offers) {
            *best = offer.max(*best);
        }
    }
    let row = &table.rows[number];
    let offer = |is_won: &bool| row.offer(table.pursuer, *is_won);
    match row.reader.zip(level.pops.as_ref()) {
        Some((reader, pops)) => best.copy_from_slice(&pops[table.span(reader)]),
        None => best.fill(row.floor),
    }
    if !row.exits.is_empty() {
        raise(best, row.exits[table.span(level.kind as usize)].iter().copied());
    }
    for &(link, to) in &row.links {
        let here = &won[table.span(to)];
        match link {
            Link::IfEmpty if level.pops.is_some() => {}
            Link::Plain | Link::IfEmpty => raise(best, here.iter().map(offer)),
            Link::Shift(shift) => {
                raise(best, table.shifts[shift].iter().map(|&column| offer(&here[column as usize])))
            }
            Link::Push(symbol) => raise(best, above[symbol][table.span(to)].iter().map(offer)),
        }
    }
}
