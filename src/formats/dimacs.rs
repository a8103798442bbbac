//! The reader of DIMACS formulas.

use recurve_encodings::{Cnf, Lit};
use recurve_reductions::satisfiability;

use super::format::{Likeness, Opening};
use super::{Input, Origin, Parsed, Source};
use crate::Error;

/// The greatest number of variables, and of clauses, that a header may announce.
const MOST_ITEMS: u32 = 1 << 28;

/// What the `p cnf` line announces.
struct Header<'a> {
    /// The greatest variable.
    variables: u32,
    /// The number of clauses.
    clauses: usize,
    /// The line itself.
    line: &'a str,
}

/// A formula has a header, though some tools put other text before it.
pub(super) fn likeness(opening: &Opening) -> Likeness {
    if opening.starts_with(&["p", "cnf"]) {
        return Likeness::Unmistakable;
    }
    Likeness::plausible(opening.text.contains("\np cnf"))
}

/// Reads a formula as the game that is won exactly if it is satisfiable.
pub(super) fn read_game(source: &Source) -> Result<Input, Error> {
    let formula = read(source)?;
    let mut input =
        Input { origin: Origin::Formula(formula.variables()), ..Input::of(satisfiability::game(&formula)) };
    let mut ending = source.text().lines().map(str::trim).skip_while(|line| !line.starts_with('%')).skip(1);
    if let Some(line) = ending.find(|line| !["", "0"].contains(line) && !line.starts_with('c')) {
        let number = source.line_of(source.span_of(line).start);
        input.warn(source, format_args!("`%` ends the formula, so line {number} is not read"));
    }
    Ok(input)
}

/// Reads a formula, keeping its clauses exactly as written.
///
/// The counts of the header are enforced: a file with fewer clauses has usually been cut off, and would be
/// satisfiable for the wrong reason.
pub(super) fn read(source: &Source) -> Parsed<Cnf> {
    let mut lines = source
        .text()
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with('c'))
        // SATLIB's files end with `%` and a stray 0.
        .take_while(|line| !line.starts_with('%'));
    let header = header(source, lines.next().unwrap_or(""))?;
    let mut formula = Cnf::with_variables(header.variables);
    let (mut clause, mut last) = (Vec::new(), "");
    for word in lines.flat_map(|line| line.split_whitespace().take_while(|&word| word != "c")) {
        if formula.len() == header.clauses {
            literal(source, word, &header)?;
            let message = format!("more clauses than the {} that the header announces", header.clauses);
            return Err(source.error_at(word, message).with_hint("correct the count in the header"));
        }
        match literal(source, word, &header)? {
            0 => formula.add(clause.drain(..)),
            literal => clause.push(literal),
        }
        last = word;
    }
    if !clause.is_empty() {
        let error = source.error_at(last, "the last clause does not end in 0");
        return Err(error.with_hint("add the 0, unless the file was cut off"));
    }
    if formula.len() < header.clauses {
        let message =
            format!("the header announces {} clauses, but the file has {}", header.clauses, formula.len());
        return Err(source
            .error_at(header.line, message)
            .with_hint("correct the count, unless the file was cut off"));
    }
    Ok(formula)
}

fn header<'a>(source: &Source, line: &'a str) -> Parsed<Header<'a>> {
    let words: Vec<&str> = line.split_whitespace().take_while(|&word| word != "c").take(5).collect();
    let is_header = |p: &str, cnf: &str| p.eq_ignore_ascii_case("p") && cnf.eq_ignore_ascii_case("cnf");
    let count = |word: &str, what: &str| match word.parse::<u32>() {
        Ok(count) if count <= MOST_ITEMS => Ok(count),
        _ if word.bytes().all(|byte| byte.is_ascii_digit()) => {
            Err(source.error_at(word, format!("{word} {what} are past the limit of {MOST_ITEMS}")))
        }
        _ => Err(source.error_at(word, format!("expected the number of {what}, found `{word}`"))),
    };
    match words[..] {
        [p, cnf, variables, clauses] if is_header(p, cnf) => Ok(Header {
            variables: count(variables, "variables")?,
            clauses: count(clauses, "clauses")? as usize,
            line,
        }),
        _ => Err(source
            .error_at(line, "expected the header `p cnf VARIABLES CLAUSES`")
            .with_hint("only comments, which start with `c`, may come before it")),
    }
}

fn literal(source: &Source, word: &str, header: &Header) -> Parsed<Lit> {
    let digits = word.strip_prefix('-').unwrap_or(word);
    match word.parse::<Lit>() {
        Ok(literal) if literal.unsigned_abs() <= header.variables => Ok(literal),
        _ if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) => {
            let message =
                format!("variable {digits} is past the {} that the header announces", header.variables);
            Err(source.error_at(word, message).with_hint("correct the count in the header"))
        }
        _ => {
            Err(source.error_at(word, format!("expected a literal, found `{word}`")).with_hint(match word {
                "p" => "a file has one header",
                "a" | "e" => "quantified formulas (QDIMACS) are not read",
                _ => "a clause is a list of whole numbers that ends in 0",
            }))
        }
    }
}
