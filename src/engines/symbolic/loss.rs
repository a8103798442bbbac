//! From examples that no code survives to as few plays as prove it.

use itertools::Itertools;
use recurve_encodings::symbolic::{Place, Play, Plays};
use recurve_games::program::code::Program;

use super::oracle::{Oracle, refusal};
use crate::runtime::work::{Halt, Work};

/// Some of `all` plays, the newest first, that no strategy survives, and none of which can be spared.
///
/// There may be none: code cannot name a ghost, but a strategy with memory might work its value out.
pub(super) fn plays(
    oracle: &mut Oracle,
    program: &Program,
    all: &[&(usize, Play)],
    rounds: &[(Place, usize)],
    work: &mut Work,
) -> Result<Option<Plays>, Halt> {
    let claim = |plays: &[&(usize, Play)]| {
        let by_depth = plays.iter().map(|&play| play.clone()).into_group_map().into_iter().sorted();
        Plays { rounds: rounds.to_vec(), plays: by_depth.collect() }
    };
    let mut is_fatal = |plays: &[&(usize, Play)]| {
        let before = oracle.terms.size();
        let survival = claim(plays).survival(&mut oracle.terms, program).map_err(refusal)?;
        work.spend(3 * (oracle.terms.size() - before))?;
        Ok::<_, Halt>(!oracle.is_possible(survival, work)?)
    };
    // The newest examples are the likeliest to be needed, so the set grows from them, and then shrinks by halves.
    let mut count = 1;
    while !is_fatal(&all[..count.min(all.len())])? {
        if count >= all.len() {
            return Ok(None);
        }
        count *= 2;
    }
    let mut kept = all[..count.min(all.len())].to_vec();
    let mut stride = kept.len() / 2;
    while stride > 0 {
        let mut end = kept.len();
        while end > 0 {
            let start = end.saturating_sub(stride);
            let rest = [&kept[..start], &kept[end..]].concat();
            if !rest.is_empty() && is_fatal(&rest)? {
                kept = rest;
            }
            end = start;
        }
        stride /= 2;
    }
    kept.reverse();
    Ok(Some(claim(&kept)))
}
