//! Looks for the smallest repair, and proves sites hopeless.
//!
//! Griesmayer, Bloem and Cook (*Repair of Boolean Programs with an Application to C*) put a choice in place of a
//! suspect expression: a modular strategy for it is a repair that is right at every call site, and a loss shows that
//! there is none. That is complete, but its code owes nothing to what was written, and each site costs a synthesis.
//! Most faults are one token off, so edits of the written expression go first, the nearest first.

use std::cmp::Reverse;
use std::sync::Arc;

use itertools::Itertools;
use recurve_games::program::Span;
use recurve_games::program::code::Program;

use super::edits::{Edit, Splice, spliced};
use super::judge::{Judge, Ruling};
use super::sites::{self, Site};
use crate::formats::prog::{self, print, syntax};
use crate::tools::synthesis::symbolic::{code, win_within};
use crate::tools::synthesis::vacuity::decider::Decider;
use crate::{Stop, Verdict};

/// The work for each question in the first pass over the sites, and in the later ones over what is still open.
pub(super) const EFFORTS: [u64; 3] = [1 << 20, 1 << 23, 1 << 26];
/// The greatest distance of an edit that is tried.
const FARTHEST: usize = 6;
/// What is added to the distance of an edit that may change which inputs the code is given.
const INPUT_PENALTY: usize = 2;
/// The most pairs of edits that are tried at one site.
const MOST_PAIRS: usize = 600;
/// After this many candidates that only an engine could refute, it is asked whether their site is hopeless.
const MISSES: usize = 2;

/// Why no change at a site can help.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Hopeless {
    /// A play fails without evaluating it.
    OffThePlay,
    /// The program loses with a choice in its place.
    AsChoice,
}

/// A site, with how far the search has come there.
pub(super) struct Suspect {
    pub site: Site,
    pub hopeless: Option<Hopeless>,
    /// The new texts of the site that have yet to be ruled on, with their distances, once they have been listed.
    candidates: Option<Vec<(usize, String)>>,
    /// How many candidates only an engine could refute.
    misses: usize,
    /// The most work that has gone into the site as a choice, or `u64::MAX` once that is known to win.
    effort_as_choice: u64,
    /// Whether synthesis has given its code.
    is_filled: bool,
}

/// The search for a repair of one program.
pub(super) struct Search<'a> {
    program: &'a Arc<Program>,
    judge: Judge<'a>,
    decider: Decider<'a>,
    /// The sites, the likeliest first.
    pub suspects: Vec<Suspect>,
}

impl<'a> Search<'a> {
    /// Ranks the sites: those outside `main` first, which is mostly the test; then by how close to the failure they run.
    pub(super) fn new(program: &'a Arc<Program>, judge: Judge<'a>, decider: Decider<'a>) -> Self {
        let plays = judge.failures.iter().map(|failure| {
            let visits = failure.last_visits(program).into_iter();
            visits
                .map(|(place, when)| (place.0, (program.procedures[place.0].body[place.1].span, when)))
                .into_group_map()
        });
        let plays = plays.collect_vec();
        let ranked = sites::sites(program).into_iter().map(|site| {
            let overlaps = |span: Span| span.start < site.span.end && site.span.start < span.end;
            let last_visits = plays.iter().map(|play| match site.procedure {
                Some(index) => {
                    play.get(&index)?.iter().filter(|visit| overlaps(visit.0)).map(|visit| visit.1).max()
                }
                None => Some(0),
            });
            let last_visits: Option<Vec<usize>> = last_visits.collect();
            let hopeless = last_visits.is_none().then_some(Hopeless::OffThePlay);
            let rank = (site.procedure.is_none_or(|index| index == program.main), Reverse(last_visits));
            (
                rank,
                Suspect {
                    site,
                    hopeless,
                    candidates: None,
                    misses: 0,
                    effort_as_choice: 0,
                    is_filled: false,
                },
            )
        });
        let suspects = ranked.sorted_by(|one, other| one.0.cmp(&other.0)).map(|ranked| ranked.1).collect();
        Self { program, judge, decider, suspects }
    }

    /// The first repair: a site's span, with its new text.
    pub(super) fn run(&mut self) -> Result<Option<Splice>, Stop> {
        for effort in EFFORTS {
            self.decider.effort = effort;
            for (distance, index) in (1..=FARTHEST).cartesian_product(0..self.suspects.len()) {
                if let Some(repair) = self.try_edits(index, distance)? {
                    return Ok(Some(repair));
                }
            }
            let mut filled = Vec::new();
            for index in 0..self.suspects.len() {
                filled.extend(self.try_synthesis(index));
                if filled.is_empty() {
                    self.decider.budget.check()?;
                }
            }
            let growth = |repair: &Splice| repair.text.len().abs_diff(repair.span.range().len());
            if let Some(repair) = filled.into_iter().min_by_key(growth) {
                return Ok(Some(repair));
            }
        }
        Ok(None)
    }

