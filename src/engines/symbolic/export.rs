//! Programs as problems for other solvers: SyGuS with a function for each hole and invariant, and Horn clauses.

use std::collections::BTreeSet;
use std::io::Write;

use itertools::Itertools;
use recurve_encodings::symbolic::{
    Formula, Place, Priorities, Substitution, Symbol, Term, Terms, Unfolding, unfold,
};
use recurve_games::program::code::Program;
use recurve_games::{Game, Goal, Player};

use super::horizon;
use super::oracle::Oracle;
use super::sketch::{Sketch, hole_of};
use super::smtlib::{Writer, within};
use crate::backends::Solver;
use crate::question::Encoding;
use crate::runtime::work::Work;
use crate::{Backend, Error, Options, StrategyClass};

/// The most instructions that are unfolded.
const FUEL: usize = 1 << 22;

/// Writes a program as a SyGuS problem or as Horn clauses.
pub(crate) fn encode(game: &Game, options: &Options, to: Encoding, out: &mut dyn Write) -> Result<(), Error> {
    let is_asked = options.class(game) == StrategyClass::Modular && super::supports(game, options);
    let Some(program) = game.program().filter(|_| is_asked) else {
        return Err(Error::Usage(
            "`--to sygus` and `--to chc` take a program, with its own goal and modular strategies".into(),
        ));
    };
    let mut oracle = Oracle::new(Solver { backend: Backend::Cadical, ..options.solver() });
    let (sketch, horizon) =
        (Sketch::new(program, Player::Zero), horizon::inductive(program, Player::Zero, &BTreeSet::new()));
    let refused = |error| Error::Usage(format!("the program has no such encoding: {error}"));
    let mut unfolding = unfold(&mut oracle.terms, program, Player::Zero, &horizon, FUEL).map_err(refused)?;
    unfolding.visits.retain(|&(guard, holds)| {
        guard != Formula::FALSE
            && oracle.terms.application(holds).is_some_and(|(symbol, _)| horizon.cuts.contains(&symbol.cut()))
    });
    if to == Encoding::Sygus {
        sygus(&mut oracle.terms, &sketch, &unfolding, &Priorities::of(program).map_err(refused)?, out)
    } else if !sketch.holes.is_empty() {
        Err(Error::Usage(
            "Horn clauses take a program with no holes: use `--to sygus`, or `solve --filled` first".into(),
        ))
    } else if program.objective.goal != Goal::Avoid {
        Err(Error::Usage("Horn clauses take the goal `safe`: use `--to sygus`".into()))
    } else {
        horn(&mut oracle, program, &unfolding, &mut Work::new(&options.budget, u64::MAX), out)
    }
}

/// The name of a symbol. It is made of numbers, so that a name in the program cannot break the syntax.
fn name(symbol: Symbol) -> String {
    match symbol {
        Symbol::Pick(Place(index, at)) | Symbol::Valid(Place(index, at)) => format!("hole_{index}_{at}"),
        Symbol::Loop(Place(index, at)) => format!("invariant_{index}_{at}"),
        Symbol::Entry(index) => format!("requires_{index}"),
        Symbol::Exit(index) => format!("summary_{index}"),
    }
}

fn call(name: &str, arguments: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    match arguments.into_iter().join(" ") {
        none if none.is_empty() => name.into(),
        some => format!("({name} {some})"),
    }
}

/// A comment that says what `symbol` and its arguments at `positions` are.
fn legend(program: &Program, symbol: Symbol, positions: &[usize]) -> String {
    let (procedure, slots) = (&program.procedures[symbol.procedure()], symbol.slots(program));
    let count = program.globals.len() + procedure.locals.len();
    let argument = |&position: &usize| match (slots[position] / count.max(1), slots[position]) {
        (0, var) if count > 0 => program.variable(procedure, var).name.clone(),
        (1, slot) => format!("old({})", program.variable(procedure, slot - count).name),
        _ => "result".into(),
    };
    format!(
        "; {} is in `{}`, and takes ({})",
        name(symbol),
        procedure.name,
        positions.iter().map(argument).format(", ")
    )
}

