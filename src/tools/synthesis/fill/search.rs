//! Chooses short code for every hole, such that the program with all of it still wins.
//!
//! Holes are filled one after another. A candidate is kept if the game is still won with the hole bound to it, while
//! the later holes stay free to adapt. When the simple candidates fail, bisection finds a row that is to blame, and the
//! next candidate avoids it. All this solving has an allowance. A large program gets a single try for all holes at
//! once. Without allowance, a hole copies the current solution's table, which wins by construction.

use std::time::Duration;

use itertools::Itertools;

use super::editable::{EdgeSet, EditableGame, Edits, Solution};
use super::site::Site;
use super::viable::{UnmadeCalls, viable_choices};
use crate::{Budget, Error};
use recurve_games::program::expr::Expr;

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
    editable: &'s mut EditableGame<'a>,
    /// A solution that agrees with the code so far. Its edits ban every other choice at those holes.
    current: Solution,
    /// The limits of the run.
    budget: &'s Budget,
    /// How long one solve may take.
    patience: Duration,
    /// How many more solves are allowed.
    solves_left: usize,
}

/// Code for each of `sites`, and the solution that it is, under the edits of `start`. A `suggestion` is
/// tried first.
pub(super) fn fill<'a>(
    editable: &mut EditableGame<'a>,
    sites: &[Site<'a>],
    start: Solution,
    suggestion: Option<Vec<Expr>>,
    budget: &Budget,
) -> Result<(Vec<Expr>, Solution), Error> {
    let edges: usize = editable.game.modules.iter().map(|module| module.edges.len()).sum();
    let (solves_left, patience) =
        (1 + ALLOWANCE / (edges + OVERHEAD), Duration::from_secs(5) + 2 * budget.elapsed());
    let mut search = Search { editable, current: start, budget, patience, solves_left };
    let mut at_once = suggestion.map(|code| search.all_at_once(sites, code)).transpose()?.flatten();
    if at_once.is_none() && solves_left < 4 * sites.len() {
        at_once = search.all_at_once(sites, search.cautious_code(sites)?)?;
    }
    let code = match at_once {
        Some(code) => code,
        None => sites.iter().map(|site| search.hole(site)).try_collect()?,
    };
    Ok((code, search.current))
}

impl Search<'_, '_> {
    /// Code for each of `sites` that makes only cautious choices, wherever such choices can lead.
    fn cautious_code(&self, sites: &[Site]) -> Result<Vec<Expr>, Error> {
        let safe = viable_choices(self.editable, &self.current, UnmadeCalls::Served);
        let possible =
            self.editable.reach(&self.current.edits.jumps, |module, edge| safe.contains(module, edge));
        let code = |site: &Site| {
            self.budget.check()?;
            let rows = site.rows().filter(|&row| site.is_among(row, &possible.nodes));
            Ok(site.table(rows, |edge| safe.contains(site.module, edge)).expression())
        };
        sites.iter().map(code).collect()
    }

    fn all_at_once(&mut self, sites: &[Site], code: Vec<Expr>) -> Result<Option<Vec<Expr>>, Error> {
        let mut edits = self.current.edits.clone();
        for (site, code) in sites.iter().zip(&code) {
            bind(site, code, site.rows(), &mut edits);
        }
        let is_won = if edits.jumps.is_empty() {
            self.move_to(self.editable.verify(edits))
        } else {
            self.adopt(edits)?
        };
        Ok(is_won.then_some(code))
    }

    fn hole(&mut self, site: &Site) -> Result<Expr, Error> {
        self.budget.check()?;
        if let Some(code) = self.short_code(site)? {
            return Ok(code);
        }
        let code = site
            .table(self.reached(site), |edge| self.current.taken.contains(site.module, edge))
            .expression();
        bind(site, &code, site.rows(), &mut self.current.edits);
        Ok(code)
    }

