//! Chooses short code for every hole, such that the program with all of it still wins.
//!
//! Holes are filled one after another. A candidate is kept if the game is still won with the hole bound to it, while
//! the later holes stay free to adapt. When the simple candidates fail, bisection finds a row that is to blame, and the
//! next candidate avoids it. All this solving has an allowance. A large program gets a single try for all holes at
//! once. Without allowance, a hole copies the current solution's table, which wins by construction.

use std::time::Duration;

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::bench::{Bench, Solution, Terms};
use super::hope::{Outlook, hopeful};
use super::site::Site;
use crate::program::expr::Expr;
use crate::{Budget, Error};

/// How many edges the games that are solved for one filling may have in all.
const ALLOWANCE: usize = 2_000_000;
/// What a solve costs besides its edges.
const OVERHEAD: usize = 500;
/// The most single terms that are tried at a hole.
const MOST_TERMS: usize = 24;
/// The most rows that are blamed at a hole.
const MOST_BLAMED: usize = 40;

struct Search<'s, 'a> {
    /// The game.
    bench: &'s mut Bench<'a>,
    /// A solution that agrees with the code so far. Its terms ban every other choice at those holes.
    current: Solution,
    /// The limits of the run.
    budget: &'s Budget,
    /// How long one solve may take.
    patience: Duration,
    /// How many more solves are allowed.
    solves_left: usize,
}

/// Code for each of `sites`, and the solution that it is, under the terms of `start`.
pub(super) fn fill<'a>(
    bench: &mut Bench<'a>,
    sites: &[Site<'a>],
    start: Solution,
    budget: &Budget,
) -> Result<(Vec<Expr>, Solution), Error> {
    let edges: usize = bench.game.modules.iter().map(|module| module.edges.len()).sum();
    let (solves_left, patience) =
        (1 + ALLOWANCE / (edges + OVERHEAD), Duration::from_secs(5) + 2 * budget.elapsed());
    let mut search = Search { bench, current: start, budget, patience, solves_left };
    let at_once = if solves_left < 4 * sites.len() { search.all_at_once(sites)? } else { None };
    let code = match at_once {
        Some(code) => code,
        None => sites.iter().map(|site| search.hole(site)).try_collect()?,
    };
    Ok((code, search.current))
}

impl Search<'_, '_> {
    /// Code for each of `sites` that makes only cautious choices, wherever such choices can lead.
    fn cautious_code(&self, sites: &[Site]) -> Result<Vec<Expr>, Error> {
        let safe = hopeful(self.bench, &self.current, Outlook::Cautious);
        let possible = self.bench.reach(&self.current.terms, |module, edge| safe[module][edge as usize]);
        let code = |site: &Site| {
            self.budget.check()?;
            let rows = site.rows().filter(|&row| site.is_among(row, &possible.nodes));
            Ok(site.table(rows, |edge| safe[site.module][edge]).expression())
        };
        sites.iter().map(code).collect()
    }

    fn all_at_once(&mut self, sites: &[Site]) -> Result<Option<Vec<Expr>>, Error> {
        let (code, mut terms) = (self.cautious_code(sites)?, self.current.terms.clone());
        sites.iter().zip(&code).for_each(|(site, code)| bind(site, code, site.rows(), &mut terms));
        let is_won = if terms.allowed.is_empty() {
            self.bench.verify(terms).map(|solution| self.current = solution).is_some()
        } else {
            self.adopt(terms)?
        };
        Ok(is_won.then_some(code))
    }

    fn hole(&mut self, site: &Site) -> Result<Expr, Error> {
        self.budget.check()?;
        if let Some(code) = self.short_code(site)? {
            return Ok(code);
        }
        let code = site.table(self.reached(site), |edge| self.current.taken[site.module][edge]).expression();
        bind(site, &code, site.rows(), &mut self.current.terms);
        Ok(code)
    }

