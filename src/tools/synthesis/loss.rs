//! Explains a loss, as far as that is quick or was asked for.

use std::time::Duration;

use recurve_checker::liveness::exposed_monitor;
use recurve_checker::{Evidence, persistent};
use recurve_games::Game;

use super::words::Words;
use super::{conflict, environment, oracle, symbolic};
use crate::formats::{Input, Origin};
use crate::tools::report::Report;
use crate::{Budget, Error, Options, Outcome, Stop, StrategyClass, Verdict};

/// The most edges of a game that somebody may have written by hand, and would read an explanation of.
const SMALL_GAME: usize = 500;
/// How long explaining a program or a small game may take without being asked.
const PATIENCE: Duration = Duration::from_secs(3);
/// How long a larger game gets, besides a twentieth of the time so far: in a report for people, and in JSON.
const GLANCE: [Duration; 2] = [Duration::from_millis(100), Duration::from_millis(2)];
/// About the least time that solving for global strategies takes for each edge.
const PER_EDGE: Duration = Duration::from_micros(1);
/// The bytes at which explaining on the game ends, unless it was asked for, if the symbolic engine can explain too.
const ROOM: u64 = 600 << 20;
/// The fewest games that finding a conflict builds and solves.
const CONFLICT_SOLVES: u32 = 4;

struct Explainer<'a> {
    /// The game.
    game: &'a Game,
    /// The words for it.
    words: Words<'a>,
    /// What explaining may spend.
    budget: Budget,
    /// Whether more is wanted than the verdict for global strategies.
    in_full: bool,
    /// Whether there may be time to find a conflict.
    may_find_conflict: bool,
}

/// Adds the reasons for a loss to the report. Unless they are `demanded`, they take a few seconds at most for a
/// program or a small game, and a moment for any other. If that is too little, a loss that the symbolic engine proved
/// is told as that engine found it.
pub(super) fn explain(
    input: &Input,
    words: Words,
    options: &Options,
    demanded: bool,
    outcome: &Outcome,
    report: &mut Report,
) -> Result<(), Error> {
    let edges: usize = words.game.modules.iter().map(|module| module.edges.len()).sum();
    let is_readable = words.compiled.is_some() || edges <= SMALL_GAME && matches!(input.origin, Origin::Game);
    let allowance = if is_readable {
        PATIENCE
    } else {
        options.budget.elapsed() / 20 + GLANCE[usize::from(report.is_json())]
    };
    let mut budget = options.budget.clone();
    if !demanded {
        budget = budget.child().with_timeout(allowance);
        if symbolic::argument(outcome).is_some() {
            budget = budget.with_memory(options.budget.memory_limit().min(ROOM));
        }
    }
    // A script that solves many games has no use for stories, unless it says so.
    let in_full = demanded || is_readable && (words.compiled.is_some() || !report.is_json());
    let has_time = |solves: u32| demanded || PER_EDGE.mul_f64(edges as f64) * solves <= allowance;
    let explainer =
        Explainer { game: &input.game, words, budget, in_full, may_find_conflict: has_time(CONFLICT_SOLVES) };
    let explained = match (options.class(&input.game), outcome.evidence()) {
        (StrategyClass::Modular, _) if !has_time(1) => Err(Stop::Timeout.into()),
        (StrategyClass::Modular, _) => explainer.modular(report),
        (
            _,
            Some(Evidence::Global(evidence) | Evidence::Persistent(persistent::Evidence::Global(evidence))),
        ) if explainer.in_full => environment::tell(&words, &input.game, evidence, report),
        _ => Ok(()),
    };
    match explained {
        Err(Error::Stopped(stop)) if demanded => {
            report.line(format_args!("The explanation was cut short: {stop}."))
        }
        Err(Error::Stopped(_)) => match words.compiled.zip(symbolic::argument(outcome)) {
            Some((compiled, argument)) if options.budget.check().is_ok() => {
                return symbolic::explain(&compiled.program, argument, options, report);
            }
            _ => report.line("`--explain` takes the time to say why."),
        },
        other => return other,
    }
    Ok(())
}

impl Explainer<'_> {
    fn modular(&self, report: &mut Report) -> Result<(), Error> {
        let global = oracle::decide(self.game, StrategyClass::Global, self.in_full, &self.budget)?;
        report.field("global", global.verdict);
        report.line(match global.verdict {
            Verdict::Win => "No modular strategy wins, but a global one would.",
            _ => "No modular strategy wins, and no global one either.",
        });
        match (global.verdict, global.evidence()) {
            (Verdict::Win, _) if exposed_monitor(self.words.game).is_some() => report.line(
                "It sees what happens outside the current invocation, such as which labels were passed.",
            ),
            _ if !self.in_full => report.line("`--explain` says why."),
            (Verdict::Win, _) if !self.may_find_conflict => return Err(Stop::Timeout.into()),
            (Verdict::Win, _) => conflict::find(self.game, &self.budget)?.tell(&self.words, report),
            (_, Some(Evidence::Global(evidence))) => {
                environment::tell(&self.words, self.game, evidence, report)?
            }
            _ => {}
        }
        Ok(())
    }
}
