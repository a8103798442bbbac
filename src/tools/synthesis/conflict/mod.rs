//! Finds out why no modular strategy wins a game that a global one does.
//!
//! The only handicap of a modular strategy is that all calls to one entry share one behaviour. So the reason is a set
//! of call sites: the game is lost if these must share, though all others are set free, and it is won if any one of them
//! is set free as well. Freeing a site never hurts, so Junker's QuickXplain finds such a set with a number of solves
//! that is linear in its size and logarithmic in the number of sites.

mod claims;
pub(crate) mod relax;
mod tell;
mod witness;

use indexmap::IndexMap;
use recurve_games::{Game, ModuleId};
use rustc_hash::FxHashSet;

use self::relax::{Instance, Original, Relaxed, Site, Treatment};
use super::oracle;
use super::story::Event;
use crate::{Budget, Error};

/// The most exits of a callee for which each is tried at each site.
const MOST_EXITS: usize = 64;

/// A minimal set of call sites that cannot all be served.
pub(crate) struct Conflict {
    /// The instances that are wanted in different ways, each with the sites that want them.
    pub contested: Vec<(Instance, Vec<Demand>)>,
    /// The other sites of the conflict. They lead to those above.
    pub leading: Vec<Site>,
}

/// What one site of a conflict wants of its callee.
pub(crate) struct Demand {
    /// The site.
    pub site: Site,
    /// The positions of the exits with which the game could be won at this site, unless none or all would do.
    needs: Option<Vec<u32>>,
    /// A play on which the callee serves the other sites, and whether it runs up to the loss.
    play: Option<(Vec<Event>, bool)>,
}

struct Finder<'a> {
    /// The game.
    original: Original<'a>,
    /// The limits of the search.
    budget: &'a Budget,
}

/// A minimal conflict of a game that is won globally and lost modularly.
pub(crate) fn find(game: &Game, budget: &Budget) -> Result<Conflict, Error> {
    let finder = Finder { original: Original::new(game, budget)?, budget };
    let start = finder.original.game.start;
    let Relaxed { instances, exits, sites, .. } = finder.original.relax(|_| Treatment::Bound);
    let sites: Vec<Site> = sites.into_iter().map(|(site, ..)| site).collect();
    let mut bound = FxHashSet::default();
    finder.narrow(&mut bound, false, &sites)?;
    let mut by_callee: IndexMap<Instance, Vec<Site>> = IndexMap::new();
    for &site in sites.iter().filter(|site| bound.contains(site)) {
        by_callee.entry(finder.original.callee(site)).or_default().push(site);
    }
    let mut conflict = Conflict { contested: Vec::new(), leading: Vec::new() };
    for (callee, sites) in by_callee {
        // The start of the play is one more use of its instance.
        if sites.len() == 1 && callee != start {
            conflict.leading.extend(sites);
            continue;
        }
        let exits = instances.get_index_of(&callee).map_or(&[][..], |module| &exits[module]);
        let demands = sites.into_iter().map(|site| finder.demand(&bound, site, exits));
        conflict.contested.push((callee, demands.collect::<Result<_, _>>()?));
    }
    Ok(conflict)
}

impl Conflict {
    /// All its sites.
    pub fn sites(&self) -> impl Iterator<Item = Site> {
        let demands = self.contested.iter().flat_map(|(_, demands)| demands);
        demands.map(|demand| demand.site).chain(self.leading.iter().copied())
    }
}

impl Demand {
    /// The edges of its play, each with its module.
    pub fn edges(&self) -> impl Iterator<Item = (ModuleId, u32)> {
        self.play.iter().flat_map(|(events, _)| events).filter_map(|&event| match event {
            Event::Move(module, edge) => Some((module, edge)),
            _ => None,
        })
    }
}

impl Finder<'_> {
    /// The game in which the `bound` sites are, and `special` gets its own treatment.
    fn relax(&self, bound: &FxHashSet<Site>, special: Option<(Site, Treatment)>) -> Relaxed {
        self.original.relax(|site| match special {
            Some((special, treatment)) if site == special => treatment,
            _ if bound.contains(&site) => Treatment::Bound,
            _ => Treatment::Free,
        })
    }

    fn wins(&self, relaxed: Relaxed) -> Result<bool, Error> {
        Ok(oracle::win(&Game::from(relaxed.game), self.budget)?.is_some())
    }

    /// Adds to `bound` a minimal part of `sites` with which the game is lost, as it is with all of them. It may be lost
    /// already only if `bound` has `grown` since that was last ruled out.
    fn narrow(&self, bound: &mut FxHashSet<Site>, grown: bool, sites: &[Site]) -> Result<(), Error> {
        if grown && !self.wins(self.relax(bound, None))? {
            return Ok(());
        }
        if sites.len() <= 1 {
            bound.extend(sites);
            return Ok(());
        }
        let (near, far) = sites.split_at(sites.len() / 2);
        let before = bound.len();
        bound.extend(near);
        self.narrow(bound, true, far)?;
        for site in near {
            bound.remove(site);
        }
        self.narrow(bound, bound.len() > before, near)
    }

    /// What `site` wants, of the `exits` that its callee has.
    fn demand(&self, bound: &FxHashSet<Site>, site: Site, exits: &[u32]) -> Result<Demand, Error> {
        let mut needs = Vec::new();
        for &exit in exits.iter().filter(|_| exits.len() <= MOST_EXITS) {
            if self.wins(self.relax(bound, Some((site, Treatment::Returning(exit)))))? {
                needs.push(exit);
            }
        }
        let needs = Some(needs).filter(|needs| !needs.is_empty() && needs.len() < exits.len());
        let play = self.play(bound, site, exits, needs.as_deref().unwrap_or_default())?;
        Ok(Demand { site, needs, play })
    }

    fn play(
        &self,
        bound: &FxHashSet<Site>,
        site: Site,
        exits: &[u32],
        needs: &[u32],
    ) -> Result<Option<(Vec<Event>, bool)>, Error> {
        let relaxed = self.relax(bound, Some((site, Treatment::Probed(exits))));
        let Some(strategy) = oracle::win(&relaxed.game.clone().into(), self.budget)? else { return Ok(None) };
        let search = witness::PlaySearch::new(&relaxed, &strategy);
        let shared = relaxed.instances.get_index_of(&self.original.callee(site));
        let for_others = shared.map(|module| search.exits(ModuleId::new(module))).unwrap_or_default();
        let place =
            relaxed.sites.iter().find(|found| found.0 == site).map(|&(_, module, node)| (module, node));
        let attempt = |answers: &[u32]| {
            let unwanted: Vec<u32> = answers.iter().copied().filter(|exit| !needs.contains(exit)).collect();
            search.play(place?, &unwanted)
        };
        Ok(attempt(&for_others).or_else(|| attempt(exits).filter(|_| !needs.is_empty())))
    }
}