    /// Rules on the candidates of one site that are at this `distance`.
    fn try_edits(&mut self, index: usize, distance: usize) -> Result<Option<Splice>, Stop> {
        // The far edits are many, and one question may spare them all.
        if distance > 2 {
            self.ask_as_choice(index);
        }
        let suspect = &mut self.suspects[index];
        if suspect.hopeless.is_some() {
            return Ok(None);
        }
        self.decider.budget.check()?;
        let line = self.program.text.line(suspect.site.span);
        self.decider.budget.set_progress(format!("edits of size {distance} on line {line}"));
        let untried = suspect.candidates.get_or_insert_with(|| candidates(self.program, &suspect.site));
        for (_, text) in untried.extract_if(.., |candidate| candidate.0 == distance).collect_vec() {
            self.decider.budget.check()?;
            let splice = Splice { span: self.suspects[index].site.span, text };
            let ruling = self.rule(index, &splice);
            let suspect = &mut self.suspects[index];
            match ruling {
                Ruling::Repair => return Ok(Some(splice)),
                Ruling::Undecided => suspect.candidates.get_or_insert_default().push((distance, splice.text)),
                Ruling::Refuted | Ruling::Lost | Ruling::Vacuous => {}
            }
            suspect.misses += usize::from(matches!(ruling, Ruling::Lost | Ruling::Undecided));
            if suspect.misses >= MISSES {
                self.ask_as_choice(index);
            }
            if self.suspects[index].hopeless.is_some() {
                break;
            }
        }
        Ok(None)
    }

    fn rule(&mut self, index: usize, splice: &Splice) -> Ruling {
        self.judge.rule(&applied(self.program, [splice]), &self.suspects[index].site, self.decider)
    }

    /// Finds out whether a site is hopeless, unless that is known or has been tried with as much work.
    fn ask_as_choice(&mut self, index: usize) {
        let suspect = &mut self.suspects[index];
        if suspect.hopeless.is_some()
            || suspect.site.choice.as_ref().is_some_and(|choice| !choice.is_complete)
            || suspect.effort_as_choice >= self.decider.effort
            || self.decider.budget.check().is_err()
        {
            return;
        }
        suspect.effort_as_choice = self.decider.effort;
        let decided = with_choice(self.program, &suspect.site, "").and_then(|own| self.decider.decide(&own));
        match decided.map(|(_, outcome)| outcome.verdict) {
            Some(Verdict::Lose) => suspect.hopeless = Some(Hopeless::AsChoice),
            Some(Verdict::Win) => suspect.effort_as_choice = u64::MAX,
            _ => {}
        }
    }

    /// The code that synthesis finds for a site, if it is a repair.
    fn try_synthesis(&mut self, index: usize) -> Option<Splice> {
        let Suspect { site, hopeless: None, is_filled: false, .. } = &self.suspects[index] else {
            return None;
        };
        let choice = site.choice.as_ref().filter(|choice| choice.can_be_filled)?;
        // Other holes are filled too, so a comment on each side marks where this one's code ends up.
        let marks = (1..).map(|length| format!("/*{}*/", "#".repeat(length)));
        let mark = marks.into_iter().find(|mark| !self.program.text.whole.contains(mark))?;
        let opened = with_choice(self.program, site, &mark)?;
        let annotations = win_within(&opened, &self.decider.options(), self.decider.effort).ok()??;
        let filled = print::filled(&opened, &code(&opened, &annotations.definitions));
        let code = filled.split(&mark).nth(1)?.trim();
        if !choice.inputs.iter().all(|input| syntax::tokens(code).any(|token| token.text == input)) {
            self.suspects[index].is_filled = true;
            return None;
        }
        let splice = Splice { span: site.span, text: format!("{}{code}", choice.lead) };
        let ruling = self.rule(index, &splice);
        self.suspects[index].is_filled = ruling != Ruling::Undecided;
        (ruling == Ruling::Repair).then_some(splice)
    }
}

/// The text of `program` with these `splices`.
pub(super) fn applied<'s>(program: &Program, splices: impl IntoIterator<Item = &'s Splice>) -> String {
    let text = &program.text.whole;
    spliced(text, Span { start: 0, end: text.len() }, splices)
}

/// The new texts of `site` with their distances: single edits, and then pairs of the nearest.
fn candidates(program: &Program, site: &Site) -> Vec<(usize, String)> {
    let edits = sites::edits(program, site);
    let is_apart = |(one, other): &(&Edit, &Edit)| {
        one.splice.span.end <= other.splice.span.start || other.splice.span.end <= one.splice.span.start
    };
    let pairs =
        edits.iter().filter(|edit| edit.distance == 1).tuple_combinations().filter(is_apart).take(MOST_PAIRS);
    let text = |splices: &[&Splice]| spliced(&program.text.whole, site.span, splices.iter().copied());
    // Two slips in one expression are rarer than one of twice the size, so a pair counts as three.
    let pairs = pairs.map(|(one, other)| (3, text(&[&one.splice, &other.splice])));
    let penalty = if site.passes_inputs || site.selects_inputs { INPUT_PENALTY } else { 0 };
    let all = edits.iter().map(|edit| (edit.distance, text(&[&edit.splice]))).chain(pairs);
    all.map(|(distance, text)| (distance + penalty, text)).collect()
}

/// `program` with a choice for `site`, between two `mark`s. An expression may name any global, so the choice sees all.
fn with_choice(program: &Program, site: &Site, mark: &str) -> Option<Arc<Program>> {
    let choice = site.choice.as_ref()?;
    let hole = Splice { span: site.span, text: format!("{} {mark}{}{mark} ", choice.lead, choice.keyword) };
    let visible = program.globals.iter().filter(|global| !global.ghost && !global.name.is_empty());
    let names = visible.filter_map(|global| global.name.split('[').next()).dedup().join(", ");
    let reads = site.procedure.filter(|_| !names.is_empty()).map(|index| {
        let end = program.procedures[index].signature.end;
        Splice { span: Span { start: end, end }, text: format!(" reads {names} ") }
    });
    prog::parse(&applied(program, [&hole].into_iter().chain(&choice.prelude).chain(&reads))).ok()
}
