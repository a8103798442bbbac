//! What tests reach.

use recurve_games::Game;

use super::Request;
use super::conflict::relax::{Original, Treatment};
use crate::formats::Input;
use crate::tools::report::Report;
use crate::{Budget, Error, Options};

/// The report of solving `input` for modular strategies with `--explain`, and with these other flags.
pub fn report(input: &Input, json: bool, widen: bool, solutions: usize) -> Result<String, Error> {
    let flags = Request { widen, solutions: solutions.try_into().ok(), explain: true };
    let options = Options { threads: Some(std::num::NonZeroUsize::MIN), ..Options::default() };
    let outcome = crate::solve(&input.game, &options)?;
    let (mut report, mut text) = (Report::new(&outcome, json), Vec::new());
    super::describe(input, &options, &flags, &outcome, &mut report)?;
    report.write(&mut text)?;
    Ok(String::from_utf8_lossy(&text).into_owned())
}

/// For a game that only a global strategy wins: the game in which just the sites of its conflict are bound, and after
/// it the same with each one of them set free.
pub fn conflict_games(game: &Game) -> Result<Vec<Game>, Error> {
    let budget = Budget::default();
    let sites: Vec<_> = super::conflict::find(game, &budget)?.sites().collect();
    let original = Original::new(game, &budget)?;
    let without = |freed| {
        let is_bound = |site| sites.contains(&site) && Some(site) != freed;
        original.relax(|site| if is_bound(site) { Treatment::Bound } else { Treatment::Free }).game.into()
    };
    Ok([None].into_iter().chain(sites.iter().copied().map(Some)).map(without).collect())
}