fn ranges(terms: &Terms, writer: &Writer) -> String {
    let ranges = writer
        .unknowns
        .iter()
        .enumerate()
        .map(|(index, &term)| within(&format!("x{index}"), terms.bounds(term)));
    format!("(and true true {})", ranges.format(" "))
}

fn sygus(
    terms: &mut Terms,
    sketch: &Sketch,
    unfolding: &Unfolding,
    priorities: &Priorities,
    out: &mut dyn Write,
) -> Result<(), Error> {
    let mut lost =
        unfolding.violations.iter().chain(&unfolding.cutoffs).map(|violation| violation.when).collect_vec();
    for &(guard, holds) in &unfolding.visits {
        let holds = terms.truth(holds);
        lost.push(terms.and(guard, !holds));
    }
    let terms = &*terms;
    let apply = |symbol: Symbol, arguments: &[String]| {
        let Some(hole) = hole_of(symbol).map(|place| &sketch.holes[&place]) else {
            return format!("(ite {} 1 0)", call(&name(symbol), arguments));
        };
        let result = call(&name(symbol), hole.columns.iter().map(|&column| &arguments[column]));
        if let Symbol::Valid(_) = symbol {
            format!("(ite {} 1 0)", within(&result, (hole.ty.low, hole.ty.high)))
        } else {
            result
        }
    };
    let mut writer = Writer::new(terms, Some(&apply));
    let mut constraints = lost.into_iter().map(|formula| writer.formula(!formula)).collect_vec();
    let mut ranked = BTreeSet::new();
    for (priority, lap) in priorities.bad_for(Player::Zero).cartesian_product(&unfolding.laps) {
        let [before, after] = [lap.from, lap.to].map(|end| {
            let (cut, arguments) = terms.application(end).expect("a lap joins cuts");
            ranked.insert((cut, priority));
            call(
                &format!("rank_{priority}_{}", name(cut)),
                arguments.iter().map(|&own| writer.term(own)).collect_vec(),
            )
        });
        let least = lap.least.map_or(priority.to_string(), |least| writer.term(least));
        let is_kept = format!(
            "(or (< {least} {priority}) (< {after} {before}) (and (> {least} {priority}) (= {after} {before})))"
        );
        constraints.push(format!("(=> {} {is_kept})", writer.formula(lap.guard)));
    }
    writeln!(out, "; This has a solution exactly if code for the holes wins. Booleans are 0 and 1.")?;
    writeln!(out, "(set-logic {})", if writer.is_linear { "LIA" } else { "NIA" })?;
    let all = |cut: Symbol| (0..cut.slots(sketch.program).len()).collect_vec();
    let parameters =
        |positions: &[usize]| positions.iter().map(|position| format!("(a{position} Int)")).join(" ");
    let cuts = writer.symbols.iter().copied().filter(|&symbol| hole_of(symbol).is_none());
    let holes = sketch.holes.iter().map(|(&place, hole)| (Symbol::Pick(place), hole.columns.clone(), "Int"));
    for (symbol, positions, sort) in holes.chain(cuts.map(|cut| (cut, all(cut), "Bool"))) {
        writeln!(
            out,
            "{}\n(synth-fun {} ({}) {sort})",
            legend(sketch.program, symbol, &positions),
            name(symbol),
            parameters(&positions)
        )?;
    }
    for (cut, priority) in ranked {
        writeln!(out, "(synth-fun rank_{priority}_{} ({}) Int)", name(cut), parameters(&all(cut)))?;
    }
    for index in 0..writer.unknowns.len() {
        writeln!(out, "(declare-var x{index} Int)")?;
    }
    writeln!(
        out,
        "(constraint (=> {} (and true true\n  {})))",
        ranges(terms, &writer),
        constraints.iter().format("\n  ")
    )?;
    Ok(writeln!(out, "(check-synth)")?)
}