    fn short_code(&mut self, site: &Site) -> Result<Option<Expr>, Error> {
        if self.solves_left == 0 {
            return Ok(None);
        }
        // Looking at the whole game costs about as much as solving it.
        self.solves_left -= 1;
        let viable = viable_choices(self.editable, &self.current, UnmadeCalls::Ignored);
        let table = site.table(self.reached(site), |edge| viable.contains(site.module, edge));
        let mut candidates = table.terms().take(MOST_TERMS).collect_vec();
        let trees = self.cautious_code(std::slice::from_ref(site))?.into_iter().chain([table.expression()]);
        candidates.extend(trees.sorted_by_key(Expr::size));
        for code in candidates.into_iter().dedup() {
            if self.accept(site, &code)? {
                return Ok(Some(code));
            }
        }
        self.refine(site, viable)
    }

    /// Learns from failures: each takes one choice out of those that are `acceptable`.
    fn refine(&mut self, site: &Site, mut acceptable: EdgeSet) -> Result<Option<Expr>, Error> {
        let mut blamed = Vec::new();
        while blamed.len() < MOST_BLAMED && self.solves_left > 0 {
            acceptable.extend(site.module, self.current.taken.within(site.module));
            let rows = self.reached(site).chain(blamed.iter().copied()).sorted().dedup();
            let code = site.table(rows, |edge| acceptable.contains(site.module, edge)).expression();
            if self.accept(site, &code)? {
                return Ok(Some(code));
            }
            let Some(row) = self.blame(site, &code)? else { break };
            if let Some(edge) = site.edge_of(&code, row) {
                acceptable.set(site.module, edge, false);
            }
            blamed.push(row);
        }
        Ok(None)
    }

    /// A row such that the game is won with `code` in the rows before it, and lost with `code` in it too. The current
    /// solution becomes one that follows `code` that far.
    fn blame(&mut self, site: &Site, code: &Expr) -> Result<Option<usize>, Error> {
        let agrees =
            |row| site.edge_of(code, row).is_some_and(|edge| self.current.taken.contains(site.module, edge));
        let rank = |&row: &usize| (!agrees(row), !site.is_among(row, &self.current.reached.nodes));
        let (rows, edits) =
            (site.rows().sorted_by_cached_key(rank).collect_vec(), self.current.edits.clone());
        let (mut won, mut lost) = (rows.partition_point(|&row| agrees(row)), rows.len());
        while won + 1 < lost {
            let (middle, mut tighter) = (won.midpoint(lost), edits.clone());
            bind(site, code, rows[..middle].iter().copied(), &mut tighter);
            if self.adopt(tighter)? {
                won = middle;
            } else {
                lost = middle;
            }
        }
        self.current.edits = edits;
        Ok(rows.get(won).copied())
    }

    fn reached(&self, site: &Site) -> impl Iterator<Item = usize> {
        site.rows().filter(|&row| site.is_among(row, &self.current.reached.nodes))
    }

    /// Binds `site` to `code` if the game can be won so.
    fn accept(&mut self, site: &Site, code: &Expr) -> Result<bool, Error> {
        let mut edits = self.current.edits.clone();
        bind(site, code, site.rows(), &mut edits);
        self.adopt(edits)
    }

    /// Makes `found` the current solution, if there is one, and says whether there is.
    fn move_to(&mut self, found: Option<Solution>) -> bool {
        let Some(solution) = found else { return false };
        self.current = solution;
        true
    }

    /// Moves on to `edits` if they have a solution that can be found within the allowance.
    fn adopt(&mut self, edits: Edits) -> Result<bool, Error> {
        if edits.banned.is_disjoint(&self.current.taken) {
            self.current.edits = edits;
            return Ok(true);
        }
        let Some(solves_left) = self.solves_left.checked_sub(1) else { return Ok(false) };
        self.solves_left = solves_left;
        match self.editable.solve(&edits, &self.budget.child().with_timeout(self.patience)) {
            Ok(solution) => Ok(self.move_to(solution)),
            Err(Error::Stopped(_)) => {
                self.solves_left = 0;
                Ok(self.budget.check().map(|()| false)?)
            }
            Err(error) => Err(error),
        }
    }
}

/// Bans, in each of `rows`, every choice but that of `code`.
fn bind(site: &Site, code: &Expr, rows: impl Iterator<Item = usize>, edits: &mut Edits) {
    for row in rows {
        let chosen = site.edge_of(code, row);
        let others = site.edges(row).iter().filter(|&&edge| Some(edge) != chosen);
        edits.banned.extend(site.module, others.copied());
    }
}
