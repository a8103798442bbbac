//! Puts filled-in programs and their contracts into the report, whichever engine the code comes from.

use std::sync::Arc;

use itertools::Itertools;
use recurve_checker::modular::Strategy;
use recurve_encodings::symbolic::Annotations;
use recurve_games::program::code::Program;
use recurve_games::program::expr::Expr;
use recurve_games::program::joined::Joined;
use recurve_games::{Goal, ModuleId};
use recurve_reductions::program::{Compiled, expand};
use serde::Serialize;
use serde_json::{Value, json};

use super::contracts::{self, Contract};
use super::fill::{Filled, Solutions, memory};
use super::words::Words;
use super::{Code, Request, decide, symbolic};
use crate::formats::prog;
use crate::tools::report::Report;
use crate::{Error, Options};

/// The bytes of code for each hole from which the symbolic engine is asked for shorter code.
const LONG_CODE: usize = 48;
/// The work that it gets for that.
const SHORTENING: u64 = 1 << 21;

/// A solution as it is reported.
#[derive(Serialize)]
struct Shown {
    /// The filled-in program.
    program: String,
    /// Whether that very text was read again, and found to win.
    program_checked: bool,
    /// The goal that the text states, which may ask for less than the game that was solved.
    #[serde(skip)]
    goal: Goal,
    /// Its contracts as tables.
    contracts: Value,
    /// Its contracts as formulas.
    contract_formulas: Value,
    /// Its contracts for people: for each procedure the shorter of the two.
    #[serde(skip)]
    contracts_in_words: String,
}

/// Adds as many solutions of an explicit game as were asked for, or as there are, or as there is time for.
pub(super) fn from_strategy(
    words: &Words,
    compiled: &Compiled,
    strategy: &Strategy,
    request: &Request,
    options: &Options,
    report: &mut Report,
) -> Result<Option<Code>, Error> {
    let listing = |widen| Solutions::new(compiled, words.game, strategy, widen, &options.budget);
    let mut solutions = listing(false);
    let mut first = solutions.next();
    let shorter =
        first.as_ref().ok().and_then(|first| shorter_code(&compiled.program, first.as_ref()?, options));
    if shorter.is_some() || request.widen {
        let mut better = listing(request.widen).beginning_with(shorter);
        match better.next() {
            // Longer code is better than none.
            Err(Error::Stopped(_)) if !request.widen => {}
            own => (solutions, first) = (better, own),
        }
    }
    let (mut first, mut found) = (Some(first), Vec::new());
    let closing = loop {
        if found.len() == request.solutions.map_or(1, usize::from) {
            break None;
        }
        match first.take().unwrap_or_else(|| solutions.next()) {
            Ok(Some(filled)) => found.push(from_filled(words, compiled, filled, request, report)),
            Ok(None) => break Some(Ok("There is no other solution.")),
            Err(Error::Stopped(stop)) => break Some(Err(stop)),
            Err(error) => return Err(error),
        }
    };
    let code = show(found, request, report);
    match closing {
        None => {}
        Some(Ok(all)) => {
            report.field("all_solutions", true);
            report.line(format_args!("\n{all}"));
        }
        Some(Err(stop)) => {
            report.field("unfinished", stop.to_string());
            report.line(format_args!("\nFilling in the program was cut short: {stop}."));
        }
    }
    Ok(code)
}

/// Adds the solution that the symbolic engine found.
pub(super) fn from_annotations(
    program: &Arc<Program>,
    annotations: &Annotations,
    request: &Request,
    options: &Options,
    report: &mut Report,
) -> Result<Option<Code>, Error> {
    let shown = written(program, annotations, options, report)?;
    Ok(show(vec![shown], request, report))
}

/// Adds the solution of a won program whose choices could see the monitor of its goal, or why none was found.
pub(super) fn for_joined_goal(
    program: &Program,
    joined: &Joined,
    request: &Request,
    options: &Options,
    report: &mut Report,
) -> Result<Option<Code>, Error> {
    if request.solutions.is_some() {
        return Err(Error::Usage(
            "`--solutions` does not go with a joined goal whose labels a choice passes".into(),
        ));
    }
    let why_not = match memory::fill(program, joined, &options.budget) {
        Ok(Some(text)) => {
            return Ok(show(vec![Shown::new(program, text, Some(program), &[])], request, report));
        }
        Ok(None) => "no code with one state variable was found; the certificate holds the strategy".into(),
        Err(Error::Stopped(stop)) => stop.to_string(),
        Err(error) => return Err(error),
    };
    report.line(format_args!("\nThe program was not filled in: {why_not}."));
    report.field("unfinished", why_not);
    Ok(None)
}

/// The procedures that have holes.
fn synthesised(program: &Program) -> Vec<usize> {
    program.procedures.iter().positions(|procedure| !procedure.holes.is_empty()).collect()
}

