//! Repairs a program that fails, by changing one condition or expression.

mod edits;
mod judge;
mod plays;
mod search;
mod sites;

use std::path::Path;
use std::sync::Arc;

use itertools::Itertools;
use recurve_encodings::liveness::Monitor;
use recurve_games::program::Span;
use recurve_games::program::code::Program;
use serde_json::json;

use self::edits::{Splice, spliced};
use self::judge::Judge;
use self::search::{EFFORTS, Hopeless, Search, Suspect, applied};
use crate::formats::Input;
use crate::runtime::output::write_file;
use crate::tools::report::Report;
use crate::tools::synthesis::decide;
use crate::tools::synthesis::vacuity;
use crate::tools::synthesis::vacuity::decider::Decider;
use crate::{Budget, Error, Options, Outcome, StrategyClass, Verdict};

/// The most sites of one kind that a text report lists.
const MOST_LISTED: usize = 20;

/// How the result is to be given.
pub(crate) struct Request<'a> {
    /// What the diff calls the program's file.
    pub name: &'a str,
    /// Where to write the repaired program.
    pub filled: Option<&'a Path>,
    /// Whether the report is JSON.
    pub json: bool,
}

/// Repairs the program that `input` is. The verdict is `win` if it wins now, and `lose` if every site is hopeless.
pub(crate) fn repair(input: Input, request: &Request, budget: &Budget) -> Result<(Report, Verdict), Error> {
    let refusal = || Error::Usage("`repair` takes a program, as in a `.prog` file".into());
    let program = &Arc::clone(input.game.program().ok_or_else(refusal)?);
    let objective = program.objective;
    let is_plain = objective.goal.stops_at_marks() && objective == objective.goal.into();
    if !program.counters.is_empty() || !(is_plain || Monitor::takes(objective)) {
        return Err(Error::Usage(
            "`repair` needs a goal for modular strategies, and this one has global ones only".into(),
        ));
    }
    let decider = Decider { class: StrategyClass::Modular, effort: EFFORTS[0], budget };
    let mut judge = Judge::new(program);
    if judge.failures.is_empty() {
        let (_, outcome) = decide(input, &Options { budget: budget.clone(), ..Options::default() }, false)?;
        match outcome.verdict {
            Verdict::Lose => {}
            Verdict::Win => return already_won(program, request, decider),
            _ => {
                let reason = format!(
                    "it is not known whether the program fails: {}",
                    outcome.reason.unwrap_or_default()
                );
                return Ok((Report::new(&Outcome::unknown(reason), request.json), Verdict::Unknown));
            }
        }
        judge.learn(&outcome, decider);
        if judge.failures.is_empty() && !program.has_holes() {
            judge.learn(&decider.symbolically(program).unwrap_or(outcome), decider);
        }
    }
    let mut search = Search::new(program, judge, decider);
    let reason = match search.run() {
        Ok(Some(change)) => return repaired(program, &change, request),
        Ok(None) => "no repair was found".into(),
        Err(stop) => budget.reason(stop),
    };
    Ok(unrepaired(program, &search.suspects, reason, request))
}

/// The report of a win by the program in `text`, which is written where it was asked for.
fn won(text: &str, request: &Request) -> Result<Report, Error> {
    if let Some(path) = request.filled {
        write_file(path, |out| Ok(out.write_all(text.as_bytes())?))?;
    }
    let mut report = Report::new(&Outcome::new(Verdict::Win), request.json);
    report.field("program", text);
    report.field("program_checked", true);
    Ok(report)
}

fn already_won(program: &Program, request: &Request, decider: Decider) -> Result<(Report, Verdict), Error> {
    let mut report = won(&program.text.whole, request)?;
    report.line("The program wins as it is, so there is nothing to repair.");
    report.field("repair", ());
    Ok((vacuity::review(program, decider).added_to(report), Verdict::Win))
}

fn repaired(program: &Program, change: &Splice, request: &Request) -> Result<(Report, Verdict), Error> {
    let mut report = won(&applied(program, [change]), request)?;
    let (line, diff) = (program.text.line(change.span), diff(program, change, request.name));
    report.line(format_args!(
        "With this change on line {line} the program wins. It was read again and checked.\n"
    ));
    report.line(diff.trim_end_matches('\n'));
    let old = &program.text.whole[change.span.range()];
    report.field("repair", json!({"line": line, "old": old, "new": change.text, "diff": diff}));
    Ok((report, Verdict::Win))
}

/// The unified diff of one change, with no lines of context.
fn diff(program: &Program, change: &Splice, name: &str) -> String {
    let text = &program.text.whole;
    let start = text[..change.span.start].rfind('\n').map_or(0, |newline| newline + 1);
    let end = text[change.span.end..].find('\n').map_or(text.len(), |newline| change.span.end + newline + 1);
    let (old, new) = (&text[start..end], spliced(text, Span { start, end }, [change]));
    let range = |lines: &str| format!("{},{}", program.text.line(change.span), lines.lines().count());
    let marked = |sign: char, lines: &str| {
        let marked: String = lines.split_inclusive('\n').map(|line| format!("{sign}{line}")).collect();
        if marked.ends_with('\n') { marked } else { marked + "\n\\ No newline at end of file\n" }
    };
    format!(
        "--- {name}\n+++ {name}\n@@ -{} +{} @@\n{}{}",
        range(old),
        range(&new),
        marked('-', old),
        marked('+', &new)
    )
}

fn unrepaired(
    program: &Program,
    suspects: &[Suspect],
    reason: String,
    request: &Request,
) -> (Report, Verdict) {
    let is_lost = suspects.iter().all(|suspect| suspect.hopeless.is_some());
    let outcome = if is_lost { Outcome::new(Verdict::Lose) } else { Outcome::unknown(reason) };
    let mut report = Report::new(&outcome, request.json);
    report.line(match suspects {
        [] => "The program fails, and has no condition or expression that a repair may change.",
        _ if is_lost => "The program fails, and no change to one condition or expression repairs it.",
        _ => "The program fails.",
    });
    let sites = |kind: Option<Hopeless>| {
        let own = suspects.iter().filter(|suspect| suspect.hopeless == kind).map(|suspect| suspect.site.span);
        let code = |span: Span| program.text.whole[span.range()].split_whitespace().join(" ");
        own.sorted_by_key(|span| span.start).map(|span| (program.text.line(span), code(span))).collect_vec()
    };
    let (mut hopeless, mut open) = (Vec::new(), Vec::new());
    for (kind, word, heading) in [
        (Some(Hopeless::AsChoice), "choice", "Hopeless, since the program loses even with a `choose` there:"),
        (Some(Hopeless::OffThePlay), "play", "Hopeless, since a play fails without coming there:"),
        (None, "", "Open: no honest repair was found there, and none was ruled out:"),
    ] {
        let sites = sites(kind);
        if !sites.is_empty() {
            report.line(format_args!("\n{heading}"));
        }
        for (line, code) in sites.iter().take(MOST_LISTED) {
            report.line(format_args!("  {line:>3}  {code}"));
        }
        if sites.len() > MOST_LISTED {
            report.line(format_args!("       and {} more", sites.len() - MOST_LISTED));
        }
        for (line, code) in sites {
            match kind {
                Some(_) => hopeless.push(json!({"line": line, "code": code, "proof": word})),
                None => open.push(json!({"line": line, "code": code})),
            }
        }
    }
    report.field("hopeless", hopeless);
    report.field("open", open);
    (report, outcome.verdict)
}