/// A merged path assumes an invariant in some of its plays only, so each least set of invariants that lets it be
/// taken gets a clause of its own.
fn horn(
    oracle: &mut Oracle,
    program: &Program,
    unfolding: &Unfolding,
    work: &mut Work,
    out: &mut dyn Write,
) -> Result<(), Error> {
    let failures =
        unfolding.violations.iter().chain(&unfolding.cutoffs).map(|violation| (violation.when, None));
    let (mut clauses, mut symbols) = (Vec::new(), BTreeSet::new());
    for (guard, head) in failures.chain(unfolding.visits.iter().map(|&(guard, holds)| (guard, Some(holds)))) {
        let cone = oracle.terms.cone(
            [guard.node].into_iter().chain(head.iter().flat_map(|&head| oracle.terms.node(head).operands())),
            |_| false,
        );
        let invariants =
            cone.into_iter().filter(|&term| oracle.terms.application(term).is_some()).collect_vec();
        let truths = |terms: &mut Terms, assumed: &[Term]| -> Substitution {
            invariants.iter().map(|&own| (own, terms.constant(assumed.contains(&own).into()))).collect()
        };
        let mut uncovered = guard;
        while let Some(model) = oracle.satisfy(uncovered, work)? {
            let mut assumed =
                invariants.iter().copied().filter(|own| model.get(own) == Some(&1)).collect_vec();
            for position in (0..assumed.len()).rev() {
                let fewer = [&assumed[..position], &assumed[position + 1..]].concat();
                let mut done = truths(&mut oracle.terms, &fewer);
                let rest = oracle.terms.substitute_in(uncovered, &mut done, &mut |_, _, _| None);
                if oracle.is_possible(rest, work)? {
                    assumed = fewer;
                }
            }
            let (mut done, terms) = (truths(&mut oracle.terms, &assumed), &mut oracle.terms);
            let body = terms.substitute_in(guard, &mut done, &mut |_, _, _| None);
            let mut applied = |own: Term| {
                let arguments = terms
                    .node(own)
                    .operands()
                    .into_iter()
                    .map(|own| terms.substitute(own, &mut done, &mut |_, _, _| None))
                    .collect_vec();
                (terms.application(own).expect("an invariant is applied").0, arguments)
            };
            let (premises, head) = (assumed.iter().map(|&own| applied(own)).collect_vec(), head.map(applied));
            symbols.extend(premises.iter().chain(&head).map(|own| own.0));
            clauses.push(clause(terms, &premises, body, head.as_ref()));
            let holding = assumed.iter().map(|&own| terms.truth(own)).collect_vec();
            let all = oracle.all(holding);
            uncovered = oracle.terms.and(uncovered, !all);
        }
    }
    writeln!(
        out,
        "; This is satisfiable exactly if nothing can fail. Booleans are 0 and 1.\n(set-logic HORN)"
    )?;
    for symbol in symbols {
        let positions = (0..symbol.slots(program).len()).collect_vec();
        let sorts = positions.iter().map(|_| "Int").format(" ");
        writeln!(
            out,
            "{}\n(declare-fun {} ({sorts}) Bool)",
            legend(program, symbol, &positions),
            name(symbol)
        )?;
    }
    Ok(writeln!(out, "{}(check-sat)", clauses.concat())?)
}

/// A Horn clause whose predicates are applied to distinct variables.
fn clause(
    terms: &Terms,
    premises: &[(Symbol, Vec<Term>)],
    body: Formula,
    head: Option<&(Symbol, Vec<Term>)>,
) -> String {
    let (mut writer, mut equations) = (Writer::new(terms, None), Vec::new());
    let mut applied = |(symbol, arguments): &(Symbol, Vec<Term>)| {
        let first = equations.len();
        for &argument in arguments {
            equations.push(format!("(= a{} {})", equations.len(), writer.term(argument)));
        }
        call(&name(*symbol), (first..equations.len()).map(|index| format!("a{index}")))
    };
    let (premises, head) =
        (premises.iter().map(&mut applied).join(" "), head.map_or("false".into(), applied));
    let body = writer.formula(body);
    let names = (0..writer.unknowns.len())
        .map(|index| format!("x{index}"))
        .chain((0..equations.len().max(1)).map(|index| format!("a{index}")));
    let variables = names.map(|name| format!("({name} Int)")).join(" ");
    format!(
        "(assert (forall ({variables})\n  (=> (and {premises} {} {} {body}) {head})))\n",
        ranges(terms, &writer),
        equations.join(" ")
    )
}