fn from_filled(
    words: &Words,
    compiled: &Compiled,
    filled: Filled,
    request: &Request,
    report: &Report,
) -> Shown {
    // A widened contract allows more than the code does, so no formula that is read off the code can stand for it.
    let closed = prog::parse(&filled.program).ok();
    let formulas = (closed.as_ref().filter(|_| !request.widen))
        .map(|closed| symbolic::contracts(closed, None, &synthesised(&compiled.program)))
        .unwrap_or_default();
    let shown = Shown::new(
        &compiled.program,
        filled.program,
        closed.as_deref().filter(|_| filled.is_checked),
        &formulas,
    );
    shown.with_tables(words, compiled, &filled.contracts, &formulas, report)
}

/// The symbolic engine's code, if that of the explicit strategy is long and this is shorter.
fn shorter_code(program: &Arc<Program>, filled: &Filled, options: &Options) -> Option<Vec<Vec<Expr>>> {
    let holes: usize = program.procedures.iter().map(|procedure| procedure.holes.len()).sum();
    if filled.program.len() <= program.text.whole.len() + LONG_CODE * holes {
        return None;
    }
    let options = &options.limits_only();
    let code =
        symbolic::code(program, &symbolic::win_within(program, options, SHORTENING).ok()??.definitions);
    (prog::print::filled(program, &code).len() < filled.program.len()).then_some(code)
}

fn written(
    program: &Arc<Program>,
    annotations: &Annotations,
    options: &Options,
    report: &Report,
) -> Result<Shown, Error> {
    let symbolic::Written { text, checked } = symbolic::write(program, annotations, options)?;
    let Some((closed, proof)) = checked else { return Ok(Shown::new(program, text, None, &[])) };
    let formulas = symbolic::contracts(&closed, Some(&proof), &synthesised(program));
    let shown = Shown::new(program, text, Some(&closed), &formulas);
    let work = if report.is_json() { decide::work_for_fields(&closed) } else { decide::SMALL };
    let Ok((game, compiled)) =
        expand(&closed, &mut |so_far| so_far <= work && options.budget.check().is_ok())
    else {
        return Ok(shown);
    };
    let table = |module: ModuleId| {
        let (own, reached) = (&game.modules[module], &compiled.legends[module].exits);
        let exits = reached.iter().map(|exits| exits.iter().map(|&exit| own.exits[exit as usize]).collect());
        Contract { module, cases: own.entries.iter().copied().zip(exits).collect() }
    };
    let called =
        (0..game.modules.len()).map(ModuleId::new).filter(|&module| module != game.start.0).map(table);
    let tables = called.filter(|table| !table.cases.is_empty()).collect_vec();
    Ok(shown.with_tables(
        &Words { game: &game, compiled: Some(&compiled) },
        &compiled,
        &tables,
        &formulas,
        report,
    ))
}

impl Shown {
    /// The `text` of `program` with code in its holes. If that was `checked`, this is what it was read as.
    fn new(
        program: &Program,
        text: String,
        checked: Option<&Program>,
        formulas: &[symbolic::Contract],
    ) -> Self {
        let name = |own: &symbolic::Contract| program.procedures[own.procedure].name.clone();
        let as_json =
            |own: &symbolic::Contract| (name(own), json!({"requires": own.requires, "ensures": own.ensures}));
        let rows = formulas.iter().flat_map(|own| contracts::formula_rows(name(own), own)).collect_vec();
        Self {
            program: text,
            program_checked: checked.is_some(),
            goal: checked.unwrap_or(program).objective.goal,
            contracts: json!({}),
            contract_formulas: Value::Object(formulas.iter().map(as_json).collect()),
            contracts_in_words: super::words::columns(&rows, "  "),
        }
    }

    fn with_tables(
        self,
        words: &Words,
        compiled: &Compiled,
        tables: &[Contract],
        formulas: &[symbolic::Contract],
        report: &Report,
    ) -> Self {
        if report.is_json() {
            Self { contracts: contracts::json(compiled, tables), ..self }
        } else {
            Self { contracts_in_words: contracts::text(words, compiled, tables, formulas), ..self }
        }
    }
}

fn show(found: Vec<Shown>, request: &Request, report: &mut Report) -> Option<Code> {
    if let Some(first) = found.first() {
        report.field("program", &first.program);
        report.field("program_checked", first.program_checked);
        report.field("contracts", &first.contracts);
        report.field("contract_formulas", &first.contract_formulas);
    }
    if request.solutions.is_some() {
        report.field("solutions", &found);
    }
    for (shown, number) in found.iter().zip(1..) {
        if request.solutions.is_some() {
            report.line(format_args!("\nSolution {number}:"));
        }
        report.line(match (shown.program_checked, shown.goal) {
            (true, Goal::Reach) => {
                "This program was checked: whatever the input, it terminates and nothing fails."
            }
            (true, Goal::Avoid) => "This program was checked: whatever the input, nothing fails.",
            (true, _) => "This program was checked: whatever the input, it meets its goal and nothing fails.",
            (false, _) => "The strategy was checked against the game, but this text of it could not be.",
        });
        report.line(format_args!("\n{}", shown.program.trim()));
        if !shown.contracts_in_words.is_empty() {
            report.line(format_args!("\nContracts:\n{}", shown.contracts_in_words));
        }
    }
    found.into_iter().next().map(|first| Code { text: first.program, is_checked: first.program_checked })
}