    fn short_code(&mut self, site: &Site) -> Result<Option<Expr>, Error> {
        if self.solves_left == 0 {
            return Ok(None);
        }
        // Looking at the whole game costs about as much as solving it.
        self.solves_left -= 1;
        let hopeful = hopeful(self.bench, &self.current, Outlook::Bold);
        let table = site.table(self.reached(site), |edge| hopeful[site.module][edge]);
        let mut candidates = table.terms().take(MOST_TERMS).collect_vec();
        let trees = self.cautious_code(std::slice::from_ref(site))?.into_iter().chain([table.expression()]);
        candidates.extend(trees.sorted_by_key(Expr::size));
        for code in candidates.into_iter().dedup() {
            if self.accept(site, &code)? {
                return Ok(Some(code));
            }
        }
        self.refine(site, hopeful[site.module].clone())
    }

    /// Learns from failures: each takes one choice out of those that are `acceptable`.
    fn refine(&mut self, site: &Site, mut acceptable: FixedBitSet) -> Result<Option<Expr>, Error> {
        let mut blamed = Vec::new();
        while blamed.len() < MOST_BLAMED && self.solves_left > 0 {
            acceptable.union_with(&self.current.taken[site.module]);
            let rows = self.reached(site).chain(blamed.iter().copied()).sorted().dedup();
            let code = site.table(rows, |edge| acceptable[edge]).expression();
            if self.accept(site, &code)? {
                return Ok(Some(code));
            }
            let Some(row) = self.blame(site, &code)? else { break };
            site.edge_of(&code, row).into_iter().for_each(|edge| acceptable.remove(edge as usize));
            blamed.push(row);
        }
        Ok(None)
    }

    /// A row such that the game is won with `code` in the rows before it, and lost with `code` in it too. The current
    /// solution becomes one that follows `code` that far.
    fn blame(&mut self, site: &Site, code: &Expr) -> Result<Option<usize>, Error> {
        let agrees =
            |row| site.edge_of(code, row).is_some_and(|edge| self.current.taken[site.module][edge as usize]);
        let rank = |&row: &usize| (!agrees(row), !site.is_among(row, &self.current.reached.nodes));
        let (rows, terms) =
            (site.rows().sorted_by_cached_key(rank).collect_vec(), self.current.terms.clone());
        let (mut won, mut lost) = (rows.partition_point(|&row| agrees(row)), rows.len());
        while won + 1 < lost {
            let (middle, mut tighter) = (won.midpoint(lost), terms.clone());
            bind(site, code, rows[..middle].iter().copied(), &mut tighter);
            *(if self.adopt(tighter)? { &mut won } else { &mut lost }) = middle;
        }
        self.current.terms = terms;
        Ok(rows.get(won).copied())
    }

    fn reached(&self, site: &Site) -> impl Iterator<Item = usize> {
        site.rows().filter(|&row| site.is_among(row, &self.current.reached.nodes))
    }

    /// Binds `site` to `code` if the game can be won so.
    fn accept(&mut self, site: &Site, code: &Expr) -> Result<bool, Error> {
        let mut terms = self.current.terms.clone();
        bind(site, code, site.rows(), &mut terms);
        self.adopt(terms)
    }

    /// Moves on to `terms` if they have a solution that can be found within the allowance.
    fn adopt(&mut self, terms: Terms) -> Result<bool, Error> {
        if terms.banned.iter().zip(&self.current.taken).all(|(banned, taken)| banned.is_disjoint(taken)) {
            self.current.terms = terms;
            return Ok(true);
        }
        let Some(solves_left) = self.solves_left.checked_sub(1) else { return Ok(false) };
        self.solves_left = solves_left;
        match self.bench.solve(&terms, &self.budget.child().with_timeout(self.patience)) {
            Ok(solution) => Ok(solution.map(|solution| self.current = solution).is_some()),
            Err(Error::Stopped(_)) => {
                self.solves_left = 0;
                Ok(self.budget.check().map(|()| false)?)
            }
            Err(error) => Err(error),
        }
    }
}

/// Bans, in each of `rows`, every choice but that of `code`.
fn bind(site: &Site, code: &Expr, rows: impl Iterator<Item = usize>, terms: &mut Terms) {
    for row in rows {
        let chosen = site.edge_of(code, row);
        let others = site.edges(row).iter().filter(|&&edge| Some(edge) != chosen);
        terms.banned[site.module].extend(others.map(|&edge| edge as usize));
    }
}
