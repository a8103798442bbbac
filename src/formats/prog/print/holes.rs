//! Writes a program with code in its holes. All other text stays as its author wrote it.

use itertools::Itertools;
use recurve_games::program::Span;
use recurve_games::program::code::{Hole, Procedure, Program, Sketched};
use recurve_games::program::expr::{Expr, Precedence, Type};

use super::expressions::Printer;
use crate::formats::prog::{self, layout};

/// The text of `program` with `code` in its holes, by procedure and then by hole. Its variables are slots.
pub(crate) fn filled(program: &Program, code: &[Vec<Expr>]) -> String {
    let mut edits: Vec<(Span, String)> = Vec::new();
    for (procedure, code) in program.procedures.iter().zip(code) {
        let mut fillings = procedure.holes.iter().zip(code).map(|(hole, code)| Filling {
            printer: Printer::at(program, procedure, hole.at),
            hole,
            code,
        });
        match &procedure.sketch {
            Some((span, parts)) => edits.push((*span, body(program, procedure, parts, fillings))),
            None => {
                while let Some(filling) = fillings.next() {
                    edits.push((procedure.body[filling.hole.at].span, filling.with_rest(&mut fillings)));
                }
            }
        }
    }
    let (text, mut filled, mut done) = (&program.text.whole, String::new(), 0);
    for (span, code) in edits {
        filled += &text[done..span.start];
        if filled.ends_with(is_in_word) && !code.starts_with([' ', '\n']) {
            filled.push(' ');
        }
        filled += &code;
        done = span.end;
        if filled.ends_with(is_in_word) && text[done..].starts_with(is_in_word) {
            filled.push(' ');
        }
    }
    with_arithmetic_of(program, filled + &text[done..])
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// `filled`, computing as widely as `program`, which may have had its only wide type in a hole.
fn with_arithmetic_of(program: &Program, filled: String) -> String {
    let is_narrow = |text| prog::parse(text).is_ok_and(|own| own.arithmetic == Type::NUMBER);
    if program.arithmetic == Type::NUMBER || !is_narrow(&filled) {
        return filled;
    }
    let mut name = String::from("WIDE");
    while filled.contains(&name) {
        name.push('_');
    }
    format!("{filled}\n// This keeps the arithmetic at 128 bits.\nconst {name} = {:#X};\n", u64::MAX)
}

/// The body of a procedure that had none.
fn body<'a>(
    program: &Program,
    procedure: &Procedure,
    parts: &[Sketched],
    mut fillings: impl Iterator<Item = Filling<'a>>,
) -> String {
    let mut lines = Vec::new();
    for part in parts {
        let filling = fillings.next().expect("each part of a sketch begins with a hole");
        match *part {
            Sketched::Call(callee) => {
                let callee = &program.procedures[callee];
                let mut own = fillings.by_ref().take(callee.parameters);
                let arguments = std::iter::from_fn(|| Some(own.next()?.with_rest(&mut own))).join(", ");
                let call = format!("{}({arguments});", callee.name);
                lines.extend(match filling.code {
                    Expr::Constant(0) => vec![],
                    Expr::Constant(_) => vec![call],
                    _ => vec![format!("if {} {{", filling.inline()), format!("  {call}"), "}".into()],
                });
            }
            Sketched::Write(global) => {
                lines.extend(filling.assignment(&program.globals[global].name, filling.code))
            }
            Sketched::Return if !filling.hole.lengths.is_empty() => {
                lines.push(format!("return {};", filling.with_rest(&mut fillings)))
            }
            Sketched::Return => lines.extend(filling.returns(filling.code)),
        }
    }
    let clauses =
        procedure.contract.iter().map(|clause| format!("\n  {}", &program.text.whole[clause.range()]));
    let opening =
        if procedure.contract.is_empty() { " {".into() } else { clauses.collect::<String>() + "\n{" };
    if lines.is_empty() { opening + "}" } else { format!("{opening}\n{}\n}}", indented(lines).join("\n")) }
}

fn indented(lines: Vec<String>) -> impl Iterator<Item = String> {
    lines.into_iter().map(|line| format!("  {line}"))
}

/// The code for one hole.
struct Filling<'a> {
    /// What writes expressions at the hole.
    printer: Printer<'a>,
    /// The hole.
    hole: &'a Hole,
    /// Its code.
    code: &'a Expr,
}

impl Filling<'_> {
    /// The code as an expression that can stand where the hole does.
    fn inline(&self) -> String {
        let context = if self.hole.stands_alone { Precedence::Conditional } else { Precedence::Atom };
        self.printer.within(self.code, self.hole.ty.sort, context)
    }

    /// The same for a whole `choose`. If that is an array, this takes its other elements from the `rest`.
    fn with_rest(&self, rest: &mut impl Iterator<Item = Self>) -> String {
        let others = rest.take(self.hole.lengths.iter().product::<usize>() - 1).map(|other| other.inline());
        layout::nested(std::iter::once(self.inline()).chain(others).collect(), &self.hole.lengths, ['[', ']'])
    }

    /// A part of the code that gives the hole's value, standing by itself.
    fn value(&self, code: &Expr) -> String {
        self.printer.within(code, self.hole.ty.sort, Precedence::Conditional)
    }

    /// Statements that return the value of `code`.
    fn returns(&self, mut code: &Expr) -> Vec<String> {
        let mut lines = Vec::new();
        while let Expr::Conditional(parts) = code {
            lines.push(format!("if {} {{", self.printer.condition(&parts[0])));
            lines.extend(indented(self.returns(&parts[1])));
            lines.push("}".into());
            code = &parts[2];
        }
        lines.push(format!("return {};", self.value(code)));
        lines
    }

    /// Statements that give `global` the value of `code`, and leave it alone where that is its own.
    fn assignment(&self, global: &str, code: &Expr) -> Vec<String> {
        let Expr::Conditional(parts) = code else {
            let value = self.value(code);
            return if value == global { vec![] } else { vec![format!("{global} = {value};")] };
        };
        let (mut test, mut then, mut otherwise) =
            (parts[0].clone(), self.assignment(global, &parts[1]), self.assignment(global, &parts[2]));
        if then.is_empty() {
            (test, then, otherwise) = (test.negated(), otherwise, then);
        }
        let mut lines = vec![format!("if {} {{", self.printer.condition(&test))];
        lines.extend(indented(then));
        match otherwise.len() {
            0 => lines.push("}".into()),
            1 => lines.extend(["} else {".into(), format!("  {}", otherwise[0]), "}".into()]),
            _ => {
                otherwise[0].insert_str(0, "} else ");
                lines.extend(otherwise);
            }
        }
        lines
    }
}
